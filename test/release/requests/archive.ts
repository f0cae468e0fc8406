import { as, connection, get, graphql, type Requests } from "./build.js";

const SORTS = [
  "title",
  "addedAt",
  "-addedAt",
  "printedOn",
  "serial",
  "checksum",
  "weight",
  "price",
  "author.name",
];

// Two or three pages each, so that cursors fall on ties and on nulls.
const ids = (path: string, more = "") => get(`${path}?include=&fields=id&page[size]=2${more}`);

export const archive: Requests = {
  responses: [
    get("/books?include=&fields=addedAt,printedOn,serial,checksum,weight,price"),
    get("/shelves/1?include=books,costliest&fields[books]=title", { withholds: ["slot", "Solvents"] }),
    get("/loans/1,bo?adapter=json_api"),
    as(
      "staff",
      graphql("{ book(id: 2) { title addedAt printedOn serial checksum weight price cost spine } }"),
    ),
  ],
  walks: {
    "by key": as("staff", ids("/books")),
    ...Object.fromEntries(SORTS.map((sort) => [`by ${sort}`, as("staff", ids("/books", `&sort=${sort}`))])),
    "by a composite key": get("/loans?page[size]=2"),
    "by offset": get("/labels?sort=title&page[size]=2"),
    "by an undeclared column": ids("/shelves/1/books"),
    "by an undeclared column in GraphQL": as(
      "staff",
      connection("booksConnection", { parent: "shelf(id: 1)" }),
    ),
    "by a column that the caller may not see": ids("/shelves/1/costliest"),
  },
  cached: [
    get("/authors/2"),
    get("/books/1", { withholds: ["cost"] }),
    as("staff", graphql("{ book(id: 5) { title cost greeting author { name } } }")),
    graphql("{ shelf(id: 1) { label books { spine } } empty: shelf(id: 2) { books { id } } }"),
    as("staff", get("/shelves/1/books?include=&fields=title&filter[title][startsWith]=m&sort=-title")),
    graphql(
      "{ shelf(id: 1) { booksConnection(first: 3) { nodes { title } pageInfo { hasNextPage endCursor } } } }",
    ),
  ],
};
