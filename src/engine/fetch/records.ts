import { keyFromId } from "../../model/identity.js";
import type { Model } from "../../model/model.js";
import type { Column, Rows } from "../../sources/contract/source.js";
import { ALL_RECORDS, type Criteria } from "../arguments/criteria.js";
import { rowRule } from "../authorize/row-rules.js";
import type { Execution } from "../request/execution.js";
import { valueOf } from "../request/outcome.js";
import { relatedLoader } from "./associations.js";
import { type KeyLookup, loadByKey } from "./model-loaders.js";
import { countModel, type ModelQuery, readModel } from "./model-query.js";

// A model's own records: listed, counted, or found by id.

export async function listRecords(execution: Execution, model: Model, criteria: Criteria): Promise<Rows> {
  const [rows] = await readModel(execution, queryOf(execution, model, criteria));
  return valueOf(rows!);
}

export async function countRecords(execution: Execution, model: Model, criteria: Criteria): Promise<number> {
  const [count] = await countModel(execution, queryOf(execution, model, criteria));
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
export async function findRecords(
  execution: Execution,
  model: Model,
  ids: readonly string[],
  criteria: Criteria,
): Promise<(object | null)[]> {
  const keys = ids.map((id) => keyFromId(model.idColumns, id) ?? null);
  const found = await loadByKey(
    execution,
    queryOf(execution, model, criteria),
    lookupBy(model, model.idColumns),
    keys,
  );
  return found.map((rows) => valueOf(rows)[0] ?? null);
}

/** The record whose columns hold a key, or null. */
export async function findBy(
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

function queryOf(execution: Execution, model: Model, criteria: Criteria): ModelQuery {
  const rule = rowRule(execution, model);
  return { model, target: model.name, rule, criteria, loadRelated: relatedLoader(execution) };
}
