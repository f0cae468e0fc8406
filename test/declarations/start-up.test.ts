import { adapter, createGateway, DeclarationError, memory, query, serializer, source, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { mistakesOf } from "../adapters/harness.js";
import { library } from "../adapters/library.js";

// These declarations are wrong on purpose, as they might be in JavaScript.
const declare = serializer as (name: string, options: any) => any;
const { Book, Writer } = library();
const rows = memory([{ id: 1 }]);
const withField = (field: (f: any) => unknown) => ({
  resources: [declare("Post", { source: rows, fields: (f: any) => ({ id: t.id, odd: field(f) }) })],
});
const withOptions = (options: object) => ({
  resources: [declare("Post", { source: rows, fields: () => ({ id: t.id }), ...options })],
});

describe("start-up", () => {
  it("reports all mistakes at once, each with its serializer, its field and a fix", () => {
    const Note = declare("Note", { fields: (f: any) => ({ type: t.string, by: f.belongsTo(() => "User") }) });
    const Post = declare("Post", {
      source: rows,
      fields: (f: any) => ({
        id: t.id,
        title: f.attribute(t.string, { form: "name" }),
        "has space": t.string,
        notes: f.hasMany(() => Note),
      }),
    });
    let error: unknown;
    try {
      createGateway({ resources: [Post], keyTransfrom: "dash" } as any);
    } catch (thrown) {
      error = thrown;
    }
    expect(error).toBeInstanceOf(DeclarationError);
    const { problems, message } = error as DeclarationError;
    expect(problems.map(({ serializer, field, fix }) => [serializer, field, fix])).toEqual([
      ["createGateway", undefined, 'Did you mean "keyTransform"?'],
      ["Post", "title", 'Did you mean "from"?'],
      ["Note", "by", expect.stringContaining("`() => User`")],
      ["Note", "type", expect.stringContaining("another name")],
      ["Post", "has space", expect.stringMatching(/\w/)],
    ]);
    expect(message).toMatch(/^The declarations have 5 mistakes:\n- createGateway: There is no option/);
  });

  const Sourceless = declare("Sourceless", { fields: () => ({ id: t.id }) });
  const ById = declare("ById", {
    source: source({ name: "crm", load: () => [] }),
    fields: () => ({ id: t.id }),
  });
  const load = () => [];

  it.each<[string, (f: any) => unknown]>([
    ["neither an attribute with a type nor an association", () => String],
    ["neither an attribute with a type nor an association", (f) => f.attribute("string")],
    ["neither an attribute with a type nor an association", () => undefined],
    ["neither an attribute with a type nor an association", () => t.optional],
    ["`null` drops an inherited field, but there is none", () => null],
    ["`if` must be a function", (f) => f.attribute(t.string, { if: true })],
    ["`from` must be a column's name or a function", (f) => f.attribute(t.string, { from: 5 })],
    ["both `from` and `load`", (f) => f.attribute(t.string, { from: "a", load })],
    ["declare it under its new name", (f) => f.attribute(t.string, { key: "other" })],
    ["because it is computed", (f) => f.attribute(t.string, { from: String, sort: true })],
    ["would give it away", (f) => f.attribute(t.string, { if: Boolean, filter: true })],
    ["`t.nested` does not refer to a serializer", () => t.nested(() => 1)],
    ["Its target must be a function", (f) => f.belongsTo(Writer)],
    ["Its target does not exist yet", (f) => f.belongsTo(() => undefined)],
    ['Did you mean "foreignKey"?', (f) => f.belongsTo(() => Writer, { foreign_key: "a" })],
    ["both `foreignKey` and `load`", (f) => f.hasMany(() => Book, { foreignKey: "a", load })],
    ["source of Sourceless, which has none", (f) => f.hasMany(() => Sourceless, { foreignKey: "a" })],
    ["Give it `loadBy: { a }`", (f) => f.hasMany(() => ById, { foreignKey: "a" })],
    ["needs `otherKey`", (f) => f.hasMany(() => Book, { foreignKey: "a", through: rows })],
    ["matches 2 key columns with 1", (f) => f.belongsTo(() => Book, { foreignKey: ["a", "b"] })],
    ["Add `typeColumn`", (f) => f.belongsTo(() => [Book, Writer], { foreignKey: "a" })],
    ["Use one of: objects, ids", (f) => f.hasMany(() => Book, { embed: "id" })],
    ["must be at least 1", (f) => f.hasMany(() => Book, { load, batching: { maxBatchSize: 0 } })],
  ])("says of a field: %s", (words, field) => {
    const mistakes = mistakesOf(withField(field));
    expect(mistakes).toEqual([expect.stringContaining(words)]);
    expect(mistakes[0]).toMatch(/^Post\.odd: /);
  });

  it.each<[string, object]>([
    ["Post: A resource needs a source", withOptions({ source: undefined })],
    ["Post: `source` is not a source", withOptions({ source: [] })],
    ["Post: `source` is not a source", withOptions({ source: null })],
    ["Post: `extends` is not a serializer", withOptions({ extends: undefined })],
    ["Post: `fields` must be a function", withOptions({ fields: { id: t.id } })],
    ["Post: `rows` must be a function", withOptions({ rows: { id: { eq: 1 } } })],
    ['Post: `keyTransform` cannot be "kebab"', withOptions({ keyTransform: "kebab" })],
    ['Post: `embed` cannot be "id"', withOptions({ associations: { embed: "id" } })],
    ['Post: Cannot include "author"', withOptions({ include: "author" })],
    ['Post: Post has no field "nme"', withOptions({ except: ["nme"] })],
    ['Post: There is no adapter "jsn". Did you mean "json"?', withOptions({ adapter: "jsn" })],
    [
      'Other: Cannot include "author"',
      { serializers: [declare("Other", { extends: Book, include: "author" })] },
    ],
    ['createGateway: `keyTransform` cannot be "kebab"', { resources: [Book], keyTransform: "kebab" }],
    ['createGateway.associations: `linkage` cannot be "no"', { associations: { linkage: "no" } }],
    ['createGateway: There is no adapter "xml"', { adapters: ["xml"] }],
    [
      'has no field "titel". Did you mean "title"? Correct `except`.',
      { resources: [Book], except: ["titel"] },
    ],
    ['createGateway: Cannot include "writr"', { resources: [Book], include: "writr" }],
    ["resources[0]: It is not a serializer", { resources: [undefined] }],
    ["queries.top.returns: It is not a serializer", { queries: { top: () => [] } }],
    ["queries.top: `resolve` must be a function", { queries: { top: query({ returns: Book } as any) } }],
    ["The path /books is taken", { resources: [Book, { serializer: Writer, path: "books" }] }],
  ])("says: %s", (words, options) => {
    expect(mistakesOf(options)).toContainEqual(expect.stringContaining(words));
  });

  it("checks a serializer that was not listed when it is first rendered", async () => {
    const [Post] = withField(() => String).resources;
    await expect(createGateway().render(Post, [])).rejects.toThrow(DeclarationError);
  });

  it("checks an adapter as it is made", () => {
    expect(() => adapter("csv", { mediatype: "text/csv" } as any)).toThrow(
      /no option "mediatype"\. Did you mean "mediaType"\?\n.*It has no `render` function/,
    );
  });
});
