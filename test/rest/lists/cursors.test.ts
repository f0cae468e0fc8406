import { memory, serializer, t } from "serigraph";
import { expect, it } from "vitest";
import { describeEachStore, type Store } from "../../sources/stores.js";
import { ids, openProtocols, texts } from "../../support/protocols.js";

const COLUMNS = {
  id: "integer",
  name: "text",
  at: "timestamp",
  big: "bigint",
  hash: "bytes",
  score: "float",
} as const;
const EVENTS = [
  {
    id: 1,
    name: "é",
    at: new Date("2024-03-10T09:00:00Z"),
    big: 9007199254740993n,
    hash: new Uint8Array([255]),
    score: 0.5,
  },
  { id: 2 },
  { id: 3 },
];

// Clients keep cursors. These are version 1 as it was released: never change one to make a test pass.
const PINNED: Record<Store["kind"], Record<string, string>> = {
  memory: {
    "": "WzEsIjE5aHU2bSIsMV0",
    name: "WzEsIjE5OTh5MyIsIsOpIiwxXQ",
    at: "WzEsIjFlOGh1NiIseyJkIjoxNzEwMDYxMjAwMDAwfSwxXQ",
    big: "WzEsIjF5OThwdSIseyJuIjoiOTAwNzE5OTI1NDc0MDk5MyJ9LDFd",
    hash: "WzEsIjFrNXpmYyIseyJiIjoiL3c9PSJ9LDFd",
    score: "WzEsIjE3czNoZCIsMC41LDFd",
    "-name": "WzEsIjA0OTV1dCIsbnVsbCwyXQ",
  },
  sqlite: {
    "": "WzEsIjE5aHU2bSIsMV0",
    name: "WzEsIjE5OTh5MyIsIsOpIiwxXQ",
    at: "WzEsIjFlOGh1NiIsIjIwMjQtMDMtMTAgMDk6MDA6MDAuMDAwIiwxXQ",
    big: "WzEsIjF5OThwdSIseyJuIjoiOTAwNzE5OTI1NDc0MDk5MyJ9LDFd",
    hash: "WzEsIjFrNXpmYyIseyJiIjoiL3c9PSJ9LDFd",
    score: "WzEsIjE3czNoZCIsMC41LDFd",
    "-name": "WzEsIjA0OTV1dCIsbnVsbCwyXQ",
  },
  postgres: {
    "": "WzEsIjE5aHU2bSIsIjEiXQ",
    name: "WzEsIjE5OTh5MyIsIsOpIiwiMSJd",
    at: "WzEsIjFlOGh1NiIsIjIwMjQtMDMtMTAgMDk6MDA6MDAiLCIxIl0",
    big: "WzEsIjF5OThwdSIsIjkwMDcxOTkyNTQ3NDA5OTMiLCIxIl0",
    hash: "WzEsIjFrNXpmYyIsIlxceGZmIiwiMSJd",
    score: "WzEsIjE3czNoZCIsIjAuNSIsIjEiXQ",
    "-name": "WzEsIjA0OTV1dCIsbnVsbCwiMiJd",
  },
  mysql: {
    "": "WzEsIjE5aHU2bSIsIjEiXQ",
    name: "WzEsIjE5OTh5MyIsIsOpIiwiMSJd",
    at: "WzEsIjFlOGh1NiIsIjIwMjQtMDMtMTAgMDk6MDA6MDAuMDAwMDAwIiwiMSJd",
    big: "WzEsIjF5OThwdSIsIjkwMDcxOTkyNTQ3NDA5OTMiLCIxIl0",
    hash: "WzEsIjFrNXpmYyIseyJiIjoiL3c9PSJ9LCIxIl0",
    score: "WzEsIjE3czNoZCIsMC41LCIxIl0",
    "-name": "WzEsIjA0OTV1dCIsbnVsbCwiMiJd",
  },
};

const SORTS = ["", "name", "at", "big", "hash", "score", "-name"];
const encode = (parts: unknown) => Buffer.from(JSON.stringify(parts)).toString("base64url");
const decode = (cursor: string) => JSON.parse(Buffer.from(cursor, "base64url").toString());

describeEachStore("a cursor", (store) => {
  const types = { name: t.string, at: t.timestamp, big: t.bigint, hash: t.bytes, score: t.float };
  const Event = serializer("Event", {
    source: store.define("events", COLUMNS, EVENTS),
    fields: (f) => ({
      id: t.id,
      ...Object.fromEntries(
        Object.entries(types).map(([name, type]) => [name, f.attribute(t.optional(type), { sort: true })]),
      ),
    }),
  });
  const { get, request, data, refusal, calls, faults } = openProtocols({ resources: [Event] });
  const firstCursor = async (sort: string) => {
    const { headers } = await request(`/events?sort=${sort}&page[size]=1`);
    return /after%5D=([\w-]+)/.exec(headers.get("link")!)![1]!;
  };

  it.each(SORTS)("of version 1 is still made and understood, for sort=%s", async (sort) => {
    const pinned = PINNED[store.kind][sort]!;
    expect(await firstCursor(sort)).toBe(pinned);
    expect(ids(await get(`/events?sort=${sort}&page[after]=${pinned}`))).toEqual(
      sort === "-name" ? texts(3, 1) : texts(2, 3),
    );
  });

  it("from one protocol works at the other", async () => {
    const { page } = await data(
      `{ page: eventsConnection(sort: [{ at: ASC }], after: "${await firstCursor("at")}") { nodes { id } } }`,
    );
    expect(ids(page.nodes)).toEqual(texts(2, 3));
  });

  it.each(SORTS.slice(0, -1))(
    "from memory still works once the records have moved, for sort=%s",
    async (sort) => {
      expect(ids(await get(`/events?sort=${sort}&page[after]=${PINNED.memory[sort]}`))).toEqual(texts(2, 3));
    },
  );

  it("is refused under another sort", async () => {
    const cursor = await firstCursor("name");
    const { body } = await request(`/events?sort=-name&page[after]=${cursor}`);
    expect(body).toMatchObject({
      status: 400,
      parameter: "page[after]",
      detail: expect.stringContaining("another sort"),
    });
    expect(await refusal(`{ eventsConnection(before: "${cursor}") { totalCount } }`)).toBe("BAD_REQUEST");
    expect(calls).toEqual([]);
  });

  it("is refused when malformed, cut short or of another version", async () => {
    const cursor = await firstCursor("name");
    const [, fingerprint] = decode(cursor);
    const wrong = [
      [2, fingerprint, "a", 1],
      [1, fingerprint, "a"],
      [1, fingerprint, ["a"], 1],
      [1, fingerprint, { x: 1 }, 1],
      {},
    ];
    for (const text of ["!", "abc", cursor.slice(0, -3), ...wrong.map(encode)]) {
      const { body } = await request(`/events?sort=name&page[after]=${text}`);
      expect([body.detail, calls]).toEqual(["page[after] is not a cursor from this list.", []]);
    }
  });

  it.each(SORTS.slice(1, -1))(
    "with a value of the wrong kind is never the server's fault, for sort=%s",
    async (sort) => {
      const [, fingerprint] = decode(await firstCursor(sort));
      const values = [
        "x",
        "\0",
        "😀",
        "9".repeat(90),
        true,
        1e300,
        { d: 8.64e15 },
        { b: "/w==" },
        { n: "9".repeat(400) },
        { f: -1 },
      ];
      for (const value of values) {
        const { status } = await request(
          `/events?sort=${sort}&page[after]=${encode([1, fingerprint, value, value])}`,
        );
        expect([value, status < 500, faults]).toEqual([value, true, []]);
      }
    },
  );
});

it("a cursor of version 1 into a list without a key holds an offset", async () => {
  const Word = serializer("Word", {
    source: memory([{ text: "a" }, { text: "b" }], { key: [] }),
    fields: () => ({ text: t.string }),
  });
  const { data } = openProtocols({ resources: [Word], adapters: ["attributes"] });
  const cursor = "WzEsIjE0c3VkcyIsMF0";
  const { all } = await data("{ all: wordsConnection { pageInfo { startCursor } } }");
  expect([all.pageInfo.startCursor, decode(cursor)]).toEqual([cursor, [1, expect.any(String), 0]]);
  expect(await data(`{ rest: wordsConnection(after: "${cursor}") { nodes { text } } }`)).toEqual({
    rest: { nodes: [{ text: "b" }] },
  });
});

it("a cursor keeps its place when its own record, and those before it, are gone", async () => {
  const rows = [1, 2, 3, 4].map((id) => ({ id }));
  const { data } = openProtocols({
    resources: [serializer("Row", { source: memory(rows), fields: () => ({ id: t.id }) })],
  });
  const query =
    "query ($after: String) { page: rowsConnection(first: 2, after: $after) { nodes { id } pageInfo { endCursor } } }";
  const after = (await data(query)).page.pageInfo.endCursor;
  rows.splice(0, 2);
  expect(ids((await data(query, { after })).page.nodes)).toEqual(texts(3, 4));
});
