-- # Find by id
-- { book(id: 1) { id title } }

select
  t0."id",
  pg_typeof(t0."id") = 'int8'::regtype as "id:wide",
  t0."title",
  (
    select
      concat_ws(
        ' ',
        current_setting('DateStyle'),
        current_setting('IntervalStyle'),
        current_setting('extra_float_digits'),
        current_setting('bytea_output'),
        current_setting('xmlbinary')
      ) not similar to 'ISO% postgres [123] hex base64'
  ) as "sg:settings"
from
  "books" t0
where
  t0."id" = $1
limit
  $2;
-- Parameters: [ 1, 250001 ]


-- # Find by id, once the id's column type is known
-- { book(id: 2) { id title } }

select
  t0."id",
  t0."title"
from
  "books" t0
where
  t0."id" = $1
limit
  $2;
-- Parameters: [ 2, 250001 ]


-- # Find several by id
-- { a: book(id: 1) { title } b: book(id: 2) { title } }

select
  t0."id",
  t0."title"
from
  "books" t0
where
  t0."id" = any ($1)
limit
  $2;
-- Parameters: [ [ 1, 2 ], 250001 ]


-- # List
-- { books { title } }

select
  t0."id",
  t0."title"
from
  "books" t0
order by
  t0."id"
limit
  $1;
-- Parameters: [ 100 ]


-- # Column types
-- { book(id: 1) { inPrint price serial addedAt printedOn details } }

select
  t0."id",
  t0."in_print",
  t0."price",
  t0."serial",
  t0."added_at"::text as "c08htjk41iablyl:text",
  t0."printed_on"::text as "c0z1dtwm1v0z5gu:text",
  t0."details",
  case
    when t0."details"::text collate "C" ~ '^"|[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)' then t0."details"::text
  end as "details:text"
from
  "books" t0
where
  t0."id" = $1
limit
  $2;
-- Parameters: [ 1, 250001 ]


-- # Mapped column name
-- { authors(filter: { name: { eq: "Mina" } }, sort: [{ name: ASC }]) { name } }

select
  t0."id",
  pg_typeof(t0."id") = 'int8'::regtype as "id:wide",
  t0."full_name",
  (
    select
      concat_ws(
        ' ',
        current_setting('DateStyle'),
        current_setting('IntervalStyle'),
        current_setting('extra_float_digits'),
        current_setting('bytea_output'),
        current_setting('xmlbinary')
      ) not similar to 'ISO% postgres [123] hex base64'
  ) as "sg:settings"
from
  "authors" t0
where
  t0."full_name" = $1
order by
  t0."full_name",
  t0."id"
limit
  $2;
-- Parameters: [ 'Mina', 100 ]


-- # Table in a named schema
-- { branches { name } }

select
  t0."id",
  pg_typeof(t0."id") = 'int8'::regtype as "id:wide",
  t0."name",
  (
    select
      concat_ws(
        ' ',
        current_setting('DateStyle'),
        current_setting('IntervalStyle'),
        current_setting('extra_float_digits'),
        current_setting('bytea_output'),
        current_setting('xmlbinary')
      ) not similar to 'ISO% postgres [123] hex base64'
  ) as "sg:settings"
from
  "library"."branches" t0
order by
  t0."id"
limit
  $1;
-- Parameters: [ 100 ]


-- # Page by offset
-- { books(limit: 1, offset: 1) { title } }

select
  t0."id",
  t0."title"
from
  "books" t0
order by
  t0."id"
limit
  $1
offset
  $2;
-- Parameters: [ 1, 1 ]


-- # Page by number, with a total
-- GET /books?page[number]=2&page[size]=1&page[total]=true&fields=title&include=

select
  t0."id",
  t0."title"
from
  "books" t0
order by
  t0."id"
limit
  $1
offset
  $2;
-- Parameters: [ 2, 1 ]

select
  count(*) as "sg:count"
from
  "books" t0;


-- # Last page
-- { booksConnection(last: 2) { nodes { title } } }

select
  t0."id",
  t0."title",
  t0."id"::text as "sg:position0"
from
  "books" t0
order by
  t0."id" desc
limit
  $1;
-- Parameters: [ 3 ]


-- # Keyset on text: first page
-- { booksConnection(first: 2, sort: [{ title: ASC }]) { nodes { title } pageInfo { endCursor } } }

select
  t0."id",
  t0."title",
  t0."title"::text as "sg:position0",
  t0."id"::text as "sg:position1"
from
  "books" t0
order by
  t0."title",
  t0."id"
limit
  $1;
-- Parameters: [ 3 ]


-- # Keyset on text: forward
-- { booksConnection(first: 2, after: $cursor, sort: [{ title: ASC }]) { nodes { title } } }

select
  t0."id",
  t0."title",
  t0."title"::text as "sg:position0",
  t0."id"::text as "sg:position1"
from
  "books" t0
where
  (t0."title", t0."id") > ($1, $2)
order by
  t0."title",
  t0."id"
limit
  $3;
-- Parameters: [ 'Mesh', '1', 3 ]


-- # Keyset on text: backward
-- { booksConnection(last: 2, before: $cursor, sort: [{ title: ASC }]) { nodes { title } } }

select
  t0."id",
  t0."title",
  t0."title"::text as "sg:position0",
  t0."id"::text as "sg:position1"
from
  "books" t0
where
  (t0."title", t0."id") < ($1, $2)
order by
  t0."title" desc,
  t0."id" desc
limit
  $3;
-- Parameters: [ 'Mesh', '1', 3 ]


-- # Keyset on a nullable column: first page
-- { booksConnection(first: 2, sort: [{ pages: ASC }]) { nodes { title } pageInfo { endCursor } } }

select
  t0."id",
  t0."title",
  t0."pages"::text as "sg:position0",
  t0."id"::text as "sg:position1"
from
  "books" t0
order by
  t0."pages",
  t0."id"
limit
  $1;
-- Parameters: [ 3 ]


-- # Keyset on a nullable column: backward
-- { booksConnection(last: 2, before: $cursor, sort: [{ pages: ASC }]) { nodes { title } } }

select
  t0."id",
  t0."title",
  t0."pages"::text as "sg:position0",
  t0."id"::text as "sg:position1"
from
  "books" t0
where
  (
    t0."pages" <= $1
    and (
      t0."pages" < $2
      or (
        t0."pages" = $3
        and (t0."id" < $4)
      )
    )
  )
order by
  t0."pages" desc,
  t0."id" desc
limit
  $5;
-- Parameters: [ '120', '120', '120', '1', 3 ]


-- # Keyset on a nullable column: forward
-- { booksConnection(first: 2, after: $cursor, sort: [{ pages: ASC }]) { nodes { title } pageInfo { endCursor } } }

select
  t0."id",
  t0."title",
  t0."pages"::text as "sg:position0",
  t0."id"::text as "sg:position1"
from
  "books" t0
where
  (
    t0."pages" > $1
    or t0."pages" is null
    or (
      t0."pages" = $2
      and (t0."id" > $3)
    )
  )
order by
  t0."pages",
  t0."id"
limit
  $4;
-- Parameters: [ '120', '120', '1', 3 ]


-- # Keyset on a nullable column: backward from null
-- { booksConnection(last: 2, before: $cursor, sort: [{ pages: ASC }]) { nodes { title } } }

select
  t0."id",
  t0."title",
  t0."pages"::text as "sg:position0",
  t0."id"::text as "sg:position1"
from
  "books" t0
where
  (
    t0."pages" is not null
    or (
      t0."pages" is null
      and (t0."id" < $1)
    )
  )
order by
  t0."pages" desc,
  t0."id" desc
limit
  $2;
-- Parameters: [ '3', 3 ]


-- # Keyset on a timestamp, descending: first page
-- { booksConnection(first: 2, sort: [{ addedAt: DESC }]) { nodes { title } pageInfo { endCursor } } }

select
  t0."id",
  t0."title",
  t0."added_at"::text as "sg:position0",
  t0."id"::text as "sg:position1"
from
  "books" t0
order by
  t0."added_at" desc,
  t0."id"
limit
  $1;
-- Parameters: [ 3 ]


-- # Keyset on a timestamp, descending: forward
-- { booksConnection(first: 2, after: $cursor, sort: [{ addedAt: DESC }]) { nodes { title } } }

select
  t0."id",
  t0."title",
  t0."added_at"::text as "sg:position0",
  t0."id"::text as "sg:position1"
from
  "books" t0
where
  (
    t0."added_at" <= $1
    and (
      t0."added_at" < $2
      or (
        t0."added_at" = $3
        and (t0."id" > $4)
      )
    )
  )
order by
  t0."added_at" desc,
  t0."id"
limit
  $5;
-- Parameters: [ '2024-03-11 09:00:00+00', '2024-03-11 09:00:00+00', '2024-03-11 09:00:00+00', '2', 3 ]


-- # Sort on a decimal and a bigint
-- { books(sort: [{ price: DESC }, { serial: ASC }]) { title } }

select
  t0."id",
  t0."title"
from
  "books" t0
order by
  t0."price" desc,
  t0."serial",
  t0."id"
limit
  $1;
-- Parameters: [ 100 ]


-- # Count
-- { booksConnection(filter: { pages: { gt: 100 } }) { totalCount } }

select
  count(*) as "sg:count"
from
  "books" t0
where
  t0."pages" > $1;
-- Parameters: [ 100 ]


-- # Count for each parent
-- { authors { booksConnection { totalCount nodes { title } } } }

select
  t0."id"
from
  "authors" t0
order by
  t0."id"
limit
  $1;
-- Parameters: [ 100 ]

select
  *
from
  (
    select
      t0."id",
      t0."author_id",
      pg_typeof(t0."author_id") = 'int8'::regtype as "c1e579po029bqfp:wide",
      t0."title",
      t0."id"::text as "sg:position0",
      row_number() over (
        partition by
          t0."author_id"
        order by
          t0."id"
      ) as "sg:row"
    from
      "books" t0
    where
      t0."author_id" = any ($1)
  ) numbered
where
  (
    "sg:row" > $2
    and "sg:row" <= $3
  )
order by
  "sg:row"
limit
  $4;
-- Parameters: [ [ 1, 2 ], 0, 101, 250001 ]

select
  t0."author_id" as "sgKey0",
  count(*) as "sg:count"
from
  "books" t0
where
  t0."author_id" = any ($1)
group by
  1;
-- Parameters: [ [ 1, 2 ] ]


-- # Equality operators
-- { books(filter: { inPrint: { eq: true }, pages: { ne: 1, in: [80, 120], notIn: [2, 3] } }) { title } }

select
  t0."id",
  t0."title"
from
  "books" t0
where
  (
    not (t0."pages" = $1)
    and t0."pages" = any ($2)
    and not (t0."pages" = any ($3))
    and t0."in_print" = $4
  )
order by
  t0."id"
limit
  $5;
-- Parameters: [ 1, [ 80, 120 ], [ 2, 3 ], true, 100 ]


-- # Range operators
-- { books(filter: { pages: { gt: 1, gte: 2, lt: 300, lte: 200 } }) { title } }

select
  t0."id",
  t0."title"
from
  "books" t0
where
  (
    t0."pages" > $1
    and t0."pages" >= $2
    and t0."pages" < $3
    and t0."pages" <= $4
  )
order by
  t0."id"
limit
  $5;
-- Parameters: [ 1, 2, 300, 200, 100 ]


-- # Text operators
-- { books(filter: { title: { contains: "5%_", startsWith: "Me", endsWith: "sh" } }) { title } }

select
  t0."id",
  t0."title"
from
  "books" t0
where
  (
    lower(t0."title"::text collate "C") like $1 escape '!'
    and lower(t0."title"::text collate "C") like $2 escape '!'
    and lower(t0."title"::text collate "C") like $3 escape '!'
  )
order by
  t0."id"
limit
  $4;
-- Parameters: [ '%5!%!_%', 'me%', '%sh', 100 ]


-- # or, not and isNull
-- { books(filter: { or: [{ pages: { isNull: true } }, { not: { title: { in: ["Ink", "Mesh"] } } }] }) { title } }

select
  t0."id",
  t0."title"
from
  "books" t0
where
  (
    t0."pages" is null
    or not (t0."title" = any ($1))
  )
order by
  t0."id"
limit
  $2;
-- Parameters: [ [ 'Ink', 'Mesh' ], 100 ]


-- # Filter on a decimal and a bigint
-- { books(filter: { price: { gte: "9.75" }, serial: { eq: "9007199254740993" } }) { title } }

select
  t0."id",
  t0."title"
from
  "books" t0
where
  (
    t0."price" >= $1
    and t0."serial" = $2
  )
order by
  t0."id"
limit
  $3;
-- Parameters: [ '9.75', 9007199254740993n, 100 ]


-- # Filter on a timestamp and a date
-- { books(filter: { addedAt: { eq: "2024-03-10T09:00:00.250Z" }, printedOn: { lt: "2002-01-01" } }) { title } }

select
  t0."id",
  t0."title"
from
  "books" t0
where
  (
    (t0."added_at" between $1 and $2)
    and t0."printed_on" < $3
  )
order by
  t0."id"
limit
  $4;
-- Parameters: [ '2024-03-10 09:00:00.250+00:00', '2024-03-10 09:00:00.250999+00:00', '2002-01-01', 100 ]


-- # Filter through belongsTo
-- { books(filter: { author: { name: { eq: "Mina" } } }) { title } }

select
  t0."id",
  t0."title"
from
  "books" t0
  join "authors" t1 on t1."id" = t0."author_id"
where
  t1."full_name" = $1
order by
  t0."id"
limit
  $2;
-- Parameters: [ 'Mina', 100 ]


-- # Filter through hasMany
-- { authors(filter: { books: { pages: { gt: 100 } } }) { name } }

select
  t0."id",
  t0."full_name"
from
  "authors" t0
where
  exists (
    select
      1
    from
      "books" t1
    where
      (
        t1."author_id" = t0."id"
        and t1."pages" > $1
      )
  )
order by
  t0."id"
limit
  $2;
-- Parameters: [ 100, 100 ]


-- # Filter through many-to-many
-- { books(filter: { tags: { name: { eq: "craft" } } }) { title } }

select
  t0."id",
  t0."title"
from
  "books" t0
where
  exists (
    select
      1
    from
      "tags" t1
      join "book_tags" t2 on t2."tag_id" = t1."id"
    where
      (
        t2."book_id" = t0."id"
        and t1."name" = $1
      )
  )
order by
  t0."id"
limit
  $2;
-- Parameters: [ 'craft', 100 ]


-- # Sort through belongsTo
-- { books(sort: [{ author: { name: DESC } }]) { title } }

select
  t0."id",
  t0."title"
from
  "books" t0
  left join "authors" t1 on t1."id" = t0."author_id"
order by
  t1."full_name" desc,
  t0."id"
limit
  $1;
-- Parameters: [ 100 ]


-- # Batch of belongsTo
-- { books { author { name } } }

select
  t0."id",
  t0."author_id"
from
  "books" t0
order by
  t0."id"
limit
  $1;
-- Parameters: [ 100 ]

select
  t0."id",
  t0."full_name"
from
  "authors" t0
where
  t0."id" = any ($1)
limit
  $2;
-- Parameters: [ [ 1, 2 ], 249998 ]


-- # Batch of hasOne
-- { authors { longestBook { title } } }

select
  t0."id"
from
  "authors" t0
order by
  t0."id"
limit
  $1;
-- Parameters: [ 100 ]

select
  *
from
  (
    select
      t0."id",
      t0."author_id",
      t0."title",
      row_number() over (
        partition by
          t0."author_id"
        order by
          t0."pages" desc,
          t0."id"
      ) as "sg:row"
    from
      "books" t0
    where
      t0."author_id" = any ($1)
  ) numbered
where
  (
    "sg:row" > $2
    and "sg:row" <= $3
  )
order by
  "sg:row"
limit
  $4;
-- Parameters: [ [ 1, 2 ], 0, 1, 249999 ]


-- # Batch of hasMany
-- { authors { books { title } } }

select
  t0."id"
from
  "authors" t0
order by
  t0."id"
limit
  $1;
-- Parameters: [ 100 ]

select
  *
from
  (
    select
      t0."id",
      t0."author_id",
      t0."title"
    from
      "books" t0
    where
      t0."author_id" = any ($1)
    limit
      $2
  ) t0
order by
  t0."id";
-- Parameters: [ [ 1, 2 ], 249999 ]


-- # Batch of many-to-many
-- { books { tags { name } } }

select
  t0."id"
from
  "books" t0
order by
  t0."id"
limit
  $1;
-- Parameters: [ 100 ]

select
  *
from
  (
    select
      t0."id",
      pg_typeof(t0."id") = 'int8'::regtype as "id:wide",
      t0."name",
      (
        select
          concat_ws(
            ' ',
            current_setting('DateStyle'),
            current_setting('IntervalStyle'),
            current_setting('extra_float_digits'),
            current_setting('bytea_output'),
            current_setting('xmlbinary')
          ) not similar to 'ISO% postgres [123] hex base64'
      ) as "sg:settings",
      t1."book_id" as "sgKey0",
      t1."tag_id" as "sg:order0"
    from
      "tags" t0
      join "book_tags" t1 on t1."tag_id" = t0."id"
    where
      t1."book_id" = any ($1)
    limit
      $2
  ) t0
order by
  "sg:order0",
  t0."id";
-- Parameters: [ [ 1, 2, 3 ], 249998 ]


-- # Page of hasMany for each parent
-- { authors { books(limit: 1, offset: 1, sort: [{ title: ASC }]) { title } } }

select
  t0."id"
from
  "authors" t0
order by
  t0."id"
limit
  $1;
-- Parameters: [ 100 ]

select
  *
from
  (
    select
      t0."id",
      t0."author_id",
      t0."title",
      row_number() over (
        partition by
          t0."author_id"
        order by
          t0."title",
          t0."id"
      ) as "sg:row"
    from
      "books" t0
    where
      t0."author_id" = any ($1)
  ) numbered
where
  (
    "sg:row" > $2
    and "sg:row" <= $3
  )
order by
  "sg:row"
limit
  $4;
-- Parameters: [ [ 1, 2 ], 1, 2, 249999 ]


-- # Page of many-to-many for each parent
-- { books { tags(limit: 1) { name } } }

select
  t0."id"
from
  "books" t0
order by
  t0."id"
limit
  $1;
-- Parameters: [ 100 ]

select
  pages.*
from
  unnest(
    coalesce(
      $1,
      array(
        select
          coalesce(t1."book_id", null)
        from
          "book_tags" t1
        limit
          0
      )
    )
  ) keys (k0)
  cross join lateral (
    select
      t0."id",
      t0."name",
      t1."book_id" as "sgKey0",
      t1."tag_id" as "sg:order0",
      t0."id" as "sg:order1"
    from
      "tags" t0
      join "book_tags" t1 on t1."tag_id" = t0."id"
    where
      t1."book_id" = keys.k0
    order by
      t1."tag_id",
      t0."id"
    limit
      $2
  ) pages
order by
  "sg:order0",
  "sg:order1"
limit
  $3;
-- Parameters: [ [ 1, 2, 3 ], 1, 249998 ]


-- # Composite key: find by id
-- { copy(id: "1,east") { branch } }

select
  t0."book_id",
  pg_typeof(t0."book_id") = 'int8'::regtype as "c0b7a7rm0trke5q:wide",
  t0."branch",
  (
    select
      concat_ws(
        ' ',
        current_setting('DateStyle'),
        current_setting('IntervalStyle'),
        current_setting('extra_float_digits'),
        current_setting('bytea_output'),
        current_setting('xmlbinary')
      ) not similar to 'ISO% postgres [123] hex base64'
  ) as "sg:settings"
from
  "copies" t0
where
  (
    t0."book_id" = $1
    and t0."branch" = $2
  )
limit
  $3;
-- Parameters: [ 1, 'east', 250001 ]


-- # Composite key: first page
-- { copiesConnection(first: 1) { nodes { branch } pageInfo { endCursor } } }

select
  t0."book_id",
  t0."branch",
  t0."book_id"::text as "sg:position0",
  t0."branch"::text as "sg:position1"
from
  "copies" t0
order by
  t0."book_id",
  t0."branch"
limit
  $1;
-- Parameters: [ 2 ]


-- # Composite key: forward
-- { copiesConnection(first: 1, after: $cursor) { nodes { branch } } }

select
  t0."book_id",
  t0."branch",
  t0."book_id"::text as "sg:position0",
  t0."branch"::text as "sg:position1"
from
  "copies" t0
where
  (t0."book_id", t0."branch") > ($1, $2)
order by
  t0."book_id",
  t0."branch"
limit
  $3;
-- Parameters: [ '1', 'east', 2 ]


-- # Composite key: batch of belongsTo
-- { loans { copy { branch } } }

select
  t0."id",
  pg_typeof(t0."id") = 'int8'::regtype as "id:wide",
  t0."book_id",
  pg_typeof(t0."book_id") = 'int8'::regtype as "c0b7a7rm0trke5q:wide",
  t0."branch",
  (
    select
      concat_ws(
        ' ',
        current_setting('DateStyle'),
        current_setting('IntervalStyle'),
        current_setting('extra_float_digits'),
        current_setting('bytea_output'),
        current_setting('xmlbinary')
      ) not similar to 'ISO% postgres [123] hex base64'
  ) as "sg:settings"
from
  "loans" t0
order by
  t0."id"
limit
  $1;
-- Parameters: [ 100 ]

select
  t0."book_id",
  t0."branch"
from
  "copies" t0
where
  (
    (
      t0."book_id" = $1
      and t0."branch" = $2
    )
    or (
      t0."book_id" = $3
      and t0."branch" = $4
    )
  )
limit
  $5;
-- Parameters: [ 1, 'east', 2, 'east', 249999 ]


-- # Composite key: batch of hasMany
-- { copies { loans { id } } }

select
  t0."book_id",
  t0."branch"
from
  "copies" t0
order by
  t0."book_id",
  t0."branch"
limit
  $1;
-- Parameters: [ 100 ]

select
  *
from
  (
    select
      t0."id",
      t0."book_id",
      t0."branch"
    from
      "loans" t0
    where
      (
        (
          t0."book_id" = $1
          and t0."branch" = $2
        )
        or (
          t0."book_id" = $3
          and t0."branch" = $4
        )
        or (
          t0."book_id" = $5
          and t0."branch" = $6
        )
      )
    limit
      $7
  ) t0
order by
  t0."id";
-- Parameters: [ 1, 'east', 1, 'west', 2, 'east', 249998 ]


-- # Row rule: find by id
-- { review(id: 1) { stars } }

select
  t0."id",
  pg_typeof(t0."id") = 'int8'::regtype as "id:wide",
  t0."stars",
  (
    select
      concat_ws(
        ' ',
        current_setting('DateStyle'),
        current_setting('IntervalStyle'),
        current_setting('extra_float_digits'),
        current_setting('bytea_output'),
        current_setting('xmlbinary')
      ) not similar to 'ISO% postgres [123] hex base64'
  ) as "sg:settings"
from
  "reviews" t0
where
  (
    t0."id" = $1
    and (
      t0."published" = $2
      or t0."reader_id" = $3
    )
  )
limit
  $4;
-- Parameters: [ 1, true, 7, 250001 ]


-- # Row rule: list and count
-- { reviewsConnection { totalCount nodes { stars } } }

select
  t0."id",
  t0."stars",
  t0."id"::text as "sg:position0"
from
  "reviews" t0
where
  (
    t0."published" = $1
    or t0."reader_id" = $2
  )
order by
  t0."id"
limit
  $3;
-- Parameters: [ true, 7, 101 ]

select
  count(*) as "sg:count"
from
  "reviews" t0
where
  (
    t0."published" = $1
    or t0."reader_id" = $2
  );
-- Parameters: [ true, 7 ]


-- # Row rule: batch
-- { books { reviews { stars } } }

select
  t0."id"
from
  "books" t0
order by
  t0."id"
limit
  $1;
-- Parameters: [ 100 ]

select
  *
from
  (
    select
      t0."id",
      t0."book_id",
      pg_typeof(t0."book_id") = 'int8'::regtype as "c0b7a7rm0trke5q:wide",
      t0."stars"
    from
      "reviews" t0
    where
      (
        t0."book_id" = any ($1)
        and (
          t0."published" = $2
          or t0."reader_id" = $3
        )
      )
    limit
      $4
  ) t0
order by
  t0."id";
-- Parameters: [ [ 1, 2, 3 ], true, 7, 249998 ]


-- # Row rule: filter through an association
-- { books(filter: { reviews: { stars: { gte: 4 } } }) { title } }

select
  t0."id",
  t0."title"
from
  "books" t0
where
  exists (
    select
      1
    from
      "reviews" t1
    where
      (
        t1."book_id" = t0."id"
        and (
          t1."published" = $1
          or t1."reader_id" = $2
        )
        and t1."stars" >= $3
      )
  )
order by
  t0."id"
limit
  $4;
-- Parameters: [ true, 7, 4, 100 ]


-- # Row rule: sort through an association
-- { renewals(sort: [{ book: { title: ASC } }]) { id } }

select
  t0."id",
  pg_typeof(t0."id") = 'int8'::regtype as "id:wide",
  (
    select
      concat_ws(
        ' ',
        current_setting('DateStyle'),
        current_setting('IntervalStyle'),
        current_setting('extra_float_digits'),
        current_setting('bytea_output'),
        current_setting('xmlbinary')
      ) not similar to 'ISO% postgres [123] hex base64'
  ) as "sg:settings"
from
  "loans" t0
  left join "books" t1 on (
    t1."id" = t0."book_id"
    and t1."in_print" = $1
  )
order by
  t1."title",
  t0."id"
limit
  $2;
-- Parameters: [ true, 100 ]


-- # Field under a condition
-- { author(id: 1) { email } }

select
  t0.*
from
  "authors" t0
where
  t0."id" = $1
limit
  $2;
-- Parameters: [ 1, 250001 ]


-- # Create
-- POST /wishlists?include= {"name":"Gifts","budget":"20.50","dueAt":"2025-01-01T00:00:00Z","settings":{"shared":true},"author":1,"books":[1]}

start transaction isolation level read committed;

savepoint serigraph_guard;

select
  t0.*
from
  "authors" t0
where
  t0."id" = $1
limit
  $2;
-- Parameters: [ 1, 250001 ]

select
  t0.*,
  t0."added_at"::text as "c08htjk41iablyl:text",
  t0."printed_on"::text as "c0z1dtwm1v0z5gu:text",
  case
    when t0."details"::text collate "C" ~ '^"|[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)' then t0."details"::text
  end as "details:text"
from
  "books" t0
where
  t0."id" = $1
limit
  $2;
-- Parameters: [ 1, 250001 ]

insert into
  "wishlists" ("name", "budget", "due_at", "settings", "author_id", "reader_id", "lock_version")
values
  ($1, $2, $3, $4, $5, $6, $7)
returning
  "id"::text as "sg:position0";
-- Parameters: [ 'Gifts', '20.50', '2025-01-01 00:00:00.000+00:00', '{"shared":true}', 1, 7, 0 ]

savepoint serigraph_guard;

select
  t0.*,
  pg_typeof(t0."id") = 'int8'::regtype as "id:wide",
  t0."due_at"::text as "c12hso9j1acc0eu:text",
  case
    when t0."settings"::text collate "C" ~ '^"|[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)' then t0."settings"::text
  end as "settings:text",
  pg_typeof(t0."author_id") = 'int8'::regtype as "c1e579po029bqfp:wide",
  (
    select
      concat_ws(
        ' ',
        current_setting('DateStyle'),
        current_setting('IntervalStyle'),
        current_setting('extra_float_digits'),
        current_setting('bytea_output'),
        current_setting('xmlbinary')
      ) not similar to 'ISO% postgres [123] hex base64'
  ) as "sg:settings"
from
  "wishlists" t0
where
  (
    t0."id" = $1
    and t0."reader_id" = $2
  )
limit
  $3;
-- Parameters: [ '1', 7, 250001 ]

select
  *
from
  (
    select
      t0.*,
      t0."added_at"::text as "c08htjk41iablyl:text",
      t0."printed_on"::text as "c0z1dtwm1v0z5gu:text",
      case
        when t0."details"::text collate "C" ~ '^"|[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)' then t0."details"::text
      end as "details:text",
      t1."wishlist_id" as "sgKey0",
      t1."book_id" as "sg:order0"
    from
      "books" t0
      join "wishlist_books" t1 on t1."book_id" = t0."id"
    where
      t1."wishlist_id" = $1
    limit
      $2
  ) t0
order by
  "sg:order0",
  t0."id";
-- Parameters: [ 1, 250001 ]

insert into
  "wishlist_books" ("wishlist_id", "book_id")
values
  ($1, $2);
-- Parameters: [ 1, 1 ]

commit;


-- # Update with a version
-- PATCH /wishlists/1?include= If-Match: $etag {"name":"Presents"}

start transaction isolation level read committed;

savepoint serigraph_guard;

select
  t0.*,
  t0."due_at"::text as "c12hso9j1acc0eu:text",
  case
    when t0."settings"::text collate "C" ~ '^"|[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)' then t0."settings"::text
  end as "settings:text"
from
  "wishlists" t0
where
  (
    t0."id" = $1
    and t0."reader_id" = $2
  )
limit
  $3
for no key update;
-- Parameters: [ 1, 7, 250001 ]

update "wishlists"
set
  "name" = $1,
  "lock_version" = $2
where
  "wishlists"."id" = $3;
-- Parameters: [ 'Presents', 1, 1 ]

savepoint serigraph_guard;

select
  t0.*,
  t0."due_at"::text as "c12hso9j1acc0eu:text",
  case
    when t0."settings"::text collate "C" ~ '^"|[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)' then t0."settings"::text
  end as "settings:text"
from
  "wishlists" t0
where
  (
    t0."id" = $1
    and t0."reader_id" = $2
  )
limit
  $3;
-- Parameters: [ 1, 7, 250001 ]

commit;


-- # Add a link
-- POST /wishlists/1/relationships/books {"data":[{"type":"books","id":"2"}]}

start transaction isolation level read committed;

savepoint serigraph_guard;

select
  t0.*,
  t0."due_at"::text as "c12hso9j1acc0eu:text",
  case
    when t0."settings"::text collate "C" ~ '^"|[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)' then t0."settings"::text
  end as "settings:text"
from
  "wishlists" t0
where
  (
    t0."id" = $1
    and t0."reader_id" = $2
  )
limit
  $3
for no key update;
-- Parameters: [ 1, 7, 250001 ]

savepoint serigraph_guard;

select
  t0.*,
  t0."added_at"::text as "c08htjk41iablyl:text",
  t0."printed_on"::text as "c0z1dtwm1v0z5gu:text",
  case
    when t0."details"::text collate "C" ~ '^"|[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)' then t0."details"::text
  end as "details:text"
from
  "books" t0
where
  t0."id" = $1
limit
  $2;
-- Parameters: [ 2, 250001 ]

update "wishlists"
set
  "lock_version" = $1
where
  "wishlists"."id" = $2;
-- Parameters: [ 2, 1 ]

savepoint serigraph_guard;

select
  t0.*,
  t0."due_at"::text as "c12hso9j1acc0eu:text",
  case
    when t0."settings"::text collate "C" ~ '^"|[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)' then t0."settings"::text
  end as "settings:text"
from
  "wishlists" t0
where
  (
    t0."id" = $1
    and t0."reader_id" = $2
  )
limit
  $3;
-- Parameters: [ 1, 7, 250001 ]

select
  *
from
  (
    select
      t0.*,
      t0."added_at"::text as "c08htjk41iablyl:text",
      t0."printed_on"::text as "c0z1dtwm1v0z5gu:text",
      case
        when t0."details"::text collate "C" ~ '^"|[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)' then t0."details"::text
      end as "details:text",
      t1."wishlist_id" as "sgKey0",
      t1."book_id" as "sg:order0"
    from
      "books" t0
      join "wishlist_books" t1 on t1."book_id" = t0."id"
    where
      t1."wishlist_id" = $1
    limit
      $2
  ) t0
order by
  "sg:order0",
  t0."id";
-- Parameters: [ 1, 250001 ]

insert into
  "wishlist_books" ("wishlist_id", "book_id")
values
  ($1, $2);
-- Parameters: [ 1, 2 ]

commit;


-- # Replace links
-- PATCH /wishlists/1/relationships/books {"data":[{"type":"books","id":"2"},{"type":"books","id":"3"}]}

start transaction isolation level read committed;

savepoint serigraph_guard;

select
  t0.*,
  t0."due_at"::text as "c12hso9j1acc0eu:text",
  case
    when t0."settings"::text collate "C" ~ '^"|[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)' then t0."settings"::text
  end as "settings:text"
from
  "wishlists" t0
where
  (
    t0."id" = $1
    and t0."reader_id" = $2
  )
limit
  $3
for no key update;
-- Parameters: [ 1, 7, 250001 ]

savepoint serigraph_guard;

select
  t0.*,
  t0."added_at"::text as "c08htjk41iablyl:text",
  t0."printed_on"::text as "c0z1dtwm1v0z5gu:text",
  case
    when t0."details"::text collate "C" ~ '^"|[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)' then t0."details"::text
  end as "details:text"
from
  "books" t0
where
  t0."id" = any ($1)
limit
  $2;
-- Parameters: [ [ 2, 3 ], 250001 ]

update "wishlists"
set
  "lock_version" = $1
where
  "wishlists"."id" = $2;
-- Parameters: [ 3, 1 ]

savepoint serigraph_guard;

select
  t0.*,
  t0."due_at"::text as "c12hso9j1acc0eu:text",
  case
    when t0."settings"::text collate "C" ~ '^"|[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)' then t0."settings"::text
  end as "settings:text"
from
  "wishlists" t0
where
  (
    t0."id" = $1
    and t0."reader_id" = $2
  )
limit
  $3;
-- Parameters: [ 1, 7, 250001 ]

select
  *
from
  (
    select
      t0.*,
      t0."added_at"::text as "c08htjk41iablyl:text",
      t0."printed_on"::text as "c0z1dtwm1v0z5gu:text",
      case
        when t0."details"::text collate "C" ~ '^"|[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)' then t0."details"::text
      end as "details:text",
      t1."wishlist_id" as "sgKey0",
      t1."book_id" as "sg:order0"
    from
      "books" t0
      join "wishlist_books" t1 on t1."book_id" = t0."id"
    where
      t1."wishlist_id" = $1
    limit
      $2
  ) t0
order by
  "sg:order0",
  t0."id";
-- Parameters: [ 1, 250001 ]

delete from "wishlist_books"
where
  (
    "wishlist_books"."wishlist_id" = $1
    and "wishlist_books"."book_id" = $2
  );
-- Parameters: [ 1, 1 ]

insert into
  "wishlist_books" ("wishlist_id", "book_id")
values
  ($1, $2);
-- Parameters: [ 1, 3 ]

commit;


-- # Remove a link
-- DELETE /wishlists/1/relationships/books {"data":[{"type":"books","id":"2"}]}

start transaction isolation level read committed;

savepoint serigraph_guard;

select
  t0.*,
  t0."due_at"::text as "c12hso9j1acc0eu:text",
  case
    when t0."settings"::text collate "C" ~ '^"|[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)' then t0."settings"::text
  end as "settings:text"
from
  "wishlists" t0
where
  (
    t0."id" = $1
    and t0."reader_id" = $2
  )
limit
  $3
for no key update;
-- Parameters: [ 1, 7, 250001 ]

savepoint serigraph_guard;

select
  t0.*,
  t0."added_at"::text as "c08htjk41iablyl:text",
  t0."printed_on"::text as "c0z1dtwm1v0z5gu:text",
  case
    when t0."details"::text collate "C" ~ '^"|[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)' then t0."details"::text
  end as "details:text"
from
  "books" t0
where
  t0."id" = $1
limit
  $2;
-- Parameters: [ 2, 250001 ]

update "wishlists"
set
  "lock_version" = $1
where
  "wishlists"."id" = $2;
-- Parameters: [ 4, 1 ]

savepoint serigraph_guard;

select
  t0.*,
  t0."due_at"::text as "c12hso9j1acc0eu:text",
  case
    when t0."settings"::text collate "C" ~ '^"|[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)' then t0."settings"::text
  end as "settings:text"
from
  "wishlists" t0
where
  (
    t0."id" = $1
    and t0."reader_id" = $2
  )
limit
  $3;
-- Parameters: [ 1, 7, 250001 ]

select
  *
from
  (
    select
      t0.*,
      t0."added_at"::text as "c08htjk41iablyl:text",
      t0."printed_on"::text as "c0z1dtwm1v0z5gu:text",
      case
        when t0."details"::text collate "C" ~ '^"|[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)' then t0."details"::text
      end as "details:text",
      t1."wishlist_id" as "sgKey0",
      t1."book_id" as "sg:order0"
    from
      "books" t0
      join "wishlist_books" t1 on t1."book_id" = t0."id"
    where
      t1."wishlist_id" = $1
    limit
      $2
  ) t0
order by
  "sg:order0",
  t0."id";
-- Parameters: [ 1, 250001 ]

delete from "wishlist_books"
where
  (
    "wishlist_books"."wishlist_id" = $1
    and "wishlist_books"."book_id" = $2
  );
-- Parameters: [ 1, 2 ]

commit;


-- # Delete
-- DELETE /wishlists/1

start transaction isolation level read committed;

savepoint serigraph_guard;

select
  t0.*,
  t0."due_at"::text as "c12hso9j1acc0eu:text",
  case
    when t0."settings"::text collate "C" ~ '^"|[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)' then t0."settings"::text
  end as "settings:text"
from
  "wishlists" t0
where
  (
    t0."id" = $1
    and t0."reader_id" = $2
  )
limit
  $3
for no key update;
-- Parameters: [ 1, 7, 250001 ]

delete from "wishlists"
where
  "wishlists"."id" = $1;
-- Parameters: [ 1 ]

savepoint serigraph_guard;

select
  t0.*,
  t0."due_at"::text as "c12hso9j1acc0eu:text",
  case
    when t0."settings"::text collate "C" ~ '^"|[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)' then t0."settings"::text
  end as "settings:text"
from
  "wishlists" t0
where
  t0."id" = $1
limit
  $2;
-- Parameters: [ 1, 1 ]

commit;
