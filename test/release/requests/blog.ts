import type { Sent } from "../exchange.js";
import { as, connection, get, graphql, JSON_API, type Requests } from "./build.js";

const ada = (request: Sent) => as("demo-ada", request);
const ben = (request: Sent) => as("demo-ben", request);
const titles = (query: string) => get(`/posts?include=&fields=title&${query}`, { withholds: ["excerpt"] });
const jsonApi = { accept: JSON_API, "content-type": JSON_API };
const ATOMIC = `${JSON_API}; ext="https://jsonapi.org/ext/atomic"`;
const ownMessage = true;

const layouts = ["attributes", "json", "json_api", "embed"].flatMap((adapter) => [
  get(`/posts/5?adapter=${adapter}`, { withholds: ["@example.com"] }),
  get(`/posts?adapter=${adapter}&include=author&fields[posts]=title,author&page[size]=2&page[total]=true`),
  get(`/posts/5?adapter=${adapter}&include=comments.author&fields[posts]=title,comments`),
  get(`/posts?adapter=${adapter}&filter[title]=none`),
  get(`/posts/99?adapter=${adapter}`),
]);

const reads = [
  get("/tags/4.json?include="),
  get("/tags/4", { headers: { accept: JSON_API } }),
  get("/tags/4", { headers: { accept: JSON_API, "if-none-match": "{etag}" } }),
  { route: "HEAD /tags/4" },
  { route: "OPTIONS /posts/1" },
  get("/posts/1/author?include="),
  get("/posts/1/comments?include="),
  get("/posts/1/relationships/tags"),
  get("/posts/1/relationships/author"),
  get("/trending?days=7&include=&fields=title,commentCount"),
  get("/posts?include=&fields=title", { headers: { accept: "application/x-ndjson" } }),
  titles("filter[title][contains]=PRINT"),
  titles("filter[title][startsWith]=t&filter[title][endsWith]=s"),
  titles("filter[publishedAt][gte]=2024-03-10T09:00:00Z&filter[publishedAt][lt]=2024-03-16T09:00:00Z"),
  titles("filter[tags.name][in]=paper,textiles"),
  titles("filter[or][0][author.name]=Dev%20Mesh&filter[or][1][title][lte]=D"),
  titles("filter[not][title][gt]=I&filter[title][notIn]=x&filter[title][ne]=y"),
  titles("sort=-author.name,title"),
  titles("sort=-publishedAt&page[size]=3&page[number]=2&page[total]=true"),
  get(
    "/users/2?include=posts&fields[posts]=title&includeSort[posts]=-title&includeLimit[posts]=1&includeFilter[posts][published]=true",
  ),
];

const callers = [
  get("/users/2?include=posts&fields[posts]=title", { withholds: ["@example.com", "lastSeenAt"] }),
  ben(get("/users/2?include=posts&fields[posts]=title", { withholds: ["lastSeenAt"] })),
  ada(get("/users/2?include=posts&fields[posts]=title", { withholds: ["@example.com"] })),
  get("/posts/9"),
  ben(titles("filter[publishedAt][isNull]=true")),
  ada(titles("filter[published]=false")),
  get("/users?sort=lastSeenAt"),
  as("unknown", get("/posts", { ownMessage })),
];

const errors = [
  get("/nowhere"),
  get("/posts?sort=titel"),
  get("/posts?filter[body]=x&adapter=json_api"),
  get("/posts?include=editor"),
  get("/posts?colour=red"),
  get("/posts?adapter=none"),
  get("/posts?page[size]=100000"),
  get("/posts?page[after]=nonsense"),
  get("/trending"),
  get("/posts", { headers: { accept: "image/png" } }),
  ada({ route: "PATCH /users/2", body: { name: "B" } }),
  ben({ route: "POST /posts", headers: { "content-type": "text/plain" }, body: {} }),
];

const operations = [
  graphql("{ post(id: 5) { id title body excerpt published publishedAt commentCount author { name bio } } }"),
  graphql(
    "{ posts(limit: 2, offset: 1) { __typename name: title tags { name } comments(limit: 1) { createdAt } } }",
  ),
  graphql(
    "query ($filter: PostFilter) { posts(filter: $filter, sort: [{ title: DESC }]) { ...P } } fragment P on Post { id }",
    {
      filter: { or: [{ tags: { name: { eq: "ink" } } }, { author: { name: { startsWith: "ada" } } }] },
    },
  ),
  graphql(
    "{ tagsConnection(last: 2) { totalCount nodes { name } pageInfo { hasPreviousPage startCursor } } }",
  ),
  graphql("{ trending(days: 7) { id } draft: post(id: 9) { id } }"),
  graphql("{ user(id: 2) { email lastSeenAt posts { id } } }"),
  ben(graphql("{ user(id: 2) { email posts { id } } }")),
  ada(graphql("{ users(sort: [{ lastSeenAt: ASC }], limit: 2) { email lastSeenAt } }")),
  get("/graphql?query=%7Btag(id:1)%7Bname%7D%7D"),
  graphql("{ posts {"),
  graphql("{ posts { titel } }"),
  { ...graphql("{ posts { titel } }"), headers: { accept: "application/graphql-response+json" } },
  graphql("{ posts(limit: 100000) { id } }"),
  graphql('{ postsConnection(after: "nonsense") { totalCount } }'),
];

const tagged = (id: string) => ({ data: [{ type: "tags", id }] });

const writes = [
  { route: "POST /posts", body: { title: "A", body: "B" } },
  ben({ route: "POST /posts?include=tags", body: { title: "Cleaning", body: "Do it now.", tags: [1, 3] } }),
  ben({ route: "PATCH /posts/11?include=", headers: { "if-match": "{etag}" }, body: { title: "Washing" } }),
  ben({ route: "PATCH /posts/11", headers: { "if-match": '"stale.0"' }, body: { title: "Lost" } }),
  ben({ route: "PATCH /posts/11?adapter=json&include=tags", body: { post: { tag_ids: [2] } } }),
  ben({ route: "PATCH /posts/11?adapter=embed", body: { post: { body: "Do it soon." } } }),
  ben({ route: "PATCH /posts/11", body: { title: " " }, ownMessage }),
  ben({ route: "PATCH /posts/11", body: { body: 5, author: 1, colour: "red" } }),
  ben({ route: "PATCH /posts/11", body: { tags: [99] } }),
  ben({ route: "PATCH /posts/1", body: { title: "Mine" } }),
  ben({ route: "POST /posts/11/relationships/tags", headers: jsonApi, body: tagged("4") }),
  ben({ route: "DELETE /posts/11/relationships/tags", headers: jsonApi, body: tagged("2") }),
  ben({ route: "POST /publish-post?include=tags", body: { id: 11 } }),
  ben({ route: "POST /publish-post", body: { id: 1 }, ownMessage }),
  ...[{ body: "Agreed." }, {}].map((attributes) =>
    ada({
      route: "POST /comments",
      headers: jsonApi,
      body: {
        data: {
          type: "comments",
          attributes,
          relationships: { post: { data: { type: "posts", id: "11" } } },
        },
      },
    }),
  ),
  ben({
    route: "POST /operations",
    headers: { accept: ATOMIC, "content-type": ATOMIC },
    body: {
      "atomic:operations": [
        { op: "add", data: { type: "posts", lid: "new", attributes: { title: "Drying", body: "Wait." } } },
        { op: "add", ref: { type: "posts", lid: "new", relationship: "tags" }, ...tagged("2") },
      ],
    },
  }),
  ben({ route: "DELETE /posts/11" }),
  ben(
    graphql(
      'mutation { createPost(input: { title: "Frames", body: "Oak.", tags: [3] }) { id tags { name } } }',
    ),
  ),
  ben(
    graphql(
      'mutation { updatePost(id: 13, input: { body: "Ash." }) { body } publishPost(id: 13) { publishedAt } }',
    ),
  ),
  ben({ ...graphql('mutation { createComment(input: { body: "Hm.", post: 9 }) { id } }'), ownMessage }),
  ben(graphql("mutation { own: deleteComment(id: 1) other: deleteComment(id: 2) }")),
  ben(graphql("{ user(id: 2) { posts { id title published tags { id } } } comment(id: 1) { id } }")),
];

export const blog: Requests = {
  responses: [...layouts, ...reads, ...callers, ...errors, ...operations, ...writes],
  walks: {
    "by key": get("/posts?include=&fields=id&page[size]=3"),
    "under a filter and a row rule": ben(
      get("/posts?include=&fields=id&filter[tags.name]=ink&sort=-publishedAt&page[size]=1"),
    ),
    "in JSON:API": get("/tags?adapter=json_api&fields[tags]=name&sort=name&page[size]=4"),
    "of an association": get("/posts/6/comments?include=&fields=id&page[size]=2"),
    "through a join table": get("/tags/1/posts?include=&fields=id&page[size]=2"),
    "in GraphQL": connection("postsConnection", { first: 3, args: "sort: [{ author: { name: DESC } }]" }),
  },
};
