// Mistakes in what a declaration says of other records, and in its rules, for compiler-errors.test.ts.

export type Mistake = [mistake: string, code: string, pointsAt: string, says: string];

export const RELATED_HEAD = `import { sql } from "kysely";
import { type CheckedSerializer, createGateway, query } from "serigraph";
import { sqlFilter } from "serigraph/sql";
import { db as tracker, Issue, Project } from "./tracker.js";
const issues = table(tracker, "issues");
const projects = table(tracker, "projects");
const labelings = table(tracker, "labelings", { key: ["issue_id", "label_id"] });
const status = t.enum("open", "done").stored({ open: 0, done: 1 });
`;

const PROJECT = 'project: f.belongsTo(() => Project, { foreignKey: "project_id" })';
const ISSUES = 'issues: f.hasMany(() => Issue, { foreignKey: "project_id" })';

const issue = (options: string, fields = "status") =>
  `serializer("Issue", { source: issues, fields: (f) => ({ ${PROJECT}, ${fields} }), ${options} })`;
const project = (fields: string) =>
  `serializer("Project", { source: projects, fields: (f) => ({ ${ISSUES}, ${fields} }) })`;
const rule = (filter: string, fields?: string) => issue(`rows: () => (${filter})`, fields);
const named = (rows: string) => issue(`filters: { search: { type: t.string, rows: ${rows} } }`);
const list = (options: string) => `query({ returns: [Issue], ${options} })`;
const labels = (keys: string) =>
  issue("", `labels: f.hasMany(() => Project, { through: labelings, ${keys} })`);

/** The compiler finds these once a gateway lists the serializer. */
const inResource = (mistake: string, code: string, says: string): Mistake => [
  mistake,
  `{ const Listed = ${code}; createGateway({ resources: [{ serializer: Listed }] }); }`,
  "serializer",
  says,
];

const whenChecked = (mistake: string, code: string, says: string): Mistake => [
  mistake,
  `{ const Listed = ${code}; Listed satisfies CheckedSerializer; }`,
  "satisfies",
  says,
];

export const RELATED_MISTAKES: Mistake[] = [
  [
    "a misspelt second key",
    rule('{ id: { eq: 1 }, titel: { eq: "" } }'),
    "rows",
    "no column or association 'titel'",
  ],
  [
    "a misspelt key under or and not",
    rule("{ or: [{ id: { eq: 1 } }, { not: { di: { eq: 1 } } }] }"),
    "rows",
    "'di'",
  ],
  [
    "a misspelt key in one branch",
    issue(
      "rows: ({ scope }) => scope.admin === 1 || (scope.a ? { id: { eq: 1 } } : { id: { eq: 2 }, di: { eq: 1 } })",
    ),
    "rows",
    "'di'",
  ],
  ["a misspelt association", rule("{ projekt: true }"), "rows", "no column or association 'projekt'"],
  ["a misspelt second operator", rule("{ id: { gt: 1, les: 5 } }"), "rows", "there is no operator 'les'"],
  ["a column without an operator", rule("{ id: 1 }"), "rows", "the column 'id' takes operators"],
  ["an operand of another type", rule("{ id: { in: 1 } }"), "rows", "'in' cannot compare the column 'id'"],
  ["an async rule", issue("rows: async () => true"), "rows", "a rule cannot be async"],
  [
    "a misspelt value of a stored enum",
    rule('{ status: { ne: "opne" } }'),
    "rows",
    "'status' has no value 'opne'",
  ],
  ["a stored value in place of the shown one", rule("{ status: { eq: 0 } }"), "rows", "has no value '0'"],
  [
    "a misspelt value of an optional enum",
    rule(
      '{ status: { in: ["open", "dnoe"] } }',
      'state: f.attribute(t.optional(status), { from: "status" })',
    ),
    "rows",
    "has no value 'dnoe'",
  ],
  [
    "a value that the column cannot hold",
    rule('{ kind: { ne: "bgu" } }'),
    "rows",
    "'kind' has no value 'bgu'",
  ],
  [
    "a rule that shows what a plain enum lacks",
    rule('{ title: { eq: "c" } }', 'title: t.enum("a", "b")'),
    "rows",
    "'title' has no value 'c'",
  ],
  ["a stored enum on a column of another type", issue("", "title: status"), "title", "holds another type"],
  [
    "an unknown column in sqlFilter",
    issue("rows: ({ scope }) => ({ not: sqlFilter((row) => sql`${row.titel} = ${scope.a}`) })"),
    "titel",
    "Did you mean 'title'?",
  ],
  [
    "an unknown column in a computed one",
    'table(tracker, "issues", { computed: { size: (row) => sql`${row.titel}` } })',
    "titel",
    "Did you mean 'title'?",
  ],
  [
    "text as a computed column",
    'table(tracker, "issues", { computed: { size: () => "1" } })',
    '"1"',
    "Expression",
  ],
  [
    "a computed column of another type",
    'serializer("Size", { extends: Issue, fields: () => ({ severity: t.string }) })',
    "severity",
    "holds another type",
  ],
  ["a named filter's value of another type", named("(text) => text.toFixed() === ''"), "toFixed", "'string'"],
  ["a misspelt key in a named filter", named("(eq) => ({ id: { eq }, titel: { eq } })"), "(", "'titel'"],
  ["a misspelt enum value in a named filter", named('(eq) => ({ status: { eq: "opne" } })'), "(", "'opne'"],
  ["a named filter without rows", issue("filters: { search: { type: t.string } }"), "search", "'rows'"],
  ["a count of no association", project('size: f.count("isues")'), "size", "no association 'isues'"],
  ["exists of an attribute", project('id: t.id, any: f.exists("id")'), "any", "no association 'id'"],
  [
    "an aggregate over no association",
    project('work: f.aggregate(t.integer, { over: "isues", sum: "estimate", default: 0 })'),
    "work",
    "no association 'isues'",
  ],
  [
    "through no association",
    issue("", 'slug: f.attribute(t.string, { through: "projekt" })'),
    "slug",
    "no association 'projekt'",
  ],
  [
    "an unknown primary key of the owner",
    project('more: f.hasMany(() => Issue, { foreignKey: "title", primaryKey: "slgu" })'),
    "more",
    "the record has no column 'slgu'",
  ],
  [
    "an unknown foreign key of a join table",
    labels('foreignKey: "isue_id", otherKey: "label_id"'),
    "labels",
    "the join table has no column 'isue_id'",
  ],
  [
    "an unknown other key",
    labels('foreignKey: "issue_id", otherKey: "lable_id"'),
    "labels",
    "the join table has no column 'lable_id'",
  ],
  ["a query with neither resolve nor rows", list(""), "{", "a query needs resolve or rows"],
  ["a query with both", list("resolve: () => [], rows: () => true"), "rows", "resolve or rows, but not both"],
  ["rows for a plain value", "query({ returns: t.integer, rows: () => true })", "rows", "needs a serializer"],
  ["a misspelt key in a query", list("rows: async () => ({ id: { eq: 1 }, di: { eq: 1 } })"), "rows", "'di'"],
  [
    "a misspelt key of a query's target",
    list("rows: () => ({ project: { slgu: { eq: 1 } } })"),
    "rows",
    "'slgu'",
  ],
  ["an unknown column in a query's order", list('rows: () => true, order: { di: "asc" }'), "di", "'di'"],
  whenChecked(
    "an unknown foreign key of the target",
    project('first: f.hasOne(() => Issue, { foreignKey: "projekt_id" })'),
    "first: the target has no column 'projekt_id'",
  ),
  whenChecked(
    "an unknown column in order",
    project('more: f.hasMany(() => Listed, { foreignKey: "parent_id", order: { id: "asc", slgu: "asc" } })'),
    "more: the target has no column 'slgu'",
  ),
  whenChecked(
    "an unknown primary key of the target",
    issue("", 'home: f.belongsTo(() => Project, { foreignKey: "title", primaryKey: "slgu" })'),
    "home: the target has no column 'slgu'",
  ),
  inResource(
    "a misspelt key two associations away",
    rule("{ project: { memberships: { usr_id: { eq: 1 } } } }"),
    "rows: the record has no column or association 'usr_id'",
  ),
  inResource(
    "a misspelt key behind a named filter's association",
    named("(eq) => ({ project: { slgu: { eq } } })"),
    "'slgu'",
  ),
  whenChecked(
    "a misspelt key in an association's rule",
    project('more: f.hasMany(() => Issue, { foreignKey: "project_id", rows: () => ({ di: { eq: 1 } }) })'),
    "more: the record has no column or association 'di'",
  ),
  inResource(
    "a misspelt enum value in a count's rule",
    project('open: f.count("issues", { rows: () => ({ status: { eq: "opne" } }) })'),
    "open: the column 'status' has no value 'opne'",
  ),
  inResource(
    "a sum of no column",
    project('work: f.aggregate(t.integer, { over: "issues", sum: "estimat", default: 0 })'),
    "work: the target has no column 'estimat'",
  ),
  inResource(
    "through to no column",
    issue("", 'slgu: f.attribute(t.string, { through: "project" })'),
    "slgu: the target has no column 'slgu'",
  ),
  inResource(
    "through a second association that is unknown",
    issue("", 'org: f.attribute(t.string, { through: "project.org", from: "name" })'),
    "org: the target has no association 'org'",
  ),
  inResource(
    "an enum narrower than its column",
    issue("", 'kind: t.enum("bug", "task")'),
    "the column 'kind' can hold 'idea', which its enum lacks",
  ),
];
