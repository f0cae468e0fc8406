import {
  type ModelName,
  type Row,
  ROWS,
  type Rules,
  SIZES,
  STAGES,
  STATUSES,
  TAGGINGS,
  TARGETS,
  withTwice,
} from "./agreement-tracker.js";

// What the tracker must answer, worked out one record at a time. It shares no code with the engine.

/** As in SQL, a comparison with null is neither true nor false. */
type Truth = boolean | null;
export type SortKey = readonly [path: string, direction: "ASC" | "DESC"];

const ORDERS: Record<string, string[]> = {
  ...{ stage: Object.keys(STAGES), projectStage: Object.keys(STAGES) },
  ...{ size: SIZES, topSize: SIZES },
};
const DECIMALS = ["cost", "meanCost"];
const THROUGH: Record<string, string> = {
  topSize: "top.size",
  projectStage: "project.stage",
  projectTwice: "project.twice",
  projectOpen: "project.openCount",
  parentName: "project.parent.name",
};

const shownAs = (stored: object, value: unknown) =>
  Object.entries(stored).find((entry) => entry[1] === value)?.[0] ?? null;
const shown = (row: Row): Row => ({
  ...withTwice(row),
  stage: shownAs(STAGES, row.stage),
  status: shownAs(STATUSES, row.status),
  at: row.at?.toISOString() ?? null,
});
const RECORDS = { Project: ROWS.Project.map(shown), Issue: ROWS.Issue.map(shown), Tag: ROWS.Tag.map(shown) };

/** Nulls come last. */
export function compare(name: string, left: any, right: any): number {
  if (left === null || right === null) return Number(left === null) - Number(right === null);
  const [a, b] = [left, right].map((value) => {
    if (value instanceof Date) return value.toISOString();
    return ORDERS[name]?.indexOf(value) ?? (DECIMALS.includes(name) ? Number(value) : value);
  });
  return Number(a > b) - Number(a < b);
}

const not = (truth: Truth): Truth => (truth === null ? null : !truth);
const any = (truths: Truth[]): Truth => truths.includes(true) || (truths.includes(null) ? null : false);
const all = (truths: Truth[]): Truth => not(any(truths.map(not)));

function holds(name: string, value: any, operator: string, operand: any): Truth {
  if (operator === "isNull") return (value === null) === operand;
  if (operator === "in") return any(operand.map((each: unknown) => holds(name, value, "eq", each)));
  if (operator === "notIn") return not(holds(name, value, "in", operand));
  if (value === null) return null;
  if (operator === "has") return value.includes(operand);
  const signs = { eq: [0], ne: [-1, 1], gt: [1], gte: [0, 1], lt: [-1], lte: [-1, 0] }[operator]!;
  return signs.includes(compare(name, value, operand));
}

export function measure(kind: string, name: string, records: Row[]): unknown {
  const values = records.map((record) => record[name]).filter((value) => value !== null);
  if (values.length === 0) return null;
  if (kind === "min" || kind === "max")
    return values.toSorted((a, b) => compare(name, a, b)).at(kind === "min" ? 0 : -1);
  const cents = values.reduce((total, value) => total + Math.round(100 * Number(value)), 0);
  return cents / (kind === "sum" ? 100 : 100 * values.length);
}

function walk(start: Row, step: (record: Row) => Row[], maxDepth = Infinity): Row[] {
  const reached = [start];
  for (let [level, depth] = [[start], 0]; level.length > 0 && depth < maxDepth; depth++) {
    level = level.flatMap(step).filter((record) => !reached.includes(record));
    reached.push(...level);
  }
  return reached.slice(1);
}

/** The records of an association, in order, as if its target had only those in `pool`. */
function linked(model: ModelName, record: Row, name: string, pool: Row[]): Row[] {
  const where = (column: string, value: unknown) => pool.filter((each) => each[column] === value);
  const isTagged = (issue: Row, tag: Row) =>
    TAGGINGS.some((each) => each.issue_id === issue.id && each.tag_id === tag.id);
  const issues = () => where("project_id", record.id);
  const children = ({ id }: Row) => where("parent_id", id);
  const links: Record<string, () => Row[]> = {
    "Project.issues": issues,
    "Project.heavy": () => issues().filter(({ rank }) => rank > 0),
    "Project.top": () =>
      issues()
        .sort((a, b) => compare("rank", b.rank, a.rank))
        .slice(0, 1),
    "Project.tags": () => (record.tag_ids ?? []).flatMap((id: number) => where("id", id)),
    "Project.parent": () => where("id", record.parent_id),
    "Project.ancestors": () => walk(record, (each) => where("id", each.parent_id)),
    "Project.descendants": () => walk(record, children),
    "Project.near": () => walk(record, children, 2),
    "Issue.project": () => where("id", record.project_id),
    "Issue.tags": () => pool.filter((tag) => isTagged(record, tag)),
    "Tag.issues": () => pool.filter((issue) => isTagged(issue, record)),
  };
  return links[`${model}.${name}`]!();
}

/** The parts that rules and clients' filters have in common. `entry` judges the others. */
function judge(
  filter: any,
  record: Row,
  entry: (name: string, value: any) => Truth,
  ofTrue = () => true as Truth,
): Truth {
  if (typeof filter === "boolean") return filter && ofTrue();
  const inner = (part: unknown) => judge(part, record, entry, ofTrue);
  return all(
    Object.entries<any>(filter).map(([name, value]) => {
      if (name === "not") return not(inner(value));
      if (name === "and" || name === "or") return (name === "and" ? all : any)(value.map(inner));
      return name === "above" ? holds("rank", record.rank, "gt", value) : entry(name, value);
    }),
  );
}

const allHold = (name: string, value: unknown, operators: object) =>
  all(Object.entries(operators).map(([operator, operand]) => holds(name, value, operator, operand)));

export class Oracle {
  readonly #visible: Partial<Record<ModelName, Row[]>> = {};

  constructor(private readonly rules: Rules) {}

  visible(model: ModelName): Row[] {
    return (this.#visible[model] ??= RECORDS[model].filter((record) => this.#mayShow(model, record)));
  }

  #mayShow(model: ModelName, record: Row): Truth {
    const ofSubtype = record.type === "Label" ? this.passesRule(model, record, this.rules.Label) : true;
    return all([this.passesRule(model, record, this.rules[model]), ofSubtype]);
  }

  /** A rule reads related records as they are stored. */
  passesRule(model: ModelName, record: Row, rule: unknown, isRelated = false): Truth {
    const entry = (name: string, value: any): Truth => {
      const target = name === "subject" ? (record.subject_type as ModelName | null) : TARGETS[model][name];
      if (target === undefined) return allHold(name, record[name], value);
      if (target === null) return false;
      const related =
        name === "subject"
          ? RECORDS[target].filter(({ id }) => id === record.subject_id)
          : linked(model, record, name, RECORDS[target]);
      return related.some((each) => this.passesRule(target, each, value, true));
    };
    return judge(rule, record, entry, () => !isRelated || this.#mayShow(model, record));
  }

  /** A client's filter reads only what the client may see. */
  passesFilter(model: ModelName, record: Row, filter: unknown): Truth {
    return judge(filter, record, (name, value) => {
      if (name === "within") return this.passesRule(model, record, { project: { name: { eq: value } } });
      const target = TARGETS[model][name];
      if (target)
        return this.related(model, record, name).some((each) => this.passesFilter(target, each, value));
      if (!THROUGH[name] || "isNull" in value) return allHold(name, this.value(model, record, name), value);
      const nested = THROUGH[name].split(".").reduceRight((inner, step) => ({ [step]: inner }), value);
      return this.passesFilter(model, record, nested);
    });
  }

  related(model: ModelName, record: Row, name: string): Row[] {
    return linked(model, record, name, this.visible(TARGETS[model][name]!));
  }

  value(model: ModelName, record: Row, path: string): unknown {
    const [name, ...rest] = (THROUGH[path] ?? path).split(".") as [string, ...string[]];
    const of = (association: string) => this.related(model, record, association);
    if (TARGETS[model][name]) {
      const [target] = of(name);
      return target ? this.value(TARGETS[model][name], target, rest.join(".") || "id") : null;
    }
    const derived: Record<string, () => unknown> = {
      issueCount: () => of("issues").length,
      uses: () => of("issues").length,
      openCount: () => of("issues").filter(({ status }) => status === "open").length,
      tagCount: () => of("tags").length,
      below: () => of("descendants").length,
      hasHeavy: () => of("heavy").length > 0,
      hasParent: () => of("parent").length > 0,
      isTopOpen: () => of("top")[0]?.status === "open",
      work: () => measure("sum", "twice", of("issues")) ?? 0,
      mean: () => measure("avg", "rank", of("issues")),
      cost: () => (model === "Issue" ? record.cost : measure("sum", "cost", of("issues"))),
      meanCost: () => measure("avg", "cost", of("issues")),
      latest: () => measure("max", "at", of("heavy")),
      firstName: () => measure("min", "name", of("issues")),
      tagRanks: () => measure("sum", "rank", of("tags")),
      topRank: () => measure("max", "rank", of("tags")) ?? 1,
      atDay: () => record.at?.slice(0, 10) ?? null,
      atMonth: () => record.at && `${record.at.slice(0, 7)}-01`,
      latestMonth: () => (derived.latest!() as string | null)?.slice(0, 7).concat("-01") ?? null,
    };
    return derived[name] ? derived[name]() : record[name];
  }

  list(
    model: ModelName,
    filter: unknown,
    sort: readonly SortKey[] = [],
    records = this.visible(model),
  ): Row[] {
    const byKey = (a: Row, b: Row, [path, direction]: SortKey) =>
      (direction === "ASC" ? 1 : -1) *
      compare(path.split(".").at(-1)!, this.value(model, a, path), this.value(model, b, path));
    return records
      .filter((record) => this.passesFilter(model, record, filter))
      .sort(
        (a, b) => sort.reduce((order, key) => order || byKey(a, b, key), 0) || (sort.length && a.id - b.id),
      );
  }

  groups(model: ModelName, filter: unknown, keys: readonly string[]): { key: Row; members: Row[] }[] {
    // Where no rule hides a project, a foreign key makes a group even if its project is missing.
    const paths = keys.map((name) =>
      this.rules.Project === true && TARGETS[model][name] ? `${name}_id` : name,
    );
    const groups = new Map<string, Row[]>(keys.length > 0 ? [] : [["{}", []]]);
    const order = paths.map((path) => [path, "ASC"] as const);
    for (const record of this.list(model, filter, order)) {
      const entries = paths.map((path, index) => [keys[index], this.value(model, record, path)]);
      const key = JSON.stringify(Object.fromEntries(entries));
      groups.set(key, [...(groups.get(key) ?? []), record]);
    }
    return [...groups].map(([key, members]) => ({ key: JSON.parse(key), members }));
  }
}
