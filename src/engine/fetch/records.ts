import type { Association, Joined, Model } from "../../model/model.js";
import { andThen, type Awaitable } from "../../sources/context.js";
import { canonicalKey, splitKey } from "../../sources/key.js";
import type { Column, Rows } from "../../sources/source.js";
import { kindOfType, Mismatch } from "../../types/type.js";
import { type Criteria, defaultCriteria, EVERYTHING, EVERYTHING_WHOLE } from "../criteria/criteria.js";
import { rowRule } from "../criteria/rules.js";
import type { Execution } from "../execution.js";
import { mapOutcomes, type Outcome, valueOf } from "../outcome.js";
import { arrange, type Follow } from "./arrange.js";
import { JoinedAssociation } from "./joined.js";
import { countStock, readStock, type Stock, stockLoader } from "./stored.js";
import { suppliedRecords } from "./supplied.js";

// Every record that a request shows from a source or an association comes from one of these
// functions, and each of them applies the row rules.

export async function listRecords(execution: Execution, model: Model, criteria: Criteria): Promise<Rows> {
  const [rows] = await readStock(execution, stockOf(execution, model, criteria));
  return valueOf(rows!);
}

export async function countRecords(execution: Execution, model: Model, criteria: Criteria): Promise<number> {
  const [count] = await countStock(execution, stockOf(execution, model, criteria));
  return valueOf(count!);
}

/** The record with an id that a client gave, or null. With `whole`, it has every column. */
export async function findRecord(
  execution: Execution,
  model: Model,
  id: string,
  whole = false,
): Promise<object | null> {
  const key = keyFromId(model.idColumns, id);
  if (key === undefined) return null;
  const stock = stockOf(execution, model, whole ? EVERYTHING_WHOLE : EVERYTHING);
  const loader = stockLoader(
    execution,
    stock,
    { join: { source: model.source!, columns: model.idColumns } },
    readStock,
  );
  return valueOf(await loader.load(key))[0] ?? null;
}

/** Each parent's records. A to-one association gives a list too. */
export function associatedRecords(
  execution: Execution,
  association: Association,
  parents: Rows,
  criteria: Criteria,
): Awaitable<Outcome<Rows>[]> {
  const { finder } = association;
  if (finder.by === "foreignKey") return joined(execution, association, finder).records(parents, criteria);
  const lists = suppliedRecords(execution, association, finder, parents);
  return criteria === EVERYTHING
    ? lists
    : andThen(lists, (all) => arrange(all, criteria, followWhole(execution)));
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

function followWhole(execution: Execution): Follow {
  return (association, parents) =>
    associatedRecords(execution, association, parents, {
      ...EVERYTHING_WHOLE,
      order: defaultCriteria(association).order,
    });
}

function stockOf(execution: Execution, model: Model, criteria: Criteria): Stock {
  return {
    model,
    target: model.name,
    rule: rowRule(execution, model),
    criteria,
    follow: followWhole(execution),
  };
}

/** The key that an id stands for, or `undefined` if no record can have that id. */
export function keyFromId(columns: readonly Column[], id: string): unknown {
  const texts = columns.length === 1 ? [id] : splitKey(id);
  if (texts.length !== columns.length || id.includes("\0")) return undefined;
  const parts = texts.map((text, index) => {
    const type = columns[index]!.type!;
    // A bare `t.id` does not say whether records hold 1 or "1". Most hold the number.
    if (kindOfType(type) === "id") return canonicalKey(text);
    const part = type.definition.parse(text, { text: true });
    const wasTrimmed = text !== text.trim() && part !== text;
    return part instanceof Mismatch || wasTrimmed ? undefined : part;
  });
  if (parts.includes(undefined)) return undefined;
  return columns.length === 1 ? parts[0] : parts;
}
