import { memory, type MismatchReport, serializer, t, TypeMismatchError } from "serigraph";
import { describe, expect, it } from "vitest";
import { open } from "../adapters/harness.js";

function holding(type: any, value: unknown, options: object = {}) {
  return serializer("Box", {
    source: memory([{ id: 1, value }]),
    fields: () => ({ value: type }),
    ...options,
  });
}

describe("each type, through both protocols", () => {
  const Point = serializer("Point", { fields: () => ({ x: t.integer }) });
  const colour = t.custom({
    name: "Colour",
    check: (value): value is number => typeof value === "number",
    encode: (value) => `#${value.toString(16)}`,
  });
  const uuid = "123e4567-e89b-12d3-a456-426614174000";
  const day = new Date("2021-01-02T03:04:05Z");

  it.each<[string, unknown, unknown, unknown, string?]>([
    ["id", t.id, "a-1", "a-1"],
    ["uuid", t.uuid, uuid.toUpperCase(), uuid],
    ["string", t.string, 'é "x"', 'é "x"'],
    ["integer", t.integer, -3n, -3],
    ["float", t.float, 0.5, 0.5],
    ["number", t.number, 2 ** 40, 2 ** 40],
    ["boolean", t.boolean, false, false],
    ["timestamp", t.timestamp, day, "2021-01-02T03:04:05.000Z"],
    ["date", t.date, day, "2021-01-02"],
    ["decimal", t.decimal, "1.10", "1.10"],
    ["bigint", t.bigint, 2n ** 64n, "18446744073709551616"],
    ["bytes", t.bytes, Uint8Array.of(1, 2, 3), "AQID"],
    ["json", t.json, { a: [null] }, { a: [null] }],
    ["optional", t.optional(t.string), undefined, null],
    ["enum", t.enum("draft", "done"), "done", "done"],
    ["any", t.array(t.any(t.integer, t.timestamp)), [1, day], [1, "2021-01-02T03:04:05.000Z"]],
    ["custom", colour, 255, "#ff"],
    ["coerced", t.array(t.integer.coerce((text: string) => Number(text))), ["7"], [7]],
    ["nested", t.array(t.optional(t.nested(() => Point))), [{ x: 1, y: 2 }, null], [{ x: 1 }, null], "{ x }"],
    [
      "object",
      t.object({
        days: t.array(t.array(t.date)),
        at: t.optional(t.object({ point: t.nested(() => Point) })),
      }),
      { days: [[day]], at: { point: { x: 1 } }, other: 1 },
      { days: [["2021-01-02"]], at: { point: { x: 1 } } },
      "{ days at { point { x } } }",
    ],
  ])("%s", async (_, type, value, shown, selection = "") => {
    const { get, data } = open({ resources: [holding(type, value)] });
    expect(await get("/boxes/1")).toEqual({ value: shown });
    expect((await get("/boxes/1?adapter=json_api")).data.attributes).toEqual({ value: shown });
    expect(await get("/boxes/1?adapter=embed")).toEqual({ box: { value: shown } });
    expect(await data(`{ box(id: 1) { value ${selection} } }`)).toEqual({ box: { value: shown } });
  });

  it("checks what coercion gives", async () => {
    const Box = holding(
      t.integer.coerce((text: string) => Number(text)),
      "x",
    );
    await expect(open().show(Box, { id: 1, value: "x" })).rejects.toThrow("expected integer, found NaN.");
  });

  it("says where in a value the fault is", async () => {
    const Box = holding(t.object({ tags: t.array(t.string) }), null);
    await expect(open().show(Box, { id: 1, value: { tags: ["a", 2] } })).rejects.toThrow(
      "Box.value of record 1: expected string at tags.1, found a number.",
    );
  });

  it("lets undeclared keys pass only in an open object, and never in GraphQL", async () => {
    const value = { city_name: "Oslo", door_code: 12 };
    const served = (isOpen: boolean) =>
      open({ resources: [holding(t.object({ city_name: t.string }, { open: isOpen }), value)] });
    expect(await served(false).get("/boxes/1")).toEqual({ value: { city_name: "Oslo" } });
    expect(await served(true).get("/boxes/1")).toEqual({ value });
    const { errors } = await served(true).execute("{ box(id: 1) { value { door_code } } }");
    expect(errors[0].message).toContain('Cannot query field "door_code"');
  });
});

describe("a mismatch handler", () => {
  it("gets the serializer, field, type and value, and gives the value to use", async () => {
    const reports: MismatchReport[] = [];
    const { get, data } = open({
      resources: [holding(t.integer, "7")],
      onMismatch: (report) => (reports.push(report), Number(report.value)),
    });
    expect(await get("/boxes/1")).toEqual({ value: 7 });
    expect(reports).toEqual([
      {
        serializer: "Box",
        field: "value",
        type: "integer",
        value: "7",
        error: expect.any(TypeMismatchError),
      },
    ]);
    expect(await data("{ box(id: 1) { value } }")).toEqual({ box: { value: 7 } });
  });

  it("is the serializer's own before the gateway's, and is inherited", async () => {
    const Box = holding(t.string, null, { onMismatch: (_: unknown, { scope }: any) => scope });
    const { show } = open({ onMismatch: () => "gateway" });
    expect(await show(serializer("Crate", { extends: Box }), {}, { scope: "own" })).toEqual({ value: "own" });
    expect(await show(holding(t.string, null), {})).toEqual({ value: "gateway" });
  });

  it("cannot let a wrong value through", async () => {
    const { show } = open({ onMismatch: ({ value }) => value });
    await expect(show(holding(t.integer, 0), { id: 1, value: "7" })).rejects.toThrow(
      "Box.value of record 1: expected integer, found a string.",
    );
  });

  it("may throw an error of its own", async () => {
    const { show } = open({
      onMismatch: ({ field }) => {
        throw new RangeError(field);
      },
    });
    await expect(show(holding(t.integer, 0), {})).rejects.toEqual(new RangeError("value"));
  });
});
