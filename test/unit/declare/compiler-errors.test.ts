import { join } from "node:path";
import ts from "typescript";
import { beforeAll, expect, it } from "vitest";
import { type Mistake, RELATED_HEAD, RELATED_MISTAKES } from "./related-mistakes.js";

// What must not compile, where the error points, and what it says.

const HEAD = `import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { db } from "./blog.js";
const source = table(db, "posts");
const User = serializer("User", { source: table(db, "users"), fields: () => ({ id: t.id }) });
${RELATED_HEAD}`;

const field = (text: string) => `serializer("Post", { source, fields: (f) => ({ id: t.id, ${text} }) });`;
const option = (text: string) => `serializer("Post", { source, ${text} });`;

const MISTAKES: Mistake[] = [
  ["an unknown column", field("titel: t.string"), "titel", "the record has no column 'titel'"],
  [
    "an unknown column with options",
    field("titel: f.attribute(t.string, { sort: true })"),
    "titel",
    "the record has no column 'titel'",
  ],
  [
    "an unknown column in from",
    field('name: f.attribute(t.string, { from: "titel" })'),
    "from",
    `Did you mean '"title"'?`,
  ],
  ["a column of another type", field("title: t.integer"), "title", "the column 'title' holds another type"],
  [
    "a column of another type in from",
    field('rank: f.attribute(t.integer, { from: "title" })'),
    "rank",
    "the column 'title' holds another type",
  ],
  ["a nullable column", field("published_at: t.timestamp"), "published_at", "can be null: use t.optional"],
  [
    "a nullable column in from",
    field('at: f.attribute(t.timestamp, { from: "published_at" })'),
    "at",
    "the column 'published_at' can be null: use t.optional",
  ],
  [
    "a function of another type",
    field("name: f.attribute(t.string, { from: (post) => post.id })"),
    "from",
    "'number' is not assignable to type 'Awaitable<string>'",
  ],
  [
    "a function that reads no column",
    field("name: f.attribute(t.string, { from: (post) => post.name })"),
    "name",
    "Property 'name' does not exist",
  ],
  [
    "a batch of another type",
    field("likes: f.attribute(t.integer, { load: (ids) => ids.map(String) })"),
    "load",
    "'string[]' is not assignable",
  ],
  [
    "an unknown attribute option",
    field("title: f.attribute(t.string, { filter: true, sortable: true })"),
    "sortable",
    "'sortable' does not exist",
  ],
  [
    "an unknown association option",
    field('author: f.belongsTo(() => User, { foreignkey: "author_id" })'),
    "foreignkey",
    "Did you mean to write 'foreignKey'?",
  ],
  [
    "an unknown foreign key",
    field('author: f.belongsTo(() => User, { foreignKey: "autor_id" })'),
    "foreignKey",
    `Did you mean '"author_id"'?`,
  ],
  [
    "an association with no way to its records",
    field("author: f.belongsTo(() => User)"),
    "author",
    "give foreignKey, load or from",
  ],
  [
    "a target that is not a function",
    field('author: f.belongsTo(User, { foreignKey: "author_id" })'),
    "User",
    "no match for the signature '(): any'",
  ],
  [
    "a field that is no declaration",
    field('title: "string"'),
    "title",
    "a field is a type, or comes from f.attribute",
  ],
  ["an unknown serializer option", option("row: () => true"), "row", "Did you mean to write 'rows'?"],
  ["a rule on an unknown column", option("rows: () => ({ publishd: { eq: true } })"), "rows", "publishd"],
  [
    "a rule with an unknown operator",
    option("rows: () => ({ published: { equals: true } })"),
    "rows",
    "equals",
  ],
  ["a rule without an answer", option("rows: () => undefined"), "()", "'undefined' is not assignable"],
  ["an unknown primary key", 'table(db, "posts", { key: "uid" });', "key", `'"uid"' is not assignable`],
  [
    "a mistake inside a cycle",
    'const Node = serializer("Node", { source, fields: (f) => ({ titel: t.string, next: f.hasOne(() => Node, { foreignKey: "id" }) }) });',
    "titel",
    "the record has no column 'titel'",
  ],
  ...RELATED_MISTAKES,
];

function errorsIn(code: string) {
  const root = join(import.meta.dirname, "../../..");
  const { config } = ts.readConfigFile(join(root, "tsconfig.json"), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const path = join(import.meta.dirname, "mistakes.ts");
  const text = HEAD + code;
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => (name === path ? text : ts.sys.readFile(name));
  const program = ts.createProgram([path], options, host);
  const file = program.getSourceFile(path)!;
  return program.getSemanticDiagnostics(file).map(({ start = 0, length = 0, messageText }) => ({
    line: file.getLineAndCharacterOfPosition(start).line - (HEAD.split("\n").length - 1),
    pointsAt: text.slice(start, start + length),
    message: ts.flattenDiagnosticMessageText(messageText, "\n"),
  }));
}

let errors: ReturnType<typeof errorsIn>;

beforeAll(() => {
  errors = errorsIn(MISTAKES.map(([, code]) => code).join(";\n"));
});

it("finds no fault with the correct lines", () => expect(errors.filter(({ line }) => line < 0)).toEqual([]));

it.each(MISTAKES)("%s gives one error, at the mistake", (mistake, _, pointsAt, says) => {
  const line = MISTAKES.findIndex(([name]) => name === mistake);
  expect(errors.filter((error) => error.line === line)).toEqual([
    {
      line,
      pointsAt: expect.toSatisfy((text) => text.startsWith(pointsAt)),
      message: expect.stringContaining(says),
    },
  ]);
});

it("compiles a long chain of serializers that each refer to a later one", () => {
  const length = 150;
  const link = (index: number) =>
    `const S${index} = serializer("S${index}", { fields: (f) => ({ next: f.hasOne(() => S${(index + 1) % length}) }) });`;
  const chain = Array.from({ length }, (_, index) => link(index));
  expect(errorsIn(chain.join("\n"))).toEqual([]);
});
