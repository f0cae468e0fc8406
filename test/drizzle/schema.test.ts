import { eq, relations, sql } from "drizzle-orm";
import { createGateway, serializer, t } from "serigraph";
import { database as routed } from "serigraph/drizzle";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { describeEachDriver, drizzleOver } from "../support/drizzle.js";
import { ids, openProtocols } from "../support/protocols.js";
import { connect } from "../writes/client.js";
import { buildersOf, sent, tableOf, useTables } from "./support.js";

describeEachDriver("a Drizzle schema", (database, driver) => {
  const { kind } = database;
  const { core, define, serial, integer, text, time } = buildersOf(kind);
  const users = define("people", { userId: serial(), fullName: text("nm").notNull().unique() });
  const profiles = define("profiles", {
    id: serial(),
    ownerId: integer().references(() => users.userId),
  });
  const posts = define("posts", {
    id: serial(),
    title: text(),
    authorId: integer("written_by"),
    editorId: integer(),
    publishedAt: time(),
    wordCount: integer(),
  });
  const comments = define("comments", { id: serial(), postId: integer().references(() => posts.id) });
  const seats = define("seats", { hallId: integer(), seatNo: integer() }, (own: any) => [
    core.primaryKey({ columns: [own.hallId, own.seatNo] }),
  ]);
  const tickets = define("tickets", { id: serial(), hall: integer(), place: integer() }, (own: any) => [
    core.foreignKey({ columns: [own.hall, own.place], foreignColumns: [seats.hallId, seats.seatNo] }),
  ]);
  const folders: any = define("folders", { id: serial(), parentId: integer().references(() => folders.id) });
  const likes = define("likes", {
    fanId: integer().references(() => users.userId),
    likedId: integer().references(() => posts.id),
  });
  const schema = {
    users,
    profiles,
    posts,
    usersRelations: relations(users, ({ many, one }) => ({
      written: many(posts, { relationName: "author" }),
      edited: many(posts, { relationName: "editor" }),
      profile: one(profiles, { fields: [users.userId], references: [profiles.ownerId] }),
    })),
    postsRelations: relations(posts, ({ one }) => ({
      author: one(users, { fields: [posts.authorId], references: [users.userId], relationName: "author" }),
      editor: one(users, { fields: [posts.editorId], references: [users.userId], relationName: "editor" }),
    })),
  };
  const db = drizzleOver(database, driver, { schema, casing: "snake_case" });
  const at = (day: string) => new Date(`2024-${day}T09:00:00Z`);
  useTables(database, db, [
    [
      users,
      [
        { userId: 1, fullName: "Ada" },
        { userId: 2, fullName: "Bo" },
      ],
    ],
    [profiles, [{ id: 7, ownerId: 2 }]],
    [
      posts,
      [
        { id: 1, title: "Ink", authorId: 1, editorId: 2, publishedAt: at("03-10"), wordCount: 5 },
        { id: 2, title: "Paper", authorId: 1, editorId: 1, publishedAt: at("04-01"), wordCount: 7 },
      ],
    ],
    [comments, [{ id: 5, postId: 2 }]],
    [
      seats,
      [
        { hallId: 1, seatNo: 2 },
        { hallId: 2, seatNo: 1 },
      ],
    ],
    [tickets, [{ id: 1, hall: 2, place: 1 }]],
    [folders, [{ id: 1 }, { id: 2, parentId: 1 }]],
    [likes, [{ fanId: 2, likedId: 1 }]],
  ]);

  const plain = (name: string, definition: unknown, more: (f: any) => object = () => ({}), over = db): any =>
    serializer(name, { source: tableOf(over, definition), fields: (f) => ({ id: t.id, ...more(f) }) });
  const Profile = plain("Profile", profiles);
  const Comment = plain("Comment", comments, (f) => ({ post: f.belongsTo(() => Post) }));
  const User = serializer("User", {
    source: tableOf(db, users),
    fields: (f: any) => ({
      id: t.id,
      fullName: f.attribute(t.string, { filter: true, write: true }),
      written: f.hasMany(() => Post),
      edited: f.hasMany(() => Post),
      profile: f.hasOne(() => Profile),
      words: f.aggregate(t.integer, { over: "written", sum: "wordCount", default: 0 }),
      latest: f.aggregate(t.optional(t.timestamp), { over: "written", max: "publishedAt" }),
    }),
    writes: { create: true, update: true, delete: true },
  });
  const Post = plain("Post", posts, (f) => ({
    publishedAt: f.attribute(t.timestamp, { filter: true, sort: true }),
    author: f.belongsTo(() => User, { filter: true }),
    editor: f.belongsTo(() => User),
    comments: f.hasMany(() => Comment),
  }));
  const { get, data, walkRest } = openProtocols({
    resources: [User, { serializer: Post, aggregate: true }, Comment],
  });

  it("gives the key and the names of the table and its columns", async () => {
    expect(await get("/users/2?include=&fields=id,fullName")).toEqual({ id: 2, fullName: "Bo" });
    expect(sent(database)).toEqual([expect.stringMatching(/t0\.nm.* from people t0 where t0\.user_id /)]);
  });

  it("gives the keys of associations, from relations and from references", async () => {
    const query = "{ users { fullName written { id comments { id } } edited { id } profile { id } } }";
    const text = (records: any[]) => records.map(({ id }) => ({ id: String(id) }));
    const expected = await Promise.all(
      [1, 2].map(async (id) => text(await db.select().from(posts).where(eq(posts.editorId, id)))),
    );
    expect((await data(query)).users).toEqual([
      {
        fullName: "Ada",
        written: [
          { id: "1", comments: [] },
          { id: "2", comments: [{ id: "5" }] },
        ],
        edited: expected[0],
        profile: null,
      },
      { fullName: "Bo", written: [], edited: expected[1], profile: { id: "7" } },
    ]);
    expect(await data("{ comment(id: 5) { post { author { fullName } editor { id } } } }")).toEqual({
      comment: { post: { author: { fullName: "Ada" }, editor: { id: "1" } } },
    });
  });

  it("reads each level in one statement", async () => {
    await get("/users?include=written&fields[users]=written&fields[posts]=id");
    expect(sent(database)).toEqual([
      expect.stringContaining("from people"),
      expect.stringMatching(/from posts .*written_by/),
    ]);
  });

  it("filters by a related record, and aggregates, in one statement each", async () => {
    expect(ids(await get("/posts?include=&fields=id&filter[author.fullName]=Ada&sort=-publishedAt"))).toEqual(
      ["2", "1"],
    );
    expect(await get("/posts/aggregate?groupBy=publishedAtMonth")).toMatchObject([
      { count: 1 },
      { count: 1 },
    ]);
    expect(sent(database)).toEqual([
      expect.stringMatching(/people.*\.nm .* order by t0\.published_at desc|people.*order by/),
      expect.stringContaining("group by"),
    ]);
    expect(await get("/users?include=&fields=words,latest")).toEqual([
      { words: 12, latest: "2024-04-01T09:00:00.000Z" },
      { words: 0, latest: null },
    ]);
  });

  it("compares a time with the bare column, which an index can serve", async () => {
    expect(ids(await get("/posts?include=&fields=id&filter[publishedAt][gt]=2024-03-10T09:00:00Z"))).toEqual([
      "2",
    ]);
    expect(sent(database).at(-1)).toMatch(/ where .*(?<!\w\()t0\.published_at > \?/);
  });

  if (kind === "sqlite") {
    it("serves a filter, a sort and a cursor on a time from an index", async () => {
      await database.run("create index by_time on posts (published_at, id)");
      const path =
        "/posts?include=&filter[publishedAt][gt]=2024-01-01T00:00:00Z&sort=publishedAt&page[size]=1";
      expect(ids(await walkRest(path, "forward"))).toEqual(["1", "2"]);
      for (const { sql: text, parameters } of database.queries) {
        const plan = JSON.stringify(db.$client.prepare(`explain query plan ${text}`).all(parameters));
        expect(plan).toMatch(/SEARCH t0 USING (COVERING )?INDEX by_time/);
        expect(plan).not.toContain("SCAN t0");
      }
    });
  }

  it("names the field whose column refuses a write", async () => {
    const { post } = connect({ resources: [User] });
    const { status, faults } = await post("/users", { fullName: "Ada" });
    expect([status, faults]).toEqual([409, ["/fullName TAKEN"]]);
  });

  it("gives composite keys and foreign keys", async () => {
    const Seat = plain("Seat", seats, (f) => ({ tickets: f.hasMany(() => Ticket) }));
    const Ticket = plain("Ticket", tickets, (f) => ({ seat: f.belongsTo(() => Seat) }));
    const client = openProtocols({ resources: [Seat, Ticket] });
    expect(await client.data("{ tickets { seat { id tickets { id } } } }")).toEqual({
      tickets: [{ seat: { id: "2,1", tickets: [{ id: "1" }] } }],
    });
  });

  it("follows a reference to the same table both ways", async () => {
    const Folder = plain("Folder", folders, (f) => ({
      parent: f.belongsTo(() => Folder),
      children: f.hasMany(() => Folder),
    }));
    const client = openProtocols({ resources: [Folder] });
    expect((await client.data("{ folders { parent { id } children { id } } }")).folders).toEqual([
      { parent: null, children: [{ id: "2" }] },
      { parent: { id: "1" }, children: [] },
    ]);
  });

  it("gives the two keys of a join table", async () => {
    const through = tableOf(db, likes);
    const Liked = plain("Liked", posts, (f) => ({ fans: f.hasMany(() => Fan, { through }) }));
    const Fan = plain("Fan", users, (f) => ({ liked: f.hasMany(() => Liked, { through }) }));
    expect(
      (await openProtocols({ resources: [Fan] }).data("{ fans { liked { id fans { id } } } }")).fans,
    ).toEqual([{ liked: [] }, { liked: [{ id: "1", fans: [{ id: "2" }] }] }]);
  });

  it("asks for foreignKey where the schema has no relation, or several", () => {
    const declaring = (more: (f: any) => object) => () =>
      createGateway({ resources: [plain("Other", posts, more)] });
    expect(declaring((f) => ({ owner: f.belongsTo(() => User) }))).toThrow(
      /several relations.*Name the field as one of them \(author, editor\)/,
    );
    expect(declaring((f) => ({ profile: f.hasOne(() => Profile) }))).toThrow(/no relation.*Add `foreignKey`/);
    expect(declaring((f) => ({ author: f.hasOne(() => User) }))).toThrow("Use `f.belongsTo`.");
    const through = tableOf(db, likes);
    expect(declaring((f) => ({ seen: f.hasMany(() => Profile, { through }) }))).toThrow(
      /exactly one foreign key to each side.*Add `foreignKey` and `otherKey`/,
    );
    expect(declaring((f) => ({ fans: f.hasMany(() => User, { through, otherKey: "likedId" }) }))).toThrow(
      "foreignKey",
    );
  });

  it("takes the name that a table creator gives", async () => {
    const create = core.pgTableCreator ?? core.mysqlTableCreator ?? core.sqliteTableCreator;
    const short = create((name: string) => `${name}ts`)("pos", { id: serial() });
    expect(await openProtocols({ resources: [plain("Short", short)] }).get("/shorts/1")).toEqual({ id: 1 });
    expect(sent(database)).toEqual([expect.stringContaining("from posts t0")]);
  });

  it("takes database() in place of the instance", async () => {
    const Snapshot = plain("Snapshot", posts, undefined, routed(db, { snapshot: true }));
    expect(await openProtocols({ resources: [Snapshot] }).get("/snapshots/1")).toEqual({ id: 1 });
    await vi.waitFor(() => expect(database.statements.at(-1)).toMatch(/^(commit|rollback)$/));
  });

  describe("with a view", () => {
    beforeAll(() =>
      database.run("create view long_posts as select id, published_at, word_count * 2 as twice from posts"),
    );
    const view = (core.pgView ?? core.mysqlView ?? core.sqliteView)("long_posts");
    const views = {
      "its query": view.as((builder: any) =>
        builder
          .select({ id: posts.id, publishedAt: posts.publishedAt, doubled: sql`word_count * 2`.as("twice") })
          .from(posts),
      ),
      "its columns": (core.pgView ?? core.mysqlView ?? core.sqliteView)("long_posts", {
        id: integer(),
        publishedAt: time(),
        doubled: integer("twice"),
      }).existing(),
    };

    it.each(Object.entries(views))("reads one that is declared by %s", async (_, definition) => {
      const Long = plain("Long", definition, (f) => ({
        publishedAt: t.timestamp,
        doubled: f.attribute(t.integer, { filter: true }),
      }));
      expect(await openProtocols({ resources: [Long] }).get("/longs?filter[doubled][gt]=10")).toEqual([
        { id: 2, publishedAt: "2024-04-01T09:00:00.000Z", doubled: 14 },
      ]);
    });
  });

  if (kind === "sqlite") return;

  describe("with a table in another schema", () => {
    const name = `${database.name}_b`;
    const notes = (core.pgSchema ?? core.mysqlSchema)(name).table("posts", { id: serial(), title: text() });
    const id = kind === "mysql" ? "int auto_increment" : "serial";
    beforeAll(() =>
      database.run(`create schema ${name}; create table ${name}.posts (id ${id} primary key, title text)`),
    );
    afterAll(() => database.run(`drop schema ${name} ${kind === "mysql" ? "" : "cascade"}`));

    it("reads and writes it there, and tx.db invalidates it", async () => {
      const Note = serializer("Note", {
        source: tableOf(db, notes),
        cache: { ttl: 600_000 },
        fields: (f) => ({ id: t.id, title: f.attribute(t.string, { write: true }) }),
        writes: { create: true },
      });
      const client = connect({ resources: [Note] });
      await client.post("/notes", { title: "Apart" });
      expect(await client.get("/notes")).toEqual([{ id: 1, title: "Apart" }]);
      expect(await db.select().from(notes)).toEqual([{ id: 1, title: "Apart" }]);

      await client.get("/notes/1");
      await client.gateway.transaction({ scope: {} }, async (tx: any) => {
        await tx.db.update(notes).set({ title: "Changed" });
      });
      expect(await client.get("/notes/1")).toEqual({ id: 1, title: "Changed" });
    });
  });
});

describeEachDriver("a key of a custom type", (database, driver) => {
  const { core, define, serial, integer } = buildersOf(database.kind);
  const code = core.customType({
    dataType: () => "integer",
    toDriver(shown: string) {
      if (!/^box_\d+$/.test(shown)) throw new TypeError("Not the id of a box.");
      return Number(shown.slice(4));
    },
    fromDriver: (stored: number) => `box_${stored}`,
  });
  let made = 20;
  const boxes = define("boxes", {
    id: code()
      .primaryKey()
      .$defaultFn(() => `box_${++made}`),
    size: integer(),
  });
  const items = define("items", { id: serial(), boxId: code().references(() => boxes.id) });
  const db = drizzleOver(database, driver);
  useTables(database, db, [
    [
      boxes,
      [
        { id: "box_9", size: 1 },
        { id: "box_10", size: 2 },
      ],
    ],
    [
      items,
      [
        { id: 1, boxId: "box_10" },
        { id: 2, boxId: "box_10" },
      ],
    ],
  ]);
  const declare = (cache?: { ttl: number }) => {
    const Box: any = serializer("Box", {
      source: tableOf(db, boxes),
      cache,
      fields: (f: any) => ({
        id: f.attribute(t.id, { filter: true }),
        size: f.attribute(t.optional(t.integer), { write: true }),
        items: f.hasMany(() => Item, { includeByDefault: false }),
        count: f.count("items"),
      }),
      writes: { create: true, update: true, delete: true },
    });
    const Item = serializer("Item", {
      source: tableOf(db, items),
      fields: (f: any) => ({ id: t.id, box: f.belongsTo(() => Box, { filter: true, write: true }) }),
      writes: { update: true },
    });
    return { resources: [Box, Item] };
  };

  it("finds, links and pages records, in the order of the stored values", async () => {
    const { get, request, data, walkRest } = openProtocols(declare());
    expect(await get("/boxes/box_10")).toEqual({ id: "box_10", size: 2, count: 2 });
    expect([(await request("/boxes/10")).status, (await request("/boxes/box_1")).status]).toEqual([404, 404]);
    expect(ids(await walkRest("/boxes?page[size]=1", "forward"))).toEqual(["box_9", "box_10"]);
    expect(ids(await get("/items?filter[box.id]=box_10"))).toEqual(["1", "2"]);
    expect((await data("{ boxes { items { box { id } } } }")).boxes).toEqual([
      { items: [] },
      { items: [{ box: { id: "box_10" } }, { box: { id: "box_10" } }] },
    ]);
  });

  it("is made by $defaultFn, written as a link, and invalidated in the cache", async () => {
    const { post, patch, get, send, logged } = connect(declare({ ttl: 600_000 }));
    const { id } = (await post("/boxes", { size: 3 })).body;
    expect([logged, id]).toEqual([[], `box_${made}`]);
    expect((await patch("/items/1", { box: id })).body.box.id).toBe(id);
    expect(await db.select().from(items).where(eq(items.boxId, id))).toEqual([{ id: 1, boxId: id }]);
    expect((await get("/boxes/box_9")).size).toBe(1);
    await patch("/boxes/box_9", { size: 5 });
    expect((await get("/boxes/box_9")).size).toBe(5);
    expect((await send("DELETE", "/boxes/box_9")).status).toBe(204);
    expect((await send("GET", "/boxes/box_9")).status).toBe(404);
  });
});
