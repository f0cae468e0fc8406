import type { ByForeignKey } from "../../model/model.js";
import { subtypesOf } from "../../model/subtypes.js";
import { targetNamed, TypedRecord } from "../../model/typed-record.js";
import { ALWAYS, notDeleted } from "../../sources/contract/condition.js";
import { readKey } from "../../sources/contract/key.js";
import { columnOf, NO_ROWS, type Rows } from "../../sources/contract/source.js";
import type { Criteria } from "../arguments/criteria.js";
import { showsEveryId } from "../authorize/hidden-ids.js";
import { rowRule } from "../authorize/row-rules.js";
import { createLoader, keysOf, loadEach } from "../request/loader.js";
import { mapFlattened, mapOutcomes, type Outcome, valueOf } from "../request/outcome.js";
import { readSource } from "../request/source-calls.js";
import { applyInMemory } from "./apply-in-memory.js";
import type { AssociationRead } from "./association-read.js";
import { batchingFor, countByKey, loadByKey } from "./model-loaders.js";
import { isOneRead } from "./pushdown.js";

/** What a foreign key refers to: the index of the target, and the key in it or null. */
interface Reference {
  readonly target: number;
  readonly key: unknown;
}

/** Finds the records of an association that has a `foreignKey`, through its targets' sources. */
export class ForeignKeyAssociation {
  constructor(
    private readonly read: AssociationRead,
    private readonly finder: ByForeignKey,
  ) {}

  /** Whether one read of one source gives each parent's records. */
  get isDirect(): boolean {
    const join = this.finder.joins[0]!;
    return !this.read.association.isUnion && isOneRead(join);
  }

  async records(parents: Rows, criteria: Criteria): Promise<Outcome<Rows>[]> {
    const { read, finder } = this;
    const { execution, association, loader } = read;
    const [target, join] = [association.targets[0]!, finder.joins[0]!];
    if (this.isDirect)
      return loadByKey(
        execution,
        read.query(target, criteria),
        read.lookup(join),
        keysOf(finder.key, parents),
      );
    if (!join.through) return this.#referencedBy(parents, criteria);
    const found = await mapFlattened(await this.#joinRows(parents), (rows) =>
      this.#referencedBy(rows, read.unfiltered(criteria)),
    );
    const lists = mapOutcomes(found, (byJoinRow) => byJoinRow.flatMap(valueOf));
    return applyInMemory(loader, target, lists, criteria);
  }

  /** Only where `isDirect`. */
  counts(parents: Rows, criteria: Criteria): Promise<Outcome<number>[]> {
    const { read, finder } = this;
    const query = read.query(read.association.targets[0]!, criteria);
    return countByKey(read.execution, query, read.lookup(finder.joins[0]!), keysOf(finder.key, parents));
  }

  /** Stubs that hold only the id, if the parents' own foreign keys are enough to know it. */
  idsWithoutLoading(parents: Rows): Outcome<Rows>[] | undefined {
    const { finder } = this;
    const { execution, association } = this.read;
    const isKnown = association.targets.every((target, index) => {
      const { value } = target.identity;
      const { columns } = finder.joins[index]!;
      const refersToId =
        value.by === "column" && columns.length === 1 && columns[0]!.name === value.column.name;
      // Only the record says which subtype it is of.
      return (
        refersToId &&
        subtypesOf(target).length === 0 &&
        showsEveryId(execution, target) &&
        rowRule(execution, target, association) === ALWAYS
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
    const { read } = this;
    const byTarget = await Promise.all(
      read.association.targets.map((model, index) => {
        const keys = mapOutcomes(references, ({ target, key }) => (target === index ? key : null));
        const join = this.finder.joins[index]!;
        const withoutJoinTable = read.lookup({ source: join.source, columns: join.columns }, join);
        if (read.relation && read.relation.targetIndex !== index)
          return Promise.resolve(keys.map(() => NO_ROWS));
        return loadByKey(read.execution, read.query(model, criteria), withoutJoinTable, keys);
      }),
    );
    return mapOutcomes(references, ({ target }, at) => this.#typed(target, valueOf(byTarget[target]![at]!)));
  }

  #typed(target: number, records: Rows): Rows {
    const { isUnion, targets } = this.read.association;
    return isUnion ? records.map((record) => new TypedRecord(targets[target]!, record)) : records;
  }

  #referenceIn(row: object): Reference {
    const { key, joins, typeColumn } = this.finder;
    const type = typeColumn?.read(row);
    if (typeColumn && (type === null || type === undefined)) return { target: 0, key: null };
    const target = typeColumn ? targetNamed(this.read.association, type) : 0;
    return { target, key: readKey(joins[target]!.through?.targetKey ?? key, row) };
  }

  /** Each parent's rows of the join table, in that table's order. */
  #joinRows(parents: Rows): Promise<Outcome<Rows>[]> {
    const { finder } = this;
    const { execution, association, name } = this.read;
    const { source, parentKey, softDelete } = finder.joins[0]!.through!;
    const join = { source, columns: parentKey };
    const read = (keys: readonly unknown[]): Promise<readonly Rows[]> =>
      readSource(execution, source, {
        target: name,
        match: { join, keys },
        where: notDeleted(softDelete),
        order: source.key.map((name) => ({ path: [], column: columnOf(source, name), descending: false })),
        columns: [
          ...parentKey,
          ...finder.joins.flatMap(({ through }) => through!.targetKey),
          finder.typeColumn ?? parentKey[0]!,
        ],
        everyColumn: false,
        isExemptFromBudget: true,
      });
    const { batching } = association.options;
    const loader = execution.memos.joinRowLoaders.get(finder, () =>
      createLoader(execution.reads, batchingFor(execution, { join, batching }), read),
    );
    return loadEach(loader, keysOf(finder.key, parents), NO_ROWS);
  }
}
