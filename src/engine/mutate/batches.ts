import type { Model } from "../../model/model.js";
import { isNested } from "../../model/writable.js";
import { deepLeavesOf } from "../../sources/contract/condition.js";
import { isSameSource } from "../../sources/contract/source.js";
import { runsOf } from "../../util/lists.js";
import { PairMemo } from "../../util/memo.js";
import { rowRule } from "../authorize/row-rules.js";
import { sourcesOfCondition } from "../cache/stamps.js";
import type { Execution } from "../request/execution.js";
import type { CheckedChange } from "./input.js";
import { referenceName, referencesIn } from "./local-ids.js";

/** Cuts a list of changes into runs that can share their statements, because none needs what another has done. */
export function independentRuns(
  execution: Execution,
  changes: readonly CheckedChange[],
  isBulk: boolean,
): CheckedChange[][] {
  if (changes.length === 1) return [[...changes]];
  const dependencies = new PairMemo<Model, Model, boolean>();
  /** Whether writes to `written` can change which records of `model` the caller may see. */
  const dependsOn = (model: Model, written: Model): boolean =>
    dependencies.get(model, written, () => {
      const rule = rowRule(execution, model);
      return (
        deepLeavesOf(rule).some(({ kind }) => kind === "sql") ||
        sourcesOfCondition(rule).some((source) => isSameSource(source, written.source))
      );
    });
  const needsEarlier = (change: CheckedChange): boolean =>
    dependsOn(change.model, change.model) ||
    changesOthers(change) ||
    referencesIn(change).some(
      ([target]) => isSameSource(target.source!, change.model.source) || dependsOn(target, change.model),
    );

  let created = new Set<string>();
  return runsOf(changes, (change, run) => {
    const last = run.at(-1)!;
    if (run.length === 1) created = new Set();
    for (const name of namesGivenBy(last)) created.add(name);
    if (change.model !== last.model || change.action !== last.action || (!isBulk && needsEarlier(change)))
      return false;
    return (
      created.size === 0 ||
      !referencesIn(change).some(([target, reference]) => created.has(referenceName(target, reference)))
    );
  });
}

/** Whether it changes existing records besides its own. */
function changesOthers({ entries }: CheckedChange): boolean {
  return entries.some(({ field, value }) => {
    if (field.kind === "attribute") return false;
    if (isNested(field))
      return (value as CheckedChange[]).some((nested) => nested.target ?? changesOthers(nested));
    return field.relationship !== "belongsTo" && field.finder.by === "foreignKey" && !field.options.through;
  });
}

/** The ids that a new record has before it is written: a local one, or one that the client has chosen. */
function namesGivenBy({ action, model, target, entries }: CheckedChange): string[] {
  if (action === "update" || action === "delete") return [];
  const chosen = entries
    .filter(({ field }) => field.name === "id")
    .map(({ value }) => ({ id: String(value) }));
  return [...chosen, ...(target ? [target] : [])].map((reference) => referenceName(model, reference));
}
