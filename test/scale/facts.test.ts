import { sql } from "kysely";
import { createGateway, memory, memoryCache, serializer, t } from "serigraph";
import { table, type TableOptions } from "serigraph/sql";
import { afterEach, beforeAll, describe, expect, it, vi } from "vitest";
import { describeEachStore } from "../sources/stores.js";
import { describeEachDatabase } from "../support/databases.js";
import { DIRECTIONS, ids, openProtocols, range, texts } from "../support/protocols.js";
import { TRIGRAMS } from "./forum-data.js";

const OPEN = { filter: true, sort: true };

afterEach(() => void vi.useRealTimers());

/** Lets the catalog's facts grow old. */
function later(): void {
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 11_000 });
}

describeEachDatabase("no row goes missing", ({ db, kind, run, statements }) => {
  const walks = async (client: ReturnType<typeof openProtocols>, field: string, sort: string) => {
    const [forward, backward] = await Promise.all(
      DIRECTIONS.map((way) => client.walkGraphQL(field, `sort: [${sort}]`, 2, way)),
    );
    expect(backward).toEqual(forward);
    return forward;
  };

  it("where a column that is declared as required holds nulls", async () => {
    await run(`create table tickets (id integer primary key, seat integer); create index by_seat on tickets (seat, id);
      insert into tickets values (1, 5), (2, null), (3, 4), (4, null), (5, 6)`);
    const Ticket = serializer("Ticket", {
      source: table(db, "tickets"),
      fields: (f) => ({ id: t.id, seat: f.attribute(t.integer, OPEN) }),
    });
    expect(await walks(openProtocols({ resources: [Ticket] }), "ticketsConnection", "{ seat: ASC }")).toEqual(
      texts(3, 1, 5, 2, 4),
    );
  });

  it("once a migration has allowed nulls", async () => {
    await run(`create table seats (id integer primary key, place integer not null); create index by_place on seats (place, id);
      insert into seats values (1, 3), (2, 2), (3, 1)`);
    const Seat = serializer("Seat", {
      source: table(db, "seats"),
      fields: (f) => ({ id: t.id, place: f.attribute(t.optional(t.integer), OPEN) }),
    });
    const client = openProtocols({ resources: [Seat] });
    expect(await walks(client, "seatsConnection", "{ place: ASC }")).toEqual(texts(3, 2, 1));
    await run(
      {
        postgres: "alter table seats alter place drop not null",
        mysql: "alter table seats modify place integer",
        sqlite: `alter table seats rename to old; create table seats (id integer primary key, place integer);
          insert into seats select * from old; drop table old`,
      }[kind] + "; insert into seats values (4, null)",
    );
    later();
    expect(await walks(client, "seatsConnection", "{ place: ASC }")).toEqual(texts(3, 2, 1, 4));
  });

  it("where a foreign key is not enforced", async () => {
    const key = "foreign key (owner_id) references owners (id)";
    const rows = "insert into pets values (1, 2), (2, 9), (3, 1), (4, 2)";
    await run(`create table owners (id integer primary key, name varchar(20) not null); create index by_name on owners (name);
      insert into owners values (1, 'a'), (2, 'b');
      ${{ postgres: "", mysql: "set foreign_key_checks = 0;", sqlite: "pragma foreign_keys = off;" }[kind]}
      create table pets (id integer primary key, owner_id integer not null ${kind === "postgres" ? "" : `, ${key}`});
      ${rows}; ${kind === "postgres" ? `alter table pets add ${key} not valid` : ""}`);
    const Owner = serializer("Owner", {
      source: table(db, "owners"),
      fields: (f) => ({ name: f.attribute(t.string, OPEN) }),
    });
    const Pet = serializer("Pet", {
      source: table(db, "pets"),
      fields: (f) => ({ id: t.id, owner: f.belongsTo(() => Owner, { foreignKey: "owner_id" }) }),
    });
    const client = openProtocols({ resources: [Pet] });
    expect(await walks(client, "petsConnection", "{ owner: { name: ASC } }")).toEqual(texts(3, 1, 4, 2));
    expect(await walks(client, "petsConnection", "{ owner: { name: DESC } }")).toEqual(texts(2, 1, 4, 3));
  });

  it("and none repeats, where a collation holds other spellings equal", async () => {
    if (kind === "postgres")
      await run("create collation blind (provider = icu, locale = 'und-u-ks-level2', deterministic = false)");
    const text = {
      postgres: "text collate blind",
      mysql: "varchar(9) collate utf8mb4_general_ci",
      sqlite: "text collate nocase",
    }[kind];
    await run(`create table words (id integer primary key, word ${text} not null); create index by_word on words (word, id);
      insert into words values (1, 'us'), (2, 'b'), (3, 'US'), (4, 'Us'), (5, 'B'), (6, 'uS'), (7, 'x')`);
    const Word: any = serializer("Word", {
      source: table(db, "words"),
      fields: (f) => ({
        id: t.id,
        word: f.attribute(t.string, OPEN),
        alike: f.hasMany(() => Word, { foreignKey: "word", primaryKey: "word" }),
      }),
    });
    const client = openProtocols({ resources: [Word] });
    expect(await walks(client, "wordsConnection", "{ word: DESC }")).toEqual(texts(7, 1, 3, 4, 6, 2, 5));
    const { words } = await client.data("{ words(limit: 3) { alike(limit: 2) { id } } }");
    expect(words.map(({ alike }: any) => ids(alike))).toEqual([texts(1, 3), texts(2, 5), texts(1, 3)]);
  });

  it("where many parents each have a page", async () => {
    await run(`create table nodes (id integer primary key, parent_id integer); create index by_parent on nodes (parent_id, id);
      insert into nodes values ${range(3000).map((id) => `(${id}, ${id > 1000 ? 1 + (id % 1000) : null})`)}`);
    const Node: any = serializer("Node", {
      source: table(db, "nodes"),
      fields: (f) => ({ id: t.id, children: f.hasMany(() => Node, { foreignKey: "parent_id" }) }),
    });
    const { data } = await openProtocols({ resources: [Node] }).planned(
      "{ nodes(limit: 1000) { children(limit: 1) { id } } }",
    );
    expect(data.nodes.map(({ children }: any) => ids(children))).toEqual(
      range(1000).map((id) => texts(id === 1 ? 2000 : 999 + id)),
    );
    expect(statements).toHaveLength(2);
    expect(statements[1]).not.toContain("row_number");
  });

  if (kind === "sqlite") return;
  it("where an enum's values are not those that are declared", async () => {
    const type = kind === "postgres" ? "mood" : "enum('sad', 'glad')";
    await run(`${kind === "postgres" ? "create type mood as enum ('sad', 'glad');" : ""}
      create table days (id integer primary key, mood ${type} not null); create index by_mood on days (mood, id);
      insert into days values (1, 'sad'), (2, 'glad')`);
    const Day = serializer("Day", {
      source: table(db, "days"),
      fields: (f) => ({ id: t.id, mood: f.attribute(t.enum("sad", "glad", "calm", "low"), OPEN) }),
    });
    const client = openProtocols({ resources: [Day] });
    expect(ids(await client.get("/days?filter[mood][in]=calm,glad"))).toEqual(["2"]);
    await run(
      kind === "postgres"
        ? "alter type mood add value 'calm'"
        : "alter table days modify mood enum('sad', 'glad', 'calm') not null",
    );
    await run("insert into days values (3, 'calm')");
    expect(ids(await client.get("/days?filter[mood]=calm"))).toEqual(["3"]);
    expect(await walks(client, "daysConnection", "{ mood: ASC }")).toEqual(texts(3, 2, 1));
    await run(
      kind === "postgres" ? "alter type mood rename value 'sad' to 'low'" : "delete from days where id = 1",
    );
    expect(await client.get("/days?filter[mood]=sad")).toEqual([]);
  });
});

describeEachDatabase("a count alone", ({ db, run, statements }) => {
  beforeAll(() =>
    run(
      `create table boxes (id integer primary key, box_id integer, label text); insert into boxes values (1, null, 'a'), (2, 1, 'b')`,
    ),
  );
  const Box: any = serializer("Box", {
    source: table(db, "boxes"),
    fields: (f) => ({ id: t.id, label: t.string, boxes: f.hasMany(() => Box, { foreignKey: "box_id" }) }),
  });
  const client = openProtocols({ resources: [Box] });

  it.each(["planned", "reference"] as const)("reads no page (%s)", async (way) => {
    const { data } = await client[
      way
    ](`{ boxesConnection { ...size } box(id: 1) { boxesConnection { __typename n: totalCount } } }
      fragment size on BoxConnection { totalCount }`);
    expect(data).toEqual({
      boxesConnection: { totalCount: 2 },
      box: { boxesConnection: { __typename: "BoxConnection", n: 1 } },
    });
    expect(statements.map((text) => text.includes("count(*)")).sort()).toEqual([false, true, true]);
  });

  it("reads only the keys for a page without its records", async () => {
    const { data } = await client.planned(
      "{ boxesConnection(first: 1) { totalCount pageInfo { hasNextPage } } }",
    );
    expect(data.boxesConnection).toEqual({ totalCount: 2, pageInfo: { hasNextPage: true } });
    expect(statements.join()).not.toMatch(/label|t0\.\*/);
  });
});

const NAMES = [
  "Émile",
  "emile",
  "Ольга",
  "ΟΔΟΣ",
  "οδος",
  "Straße",
  "İz",
  "iz",
  "\u212Aelvin",
  "𐐀ee",
  "a%b",
  "ÉMILIE",
];
const SEARCHES: [operator: string, text: string, found: number[]][] = [
  ["startsWith", "émile", [1]],
  ["startsWith", "ÉMIL", [1, 12]],
  ["startsWith", "EMILE", [2]],
  ["contains", "ольг", [3]],
  ["startsWith", "оЛЬГА", [3]],
  ["endsWith", "δος", [4, 5]],
  ["startsWith", "οδοσ", [4, 5]],
  ["contains", "ẞE", [6]],
  ["contains", "ss", []],
  ["startsWith", "I", [8]],
  ["startsWith", "İ", [7]],
  ["contains", "kel", []],
  ["startsWith", "𐐨E", [10]],
  ["startsWith", "A%", [11]],
  ["startsWith", "", range(12)],
];

function searches(source: any, title: string): void {
  const Person = serializer("Person", {
    source,
    fields: (f) => ({ id: t.id, name: f.attribute(t.string, OPEN) }),
  });
  const client = openProtocols({ resources: [Person] });
  it(title, async () => {
    for (const [operator, text, found] of SEARCHES) {
      const filter = { name: { [operator]: text } };
      const query =
        "query ($filter: PersonFilter!) { people(filter: $filter) { id } others: people(filter: { not: $filter }) { id } }";
      const { data, errors } = await client.planned(query, { filter });
      expect(errors, client.faults.join()).toBeUndefined();
      expect([ids(data.people), data.others.length], `${operator} ${text}`).toEqual([
        texts(...found),
        NAMES.length - found.length,
      ]);
    }
  });
}

describeEachStore("text filters", ({ define }) => {
  const rows = NAMES.map((name, index) => ({ id: index + 1, name }));
  searches(
    define("people", { id: "integer", name: "text" }, rows, { index: ["name"] }),
    "ignore case beyond ASCII",
  );
});

describeEachDatabase("text filters through an index", ({ db, kind, run }) => {
  const indexes = {
    postgres: [
      "(lower(name) text_pattern_ops)",
      "using gin (name public.gin_trgm_ops)",
      "using gin (lower(name) public.gin_trgm_ops)",
    ],
    mysql: ["(name)"],
    sqlite: ["(name collate nocase)"],
  }[kind];
  for (const [at, index] of indexes.entries()) {
    beforeAll(async () => {
      await run(`${kind === "postgres" ? TRIGRAMS : ""} create table people${at} (id integer primary key, name varchar(20) not null);
        create index names${at} on people${at} ${index}`);
      await db
        .insertInto(`people${at}`)
        .values(NAMES.map((name, id) => ({ id: id + 1, name })))
        .execute();
    });
    searches(table(db, `people${at}`), `find the same with ${index}`);
  }
});

describe("tieBreak", () => {
  const rows = range(6).map((id) => ({ id, stars: id % 2, shop_id: 1 }));
  const open = (options = {}, own = {}) => {
    const Review = serializer("Review", {
      source: memory(rows),
      fields: (f) => ({ id: t.id, stars: f.attribute(t.integer, OPEN) }),
      ...own,
    });
    const Shop = serializer("Shop", {
      source: memory([{ id: 1 }]),
      fields: (f) => ({
        best: f.hasOne(() => Review, {
          foreignKey: "shop_id",
          order: { stars: "desc" },
          cache: { ttl: 60_000, perScope: false },
        }),
      }),
    });
    return openProtocols({ resources: [Review, Shop], ...options });
  };
  const following = { tieBreak: "followSort" };

  it("leaves ties ascending unless it is set, and a serializer's wins", async () => {
    const order = async (client: ReturnType<typeof open>, sort: string) =>
      ids(await client.get(`/reviews?sort=${sort}`)).join("");
    expect(await order(open(), "-stars")).toBe("135246");
    expect(await order(open(following), "-stars")).toBe("531642");
    expect(await order(open(following), "stars")).toBe("246135");
    expect(await order(open({}, following), "-stars")).toBe("531642");
    expect(await order(open(following, { tieBreak: "ascending" }), "-stars")).toBe("135246");
  });

  it("lets a walk that began without it go on in its order", async () => {
    const link = (await open().request("/reviews?sort=-stars&page[size]=2&page[after]=")).headers.get(
      "link",
    )!;
    const pages = await open(following).follow(/<([^>]*)>; rel="next"/.exec(link)![1]!, "next");
    expect(ids(pages.flat()).join("")).toBe("5246");
  });

  it("keeps cached associations apart", async () => {
    const cacheStore = memoryCache();
    expect((await open({ cacheStore }).get("/shops/1")).best.id).toBe(1);
    expect((await open({ cacheStore, ...following }).get("/shops/1")).best.id).toBe(5);
  });

  it("is checked at start-up", () => {
    expect(() => createGateway({ tieBreak: "desc" as never })).toThrow(/tieBreak.*followSort/s);
  });
});

describeEachDatabase(
  "timeFormat",
  ({ db, run, queries }) => {
    const TIMES = [
      "2024-03-10T09:00:01.000Z",
      "2024-03-10T09:00:00.000Z",
      "2024-03-10T09:00:01.000Z",
      "2024-03-11T00:00:00.000Z",
    ];
    const SPELLINGS: [TableOptions<object>["timeFormat"], unknown, unknown][] = [
      ["YYYY-MM-DD HH:MM:SS", "2024-03-10 09:00:01", "2025-01-02 03:04:05"],
      ["YYYY-MM-DD HH:MM:SS.SSS", "2024-03-10 09:00:01.000", "2025-01-02 03:04:05.678"],
      ["YYYY-MM-DD HH:MM:SS.SSSSSS", "2024-03-10 09:00:01.000000", "2025-01-02 03:04:05.678000"],
      ["YYYY-MM-DD HH:MM:SS[.SSS]", "2024-03-10 09:00:01", "2025-01-02 03:04:05.678"],
      ["YYYY-MM-DD HH:MM:SS[.SSSSSS]", "2024-03-10 09:00:01", "2025-01-02 03:04:05.678000"],
      ["YYYY-MM-DDTHH:MM:SSZ", "2024-03-10T09:00:01Z", "2025-01-02T03:04:05Z"],
      ["YYYY-MM-DDTHH:MM:SS.SSSZ", "2024-03-10T09:00:01.000Z", "2025-01-02T03:04:05.678Z"],
      ["seconds", 1710061201, 1735787045],
      ["milliseconds", 1710061201000, 1735787045678],
    ];
    const open = (timeFormat: TableOptions<object>["timeFormat"]) => {
      const Event = serializer("Event", {
        source: table(db, "events", { timeFormat }),
        writes: { create: true },
        fields: (f) => ({ id: t.id, at: f.attribute(t.timestamp, { ...OPEN, write: true }) }),
      });
      return openProtocols({ resources: [Event] });
    };
    beforeAll(() =>
      run(
        "create table events (id integer primary key, at datetime not null); create index by_time on events (at)",
      ),
    );

    it.each(SPELLINGS)("%s is written, filtered and sorted by its index", async (format, first, fine) => {
      await run("delete from events");
      const [promised, plain] = [open(format), open(undefined)];
      for (const at of [...TIMES, "2025-01-02T03:04:05.678Z"])
        expect(
          (await promised.planned(`mutation { createEvent(input: { at: "${at}" }) { id } }`)).errors,
        ).toBeUndefined();
      const { rows } = await sql<{ at: unknown }>`select at from events where id in (1, 5)`.execute(db);
      expect(rows).toEqual([{ at: first }, { at: fine }]);

      for (const operator of ["eq", "ne", "gt", "gte", "lt", "lte"]) {
        for (const second of ["00.999", "01", "01.001"]) {
          const path = `/events?sort=-at&filter[at][${operator}]=2024-03-10T09:00:${second}Z`;
          expect(await promised.get(path), path).toEqual(await plain.get(path));
        }
      }
      await promised.get("/events?sort=at&filter[at][gt]=2024-03-10T09:00:00Z");
      const { sql: text, parameters } = queries.at(-1)!;
      const plan = await db.executeQuery({
        ...queries.at(-1)!,
        sql: `explain query plan ${text}`,
        parameters,
      });
      expect(plan.rows).toMatchObject([{ detail: expect.stringMatching(/^SEARCH.* by_time \(at>\?\)/) }]);

      // A cursor holds whether or not the server that made it had the option.
      for (const [from, to] of [
        [promised, promised],
        [plain, promised],
        [promised, plain],
      ] as const) {
        const link = (await from.request("/events?sort=at&page[size]=2&page[after]=")).headers.get("link")!;
        expect(ids((await to.follow(/<([^>]*)>; rel="next"/.exec(link)![1]!, "next")).flat())).toEqual(
          texts(3, 4, 5),
        );
      }
    });

    it("is checked", () => {
      expect(() => open("ISO" as never)).toThrow(
        'The `timeFormat` of "events" must be one of "YYYY-MM-DD HH:MM:SS"',
      );
    });
  },
  ["sqlite"],
);
