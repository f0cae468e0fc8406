/**
 * Each is a GraphQL query, or a method, a path and perhaps a body. They run in this order, on one gateway.
 * `$cursor` is the `endCursor` of the last page that had one, and `$etag` is the last `ETag`.
 */
export const REQUESTS: Record<string, string> = {
  "Find by id": "{ book(id: 1) { id title } }",
  "Find by id, once the id's column type is known": "{ book(id: 2) { id title } }",
  "Find several by id": "{ a: book(id: 1) { title } b: book(id: 2) { title } }",
  List: "{ books { title } }",
  "Column types": "{ book(id: 1) { inPrint price serial addedAt printedOn details } }",
  "Mapped column name": '{ authors(filter: { name: { eq: "Mina" } }, sort: [{ name: ASC }]) { name } }',
  "Table in a named schema": "{ branches { name } }",

  "Page by offset": "{ books(limit: 1, offset: 1) { title } }",
  "Page by number, with a total":
    "GET /books?page[number]=2&page[size]=1&page[total]=true&fields=title&include=",
  "Last page": "{ booksConnection(last: 2) { nodes { title } } }",
  "Keyset on text: first page":
    "{ booksConnection(first: 2, sort: [{ title: ASC }]) { nodes { title } pageInfo { endCursor } } }",
  "Keyset on text: forward":
    "{ booksConnection(first: 2, after: $cursor, sort: [{ title: ASC }]) { nodes { title } } }",
  "Keyset on text: backward":
    "{ booksConnection(last: 2, before: $cursor, sort: [{ title: ASC }]) { nodes { title } } }",
  "Keyset on a nullable column: first page":
    "{ booksConnection(first: 2, sort: [{ pages: ASC }]) { nodes { title } pageInfo { endCursor } } }",
  "Keyset on a nullable column: backward":
    "{ booksConnection(last: 2, before: $cursor, sort: [{ pages: ASC }]) { nodes { title } } }",
  "Keyset on a nullable column: forward":
    "{ booksConnection(first: 2, after: $cursor, sort: [{ pages: ASC }]) { nodes { title } pageInfo { endCursor } } }",
  "Keyset on a nullable column: backward from null":
    "{ booksConnection(last: 2, before: $cursor, sort: [{ pages: ASC }]) { nodes { title } } }",
  "Keyset on a timestamp, descending: first page":
    "{ booksConnection(first: 2, sort: [{ addedAt: DESC }]) { nodes { title } pageInfo { endCursor } } }",
  "Keyset on a timestamp, descending: forward":
    "{ booksConnection(first: 2, after: $cursor, sort: [{ addedAt: DESC }]) { nodes { title } } }",
  "Sort on a decimal and a bigint": "{ books(sort: [{ price: DESC }, { serial: ASC }]) { title } }",

  Count: "{ booksConnection(filter: { pages: { gt: 100 } }) { totalCount } }",
  "Count for each parent": "{ authors { booksConnection { totalCount nodes { title } } } }",

  "Equality operators":
    "{ books(filter: { inPrint: { eq: true }, pages: { ne: 1, in: [80, 120], notIn: [2, 3] } }) { title } }",
  "Range operators": "{ books(filter: { pages: { gt: 1, gte: 2, lt: 300, lte: 200 } }) { title } }",
  "Text operators":
    '{ books(filter: { title: { contains: "5%_", startsWith: "Me", endsWith: "sh" } }) { title } }',
  "or, not and isNull":
    '{ books(filter: { or: [{ pages: { isNull: true } }, { not: { title: { in: ["Ink", "Mesh"] } } }] }) { title } }',
  "Filter on a decimal and a bigint":
    '{ books(filter: { price: { gte: "9.75" }, serial: { eq: "9007199254740993" } }) { title } }',
  "Filter on a timestamp and a date":
    '{ books(filter: { addedAt: { eq: "2024-03-10T09:00:00.250Z" }, printedOn: { lt: "2002-01-01" } }) { title } }',

  "Filter through belongsTo": '{ books(filter: { author: { name: { eq: "Mina" } } }) { title } }',
  "Filter through hasMany": "{ authors(filter: { books: { pages: { gt: 100 } } }) { name } }",
  "Filter through many-to-many": '{ books(filter: { tags: { name: { eq: "craft" } } }) { title } }',
  "Sort through belongsTo": "{ books(sort: [{ author: { name: DESC } }]) { title } }",

  "Batch of belongsTo": "{ books { author { name } } }",
  "Batch of hasOne": "{ authors { longestBook { title } } }",
  "Batch of hasMany": "{ authors { books { title } } }",
  "Batch of many-to-many": "{ books { tags { name } } }",
  "Page of hasMany for each parent":
    "{ authors { books(limit: 1, offset: 1, sort: [{ title: ASC }]) { title } } }",
  "Page of many-to-many for each parent": "{ books { tags(limit: 1) { name } } }",

  "Composite key: find by id": '{ copy(id: "1,east") { branch } }',
  "Composite key: first page": "{ copiesConnection(first: 1) { nodes { branch } pageInfo { endCursor } } }",
  "Composite key: forward": "{ copiesConnection(first: 1, after: $cursor) { nodes { branch } } }",
  "Composite key: batch of belongsTo": "{ loans { copy { branch } } }",
  "Composite key: batch of hasMany": "{ copies { loans { id } } }",

  "Row rule: find by id": "{ review(id: 1) { stars } }",
  "Row rule: list and count": "{ reviewsConnection { totalCount nodes { stars } } }",
  "Row rule: batch": "{ books { reviews { stars } } }",
  "Row rule: filter through an association":
    "{ books(filter: { reviews: { stars: { gte: 4 } } }) { title } }",
  "Row rule: sort through an association": "{ renewals(sort: [{ book: { title: ASC } }]) { id } }",
  "Field under a condition": "{ author(id: 1) { email } }",

  Create:
    'POST /wishlists?include= {"name":"Gifts","budget":"20.50","dueAt":"2025-01-01T00:00:00Z","settings":{"shared":true},"author":1,"books":[1]}',
  "Update with a version": 'PATCH /wishlists/1?include= If-Match: $etag {"name":"Presents"}',
  "Add a link": 'POST /wishlists/1/relationships/books {"data":[{"type":"books","id":"2"}]}',
  "Replace links":
    'PATCH /wishlists/1/relationships/books {"data":[{"type":"books","id":"2"},{"type":"books","id":"3"}]}',
  "Remove a link": 'DELETE /wishlists/1/relationships/books {"data":[{"type":"books","id":"2"}]}',
  Delete: "DELETE /wishlists/1",
};
