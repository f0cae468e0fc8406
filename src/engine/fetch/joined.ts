import type { Association, Joined } from "../../model/model.js";
import { noteTarget, targetNamed } from "../../model/typed-record.js";
import { ALWAYS } from "../../sources/contract/condition.js";
import { readKey } from "../../sources/contract/key.js";
import { columnOf, type Rows } from "../../sources/contract/source.js";
import { type Criteria, ALL_RECORDS, WHOLE_RECORDS } from "../arguments/criteria.js";
import { associationRule } from "../authorize/field-rules.js";
import { showsEveryId } from "../authorize/hidden-ids.js";
import { readCachedModel } from "../cache/cached-records.js";
import type { Execution } from "../request/execution.js";
import { Failure, mapOutcomes, type Outcome, valueOf } from "../request/outcome.js";
import { readSource } from "../request/source-calls.js";
import { applyInMemory, type LoadRelated } from "./apply-in-memory.js";
import { createLoader, keysOf, loadEach } from "./loader.js";
import { batchingFor, countModel, type LoaderIdentity, type ModelQuery, modelLoader } from "./model-query.js";
import { canJoin } from "./pushdown.js";
import { NO_ROWS } from "./supplied.js";

/** Finds the records of an association that has a `foreignKey`, through its targets' sources. */
export class JoinedAssociation {
  constructor(
    private readonly execution: Execution,
    private readonly association: Association,
    private readonly finder: Joined,
    private readonly follow: LoadRelated,
  ) {}

  /** Whether one read of one source gives each parent's records. */
  get isDirect(): boolean {
    const join = this.finder.joins[0]!;
    return !this.association.isUnion && (!join.through || canJoin(join.source, join));
  }

  async records(parents: Rows, criteria: Criteria): Promise<Outcome<Rows>[]> {
    if (this.isDirect) {
      const loader = modelLoader(this.execution, this.#stock(0, criteria), this.#sharing(0), readCachedModel);
      return loadEach(loader, this.#keysOf(parents), NO_ROWS);
    }
    if (!this.finder.joins[0]!.through) return this.#pointedAt(parents, criteria);
    const pointers = await this.#joinRows(parents);
    const isArranged = criteria.whole === true || criteria.where !== ALWAYS || criteria.order.length > 0;
    const all = pointers.flatMap((rows) => (rows instanceof Failure ? [] : rows));
    const found = await this.#pointedAt(all, isArranged ? WHOLE_RECORDS : ALL_RECORDS);
    const byPointer = new Map(all.map((pointer, index) => [pointer, found[index]!]));
    const lists = mapOutcomes(pointers, (rows) =>
      rows.flatMap((pointer) => valueOf(byPointer.get(pointer)!)),
    );
    return applyInMemory(lists, criteria, this.follow);
  }

  /** Only where `isDirect`. */
  counts(parents: Rows, criteria: Criteria): Promise<Outcome<number>[]> {
    const loader = modelLoader(this.execution, this.#stock(0, criteria), this.#sharing(0), countModel);
    return loadEach(loader, this.#keysOf(parents), 0);
  }

  /** Stand-ins that hold only the id, if the parents' own foreign keys are enough to know it. */
  idsWithoutLoading(parents: Rows): Outcome<Rows>[] | undefined {
    const { execution, association, finder } = this;
    const isKnown = association.targets.every((target, index) => {
      const { value } = target.identity;
      const { columns } = finder.joins[index]!;
      const pointsAtId =
        value.by === "column" && columns.length === 1 && columns[0]!.name === value.column.name;
      return (
        pointsAtId &&
        showsEveryId(execution, target) &&
        associationRule(execution, association, target) === ALWAYS
      );
    });
    if (!isKnown || association.relationship !== "belongsTo") return undefined;
    return mapOutcomes(parents, (parent) => {
      const { index, key } = this.#pointerIn(parent);
      if (key === null) return NO_ROWS;
      const standIn = { [finder.joins[index]!.columns[0]!.name]: key };
      if (association.isUnion) noteTarget(execution, association, standIn, index);
      return [standIn];
    });
  }

  /** The records that parents, or rows of a join table, point at: one batch for each target. */
  async #pointedAt(holders: Rows, criteria: Criteria): Promise<Outcome<Rows>[]> {
    const { execution, association } = this;
    const pointers = mapOutcomes(holders, (holder) => this.#pointerIn(holder));
    const byTarget = await Promise.all(
      association.targets.map((_, target) => {
        const keys = mapOutcomes(pointers, ({ index, key }) => (index === target ? key : null));
        const { join, ...sharing } = this.#sharing(target);
        const byKey = { ...sharing, join: { source: join.source, columns: join.columns } };
        return loadEach(
          modelLoader(execution, this.#stock(target, criteria), byKey, readCachedModel),
          keys,
          NO_ROWS,
        );
      }),
    );
    return mapOutcomes(pointers, ({ index }, at) => {
      const rows = valueOf(byTarget[index]![at]!);
      if (association.isUnion) for (const record of rows) noteTarget(execution, association, record, index);
      return rows;
    });
  }

  #pointerIn(holder: object): { index: number; key: unknown } {
    const { key, joins, typeColumn } = this.finder;
    const type = typeColumn?.read(holder);
    if (typeColumn && (type === null || type === undefined)) return { index: 0, key: null };
    const index = typeColumn ? targetNamed(this.association, type) : 0;
    return { index, key: readKey(joins[index]!.through?.targetKey ?? key, holder) };
  }

  /** Each parent's rows of the join table, in that table's order. */
  #joinRows(parents: Rows): Promise<Outcome<Rows>[]> {
    const { execution, finder } = this;
    const { source, parentKey } = finder.joins[0]!.through!;
    const join = { source, columns: parentKey };
    const loader = execution.once(finder, () =>
      createLoader<Rows>(
        execution,
        batchingFor(execution, { join, batching: this.association.options.batching }),
        (keys) =>
          readSource(execution, source, {
            target: this.#name,
            match: { join, keys },
            where: ALWAYS,
            order: source.key.map((name) => ({
              path: [],
              column: columnOf(source, name),
              descending: false,
            })),
            columns: [
              ...parentKey,
              ...finder.joins.flatMap(({ through }) => through!.targetKey),
              finder.typeColumn ?? parentKey[0]!,
            ],
            everyColumn: false,
            isAuxiliary: true,
          }),
      ),
    );
    return loadEach(loader, this.#keysOf(parents), NO_ROWS);
  }

  get #name(): string {
    return `${this.association.owner.name}.${this.association.name}`;
  }

  #keysOf(parents: Rows): Outcome[] {
    return keysOf(this.finder.key, parents);
  }

  #stock(index: number, criteria: Criteria): ModelQuery {
    const model = this.association.targets[index]!;
    const rule = associationRule(this.execution, this.association, model);
    return { model, target: this.#name, rule, criteria, loadRelated: this.follow };
  }

  #sharing(index: number): LoaderIdentity {
    const { rows, batching, order, through } = this.association.options;
    const join = this.finder.joins[index]!;
    const isOwn = (rows ?? batching ?? order ?? (this.isDirect ? through : undefined)) !== undefined;
    return { join, batching, owner: isOwn ? join : undefined };
  }
}
