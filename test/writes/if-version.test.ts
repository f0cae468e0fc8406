import { printSchema } from "graphql";
import { createGateway, memory, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { connect, EXECUTORS } from "./client.js";
import { describeDesk } from "./help-desk.js";

const update = (id: number, version: unknown, title = "New") =>
  `updateTicket(id: ${id}, input: { title: "${title}" }, ifVersion: ${version}) { _version }`;
const codesOf = ({ errors = [] }: any) => errors.map(({ extensions }: any) => extensions.code);

describeDesk("`ifVersion`", ({ kind, open, column, titles, inVain }) => {
  const desk = open();

  describe.each(kind === "memory" ? EXECUTORS : EXECUTORS.slice(0, 1))("%s", (executor) => {
    const run = desk[executor];

    it("takes the `_version` that a record, a list or an association shows", async () => {
      expect(
        await run(
          "{ ticket(id: 1) { _version } tickets { v: _version } queue(id: 1) { tickets { _version } } }",
        ),
      ).toEqual({
        data: {
          ticket: { _version: 4 },
          tickets: [{ v: 4 }, { v: 0 }],
          queue: { tickets: [{ _version: 4 }] },
        },
      });
      const { data } = await run(`mutation {
        a: ${update(1, 4)}
        b: ${update(1, 5)}
        c: deleteTicket(id: 2, ifVersion: 0)
        d: createTicket(input: { title: "d" }) { _version }
      }`);
      expect(data).toEqual({ a: { _version: 5 }, b: { _version: 6 }, c: "2", d: { _version: 0 } });
      expect(await column("tickets", "revision")).toEqual([6, 0, 0]);
    });

    it("refuses any other version, 0 too, with the code of a 412", async () => {
      const fields = [update(1, 3), update(1, 5), update(1, 0), "deleteTicket(id: 1, ifVersion: 0)"];
      const result = await inVain(() =>
        run(`mutation { ${fields.map((field, index) => `m${index}: ${field}`)} }`),
      );
      expect(codesOf(result)).toEqual(Array(4).fill("PRECONDITION_FAILED"));
      expect(JSON.stringify(result)).not.toContain("If-Match");
    });

    it("checks nothing when it is null, or a variable that is not sent", async () => {
      const { data } = await run(
        `mutation ($version: Int) { a: ${update(1, null)} b: ${update(1, "$version")} }`,
      );
      expect(data).toEqual({ a: { _version: 5 }, b: { _version: 6 } });
    });

    it("says nothing of the version of a hidden record", async () => {
      const result = await inVain(() => run(`mutation { a: ${update(3, 0)} b: ${update(3, 1)} }`));
      expect(codesOf(result)).toEqual(["NOT_FOUND", "NOT_FOUND"]);
    });
  });

  it("lets exactly one of 10 concurrent updates through", async () => {
    const results = await Promise.all(
      Array.from({ length: 10 }, (_, index) => desk.planned(`mutation { ${update(1, 4, `By ${index}`)} }`)),
    );
    expect(results.flatMap(codesOf)).toEqual(Array(9).fill("PRECONDITION_FAILED"));
    expect((await titles())[0]).toBe(`By ${results.findIndex(({ errors }) => !errors)}`);
  });

  it("is the version in the ETag, which REST bodies do not show", async () => {
    await desk.planned(`mutation { ${update(1, 4)} }`);
    expect((await desk.patch("/tickets/1", {}, { "if-match": '"v4"' })).status).toBe(412);
    const { headers, body } = await desk.patch("/tickets/1", {}, { "if-match": '"v5"' });
    expect([headers.get("etag"), JSON.stringify(body).includes("version")]).toEqual([
      expect.stringMatching(/^"v6/),
      false,
    ]);
    expect(codesOf(await desk.planned(`mutation { ${update(1, 6)} }`))).toEqual([]);
  });

  it("rises with a change to links or nested records, and with a bulk update", async () => {
    const { data } = await desk.planned(`mutation {
      a: updateTicket(id: 1, input: { labels: ["bug"] }) { _version }
      b: updateTicket(id: 1, input: { notes: [{ body: "b" }] }) { _version }
      c: updateTickets(ids: [1, 2], input: { title: "c" }) { _version }
    }`);
    expect(data).toEqual({ a: { _version: 5 }, b: { _version: 6 }, c: [{ _version: 7 }, { _version: 1 }] });
  });

  it("is shown afresh from a cached serializer, and after a hook has raised it", async () => {
    const { planned, Ticket } = open({
      cache: { ttl: 600_000 },
      ticket: {
        after: ({ tx, record }): unknown => record.code === "A" && tx.update(Ticket, 1, { code: "Z" }),
      },
    });
    const read = async () => (await planned("{ ticket(id: 1) { _version } }")).data.ticket._version;
    expect(await read()).toBe(4);
    expect((await planned(`mutation { ${update(1, 4)} }`)).data.updateTicket._version).toBe(6);
    expect(await read()).toBe(6);
  });
});

describe("`_version`", () => {
  const writes = { update: true, delete: true, versionColumn: "revision" };
  const declare = (records: object[], options: object = { writes }, fields = {}) =>
    serializer("Sheet", {
      source: memory<any>(records),
      ...options,
      fields: (f) => ({ id: t.id, name: f.attribute(t.optional(t.string), { write: true }), ...fields }),
    });
  const schemaOf = (options?: object) =>
    printSchema(createGateway({ resources: [declare([], options)] }).schema);

  it("is in the schema, with `ifVersion`, only where there is a `versionColumn`", () => {
    expect(schemaOf()).toContain("_version: Int!");
    expect(schemaOf().match(/ifVersion: Int\b(?!!)/g)).toHaveLength(2);
    expect(schemaOf({ writes: { update: true, delete: true } })).not.toMatch(/_version|ifVersion/);
  });

  it.each(EXECUTORS)("is 0 for a column that is null, and a number for a bigint (%s)", async (executor) => {
    const sheets = [null, 7n, "8"].map((revision, index) => ({ id: index + 1, revision }));
    const run = connect({ resources: [declare(sheets)] })[executor];
    expect((await run("{ sheets { _version } }")).data.sheets).toEqual(
      [0, 7, 8].map((_version) => ({ _version })),
    );
    expect(await run("mutation { updateSheet(id: 1, input: {}, ifVersion: 0) { _version } }")).toEqual({
      data: { updateSheet: { _version: 1 } },
    });
  });

  it.each(EXECUTORS)("is on a base and all its subtypes (%s)", async (executor) => {
    const records = [
      { id: 1, type: "Chart", revision: 2 },
      { id: 2, type: null, revision: 3 },
    ];
    const Sheet: any = declare(records, { writes, subtypes: () => ({ Chart }) });
    const Chart: any = serializer("Chart", { extends: Sheet });
    expect(await connect({ resources: [Sheet] })[executor]("{ sheets { _version } }")).toEqual({
      data: { sheets: [{ _version: 2 }, { _version: 3 }] },
    });
  });

  it("cannot be checked by a transaction without a `versionColumn`", async () => {
    const sheets = [{ id: 1, name: "old" }];
    const Sheet = declare(sheets, { writes: { update: true } });
    const updating = createGateway({ resources: [Sheet] }).transaction({}, (tx) =>
      tx.update(Sheet, 1, { name: "new" }, { ifVersion: 0 }),
    );
    await expect(updating).rejects.toThrow("versionColumn");
    expect(sheets).toEqual([{ id: 1, name: "old" }]);
  });

  it("leaves a field of that name as it was declared", async () => {
    const Sheet = declare([{ id: 1, revision: 2, _version: "mine" }], { writes }, { _version: t.string });
    expect(await connect({ resources: [Sheet] }).planned("{ sheets { _version } }")).toEqual({
      data: { sheets: [{ _version: "mine" }] },
    });
  });
});
