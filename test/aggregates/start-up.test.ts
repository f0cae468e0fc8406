import { memory, query, source, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { mistakesOf } from "../adapters/harness.js";
import { declare } from "../queries/support.js";

const rows = memory([{ id: 1 }]);
const Other = declare("Other", { source: rows, fields: () => ({ id: t.id }) });
const Line = declare("Line", {
  source: rows,
  fields: (f: any) => ({
    id: t.id,
    units: t.integer,
    price: t.decimal,
    name: t.string,
    isGift: t.boolean,
    sentAt: t.timestamp,
    double: f.attribute(t.integer, { from: () => 2 }),
    cost: f.attribute(t.integer, { from: "cost_cents", if: () => true }),
    other: f.belongsTo(() => Other, { foreignKey: "other_id" }),
  }),
});
const mistakesWith = (field: (f: any) => unknown) =>
  mistakesOf({
    resources: [
      declare("Cart", {
        source: rows,
        fields: (f: any) => ({
          id: t.id,
          lines: f.hasMany(() => Line, { foreignKey: "cart_id" }),
          line: f.hasOne(() => Line, { foreignKey: "cart_id" }),
          subject: f.belongsTo(() => [Line, Other], { foreignKey: "subject_id", typeColumn: "kind" }),
          odd: field(f),
        }),
      }),
    ],
  });
const over = (type: unknown, options: object) => (f: any) => f.aggregate(type, { over: "lines", ...options });
const through = (type: unknown, options: object) => (f: any) =>
  f.attribute(type, { through: "line", ...options });
const number = t.optional(t.integer);

describe("start-up", () => {
  it.each<[string, (f: any) => unknown]>([
    ['Cart has no association "line_s". Did you mean "lines"?', (f) => f.count("line_s")],
    ["Declare it, with `internal: true` if clients must not see it.", (f) => f.exists("watchers")],
    ['"line" has only one record. Use `f.exists`, or an attribute with `through`.', (f) => f.count("line")],
    ['"subject" has several targets. Declare an association to one of them.', (f) => f.exists("subject")],
    ["`rows` must be a function.", (f) => f.count("lines", { rows: {} })],
    ['There is no option "write".', (f) => f.count("lines", { write: true })],
    ["Use `allow`, or drop `filter` and `sort`.", (f) => f.count("lines", { if: Boolean, sort: true })],
    ['It names no association. Add `over: "items"`', (f) => f.aggregate(number, { sum: "units" })],
    ['exactly one of `sum`, `avg`, `min` and `max`. Write `sum: "price"`', over(number, {})],
    ["exactly one of `sum`, `avg`, `min` and `max`.", over(number, { min: "units", max: "units" })],
    ["Line.double does not show a column as it is stored. Name a column.", over(number, { sum: "double" })],
    ["Line.other does not show a column as it is stored.", over(number, { max: "other" })],
    [
      "Line.cost per record, and this would give it away. Hide it with `allow`.",
      over(number, { sum: "cost" }),
    ],
    ["Line.cost per record, and this would give it away.", over(number, { sum: "cost_cents" })],
    ["Name a column of numbers.", over(number, { sum: "name" })],
    ["Name a column of numbers, times or text.", over(t.optional(t.boolean), { max: "isGift" })],
    ["Use `t.timestamp`.", over(t.optional(t.date), { max: "sentAt" })],
    ["Use `t.decimal` or `t.float`.", over(number, { avg: "units" })],
    ["Use `t.decimal` or `t.float`.", over(number, { sum: "price" })],
    ["Add such a `default`, or use `t.optional` without one.", over(t.integer, { sum: "units" })],
    ["unless it has a `default` that is integer.", over(t.integer, { sum: "units", default: "none" })],
    ['"lines" has many records. Use `f.aggregate`', through(t.string, { through: "lines", from: "name" })],
    ['Line has no association "othr". Did you mean "other"?', through(t.id, { through: "line.othr" })],
    ['`from` must name a field or column. Write `from: "name"`.', through(t.string, { from: String })],
    ["Line.units is integer. Declare the same type.", through(t.string, { from: "units" })],
    ["Line.other is an association. Add it to the path in `through`.", through(t.id, { from: "other" })],
    ["because it is computed", through(t.integer, { from: "double", sort: true })],
    ["would give it away", through(t.integer, { from: "cost", filter: true })],
    ["would give it away", through(t.integer, { from: "cost_cents", filter: true })],
    ['There is no option "write".', through(t.string, { from: "name", write: true })],
  ])("says of a field: %s", (words, field) => {
    expect(mistakesWith(field)).toEqual([expect.stringMatching(/^Cart\.odd: /)]);
    expect(mistakesWith(field)[0]).toContain(words);
  });

  it("accepts `t.optional` around the type of a `through`", () => {
    expect(mistakesWith(through(t.optional(t.string), { from: "name" }))).toEqual([]);
  });

  it("refuses `through` attributes that read each other", () => {
    const Node = declare("Node", {
      source: rows,
      fields: (f: any) => ({
        parent: f.belongsTo(() => Node, { foreignKey: "parent_id" }),
        label: f.attribute(t.string, { through: "parent" }),
      }),
    });
    expect(mistakesOf({ resources: [Node] })).toEqual([expect.stringMatching(/^Node\.label: /)]);
  });

  it("refuses `aggregate` on a source that cannot list", () => {
    const Lead = declare("Lead", {
      source: source({ name: "crm", load: () => [] }),
      fields: () => ({ id: t.id }),
    });
    expect(mistakesOf({ resources: [{ serializer: Lead, aggregate: true }] })).toEqual([
      expect.stringContaining("Lead: `aggregate` needs a source that can list records. Give it"),
    ]);
  });

  it("refuses a query at the path of the groups", () => {
    const queries = { totals: query({ path: "others/aggregate", returns: Other, resolve: () => null }) };
    expect(mistakesOf({ resources: [{ serializer: Other, aggregate: true }], queries })).toEqual([
      expect.stringContaining("/others/aggregate is taken"),
    ]);
  });
});
