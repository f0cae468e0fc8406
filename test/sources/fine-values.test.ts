import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { afterAll, beforeAll, beforeEach, describe, expect, it, vi } from "vitest";
import { describeEachDatabase, isMysqlProper } from "../support/databases.js";
import { openProtocols } from "../support/protocols.js";
import { connect, EXECUTORS } from "../writes/client.js";

// Drivers read times in the process's zone, which must make no difference.
beforeAll(() => void vi.stubEnv("TZ", "America/St_Johns"));
afterAll(() => void vi.unstubAllEnvs());

const FRACTIONS = ["123", "1234", "123456"];
const TIMES = ["123", "123400", "123456"].map((digits) => `2024-03-10T09:00:00.${digits}Z`);

describeEachDatabase("a time in a key that is finer than a millisecond", (database) => {
  const { db, kind, run } = database;
  const time = { sqlite: "text", postgres: "timestamptz", mysql: "datetime(6)" }[kind];
  const now = { sqlite: "(strftime('%Y-%m-%d %H:%M:%f') || '789')", postgres: "now()", mysql: "now(6)" }[
    kind
  ];
  const stored = FRACTIONS.map(
    (digits) => `'2024-03-10 09:00:00.${digits}${kind === "postgres" ? "Z" : ""}'`,
  );

  beforeAll(() =>
    run(`create table events (made_at ${time} not null default ${now}, n integer not null, title text, primary key (made_at, n));
      create table marks (id integer primary key, event_at ${time}, event_n integer);`),
  );
  beforeEach(() =>
    run(`delete from events; delete from marks;
      insert into events values ${stored.map((at, index) => `(${at}, 1, 'e${index}')`).join()};
      insert into marks values ${stored.map((at, index) => `(${index}, ${at}, 1)`).join()};`),
  );

  // SQLite gives the text of an undeclared column as it is, which is exact.
  describe.each(kind === "sqlite" ? ["declared"] : ["declared", "undeclared"])("and is %s", (how) => {
    const foreignKey = ["event_at", "event_n"];
    const Event: any = serializer("Event", {
      source: table(db, "events", { key: ["made_at", "n"] }),
      writes: { create: true, update: true, delete: true },
      fields: (f: any) => ({
        id: t.id,
        ...(how === "declared" && { madeAt: f.attribute(t.timestamp, { from: "made_at" }) }),
        n: f.attribute(t.integer, { write: { on: ["create"] } }),
        title: f.attribute(t.string, { write: true }),
        marks: f.hasMany(() => Mark, { foreignKey }),
      }),
      cache: { ttl: 60 },
    } as any);
    const Mark: any = serializer("Mark", {
      source: table(db, "marks"),
      writes: { update: true },
      fields: (f: any) => ({ id: t.id, event: f.belongsTo(() => Event, { foreignKey, write: true }) }),
    } as any);
    const options = { resources: [Event, Mark] };
    const ids = TIMES.map((at) => `${at},1`);

    it("gives each record an id that finds it, also in the cache", async () => {
      const { get, data, calls, walkRest } = openProtocols(options);
      expect((await walkRest("/events?page[size]=1", "forward")).map(({ id }) => id)).toEqual(ids);
      for (const [index, id] of ids.entries()) {
        const expected = { id, title: `e${index}` };
        expect(await openProtocols(options).get(`/events/${id}`)).toMatchObject(expected);
        expect(await data(`{ event(id: "${id}") { id title } }`)).toEqual({ event: expected });
        expect([await get(`/events/${id}?fields=id,title&include=`), calls]).toEqual([expected, []]);
      }
      const document = await get("/events?adapter=json_api");
      expect(document.data.map(({ id }: any) => id)).toEqual(ids);
    });

    it("is followed by associations", async () => {
      const { events } = await openProtocols(options).data("{ events { marks { id } } }");
      expect(events).toEqual(["0", "1", "2"].map((id) => ({ marks: [{ id }] })));
      const { marks } = await openProtocols(options).data("{ marks { event { id } } }");
      expect(marks).toEqual(ids.map((id) => ({ event: { id } })));
      const linked = await openProtocols(options).get("/marks?adapter=json_api&include=");
      expect(linked.data.map((mark: any) => mark.relationships.event.data.id)).toEqual(ids);
    });

    it("is updated, linked and deleted alone", async () => {
      const { get, patch, send, jsonApi } = connect(options);
      await get(`/events/${ids[1]}`);
      expect((await patch(`/events/${ids[1]}`, { title: "new" })).status).toBe(200);
      expect((await get(`/events/${ids[1]}`)).title).toBe("new");
      expect(
        (await jsonApi("PATCH", "/marks/0/relationships/event", { type: "events", id: ids[2] })).faults,
      ).toEqual([]);
      expect((await get("/marks/0")).event.id).toBe(ids[2]);
      expect((await send("DELETE", `/events/${ids[0]}`)).status).toBe(204);
      expect((await get("/events")).map(({ title }: any) => title)).toEqual(["new", "e2"]);
    });

    it("is filled in by the database on create", async () => {
      if (await isMysqlProper(database)) return;
      const { get, post, logged } = connect(options);
      const { status, body } = await post("/events", { n: 2, title: "now" });
      expect([status, logged]).toEqual([201, []]);
      expect(await get(`/events/${body.id}`)).toEqual(body);
    });
  });

  it("is shown in full where it is the whole id", async () => {
    const Moment = serializer("Moment", {
      source: table(db, "events", { key: "made_at" }),
      fields: () => ({ id: t.timestamp, title: t.string }),
    });
    const { get, planned } = openProtocols({ resources: [Moment] });
    const records = TIMES.map((id, index) => ({ id, title: `e${index}` }));
    expect(await get("/moments")).toEqual(records);
    expect((await planned("{ moments { id title } }")).data.moments).toEqual(records);
    expect((await get("/moments?adapter=json_api")).data.map(({ id }: any) => id)).toEqual(TIMES);
    for (const record of records) expect(await get(`/moments/${record.id}`)).toEqual(record);
  });

  if (kind === "postgres") {
    it("leaves an id a number when its column is widened", async () => {
      const Mark = serializer("Mark", { source: table(db, "marks"), fields: () => ({ id: t.id }) });
      const { get } = openProtocols({ resources: [Mark] });
      expect(await get("/marks/1")).toEqual({ id: 1 });
      await run("alter table marks alter id type bigint");
      expect(await get("/marks/1")).toEqual({ id: 1 });
    });
  }
});

describeEachDatabase(
  "an amount that a client computed",
  ({ db, run }) => {
    beforeAll(() =>
      run(
        "create table prices (id integer primary key, amount decimal(9, 2)); insert into prices values (1, 0)",
      ),
    );
    const Price = serializer("Price", {
      source: table(db, "prices"),
      writes: { update: true },
      fields: (f) => ({ amount: f.attribute(t.float, { write: true }) }),
    });
    const { patch } = connect({ resources: [Price] });

    it.each([
      [0.1 + 0.2, 0.3],
      [1.1 * 3, 3.3],
      [4.35 * 100, 435],
    ])("is stored without the error of its arithmetic: %s", async (amount, stored) => {
      expect((await patch("/prices/1", { amount })).body).toEqual({ amount: stored });
    });

    it.each([1 / 3, 1.0000001, 0.001 + 0.008])(
      "is refused if it has more digits than that: %s",
      async (amount) => {
        expect((await patch("/prices/1", { amount })).faults).toEqual(["/amount INVALID"]);
      },
    );
  },
  ["postgres", "mysql"],
);

describeEachDatabase("a number in JSON that a double cannot hold", ({ db, kind, run }) => {
  const json = { sqlite: "text", postgres: "jsonb", mysql: "json" }[kind];
  const LONG = "12345678901234567891";
  const STORED = `{"a":[${LONG},0.1,"${LONG}"],"b":-9007199254740993}`;
  beforeAll(() =>
    run(`create table files (id integer primary key, body ${json});
      insert into files values (1, '${STORED}'), (2, '${LONG}'), (3, '{"a":[${LONG}],"b":${LONG}}'), (4, '1')`),
  );
  const File = serializer("File", {
    source: table(db, "files"),
    writes: { update: true },
    cache: { ttl: 60 },
    fields: (f) => ({ id: t.id, body: f.attribute(t.json, { write: true }) }),
  });
  const client = connect({ resources: [File] });
  const textOf = async (path: string) =>
    (await client.gateway.fetch(new Request(`http://localhost${path}`))).text();

  it.each(["json", "json_api", "embed"])("is shown with all its digits by %s", async (adapter) => {
    expect(await textOf(`/files?adapter=${adapter}`)).toContain(`"body":${STORED}`);
    expect(await textOf(`/files/1?adapter=${adapter}`)).toContain(`"body":${STORED}`);
    expect(await textOf(`/files/2?adapter=${adapter}`)).toContain(`"body":${LONG}`);
  });

  it("is shown with all its digits in GraphQL", async () => {
    const query = "{ file(id: 1) { body } }";
    expect(await textOf(`/graphql?query=${query}`)).toBe(`{"data":{"file":{"body":${STORED}}}}`);
    // Another server writes the JSON itself, and can keep the digits only in a string.
    expect((await client.reference(query)).data.file.body.a).toEqual([LONG, 0.1, LONG]);
  });

  it("is read as the type that an object declares for it", async () => {
    const body = t.object({ a: t.array(t.bigint), b: t.float });
    const Typed = serializer("File", { source: table(db, "files"), fields: () => ({ body }) });
    const { get } = openProtocols({ resources: [Typed] });
    expect(await get("/files/3")).toEqual({ body: { a: [LONG], b: Number(LONG) } });
  });

  it.each([LONG, "[10000000000000000001]", '{"a":{"b":0.10000000000000000001}}', "[1e-999]"])(
    "is refused in a body: %s",
    async (value) => {
      expect((await client.patch("/files/4", `{"body":${value}}`)).faults).toEqual(["/body INVALID"]);
      const query = "mutation ($body: JSON) { updateFile(id: 4, input: { body: $body }) { id } }";
      const { body } = await client.send(
        "POST",
        "/graphql",
        `{"query":"${query}","variables":{"body":${value}}}`,
      );
      expect(body.errors[0].message).toContain("would lose digits");
    },
  );

  it.each(EXECUTORS)("is refused in a literal, %s", async (executor) => {
    const { errors } = await client[executor](
      `mutation { updateFile(id: 4, input: { body: [${LONG}] }) { id } }`,
    );
    expect(errors[0].message).toContain("would lose digits");
  });

  it("is told from a double, which is stored", async () => {
    const body = [0.30000000000000004, 6.02e23, 1e20, 2 ** 60, 2 ** 100, 9007199254740991, LONG];
    expect((await client.patch("/files/4", { body })).body).toEqual({ id: 4, body });
  });
});
