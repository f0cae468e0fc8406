import { createGateway, serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, describe, expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";

const POSTS = [
  { id: 1, author_id: 1, title: "Ink", body: "Thin it first.", draft_note: "check" },
  { id: 2, author_id: 2, title: "Mesh", body: "Count the threads.", draft_note: "done" },
];

describeEachDatabase("your own resolvers over tables", ({ db, run, statements }) => {
  beforeAll(() =>
    run(`
      create table users (id int primary key, name text, biography text);
      create table posts (id int primary key, author_id int, title text, body text, draft_note text);
      create table comments (id int primary key, post_id int, author_id int, message text, signature text);
      insert into users values (1, 'Ada', 'Prints.'), (2, 'Ben', 'Draws.');
      insert into posts values (1, 1, 'Ink', 'Thin it first.', 'check'), (2, 2, 'Mesh', 'Count the threads.', 'done');
      insert into comments values (1, 1, 2, 'Thanks', 'B.'), (2, 2, 1, 'Why?', 'A.'), (3, 2, 2, 'Detail', 'B.');
    `),
  );

  const User = serializer("User", {
    source: table(db, "users"),
    fields: () => ({ id: t.id, name: t.string, biography: t.string }),
  });
  const Comment = serializer("Comment", {
    source: table(db, "comments"),
    fields: (f) => ({
      id: t.id,
      message: t.string,
      signature: t.string,
      author: f.belongsTo(() => User, { foreignKey: "author_id" }),
    }),
  });
  const Post = serializer("Post", {
    source: table(db, "posts"),
    fields: (f) => ({
      id: t.id,
      title: t.string,
      body: t.string,
      comments: f.hasMany(() => Comment, { foreignKey: "post_id" }),
    }),
  });
  const gateway = createGateway({
    resources: [Post],
    federation: true,
    typeDefs: `
      extend type Query { hello: String, featured: [Post!]!, found: [Post!]! }
      extend type Post { record: String }`,
    resolvers: {
      Query: {
        hello: () => "world",
        featured: () => POSTS,
        found: (_parent, _args, { find }) => [find(Post, 1), find(Post, 2)],
      },
      Post: { record: (post) => JSON.stringify({ ...post }) },
    },
  });

  async function ask(query: string) {
    statements.length = 0;
    const { data, errors } = JSON.parse(new TextDecoder().decode(await gateway.graphql({ query })));
    expect(errors).toBeUndefined();
    return { data, sent: [...statements] };
  }

  it("leave the statement of a generated field beside them as it is", async () => {
    // On PostgreSQL a table's first read also asks how wide its ids are.
    await ask("{ posts { id } }");
    const alone = await ask("{ posts { title } }");
    const beside = await ask("{ hello posts { title } }");
    expect(beside.data).toEqual({ hello: "world", ...alone.data });
    expect(alone.sent).toHaveLength(1);
    expect(beside.sent).toEqual(alone.sent);
  });

  it("see every column of their record, whether or not a field shows it", async () => {
    const { data } = await ask("{ posts { title record } }");
    expect(data.posts.map(({ record }: { record: string }) => JSON.parse(record))).toMatchObject(POSTS);
  });

  const selection = "{ comments { message author { name } } }";
  const representations = '[{ __typename: "Post", id: 1 }, { __typename: "Post", id: 2 }]';

  describe.each([
    ["a resolver returns", `{ posts: featured ${selection} }`, []],
    ["a resolver finds", `{ posts: found ${selection} }`, ["posts"]],
    [
      "_entities gives",
      `{ posts: _entities(representations: ${representations}) { ... on Post ${selection} } }`,
      ["posts"],
    ],
  ])("associations below records that %s", (_, query, lookups) => {
    it("are read in one batch for each level", async () => {
      const { data, sent } = await ask(query);
      const comment = (message: string, name: string) => ({ message, author: { name } });
      expect(data.posts).toEqual([
        { comments: [comment("Thanks", "Ben")] },
        { comments: [comment("Why?", "Ada"), comment("Detail", "Ben")] },
      ]);
      expect(sent.map((text) => /from ["`](\w+)/.exec(text)?.[1])).toEqual([...lookups, "comments", "users"]);
    });

    it("select only the columns that are needed", async () => {
      const planned = (await ask(`{ posts ${selection} }`)).sent.slice(1);
      expect(planned.join()).not.toMatch(/\.\*|signature|biography/);
      expect((await ask(query)).sent.slice(lookups.length)).toEqual(planned);
    });
  });
});
