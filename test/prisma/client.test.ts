import { PrismaMariaDb } from "@prisma/adapter-mariadb";
import { PrismaPg } from "@prisma/adapter-pg";
import { createPool } from "mariadb";
import pg from "pg";
import { type GatewayOptions, serializer, t } from "serigraph";
import { sqlFilter, table, withPreparedStatements } from "serigraph/prisma";
import { expect, it, onTestFinished, vi } from "vitest";
import { adapterFor, mariadbConfig } from "../support/prisma-adapters.js";
import { range } from "../support/protocols.js";
import { describeBlog, open, resetAfterWrites } from "./blog.js";

function start(prisma: any, more: object = {}, options: Partial<GatewayOptions> = {}) {
  const Post = serializer("Post", {
    source: table(prisma, "post") as any,
    fields: (f) => ({
      id: t.id,
      title: f.attribute(t.string, { write: true }),
      authorId: f.attribute(t.integer, { write: true }),
    }),
    writes: { create: true },
    ...more,
  });
  return open({ resources: [Post], ...options });
}

async function expectToWork({ get, send, transact }: ReturnType<typeof start>): Promise<void> {
  expect(await Promise.all([get("/posts/1"), get("/posts/2")])).toMatchObject([{ id: 1 }, { id: 2 }]);
  const { body } = await send("POST", "/posts", { title: "Ink", authorId: 1 });
  expect(await transact(({ db }) => db.post.delete({ where: { id: body.id } }))).toMatchObject({
    title: "Ink",
  });
}

describeBlog("the application's Prisma client", (blog) => {
  resetAfterWrites(blog);

  it("connects once, at the first request, and again after $disconnect", async () => {
    const adapter = adapterFor(blog);
    const connect = vi.spyOn(adapter, "connect");
    const prisma = blog.connect({ adapter });
    const protocols = start(prisma);
    expect(connect).toHaveBeenCalledTimes(0);
    await expectToWork(protocols);
    expect([await prisma.post.count(), connect.mock.calls.length]).toEqual([3, 1]);
    await prisma.$disconnect();
    await expectToWork(protocols);
    expect(connect).toHaveBeenCalledTimes(2);
  });

  it("can be a subclass, whose constructor runs once", async () => {
    let count = 0;
    class PrismaService extends blog.PrismaClient {
      constructor() {
        super({ adapter: adapterFor(blog) });
        count++;
      }
    }
    const prisma = new PrismaService();
    onTestFinished(() => prisma.$disconnect());
    await prisma.$connect();
    await expectToWork(start(prisma));
    expect(count).toBe(1);
  });

  it("cannot be disconnected through tx.db", async () => {
    expect(await start(blog.prisma).transact(async ({ db }) => db.$disconnect)).toBeUndefined();
  });

  it("logs each statement as a query event", async () => {
    const prisma = blog.connect();
    const events: unknown[] = [];
    prisma.$on("query", (event: unknown) => events.push(event));
    await start(prisma).get("/posts/2");
    expect(events.at(-1)).toEqual({
      timestamp: expect.any(Date),
      query: expect.stringMatching(/^select .*posts/),
      params: expect.stringContaining("2"),
      duration: expect.any(Number),
      target: "serigraph",
    });
  });
});

describeBlog(
  "a pool of pg under Prisma",
  (blog) => {
    function connect(wrap = (pool: pg.Pool) => pool) {
      const pool = new pg.Pool({ connectionString: blog.url, max: 1 });
      onTestFinished(() => pool.end());
      return { pool, prisma: blog.connect({ adapter: new PrismaPg(wrap(pool), { schema: blog.name }) }) };
    }

    it("needs one connection, gets it back after failures, and is left as it was", async () => {
      const { pool, prisma } = connect();
      const protocols = start(prisma);
      await expectToWork(protocols);
      const failing = range(5).map(() => protocols.transact(({ db }) => db.$queryRaw`select nothing`));
      for (const { status } of await Promise.allSettled(failing)) expect(status).toBe("rejected");
      await prisma.$disconnect();
      expect([pool.totalCount, pool.idleCount, pool.listenerCount("error")]).toEqual([1, 1, 0]);
      expect((await pool.query("select now()")).rows[0].now).toBeInstanceOf(Date);
    });

    it("prepares statements with withPreparedStatements", async () => {
      const { prisma } = connect(withPreparedStatements);
      const protocols = start(prisma);
      for (const _ of range(6)) await expectToWork(protocols);
      const prepared = await prisma.$queryRaw`select statement from pg_prepared_statements`;
      expect(prepared).toContainEqual({ statement: expect.stringMatching(/^select .*"posts"/) });
    });

    it.each(["a read", "tx.db"])("cancels the statement of %s at the timeout", async (way) => {
      const { pool, prisma } = connect();
      await start(prisma).transact(({ db }) => db.post.count());
      const rows = () => sqlFilter(() => blog.Prisma.sql`pg_sleep(50) is not null`);
      const { request, transact } = start(prisma, { rows }, { limits: { timeout: 300 } });
      if (way === "a read") expect((await request("/posts")).status).toBe(504);
      else await expect(transact(({ db }) => db.$executeRaw`select pg_sleep(50)`)).rejects.toThrow();
      const sleeping = `select 1 from pg_stat_activity where wait_event = 'PgSleep' and query like '%sleep(50)%'`;
      await expect.poll(async () => (await pool.query(sleeping)).rows, { timeout: 10_000 }).toEqual([]);
      await expectToWork(start(prisma));
    });
  },
  ["postgres"],
);

describeBlog(
  "a pool of MariaDB's connector under Prisma",
  (blog) => {
    function connect(url = blog.url) {
      const pool = createPool({ ...mariadbConfig(url), connectionLimit: 1 });
      return {
        pool,
        prisma: blog.connect({ adapter: new PrismaMariaDb(pool as never, { disposeExternalPool: true }) }),
      };
    }

    it("needs one connection, which it gets back after failures", async () => {
      const { pool, prisma } = connect();
      const protocols = start(prisma);
      await expectToWork(protocols);
      const failing = range(5).map(() => protocols.transact(({ db }) => db.$queryRaw`select nothing`));
      for (const { status } of await Promise.allSettled(failing)) expect(status).toBe("rejected");
      await expect.poll(() => [pool.totalConnections(), pool.activeConnections()]).toEqual([1, 0]);
    });

    it("answers at the timeout, and gets the connection back when the statement ends", async () => {
      const { pool, prisma } = connect();
      await start(prisma).get("/posts/1");
      const rows = () => sqlFilter(() => blog.Prisma.sql`sleep(0.6) = 0`);
      expect((await start(prisma, { rows }, { limits: { timeout: 200 } }).request("/posts/1")).status).toBe(
        504,
      );
      await expect.poll(() => pool.activeConnections(), { timeout: 10_000 }).toBe(0);
      await expectToWork(start(prisma));
    });

    it.each(["", "NO_BACKSLASH_ESCAPES,ANSI_QUOTES"])(
      "writes any text under the sql_mode %j",
      async (mode) => {
        const { prisma } = connect();
        await prisma.$executeRawUnsafe(`set sql_mode = '${mode}'`);
        const title = `a\\' "?" :b \n😀`;
        const { body } = await start(prisma).send("POST", "/posts", { title, authorId: 1 });
        expect(await prisma.post.delete({ where: { id: body.id } })).toMatchObject({ title });
      },
    );
  },
  ["mysql"],
);

describeBlog(
  "what serigraph/prisma refuses",
  (blog) => {
    resetAfterWrites(blog);
    const pass = ({ args, query }: any) => query(args);

    it("is what is not a client of Prisma 7 with a known adapter", async () => {
      expect(() => table({} as any, "post")).toThrow("This `table` takes your Prisma client.");
      await blog.prisma.$transaction(async (tx: any) =>
        expect(() => table(tx, "post")).toThrow("`table` takes a Prisma client, and not a transaction."),
      );
      const older = Object.create(blog.prisma, { _clientVersion: { value: "6.19.0" } });
      expect(() => table(older, "post")).toThrow("serigraph/prisma works with Prisma Client 7.");
      const adapter = Object.assign(adapterFor(blog), { adapterName: "@prisma/adapter-libsql" });
      expect(() => table(blog.connect({ adapter }), "post")).toThrow("works with the driver adapters");
    });

    it("is tx.db as a client", async () => {
      await start(blog.prisma).transact(async ({ db }) =>
        expect(() => table(db, "post")).toThrow("not a transaction"),
      );
    });

    it.each([
      ["post.findMany", { query: { post: { findMany: pass } } }],
      ["post.count", { query: { $allModels: { count: pass } } }],
      ["post.$allOperations", { query: { $allOperations: pass } }],
      ["post.findFirst", { model: { post: { findFirst() {} } } }],
      ["post.title", { result: { post: { title: { compute: () => "" } } } }],
    ])("is an extension that changes %s", (member, extension) => {
      expect(() => table(blog.prisma.$extends({ name: "mine", ...extension }).$extends({}), "post")).toThrow(
        `The Prisma client extension "mine" changes \`${member}\`, and Serigraph's SQL would skip it.`,
      );
    });

    it("is only the write that an extension changes", async () => {
      const { get, send } = start(blog.prisma.$extends({ query: { post: { create: pass } } }));
      await get("/posts");
      await expect(send("POST", "/posts", { title: "Ink", authorId: 1 })).rejects.toThrow(
        "changes `post.create`",
      );
      expect(await blog.prisma.post.count()).toBe(3);
    });

    it("is no extension that only adds, or that changes another model", async () => {
      const prisma = blog.prisma.$extends({
        client: { $hello() {} },
        model: { $allModels: { exists() {} } },
        result: { post: { slug: { compute: () => "" } } },
        query: { user: { $allOperations: pass }, $queryRawUnsafe: pass },
      });
      await expectToWork(start(prisma));
    });
  },
  ["sqlite"],
);
