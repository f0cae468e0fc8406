import { PrismaBetterSqlite3 } from "@prisma/adapter-better-sqlite3";
import { serializer, t } from "serigraph";
import { table } from "serigraph/prisma";
import { beforeAll, beforeEach, expect, it, onTestFinished, vi } from "vitest";
import { isMysqlProper } from "../support/databases.js";
import { DIRECTIONS, ids } from "../support/protocols.js";
import { describeBlog, open, withoutShadows } from "./blog.js";

const Role = t.enum("ADMIN", "MEMBER", "GUEST");

describeBlog("Prisma's column types", (blog) => {
  const hasLists = blog.kind === "postgres";
  const hasScale = blog.kind !== "sqlite";
  const at = (day: number) => `2024-03-0${day}T09:00:00.${day === 2 ? "000" : "120"}Z`;

  /** What clients see and send. Every column rises with the number, and so do the roles' stored values. */
  const shown = (number: number) => ({
    price: `${number * 9}.25`,
    ratio: `${number * 9}.5`,
    big: String(9007199254740992n + BigInt(number)),
    data: [{ list: [1, null] }, "12", 12][number - 1],
    bytes: Buffer.from([0, 255, number]).toString("base64"),
    flag: number > 1,
    weight: number + 0.1,
    at: at(number),
    day: `2024-03-0${number}`,
    clock: `1970-01-01T0${number}:30:00.250Z`,
    role: ["ADMIN", "MEMBER", "GUEST"][number - 1],
    ...(hasLists && {
      words: ["a,b", `"${number}"`],
      roles: number === 2 ? [] : ["GUEST", "ADMIN"],
      prices: ["1.5", "20"],
      counts: ["9007199254740993"],
      times: [at(number)],
    }),
  });

  /** The same for Prisma. */
  const stored = (number: number) => {
    const { big, bytes, day, counts, ...rest } = shown(number);
    return {
      ...rest,
      big: BigInt(big),
      bytes: Buffer.from(bytes, "base64"),
      day: new Date(day),
      counts: counts?.map(BigInt),
    };
  };

  function declare(options: object = {}, records?: object[]) {
    return serializer("Sample", {
      source: table(blog.prisma, "sample") as any,
      fields: (f) => {
        const column = (type: any, more: object = { filter: true, sort: true }) =>
          f.attribute(t.optional(type) as any, { write: true, ...more });
        return {
          id: f.attribute(t.id, { write: { on: ["create"] } }),
          price: column(t.decimal),
          ratio: column(t.decimal),
          big: column(t.bigint),
          data: column(t.json, {}),
          bytes: column(t.bytes, {}),
          flag: column(t.boolean),
          weight: column(t.number),
          at: column(t.timestamp),
          day: column(t.date),
          clock: column(t.timestamp),
          role: column(Role),
          ...(hasLists && {
            words: column(t.array(t.string), { filter: true }),
            roles: column(t.array(Role), { filter: true }),
            prices: column(t.array(t.decimal), {}),
            counts: column(t.array(t.bigint), {}),
            times: column(t.array(t.timestamp), {}),
          }),
          ...(records && {
            seen: f.attribute(t.integer, { from: (record: object) => records.push(withoutShadows(record)) }),
          }),
        };
      },
      writes: { create: true, update: true },
      ...options,
    });
  }

  const NUMBERS = [1, 2, 3];
  const all = () => NUMBERS.map((number) => ({ id: number, ...shown(number) }));
  const findAll = () => blog.prisma.sample.findMany({ orderBy: { id: "asc" } });

  beforeAll(() => blog.prisma.sample.createMany({ data: NUMBERS.map((id) => ({ id, ...stored(id) })) }));
  beforeEach(async () => {
    await blog.prisma.sample.deleteMany({ where: { id: { gt: 3 } } });
    blog.statements.length = 0;
  });

  it.each(["UTC", "Asia/Tokyo", "America/Los_Angeles"])(
    "are read exactly in %s, in one statement",
    async (zone) => {
      vi.stubEnv("TZ", zone);
      onTestFinished(() => void vi.unstubAllEnvs());
      const { get, data } = open({ resources: [declare()] });
      expect(await get("/samples")).toEqual(all());
      expect(blog.statements).toHaveLength(1);
      expect(await data(`{ sample(id: 1) { ${Object.keys(shown(1)).join(" ")} } }`)).toEqual({
        sample: shown(1),
      });
    },
  );

  it.each([
    ["declares them", (records: object[]) => declare({}, records)],
    [
      "does not declare them",
      (records: object[]) =>
        serializer("Sample", {
          source: table(blog.prisma, "sample") as any,
          fields: (f) => ({
            id: t.id,
            seen: f.attribute(t.integer, { from: (row: object) => records.push(withoutShadows(row)) }),
          }),
        }),
    ],
  ])("reach functions as from Prisma, where the serializer %s", async (_, make) => {
    const records: object[] = [];
    await open({ resources: [make(records)] }).get("/samples?fields=seen");
    expect(records).toStrictEqual(await findAll());
  });

  it("are serialized from Prisma's own records", async () => {
    const Sample = declare();
    const { gateway } = open({ resources: [Sample] });
    const records = await findAll();
    expect(JSON.parse(JSON.stringify(await gateway.serialize(Sample, records, { scope: {} })))).toEqual(
      all(),
    );
    expect(blog.statements).toHaveLength(1);
  });

  it("come from the cache as they went in", async () => {
    const records: object[] = [];
    const { get } = open({ resources: [declare({ cache: { ttl: 60_000 } }, records)] });
    const path = `/samples/1?fields=seen,${Object.keys(shown(1)).join()}`;
    for (const seen of [1, 2]) expect(await get(path)).toMatchObject({ ...shown(1), seen });
    expect(blog.statements).toHaveLength(1);
    const [expected] = await findAll();
    expect(records).toStrictEqual([expected, expected]);
  });

  it.each(NUMBERS)("are written so that Prisma reads back and finds sample %i", async (number) => {
    const { send } = open({ resources: [declare()] });
    expect((await send("POST", "/samples", { id: 4, ...shown(number) })).body).toEqual({
      id: 4,
      ...shown(number),
    });
    await send("POST", "/samples", { id: 5 });
    expect((await send("PATCH", "/samples/5", shown(number))).status).toBe(200);
    const { price, big, at, day, clock, role, bytes } = stored(number);
    const [first, ...others] = await blog.prisma.sample.findMany({
      where: { price, big, at, day, clock, role, bytes },
      omit: { id: true },
    });
    expect(others).toStrictEqual([first, first]);
  });

  it("come back from tx.create as from Prisma", async () => {
    const Sample = declare();
    const [record] = await findAll();
    const created = await open({ resources: [Sample] }).transact((tx) =>
      tx.create(Sample, { ...shown(1), id: 4n }),
    );
    expect({ ...(created as object) }).toStrictEqual({ ...record, id: 4n });
  });

  it.each(NUMBERS)("are written from Prisma's record %i, as a hook returns it", async (number) => {
    const { id: _, ...values } = (await findAll())[number - 1];
    const Sample = serializer("Sample", {
      source: table(blog.prisma, "sample") as any,
      fields: (f) => ({ id: f.attribute(t.id, { write: true }) }),
      writes: { create: true, before: () => values },
    });
    expect((await open({ resources: [Sample] }).send("POST", "/samples", { id: 4 })).status).toBe(201);
    expect((await findAll())[3]).toStrictEqual({ id: 4n, ...values });
  });

  const COMPARED = ["price", "ratio", "big", "weight", "at", "day", "clock", "role"] as const;

  it.each(COMPARED)("filter, sort, page and group by %s in the database", async (name) => {
    const { get, walkRest, data } = open({ resources: [{ serializer: declare(), aggregate: true }] });
    const value = encodeURIComponent(shown(2)[name]!);
    expect(ids(await get(`/samples?filter[${name}]=${value}`))).toEqual(["2"]);
    expect(blog.statements).toEqual([expect.stringMatching(`where .*${name}`)]);
    if (name !== "role") expect(ids(await get(`/samples?filter[${name}][gt]=${value}`))).toEqual(["3"]);
    for (const direction of DIRECTIONS)
      expect(ids(await walkRest(`/samples?sort=-${name}&page[size]=1`, direction))).toEqual(["3", "2", "1"]);
    const query = `{ samples(filter: { ${name}: { eq: ${name === "role" ? value : JSON.stringify(shown(2)[name])} } }) { id } }`;
    expect(await data(query)).toEqual({ samples: [{ id: "2" }] });
    if (name === "clock") return;
    const [by, shownAs] = name === "at" ? (["atDay", "day"] as const) : [name, name];
    const groups = await get(`/samples/aggregate?groupBy=${by}`);
    expect(groups.map(({ key }: any) => key[by])).toEqual(NUMBERS.map((each) => shown(each)[shownAs]));
  });

  it.each([...COMPARED, "id", "bytes", "flag"] as const)(
    "take the %s of Prisma's record in a rule",
    async (name) => {
      const [record] = await findAll();
      const operand = blog.Prisma.Decimal.isDecimal(record[name]) ? record[name].toFixed() : record[name];
      const rows = () => ({ [name]: { in: [operand] } });
      const bare = serializer("Sample", {
        source: table(blog.prisma, "sample") as any,
        rows,
        fields: () => ({ id: t.id }),
      });
      for (const Sample of [declare({ rows }), bare])
        expect(ids(await open({ resources: [Sample] }).get("/samples"))).toEqual(["1"]);
    },
  );

  it("show the zeros of a Decimal only up to a declared scale", async () => {
    await blog.prisma.sample.create({ data: { id: 4, price: "10.50", ratio: "100.00" } });
    const Sample = declare();
    const { get, gateway } = open({ resources: [Sample] });
    const expected = { price: hasScale ? "10.50" : "10.5", ratio: "100" };
    expect(await get("/samples/4")).toMatchObject(expected);
    expect(await gateway.serialize(Sample, (await findAll())[3], { scope: {} })).toMatchObject(expected);
  });

  it("are added up", async () => {
    const { get } = open({ resources: [{ serializer: declare(), aggregate: true }] });
    expect(await get("/samples/aggregate?sum=price,ratio&max=at,clock,big")).toMatchObject([
      {
        sum: { price: "54.75", ratio: "55.5" },
        max: { at: at(3), clock: shown(3).clock, big: shown(3).big },
      },
    ]);
  });

  if (hasLists) {
    it("filter by the elements of a list", async () => {
      const { get } = open({ resources: [declare()] });
      expect(ids(await get("/samples?filter[roles][has]=GUEST"))).toEqual(["1", "3"]);
      expect(ids(await get(`/samples?filter[words][has]="2"`))).toEqual(["2"]);
    });

    it("give an empty list for a null, as Prisma does", async () => {
      await blog.prisma.sample.create({ data: { id: 4 } });
      const records: object[] = [];
      await open({ resources: [declare({}, records)] }).get("/samples/4?fields=seen");
      expect(records).toStrictEqual([(await findAll())[3]]);
    });
  }

  it("sort a mapped enum in the order that the field declares", async () => {
    const Sample = serializer("Sample", {
      source: table(blog.prisma, "sample") as any,
      fields: (f) => ({
        id: t.id,
        role: f.attribute(t.enum("GUEST", "ADMIN", "MEMBER").ordered(), { sort: true }),
      }),
    });
    const { walkRest } = open({ resources: [Sample] });
    expect(ids(await walkRest("/samples?sort=role&page[size]=1", "forward"))).toEqual(["3", "1", "2"]);
  });

  if (blog.kind === "sqlite") {
    it("let an index serve a time, given the table's timeFormat", async () => {
      await blog.run("create index by_time on samples (at, id)");
      const source = table(blog.prisma, "sample", { timeFormat: "YYYY-MM-DDTHH:MM:SS.SSS+00:00" });
      const { get } = open({ resources: [declare({ source })] });
      expect(ids(await get(`/samples?filter[at][gte]=${at(2)}&sort=at`))).toEqual(["2", "3"]);
      const { sql, parameters } = blog.queries.at(-1)!;
      const plan = await blog.prisma.$queryRawUnsafe(`explain query plan ${sql}`, ...parameters);
      expect(plan).toMatchObject([{ detail: expect.stringContaining("USING INDEX by_time (at>") }]);
    });

    it("follow an adapter that stores times as numbers", async () => {
      const adapter = new PrismaBetterSqlite3({ url: blog.url }, { timestampFormat: "unixepoch-ms" });
      const prisma = blog.connect({ adapter });
      const { send, get } = open({ resources: [declare({ source: table(prisma, "sample") })] });
      await send("POST", "/samples", { id: 4, at: at(4) });
      await prisma.sample.create({ data: { id: 5, at: at(5) } });
      expect(await prisma.sample.findMany({ where: { at: at(4) } })).toMatchObject([{ id: 4n }]);
      expect(await get(`/samples?filter[at][gt]=${at(3)}&sort=-at`)).toMatchObject([
        { at: at(5) },
        { at: at(4) },
      ]);
    });
  }

  it("find, write and cache a record whose key is a mapped enum", async () => {
    const Grant = serializer("Grant", {
      source: table(blog.prisma, "grant") as any,
      cache: { ttl: 60_000 },
      fields: (f) => ({
        role: f.attribute(Role, { write: { on: ["create"] } }),
        name: f.attribute(t.string, { write: true }),
      }),
      writes: { create: true, update: true, delete: true },
    });
    const { send, get, request } = open({ resources: [Grant] });
    await send("POST", "/grants", { role: "GUEST", name: "read" });
    expect(await get("/grants/GUEST")).toEqual({ role: "GUEST", name: "read" });
    await send("PATCH", "/grants/GUEST", { name: "look" });
    expect([await get("/grants/GUEST")]).toEqual(await blog.prisma.grant.findMany());
    expect((await request("/grants/visitor")).status).toBe(404);
    expect((await send("DELETE", "/grants/GUEST")).status).toBe(204);
  });
});

describeBlog("the defaults that Prisma fills in", (blog) => {
  const SHAPES = {
    id: /^c[a-z\d]{24}$/,
    name: /^new$/,
    cuid2: /^[a-z][a-z\d]{23}$/,
    uuid: /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/,
    uuid7: /^01[\da-f]{6}-[\da-f]{4}-7[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/,
    ulid: /^01[\dA-HJKMNP-TV-Z]{24}$/,
    nanoid: /^[\w-]{21}$/,
    short: /^[\w-]{8}$/,
  };
  const declare = () =>
    serializer("Token", {
      source: table(blog.prisma, "token") as any,
      fields: (f) => ({ id: t.id, name: f.attribute(t.string, { write: { required: false } }) }),
      writes: { create: true, update: true },
    });

  it("have the shapes that Prisma gives them, and differ between rows", async () => {
    const Token = declare();
    const start = new Date();
    await open({ resources: [Token] }).transact((tx) => tx.createMany(Token, [{}, {}]));
    const inserts = blog.statements.filter((each) => each.startsWith("insert"));
    // MySQL has no `returning`, so each row has a statement of its own.
    expect(inserts).toHaveLength((await isMysqlProper(blog)) ? 2 : 1);
    await blog.prisma.token.create({ data: {} });
    const tokens = await blog.prisma.token.findMany({
      where: { createdAt: { gte: start, lte: new Date() } },
    });
    for (const [name, shape] of Object.entries(SHAPES)) {
      const values = tokens.map((token: any) => token[name]);
      expect(values).toEqual(Array(3).fill(expect.stringMatching(shape)));
      expect(new Set(values).size).toBe(name === "name" ? 1 : 3);
    }
    for (const token of tokens) expect(token).toMatchObject({ data: { a: [1] }, updatedAt: token.createdAt });
  });

  it("move @updatedAt with each update, and nothing else", async () => {
    const past = new Date("2020-01-01T00:00:00Z");
    const before = await blog.prisma.token.create({ data: { createdAt: past, updatedAt: past } });
    const start = new Date();
    await open({ resources: [declare()] }).send("PATCH", `/tokens/${before.id}`, { name: "old" });
    const after = await blog.prisma.token.findFirst({ where: { id: before.id, updatedAt: { gte: start } } });
    expect(after).toEqual({ ...before, name: "old", updatedAt: expect.any(Date) });
  });
});
