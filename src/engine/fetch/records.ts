import { quote } from "../../errors/describe.js";
import { keyFromId } from "../../model/identity.js";
import { type Attribute, type Model, storedColumnOf } from "../../model/model.js";
import { allOf, ALWAYS } from "../../sources/contract/condition.js";
import { canonicalKey } from "../../sources/contract/key.js";
import type { Column, Rows } from "../../sources/contract/source.js";
import { toStoredValue } from "../../types/enum-storage.js";
import { kindOfType, Mismatch } from "../../types/type.js";
import { ALL_RECORDS, type Criteria, STORED_RECORDS } from "../arguments/criteria.js";
import { checkAllowed } from "../arguments/field-path.js";
import { rowRule } from "../authorize/row-rules.js";
import type { Execution } from "../request/execution.js";
import { valueOf } from "../request/outcome.js";
import { type KeyLookup, loadByKey } from "./model-loaders.js";
import { countModel, type ModelQuery, readModel } from "./model-query.js";
import { relatedLoader } from "./relations.js";

// A model's own records: listed, counted, or found by id.

/** With a signature of their own, they share no batch with reads under the row rule. */
const UNCHECKED_RECORDS: Criteria = { ...STORED_RECORDS, signature: "unchecked" };

/** `within` narrows the list beyond the row rule, as a query's `rows` does. */
export async function listRecords(
  execution: Execution,
  model: Model,
  criteria: Criteria,
  within = ALWAYS,
): Promise<Rows> {
  const [rows] = await readModel(execution, queryOf(execution, model, criteria, within));
  return valueOf(rows!);
}

export async function countRecords(
  execution: Execution,
  model: Model,
  criteria: Criteria,
  within = ALWAYS,
): Promise<number> {
  const [count] = await countModel(execution, queryOf(execution, model, criteria, within));
  return valueOf(count!);
}

/** The record with an id that a client gave, or null. */
export async function findRecord(
  execution: Execution,
  model: Model,
  id: string,
  criteria = ALL_RECORDS,
): Promise<object | null> {
  const key = keyFromId(model.idColumns, id);
  return key === undefined ? null : findBy(execution, model, model.idColumns, key, criteria);
}

/** As `findRecord`, for as many ids as a body can hold: an id that repeats costs nothing. */
export function findRecords(
  execution: Execution,
  model: Model,
  ids: readonly string[],
  criteria: Criteria,
): Promise<(object | null)[]> {
  const keys = ids.map((id) => keyFromId(model.idColumns, id) ?? null);
  return findEachBy(execution, model, model.idColumns, keys, criteria);
}

/** For each key, the record whose columns hold it, or null. */
export async function findEachBy(
  execution: Execution,
  model: Model,
  columns: readonly Column[],
  keys: readonly unknown[],
  criteria: Criteria,
): Promise<(object | null)[]> {
  const found = await loadByKey(
    execution,
    queryOf(execution, model, criteria),
    lookupBy(model, columns),
    keys,
  );
  return found.map((rows) => valueOf(rows)[0] ?? null);
}

/** How a URL names a record: by its id, or by the text of the resource's `param`. */
export interface RecordName {
  readonly id: string;
  readonly by?: Attribute | undefined;
}

export async function findTarget(
  execution: Execution,
  model: Model,
  { id, by }: RecordName,
  criteria = ALL_RECORDS,
): Promise<object | null> {
  if (!by) return findRecord(execution, model, id, criteria);
  const value = by.type.definition.parse(id, { text: true });
  return value instanceof Mismatch ? null : findByAttributes(execution, [by], [value], criteria);
}

export function notFoundMessage({ name }: Model, { id, by }: RecordName): string {
  return `There is no ${name} with the ${by?.name ?? "id"} ${quote(id)}.`;
}

/** The first record whose attributes show these values, or null. */
export async function findByAttributes(
  execution: Execution,
  attributes: readonly Attribute[],
  values: readonly unknown[],
  criteria = ALL_RECORDS,
): Promise<object | null> {
  for (const attribute of attributes)
    checkAllowed(execution, attribute, { use: "filter", parameter: attribute.name });
  if (values.some((value) => typeof value === "string" && value.includes("\0"))) return null;
  const parts = attributes.map(({ type }, index) =>
    kindOfType(type) === "id" ? canonicalKey(values[index]) : toStoredValue(type, values[index]),
  );
  const columns = attributes.map((attribute) => storedColumnOf(attribute)!);
  return findBy(execution, attributes[0]!.owner, columns, parts.length === 1 ? parts[0] : parts, criteria);
}

/** The whole record with each key, whether or not the caller may see it. It must not reach a response. */
export async function findStored(
  execution: Execution,
  model: Model,
  keys: readonly unknown[],
): Promise<(object | null)[]> {
  const query = { ...queryOf(execution, model, UNCHECKED_RECORDS), rule: ALWAYS };
  const found = await loadByKey(execution, query, lookupBy(model, model.key), keys);
  return found.map((rows) => valueOf(rows)[0] ?? null);
}

/** The record whose columns hold a key, or null. */
async function findBy(
  execution: Execution,
  model: Model,
  columns: readonly Column[],
  key: unknown,
  criteria: Criteria,
): Promise<object | null> {
  const [rows] = await loadByKey(execution, queryOf(execution, model, criteria), lookupBy(model, columns), [
    key,
  ]);
  return valueOf(rows!)[0] ?? null;
}

function lookupBy({ source }: Model, columns: readonly Column[]): KeyLookup {
  return { join: { source: source!, columns } };
}

function queryOf(execution: Execution, model: Model, criteria: Criteria, within = ALWAYS): ModelQuery {
  const rule = allOf([rowRule(execution, model), within]);
  return { model, target: model.name, rule, criteria, loader: relatedLoader(execution) };
}
