import { serializer, t, type Type } from "serigraph";
import { describe, expect, it } from "vitest";
import { DIRECTIONS, ids, openProtocols, range, texts } from "../support/protocols.js";
import { type ColumnKind, describeEachStore } from "./stores.js";

const UUIDS = ["0b", "a1", "f0"].map((start) => `${start}000000-0000-4000-8000-00000000000a`);
const BIG = [7n, 9007199254740992n, 9007199254740993n];

interface Keys {
  readonly column: ColumnKind;
  readonly type: Type<any, any, any>;
  /** In ascending order. */
  readonly held: unknown[];
  readonly shown?: unknown[];
  readonly unknown: string[];
}

const KEYS: Record<string, Keys> = {
  integer: {
    column: "integer",
    type: t.id,
    held: [0, 1, 10],
    unknown: ["xyz", "01", "1x", "1.0", " 1", "1e1", "99999999999", "9".repeat(30)],
  },
  "64-bit": {
    column: "bigint",
    type: t.id,
    held: BIG,
    shown: [7, ...BIG.slice(1).map(String)],
    unknown: ["9007199254740994", "xyz"],
  },
  bigint: {
    column: "bigint",
    type: t.bigint,
    held: BIG,
    shown: BIG.map(String),
    unknown: ["9007199254740994", "9".repeat(30)],
  },
  text: {
    column: "text",
    type: t.id,
    held: [" a", "007", "10", "7", "a", "a ", "a/b,c%", "é😀"],
    unknown: ["A", "07", "0", "a  ", "a\0"],
  },
  "UUID as an id": {
    column: "uuid",
    type: t.id,
    held: UUIDS,
    unknown: ["xyz", "0", "😀", UUIDS[0]!.replace("b", "c")],
  },
  UUID: { column: "uuid", type: t.uuid, held: UUIDS, unknown: ["xyz", "0"] },
  date: {
    column: "date",
    type: t.date,
    held: ["2024-03-09", "2024-03-10"],
    unknown: ["2024-03-11", "2024-13-01"],
  },
  binary: {
    column: "bytes",
    type: t.bytes,
    held: [new Uint8Array([0, 1]), new Uint8Array([255])],
    shown: ["AAE=", "/w=="],
    unknown: ["AAI="],
  },
};

describeEachStore("keys", (store) => {
  describe.each(Object.entries(KEYS))(
    "of the kind %s",
    (kind, { column, type, held, shown = held, unknown }) => {
      const suffix = Object.keys(KEYS).indexOf(kind);
      const links = held.map((code, index) => ({ owner_code: code, item_id: index + 1 }));
      const through = store.define(`links${suffix}`, { owner_code: column, item_id: "integer" }, links, {
        key: ["owner_code", "item_id"],
      });
      const Owner = serializer("Owner", {
        source: store.define(`owners${suffix}`, { code: column }, held.map((code) => ({ code })).reverse(), {
          key: "code",
        }),
        fields: (f) => ({
          id: type,
          items: f.hasMany(() => Item, { foreignKey: "owner_code" }),
          linked: f.hasMany(() => Item, { through, foreignKey: "owner_code", otherKey: "item_id" }),
        }),
      });
      const Item = serializer("Item", {
        source: store.define(
          `items${suffix}`,
          { id: "integer", owner_code: column },
          held.map((code, index) => ({ id: index + 1, owner_code: code })),
        ),
        fields: (f) => ({ id: t.id, owner: f.belongsTo(() => Owner, { foreignKey: "owner_code" }) }),
      });
      const { get, request, data, planned, walkRest, calls, faults } = openProtocols({
        resources: [Owner, Item],
      });

      it("give each parent its own children, and each child its parent", async () => {
        expect(await get("/owners")).toEqual(
          shown.map((id, at) => ({ id, items: [{ id: at + 1 }], linked: [{ id: at + 1 }] })),
        );
        expect(await get("/items")).toEqual(shown.map((id, at) => ({ id: at + 1, owner: { id } })));
        expect(calls).toHaveLength(2);
        const { data: items } = await get("/items?adapter=json_api");
        expect(ids(items.map((item: any) => item.relationships.owner.data))).toEqual(texts(...shown));
      });

      it("page and count for each parent", async () => {
        const page = "(first: 1) { totalCount nodes { id } }";
        const { owners } = await data(
          `{ owners { items: itemsConnection${page} linked: linkedConnection${page} } }`,
        );
        const own = (at: number) => ({ totalCount: 1, nodes: [{ id: String(at + 1) }] });
        expect(owners).toEqual(shown.map((_, at) => ({ items: own(at), linked: own(at) })));
      });

      it("find a record by its id, and no other", async () => {
        for (const id of shown)
          expect(await get(`/owners/${encodeURIComponent(String(id))}?include=`)).toEqual({ id });
        for (const id of unknown)
          expect([id, (await request(`/owners/${encodeURIComponent(id)}`)).status, faults]).toEqual([
            id,
            404,
            [],
          ]);
      });

      it("are found in a batch that holds unknown ids too", async () => {
        const lookups = [...unknown, ...shown].map(
          (id, at) => `r${at}: owner(id: ${JSON.stringify(String(id))}) { id }`,
        );
        const { data: found, errors } = await planned(`{ ${lookups.join(" ")} }`);
        expect(errors).toBeUndefined();
        expect(Object.values(found)).toEqual([
          ...unknown.map(() => null),
          ...shown.map((id) => ({ id: String(id) })),
        ]);
      });

      it("are matched by a row rule that lists very many", async () => {
        const Listed = serializer("Listed", {
          extends: Owner,
          rows: () => ({ code: { in: Array(600).fill(held.slice(1)).flat() as any[] } }),
        });
        const found = await openProtocols({ resources: [{ serializer: Listed, path: "listed" }] }).get(
          "/listed?include=",
        );
        expect(ids(found)).toEqual(texts(...shown.slice(1)));
      });

      it.each(DIRECTIONS)("are walked %s by cursor", async (direction) => {
        expect(ids(await walkRest("/owners?include=&page[size]=1", direction))).toEqual(texts(...shown));
      });
    },
  );

  describe("of several columns", () => {
    const places = [
      ["a", 1],
      ["a", 2],
      ["a,1", 1],
      ["b", 1],
    ] as const;
    const Seat = serializer("Seat", {
      source: store.define(
        "seats",
        { hall: "text", place: "integer" },
        places.map(([hall, place]) => ({ hall, place })),
        { key: ["hall", "place"] },
      ),
      fields: (f) => ({ id: t.id, tickets: f.hasMany(() => Ticket, { foreignKey: ["hall", "place"] }) }),
    });
    const Ticket = serializer("Ticket", {
      source: store.define("tickets", { id: "integer", hall: "text", place: "integer" }, [
        { id: 1, hall: "a", place: 2 },
        { id: 2, hall: "b", place: 1 },
        { id: 3, hall: "b", place: 1 },
        { id: 4, hall: "b", place: 2 },
        { id: 5, hall: "a" },
      ]),
      fields: (f) => ({
        id: f.attribute(t.id, { filter: true }),
        seat: f.belongsTo(() => Seat, { foreignKey: ["hall", "place"] }),
      }),
    });
    const { get, request, data, walkRest, calls } = openProtocols({ resources: [Seat, Ticket] });
    const SEATS = ["a,1", "a,2", "a%2C1,1", "b,1"];

    it("match on all of them", async () => {
      const seats = await get("/seats");
      expect(calls).toHaveLength(2);
      expect([ids(seats), seats.map((seat: any) => ids(seat.tickets))]).toEqual([
        SEATS,
        [[], ["1"], [], ["2", "3"]],
      ]);
      const { tickets } = await data("{ tickets { seat { id } } }");
      expect(tickets.map(({ seat }: any) => seat?.id ?? null)).toEqual(["a,2", "b,1", "b,1", null, null]);
      expect(ids(await get("/seats?filter[tickets.id][gt]=2"))).toEqual(["b,1"]);
    });

    it("page and count for each parent", async () => {
      const { seats } = await data(
        "{ seats { page: ticketsConnection(last: 1) { totalCount nodes { id } } } }",
      );
      expect(seats.map(({ page }: any) => [page.totalCount, ...ids(page.nodes)])).toEqual([
        [0],
        [1, "1"],
        [0],
        [2, "3"],
      ]);
    });

    it("are found in a long batch that holds unknown ids too", async () => {
      const asked = [...SEATS, "a,1x", "7,1", ...range(20).map((place) => `c,${place}`)];
      const found = await data(`{ ${asked.map((id, at) => `r${at}: seat(id: "${id}") { id }`).join(" ")} }`);
      expect(Object.values(found)).toEqual(asked.map((id) => (SEATS.includes(id) ? { id } : null)));
    });

    it("make ids that find their records", async () => {
      for (const id of SEATS) expect(await get(`/seats/${encodeURIComponent(id)}?include=`)).toEqual({ id });
      for (const id of ["a", "a,3", "a,x", "a,1x", "a,1,1"])
        expect((await request(`/seats/${id}`)).status).toBe(404);
      const found = await data(
        '{ a: seat(id: "a,x") { id } b: seat(id: "b,1") { id } c: seat(id: "7,1") { id } }',
      );
      expect(found).toEqual({ a: null, b: { id: "b,1" }, c: null });
    });

    it.each(DIRECTIONS)("are walked %s by cursor", async (direction) => {
      expect(ids(await walkRest("/seats?include=&page[size]=1", direction))).toEqual(SEATS);
    });
  });
});
