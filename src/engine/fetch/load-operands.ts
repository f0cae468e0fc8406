import type { Model } from "../../model/model.js";
import { type Condition, isLocal, type Leaf, leavesOf } from "../../sources/contract/condition.js";
import { type Column, NO_ROWS, type Order, type Relation, type Rows } from "../../sources/contract/source.js";
import {
  type LoadedTruth,
  matches,
  type Truth,
  truthOf,
  type ValueAt,
} from "../../sources/evaluate/evaluate.js";
import { t } from "../../types/t.js";
import type { Awaitable } from "../../util/promises.js";
import { mapFlattened, mapOutcomes, type Outcome, valueOf } from "../request/outcome.js";
import { type ModelRelation, relationToRow } from "../request/relation.js";
import type { RelatedLoader } from "./related-loader.js";

// Loads the parts of a condition or an order that a record does not hold itself.

/** Whether each record passes a condition. */
export function testRecords(
  loader: RelatedLoader,
  model: Model,
  records: Rows,
  condition: Condition,
): Awaitable<Outcome<boolean>[]> {
  const test = (loaded?: LoadedTruth): Outcome<boolean>[] =>
    mapOutcomes(records, (record) => matches(record, condition, loaded));
  return isLocal(condition) || records.length === 0
    ? test()
    : loadTruths(loader, model, records, condition).then(test);
}

export async function loadTruths(
  loader: RelatedLoader,
  model: Model,
  records: Rows,
  condition: Condition,
): Promise<LoadedTruth> {
  const existsAlong = async (relation: Relation, where: Condition): Promise<Outcome<boolean>[]> =>
    (await loader.measure(
      relation,
      { function: "exists", type: t.boolean, where },
      records,
    )) as Outcome<boolean>[];
  // SQL may give unknown, which differs from false only under a `not`. A record without a row gets unknown.
  const askTable = async (leaf: Leaf): Promise<Outcome<Truth>[]> => {
    const asked: Condition[] = hasNegation(condition) ? [leaf, { kind: "not", condition: leaf }] : [leaf];
    const [holds, fails] = await Promise.all(asked.map((where) => existsAlong(relationToRow(model), where)));
    return mapOutcomes(holds!, (isTrue, index) => isTrue || (fails && valueOf(fails[index]!) ? false : null));
  };
  const load = async (leaf: Leaf): Promise<Outcome<Truth>[] | undefined> => {
    if (leaf.kind === "some") return existsAlong(leaf.relation, leaf.condition);
    if (leaf.kind === "sql") return askTable(leaf);
    const { column } = leaf;
    if (!column.aggregate)
      return records.some((record) => lacks(record, column)) ? askTable(leaf) : undefined;
    const values = await aggregateValues(loader, column, records);
    return mapOutcomes(values, (value) => truthOf(leaf, { [column.name]: value }));
  };
  return byRecord([...new Set(leavesOf(condition))], records, load) as Promise<LoadedTruth>;
}

export function loadValues(
  loader: RelatedLoader,
  model: Model,
  records: Rows,
  keys: readonly Pick<Order, "path" | "column">[],
): Promise<ValueAt> {
  return byRecord(keys, records, ({ path, column }) => valuesAlong(loader, model, records, path, column));
}

/** Whether records hold their own value for a key of an order. */
export function isOwnValue({ path, column }: Pick<Order, "path" | "column">): boolean {
  return path.length === 0 && !column.aggregate && !column.isComputed;
}

export async function aggregateValues(
  loader: RelatedLoader,
  column: Column,
  records: Rows,
): Promise<Outcome[]> {
  const { relation, measure, fallback = null } = column.aggregate!;
  return mapOutcomes(await loader.measure(relation, measure, records), (value) => value ?? fallback);
}

/** The records, with a copy in place of each that lacks one of these computed columns. The copy has them all. */
export function withComputed(
  loader: RelatedLoader,
  model: Model,
  records: Rows,
  columns: readonly Pick<Column, "name" | "isComputed">[],
): Awaitable<Outcome<object>[]> {
  const incomplete = records.filter((record) => columns.some((column) => lacks(record, column)));
  if (incomplete.length === 0) return [...records];
  return loader.records(relationToRow(model), incomplete).then((found) => {
    const rows = new Map(incomplete.map((record, index) => [record, found[index]!]));
    return mapOutcomes(records, (record) => {
      const [row] = valueOf(rows.get(record) ?? NO_ROWS);
      if (!row) return record;
      const sameClass = Object.create(Object.getPrototypeOf(record) as object | null) as object;
      return Object.assign(sameClass, record, model.source!.computedIn!(row));
    });
  });
}

function lacks(record: object, { name, isComputed }: Pick<Column, "name" | "isComputed">): boolean {
  return isComputed === true && !(name in record);
}

async function valuesAlong(
  loader: RelatedLoader,
  model: Model,
  records: Rows,
  [relation, ...rest]: readonly Relation[],
  column: Column,
): Promise<Outcome[]> {
  if (!relation) {
    if (column.aggregate) return aggregateValues(loader, column, records);
    return mapOutcomes(await withComputed(loader, model, records, [column]), column.read);
  }
  const firsts = mapOutcomes(await loader.records(relation, records), (rows) => rows.slice(0, 1));
  const { target } = relation as ModelRelation;
  const values = await mapFlattened(firsts, (found) => valuesAlong(loader, target, found, rest, column));
  return mapOutcomes(values, ([value = null]) => valueOf(value));
}

/** Loads all the subjects at once. The result throws for a record whose part has failed. */
async function byRecord<Subject>(
  subjects: readonly Subject[],
  records: Rows,
  load: (subject: Subject) => Promise<Outcome[] | undefined>,
): Promise<(subject: Subject, record: object) => unknown> {
  const loaded = new Map(await Promise.all(subjects.map(async (each) => [each, await load(each)] as const)));
  const indexes = new Map(records.map((record, index) => [record, index]));
  return (subject, record) => valueOf(loaded.get(subject)?.[indexes.get(record)!]);
}

function hasNegation(condition: Condition): boolean {
  return "conditions" in condition ? condition.conditions.some(hasNegation) : condition.kind === "not";
}
