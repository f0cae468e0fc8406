import { CamelCasePlugin } from "kysely";
import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { afterAll, beforeAll, expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { connect } from "../writes/client.js";

describeEachDatabase("tables in two schemas of one database", ({ kind, name, db, run, statements }) => {
  const other = `${name}_people`;
  const create = {
    sqlite: `attach ':memory:' as ${other}`,
    postgres: `create schema ${other}`,
    mysql: `create database ${other}`,
  };
  const drop = {
    sqlite: `detach ${other}`,
    postgres: `drop schema ${other} cascade`,
    mysql: `drop database ${other}`,
  };

  beforeAll(() =>
    run(`
      ${create[kind]};
      create table ${other}.authors (id integer primary key, name varchar(20));
      create table ${other}.follows (post_id integer, author_id integer, primary key (post_id, author_id));
      create table posts (id integer primary key, author_id integer);
      insert into ${other}.authors values (1, 'Zoe'), (2, 'Ada'), (3, 'Max');
      insert into ${other}.follows values (1, 3);
      insert into posts values (1, 1), (2, 2), (3, 3);
    `),
  );
  afterAll(() => run(drop[kind]));

  function open(people = db.withSchema(other), write = true) {
    const Author = serializer("Author", {
      source: table(people, "authors"),
      fields: (f) => ({ id: t.integer, name: f.attribute(t.string, { filter: true, sort: true }) }),
    });
    const through = table(people, "follows", { key: ["post_id", "author_id"] });
    const Post = serializer("Post", {
      source: table(db, "posts"),
      writes: write ? { update: true } : undefined,
      fields: (f) => ({
        id: t.integer,
        author: f.belongsTo(() => Author, { foreignKey: "author_id", filter: true, sort: true }),
        followers: f.hasMany(() => Author, { through, foreignKey: "post_id", otherKey: "author_id", write }),
      }),
    });
    return connect({ resources: [Post] });
  }

  it.each([
    ["sort=author.name&page[size]=2", [2, 3]],
    ["filter[author.name]=Max", [3]],
  ])("are joined in one statement for %s", async (query, ids) => {
    expect(await open().get(`/posts?${query}&include=`)).toEqual(ids.map((id) => ({ id })));
    expect(statements).toEqual([expect.stringMatching(/posts.*authors|authors.*posts/)]);
  });

  it("share a transaction", async () => {
    const { body } = await open().patch("/posts/2?include=followers", { followers: [1, 3] });
    expect(body.followers.map(({ name }: any) => name)).toEqual(["Zoe", "Max"]);
  });

  it("are read apart where other plugins differ, with the same answer", async () => {
    const { get } = open(db.withSchema(other).withPlugin(new CamelCasePlugin()), false);
    expect(await get("/posts?filter[author.name]=Max&include=")).toEqual([{ id: 3 }]);
    expect(statements).toHaveLength(2);
  });
});
