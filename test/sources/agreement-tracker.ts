import { sql } from "kysely";
import { type Fields, memory, query, serializer, type Source, t } from "serigraph";
import { sqlFilter, table } from "serigraph/sql";
import { Random } from "../graphql/differential/random.js";
import type { ScratchDatabase } from "../support/databases.js";
import { openProtocols, range } from "../support/protocols.js";
import type { ColumnKind, Store } from "./stores.js";

// A tracker with every kind of association and derived attribute. Its row rules come from the scope.

export type Row = Record<string, any>;
export type ModelName = "Project" | "Issue" | "Tag";
/** The row rule of each model, and of the subtype of tags. `{ above: n }` stands for a `sqlFilter`. */
export type Rules = Record<ModelName | "Label", unknown>;

export const STAGES = { planned: 7, active: 0, closed: 3 };
export const STATUSES = { open: 0, done: 1, held: 2 };
export const SIZES = ["small", "medium", "large"];
export const NAMES = ["a", "B", "ab", "é"];
export const RANKS = [-1, 0, 2, 3];
export const COSTS = ["-1.50", "0.10", "0.20", "10.00"];
export const TIMES = ["1969-12-31T23:59:59.999Z", "2024-03-01T00:00:00.000Z", "2024-03-31T23:59:59.000Z"];

const random = new Random(Number(process.env.PROPERTY_SEED ?? 0));
const orNull = <T>(value: T) => (random.chance(20) ? null : value);
const rowsOf = (count: number, make: (id: number) => Row): Row[] =>
  range(count).map((id) => ({
    id,
    name: orNull(random.pick(NAMES)),
    rank: orNull(random.pick(RANKS)),
    ...make(id),
  }));

/** A cycle of three with branches, a project that is its own parent, a missing parent and a root. */
const PARENTS = [3, 1, 2, 1, 4, 5, 7, 99, null, 9];

export const ROWS: Record<ModelName, Row[]> = {
  Project: rowsOf(PARENTS.length, (id) => ({
    parent_id: PARENTS[id - 1],
    stage: orNull(random.pick(Object.values(STAGES))),
    tag_ids: orNull(random.several(0, 4, () => 1 + random.below(7))),
  })),
  Issue: rowsOf(24, () => ({
    project_id: orNull(2 + random.below(10)),
    subject_type: orNull(random.pick(["Project", "Tag"])),
    subject_id: 1 + random.below(8),
    status: orNull(random.pick(Object.values(STATUSES))),
    size: orNull(random.pick(SIZES)),
    cost: orNull(random.pick(COSTS)),
    at: orNull(new Date(random.pick(TIMES))),
    words: orNull(random.several(0, 3, () => random.pick(NAMES))),
  })),
  Tag: rowsOf(6, (id) => ({ type: ["Label", null, "Label", "Unlisted"][id % 4] })),
};
export const TAGGINGS = ROWS.Issue.flatMap(({ id }) =>
  range(7).flatMap((tag) => (random.chance(20) ? { issue_id: id, tag_id: tag } : [])),
);

/** Where each association leads. `subject` is polymorphic, so it has no place here. */
export const TARGETS: Record<ModelName, Record<string, ModelName>> = {
  Project: {
    ...{ issues: "Issue", heavy: "Issue", top: "Issue", tags: "Tag", parent: "Project" },
    ...{ ancestors: "Project", descendants: "Project", near: "Project" },
  },
  Issue: { project: "Project", tags: "Tag" },
  Tag: { issues: "Issue" },
};

const COMMON = { id: "integer", name: "text", rank: "integer" } as const;
const COLUMNS: Record<ModelName, Record<string, ColumnKind>> = {
  Project: { ...COMMON, parent_id: "integer", stage: "integer", tag_ids: "integer[]" },
  Issue: {
    ...COMMON,
    ...{ project_id: "integer", subject_type: "text", subject_id: "integer", status: "integer" },
    ...{ size: "size", cost: "decimal", at: "timestamp", words: "text[]" },
  },
  Tag: { ...COMMON, type: "text" },
};

/** `twice` is a computed column of each table. */
export const withTwice = (row: Row): Row => ({ ...row, twice: row.rank === null ? null : 2 * row.rank });

export type Tables = Partial<Record<ModelName | "taggings", Source<any>>>;

export function defineTables({ db }: ScratchDatabase, { define }: Store): Required<Tables> {
  const tableOf = (model: ModelName) => {
    const name = `${model.toLowerCase()}s`;
    define(name, COLUMNS[model], ROWS[model], {
      index: model === "Issue" ? ["project_id", "rank"] : ["rank"],
    });
    return table(db, name, { computed: { twice: (row: any) => sql<number>`${row.rank} * 2` } });
  };
  const taggings = define("taggings", { issue_id: "integer", tag_id: "integer" }, TAGGINGS, {
    key: ["issue_id", "tag_id"],
  });
  return { Project: tableOf("Project"), Issue: tableOf("Issue"), Tag: tableOf("Tag"), taggings };
}

/** Whatever is not among `tables` is in memory. */
export function openTracker(tables: Tables = {}) {
  const above = (model: ModelName, rank: number) =>
    tables[model] ? sqlFilter((row: any) => sql`${row.rank} > ${rank}`) : { rank: { gt: rank } };
  const withSql = (model: ModelName, rule: any): any => {
    if (typeof rule === "boolean") return rule;
    if (Array.isArray(rule)) return rule.map((each) => withSql(model, each));
    if ("above" in rule) return above(model, rule.above);
    const entries = Object.entries(rule).map(([name, value]) => {
      const inner = ["and", "or", "not"].includes(name) ? model : TARGETS[model][name];
      return [name, inner ? withSql(inner, value) : value];
    });
    return Object.fromEntries(entries);
  };
  const declare = (model: ModelName): object => ({
    source: tables[model] ?? memory(ROWS[model].map(withTwice)),
    rows: ({ scope }: any) => withSql(model, scope[model]),
    filters: {
      above: { type: t.integer, rows: (rank: number) => above(model, rank) },
      ...(model === "Issue" && {
        within: { type: t.string, rows: (name: string) => ({ project: { name: { eq: name } } }) },
      }),
    },
  });

  const open = { filter: true, sort: true } as const;
  const [integer, text] = [t.optional(t.integer), t.optional(t.string)];
  const [decimal, time] = [t.optional(t.decimal), t.optional(t.timestamp)];
  const stage = t.optional(
    t.enum(["planned", "active", "closed"], { name: "Stage" }).stored(STAGES).ordered(),
  );
  const status = t.optional(t.enum(["open", "done", "held"], { name: "Status" }).stored(STATUSES));
  const size = t.optional(t.enum(SIZES, { name: "Size" }).ordered());
  const common = (f: Fields<any>) => ({
    id: f.attribute(t.integer, open),
    name: f.attribute(text, open),
    rank: f.attribute(integer, open),
    twice: f.attribute(integer, open),
  });
  const through = tables.taggings ?? memory(TAGGINGS, { key: ["issue_id", "tag_id"] });
  const isOpen = () => ({ status: { eq: "open" } });

  const Project: any = serializer("Project", {
    ...declare("Project"),
    fields: (f: Fields<any>) => ({
      ...common(f),
      stage: f.attribute(stage, open),
      issues: f.hasMany(() => Issue, { foreignKey: "project_id" }),
      heavy: f.hasMany(() => Issue, { foreignKey: "project_id", rows: () => ({ rank: { gt: 0 } }) }),
      top: f.hasOne(() => Issue, { foreignKey: "project_id", order: { rank: "desc" } }),
      tags: f.hasMany(() => Tag, { ids: "tag_ids" }),
      parent: f.belongsTo(() => Project, { foreignKey: "parent_id" }),
      ancestors: f.ancestors(() => Project, { foreignKey: "parent_id" }),
      descendants: f.descendants(() => Project, { foreignKey: "parent_id" }),
      near: f.descendants(() => Project, { foreignKey: "parent_id", maxDepth: 2 }),
      issueCount: f.count("issues", open),
      openCount: f.count("issues", { ...open, rows: isOpen }),
      tagCount: f.count("tags", open),
      below: f.count("descendants", open),
      hasHeavy: f.exists("heavy", open),
      hasParent: f.exists("parent", open),
      isTopOpen: f.exists("top", { ...open, rows: isOpen }),
      work: f.aggregate(t.integer, { ...open, over: "issues", sum: "twice", default: 0 }),
      mean: f.aggregate(t.optional(t.float), { ...open, over: "issues", avg: "rank" }),
      cost: f.aggregate(decimal, { ...open, over: "issues", sum: "cost" }),
      meanCost: f.aggregate(decimal, { ...open, over: "issues", avg: "cost" }),
      latest: f.aggregate(time, { ...open, over: "heavy", max: "at" }),
      firstName: f.aggregate(text, { ...open, over: "issues", min: "name" }),
      tagRanks: f.aggregate(integer, { ...open, over: "tags", sum: "rank" }),
      topSize: f.attribute(size, { ...open, through: "top", from: "size" }),
    }),
  });
  const Issue: any = serializer("Issue", {
    ...declare("Issue"),
    fields: (f: Fields<any>) => ({
      ...common(f),
      status: f.attribute(status, open),
      size: f.attribute(size, open),
      cost: f.attribute(decimal, open),
      at: f.attribute(time, open),
      words: f.attribute(t.optional(t.array(t.string)), { filter: true }),
      project: f.belongsTo(() => Project, { foreignKey: "project_id" }),
      tags: f.hasMany(() => Tag, { through, foreignKey: "issue_id", otherKey: "tag_id" }),
      subject: f.belongsTo(() => ({ Project, Tag }), {
        foreignKey: "subject_id",
        typeColumn: "subject_type",
        internal: true,
      }),
      tagCount: f.count("tags", open),
      topRank: f.aggregate(t.integer, { ...open, over: "tags", max: "rank", default: 1 }),
      projectStage: f.attribute(stage, { ...open, through: "project", from: "stage" }),
      projectTwice: f.attribute(integer, { ...open, through: "project", from: "twice" }),
      projectOpen: f.attribute(t.integer, { ...open, through: "project", from: "openCount" }),
      parentName: f.attribute(text, { ...open, through: "project.parent", from: "name" }),
    }),
  });
  const Tag: any = serializer("Tag", {
    ...declare("Tag"),
    subtypes: () => ({ Label }),
    fields: (f: Fields<any>) => ({
      ...common(f),
      issues: f.hasMany(() => Issue, { through, foreignKey: "tag_id", otherKey: "issue_id" }),
      uses: f.count("issues", open),
    }),
  });
  const Label: any = serializer("Label", {
    extends: Tag,
    rows: ({ scope }: any) => withSql("Tag", scope.Label),
    fields: () => ({}),
  });

  const models = Object.entries({ Project, Issue, Tag }) as [ModelName, any][];
  const queries = models.flatMap(([model, target]) => [
    [
      `supplied${model}s`,
      query({
        returns: [target],
        resolve: () => ROWS[model].map((row) => (tables[model] ? { ...row } : withTwice(row))),
      }),
    ],
    [`chosen${model}s`, query({ returns: [target], rows: (_, { scope }) => withSql(model, scope.chosen) })],
  ]);
  return openProtocols({
    resources: models.map(([, each]) => ({ serializer: each, aggregate: true })),
    queries: Object.fromEntries(queries),
    limits: { sourceCalls: 100_000 },
  });
}
