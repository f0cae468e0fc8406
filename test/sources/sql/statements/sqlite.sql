-- # Find by id
-- { book(id: 1) { id title } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title"
from
  "books" t0
where
  t0."id" in (?)
limit
  ?;
-- Parameters: [ 1n, 250001 ]


-- # Find by id, once the id's column type is known
-- { book(id: 2) { id title } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title"
from
  "books" t0
where
  t0."id" in (?)
limit
  ?;
-- Parameters: [ 2n, 250001 ]


-- # Find several by id
-- { a: book(id: 1) { title } b: book(id: 2) { title } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title"
from
  "books" t0
where
  t0."id" in (?, ?)
limit
  ?;
-- Parameters: [ 1n, 2n, 250001 ]


-- # List
-- { books { title } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title"
from
  "books" t0
order by
  t0."id"
limit
  ?;
-- Parameters: [ 100 ]


-- # Column types
-- { book(id: 1) { inPrint price serial addedAt printedOn details } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."in_print",
  t0."price",
  case
    when length(t0."price") > 15 then cast(t0."price" as text)
  end as "price:digits",
  t0."serial",
  case
    when length(t0."serial") > 15 then cast(t0."serial" as text)
  end as "serial:digits",
  t0."added_at",
  t0."printed_on",
  t0."details"
from
  "books" t0
where
  t0."id" in (?)
limit
  ?;
-- Parameters: [ 1n, 250001 ]


-- # Mapped column name
-- { authors(filter: { name: { eq: "Mina" } }, sort: [{ name: ASC }]) { name } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."full_name"
from
  "authors" t0
where
  t0."full_name" in (?)
order by
  t0."full_name",
  t0."id"
limit
  ?;
-- Parameters: [ 'Mina', 100 ]


-- # Table in a named schema
-- { branches { name } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."name"
from
  "main"."branches" t0
order by
  t0."id"
limit
  ?;
-- Parameters: [ 100 ]


-- # Page by offset
-- { books(limit: 1, offset: 1) { title } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title"
from
  "books" t0
order by
  t0."id"
limit
  ?
offset
  ?;
-- Parameters: [ 1, 1 ]


-- # Page by number, with a total
-- GET /books?page[number]=2&page[size]=1&page[total]=true&fields=title&include=

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title"
from
  "books" t0
order by
  t0."id"
limit
  ?
offset
  ?;
-- Parameters: [ 2, 1 ]

select
  count(*) as "sg:count"
from
  "books" t0;


-- # Last page
-- { booksConnection(last: 2) { nodes { title } } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title",
  case typeof(t0."id")
    when 'integer' then 'i' || t0."id"
    when 'text' then 't' || t0."id"
    else t0."id"
  end as "sg:position0"
from
  "books" t0
order by
  t0."id" desc
limit
  ?;
-- Parameters: [ 3 ]


-- # Keyset on text: first page
-- { booksConnection(first: 2, sort: [{ title: ASC }]) { nodes { title } pageInfo { endCursor } } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title",
  case typeof(t0."title")
    when 'integer' then 'i' || t0."title"
    when 'text' then 't' || t0."title"
    else t0."title"
  end as "sg:position0",
  case typeof(t0."id")
    when 'integer' then 'i' || t0."id"
    when 'text' then 't' || t0."id"
    else t0."id"
  end as "sg:position1"
from
  "books" t0
order by
  t0."title",
  t0."id"
limit
  ?;
-- Parameters: [ 3 ]


-- # Keyset on text: forward
-- { booksConnection(first: 2, after: $cursor, sort: [{ title: ASC }]) { nodes { title } } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title",
  case typeof(t0."title")
    when 'integer' then 'i' || t0."title"
    when 'text' then 't' || t0."title"
    else t0."title"
  end as "sg:position0",
  case typeof(t0."id")
    when 'integer' then 'i' || t0."id"
    when 'text' then 't' || t0."id"
    else t0."id"
  end as "sg:position1"
from
  "books" t0
where
  (
    t0."title" >= ?
    and (
      t0."title" > ?
      or (
        t0."title" = ?
        and (t0."id" > ?)
      )
    )
  )
order by
  t0."title",
  t0."id"
limit
  ?;
-- Parameters: [ 'Mesh', 'Mesh', 'Mesh', 1n, 3 ]


-- # Keyset on text: backward
-- { booksConnection(last: 2, before: $cursor, sort: [{ title: ASC }]) { nodes { title } } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title",
  case typeof(t0."title")
    when 'integer' then 'i' || t0."title"
    when 'text' then 't' || t0."title"
    else t0."title"
  end as "sg:position0",
  case typeof(t0."id")
    when 'integer' then 'i' || t0."id"
    when 'text' then 't' || t0."id"
    else t0."id"
  end as "sg:position1"
from
  "books" t0
where
  (
    t0."title" <= ?
    and (
      t0."title" < ?
      or (
        t0."title" = ?
        and (t0."id" < ?)
      )
    )
  )
order by
  t0."title" desc,
  t0."id" desc
limit
  ?;
-- Parameters: [ 'Mesh', 'Mesh', 'Mesh', 1n, 3 ]


-- # Keyset on a nullable column: first page
-- { booksConnection(first: 2, sort: [{ pages: ASC }]) { nodes { title } pageInfo { endCursor } } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title",
  case typeof(t0."pages")
    when 'integer' then 'i' || t0."pages"
    when 'text' then 't' || t0."pages"
    else t0."pages"
  end as "sg:position0",
  case typeof(t0."id")
    when 'integer' then 'i' || t0."id"
    when 'text' then 't' || t0."id"
    else t0."id"
  end as "sg:position1"
from
  "books" t0
order by
  t0."pages" nulls last,
  t0."id"
limit
  ?;
-- Parameters: [ 3 ]


-- # Keyset on a nullable column: backward
-- { booksConnection(last: 2, before: $cursor, sort: [{ pages: ASC }]) { nodes { title } } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title",
  case typeof(t0."pages")
    when 'integer' then 'i' || t0."pages"
    when 'text' then 't' || t0."pages"
    else t0."pages"
  end as "sg:position0",
  case typeof(t0."id")
    when 'integer' then 'i' || t0."id"
    when 'text' then 't' || t0."id"
    else t0."id"
  end as "sg:position1"
from
  "books" t0
where
  (
    t0."pages" <= ?
    and (
      t0."pages" < ?
      or (
        t0."pages" = ?
        and (t0."id" < ?)
      )
    )
  )
order by
  t0."pages" desc nulls first,
  t0."id" desc
limit
  ?;
-- Parameters: [ 120n, 120n, 120n, 1n, 3 ]


-- # Keyset on a nullable column: forward
-- { booksConnection(first: 2, after: $cursor, sort: [{ pages: ASC }]) { nodes { title } pageInfo { endCursor } } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title",
  case typeof(t0."pages")
    when 'integer' then 'i' || t0."pages"
    when 'text' then 't' || t0."pages"
    else t0."pages"
  end as "sg:position0",
  case typeof(t0."id")
    when 'integer' then 'i' || t0."id"
    when 'text' then 't' || t0."id"
    else t0."id"
  end as "sg:position1"
from
  "books" t0
where
  (
    t0."pages" > ?
    or t0."pages" is null
    or (
      t0."pages" = ?
      and (t0."id" > ?)
    )
  )
order by
  t0."pages" nulls last,
  t0."id"
limit
  ?;
-- Parameters: [ 120n, 120n, 1n, 3 ]


-- # Keyset on a nullable column: backward from null
-- { booksConnection(last: 2, before: $cursor, sort: [{ pages: ASC }]) { nodes { title } } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title",
  case typeof(t0."pages")
    when 'integer' then 'i' || t0."pages"
    when 'text' then 't' || t0."pages"
    else t0."pages"
  end as "sg:position0",
  case typeof(t0."id")
    when 'integer' then 'i' || t0."id"
    when 'text' then 't' || t0."id"
    else t0."id"
  end as "sg:position1"
from
  "books" t0
where
  (
    t0."pages" is not null
    or (
      t0."pages" is null
      and (t0."id" < ?)
    )
  )
order by
  t0."pages" desc nulls first,
  t0."id" desc
limit
  ?;
-- Parameters: [ 3n, 3 ]


-- # Keyset on a timestamp, descending: first page
-- { booksConnection(first: 2, sort: [{ addedAt: DESC }]) { nodes { title } pageInfo { endCursor } } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title",
  case typeof(
      strftime(
        '%Y-%m-%d %H:%M:%f',
        iif(
          typeof(t0."added_at") = 'text'
          or (
            typeof(t0."added_at") = 'real'
            and t0."added_at" < 5373484.5
          ),
          t0."added_at",
          2440587.5 + t0."added_at" / iif(abs(t0."added_at") < 100000000000, 86400.0, 86400000.0)
        )
      )
    )
    when 'integer' then 'i' || strftime(
      '%Y-%m-%d %H:%M:%f',
      iif(
        typeof(t0."added_at") = 'text'
        or (
          typeof(t0."added_at") = 'real'
          and t0."added_at" < 5373484.5
        ),
        t0."added_at",
        2440587.5 + t0."added_at" / iif(abs(t0."added_at") < 100000000000, 86400.0, 86400000.0)
      )
    )
    when 'text' then 't' || strftime(
      '%Y-%m-%d %H:%M:%f',
      iif(
        typeof(t0."added_at") = 'text'
        or (
          typeof(t0."added_at") = 'real'
          and t0."added_at" < 5373484.5
        ),
        t0."added_at",
        2440587.5 + t0."added_at" / iif(abs(t0."added_at") < 100000000000, 86400.0, 86400000.0)
      )
    )
    else strftime(
      '%Y-%m-%d %H:%M:%f',
      iif(
        typeof(t0."added_at") = 'text'
        or (
          typeof(t0."added_at") = 'real'
          and t0."added_at" < 5373484.5
        ),
        t0."added_at",
        2440587.5 + t0."added_at" / iif(abs(t0."added_at") < 100000000000, 86400.0, 86400000.0)
      )
    )
  end as "sg:position0",
  case typeof(t0."id")
    when 'integer' then 'i' || t0."id"
    when 'text' then 't' || t0."id"
    else t0."id"
  end as "sg:position1"
from
  "books" t0
order by
  strftime(
    '%Y-%m-%d %H:%M:%f',
    iif(
      typeof(t0."added_at") = 'text'
      or (
        typeof(t0."added_at") = 'real'
        and t0."added_at" < 5373484.5
      ),
      t0."added_at",
      2440587.5 + t0."added_at" / iif(abs(t0."added_at") < 100000000000, 86400.0, 86400000.0)
    )
  ) desc nulls first,
  t0."id"
limit
  ?;
-- Parameters: [ 3 ]


-- # Keyset on a timestamp, descending: forward
-- { booksConnection(first: 2, after: $cursor, sort: [{ addedAt: DESC }]) { nodes { title } } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title",
  case typeof(
      strftime(
        '%Y-%m-%d %H:%M:%f',
        iif(
          typeof(t0."added_at") = 'text'
          or (
            typeof(t0."added_at") = 'real'
            and t0."added_at" < 5373484.5
          ),
          t0."added_at",
          2440587.5 + t0."added_at" / iif(abs(t0."added_at") < 100000000000, 86400.0, 86400000.0)
        )
      )
    )
    when 'integer' then 'i' || strftime(
      '%Y-%m-%d %H:%M:%f',
      iif(
        typeof(t0."added_at") = 'text'
        or (
          typeof(t0."added_at") = 'real'
          and t0."added_at" < 5373484.5
        ),
        t0."added_at",
        2440587.5 + t0."added_at" / iif(abs(t0."added_at") < 100000000000, 86400.0, 86400000.0)
      )
    )
    when 'text' then 't' || strftime(
      '%Y-%m-%d %H:%M:%f',
      iif(
        typeof(t0."added_at") = 'text'
        or (
          typeof(t0."added_at") = 'real'
          and t0."added_at" < 5373484.5
        ),
        t0."added_at",
        2440587.5 + t0."added_at" / iif(abs(t0."added_at") < 100000000000, 86400.0, 86400000.0)
      )
    )
    else strftime(
      '%Y-%m-%d %H:%M:%f',
      iif(
        typeof(t0."added_at") = 'text'
        or (
          typeof(t0."added_at") = 'real'
          and t0."added_at" < 5373484.5
        ),
        t0."added_at",
        2440587.5 + t0."added_at" / iif(abs(t0."added_at") < 100000000000, 86400.0, 86400000.0)
      )
    )
  end as "sg:position0",
  case typeof(t0."id")
    when 'integer' then 'i' || t0."id"
    when 'text' then 't' || t0."id"
    else t0."id"
  end as "sg:position1"
from
  "books" t0
where
  (
    strftime(
      '%Y-%m-%d %H:%M:%f',
      iif(
        typeof(t0."added_at") = 'text'
        or (
          typeof(t0."added_at") = 'real'
          and t0."added_at" < 5373484.5
        ),
        t0."added_at",
        2440587.5 + t0."added_at" / iif(abs(t0."added_at") < 100000000000, 86400.0, 86400000.0)
      )
    ) < ?
    or (
      strftime(
        '%Y-%m-%d %H:%M:%f',
        iif(
          typeof(t0."added_at") = 'text'
          or (
            typeof(t0."added_at") = 'real'
            and t0."added_at" < 5373484.5
          ),
          t0."added_at",
          2440587.5 + t0."added_at" / iif(abs(t0."added_at") < 100000000000, 86400.0, 86400000.0)
        )
      ) = ?
      and (t0."id" > ?)
    )
  )
order by
  strftime(
    '%Y-%m-%d %H:%M:%f',
    iif(
      typeof(t0."added_at") = 'text'
      or (
        typeof(t0."added_at") = 'real'
        and t0."added_at" < 5373484.5
      ),
      t0."added_at",
      2440587.5 + t0."added_at" / iif(abs(t0."added_at") < 100000000000, 86400.0, 86400000.0)
    )
  ) desc nulls first,
  t0."id"
limit
  ?;
-- Parameters: [ '2024-03-11 09:00:00.000', '2024-03-11 09:00:00.000', 2n, 3 ]


-- # Sort on a decimal and a bigint
-- { books(sort: [{ price: DESC }, { serial: ASC }]) { title } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title"
from
  "books" t0
order by
  cast(t0."price" as numeric) desc nulls first,
  t0."serial" nulls last,
  t0."id"
limit
  ?;
-- Parameters: [ 100 ]


-- # Count
-- { booksConnection(filter: { pages: { gt: 100 } }) { totalCount } }

select
  count(*) as "sg:count"
from
  "books" t0
where
  t0."pages" > ?;
-- Parameters: [ 100n ]


-- # Count for each parent
-- { authors { booksConnection { totalCount nodes { title } } } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits"
from
  "authors" t0
order by
  t0."id"
limit
  ?;
-- Parameters: [ 100 ]

select
  *
from
  (
    select
      t0."id",
      case
        when length(t0."id") > 15 then cast(t0."id" as text)
      end as "id:digits",
      t0."author_id",
      case
        when length(t0."author_id") > 15 then cast(t0."author_id" as text)
      end as "c1e579po029bqfp:digits",
      t0."title",
      case typeof(t0."id")
        when 'integer' then 'i' || t0."id"
        when 'text' then 't' || t0."id"
        else t0."id"
      end as "sg:position0",
      row_number() over (
        partition by
          t0."author_id"
        order by
          t0."id"
      ) as "sg:row"
    from
      "books" t0
    where
      t0."author_id" in (?, ?)
  ) numbered
where
  (
    "sg:row" > ?
    and "sg:row" <= ?
  )
order by
  "sg:row"
limit
  ?;
-- Parameters: [ 1n, 2n, 0, 101, 250001 ]

select
  t0."author_id" as "sgKey0",
  case
    when length(t0."author_id") > 15 then cast(t0."author_id" as text)
  end as "sgKey0:digits",
  count(*) as "sg:count"
from
  "books" t0
where
  t0."author_id" in (?, ?)
group by
  1,
  2;
-- Parameters: [ 1n, 2n ]


-- # Equality operators
-- { books(filter: { inPrint: { eq: true }, pages: { ne: 1, in: [80, 120], notIn: [2, 3] } }) { title } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title"
from
  "books" t0
where
  (
    not (t0."pages" in (?))
    and t0."pages" in (?, ?)
    and not (t0."pages" in (?, ?))
    and (
      case t0."in_print"
        when 't' then 1
        when 'f' then 0
        else t0."in_print"
      end
    ) in (?)
  )
order by
  t0."id"
limit
  ?;
-- Parameters: [ 1n, 80n, 120n, 2n, 3n, 1n, 100 ]


-- # Range operators
-- { books(filter: { pages: { gt: 1, gte: 2, lt: 300, lte: 200 } }) { title } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title"
from
  "books" t0
where
  (
    t0."pages" > ?
    and t0."pages" >= ?
    and t0."pages" < ?
    and t0."pages" <= ?
  )
order by
  t0."id"
limit
  ?;
-- Parameters: [ 1n, 2n, 300n, 200n, 100 ]


-- # Text operators
-- { books(filter: { title: { contains: "5%_", startsWith: "Me", endsWith: "sh" } }) { title } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title"
from
  "books" t0
where
  (
    instr(lower(t0."title"), ?) > 0
    and instr(lower(t0."title"), ?) = 1
    and substr(lower(t0."title"), - length(?)) = ?
  )
order by
  t0."id"
limit
  ?;
-- Parameters: [ '5%_', 'me', 'sh', 'sh', 100 ]


-- # or, not and isNull
-- { books(filter: { or: [{ pages: { isNull: true } }, { not: { title: { in: ["Ink", "Mesh"] } } }] }) { title } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title"
from
  "books" t0
where
  (
    t0."pages" is null
    or not (t0."title" in (?, ?))
  )
order by
  t0."id"
limit
  ?;
-- Parameters: [ 'Ink', 'Mesh', 100 ]


-- # Filter on a decimal and a bigint
-- { books(filter: { price: { gte: "9.75" }, serial: { eq: "9007199254740993" } }) { title } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title"
from
  "books" t0
where
  (
    cast(t0."price" as numeric) >= cast(? as numeric)
    and t0."serial" in (?)
  )
order by
  t0."id"
limit
  ?;
-- Parameters: [ '9.75', 9007199254740993n, 100 ]


-- # Filter on a timestamp and a date
-- { books(filter: { addedAt: { eq: "2024-03-10T09:00:00.250Z" }, printedOn: { lt: "2002-01-01" } }) { title } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title"
from
  "books" t0
where
  (
    strftime(
      '%Y-%m-%d %H:%M:%f',
      iif(
        t0."added_at" glob '*:??.[0-9][0-9][0-9][0-9]*',
        substr(t0."added_at", 1, instr(t0."added_at", '.') + 3) || ltrim(substr(t0."added_at", instr(t0."added_at", '.') + 3 + 1), '0123456789'),
        iif(
          typeof(t0."added_at") = 'text'
          or (
            typeof(t0."added_at") = 'real'
            and t0."added_at" < 5373484.5
          ),
          t0."added_at",
          2440587.5 + t0."added_at" / iif(abs(t0."added_at") < 100000000000, 86400.0, 86400000.0)
        )
      )
    ) in (?)
    and date(
      iif(
        typeof(t0."printed_on") = 'text'
        or (
          typeof(t0."printed_on") = 'real'
          and t0."printed_on" < 5373484.5
        ),
        t0."printed_on",
        2440587.5 + t0."printed_on" / iif(abs(t0."printed_on") < 100000000000, 86400.0, 86400000.0)
      )
    ) < ?
  )
order by
  t0."id"
limit
  ?;
-- Parameters: [ '2024-03-10 09:00:00.250', '2002-01-01', 100 ]


-- # Filter through belongsTo
-- { books(filter: { author: { name: { eq: "Mina" } } }) { title } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title"
from
  "books" t0
  join "authors" t1 on t1."id" = t0."author_id"
where
  t1."full_name" in (?)
order by
  t0."id"
limit
  ?;
-- Parameters: [ 'Mina', 100 ]


-- # Filter through hasMany
-- { authors(filter: { books: { pages: { gt: 100 } } }) { name } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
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
        and t1."pages" > ?
      )
  )
order by
  t0."id"
limit
  ?;
-- Parameters: [ 100n, 100 ]


-- # Filter through many-to-many
-- { books(filter: { tags: { name: { eq: "craft" } } }) { title } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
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
        and t1."name" in (?)
      )
  )
order by
  t0."id"
limit
  ?;
-- Parameters: [ 'craft', 100 ]


-- # Sort through belongsTo
-- { books(sort: [{ author: { name: DESC } }]) { title } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."title"
from
  "books" t0
  left join "authors" t1 on t1."id" = t0."author_id"
order by
  t1."full_name" desc nulls first,
  t0."id"
limit
  ?;
-- Parameters: [ 100 ]


-- # Batch of belongsTo
-- { books { author { name } } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."author_id",
  case
    when length(t0."author_id") > 15 then cast(t0."author_id" as text)
  end as "c1e579po029bqfp:digits"
from
  "books" t0
order by
  t0."id"
limit
  ?;
-- Parameters: [ 100 ]

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."full_name"
from
  "authors" t0
where
  t0."id" in (?, ?)
limit
  ?;
-- Parameters: [ 1n, 2n, 249998 ]


-- # Batch of hasOne
-- { authors { longestBook { title } } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits"
from
  "authors" t0
order by
  t0."id"
limit
  ?;
-- Parameters: [ 100 ]

select
  *
from
  (
    select
      t0."id",
      case
        when length(t0."id") > 15 then cast(t0."id" as text)
      end as "id:digits",
      t0."author_id",
      case
        when length(t0."author_id") > 15 then cast(t0."author_id" as text)
      end as "c1e579po029bqfp:digits",
      t0."title",
      row_number() over (
        partition by
          t0."author_id"
        order by
          t0."pages" desc nulls first,
          t0."id"
      ) as "sg:row"
    from
      "books" t0
    where
      t0."author_id" in (?, ?)
  ) numbered
where
  (
    "sg:row" > ?
    and "sg:row" <= ?
  )
order by
  "sg:row"
limit
  ?;
-- Parameters: [ 1n, 2n, 0, 1, 249999 ]


-- # Batch of hasMany
-- { authors { books { title } } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits"
from
  "authors" t0
order by
  t0."id"
limit
  ?;
-- Parameters: [ 100 ]

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."author_id",
  case
    when length(t0."author_id") > 15 then cast(t0."author_id" as text)
  end as "c1e579po029bqfp:digits",
  t0."title"
from
  "books" t0
where
  t0."author_id" in (?, ?)
order by
  t0."id"
limit
  ?;
-- Parameters: [ 1n, 2n, 249999 ]


-- # Batch of many-to-many
-- { books { tags { name } } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits"
from
  "books" t0
order by
  t0."id"
limit
  ?;
-- Parameters: [ 100 ]

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."name",
  t1."book_id" as "sgKey0",
  case
    when length(t1."book_id") > 15 then cast(t1."book_id" as text)
  end as "sgKey0:digits"
from
  "tags" t0
  join "book_tags" t1 on t1."tag_id" = t0."id"
where
  t1."book_id" in (?, ?, ?)
order by
  t1."tag_id",
  t0."id"
limit
  ?;
-- Parameters: [ 1n, 2n, 3n, 249998 ]


-- # Page of hasMany for each parent
-- { authors { books(limit: 1, offset: 1, sort: [{ title: ASC }]) { title } } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits"
from
  "authors" t0
order by
  t0."id"
limit
  ?;
-- Parameters: [ 100 ]

select
  *
from
  (
    select
      t0."id",
      case
        when length(t0."id") > 15 then cast(t0."id" as text)
      end as "id:digits",
      t0."author_id",
      case
        when length(t0."author_id") > 15 then cast(t0."author_id" as text)
      end as "c1e579po029bqfp:digits",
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
      t0."author_id" in (?, ?)
  ) numbered
where
  (
    "sg:row" > ?
    and "sg:row" <= ?
  )
order by
  "sg:row"
limit
  ?;
-- Parameters: [ 1n, 2n, 1, 2, 249999 ]


-- # Page of many-to-many for each parent
-- { books { tags(limit: 1) { name } } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits"
from
  "books" t0
order by
  t0."id"
limit
  ?;
-- Parameters: [ 100 ]

select
  *
from
  (
    select
      *
    from
      (
        select
          t0."id",
          case
            when length(t0."id") > 15 then cast(t0."id" as text)
          end as "id:digits",
          t0."name",
          t1."book_id" as "sgKey0",
          case
            when length(t1."book_id") > 15 then cast(t1."book_id" as text)
          end as "sgKey0:digits",
          t1."tag_id" as "sg:order0",
          t0."id" as "sg:order1"
        from
          "tags" t0
          join "book_tags" t1 on t1."tag_id" = t0."id"
        where
          t1."book_id" in (?)
        order by
          t1."tag_id",
          t0."id"
        limit
          ?
      )
    union all
    select
      *
    from
      (
        select
          t0."id",
          case
            when length(t0."id") > 15 then cast(t0."id" as text)
          end as "id:digits",
          t0."name",
          t1."book_id" as "sgKey0",
          case
            when length(t1."book_id") > 15 then cast(t1."book_id" as text)
          end as "sgKey0:digits",
          t1."tag_id" as "sg:order0",
          t0."id" as "sg:order1"
        from
          "tags" t0
          join "book_tags" t1 on t1."tag_id" = t0."id"
        where
          t1."book_id" in (?)
        order by
          t1."tag_id",
          t0."id"
        limit
          ?
      )
    union all
    select
      *
    from
      (
        select
          t0."id",
          case
            when length(t0."id") > 15 then cast(t0."id" as text)
          end as "id:digits",
          t0."name",
          t1."book_id" as "sgKey0",
          case
            when length(t1."book_id") > 15 then cast(t1."book_id" as text)
          end as "sgKey0:digits",
          t1."tag_id" as "sg:order0",
          t0."id" as "sg:order1"
        from
          "tags" t0
          join "book_tags" t1 on t1."tag_id" = t0."id"
        where
          t1."book_id" in (?)
        order by
          t1."tag_id",
          t0."id"
        limit
          ?
      )
  ) pages
order by
  "sg:order0",
  "sg:order1"
limit
  ?;
-- Parameters: [ 1n, 1, 2n, 1, 3n, 1, 249998 ]


-- # Composite key: find by id
-- { copy(id: "1,east") { branch } }

select
  t0."book_id",
  case
    when length(t0."book_id") > 15 then cast(t0."book_id" as text)
  end as "c0b7a7rm0trke5q:digits",
  t0."branch"
from
  "copies" t0
where
  (
    t0."book_id" in (?)
    and t0."branch" in (?)
  )
limit
  ?;
-- Parameters: [ 1n, 'east', 250001 ]


-- # Composite key: first page
-- { copiesConnection(first: 1) { nodes { branch } pageInfo { endCursor } } }

select
  t0."book_id",
  case
    when length(t0."book_id") > 15 then cast(t0."book_id" as text)
  end as "c0b7a7rm0trke5q:digits",
  t0."branch",
  case typeof(t0."book_id")
    when 'integer' then 'i' || t0."book_id"
    when 'text' then 't' || t0."book_id"
    else t0."book_id"
  end as "sg:position0",
  case typeof(t0."branch")
    when 'integer' then 'i' || t0."branch"
    when 'text' then 't' || t0."branch"
    else t0."branch"
  end as "sg:position1"
from
  "copies" t0
order by
  t0."book_id",
  t0."branch"
limit
  ?;
-- Parameters: [ 2 ]


-- # Composite key: forward
-- { copiesConnection(first: 1, after: $cursor) { nodes { branch } } }

select
  *
from
  (
    select
      *
    from
      (
        select
          t0."book_id",
          case
            when length(t0."book_id") > 15 then cast(t0."book_id" as text)
          end as "c0b7a7rm0trke5q:digits",
          t0."branch",
          case typeof(t0."book_id")
            when 'integer' then 'i' || t0."book_id"
            when 'text' then 't' || t0."book_id"
            else t0."book_id"
          end as "sg:position0",
          case typeof(t0."branch")
            when 'integer' then 'i' || t0."branch"
            when 'text' then 't' || t0."branch"
            else t0."branch"
          end as "sg:position1",
          t0."book_id" as "sg:order0",
          t0."branch" as "sg:order1"
        from
          "copies" t0
        where
          (
            t0."book_id" = ?
            and (t0."branch" > ?)
          )
        order by
          t0."branch"
        limit
          ?
      )
    union all
    select
      *
    from
      (
        select
          t0."book_id",
          case
            when length(t0."book_id") > 15 then cast(t0."book_id" as text)
          end as "c0b7a7rm0trke5q:digits",
          t0."branch",
          case typeof(t0."book_id")
            when 'integer' then 'i' || t0."book_id"
            when 'text' then 't' || t0."book_id"
            else t0."book_id"
          end as "sg:position0",
          case typeof(t0."branch")
            when 'integer' then 'i' || t0."branch"
            when 'text' then 't' || t0."branch"
            else t0."branch"
          end as "sg:position1",
          t0."book_id" as "sg:order0",
          t0."branch" as "sg:order1"
        from
          "copies" t0
        where
          (t0."book_id" > ?)
        order by
          t0."book_id",
          t0."branch"
        limit
          ?
      )
  ) ranges
order by
  "sg:order0",
  "sg:order1"
limit
  ?;
-- Parameters: [ 1n, 'east', 2, 1n, 2, 2 ]


-- # Composite key: batch of belongsTo
-- { loans { copy { branch } } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."book_id",
  case
    when length(t0."book_id") > 15 then cast(t0."book_id" as text)
  end as "c0b7a7rm0trke5q:digits",
  t0."branch"
from
  "loans" t0
order by
  t0."id"
limit
  ?;
-- Parameters: [ 100 ]

select
  t0."book_id",
  case
    when length(t0."book_id") > 15 then cast(t0."book_id" as text)
  end as "c0b7a7rm0trke5q:digits",
  t0."branch"
from
  "copies" t0
where
  (
    (
      t0."book_id" in (?)
      and t0."branch" in (?)
    )
    or (
      t0."book_id" in (?)
      and t0."branch" in (?)
    )
  )
limit
  ?;
-- Parameters: [ 1n, 'east', 2n, 'east', 249999 ]


-- # Composite key: batch of hasMany
-- { copies { loans { id } } }

select
  t0."book_id",
  case
    when length(t0."book_id") > 15 then cast(t0."book_id" as text)
  end as "c0b7a7rm0trke5q:digits",
  t0."branch"
from
  "copies" t0
order by
  t0."book_id",
  t0."branch"
limit
  ?;
-- Parameters: [ 100 ]

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."book_id",
  case
    when length(t0."book_id") > 15 then cast(t0."book_id" as text)
  end as "c0b7a7rm0trke5q:digits",
  t0."branch"
from
  "loans" t0
where
  (
    (
      t0."book_id" in (?)
      and t0."branch" in (?)
    )
    or (
      t0."book_id" in (?)
      and t0."branch" in (?)
    )
    or (
      t0."book_id" in (?)
      and t0."branch" in (?)
    )
  )
order by
  t0."id"
limit
  ?;
-- Parameters: [ 1n, 'east', 1n, 'west', 2n, 'east', 249998 ]


-- # Row rule: find by id
-- { review(id: 1) { stars } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."stars"
from
  "reviews" t0
where
  (
    t0."id" in (?)
    and (
      (
        case t0."published"
          when 't' then 1
          when 'f' then 0
          else t0."published"
        end
      ) in (?)
      or t0."reader_id" in (?)
    )
  )
limit
  ?;
-- Parameters: [ 1n, 1n, 7n, 250001 ]


-- # Row rule: list and count
-- { reviewsConnection { totalCount nodes { stars } } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."stars",
  case typeof(t0."id")
    when 'integer' then 'i' || t0."id"
    when 'text' then 't' || t0."id"
    else t0."id"
  end as "sg:position0"
from
  "reviews" t0
where
  (
    (
      case t0."published"
        when 't' then 1
        when 'f' then 0
        else t0."published"
      end
    ) in (?)
    or t0."reader_id" in (?)
  )
order by
  t0."id"
limit
  ?;
-- Parameters: [ 1n, 7n, 101 ]

select
  count(*) as "sg:count"
from
  "reviews" t0
where
  (
    (
      case t0."published"
        when 't' then 1
        when 'f' then 0
        else t0."published"
      end
    ) in (?)
    or t0."reader_id" in (?)
  );
-- Parameters: [ 1n, 7n ]


-- # Row rule: batch
-- { books { reviews { stars } } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits"
from
  "books" t0
order by
  t0."id"
limit
  ?;
-- Parameters: [ 100 ]

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  t0."book_id",
  case
    when length(t0."book_id") > 15 then cast(t0."book_id" as text)
  end as "c0b7a7rm0trke5q:digits",
  t0."stars"
from
  "reviews" t0
where
  (
    t0."book_id" in (?, ?, ?)
    and (
      (
        case t0."published"
          when 't' then 1
          when 'f' then 0
          else t0."published"
        end
      ) in (?)
      or t0."reader_id" in (?)
    )
  )
order by
  t0."id"
limit
  ?;
-- Parameters: [ 1n, 2n, 3n, 1n, 7n, 249998 ]


-- # Row rule: filter through an association
-- { books(filter: { reviews: { stars: { gte: 4 } } }) { title } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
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
          (
            case t1."published"
              when 't' then 1
              when 'f' then 0
              else t1."published"
            end
          ) in (?)
          or t1."reader_id" in (?)
        )
        and t1."stars" >= ?
      )
  )
order by
  t0."id"
limit
  ?;
-- Parameters: [ 1n, 7n, 4n, 100 ]


-- # Row rule: sort through an association
-- { renewals(sort: [{ book: { title: ASC } }]) { id } }

select
  t0."id",
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits"
from
  "loans" t0
  left join "books" t1 on (
    t1."id" = t0."book_id"
    and (
      case t1."in_print"
        when 't' then 1
        when 'f' then 0
        else t1."in_print"
      end
    ) in (?)
  )
order by
  t1."title" nulls last,
  t0."id"
limit
  ?;
-- Parameters: [ 1n, 100 ]


-- # Field under a condition
-- { author(id: 1) { email } }

select
  t0.*,
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits"
from
  "authors" t0
where
  t0."id" in (?)
limit
  ?;
-- Parameters: [ 1n, 250001 ]


-- # Create
-- POST /wishlists?include= {"name":"Gifts","budget":"20.50","dueAt":"2025-01-01T00:00:00Z","settings":{"shared":true},"author":1,"books":[1]}

begin immediate;

select
  t0.*,
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits"
from
  "authors" t0
where
  t0."id" in (?)
limit
  ?;
-- Parameters: [ 1n, 250001 ]

select
  t0.*,
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  case
    when length(t0."price") > 15 then cast(t0."price" as text)
  end as "price:digits",
  case
    when length(t0."serial") > 15 then cast(t0."serial" as text)
  end as "serial:digits",
  case
    when length(t0."author_id") > 15 then cast(t0."author_id" as text)
  end as "c1e579po029bqfp:digits"
from
  "books" t0
where
  t0."id" in (?)
limit
  ?;
-- Parameters: [ 1n, 250001 ]

insert into
  "wishlists" ("name", "budget", "due_at", "settings", "author_id", "reader_id", "lock_version")
values
  (?, ?, ?, ?, ?, ?, ?)
returning
  case typeof("id")
    when 'integer' then 'i' || "id"
    when 'text' then 't' || "id"
    else "id"
  end as "sg:position0";
-- Parameters: [ 'Gifts', '20.50', '2025-01-01 00:00:00', '{"shared":true}', 1n, 7n, 0n ]

select
  t0.*,
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  case
    when length(t0."budget") > 15 then cast(t0."budget" as text)
  end as "budget:digits",
  case
    when length(t0."author_id") > 15 then cast(t0."author_id" as text)
  end as "c1e579po029bqfp:digits"
from
  "wishlists" t0
where
  (
    t0."id" in (?)
    and t0."reader_id" in (?)
  )
limit
  ?;
-- Parameters: [ 1n, 7n, 250001 ]

select
  t0.*,
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  case
    when length(t0."price") > 15 then cast(t0."price" as text)
  end as "price:digits",
  case
    when length(t0."serial") > 15 then cast(t0."serial" as text)
  end as "serial:digits",
  case
    when length(t0."author_id") > 15 then cast(t0."author_id" as text)
  end as "c1e579po029bqfp:digits",
  t1."wishlist_id" as "sgKey0",
  case
    when length(t1."wishlist_id") > 15 then cast(t1."wishlist_id" as text)
  end as "sgKey0:digits"
from
  "books" t0
  join "wishlist_books" t1 on t1."book_id" = t0."id"
where
  t1."wishlist_id" in (?)
order by
  t1."book_id",
  t0."id"
limit
  ?;
-- Parameters: [ 1n, 250001 ]

insert into
  "wishlist_books" ("wishlist_id", "book_id")
values
  (?, ?);
-- Parameters: [ 1n, 1n ]

commit;


-- # Update with a version
-- PATCH /wishlists/1?include= If-Match: $etag {"name":"Presents"}

begin immediate;

select
  t0.*,
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  case
    when length(t0."budget") > 15 then cast(t0."budget" as text)
  end as "budget:digits",
  case
    when length(t0."author_id") > 15 then cast(t0."author_id" as text)
  end as "c1e579po029bqfp:digits"
from
  "wishlists" t0
where
  (
    t0."id" in (?)
    and t0."reader_id" in (?)
  )
limit
  ?;
-- Parameters: [ 1n, 7n, 250001 ]

update "wishlists"
set
  "name" = ?,
  "lock_version" = ?
where
  "wishlists"."id" in (?);
-- Parameters: [ 'Presents', 1n, 1n ]

select
  t0.*,
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  case
    when length(t0."budget") > 15 then cast(t0."budget" as text)
  end as "budget:digits",
  case
    when length(t0."author_id") > 15 then cast(t0."author_id" as text)
  end as "c1e579po029bqfp:digits"
from
  "wishlists" t0
where
  (
    t0."id" in (?)
    and t0."reader_id" in (?)
  )
limit
  ?;
-- Parameters: [ 1n, 7n, 250001 ]

commit;


-- # Add a link
-- POST /wishlists/1/relationships/books {"data":[{"type":"books","id":"2"}]}

begin immediate;

select
  t0.*,
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  case
    when length(t0."budget") > 15 then cast(t0."budget" as text)
  end as "budget:digits",
  case
    when length(t0."author_id") > 15 then cast(t0."author_id" as text)
  end as "c1e579po029bqfp:digits"
from
  "wishlists" t0
where
  (
    t0."id" in (?)
    and t0."reader_id" in (?)
  )
limit
  ?;
-- Parameters: [ 1n, 7n, 250001 ]

select
  t0.*,
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  case
    when length(t0."price") > 15 then cast(t0."price" as text)
  end as "price:digits",
  case
    when length(t0."serial") > 15 then cast(t0."serial" as text)
  end as "serial:digits",
  case
    when length(t0."author_id") > 15 then cast(t0."author_id" as text)
  end as "c1e579po029bqfp:digits"
from
  "books" t0
where
  t0."id" in (?)
limit
  ?;
-- Parameters: [ 2n, 250001 ]

update "wishlists"
set
  "lock_version" = ?
where
  "wishlists"."id" in (?);
-- Parameters: [ 2n, 1n ]

select
  t0.*,
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  case
    when length(t0."budget") > 15 then cast(t0."budget" as text)
  end as "budget:digits",
  case
    when length(t0."author_id") > 15 then cast(t0."author_id" as text)
  end as "c1e579po029bqfp:digits"
from
  "wishlists" t0
where
  (
    t0."id" in (?)
    and t0."reader_id" in (?)
  )
limit
  ?;
-- Parameters: [ 1n, 7n, 250001 ]

select
  t0.*,
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  case
    when length(t0."price") > 15 then cast(t0."price" as text)
  end as "price:digits",
  case
    when length(t0."serial") > 15 then cast(t0."serial" as text)
  end as "serial:digits",
  case
    when length(t0."author_id") > 15 then cast(t0."author_id" as text)
  end as "c1e579po029bqfp:digits",
  t1."wishlist_id" as "sgKey0",
  case
    when length(t1."wishlist_id") > 15 then cast(t1."wishlist_id" as text)
  end as "sgKey0:digits"
from
  "books" t0
  join "wishlist_books" t1 on t1."book_id" = t0."id"
where
  t1."wishlist_id" in (?)
order by
  t1."book_id",
  t0."id"
limit
  ?;
-- Parameters: [ 1n, 250001 ]

insert into
  "wishlist_books" ("wishlist_id", "book_id")
values
  (?, ?);
-- Parameters: [ 1n, 2n ]

commit;


-- # Replace links
-- PATCH /wishlists/1/relationships/books {"data":[{"type":"books","id":"2"},{"type":"books","id":"3"}]}

begin immediate;

select
  t0.*,
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  case
    when length(t0."budget") > 15 then cast(t0."budget" as text)
  end as "budget:digits",
  case
    when length(t0."author_id") > 15 then cast(t0."author_id" as text)
  end as "c1e579po029bqfp:digits"
from
  "wishlists" t0
where
  (
    t0."id" in (?)
    and t0."reader_id" in (?)
  )
limit
  ?;
-- Parameters: [ 1n, 7n, 250001 ]

select
  t0.*,
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  case
    when length(t0."price") > 15 then cast(t0."price" as text)
  end as "price:digits",
  case
    when length(t0."serial") > 15 then cast(t0."serial" as text)
  end as "serial:digits",
  case
    when length(t0."author_id") > 15 then cast(t0."author_id" as text)
  end as "c1e579po029bqfp:digits"
from
  "books" t0
where
  t0."id" in (?, ?)
limit
  ?;
-- Parameters: [ 2n, 3n, 250001 ]

update "wishlists"
set
  "lock_version" = ?
where
  "wishlists"."id" in (?);
-- Parameters: [ 3n, 1n ]

select
  t0.*,
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  case
    when length(t0."budget") > 15 then cast(t0."budget" as text)
  end as "budget:digits",
  case
    when length(t0."author_id") > 15 then cast(t0."author_id" as text)
  end as "c1e579po029bqfp:digits"
from
  "wishlists" t0
where
  (
    t0."id" in (?)
    and t0."reader_id" in (?)
  )
limit
  ?;
-- Parameters: [ 1n, 7n, 250001 ]

select
  t0.*,
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  case
    when length(t0."price") > 15 then cast(t0."price" as text)
  end as "price:digits",
  case
    when length(t0."serial") > 15 then cast(t0."serial" as text)
  end as "serial:digits",
  case
    when length(t0."author_id") > 15 then cast(t0."author_id" as text)
  end as "c1e579po029bqfp:digits",
  t1."wishlist_id" as "sgKey0",
  case
    when length(t1."wishlist_id") > 15 then cast(t1."wishlist_id" as text)
  end as "sgKey0:digits"
from
  "books" t0
  join "wishlist_books" t1 on t1."book_id" = t0."id"
where
  t1."wishlist_id" in (?)
order by
  t1."book_id",
  t0."id"
limit
  ?;
-- Parameters: [ 1n, 250001 ]

delete from "wishlist_books"
where
  (
    "wishlist_books"."wishlist_id" in (?)
    and "wishlist_books"."book_id" in (?)
  );
-- Parameters: [ 1n, 1n ]

insert into
  "wishlist_books" ("wishlist_id", "book_id")
values
  (?, ?);
-- Parameters: [ 1n, 3n ]

commit;


-- # Remove a link
-- DELETE /wishlists/1/relationships/books {"data":[{"type":"books","id":"2"}]}

begin immediate;

select
  t0.*,
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  case
    when length(t0."budget") > 15 then cast(t0."budget" as text)
  end as "budget:digits",
  case
    when length(t0."author_id") > 15 then cast(t0."author_id" as text)
  end as "c1e579po029bqfp:digits"
from
  "wishlists" t0
where
  (
    t0."id" in (?)
    and t0."reader_id" in (?)
  )
limit
  ?;
-- Parameters: [ 1n, 7n, 250001 ]

select
  t0.*,
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  case
    when length(t0."price") > 15 then cast(t0."price" as text)
  end as "price:digits",
  case
    when length(t0."serial") > 15 then cast(t0."serial" as text)
  end as "serial:digits",
  case
    when length(t0."author_id") > 15 then cast(t0."author_id" as text)
  end as "c1e579po029bqfp:digits"
from
  "books" t0
where
  t0."id" in (?)
limit
  ?;
-- Parameters: [ 2n, 250001 ]

update "wishlists"
set
  "lock_version" = ?
where
  "wishlists"."id" in (?);
-- Parameters: [ 4n, 1n ]

select
  t0.*,
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  case
    when length(t0."budget") > 15 then cast(t0."budget" as text)
  end as "budget:digits",
  case
    when length(t0."author_id") > 15 then cast(t0."author_id" as text)
  end as "c1e579po029bqfp:digits"
from
  "wishlists" t0
where
  (
    t0."id" in (?)
    and t0."reader_id" in (?)
  )
limit
  ?;
-- Parameters: [ 1n, 7n, 250001 ]

select
  t0.*,
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  case
    when length(t0."price") > 15 then cast(t0."price" as text)
  end as "price:digits",
  case
    when length(t0."serial") > 15 then cast(t0."serial" as text)
  end as "serial:digits",
  case
    when length(t0."author_id") > 15 then cast(t0."author_id" as text)
  end as "c1e579po029bqfp:digits",
  t1."wishlist_id" as "sgKey0",
  case
    when length(t1."wishlist_id") > 15 then cast(t1."wishlist_id" as text)
  end as "sgKey0:digits"
from
  "books" t0
  join "wishlist_books" t1 on t1."book_id" = t0."id"
where
  t1."wishlist_id" in (?)
order by
  t1."book_id",
  t0."id"
limit
  ?;
-- Parameters: [ 1n, 250001 ]

delete from "wishlist_books"
where
  (
    "wishlist_books"."wishlist_id" in (?)
    and "wishlist_books"."book_id" in (?)
  );
-- Parameters: [ 1n, 2n ]

commit;


-- # Delete
-- DELETE /wishlists/1

begin immediate;

select
  t0.*,
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  case
    when length(t0."budget") > 15 then cast(t0."budget" as text)
  end as "budget:digits",
  case
    when length(t0."author_id") > 15 then cast(t0."author_id" as text)
  end as "c1e579po029bqfp:digits"
from
  "wishlists" t0
where
  (
    t0."id" in (?)
    and t0."reader_id" in (?)
  )
limit
  ?;
-- Parameters: [ 1n, 7n, 250001 ]

delete from "wishlists"
where
  "wishlists"."id" in (?);
-- Parameters: [ 1n ]

select
  t0.*,
  case
    when length(t0."id") > 15 then cast(t0."id" as text)
  end as "id:digits",
  case
    when length(t0."budget") > 15 then cast(t0."budget" as text)
  end as "budget:digits",
  case
    when length(t0."author_id") > 15 then cast(t0."author_id" as text)
  end as "c1e579po029bqfp:digits"
from
  "wishlists" t0
where
  t0."id" in (?)
limit
  ?;
-- Parameters: [ 1n, 1 ]

commit;
