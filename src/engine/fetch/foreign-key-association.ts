import type { Association, ByForeignKey } from "../../model/model.js";
import { targetNamed, TypedRecord } from "../../model/typed-record.js";
import { ALWAYS } from "../../sources/contract/condition.js";
import { readKey } from "../../sources/contract/key.js";
import { columnOf, NO_ROWS, type Rows } from "../../sources/contract/source.js";
import { ALL_RECORDS, type Criteria, WHOLE_RECORDS } from "../arguments/criteria.js";
import { showsEveryId } from "../authorize/hidden-ids.js";
import { rowRule } from "../authorize/row-rules.js";
import type { Execution } from "../request/execution.js";
import { createLoader, keysOf, loadEach } from "../request/loader.js";
import { mapFlattened, mapOutcomes, type Outcome, valueOf } from "../request/outcome.js";
import { readSource } from "../request/source-calls.js";
import { applyInMemory, type LoadRelated } from "./apply-in-memory.js";
import { batchingFor, countByKey, type KeyLookup, loadByKey } from "./model-loaders.js";
import type { ModelQuery } from "./model-query.js";
import { canJoin } from "./pushdown.js";

/** What a foreign key refers to: the index of the target, and the key in it or null. */
interface Reference {
  readonly target: number;
  readonly key: unknown;
}

/** Finds the records of an association that has a `foreignKey`, through its targets' sources. */
export class ForeignKeyAssociation {
  constructor(
    private readonly execution: Execution,
    private readonly association: Association,
    private readonly finder: ByForeignKey,
    private readonly loadRelated: LoadRelated,
  ) {}

  /** Whether one read of one source gives each parent's records. */
  get isDirect(): boolean {
    const join = this.finder.joins[0]!;
    return !this.association.isUnion && (!join.through || canJoin(join.source, join));
  }

  async records(parents: Rows, criteria: Criteria): Promise<Outcome<Rows>[]> {
    const { execution, finder } = this;
    if (this.isDirect)
      return loadByKey(execution, this.#query(0, criteria), this.#lookup(0), keysOf(finder.key, parents));
    if (!finder.joins[0]!.through) return this.#referencedBy(parents, criteria);
    const needsColumns = criteria.whole === true || criteria.where !== ALWAYS || criteria.order.length > 0;
    const found = await mapFlattened(await this.#joinRows(parents), (rows) =>
      this.#referencedBy(rows, needsColumns ? WHOLE_RECORDS : ALL_RECORDS),
    );
    const lists = mapOutcomes(found, (byJoinRow) => byJoinRow.flatMap(valueOf));
    return applyInMemory(lists, criteria, this.loadRelated);
  }

  /** Only where `isDirect`. */
  counts(parents: Rows, criteria: Criteria): Promise<Outcome<number>[]> {
    return countByKey(
      this.execution,
      this.#query(0, criteria),
      this.#lookup(0),
      keysOf(this.finder.key, parents),
    );
  }

  /** Stubs that hold only the id, if the parents' own foreign keys are enough to know it. */
  idsWithoutLoading(parents: Rows): Outcome<Rows>[] | undefined {
    const { execution, association, finder } = this;
    const isKnown = association.targets.every((target, index) => {
      const { value } = target.identity;
      const { columns } = finder.joins[index]!;
      const refersToId =
        value.by === "column" && columns.length === 1 && columns[0]!.name === value.column.name;
      return (
        refersToId && showsEveryId(execution, target) && rowRule(execution, target, association) === ALWAYS
      );
    });
    if (!isKnown || association.relationship !== "belongsTo") return undefined;
    return mapOutcomes(parents, (parent) => {
      const { target, key } = this.#referenceIn(parent);
      return key === null
        ? NO_ROWS
        : this.#typed(target, [{ [finder.joins[target]!.columns[0]!.name]: key }]);
    });
  }

  /** The records that parents, or rows of a join table, refer to: one batch for each target. */
  async #referencedBy(rows: Rows, criteria: Criteria): Promise<Outcome<Rows>[]> {
    const references = mapOutcomes(rows, (row) => this.#referenceIn(row));
    const byTarget = await Promise.all(
      this.association.targets.map((_, index) => {
        const keys = mapOutcomes(references, ({ target, key }) => (target === index ? key : null));
        const { join, ...lookup } = this.#lookup(index);
        const withoutJoinTable = { ...lookup, join: { source: join.source, columns: join.columns } };
        return loadByKey(this.execution, this.#query(index, criteria), withoutJoinTable, keys);
      }),
    );
    return mapOutcomes(references, ({ target }, at) => this.#typed(target, valueOf(byTarget[target]![at]!)));
  }

  #typed(target: number, records: Rows): Rows {
    const { isUnion, targets } = this.association;
    return isUnion ? records.map((record) => new TypedRecord(targets[target]!, record)) : records;
  }

  #referenceIn(row: object): Reference {
    const { key, joins, typeColumn } = this.finder;
    const type = typeColumn?.read(row);
    if (typeColumn && (type === null || type === undefined)) return { target: 0, key: null };
    const target = typeColumn ? targetNamed(this.association, type) : 0;
    return { target, key: readKey(joins[target]!.through?.targetKey ?? key, row) };
  }

  /** Each parent's rows of the join table, in that table's order. */
  #joinRows(parents: Rows): Promise<Outcome<Rows>[]> {
    const { execution, finder } = this;
    const { source, parentKey } = finder.joins[0]!.through!;
    const join = { source, columns: parentKey };
    const read = (keys: readonly unknown[]): Promise<readonly Rows[]> =>
      readSource(execution, source, {
        target: this.#name,
        match: { join, keys },
        where: ALWAYS,
        order: source.key.map((name) => ({ path: [], column: columnOf(source, name), descending: false })),
        columns: [
          ...parentKey,
          ...finder.joins.flatMap(({ through }) => through!.targetKey),
          finder.typeColumn ?? parentKey[0]!,
        ],
        everyColumn: false,
        isExemptFromBudget: true,
      });
    const { batching } = this.association.options;
    const loader = execution.memos.joinRowLoaders.get(finder, () =>
      createLoader(execution.reads, batchingFor(execution, { join, batching }), read),
    );
    return loadEach(loader, keysOf(finder.key, parents), NO_ROWS);
  }

  get #name(): string {
    return `${this.association.owner.name}.${this.association.name}`;
  }

  #query(target: number, criteria: Criteria): ModelQuery {
    const model = this.association.targets[target]!;
    const rule = rowRule(this.execution, model, this.association);
    return { model, target: this.#name, rule, criteria, loadRelated: this.loadRelated };
  }

  #lookup(target: number): KeyLookup {
    const { rows, batching, order, through } = this.association.options;
    const join = this.finder.joins[target]!;
    const hasOwnSettings = (rows ?? batching ?? order ?? (this.isDirect ? through : undefined)) !== undefined;
    return { join, batching, owner: hasOwnSettings ? join : undefined };
  }
}
