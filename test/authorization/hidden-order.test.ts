import { memory, serializer, type Source, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { describeEachStore } from "../sources/stores.js";
import { DIRECTIONS, ids, openProtocols, texts } from "../support/protocols.js";

const COLUMNS = { id: "integer", team_id: "integer", salary: "integer", name: "text" } as const;
const staff = () =>
  [50_000, 91_000, 70_000, 70_000, null, 20_000, 60_000].map((salary, index) => ({
    id: index + 1,
    team_id: index === 6 ? 2 : 1,
    salary,
    name: `n${index + 1}`,
  }));
const BY_SALARY = texts(5, 2, 3, 4, 1, 6);
const teams = memory([{ id: 1 }, { id: 2 }]);

const encode = (parts: unknown) => Buffer.from(JSON.stringify(parts)).toString("base64url");
const decode = (cursor: string) => JSON.parse(Buffer.from(cursor, "base64url").toString());

const admin = ({ scope }: any) => scope.admin;
const SALARIES: Record<string, (f: any) => object> = {
  undeclared: () => ({}),
  denied: (f) => ({ salary: f.attribute(t.optional(t.integer), { allow: admin }) }),
  "shown for some records": (f) => ({ salary: f.attribute(t.optional(t.integer), { if: () => false }) }),
  "shown only as a band": (f) => ({ salary: f.attribute(t.boolean.coerce((salary: number) => salary > 1)) }),
};

function open(source: Source<any>, more: (f: any) => object = SALARIES.denied!, options: object = {}) {
  const Person = serializer("Person", {
    source,
    fields: (f) => ({ id: t.id, name: f.attribute(t.string, { filter: true }), ...more(f) }),
  });
  const Team = serializer("Team", {
    source: teams,
    fields: (f) => ({
      id: t.id,
      people: f.hasMany(() => Person, { foreignKey: "team_id", order: { salary: "desc" }, ...options }),
    }),
  });
  const protocols = openProtocols({
    resources: [Team, { serializer: Person, export: true }],
    limits: { maxPageSize: 10 },
  });
  const query = (args: string) =>
    `{ team(id: 1) { page: peopleConnection(${args}) { edges { cursor node { name } } } } }`;
  const edges = async (args = "first: 10", scope = {}) =>
    (await protocols.as(scope).data(query(args))).team.page.edges;
  return {
    ...protocols,
    cursors: async (scope = {}): Promise<string[]> =>
      (await edges(undefined, scope)).map(({ cursor }: any) => cursor),
    /** The ids on a page, by way of the names. */
    page: async (args: string, scope = {}) =>
      (await edges(args, scope)).map(({ node }: any) => node.name.slice(1)),
  };
}

describeEachStore("a list that is ordered by a hidden column", (store) => {
  const source = store.define("people", COLUMNS, staff());

  describe.each(Object.keys(SALARIES))("which is %s", (name) => {
    const { cursors, walkRest } = open(source, SALARIES[name]);

    it("has cursors that hold only ids", async () => {
      expect((await cursors()).map((cursor) => decode(cursor).toSpliced(1, 1))).toEqual(
        BY_SALARY.map((id, index) => [2, id, BY_SALARY[index - 1] ?? null, BY_SALARY[index + 1] ?? null]),
      );
    });

    it.each(DIRECTIONS)("is walked %s, through ties and nulls", async (direction) => {
      for (const size of [1, 4])
        expect(ids(await walkRest(`/teams/1/people?page[size]=${size}`, direction))).toEqual(BY_SALARY);
    });
  });

  const { cursors, page, request, calls } = open(source);

  it("takes one more source call for a cursor, and reads no more than three rows in it", async () => {
    const [, second, , , fifth] = await cursors();
    expect(await page(`after: "${second}", before: "${fifth}"`)).toEqual(texts(3, 4));
    expect(await page(`first: 1, after: "${second}"`)).toEqual(texts(3));
    expect(calls.map(({ target }) => target)).toEqual(["Team", "Team.people", "Team.people"]);
  });

  it("goes on from a record that the filter does not match", async () => {
    const [, second] = await cursors();
    expect(await page(`after: "${second}", filter: { name: { in: ["n5", "n1"] } }`)).toEqual(texts(1));
  });

  it("still gives version 1 to a caller who sees the column, and each takes the other's", async () => {
    const [own, theirs] = [(await cursors())[2]!, (await cursors({ admin: true }))[2]!];
    expect(decode(theirs).map(String)).toEqual(["1", decode(own)[1], "70000", "3"]);
    expect(await page(`after: "${theirs}"`)).toEqual(texts(4, 1, 6));
    expect(await page(`before: "${theirs}"`)).toEqual(texts(5, 2));
    expect(await page(`after: "${own}"`, { admin: true })).toEqual(texts(4, 1, 6));
  });

  it("compares nothing with the hidden value in a made-up cursor of version 1", async () => {
    const [, fingerprint] = decode((await cursors())[0]!);
    for (const guess of [0, 69_999, 70_001, 1e9, null])
      expect(await page(`after: "${encode([1, fingerprint, guess, 3])}"`)).toEqual(texts(4, 1, 6));
  });

  it("treats a record of another list as one that does not exist", async () => {
    const [, fingerprint] = decode((await cursors())[0]!);
    const madeUp = [7, 99].flatMap((id) => [
      [1, fingerprint, 60_000, id],
      [2, fingerprint, String(id), null, null],
    ]);
    for (const cursor of madeUp) {
      expect((await request(`/teams/1/people?page[after]=${encode(cursor)}`)).body).toMatchObject({
        status: 400,
        detail: "page[after] points at a record that is not in this list. Start from the first page.",
      });
    }
  });

  it("has no fault of its own for a key of the wrong kind", async () => {
    const [, fingerprint] = decode((await cursors())[0]!);
    const keys = [
      "x",
      "\0",
      "9".repeat(90),
      1e300,
      null,
      { d: 0 },
      { b: "/w==" },
      { n: "9".repeat(400) },
      { f: -1 },
    ];
    for (const key of keys) {
      for (const cursor of [
        [1, fingerprint, 0, key],
        [2, fingerprint, key, key, null],
      ]) {
        const { status } = await request(`/teams/1/people?page[after]=${encode(cursor)}`);
        expect([cursor, status]).toEqual([cursor, 400]);
      }
    }
  });

  it("has the same pages where the association is cached", async () => {
    const cached = open(source, SALARIES.denied, { cache: { ttl: 60_000, perScope: false } });
    for (const _ of [1, 2])
      expect(ids(await cached.walkRest("/teams/1/people?page[size]=2", "forward"))).toEqual(BY_SALARY);
  });

  describe("and whose ids are hidden too", () => {
    const hidden = open(source, (f) => ({ ...SALARIES.denied!(f), id: f.attribute(t.id, { allow: admin }) }));

    it("has cursors that hold an index", async () => {
      const all = await hidden.cursors();
      expect(all.map((cursor) => decode(cursor).slice(2))).toEqual([[0], [1], [2], [3], [4], [5]]);
      expect(await hidden.page(`after: "${all[3]}"`)).toEqual(texts(1, 6));
    });

    it("still takes cursors of version 1", async () => {
      for (const [index, cursor] of (await hidden.cursors({ admin: true })).entries()) {
        expect(await hidden.page(`after: "${cursor}"`)).toEqual(BY_SALARY.slice(index + 1));
        expect(await hidden.page(`before: "${cursor}"`)).toEqual(BY_SALARY.slice(0, index));
      }
    });
  });

  it("keeps a key out of cursors where another column is the id", async () => {
    const { request, walkRest } = open(source, (f) => ({ id: f.attribute(t.id, { from: "name" }) }));
    const link = (await request("/people?page[size]=2")).headers.get("link")!;
    expect(decode(/after%5D=([\w-]+)/.exec(link)![1]!).slice(2)).toEqual(["n2", "n1", "n3"]);
    expect(ids(await walkRest("/people?page[size]=2", "forward"))).toEqual(staff().map(({ name }) => name));
  });
});

describe("a walk by a hidden column neither skips nor repeats", () => {
  type Change = (rows: any[], seen: any[]) => unknown;
  const remove = (rows: any[], row: unknown) => rows.includes(row) && rows.splice(rows.indexOf(row), 1);
  const CHANGES: [string, Change][] = [
    ["the page's last record is deleted", (rows, seen) => remove(rows, seen.at(-1))],
    ["all that was seen is deleted", (rows, seen) => seen.forEach((row) => remove(rows, row))],
    ["all that was seen moves to another parent", (_, seen) => seen.forEach((row) => (row.team_id = 2))],
  ];

  it.each(DIRECTIONS.flatMap((direction) => CHANGES.map((each) => [direction, ...each] as const)))(
    "%s, when %s",
    async (direction, _, change) => {
      const rows = staff();
      const { request } = open(memory(rows));
      const isForward = direction === "forward";
      const seen: any[] = [];
      for (
        let url = `/teams/1/people?page[size]=2${isForward ? "" : "&page[before]="}`;
        url && seen.length < 9;
      ) {
        const { body, headers } = await request(url);
        seen.push(
          ...(isForward ? body : body.reverse()).map(({ id }: any) => rows.find((row) => row.id === id)),
        );
        change(rows, seen);
        url =
          new RegExp(`<([^>]*)>; rel="${isForward ? "next" : "prev"}"`).exec(
            headers.get("link") ?? "",
          )?.[1] ?? "";
      }
      expect(ids(isForward ? seen : seen.reverse())).toEqual(BY_SALARY);
    },
  );

  it("when records are added, or the cursor's own moves", async () => {
    const rows = staff();
    const { cursors, page } = open(memory(rows));
    const after = `after: "${(await cursors())[1]}"`;
    rows.push(
      { id: 8, team_id: 1, salary: 99_000, name: "n8" },
      { id: 9, team_id: 1, salary: 80_000, name: "n9" },
    );
    expect(await page(after)).toEqual(texts(9, 3, 4, 1, 6));
    rows[1]!.salary = 30_000;
    expect(await page(after)).toEqual(texts(3, 4, 1, 2, 6));
  });
});
