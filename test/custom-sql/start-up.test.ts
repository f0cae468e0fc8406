import { sql } from "kysely";
import { createGateway, DeclarationError, memory, serializer, t } from "serigraph";
import { sqlFilter, table } from "serigraph/sql";
import { describe, expect, it } from "vitest";
import { useDatabase } from "../support/databases.js";

const { db } = useDatabase("sqlite");
const Tag = serializer("Tag", { source: table(db, "tags"), fields: () => ({ id: t.id }) });

function mistakesOf(declare: () => unknown): string[] {
  try {
    declare();
    return [];
  } catch (error) {
    if (!(error instanceof DeclarationError)) throw error;
    return error.problems.map(({ field, message, fix }) => `${field}: ${message} ${fix}`);
  }
}

function mistakes(options: object, field: (f: any) => unknown = () => t.string): string[] {
  const declared: any = {
    source: memory([]),
    ...options,
    fields: (f: any) => ({ id: t.id, title: field(f) }),
  };
  return mistakesOf(() => createGateway({ resources: [serializer("Post", declared)] }));
}

describe("Start-up", () => {
  it.each([
    [{ slug: sql`1` }, "slug: A computed column must be a function. Write (row) => sql`…`."],
    [{ slug: "lower(title)" }, "slug: A computed column must be a function. Write (row) => sql`…`."],
    [{ id: () => sql`1` }, "id: The key cannot be computed. Give it another name."],
  ])("refuses the computed column %#", (computed: any, message) => {
    expect(mistakesOf(() => table(db, "posts", { computed }))).toEqual([message]);
  });

  it.each([
    ["it is computed", (f: any) => f.attribute(t.string, { from: "slug", write: true })],
    ["it is computed", (f: any) => f.attribute(t.string, { from: "slug", write: { set: () => "x" } })],
    ["its key is computed", (f: any) => f.belongsTo(() => Tag, { foreignKey: "slug", write: true })],
    ["its key is computed", (f: any) => f.hasMany(() => Tag, { ids: "slug", write: true })],
  ])("refuses to write a computed column: %s", (reason, field) => {
    const source = table(db, "posts", { computed: { slug: () => sql`1` } });
    expect(mistakes({ source, writes: { create: true } }, field)).toEqual([expect.stringContaining(reason)]);
  });

  it("refuses to link records by their computed column", () => {
    const Note = serializer("Note", {
      source: table(db, "notes", { computed: { post_id: () => sql`1` } }),
      writes: { update: true },
      fields: () => ({ id: t.id }),
    });
    const notes = (f: any) => f.hasMany(() => Note, { foreignKey: "post_id", write: true });
    expect(mistakes({ source: table(db, "posts"), writes: { update: true } }, notes)).toEqual([
      expect.stringContaining("computed"),
    ]);
  });

  it("refuses a sqlFilter that is given no function", () => {
    expect(() => sqlFilter(sql`1 = 1` as never)).toThrow(
      "sqlFilter takes a function, as in sqlFilter((row) => sql`…`).",
    );
  });

  const rows = () => true;
  const filter = { type: t.string, rows };

  it.each([
    [
      { search: rows },
      "filters.search: A filter needs a type and a function. Write `{ type: t.string, rows: (text) => … }`.",
    ],
    [{ search: { rows } }, "filters.search: A filter needs an input type. Use one such as `t.integer`."],
    [{ search: { type: t.nested(() => Tag), rows } }, "A filter needs an input type."],
    [{ search: { type: t.string } }, "filters.search: `rows` must be a function. Pass one"],
    [{ search: { ...filter, allow: true } }, "`allow` must be a function."],
    [{ search: { ...filter, alow: rows } }, 'Did you mean "allow"?'],
    [{ title: filter }, 'filters.title: In a filter, "title" has a meaning already. Rename it.'],
    [{ not: filter }, 'In a filter, "not" has a meaning already. Rename it.'],
    [{ "a.b": filter }, 'In a filter, "a.b" has a meaning already. Rename it.'],
  ])("refuses the named filter %#", (filters, message) => {
    const title = (f: any) => f.attribute(t.string, { filter: true });
    expect(mistakes({ filters }, title)).toContainEqual(expect.stringContaining(message));
  });

  it("lets a named filter have the name of a field that cannot be filtered on", () => {
    expect(mistakes({ filters: { title: filter } })).toEqual([]);
  });

  it.each([
    [t.array(t.float), { filter: true }],
    [t.array(t.array(t.string)), { filter: true }],
    [t.array(t.string), { sort: true }],
  ])("refuses the array %#", (type, options) => {
    expect(mistakes({}, (f) => f.attribute(type, options))).toEqual([
      expect.stringMatching(/^title: .*(filter|sort)/),
    ]);
  });
});
