import { createGateway, serializer, t } from "serigraph";
import { sqlFilter, table } from "serigraph/prisma";
import { describe, expect, it, onTestFinished } from "vitest";
import { isAvailable, useDatabase } from "../support/databases.js";
import { prismaSchema } from "../support/prisma.js";
import { adapterFor } from "../support/prisma-adapters.js";
import { ids } from "../support/protocols.js";
import { describeBlog, importClient, open, plain, resetAfterWrites, withoutShadows } from "./blog.js";

function declare(prisma: any) {
  const lazy = { includeByDefault: false } as const;
  const User: any = serializer("User", {
    source: table(prisma, "user") as any,
    fields: (f) => ({
      id: t.id,
      fullName: f.attribute(t.string, { filter: true, sort: true, write: true }),
      email: f.attribute(t.string, { write: true }),
      boss: f.belongsTo(() => User, lazy as any),
      staff: f.hasMany(() => User, lazy as any),
      profile: f.hasOne(() => Profile, lazy as any),
      posts: f.hasMany(() => Post, lazy as any),
      reviews: f.hasMany(() => Post, lazy as any),
      follows: f.hasMany(() => User, { ...lazy, write: true } as any),
      followers: f.hasMany(() => User, lazy as any),
      postCount: f.count("posts", { sort: true }),
    }),
    writes: { create: true, update: true, delete: true },
  });
  const Profile: any = serializer("Profile", {
    source: table(prisma, "profile") as any,
    fields: (f) => ({ id: t.id, owner: f.belongsTo(() => User, lazy as any) }),
  });
  const Post: any = serializer("Post", {
    source: table(prisma, "post") as any,
    fields: (f) => ({
      id: t.id,
      title: f.attribute(t.string, { write: true }),
      author: f.belongsTo(() => User, { ...lazy, filter: true, write: true } as any),
      reviewer: f.belongsTo(() => User, lazy as any),
      tags: f.hasMany(() => Tag, { ...lazy, filter: true, write: true } as any),
    }),
    writes: { create: true, update: true },
  });
  const Tag: any = serializer("Tag", {
    source: table(prisma, "tag") as any,
    fields: (f) => ({ code: f.attribute(t.id, { filter: true }), posts: f.hasMany(() => Post, lazy as any) }),
  });
  return [User, Profile, Post, Tag];
}

/** The records that a function of the user's gets. */
async function recordsOf(source: any): Promise<object[]> {
  const records: object[] = [];
  const Seen = serializer("Seen", {
    source,
    fields: (f) => ({
      id: t.id,
      seen: f.attribute(t.integer, { from: (row: object) => records.push(withoutShadows(row)) }),
    }),
  });
  await open({ resources: [Seen] }).get("/seens");
  return records;
}

describeBlog("a Prisma model", (blog) => {
  resetAfterWrites(blog);
  const prefix = blog.kind === "postgres" ? `${blog.name}.` : "";

  it("is filtered, sorted and paged in one statement, by its names in the database", async () => {
    const { get, data } = open({ resources: declare(blog.prisma) });
    expect(
      await get("/users?filter[fullName][in]=Ada,Cy&sort=-fullName&page[size]=1&fields=id,fullName"),
    ).toEqual([{ id: 3, fullName: "Cy" }]);
    expect(plain(blog.statements)).toEqual([
      expect.stringMatching(
        `full_name as fullName.* from ${prefix}users t0 where .*full_name.* order by .* limit`,
      ),
    ]);
    expect(await data(`{ user(id: 1) { email postCount } }`)).toEqual({
      user: { email: "ada@example.com", postCount: 2 },
    });
  });

  it("gives functions the records that Prisma would, without ignored and unsupported fields", async () => {
    expect(await recordsOf(table(blog.prisma, "user"))).toStrictEqual(
      await blog.prisma.user.findMany({ orderBy: { id: "asc" } }),
    );
    expect(blog.statements[0]).not.toMatch(/legacy|place|\*/);
  });

  it("reads a field that the client omits only where a serializer declares it", async () => {
    const prisma = blog.connect({ omit: { user: { secret: true } } });
    expect((await recordsOf(table(prisma, "user")))[0]).toStrictEqual(await prisma.user.findFirst());
    expect(blog.statements.join()).not.toContain("secret");
    const Account = serializer("Account", {
      source: table(prisma, "user") as any,
      fields: () => ({ id: t.id, secret: t.optional(t.string) }),
    });
    const { get, transact } = open({ resources: [Account, declare(prisma)[0]] });
    expect(await get("/accounts/1")).toEqual({ id: 1, secret: "ink" });
    expect(await transact((tx) => tx.db.user.findFirst())).not.toHaveProperty("secret");
  });

  it("takes its key from @@id, and can be a view", async () => {
    const Vote = serializer("Vote", {
      source: table(blog.prisma, "vote") as any,
      fields: () => ({ postId: t.integer, userId: t.integer, stars: t.integer }),
    });
    const Byline = serializer("Byline", {
      source: table(blog.prisma, "byline") as any,
      fields: () => ({ id: t.id, fullName: t.string }),
    });
    const { get } = open({ resources: [Vote, Byline] });
    expect(table(blog.prisma, "vote").key).toEqual(["postId", "userId"]);
    expect(await get("/votes")).toEqual([{ postId: 1, userId: 2, stars: 4 }]);
    expect(await get("/bylines/2")).toEqual({ id: 2, fullName: "Bo" });
  });

  it.each([
    ["user", "boss"],
    ["user", "staff"],
    ["user", "profile"],
    ["user", "posts"],
    ["user", "reviews"],
    ["user", "follows"],
    ["user", "followers"],
    ["post", "author"],
    ["post", "reviewer"],
    ["post", "tags"],
    ["tag", "posts"],
  ])("loads %s.%s as Prisma does, in one statement", async (model, relation) => {
    const [own, other] = [model === "tag" ? "code" : "id", relation === "tags" ? "code" : "id"];
    const { planned } = open({ resources: declare(blog.prisma) });
    const { data } = await planned(`{ all: ${model}s { ${relation} { ${other} } } }`);
    expect(blog.statements).toHaveLength(2);
    const expected = await blog.prisma[model].findMany({
      select: { [relation]: { select: { [other]: true } } },
      orderBy: { [own]: "asc" },
    });
    const asTexts = (_: string, value: unknown) => (typeof value === "number" ? String(value) : value);
    expect(data.all).toEqual(JSON.parse(JSON.stringify(expected, asTexts)));
  });

  it("takes the only relation to a model for a field of another name", async () => {
    const { data } = open({ resources: declare(blog.prisma) });
    expect(await data(`{ profile(id: 7) { owner { id } } }`)).toEqual({ profile: { owner: { id: "1" } } });
  });

  it("filters through relations in one statement", async () => {
    const { get } = open({ resources: declare(blog.prisma) });
    expect(ids(await get("/posts?filter[author][fullName]=Ada&filter[tags][code]=a"))).toEqual(["1"]);
    expect(plain(blog.statements)).toEqual([expect.stringContaining(`${prefix}_PostToTag`)]);
  });

  it("writes links that Prisma reads back", async () => {
    const { send } = open({ resources: declare(blog.prisma) });
    const user = await send("POST", "/users", { fullName: "Di", email: "di@example.com", follows: [2] });
    const post = await send("POST", "/posts", { title: "Ink", author: user.body.id, tags: ["a", "b"] });
    await send("PATCH", `/posts/${post.body.id}`, { tags: ["b"] });
    const include = { follows: true, followers: true, posts: { include: { tags: true } } };
    expect(await blog.prisma.user.findUnique({ where: { id: user.body.id }, include })).toMatchObject({
      role: "MEMBER",
      follows: [{ id: 2 }],
      followers: [],
      posts: [{ title: "Ink", tags: [{ code: "b" }] }],
    });
  });

  it("names the field whose mapped column breaks a constraint", async () => {
    const { send } = open({ resources: declare(blog.prisma) });
    const { status, body } = await send("POST", "/users", { fullName: "Di", email: "ada@example.com" });
    expect([status, JSON.stringify(body)]).toEqual([409, expect.stringContaining('"/email"')]);
    expect((await send("DELETE", "/users/1")).status).toBe(409);
  });

  it("takes Prisma.sql in computed columns and filters, and binds its values", async () => {
    const { sql, join, raw } = blog.Prisma;
    const User = serializer("User", {
      source: table(blog.prisma, "user", {
        computed: { letters: (row: any) => sql`${raw("length")}(${row.fullName})` },
      }) as any,
      rows: () =>
        sqlFilter(
          (row) => sql`${row.fullName} in (${join(["Ada", "Bo", "O'?"])}) ${sql`and ${row.id} > ${0}`}`,
        ),
      fields: (f) => ({ id: t.id, letters: f.attribute(t.integer, { sort: true }) }),
    });
    expect(await open({ resources: [User] }).get("/users?sort=letters")).toEqual([
      { id: 2, letters: 2 },
      { id: 1, letters: 3 },
    ]);
    expect(plain(blog.statements)).toEqual([expect.stringContaining("length(t0.full_name)")]);
    expect(blog.queries.at(-1)!.parameters).toContain("Bo");
  });
});

describeBlog(
  "a mistake with a Prisma model",
  (blog) => {
    it("suggests a model's name", () => {
      expect(() => table(blog.prisma, "usr")).toThrow(
        'The Prisma client has no model "usr". Did you mean "user"?',
      );
      expect(() => table(blog.prisma, blog.prisma.user)).toThrow("`table` takes the name of a model");
    });

    it("lists the relations that a field could stand for", () => {
      const User = serializer("User", {
        source: table(blog.prisma, "user") as any,
        fields: () => ({ id: t.id }),
      });
      const Draft = serializer("Draft", {
        source: table(blog.prisma, "post") as any,
        fields: (f) => ({ id: t.id, writer: f.belongsTo(() => User, {} as any) }),
      });
      expect(() => createGateway({ resources: [Draft] })).toThrow(
        "Name the field as one of them (author, reviewer)",
      );
    });

    it.each([["1 = 1"], [{ strings: ["1 = 1"], values: [], text: "1 = 1" }]])(
      "refuses %j as SQL",
      async (given) => {
        const User = serializer("User", {
          source: table(blog.prisma, "user") as any,
          rows: () => sqlFilter(() => given as any),
          fields: () => ({ id: t.id }),
        });
        await expect(open({ resources: [User] }).send("GET", "/users")).rejects.toThrow("must return sql`…`");
        expect(blog.statements).toEqual([]);
      },
    );
  },
  ["sqlite"],
);

describe.skipIf(!isAvailable("postgres"))("@@schema (postgres)", () => {
  const [main, other] = [useDatabase("postgres"), useDatabase("postgres")];

  it("names the schema of each table, enum and join table", async () => {
    const models = `
      model Book {\n id Int @id\n kind Kind\n shelves Shelf[]\n @@schema("${other.name}")\n }
      model Shelf {\n id Int @id\n books Book[]\n @@schema("${main.name}")\n }
      enum Kind {\n NOVEL @map("novel")\n @@schema("${other.name}")\n }`;
    const schemas = `"postgresql"\n  schemas = ["${main.name}", "${other.name}"]`;
    const { PrismaClient } = await importClient(
      prismaSchema("postgresql", models).replace('"postgresql"', schemas),
    );
    await main.run(`create table "Shelf" (id integer primary key)`);
    await other.run(`
      create type "Kind" as enum ('novel');
      create table "Book" (id integer primary key, kind "Kind" not null);
      create table "_BookToShelf" ("A" integer, "B" integer, primary key ("A", "B"))`);
    const prisma = new PrismaClient({ adapter: adapterFor(main) });
    onTestFinished(() => prisma.$disconnect());
    await prisma.shelf.create({ data: { id: 1, books: { create: { id: 2, kind: "NOVEL" } } } });
    const Book = serializer("Book", {
      source: table(prisma, "book") as any,
      rows: () => ({ kind: { eq: "NOVEL" } }),
      fields: () => ({ id: t.id, kind: t.enum("NOVEL") }),
    });
    const Shelf = serializer("Shelf", {
      source: table(prisma, "shelf") as any,
      fields: (f) => ({ id: t.id, books: f.hasMany(() => Book, {} as any) }),
    });
    expect(await open({ resources: [Shelf] }).data("{ shelf(id: 1) { books { id kind } } }")).toEqual({
      shelf: { books: [{ id: "2", kind: "NOVEL" }] },
    });
  });
});
