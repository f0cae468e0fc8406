import { keyFromId } from "../../model/identity.js";
import type { Association, Joined, Model } from "../../model/model.js";
import type { Column, Rows } from "../../sources/contract/source.js";
import { andThen, type Awaitable } from "../../util/promises.js";
import { type Criteria, defaultCriteria, ALL_RECORDS, WHOLE_RECORDS } from "../arguments/criteria.js";
import { rowRule } from "../authorize/field-rules.js";
import { cachedLists, isCached } from "../cache/cached-fields.js";
import { readCachedModel } from "../cache/cached-records.js";
import type { Execution } from "../request/execution.js";
import { Failure, mapOutcomes, type Outcome, valueOf } from "../request/outcome.js";
import { applyInMemory, type LoadRelated } from "./apply-in-memory.js";
import { JoinedAssociation } from "./joined.js";
import { loadEach, type Loader } from "./loader.js";
import { countModel, readModel, type ModelQuery, modelLoader } from "./model-query.js";
import { NO_ROWS, suppliedRecords } from "./supplied.js";

// Every record that a request shows from a source or an association comes from one of these
// functions, and each of them applies the row rules.

export async function listRecords(execution: Execution, model: Model, criteria: Criteria): Promise<Rows> {
  const [rows] = await readModel(execution, stockOf(execution, model, criteria));
  return valueOf(rows!);
}

export async function countRecords(execution: Execution, model: Model, criteria: Criteria): Promise<number> {
  const [count] = await countModel(execution, stockOf(execution, model, criteria));
  return valueOf(count!);
}

/** The record with an id that a client gave, or null. */
export async function findRecord(
  execution: Execution,
  model: Model,
  id: string,
  criteria = ALL_RECORDS,
): Promise<object | null> {
  return valueOf((await lookUp(execution, model, id, criteria))[0]!);
}

/** The same, as a field's only outcome. */
export function lookUp(
  execution: Execution,
  model: Model,
  id: string,
  criteria = ALL_RECORDS,
): Awaitable<Outcome<object | null>[]> {
  const key = keyFromId(model.idColumns, id);
  if (key === undefined) return [null];
  return loadEach(loaderBy(execution, model, model.idColumns, criteria), [key], NO_ROWS, firstOfEach);
}

export function firstOfEach(lists: readonly Outcome<Rows>[]): Outcome<object | null>[] {
  return lists.map((rows) => (rows instanceof Failure ? rows : (rows[0] ?? null)));
}

/** As `findRecord`, for as many ids as a body can hold: an id that repeats costs nothing. */
export async function findRecords(
  execution: Execution,
  model: Model,
  ids: readonly string[],
  criteria: Criteria,
): Promise<(object | null)[]> {
  const keys = ids.map((id) => keyFromId(model.idColumns, id) ?? null);
  const found = await loadEach(loaderBy(execution, model, model.idColumns, criteria), keys, []);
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
  return valueOf(await loaderBy(execution, model, columns, criteria).load(key))[0] ?? null;
}

function loaderBy(
  execution: Execution,
  model: Model,
  columns: readonly Column[],
  criteria: Criteria,
): Loader<Rows> {
  const sharing = { join: { source: model.source!, columns } };
  return modelLoader(execution, stockOf(execution, model, criteria), sharing, readCachedModel);
}

/** Each parent's records. A to-one association gives a list too. */
export function associatedRecords(
  execution: Execution,
  association: Association,
  parents: Rows,
  criteria: Criteria,
): Awaitable<Outcome<Rows>[]> {
  if (!isCached(execution, association)) return loadAssociated(execution, association, parents, criteria);
  return cachedLists(execution, association, parents, criteria, (some, whole) =>
    loadAssociated(execution, association, some, whole),
  );
}

function loadAssociated(
  execution: Execution,
  association: Association,
  parents: Rows,
  criteria: Criteria,
): Awaitable<Outcome<Rows>[]> {
  const { finder } = association;
  if (finder.by === "foreignKey") return joined(execution, association, finder).records(parents, criteria);
  const lists = suppliedRecords(execution, association, finder, parents);
  return criteria === ALL_RECORDS
    ? lists
    : andThen(lists, (all) => applyInMemory(all, criteria, followWhole(execution)));
}

/** As `associatedRecords`, but the records need hold nothing besides their ids. */
export function associatedIds(
  execution: Execution,
  association: Association,
  parents: Rows,
  criteria: Criteria,
): Awaitable<Outcome<Rows>[]> {
  const { finder } = association;
  const known =
    finder.by === "foreignKey"
      ? joined(execution, association, finder).idsWithoutLoading(parents)
      : undefined;
  return known ?? associatedRecords(execution, association, parents, criteria);
}

export async function countAssociated(
  execution: Execution,
  association: Association,
  parents: Rows,
  criteria: Criteria,
): Promise<Outcome<number>[]> {
  const { finder } = association;
  const stored = finder.by === "foreignKey" ? joined(execution, association, finder) : undefined;
  if (stored?.isDirect) return stored.counts(parents, criteria);
  return mapOutcomes(
    await associatedRecords(execution, association, parents, criteria),
    (rows) => rows.length,
  );
}

function joined(execution: Execution, association: Association, finder: Joined): JoinedAssociation {
  return new JoinedAssociation(execution, association, finder, followWhole(execution));
}

function followWhole(execution: Execution): LoadRelated {
  return (association, parents) =>
    associatedRecords(execution, association, parents, {
      ...WHOLE_RECORDS,
      order: defaultCriteria(association).order,
    });
}

function stockOf(execution: Execution, model: Model, criteria: Criteria): ModelQuery {
  return {
    model,
    target: model.name,
    rule: rowRule(execution, model),
    criteria,
    loadRelated: followWhole(execution),
  };
}
