import { busyPosts, type Kind } from "./forum-data.js";

/** The post that a cursor points at, with its values as SQL. */
export type Anchor = Record<"id" | "created_at" | "published_at", string>;

export interface ForumRequest {
  readonly title: string;
  /** Gives a list `page`. Its records have an `id`, and perhaps `children`; or it has a `totalCount`. */
  readonly query: string;
  /** The statements that give the same ids, the children's last. A page has one row more, to show that it has a next. */
  readonly byHand: (at: Anchor) => readonly string[];
  /** The id and the sort of the post whose cursor is `$cursor`. */
  readonly anchor?: readonly [id: number, sort: string];
  /** It needs `tieBreak: "followSort"`. */
  readonly followsSort?: boolean;
  /** Its answer, or the work that any SQL has for it, is larger in a larger forum. */
  readonly grows?: boolean;
  /** The same for PostGraphile, where its core can say it, and the order of its cursor. */
  readonly postgraphile?: readonly [query: string, orderBy?: string];
}

export function forumRequests(kind: Kind, posts: number): ForumRequest[] {
  const middle = posts / 2 + 3;
  const unpublished = posts / 2 + 1;
  const [firstBusy, , lastBusy] = busyPosts(posts);
  const page = (args: string) => `page: postsConnection(${args}) { nodes { id title } }`;
  const theirs = (args: string) => `page: allPosts(${args}) { nodes { id: rowId title } }`;
  const select = (rest: string, limit = 21) => `select id, title from posts ${rest} limit ${limit}`;
  const unionAll = (parts: readonly string[]) =>
    parts
      .map((part, index) => (kind === "sqlite" ? `select * from (${part}) part${index}` : `(${part})`))
      .join(" union all ");
  const isNull = (column: string) => `${column} ${kind === "mysql" ? "<=> null" : "is null"}`;
  const first20 = Array.from({ length: 20 }, (_, index) => index + 1);

  /** The first rows of several ranges of an index, in `order`. */
  const merged = (columns: string, order: string, ranges: readonly string[]) =>
    `select id, title from (${unionAll(ranges.map((range) => `select id, title, ${columns} from posts ${range} limit 21`))}) ranges order by ${order} limit 21`;

  /** One subquery for each of the first 20 parents. */
  const forEach = (subquery: (parent: string) => string) =>
    kind === "postgres"
      ? `select c.* from generate_series(1, 20) p, lateral (${subquery("p")}) c`
      : unionAll(first20.map((id) => subquery(String(id))));

  /** Descending with ties ascending: MySQL can follow an index only if it is told where the page ends. */
  const descending = (column: string, where = "true") =>
    kind === "mysql"
      ? `select id, title from (select id, title, ${column} from posts where ${where} order by ${column} desc, id desc limit 42) top order by ${column} desc, id limit 21`
      : select(`where ${where} order by ${column} desc, id`);

  const byAuthor =
    kind === "mysql"
      ? `select p.id, p.title from (select id, name from users order by name limit 4) u join posts p on p.author_id = u.id order by u.name, p.id limit 21`
      : `select p.id, p.title from posts p join users u on u.id = p.author_id order by u.name, p.id limit 21`;

  return [
    {
      title: "The first page",
      query: page("first: 20"),
      byHand: () => [select("order by id")],
      postgraphile: [theirs("first: 20")],
    },
    {
      title: "A cursor on the key",
      query: page("first: 20, after: $cursor"),
      anchor: [middle, "[]"],
      byHand: ({ id }) => [select(`where id > ${id} order by id`)],
      postgraphile: [theirs("first: 20, after: $cursor"), "PRIMARY_KEY_ASC"],
    },
    {
      title: "Newest first",
      query: page("first: 20, sort: [{ createdAt: DESC }]"),
      byHand: () => [select("order by created_at desc, id desc")],
      postgraphile: [theirs("first: 20, orderBy: CREATED_AT_DESC")],
    },
    {
      title: "A cursor in mid-list",
      query: page("first: 20, after: $cursor, sort: [{ createdAt: ASC }]"),
      anchor: [middle, "[{ createdAt: ASC }]"],
      byHand: ({ id, created_at: at }) => [
        select(`where created_at >= ${at} and (created_at > ${at} or id > ${id}) order by created_at, id`),
      ],
      postgraphile: [theirs("first: 20, after: $cursor, orderBy: CREATED_AT_ASC"), "CREATED_AT_ASC"],
    },
    {
      title: "The same, descending",
      query: page("first: 20, after: $cursor, sort: [{ createdAt: DESC }]"),
      anchor: [middle, "[{ createdAt: DESC }]"],
      byHand: ({ id, created_at: at }) => [
        select(
          `where created_at <= ${at} and (created_at < ${at} or id < ${id}) order by created_at desc, id desc`,
        ),
      ],
      postgraphile: [theirs("first: 20, after: $cursor, orderBy: CREATED_AT_DESC"), "CREATED_AT_DESC"],
    },
    {
      title: "The same, backwards",
      query: page("last: 20, before: $cursor, sort: [{ createdAt: ASC }]"),
      anchor: [middle, "[{ createdAt: ASC }]"],
      byHand: ({ id, created_at: at }) => [
        select(
          `where created_at <= ${at} and (created_at < ${at} or id < ${id}) order by created_at desc, id desc`,
        ),
      ],
      postgraphile: [theirs("last: 20, before: $cursor, orderBy: CREATED_AT_ASC"), "CREATED_AT_ASC"],
    },
    {
      title: "A cursor on a nullable column",
      query: page("first: 20, after: $cursor, sort: [{ publishedAt: ASC }]"),
      anchor: [middle, "[{ publishedAt: ASC }]"],
      byHand: ({ id, published_at: at }) => [
        merged("published_at", "published_at is null, published_at, id", [
          `where published_at >= ${at} and (published_at > ${at} or id > ${id}) order by published_at, id`,
          `where ${isNull("published_at")} order by published_at, id`,
        ]),
      ],
      postgraphile: [theirs("first: 20, after: $cursor, orderBy: PUBLISHED_AT_ASC"), "PUBLISHED_AT_ASC"],
    },
    {
      title: "The same, backwards from among the nulls",
      query: page("last: 20, before: $cursor, sort: [{ publishedAt: ASC }]"),
      anchor: [unpublished, "[{ publishedAt: ASC }]"],
      byHand: ({ id }) => [
        merged("published_at", "published_at is null desc, published_at desc, id desc", [
          `where ${isNull("published_at")} and id < ${id} order by published_at desc, id desc`,
          "where published_at is not null order by published_at desc, id desc",
        ]),
      ],
    },
    {
      title: "A descending sort in which a tenth tie",
      query: page("first: 20, sort: [{ publishedAt: DESC }]"),
      byHand: () => [
        merged("published_at", "published_at is null desc, published_at desc, id", [
          `where ${isNull("published_at")} order by published_at, id`,
          "where published_at is not null order by published_at desc, id desc",
        ]),
      ],
      postgraphile: [theirs("first: 20, orderBy: [PUBLISHED_AT_DESC, ROW_ID_ASC]")],
    },
    {
      title: "The same, with `tieBreak`",
      followsSort: true,
      query: page("first: 20, sort: [{ publishedAt: DESC }]"),
      byHand: () => [
        kind === "mysql"
          ? merged("published_at", "published_at is null desc, published_at desc, id desc", [
              `where ${isNull("published_at")} order by published_at desc, id desc`,
              "where published_at is not null order by published_at desc, id desc",
            ])
          : select("order by published_at desc nulls first, id desc"),
      ],
      postgraphile: [theirs("first: 20, orderBy: [PUBLISHED_AT_DESC, ROW_ID_DESC]")],
    },
    {
      title: "A descending sort with ties on every page",
      // Below 5,000 posts, no two have the same score.
      grows: true,
      query: page("first: 20, sort: [{ score: DESC }]"),
      byHand: () => [
        kind === "mysql" && posts <= 100_000 ? descending("score") : select("order by score desc, id"),
      ],
      postgraphile: [theirs("first: 20, orderBy: [SCORE_DESC, ROW_ID_ASC]")],
    },
    {
      title: "A sort by an enum",
      query: page("first: 20, after: $cursor, sort: [{ status: ASC }]"),
      anchor: [unpublished, "[{ status: ASC }]"],
      byHand: ({ id }) => [
        merged(
          `${kind === "postgres" ? "status::text" : "concat(status)"} as status_text`,
          "status_text, id",
          [
            `where status = 'draft' and id > ${id} order by id`,
            "where status = 'flagged' order by id",
            "where status = 'published' order by id",
          ],
        ),
      ],
    },
    {
      title: "A sort by the author's name",
      query: page("first: 20, sort: [{ author: { name: ASC } }]"),
      byHand: () => [byAuthor],
    },
    {
      title: "3 comments for each post",
      query: "page: posts(limit: 20) { id children: comments(limit: 3) { id body } }",
      byHand: () => [
        "select id from posts order by id limit 20",
        forEach((post) => `select id, body from comments where post_id = ${post} order by id limit 3`),
      ],
      postgraphile: [
        "page: allPosts(first: 20) { nodes { id: rowId children: commentsByPostId(first: 3) { nodes { id: rowId body } } } }",
      ],
    },
    {
      title: "The latest comment of each post",
      query: "page: posts(limit: 20) { id children: latestComment { id body } }",
      byHand: () => [
        "select id from posts order by id limit 20",
        forEach(
          (post) =>
            `select id, body from comments where post_id = ${post} order by created_at desc, id desc limit 1`,
        ),
      ],
    },
    {
      title: "The latest comment of a busy post",
      query: `page: post(id: ${lastBusy}) { id children: latestComment { id body } }`,
      byHand: () => [
        `select id from posts where id = ${lastBusy}`,
        `select id, body from comments where post_id = ${lastBusy} order by created_at desc, id desc limit 1`,
      ],
    },
    {
      title: "A page of a busy post's comments",
      query: `page: post(id: ${firstBusy}) { id children: comments(limit: 20, offset: 20, sort: [{ createdAt: DESC }]) { id body } }`,
      byHand: () => [
        `select id from posts where id = ${firstBusy}`,
        `select id, body from comments where post_id = ${firstBusy} order by created_at desc, id desc limit 20 offset 20`,
      ],
    },
    {
      title: "5 posts for each tag",
      query: "page: tags(limit: 20) { id children: posts(limit: 5) { id title } }",
      byHand: () => [
        "select id from tags order by id limit 20",
        forEach(
          (tag) =>
            `select posts.id, title from post_tags join posts on posts.id = post_id where tag_id = ${tag} order by post_id limit 5`,
        ),
      ],
      postgraphile: [
        "page: allTags(first: 20) { nodes { id: rowId children: postTagsByTagId(first: 5) { nodes { post: postByPostId { id: rowId title } } } } }",
      ],
    },
    {
      title: "A rare enum value, newest first",
      grows: true,
      query: page("first: 20, filter: { status: { eq: flagged } }, sort: [{ createdAt: DESC }]"),
      byHand: () => [select("where status = 'flagged' order by created_at desc, id desc")],
      postgraphile: [theirs("first: 20, condition: { status: flagged }, orderBy: CREATED_AT_DESC")],
    },
    {
      title: "A count by enum",
      grows: true,
      query: "page: postsConnection(filter: { status: { eq: flagged } }) { totalCount }",
      byHand: () => ["select count(*) as id from posts where status = 'flagged'"],
      postgraphile: ["page: allPosts(condition: { status: flagged }) { totalCount }"],
    },
    {
      title: "A range of times",
      query: page(
        'first: 20, filter: { createdAt: { gte: "2020-01-05T00:00:00Z", lt: "2020-01-05T02:00:00Z" } }, sort: [{ createdAt: ASC }]',
      ),
      byHand: () => {
        const zone = kind === "postgres" ? "Z" : "";
        return [
          select(
            `where created_at >= '2020-01-05 00:00:00${zone}' and created_at < '2020-01-05 02:00:00${zone}' order by created_at, id`,
          ),
        ];
      },
    },
    {
      title: "`startsWith`",
      grows: true,
      query: page('first: 20, filter: { title: { startsWith: "ABC" } }'),
      byHand: () => [
        select(`where ${kind === "postgres" ? "lower(title)" : "title"} like 'abc%' order by id`),
      ],
    },
    {
      title: "`contains`",
      grows: true,
      query: page('first: 20, filter: { title: { contains: "BEEF" } }'),
      byHand: () => [select(`where title ${kind === "postgres" ? "ilike" : "like"} '%beef%' order by id`)],
    },
    {
      title: "A filter by a rare tag",
      query: page('first: 20, filter: { tags: { name: { eq: "tag200" } } }'),
      byHand: () => [
        `select posts.id, title from post_tags join posts on posts.id = post_id
         where tag_id = (select id from tags where name = 'tag200') order by post_id limit 21`,
      ],
    },
    {
      title: "A filter by author",
      query: page('first: 20, filter: { author: { email: { eq: "u77@example.test" } } }'),
      byHand: () => [
        select("where author_id = (select id from users where email = 'u77@example.test') order by id"),
      ],
    },
  ];
}
