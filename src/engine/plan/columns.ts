import type { Field, Model } from "../../model/model.js";
import { supertypeOf } from "../../model/subtypes.js";
import type { Column } from "../../sources/contract/source.js";
import { toList } from "../../util/objects.js";
import type { ColumnsByModel } from "../request/execution.js";
import type { Selection } from "./selection.js";

/** What is read of a request's records outside its selection. */
export interface ExtraReads {
  /** Fields that a handler resolves by itself. */
  readonly alsoRead?: readonly Field[];
  /** Models whose records reach users' code, which may read any column. */
  readonly whole?: readonly Model[];
}

/** One set of columns for each model over the whole plan, so that a record loaded once serves every level. */
export function columnsRead(
  selections: Iterable<Selection>,
  { alsoRead = [], whole = [] }: ExtraReads,
): ColumnsByModel {
  const read = new Map<Model, Set<Column>>();
  const readWhole = new Set(whole);
  const reachFunctions = new Set<Model>();
  const add = (model: Model, columns: readonly Column[] | undefined): void => {
    // A record of a subtype may have been read as one of its base.
    const base = supertypeOf(model);
    if (base) add(base, columns);
    if (!columns) readWhole.add(model);
    const set =
      read.get(model) ??
      new Set([...model.key, ...model.idColumns, ...toList(model.hierarchy?.column ?? [])]);
    for (const column of columns ?? []) set.add(column);
    read.set(model, set);
  };
  const addField = (field: Field): void => {
    add(field.owner, field.needs);
    if (field.options.needs) reachFunctions.add(field.owner).add(supertypeOf(field.owner) ?? field.owner);
    if (field.merged) return [field.merged.via, field.merged.field].forEach(addField);
    if (field.kind === "attribute") return;
    const { finder, targets } = field;
    const joins = finder.by === "foreignKey" ? finder.joins : finder.by === "ids" ? [finder.join] : [];
    for (const [index, join] of joins.entries()) add(targets[index]!, join.columns);
  };
  for (const { model, fields, isRewritten } of selections) {
    const reachesUserCode = isRewritten === true || fields.some(({ field }) => field.kind === "resolver");
    if (model) add(model, reachesUserCode ? undefined : []);
    for (const { field } of fields) {
      if (field.kind === "attribute" || field.kind === "association") addField(field);
      // A page may be selected without its records.
      else if (field.kind === "list" || field.kind === "query") add(field.model, []);
    }
  }
  alsoRead.forEach(addField);
  return new Map(
    [...read]
      .filter(([model]) => !readWhole.has(model))
      .map(([model, set]) => [model, { columns: [...set], isEngineOnly: !reachFunctions.has(model) }]),
  );
}
