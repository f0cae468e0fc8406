-- # Find by id
-- { book(id: 1) { id title } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`,
  (
    select
      if(@@time_zone = 'SYSTEM', @@system_time_zone, @@time_zone) not in ('UTC', '+00:00')
      or @@sql_mode like '%PAD_CHAR%'
  ) as `sg:settings`
from
  `books` t0
where
  t0.`id` in (?)
limit
  ?;
-- Parameters: [ '1', 250001 ]


-- # Find by id, once the id's column type is known
-- { book(id: 2) { id title } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`
from
  `books` t0
where
  t0.`id` in (?)
limit
  ?;
-- Parameters: [ '2', 250001 ]


-- # Find several by id
-- { a: book(id: 1) { title } b: book(id: 2) { title } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`
from
  `books` t0
where
  t0.`id` in (?, ?)
limit
  ?;
-- Parameters: [ '1', '2', 250001 ]


-- # List
-- { books { title } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`
from
  `books` t0
order by
  t0.`id`
limit
  ?;
-- Parameters: [ 100 ]


-- # Column types
-- { book(id: 1) { inPrint price serial addedAt printedOn details } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`in_print`,
  t0.`price`,
  case
    when length(t0.`price`) > 15 then concat(t0.`price`)
  end as `price:digits`,
  t0.`serial`,
  case
    when length(t0.`serial`) > 15 then concat(t0.`serial`)
  end as `serial:digits`,
  concat(t0.`added_at`) as `c08htjk41iablyl:text`,
  concat(t0.`printed_on`) as `c0z1dtwm1v0z5gu:text`,
  t0.`details`,
  case
    when left(t0.`details`, 1) = '"'
    or (
      left(t0.`details`, 1) > ' '
      and cast(concat(t0.`details`) as char) regexp '[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)'
    ) then cast(concat(t0.`details`) as char)
  end as `details:text`
from
  `books` t0
where
  t0.`id` in (?)
limit
  ?;
-- Parameters: [ '1', 250001 ]


-- # Mapped column name
-- { authors(filter: { name: { eq: "Mina" } }, sort: [{ name: ASC }]) { name } }

/*M! set statement max_sort_length=8192, sort_buffer_size=2097152 for */
select
  /*+ set_var(max_sort_length=8192) set_var(sort_buffer_size=2097152) */
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`full_name`,
  (
    select
      if(@@time_zone = 'SYSTEM', @@system_time_zone, @@time_zone) not in ('UTC', '+00:00')
      or @@sql_mode like '%PAD_CHAR%'
  ) as `sg:settings`
from
  `authors` t0
where
  t0.`full_name` in (?)
order by
  t0.`full_name`,
  t0.`id`
limit
  ?;
-- Parameters: [ 'Mina', 100 ]


-- # Table in a named schema
-- { branches { name } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`name`,
  (
    select
      if(@@time_zone = 'SYSTEM', @@system_time_zone, @@time_zone) not in ('UTC', '+00:00')
      or @@sql_mode like '%PAD_CHAR%'
  ) as `sg:settings`
from
  `library`.`branches` t0
order by
  t0.`id`
limit
  ?;
-- Parameters: [ 100 ]


-- # Page by offset
-- { books(limit: 1, offset: 1) { title } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`
from
  `books` t0
order by
  t0.`id`
limit
  ?
offset
  ?;
-- Parameters: [ 1, 1 ]


-- # Page by number, with a total
-- GET /books?page[number]=2&page[size]=1&page[total]=true&fields=title&include=

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`
from
  `books` t0
order by
  t0.`id`
limit
  ?
offset
  ?;
-- Parameters: [ 2, 1 ]

select
  count(*) as `sg:count`
from
  `books` t0;


-- # Last page
-- { booksConnection(last: 2) { nodes { title } } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`,
  concat(t0.`id`) as `sg:position0`
from
  `books` t0
order by
  t0.`id` desc
limit
  ?;
-- Parameters: [ 3 ]


-- # Keyset on text: first page
-- { booksConnection(first: 2, sort: [{ title: ASC }]) { nodes { title } pageInfo { endCursor } } }

/*M! set statement max_sort_length=8192, sort_buffer_size=2097152 for */
select
  /*+ set_var(max_sort_length=8192) set_var(sort_buffer_size=2097152) */
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`,
  concat(t0.`title`) as `sg:position0`,
  concat(t0.`id`) as `sg:position1`
from
  `books` t0
order by
  t0.`title`,
  t0.`id`
limit
  ?;
-- Parameters: [ 3 ]


-- # Keyset on text: forward
-- { booksConnection(first: 2, after: $cursor, sort: [{ title: ASC }]) { nodes { title } } }

/*M! set statement max_sort_length=8192, sort_buffer_size=2097152 for */
select
  /*+ set_var(max_sort_length=8192) set_var(sort_buffer_size=2097152) */
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`,
  concat(t0.`title`) as `sg:position0`,
  concat(t0.`id`) as `sg:position1`
from
  `books` t0
where
  (
    t0.`title` >= ?
    and (
      t0.`title` > ?
      or (
        t0.`title` = ?
        and (t0.`id` > ?)
      )
    )
  )
order by
  t0.`title`,
  t0.`id`
limit
  ?;
-- Parameters: [ 'Mesh', 'Mesh', 'Mesh', '1', 3 ]


-- # Keyset on text: backward
-- { booksConnection(last: 2, before: $cursor, sort: [{ title: ASC }]) { nodes { title } } }

/*M! set statement max_sort_length=8192, sort_buffer_size=2097152 for */
select
  /*+ set_var(max_sort_length=8192) set_var(sort_buffer_size=2097152) */
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`,
  concat(t0.`title`) as `sg:position0`,
  concat(t0.`id`) as `sg:position1`
from
  `books` t0
where
  (
    t0.`title` <= ?
    and (
      t0.`title` < ?
      or (
        t0.`title` = ?
        and (t0.`id` < ?)
      )
    )
  )
order by
  t0.`title` desc,
  t0.`id` desc
limit
  ?;
-- Parameters: [ 'Mesh', 'Mesh', 'Mesh', '1', 3 ]


-- # Keyset on a nullable column: first page
-- { booksConnection(first: 2, sort: [{ pages: ASC }]) { nodes { title } pageInfo { endCursor } } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`,
  concat(t0.`pages`) as `sg:position0`,
  concat(t0.`id`) as `sg:position1`
from
  `books` t0
order by
  t0.`pages` is null,
  t0.`pages`,
  t0.`id`
limit
  ?;
-- Parameters: [ 3 ]


-- # Keyset on a nullable column: backward
-- { booksConnection(last: 2, before: $cursor, sort: [{ pages: ASC }]) { nodes { title } } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`,
  concat(t0.`pages`) as `sg:position0`,
  concat(t0.`id`) as `sg:position1`
from
  `books` t0
where
  (
    t0.`pages` <= ?
    and (
      t0.`pages` < ?
      or (
        t0.`pages` = ?
        and (t0.`id` < ?)
      )
    )
  )
order by
  t0.`pages` is null desc,
  t0.`pages` desc,
  t0.`id` desc
limit
  ?;
-- Parameters: [ '120', '120', '120', '1', 3 ]


-- # Keyset on a nullable column: forward
-- { booksConnection(first: 2, after: $cursor, sort: [{ pages: ASC }]) { nodes { title } pageInfo { endCursor } } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`,
  concat(t0.`pages`) as `sg:position0`,
  concat(t0.`id`) as `sg:position1`
from
  `books` t0
where
  (
    t0.`pages` > ?
    or t0.`pages` <=> null
    or (
      t0.`pages` = ?
      and (t0.`id` > ?)
    )
  )
order by
  t0.`pages` is null,
  t0.`pages`,
  t0.`id`
limit
  ?;
-- Parameters: [ '120', '120', '1', 3 ]


-- # Keyset on a nullable column: backward from null
-- { booksConnection(last: 2, before: $cursor, sort: [{ pages: ASC }]) { nodes { title } } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`,
  concat(t0.`pages`) as `sg:position0`,
  concat(t0.`id`) as `sg:position1`
from
  `books` t0
where
  (
    t0.`pages` is not null
    or (
      t0.`pages` <=> null
      and (t0.`id` < ?)
    )
  )
order by
  t0.`pages` is null desc,
  t0.`pages` desc,
  t0.`id` desc
limit
  ?;
-- Parameters: [ '3', 3 ]


-- # Keyset on a timestamp, descending: first page
-- { booksConnection(first: 2, sort: [{ addedAt: DESC }]) { nodes { title } pageInfo { endCursor } } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`,
  concat(t0.`added_at`) as `sg:position0`,
  concat(t0.`id`) as `sg:position1`
from
  `books` t0
order by
  t0.`added_at` is null desc,
  t0.`added_at` desc,
  t0.`id`
limit
  ?;
-- Parameters: [ 3 ]


-- # Keyset on a timestamp, descending: forward
-- { booksConnection(first: 2, after: $cursor, sort: [{ addedAt: DESC }]) { nodes { title } } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`,
  concat(t0.`added_at`) as `sg:position0`,
  concat(t0.`id`) as `sg:position1`
from
  `books` t0
where
  (
    t0.`added_at` <= ?
    and (
      t0.`added_at` < ?
      or (
        t0.`added_at` = ?
        and (t0.`id` > ?)
      )
    )
  )
order by
  t0.`added_at` is null desc,
  t0.`added_at` desc,
  t0.`id`
limit
  ?;
-- Parameters: [ '2024-03-11 09:00:00.000000', '2024-03-11 09:00:00.000000', '2024-03-11 09:00:00.000000', '2', 3 ]


-- # Sort on a decimal and a bigint
-- { books(sort: [{ price: DESC }, { serial: ASC }]) { title } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`
from
  `books` t0
order by
  t0.`price` is null desc,
  t0.`price` desc,
  t0.`serial` is null,
  t0.`serial`,
  t0.`id`
limit
  ?;
-- Parameters: [ 100 ]


-- # Count
-- { booksConnection(filter: { pages: { gt: 100 } }) { totalCount } }

select
  count(*) as `sg:count`
from
  `books` t0
where
  t0.`pages` > ?;
-- Parameters: [ 100 ]


-- # Count for each parent
-- { authors { booksConnection { totalCount nodes { title } } } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`
from
  `authors` t0
order by
  t0.`id`
limit
  ?;
-- Parameters: [ 100 ]

select
  *
from
  (
    select
      t0.`id`,
      case
        when length(t0.`id`) > 15 then concat(t0.`id`)
      end as `id:digits`,
      t0.`author_id`,
      case
        when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
      end as `c1e579po029bqfp:digits`,
      t0.`title`,
      concat(t0.`id`) as `sg:position0`,
      row_number() over (
        partition by
          t0.`author_id`
        order by
          t0.`id`
      ) as `sg:row`
    from
      `books` t0
    where
      t0.`author_id` in (?, ?)
  ) numbered
where
  (
    `sg:row` > ?
    and `sg:row` <= ?
  )
order by
  `sg:row`
limit
  ?;
-- Parameters: [ '1', '2', 0, 101, 250001 ]

select
  t0.`author_id` as `sgKey0`,
  case
    when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
  end as `sgKey0:digits`,
  count(*) as `sg:count`
from
  `books` t0
where
  t0.`author_id` in (?, ?)
group by
  1,
  2
limit
  18446744073709551615;
-- Parameters: [ '1', '2' ]


-- # Equality operators
-- { books(filter: { inPrint: { eq: true }, pages: { ne: 1, in: [80, 120], notIn: [2, 3] } }) { title } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`
from
  `books` t0
where
  (
    not (t0.`pages` in (?))
    and t0.`pages` in (?, ?)
    and not (t0.`pages` in (?, ?))
    and t0.`in_print` in (?)
  )
order by
  t0.`id`
limit
  ?;
-- Parameters: [ 1, 80, 120, 2, 3, true, 100 ]


-- # Range operators
-- { books(filter: { pages: { gt: 1, gte: 2, lt: 300, lte: 200 } }) { title } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`
from
  `books` t0
where
  (
    t0.`pages` > ?
    and t0.`pages` >= ?
    and t0.`pages` < ?
    and t0.`pages` <= ?
  )
order by
  t0.`id`
limit
  ?;
-- Parameters: [ 1, 2, 300, 200, 100 ]


-- # Text operators
-- { books(filter: { title: { contains: "5%_", startsWith: "Me", endsWith: "sh" } }) { title } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`
from
  `books` t0
where
  (
    convert(t0.`title` using utf8mb4) collate utf8mb4_bin regexp ?
    and convert(t0.`title` using utf8mb4) collate utf8mb4_bin regexp _utf8mb4 ?
    and convert(t0.`title` using utf8mb4) collate utf8mb4_bin regexp _utf8mb4 ?
  )
order by
  t0.`id`
limit
  ?;
-- Parameters: [ '(?-i)5%_', <Buffer 28 3f 2d 69 29 5c 41 5b 6d 4d 5d 5b 65 45 5d>, <Buffer 28 3f 2d 69 29 5b 73 53 5d 5b 68 48 5d 5c 7a>, 100 ]


-- # or, not and isNull
-- { books(filter: { or: [{ pages: { isNull: true } }, { not: { title: { in: ["Ink", "Mesh"] } } }] }) { title } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`
from
  `books` t0
where
  (
    t0.`pages` <=> null
    or not (t0.`title` in (?, ?))
  )
order by
  t0.`id`
limit
  ?;
-- Parameters: [ 'Ink', 'Mesh', 100 ]


-- # Filter on a decimal and a bigint
-- { books(filter: { price: { gte: "9.75" }, serial: { eq: "9007199254740993" } }) { title } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`
from
  `books` t0
where
  (
    t0.`price` >= cast(? as decimal(65, 30))
    and t0.`serial` in (cast(? as decimal(65, 0)))
  )
order by
  t0.`id`
limit
  ?;
-- Parameters: [ '9.75', '9007199254740993', 100 ]


-- # Filter on a timestamp and a date
-- { books(filter: { addedAt: { eq: "2024-03-10T09:00:00.250Z" }, printedOn: { lt: "2002-01-01" } }) { title } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`
from
  `books` t0
where
  (
    (t0.`added_at` between ? and ?)
    and t0.`printed_on` < ?
  )
order by
  t0.`id`
limit
  ?;
-- Parameters: [ '2024-03-10 09:00:00.250', '2024-03-10 09:00:00.250999', '2002-01-01', 100 ]


-- # Filter through belongsTo
-- { books(filter: { author: { name: { eq: "Mina" } } }) { title } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`
from
  `books` t0
  join `authors` t1 on t1.`id` = t0.`author_id`
where
  t1.`full_name` in (?)
order by
  t0.`id`
limit
  ?;
-- Parameters: [ 'Mina', 100 ]


-- # Filter through hasMany
-- { authors(filter: { books: { pages: { gt: 100 } } }) { name } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`full_name`
from
  `authors` t0
where
  exists (
    select
      1
    from
      `books` t1
    where
      (
        t1.`author_id` = t0.`id`
        and t1.`pages` > ?
      )
  )
order by
  t0.`id`
limit
  ?;
-- Parameters: [ 100, 100 ]


-- # Filter through many-to-many
-- { books(filter: { tags: { name: { eq: "craft" } } }) { title } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`
from
  `books` t0
where
  exists (
    select
      1
    from
      `tags` t1
      join `book_tags` t2 on t2.`tag_id` = t1.`id`
    where
      (
        t2.`book_id` = t0.`id`
        and t1.`name` in (?)
      )
  )
order by
  t0.`id`
limit
  ?;
-- Parameters: [ 'craft', 100 ]


-- # Sort through belongsTo
-- { books(sort: [{ author: { name: DESC } }]) { title } }

/*M! set statement max_sort_length=8192, sort_buffer_size=2097152 for */
select
  /*+ set_var(max_sort_length=8192) set_var(sort_buffer_size=2097152) */
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`
from
  `books` t0
  left join `authors` t1 on t1.`id` = t0.`author_id`
order by
  t1.`full_name` is null desc,
  t1.`full_name` desc,
  t0.`id`
limit
  ?;
-- Parameters: [ 100 ]


-- # Batch of belongsTo
-- { books { author { name } } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`author_id`,
  case
    when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
  end as `c1e579po029bqfp:digits`
from
  `books` t0
order by
  t0.`id`
limit
  ?;
-- Parameters: [ 100 ]

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`full_name`
from
  `authors` t0
where
  t0.`id` in (?, ?)
limit
  ?;
-- Parameters: [ '1', '2', 249998 ]


-- # Batch of hasOne
-- { authors { longestBook { title } } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`
from
  `authors` t0
order by
  t0.`id`
limit
  ?;
-- Parameters: [ 100 ]

select
  *
from
  (
    select
      t0.`id`,
      case
        when length(t0.`id`) > 15 then concat(t0.`id`)
      end as `id:digits`,
      t0.`author_id`,
      case
        when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
      end as `c1e579po029bqfp:digits`,
      t0.`title`,
      row_number() over (
        partition by
          t0.`author_id`
        order by
          t0.`pages` is null desc,
          t0.`pages` desc,
          t0.`id`
      ) as `sg:row`
    from
      `books` t0
    where
      t0.`author_id` in (?, ?)
  ) numbered
where
  (
    `sg:row` > ?
    and `sg:row` <= ?
  )
order by
  `sg:row`
limit
  ?;
-- Parameters: [ '1', '2', 0, 1, 249999 ]


-- # Batch of hasMany
-- { authors { books { title } } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`
from
  `authors` t0
order by
  t0.`id`
limit
  ?;
-- Parameters: [ 100 ]

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`author_id`,
  case
    when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
  end as `c1e579po029bqfp:digits`,
  t0.`title`
from
  `books` t0
where
  t0.`author_id` in (?, ?)
order by
  t0.`id`
limit
  ?;
-- Parameters: [ '1', '2', 249999 ]


-- # Batch of many-to-many
-- { books { tags { name } } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`
from
  `books` t0
order by
  t0.`id`
limit
  ?;
-- Parameters: [ 100 ]

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`name`,
  (
    select
      if(@@time_zone = 'SYSTEM', @@system_time_zone, @@time_zone) not in ('UTC', '+00:00')
      or @@sql_mode like '%PAD_CHAR%'
  ) as `sg:settings`,
  t1.`book_id` as `sgKey0`,
  case
    when length(t1.`book_id`) > 15 then concat(t1.`book_id`)
  end as `sgKey0:digits`
from
  `tags` t0
  join `book_tags` t1 on t1.`tag_id` = t0.`id`
where
  t1.`book_id` in (?, ?, ?)
order by
  t1.`tag_id`,
  t0.`id`
limit
  ?;
-- Parameters: [ '1', '2', '3', 249998 ]


-- # Page of hasMany for each parent
-- { authors { books(limit: 1, offset: 1, sort: [{ title: ASC }]) { title } } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`
from
  `authors` t0
order by
  t0.`id`
limit
  ?;
-- Parameters: [ 100 ]

/*M! set statement max_sort_length=8192, sort_buffer_size=2097152 for */
select
  /*+ set_var(max_sort_length=8192) set_var(sort_buffer_size=2097152) */
  *
from
  (
    select
      t0.`id`,
      case
        when length(t0.`id`) > 15 then concat(t0.`id`)
      end as `id:digits`,
      t0.`author_id`,
      case
        when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
      end as `c1e579po029bqfp:digits`,
      t0.`title`,
      row_number() over (
        partition by
          t0.`author_id`
        order by
          t0.`title`,
          t0.`id`
      ) as `sg:row`
    from
      `books` t0
    where
      t0.`author_id` in (?, ?)
  ) numbered
where
  (
    `sg:row` > ?
    and `sg:row` <= ?
  )
order by
  `sg:row`
limit
  ?;
-- Parameters: [ '1', '2', 1, 2, 249999 ]


-- # Page of many-to-many for each parent
-- { books { tags(limit: 1) { name } } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`
from
  `books` t0
order by
  t0.`id`
limit
  ?;
-- Parameters: [ 100 ]

select
  *
from
  (
    select
      t0.`id`,
      case
        when length(t0.`id`) > 15 then concat(t0.`id`)
      end as `id:digits`,
      t0.`name`,
      t1.`book_id` as `sgKey0`,
      case
        when length(t1.`book_id`) > 15 then concat(t1.`book_id`)
      end as `sgKey0:digits`,
      concat(t1.`tag_id`) as `sg:first`,
      t1.`tag_id` as `sg:order0`,
      t0.`id` as `sg:order1`
    from
      `tags` t0
      join `book_tags` t1 on t1.`tag_id` = t0.`id`
    where
      t1.`book_id` in (?)
    order by
      t1.`tag_id`
    limit
      ?
  ) first_page
union all
(
  select
    t0.`id`,
    case
      when length(t0.`id`) > 15 then concat(t0.`id`)
    end as `id:digits`,
    t0.`name`,
    t1.`book_id` as `sgKey0`,
    case
      when length(t1.`book_id`) > 15 then concat(t1.`book_id`)
    end as `sgKey0:digits`,
    concat(t1.`tag_id`) as `sg:first`,
    t1.`tag_id` as `sg:order0`,
    t0.`id` as `sg:order1`
  from
    `tags` t0
    join `book_tags` t1 on t1.`tag_id` = t0.`id`
  where
    t1.`book_id` in (?)
  order by
    t1.`tag_id`
  limit
    ?
)
union all
(
  select
    t0.`id`,
    case
      when length(t0.`id`) > 15 then concat(t0.`id`)
    end as `id:digits`,
    t0.`name`,
    t1.`book_id` as `sgKey0`,
    case
      when length(t1.`book_id`) > 15 then concat(t1.`book_id`)
    end as `sgKey0:digits`,
    concat(t1.`tag_id`) as `sg:first`,
    t1.`tag_id` as `sg:order0`,
    t0.`id` as `sg:order1`
  from
    `tags` t0
    join `book_tags` t1 on t1.`tag_id` = t0.`id`
  where
    t1.`book_id` in (?)
  order by
    t1.`tag_id`
  limit
    ?
)
limit
  ?;
-- Parameters: [ '1', 2, '2', 2, '3', 2, 250004 ]


-- # Composite key: find by id
-- { copy(id: "1,east") { branch } }

select
  t0.`book_id`,
  case
    when length(t0.`book_id`) > 15 then concat(t0.`book_id`)
  end as `c0b7a7rm0trke5q:digits`,
  t0.`branch`,
  (
    select
      if(@@time_zone = 'SYSTEM', @@system_time_zone, @@time_zone) not in ('UTC', '+00:00')
      or @@sql_mode like '%PAD_CHAR%'
  ) as `sg:settings`
from
  `copies` t0
where
  (
    t0.`book_id` in (?)
    and t0.`branch` in (?)
  )
limit
  ?;
-- Parameters: [ '1', 'east', 250001 ]


-- # Composite key: first page
-- { copiesConnection(first: 1) { nodes { branch } pageInfo { endCursor } } }

select
  t0.`book_id`,
  case
    when length(t0.`book_id`) > 15 then concat(t0.`book_id`)
  end as `c0b7a7rm0trke5q:digits`,
  t0.`branch`,
  concat(t0.`book_id`) as `sg:position0`,
  concat(t0.`branch`) as `sg:position1`
from
  `copies` t0
order by
  t0.`book_id`,
  t0.`branch`
limit
  ?;
-- Parameters: [ 2 ]


-- # Composite key: forward
-- { copiesConnection(first: 1, after: $cursor) { nodes { branch } } }

select
  t0.`book_id`,
  case
    when length(t0.`book_id`) > 15 then concat(t0.`book_id`)
  end as `c0b7a7rm0trke5q:digits`,
  t0.`branch`,
  concat(t0.`book_id`) as `sg:position0`,
  concat(t0.`branch`) as `sg:position1`
from
  `copies` t0
where
  (
    t0.`book_id` >= ?
    and (
      t0.`book_id` > ?
      or (
        t0.`book_id` = ?
        and (t0.`branch` > ?)
      )
    )
  )
order by
  t0.`book_id`,
  t0.`branch`
limit
  ?;
-- Parameters: [ '1', '1', '1', 'east', 2 ]


-- # Composite key: batch of belongsTo
-- { loans { copy { branch } } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`book_id`,
  case
    when length(t0.`book_id`) > 15 then concat(t0.`book_id`)
  end as `c0b7a7rm0trke5q:digits`,
  t0.`branch`,
  (
    select
      if(@@time_zone = 'SYSTEM', @@system_time_zone, @@time_zone) not in ('UTC', '+00:00')
      or @@sql_mode like '%PAD_CHAR%'
  ) as `sg:settings`
from
  `loans` t0
order by
  t0.`id`
limit
  ?;
-- Parameters: [ 100 ]

select
  t0.`book_id`,
  case
    when length(t0.`book_id`) > 15 then concat(t0.`book_id`)
  end as `c0b7a7rm0trke5q:digits`,
  t0.`branch`
from
  `copies` t0
where
  (
    (
      t0.`book_id` in (?)
      and t0.`branch` in (?)
    )
    or (
      t0.`book_id` in (?)
      and t0.`branch` in (?)
    )
  )
limit
  ?;
-- Parameters: [ '1', 'east', '2', 'east', 249999 ]


-- # Composite key: batch of hasMany
-- { copies { loans { id } } }

select
  t0.`book_id`,
  case
    when length(t0.`book_id`) > 15 then concat(t0.`book_id`)
  end as `c0b7a7rm0trke5q:digits`,
  t0.`branch`
from
  `copies` t0
order by
  t0.`book_id`,
  t0.`branch`
limit
  ?;
-- Parameters: [ 100 ]

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`book_id`,
  case
    when length(t0.`book_id`) > 15 then concat(t0.`book_id`)
  end as `c0b7a7rm0trke5q:digits`,
  t0.`branch`
from
  `loans` t0
where
  (
    (
      t0.`book_id` in (?)
      and t0.`branch` in (?)
    )
    or (
      t0.`book_id` in (?)
      and t0.`branch` in (?)
    )
    or (
      t0.`book_id` in (?)
      and t0.`branch` in (?)
    )
  )
order by
  t0.`id`
limit
  ?;
-- Parameters: [ '1', 'east', '1', 'west', '2', 'east', 249998 ]


-- # Row rule: find by id
-- { review(id: 1) { stars } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`stars`,
  (
    select
      if(@@time_zone = 'SYSTEM', @@system_time_zone, @@time_zone) not in ('UTC', '+00:00')
      or @@sql_mode like '%PAD_CHAR%'
  ) as `sg:settings`
from
  `reviews` t0
where
  (
    t0.`id` in (?)
    and (
      t0.`published` in (?)
      or t0.`reader_id` in (?)
    )
  )
limit
  ?;
-- Parameters: [ '1', 1, 7, 250001 ]


-- # Row rule: list and count
-- { reviewsConnection { totalCount nodes { stars } } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`stars`,
  concat(t0.`id`) as `sg:position0`
from
  `reviews` t0
where
  (
    t0.`published` in (?)
    or t0.`reader_id` in (?)
  )
order by
  t0.`id`
limit
  ?;
-- Parameters: [ 1, 7, 101 ]

select
  count(*) as `sg:count`
from
  `reviews` t0
where
  (
    t0.`published` in (?)
    or t0.`reader_id` in (?)
  );
-- Parameters: [ 1, 7 ]


-- # Row rule: batch
-- { books { reviews { stars } } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`
from
  `books` t0
order by
  t0.`id`
limit
  ?;
-- Parameters: [ 100 ]

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`book_id`,
  case
    when length(t0.`book_id`) > 15 then concat(t0.`book_id`)
  end as `c0b7a7rm0trke5q:digits`,
  t0.`stars`
from
  `reviews` t0
where
  (
    t0.`book_id` in (?, ?, ?)
    and (
      t0.`published` in (?)
      or t0.`reader_id` in (?)
    )
  )
order by
  t0.`id`
limit
  ?;
-- Parameters: [ '1', '2', '3', 1, 7, 249998 ]


-- # Row rule: filter through an association
-- { books(filter: { reviews: { stars: { gte: 4 } } }) { title } }

select
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  t0.`title`
from
  `books` t0
where
  exists (
    select
      1
    from
      `reviews` t1
    where
      (
        t1.`book_id` = t0.`id`
        and (
          t1.`published` in (?)
          or t1.`reader_id` in (?)
        )
        and t1.`stars` >= ?
      )
  )
order by
  t0.`id`
limit
  ?;
-- Parameters: [ 1, 7, 4, 100 ]


-- # Row rule: sort through an association
-- { renewals(sort: [{ book: { title: ASC } }]) { id } }

/*M! set statement max_sort_length=8192, sort_buffer_size=2097152 for */
select
  /*+ set_var(max_sort_length=8192) set_var(sort_buffer_size=2097152) */
  t0.`id`,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  (
    select
      if(@@time_zone = 'SYSTEM', @@system_time_zone, @@time_zone) not in ('UTC', '+00:00')
      or @@sql_mode like '%PAD_CHAR%'
  ) as `sg:settings`
from
  `loans` t0
  left join `books` t1 on (
    t1.`id` = t0.`book_id`
    and t1.`in_print` in (?)
  )
order by
  t1.`title` is null,
  t1.`title`,
  t0.`id`
limit
  ?;
-- Parameters: [ 1, 100 ]


-- # Field under a condition
-- { author(id: 1) { email } }

select
  t0.*,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`
from
  `authors` t0
where
  t0.`id` in (?)
limit
  ?;
-- Parameters: [ '1', 250001 ]


-- # Create
-- POST /wishlists?include= {"name":"Gifts","budget":"20.50","dueAt":"2025-01-01T00:00:00Z","settings":{"shared":true},"author":1,"books":[1]}

set transaction isolation level read committed;

start transaction;

select
  t0.*,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`
from
  `authors` t0
where
  t0.`id` in (?)
limit
  ?;
-- Parameters: [ '1', 250001 ]

select
  t0.*,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  case
    when length(t0.`price`) > 15 then concat(t0.`price`)
  end as `price:digits`,
  case
    when length(t0.`serial`) > 15 then concat(t0.`serial`)
  end as `serial:digits`,
  concat(t0.`added_at`) as `c08htjk41iablyl:text`,
  concat(t0.`printed_on`) as `c0z1dtwm1v0z5gu:text`,
  case
    when left(t0.`details`, 1) = '"'
    or (
      left(t0.`details`, 1) > ' '
      and cast(concat(t0.`details`) as char) regexp '[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)'
    ) then cast(concat(t0.`details`) as char)
  end as `details:text`,
  case
    when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
  end as `c1e579po029bqfp:digits`
from
  `books` t0
where
  t0.`id` in (?)
limit
  ?;
-- Parameters: [ '1', 250001 ]

insert into
  `wishlists` (`name`, `budget`, `due_at`, `settings`, `author_id`, `reader_id`, `lock_version`)
values
  (?, ?, ?, _utf8mb4 ?, ?, ?, ?) returning concat(`id`) as `sg:position0`;
-- Parameters: [ 'Gifts', '20.50', '2025-01-01 00:00:00.000', <Buffer 7b 22 73 68 61 72 65 64 22 3a 74 72 75 65 7d>, 1, 7, 0 ]

select
  t0.*,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  case
    when length(t0.`budget`) > 15 then concat(t0.`budget`)
  end as `budget:digits`,
  concat(t0.`due_at`) as `c12hso9j1acc0eu:text`,
  case
    when left(t0.`settings`, 1) = '"'
    or (
      left(t0.`settings`, 1) > ' '
      and cast(concat(t0.`settings`) as char) regexp '[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)'
    ) then cast(concat(t0.`settings`) as char)
  end as `settings:text`,
  case
    when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
  end as `c1e579po029bqfp:digits`,
  (
    select
      if(@@time_zone = 'SYSTEM', @@system_time_zone, @@time_zone) not in ('UTC', '+00:00')
      or @@sql_mode like '%PAD_CHAR%'
  ) as `sg:settings`
from
  `wishlists` t0
where
  (
    t0.`id` in (?)
    and t0.`reader_id` in (?)
  )
limit
  ?;
-- Parameters: [ '1', 7, 250001 ]

select
  t0.*,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  case
    when length(t0.`price`) > 15 then concat(t0.`price`)
  end as `price:digits`,
  case
    when length(t0.`serial`) > 15 then concat(t0.`serial`)
  end as `serial:digits`,
  concat(t0.`added_at`) as `c08htjk41iablyl:text`,
  concat(t0.`printed_on`) as `c0z1dtwm1v0z5gu:text`,
  case
    when left(t0.`details`, 1) = '"'
    or (
      left(t0.`details`, 1) > ' '
      and cast(concat(t0.`details`) as char) regexp '[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)'
    ) then cast(concat(t0.`details`) as char)
  end as `details:text`,
  case
    when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
  end as `c1e579po029bqfp:digits`,
  t1.`wishlist_id` as `sgKey0`,
  case
    when length(t1.`wishlist_id`) > 15 then concat(t1.`wishlist_id`)
  end as `sgKey0:digits`
from
  `books` t0
  join `wishlist_books` t1 on t1.`book_id` = t0.`id`
where
  t1.`wishlist_id` in (?)
order by
  t1.`book_id`,
  t0.`id`
limit
  ?;
-- Parameters: [ '1', 250001 ]

insert into
  `wishlist_books` (`wishlist_id`, `book_id`)
values
  (?, ?);
-- Parameters: [ 1, 1 ]

commit;


-- # Update with a version
-- PATCH /wishlists/1?include= If-Match: $etag {"name":"Presents"}

set transaction isolation level read committed;

start transaction;

select
  t0.*,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  case
    when length(t0.`budget`) > 15 then concat(t0.`budget`)
  end as `budget:digits`,
  concat(t0.`due_at`) as `c12hso9j1acc0eu:text`,
  case
    when left(t0.`settings`, 1) = '"'
    or (
      left(t0.`settings`, 1) > ' '
      and cast(concat(t0.`settings`) as char) regexp '[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)'
    ) then cast(concat(t0.`settings`) as char)
  end as `settings:text`,
  case
    when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
  end as `c1e579po029bqfp:digits`
from
  `wishlists` t0
where
  (
    t0.`id` in (?)
    and t0.`reader_id` in (?)
  )
limit
  ? for
update;
-- Parameters: [ '1', 7, 250001 ]

update `wishlists`
set
  `name` = ?,
  `lock_version` = ?
where
  `wishlists`.`id` in (?);
-- Parameters: [ 'Presents', 1, '1' ]

select
  t0.*,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  case
    when length(t0.`budget`) > 15 then concat(t0.`budget`)
  end as `budget:digits`,
  concat(t0.`due_at`) as `c12hso9j1acc0eu:text`,
  case
    when left(t0.`settings`, 1) = '"'
    or (
      left(t0.`settings`, 1) > ' '
      and cast(concat(t0.`settings`) as char) regexp '[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)'
    ) then cast(concat(t0.`settings`) as char)
  end as `settings:text`,
  case
    when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
  end as `c1e579po029bqfp:digits`
from
  `wishlists` t0
where
  (
    t0.`id` in (?)
    and t0.`reader_id` in (?)
  )
limit
  ?;
-- Parameters: [ '1', 7, 250001 ]

commit;


-- # Add a link
-- POST /wishlists/1/relationships/books {"data":[{"type":"books","id":"2"}]}

set transaction isolation level read committed;

start transaction;

select
  t0.*,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  case
    when length(t0.`budget`) > 15 then concat(t0.`budget`)
  end as `budget:digits`,
  concat(t0.`due_at`) as `c12hso9j1acc0eu:text`,
  case
    when left(t0.`settings`, 1) = '"'
    or (
      left(t0.`settings`, 1) > ' '
      and cast(concat(t0.`settings`) as char) regexp '[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)'
    ) then cast(concat(t0.`settings`) as char)
  end as `settings:text`,
  case
    when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
  end as `c1e579po029bqfp:digits`
from
  `wishlists` t0
where
  (
    t0.`id` in (?)
    and t0.`reader_id` in (?)
  )
limit
  ? for
update;
-- Parameters: [ '1', 7, 250001 ]

select
  t0.*,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  case
    when length(t0.`price`) > 15 then concat(t0.`price`)
  end as `price:digits`,
  case
    when length(t0.`serial`) > 15 then concat(t0.`serial`)
  end as `serial:digits`,
  concat(t0.`added_at`) as `c08htjk41iablyl:text`,
  concat(t0.`printed_on`) as `c0z1dtwm1v0z5gu:text`,
  case
    when left(t0.`details`, 1) = '"'
    or (
      left(t0.`details`, 1) > ' '
      and cast(concat(t0.`details`) as char) regexp '[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)'
    ) then cast(concat(t0.`details`) as char)
  end as `details:text`,
  case
    when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
  end as `c1e579po029bqfp:digits`
from
  `books` t0
where
  t0.`id` in (?)
limit
  ?;
-- Parameters: [ '2', 250001 ]

update `wishlists`
set
  `lock_version` = ?
where
  `wishlists`.`id` in (?);
-- Parameters: [ 2, '1' ]

select
  t0.*,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  case
    when length(t0.`budget`) > 15 then concat(t0.`budget`)
  end as `budget:digits`,
  concat(t0.`due_at`) as `c12hso9j1acc0eu:text`,
  case
    when left(t0.`settings`, 1) = '"'
    or (
      left(t0.`settings`, 1) > ' '
      and cast(concat(t0.`settings`) as char) regexp '[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)'
    ) then cast(concat(t0.`settings`) as char)
  end as `settings:text`,
  case
    when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
  end as `c1e579po029bqfp:digits`
from
  `wishlists` t0
where
  (
    t0.`id` in (?)
    and t0.`reader_id` in (?)
  )
limit
  ?;
-- Parameters: [ '1', 7, 250001 ]

select
  t0.*,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  case
    when length(t0.`price`) > 15 then concat(t0.`price`)
  end as `price:digits`,
  case
    when length(t0.`serial`) > 15 then concat(t0.`serial`)
  end as `serial:digits`,
  concat(t0.`added_at`) as `c08htjk41iablyl:text`,
  concat(t0.`printed_on`) as `c0z1dtwm1v0z5gu:text`,
  case
    when left(t0.`details`, 1) = '"'
    or (
      left(t0.`details`, 1) > ' '
      and cast(concat(t0.`details`) as char) regexp '[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)'
    ) then cast(concat(t0.`details`) as char)
  end as `details:text`,
  case
    when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
  end as `c1e579po029bqfp:digits`,
  t1.`wishlist_id` as `sgKey0`,
  case
    when length(t1.`wishlist_id`) > 15 then concat(t1.`wishlist_id`)
  end as `sgKey0:digits`
from
  `books` t0
  join `wishlist_books` t1 on t1.`book_id` = t0.`id`
where
  t1.`wishlist_id` in (?)
order by
  t1.`book_id`,
  t0.`id`
limit
  ?;
-- Parameters: [ '1', 250001 ]

insert into
  `wishlist_books` (`wishlist_id`, `book_id`)
values
  (?, ?);
-- Parameters: [ 1, 2 ]

commit;


-- # Replace links
-- PATCH /wishlists/1/relationships/books {"data":[{"type":"books","id":"2"},{"type":"books","id":"3"}]}

set transaction isolation level read committed;

start transaction;

select
  t0.*,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  case
    when length(t0.`budget`) > 15 then concat(t0.`budget`)
  end as `budget:digits`,
  concat(t0.`due_at`) as `c12hso9j1acc0eu:text`,
  case
    when left(t0.`settings`, 1) = '"'
    or (
      left(t0.`settings`, 1) > ' '
      and cast(concat(t0.`settings`) as char) regexp '[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)'
    ) then cast(concat(t0.`settings`) as char)
  end as `settings:text`,
  case
    when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
  end as `c1e579po029bqfp:digits`
from
  `wishlists` t0
where
  (
    t0.`id` in (?)
    and t0.`reader_id` in (?)
  )
limit
  ? for
update;
-- Parameters: [ '1', 7, 250001 ]

select
  t0.*,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  case
    when length(t0.`price`) > 15 then concat(t0.`price`)
  end as `price:digits`,
  case
    when length(t0.`serial`) > 15 then concat(t0.`serial`)
  end as `serial:digits`,
  concat(t0.`added_at`) as `c08htjk41iablyl:text`,
  concat(t0.`printed_on`) as `c0z1dtwm1v0z5gu:text`,
  case
    when left(t0.`details`, 1) = '"'
    or (
      left(t0.`details`, 1) > ' '
      and cast(concat(t0.`details`) as char) regexp '[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)'
    ) then cast(concat(t0.`details`) as char)
  end as `details:text`,
  case
    when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
  end as `c1e579po029bqfp:digits`
from
  `books` t0
where
  t0.`id` in (?, ?)
limit
  ?;
-- Parameters: [ '2', '3', 250001 ]

update `wishlists`
set
  `lock_version` = ?
where
  `wishlists`.`id` in (?);
-- Parameters: [ 3, '1' ]

select
  t0.*,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  case
    when length(t0.`budget`) > 15 then concat(t0.`budget`)
  end as `budget:digits`,
  concat(t0.`due_at`) as `c12hso9j1acc0eu:text`,
  case
    when left(t0.`settings`, 1) = '"'
    or (
      left(t0.`settings`, 1) > ' '
      and cast(concat(t0.`settings`) as char) regexp '[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)'
    ) then cast(concat(t0.`settings`) as char)
  end as `settings:text`,
  case
    when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
  end as `c1e579po029bqfp:digits`
from
  `wishlists` t0
where
  (
    t0.`id` in (?)
    and t0.`reader_id` in (?)
  )
limit
  ?;
-- Parameters: [ '1', 7, 250001 ]

select
  t0.*,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  case
    when length(t0.`price`) > 15 then concat(t0.`price`)
  end as `price:digits`,
  case
    when length(t0.`serial`) > 15 then concat(t0.`serial`)
  end as `serial:digits`,
  concat(t0.`added_at`) as `c08htjk41iablyl:text`,
  concat(t0.`printed_on`) as `c0z1dtwm1v0z5gu:text`,
  case
    when left(t0.`details`, 1) = '"'
    or (
      left(t0.`details`, 1) > ' '
      and cast(concat(t0.`details`) as char) regexp '[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)'
    ) then cast(concat(t0.`details`) as char)
  end as `details:text`,
  case
    when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
  end as `c1e579po029bqfp:digits`,
  t1.`wishlist_id` as `sgKey0`,
  case
    when length(t1.`wishlist_id`) > 15 then concat(t1.`wishlist_id`)
  end as `sgKey0:digits`
from
  `books` t0
  join `wishlist_books` t1 on t1.`book_id` = t0.`id`
where
  t1.`wishlist_id` in (?)
order by
  t1.`book_id`,
  t0.`id`
limit
  ?;
-- Parameters: [ '1', 250001 ]

delete from `wishlist_books`
where
  (
    `wishlist_books`.`wishlist_id` in (?)
    and `wishlist_books`.`book_id` in (?)
  );
-- Parameters: [ '1', '1' ]

insert into
  `wishlist_books` (`wishlist_id`, `book_id`)
values
  (?, ?);
-- Parameters: [ 1, 3 ]

commit;


-- # Remove a link
-- DELETE /wishlists/1/relationships/books {"data":[{"type":"books","id":"2"}]}

set transaction isolation level read committed;

start transaction;

select
  t0.*,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  case
    when length(t0.`budget`) > 15 then concat(t0.`budget`)
  end as `budget:digits`,
  concat(t0.`due_at`) as `c12hso9j1acc0eu:text`,
  case
    when left(t0.`settings`, 1) = '"'
    or (
      left(t0.`settings`, 1) > ' '
      and cast(concat(t0.`settings`) as char) regexp '[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)'
    ) then cast(concat(t0.`settings`) as char)
  end as `settings:text`,
  case
    when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
  end as `c1e579po029bqfp:digits`
from
  `wishlists` t0
where
  (
    t0.`id` in (?)
    and t0.`reader_id` in (?)
  )
limit
  ? for
update;
-- Parameters: [ '1', 7, 250001 ]

select
  t0.*,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  case
    when length(t0.`price`) > 15 then concat(t0.`price`)
  end as `price:digits`,
  case
    when length(t0.`serial`) > 15 then concat(t0.`serial`)
  end as `serial:digits`,
  concat(t0.`added_at`) as `c08htjk41iablyl:text`,
  concat(t0.`printed_on`) as `c0z1dtwm1v0z5gu:text`,
  case
    when left(t0.`details`, 1) = '"'
    or (
      left(t0.`details`, 1) > ' '
      and cast(concat(t0.`details`) as char) regexp '[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)'
    ) then cast(concat(t0.`details`) as char)
  end as `details:text`,
  case
    when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
  end as `c1e579po029bqfp:digits`
from
  `books` t0
where
  t0.`id` in (?)
limit
  ?;
-- Parameters: [ '2', 250001 ]

update `wishlists`
set
  `lock_version` = ?
where
  `wishlists`.`id` in (?);
-- Parameters: [ 4, '1' ]

select
  t0.*,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  case
    when length(t0.`budget`) > 15 then concat(t0.`budget`)
  end as `budget:digits`,
  concat(t0.`due_at`) as `c12hso9j1acc0eu:text`,
  case
    when left(t0.`settings`, 1) = '"'
    or (
      left(t0.`settings`, 1) > ' '
      and cast(concat(t0.`settings`) as char) regexp '[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)'
    ) then cast(concat(t0.`settings`) as char)
  end as `settings:text`,
  case
    when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
  end as `c1e579po029bqfp:digits`
from
  `wishlists` t0
where
  (
    t0.`id` in (?)
    and t0.`reader_id` in (?)
  )
limit
  ?;
-- Parameters: [ '1', 7, 250001 ]

select
  t0.*,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  case
    when length(t0.`price`) > 15 then concat(t0.`price`)
  end as `price:digits`,
  case
    when length(t0.`serial`) > 15 then concat(t0.`serial`)
  end as `serial:digits`,
  concat(t0.`added_at`) as `c08htjk41iablyl:text`,
  concat(t0.`printed_on`) as `c0z1dtwm1v0z5gu:text`,
  case
    when left(t0.`details`, 1) = '"'
    or (
      left(t0.`details`, 1) > ' '
      and cast(concat(t0.`details`) as char) regexp '[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)'
    ) then cast(concat(t0.`details`) as char)
  end as `details:text`,
  case
    when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
  end as `c1e579po029bqfp:digits`,
  t1.`wishlist_id` as `sgKey0`,
  case
    when length(t1.`wishlist_id`) > 15 then concat(t1.`wishlist_id`)
  end as `sgKey0:digits`
from
  `books` t0
  join `wishlist_books` t1 on t1.`book_id` = t0.`id`
where
  t1.`wishlist_id` in (?)
order by
  t1.`book_id`,
  t0.`id`
limit
  ?;
-- Parameters: [ '1', 250001 ]

delete from `wishlist_books`
where
  (
    `wishlist_books`.`wishlist_id` in (?)
    and `wishlist_books`.`book_id` in (?)
  );
-- Parameters: [ '1', '2' ]

commit;


-- # Delete
-- DELETE /wishlists/1

set transaction isolation level read committed;

start transaction;

select
  t0.*,
  case
    when length(t0.`id`) > 15 then concat(t0.`id`)
  end as `id:digits`,
  case
    when length(t0.`budget`) > 15 then concat(t0.`budget`)
  end as `budget:digits`,
  concat(t0.`due_at`) as `c12hso9j1acc0eu:text`,
  case
    when left(t0.`settings`, 1) = '"'
    or (
      left(t0.`settings`, 1) > ' '
      and cast(concat(t0.`settings`) as char) regexp '[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)'
    ) then cast(concat(t0.`settings`) as char)
  end as `settings:text`,
  case
    when length(t0.`author_id`) > 15 then concat(t0.`author_id`)
  end as `c1e579po029bqfp:digits`
from
  `wishlists` t0
where
  (
    t0.`id` in (?)
    and t0.`reader_id` in (?)
  )
limit
  ? for
update;
-- Parameters: [ '1', 7, 250001 ]

delete from `wishlists`
where
  `wishlists`.`id` in (?);
-- Parameters: [ '1' ]

commit;
