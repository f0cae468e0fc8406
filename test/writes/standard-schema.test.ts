import { type } from "arktype";
import { createGateway, memory, serializer, type Source, t } from "serigraph";
import * as v from "valibot";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { connect, EXECUTORS, graphqlFaults } from "./client.js";
import { failureOf, faultsOf } from "./help-desk.js";
import { describeEachStore } from "./tables.js";

/** In each library: a name that is trimmed and not empty, and an object with a list of positive numbers. */
const LIBRARIES = [
  {
    library: "zod",
    name: z.string().trim().min(1, "Give a name."),
    settings: z.object({ sizes: z.array(z.number().positive()), unit: z.string().default("mm") }),
  },
  {
    library: "valibot",
    name: v.pipe(v.string(), v.trim(), v.minLength(1, "Give a name.")),
    settings: v.object({
      sizes: v.array(v.pipe(v.number(), v.gtValue(0))),
      unit: v.optional(v.string(), "mm"),
    }),
  },
  {
    library: "arktype",
    name: type("string.trim").to(type("string > 0").configure({ message: "Give a name." })),
    settings: type({ sizes: "(number > 0)[]", unit: "string = 'mm'" }),
  },
];

const TABLES = {
  screens: {
    columns: { id: "SERIAL", name: "varchar(40)", settings: "json", parent_id: "integer" },
    rows: [{ id: 1, name: "Old" }],
  },
};

function open(source: Source<any>, name: object, settings?: object) {
  const Screen: any = serializer("Screen", {
    source,
    writes: { create: true, update: true, bulk: true },
    fields: (f) => ({
      id: t.id,
      name: f.attribute(t.optional(t.string), { write: name }),
      settings: f.attribute(t.optional(t.json), { write: settings ?? true }),
      parts: f.hasMany(() => Screen, { foreignKey: "parent_id", write: { nested: true } }),
    }),
  });
  return { ...connect({ resources: [Screen] }), Screen };
}

describeEachStore("A Standard Schema", TABLES, ({ kind, sources, rows }) => {
  const names = async () => (await rows("screens")).map(({ name }) => name);

  describe.each(kind === "memory" ? LIBRARIES : LIBRARIES.slice(0, 1))(
    "of $library",
    ({ name, settings }) => {
      const client = open(sources.screens, { schema: name }, { schema: settings });
      const { post, patch, get, jsonApi, atomic, gateway, Screen } = client;
      const resource = (name: string) => ({ type: "screens", attributes: { name } });
      const create = (name: string) => `mutation { createScreen(input: { name: "${name}" }) { name } }`;

      it("has its output stored, however the input arrives", async () => {
        expect((await patch("/screens/1", { name: " a " })).body.name).toBe("a");
        await post("/screens?adapter=json", { screen: { name: " b " } });
        await jsonApi("POST", "/screens", resource(" c "));
        await atomic({ op: "add", data: resource(" d ") });
        for (const executor of EXECUTORS) await client[executor](create(" e "));
        await post("/screens", [{ name: " f ", parts: [{ name: " g " }] }]);
        await gateway.transaction({}, (tx: any) => tx.create(Screen, { name: " h " }));
        expect(await names()).toEqual([..."abcdeefgh"]);
      });

      it("has its issues reported at the field, in its own words", async () => {
        const { status, body } = await post("/screens", { name: " " });
        expect([status, body.errors]).toEqual([
          422,
          [{ pointer: "/name", code: "INVALID", detail: "Give a name." }],
        ]);
        expect([
          ...(await jsonApi("POST", "/screens", resource(" "))).faults,
          ...(await atomic({ op: "add", data: resource(" ") })).faults,
          ...(await post("/screens", [{ name: "" }, { parts: [{ name: "" }] }])).faults,
          ...graphqlFaults(await client.planned(create(" "))),
          ...graphqlFaults(await client.reference(create(" "))),
          ...faultsOf(
            await failureOf(gateway.transaction({}, (tx: any) => tx.update(Screen, 1, { name: "" }))),
          ),
        ]).toEqual(
          [
            "/data/attributes/name",
            "/atomic:operations/0/data/attributes/name",
            "/0/name",
            "/1/parts/0/name",
            "input.name",
            "input.name",
            "name",
          ].map((path) => `${path} INVALID`),
        );
        expect(await names()).toEqual(["Old"]);
      });

      it("points into a JSON value, and fills in its defaults", async () => {
        expect((await patch("/screens/1", { settings: { sizes: [0, 1, -1] } })).faults).toEqual([
          "/settings/sizes/0 INVALID",
          "/settings/sizes/2 INVALID",
        ]);
        await patch("/screens/1", { settings: { sizes: [1] } });
        expect((await get("/screens/1")).settings).toEqual({ sizes: [1], unit: "mm" });
      });
    },
  );
});

describe("A Standard Schema", () => {
  const openWith = (write: object) => {
    const screens: any[] = [];
    return { ...open(memory(screens), write), screens };
  };
  const standard = (validate: (value: any) => unknown) => ({
    "~standard": { version: 1, vendor: "test", validate },
  });

  it("runs after the type check and before `validate`, and not for null or an absent field", async () => {
    const events: string[] = [];
    const { post } = openWith({
      schema: standard((value) => {
        events.push(`schema ${value}`);
        return value === "bad" ? { issues: [{ message: "Bad." }] } : { value: value.toUpperCase() };
      }),
      validate: (value: string) => void events.push(`validate ${value}`),
    });
    const statuses = [];
    for (const name of [5, null, undefined, "bad", "a"])
      statuses.push((await post("/screens", { name })).status);
    expect(statuses).toEqual([422, 201, 201, 422, 201]);
    expect(events).toEqual(["schema bad", "schema a", "validate A"]);
  });

  it.each([
    [
      "zod",
      z
        .string()
        .refine(async (name) => name !== "taken")
        .transform(async (name) => `${name}!`),
    ],
    [
      "valibot",
      v.pipeAsync(
        v.string(),
        v.checkAsync(async (name) => name !== "taken"),
        v.transformAsync(async (name) => `${name}!`),
      ),
    ],
  ])("may be async in %s", async (_, schema) => {
    const { post, screens } = openWith({ schema });
    expect((await post("/screens", { name: "taken" })).faults).toEqual(["/name INVALID"]);
    await post("/screens", { name: "a" });
    expect(screens).toMatchObject([{ name: "a!" }]);
  });

  it("reports all its issues, beside the other faults of the input", async () => {
    const { post } = openWith({ schema: z.string().min(3).regex(/^\d+$/) });
    expect((await post("/screens", { name: "a", other: 1 })).faults.sort()).toEqual([
      "/name INVALID",
      "/name INVALID",
      "/other UNKNOWN_FIELD",
    ]);
  });

  it("reports the first 100 of more issues than a call can take as arguments", async () => {
    const issues = Array(200_000).fill({ message: "Bad." });
    const { status, faults } = await openWith({ schema: standard(() => ({ issues })) }).post("/screens", {
      name: "a",
    });
    expect([status, faults.length]).toEqual([422, 100]);
  });

  it("refuses a value for which it fails without naming an issue", async () => {
    const { post, screens } = openWith({ schema: standard(() => ({ issues: [] })) });
    expect([(await post("/screens", { name: "a" })).faults, screens]).toEqual([["/name INVALID"], []]);
  });

  it("may turn a value into null where the type allows that", async () => {
    const { post, screens } = openWith({
      schema: z.string().transform((name) => name || null),
      validate: (name: string) => void name.length,
    });
    expect([(await post("/screens", { name: "" })).status, screens[0].name]).toEqual([201, null]);
  });

  it.each([
    ["gives a value that does not fit the type", z.string().transform(Number), /Screen.*name|name.*Screen/s],
    ["throws", standard(() => Promise.reject(new Error("The secret."))), /The secret/],
  ])("is a server error when it %s", async (_, schema, message) => {
    const { post, screens, logged } = openWith({ schema });
    const { status, body } = await post("/screens", { name: "1" });
    expect([status, screens, JSON.stringify(body).includes("secret")]).toEqual([500, [], false]);
    expect(String(logged)).toMatch(message);
  });

  it("gives its output to `parse`, to rules and to hooks, and runs once for a write", async () => {
    const seen: unknown[] = [];
    const Tag = serializer("Tag", {
      source: memory<any>([]),
      writes: {
        create: ({ input }) => seen.push(input.name),
        update: ({ input }) => seen.push(input.name),
        before: ({ input }) => void seen.push(input.name),
        upsertBy: ["name"],
      },
      fields: (f) => ({
        id: t.id,
        name: f.attribute(t.string, { write: { schema: z.string().transform((name) => `#${name}`) } }),
      }),
    });
    const { gateway, send } = connect({ resources: [Tag] });
    expect(await gateway.parse(Tag, { name: "a" })).toEqual({ name: "#a" });
    for (let turn = 0; turn < 2; turn++)
      expect((await send("PUT", "/tags", [{ name: "a" }])).body).toEqual([{ id: 1, name: "#a" }]);
    expect(seen).toEqual(Array(4).fill("#a"));
  });

  it("receives and may give the values of JavaScript, such as a Date or a bigint", async () => {
    const Reading = serializer("Reading", {
      source: memory<any>([]),
      writes: { create: true },
      fields: (f) => ({
        id: t.id,
        at: f.attribute(t.timestamp, {
          write: { schema: z.date().transform((at) => new Date(at.getTime() + 1000)) },
        }),
        total: f.attribute(t.bigint, { write: { schema: z.bigint().transform((total) => total * 2n) } }),
      }),
    });
    const { body } = await connect({ resources: [Reading] }).post("/readings", {
      at: "2024-03-10T09:00:00Z",
      total: "4",
    });
    expect(body).toEqual({ id: 1, at: "2024-03-10T09:00:01.000Z", total: "8" });
  });
});

describe("Start-up", () => {
  const Other = serializer("Other", { source: memory<any>([]), fields: () => ({ id: t.id }) });
  const text = (write: object) => (f: any) => f.attribute(t.string, { write });

  it.each([
    ["a plain object", text({ schema: { type: "string" } }), "Standard Schema"],
    ["a function", text({ schema: () => true }), "Standard Schema"],
    [
      "a schema beside `set`",
      text({ schema: z.string(), set: () => "a" }),
      "`set` leaves nothing for `schema`",
    ],
    [
      "a schema on an association",
      (f: any) => f.belongsTo(() => Other, { foreignKey: "a", write: { schema: z.string() } }),
      "schema",
    ],
  ])("refuses %s", (_, field, message) => {
    const declare = () =>
      serializer("Memo", {
        source: memory<any>([]),
        writes: { create: true },
        fields: (f) => ({ id: t.id, field: field(f) }),
      });
    expect(() => createGateway({ resources: [declare()] })).toThrow(message);
  });
});
