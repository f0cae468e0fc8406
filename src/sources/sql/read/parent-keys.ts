import { LRUCache } from "lru-cache";
import { digest } from "../../../util/digest.js";
import { withBigints } from "../../../util/objects.js";
import { allOf, ALWAYS, type Condition, conjunctsOf } from "../../contract/condition.js";
import type { CountRequest, Join, Relation, Source, SourceContext } from "../../contract/source.js";
import { areInterchangeable, compareAlike, isUnique } from "../query/constraints.js";
import { selectQuery } from "../query/select-query.js";
import { isPlainText } from "../query/table-facts.js";
import { columnRef } from "../query/tree.js";
import type { Table } from "../table/table.js";

// A planner takes every caller for an average one. Given a rule such as "issues of my projects" as a join, it reads
// and sorts all the issues of a caller who has many, or walks far for one who has few. Given the projects' keys, it
// has statistics for them. So on a large table those keys are read first, and take the join's place.

/** Below this, no plan is slow enough to be worth a second statement. */
const MIN_ROWS = 10_000;
/** Finding the keys may take a scan of the parent table, so that must be small, and much smaller than its child. */
const MAX_PARENT_ROWS = 100_000;
const MIN_ROWS_PER_PARENT = 10;

type Some = Extract<Condition, { kind: "some" }>;

interface Call extends Pick<CountRequest, "fromClient"> {
  readonly context: SourceContext;
}

/** Puts the keys of a large table's parents in place of the rules that choose those parents. */
export class ParentKeys {
  /** The searches that found too many keys lately, and so are not worth repeating. */
  #tooMany: LRUCache<string, true> | undefined;

  /** `home` is any table of the tenant. */
  constructor(private readonly home: Table) {}

  /** Gives a condition that holds for the same rows of `source`. Its tables' facts must be known. */
  async resolve(source: Source, where: Condition, call: Call): Promise<Condition> {
    const rows = this.home.tableOf(source).facts?.estimatedRows ?? 0;
    let parts = conjunctsOf(where);
    if (rows < MIN_ROWS || !parts.some(isRuleOnParent)) return where;
    for (const first of parts.filter(isRuleOnParent)) {
      if (!parts.includes(first) || !hasOneParent(this.home.tableOf(source), first.relation)) continue;
      // The client's filter may pass through the same association.
      const same = parts.filter(
        (part): part is Some => part.kind === "some" && part.relation.join === first.relation.join,
      );
      const parent = first.relation.join!.source;
      const asked = allOf([
        ...new Set(same.flatMap(({ relation, condition }) => [relation.where, condition])),
      ]);
      const condition = await this.resolve(parent, asked, call);
      const { estimatedRows = 0 } = this.home.tableOf(parent).facts!;
      const isSmall = estimatedRows <= Math.min(MAX_PARENT_ROWS, rows / MIN_ROWS_PER_PARENT);
      const keys = isSmall ? await this.#read(first.relation.join!, condition, call) : undefined;
      const column = first.relation.parentKey[0]!;
      const replacement: Condition = keys
        ? { kind: "compare", column, operator: "in", operand: keys }
        : { kind: "some", relation: { ...first.relation, where: ALWAYS }, condition };
      parts = [replacement, ...parts.filter((part) => !same.includes(part as Some))];
    }
    return allOf(parts);
  }

  /** Gives nothing if there are too many. */
  async #read(
    { source, columns }: Join,
    where: Condition,
    { context, fromClient }: Call,
  ): Promise<unknown[] | undefined> {
    const { dialect, planner } = this.home;
    const request = {
      where,
      fromClient,
      order: [],
      columns,
      everyColumn: false,
      maxRecords: planner.maxParentKeys + 1,
    };
    const nameOf = (): string =>
      digest(
        JSON.stringify(dialect.compile(selectQuery(this.home, source, request).query, context), withBigints),
      );
    if (this.#tooMany?.has(nameOf())) return undefined;
    const [found] = await source.read(request, context);
    if (found!.length < request.maxRecords) return found!.map(columns[0]!.read).filter((key) => key !== null);
    (this.#tooMany ??= new LRUCache({ max: 10_000, ttl: 60_000 })).set(nameOf(), true);
    return undefined;
  }
}

function isRuleOnParent(part: Condition): part is Some {
  return part.kind === "some" && part.relation.ruleOf !== undefined;
}

/** Whether a relation follows a foreign key to a unique column that holds its values in the same way. */
function hasOneParent(table: Table, { parentKey, join }: Relation): boolean {
  if (join!.through || join!.isByElements || parentKey.length > 1) return false;
  const own = columnRef({ table }, parentKey[0]!);
  const other = columnRef({ table: table.tableOf(join!.source) }, join!.columns[0]!);
  const areAlike = areInterchangeable(own, other) || (compareAlike([own], [other]) && isPlainText(own.facts));
  return areAlike && isUnique([other]) && !isUnique([own]);
}
