import { mutation, serializer, t } from "serigraph";
import { database, table } from "serigraph/prisma";
import { expect, it, onTestFinished } from "vitest";
import { range } from "../support/protocols.js";
import { describeBlog, open, plain, resetAfterWrites, tablesFor } from "./blog.js";

function start(prisma: any, resolve: (tx: any) => Promise<unknown> = async () => {}) {
  const User = serializer("User", {
    source: table(prisma, "user") as any,
    cache: { ttl: 60_000 },
    fields: (f) => ({
      id: t.id,
      fullName: f.attribute(t.string, { write: true }),
      email: f.attribute(t.string, { write: true }),
    }),
    writes: { create: true, update: true },
  });
  const work = mutation({
    returns: t.boolean,
    resolve: (_, { transaction }) => transaction(resolve).then(() => true),
  });
  return { User, ...open({ resources: [User], mutations: { work } }) };
}

const person = (name: string) => ({ fullName: name, email: `${name}@example.com` });

describeBlog("tx.db with Prisma", (blog) => {
  resetAfterWrites(blog);
  const added = async () =>
    (await blog.prisma.user.findMany({ where: { id: { gt: 3 } } })).map((user: any) => user.fullName).sort();

  it("shares one transaction with the serializers' writes, and shows in the log", async () => {
    const { User, transact } = start(blog.prisma);
    await transact(async (tx) => {
      const { id } = await tx.create(User, person("di"));
      await tx.db.user.update({ where: { id }, data: { fullName: "Di" } });
      expect(await tx.find(User, id)).toMatchObject({ fullName: "Di" });
    });
    const statements = plain(blog.statements);
    expect(statements.filter((each) => /^(begin|start|commit|rollback$)/i.test(each))).toHaveLength(2);
    expect(statements.filter((each) => /^UPDATE .*users SET/.test(each))).toHaveLength(1);
    expect(statements.join("\n")).not.toMatch(/^select \d+$/m);
    expect(await added()).toEqual(["Di"]);
  });

  it("is rolled back with the request", async () => {
    const { send } = start(blog.prisma, async (tx) => {
      await tx.db.user.create({ data: { ...person("di"), posts: { create: { title: "Ink" } } } });
      throw new Error("No.");
    });
    await expect(send("POST", "/work", {})).rejects.toThrow("No.");
    expect([await added(), await blog.prisma.post.count()]).toEqual([[], 3]);
  });

  it("has nested writes, the fluent API and raw queries", async () => {
    await start(blog.prisma).transact(async ({ db }) => {
      const posts = { create: { title: "Ink", tags: { create: { code: "c" } } } };
      const user = await db.user.create({
        data: { ...person("di"), role: "GUEST", posts },
        include: { posts: true },
      });
      expect(user).toMatchObject({ role: "GUEST", posts: [{ title: "Ink" }] });
      expect(await db.post.findUnique({ where: { id: user.posts[0].id } }).tags()).toEqual([{ code: "c" }]);
      expect(
        await db.post
          .findUnique({ where: { id: 1 } })
          .author()
          .profile(),
      ).toMatchObject({ bio: "Printer" });
      expect(await db.$executeRaw`update users set full_name = ${"Di"} where id = ${user.id}`).toBe(1);
      expect(await db.$queryRaw`select full_name from users where id = ${user.id}`).toEqual([
        { full_name: "Di" },
      ]);
      expect(await db.$queryRaw(blog.Prisma.sql`select title from posts where id = ${1}`)).toEqual([
        { title: "Mesh" },
      ]);
      const found = await Promise.all([1, 2].map((id) => db.user.findUnique({ where: { id } })));
      expect(found).toMatchObject([{ id: 1 }, { id: 2 }]);
    });
    expect(await added()).toEqual(["Di"]);
  });

  it("makes $transaction a savepoint", async () => {
    await start(blog.prisma).transact(async ({ db }) => {
      const create = (name: string, client = db) => client.user.create({ data: person(name) });
      await db.$transaction([create("di"), create("ed")]);
      const missing = db.user.findUniqueOrThrow({ where: { id: 0 } });
      await expect(db.$transaction([create("flo"), missing])).rejects.toMatchObject({ code: "P2025" });
      const failing = db.$transaction((inner: any) =>
        create("gus", inner).then(() => Promise.reject(new Error("No."))),
      );
      await expect(failing).rejects.toThrow("No.");
      await create("hal");
    });
    expect(await added()).toEqual(["di", "ed", "hal"]);
  });

  it("throws Prisma's errors, and fails as a whole even if one is caught", async () => {
    let caught: unknown;
    const work = start(blog.prisma).transact(async ({ db }) => {
      await db.user.create({ data: person("di") });
      caught = await db
        .$transaction([db.user.create({ data: person("ada") })])
        .catch((error: unknown) => error);
    });
    await expect(work).rejects.toMatchObject({ status: 409 });
    expect(caught).toBeInstanceOf(blog.Prisma.PrismaClientKnownRequestError);
    expect([(caught as any).code, await added()]).toEqual(["P2002", []]);
  });

  it("turns a broken constraint into the usual refusal", async () => {
    const { send, planned } = start(blog.prisma, (tx) => tx.db.user.create({ data: person("ada") }));
    expect((await send("POST", "/work", {})).status).toBe(409);
    expect((await planned("mutation { work }")).errors).toMatchObject([{ extensions: { code: "CONFLICT" } }]);
  });

  it.each([
    ["a model", (db: any, fullName: string) => db.user.update({ where: { id: 3 }, data: { fullName } })],
    [
      "raw SQL",
      (db: any, fullName: string) => db.$executeRaw`update users set full_name = ${fullName} where id = 3`,
    ],
  ])("invalidates the cache after a write through %s, and not after a read", async (name, write) => {
    const { get, transact } = start(blog.prisma);
    await get("/users/3");
    await transact(({ db }) => db.user.findMany());
    blog.statements.length = 0;
    await get("/users/3");
    expect(blog.statements).toEqual([]);
    await transact(({ db }) => write(db, name));
    expect(await get("/users/3")).toMatchObject({ fullName: name });
  });

  it("applies the client's extensions", async () => {
    const prisma = blog.prisma
      .$extends({
        result: {
          user: { shout: { needs: { fullName: true }, compute: (user: any) => user.fullName.toUpperCase() } },
        },
        query: { post: { findMany: ({ args, query }: any) => query({ ...args, where: { authorId: 2 } }) } },
      })
      .$extends({
        model: {
          user: {
            signUp(this: any, name: string) {
              return this.create({ data: person(name) });
            },
          },
        },
      });
    const work = start(prisma).transact(async ({ db }) => {
      expect(await db.user.signUp("di")).toMatchObject({ shout: "DI" });
      expect(await db.post.findMany()).toMatchObject([{ id: 3 }]);
      throw new Error("No.");
    });
    await expect(work).rejects.toThrow("No.");
    expect(await added()).toEqual([]);
  });

  it("cannot be used after its transaction", async () => {
    const { db } = await start(blog.prisma).transact(async (tx) => ({ db: tx.db }));
    await expect(db.user.create({ data: person("di") })).rejects.toThrow("has ended");
    expect(await added()).toEqual([]);
  });

  it("keeps many requests apart, beside the application's own transactions", async () => {
    const { User, transact } = start(blog.prisma);
    const ours = range(30).map((number) =>
      transact(async (tx) => {
        const { id } = await tx.db.user.create({ data: person(`n${number}`) });
        expect(await tx.find(User, id)).toMatchObject(person(`n${number}`));
        expect(await tx.db.user.findUnique({ where: { id } })).toMatchObject(person(`n${number}`));
        if (number % 2 === 1) throw new Error("Odd.");
      }).catch((error: Error) => expect(error.message).toBe("Odd.")),
    );
    const theirs = range(4).map((number) =>
      blog.prisma.$transaction((tx: any) => tx.user.create({ data: person(`own${number}`) }), {
        maxWait: 30_000,
      }),
    );
    await Promise.all([...ours, ...theirs]);
    const expected = [
      ...range(15).map((number) => `n${number * 2}`),
      ...range(4).map((number) => `own${number}`),
    ];
    expect(await added()).toEqual(expected.sort());
  });

  it("serves hooks and rules, for each record of a batch in turn", async () => {
    const User = serializer("User", {
      source: table(blog.prisma, "user") as any,
      fields: (f) => ({ id: t.id, fullName: t.string, email: f.attribute(t.string, { write: true }) }),
      writes: {
        create: async ({ tx }: any) => (await tx.db.user.count()) < 5,
        before: async ({ tx }: any) => ({ fullName: `no. ${(await tx.db.user.count()) + 1}` }),
      },
    });
    const { transact, send } = open({ resources: [User] });
    await transact((tx) => Promise.all(["di", "ed"].map((email) => tx.create(User, { email }))));
    expect((await send("POST", "/users", { email: "flo" })).status).toBe(403);
    expect(await added()).toEqual(["no. 4", "no. 5"]);
  });

  it("keeps the client's SQL comments", async () => {
    const prisma = blog.connect({ comments: [() => ({ app: "blog" })] });
    expect(await start(prisma).transact(({ db }) => db.user.count())).toBe(3);
    expect(blog.statements).toContainEqual(expect.stringContaining("/*app='blog'*/"));
  });

  if (blog.kind === "postgres") {
    it("makes the database's own timeout a 504", async () => {
      const { send } = start(blog.prisma, async ({ db }) => {
        await db.$executeRaw`set local statement_timeout = 20`;
        await db.$executeRaw`select pg_sleep(5)`;
      });
      expect((await send("POST", "/work", {})).status).toBe(504);
    });

    it("follows the schema and the settings of database()", async () => {
      const schema = `${blog.name}_2`;
      onTestFinished(() => blog.run(`drop schema ${schema} cascade`));
      await blog.run(`create schema ${schema}; set search_path = ${schema}; ${tablesFor("postgres")}`);
      const { get, transact } = start(
        database(blog.prisma, { choose: () => schema, settings: () => ({ "app.id": 7 }) }),
      );
      await transact(async ({ db }) => {
        await db.user.create({ data: { ...person("di"), role: "GUEST" } });
        expect(await db.$queryRaw`select current_setting('app.id') as id`).toEqual([{ id: "7" }]);
      });
      expect([await get("/users"), await added()]).toEqual([[{ id: 1, ...person("di") }], []]);
    });
  }
});
