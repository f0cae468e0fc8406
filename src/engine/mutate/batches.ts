import type { Association, Model } from "../../model/model.js";
import { isNested } from "../../model/writable.js";
import { isSameSource, type Source } from "../../sources/contract/source.js";
import { runsOf } from "../../util/lists.js";
import { PairMemo } from "../../util/memo.js";
import { rowRule } from "../authorize/row-rules.js";
import { isTrackable } from "../cache/entry-keys.js";
import { sourcesOfCondition } from "../cache/stamps.js";
import type { Execution } from "../request/execution.js";
import type { CheckedChange } from "./input.js";
import { referenceName, referencesIn, targetOf } from "./local-ids.js";

/** Cuts a list of changes into runs that can share their statements, because none needs what another has done. */
export function independentRuns(
  execution: Execution,
  changes: readonly CheckedChange[],
  isBulk: boolean,
): CheckedChange[][] {
  let run: Run;
  return runsOf(changes, (change, earlier) => {
    if (earlier.length === 1) run = new Run(execution, earlier[0]!);
    run.add(earlier.at(-1)!);
    return run.isLike(change) && !run.createsWhatIsNamedBy(change) && (isBulk || !run.affects(change));
  });
}

/** What some consecutive changes of one kind write. */
class Run {
  readonly #createdIds = new Set<string>();
  readonly #written = new Set<Source>();
  #changesOthers = false;
  readonly #sourcesOfRule = new PairMemo<Model, Association | undefined, readonly Source[] | null>();

  constructor(
    private readonly execution: Execution,
    private readonly first: CheckedChange,
  ) {}

  add(change: CheckedChange): void {
    for (const name of idsGivenBy(change)) this.#createdIds.add(name);
    this.#noteWritten(change);
    this.#changesOthers ||= changesOthers(change);
  }

  isLike({ model, action }: CheckedChange): boolean {
    return model === this.first.model && action === this.first.action;
  }

  createsWhatIsNamedBy(change: CheckedChange): boolean {
    const ids = this.#createdIds;
    return (
      ids.size > 0 &&
      referencesIn(change).some(([field, each]) => ids.has(referenceName(targetOf(field, each), each)))
    );
  }

  /** Whether the run may alter which records a change finds, or what they hold. */
  affects(change: CheckedChange): boolean {
    const { model, action, target } = change;
    // Triggers and computed columns can carry a change to other rows. `bulk` says that the model's rules allow for that.
    if (!model.options.writes!.bulk && (action !== "create" || model.source!.computed?.length)) return true;
    if (this.#changesOthers || changesOthers(change) || target?.by || this.#affectsRule(model)) return true;
    return referencesIn(change).some(([field, each]) => {
      const linked = targetOf(field, each);
      return (
        this.#affectsRule(linked, field) ||
        (action !== "create" && isSameSource(linked.source!, model.source))
      );
    });
  }

  #affectsRule(model: Model, through?: Association): boolean {
    const sources = this.#sourcesOfRule.get(model, through, () => {
      const rule = rowRule(this.execution, model, through);
      return isTrackable(rule) ? sourcesOfCondition(rule) : null;
    });
    return (
      sources?.some((source) => [...this.#written].some((written) => isSameSource(source, written))) ?? true
    );
  }

  #noteWritten({ model, entries }: CheckedChange): void {
    this.#written.add(model.source!);
    for (const { field, value } of entries) {
      if (field.kind === "association" && field.options.through) this.#written.add(field.options.through);
      if (isNested(field)) for (const nested of value as CheckedChange[]) this.#noteWritten(nested);
    }
  }
}

/** Whether it changes existing records besides its own, or links that another record of its kind may have too. */
function changesOthers({ model, entries }: CheckedChange): boolean {
  return entries.some(({ field, value }) => {
    if (field.kind === "attribute") return false;
    if (isNested(field))
      return (value as CheckedChange[]).some((nested) => nested.target ?? changesOthers(nested));
    if (field.relationship === "belongsTo" || field.finder.by === "ids") return false;
    return !field.options.through || field.targets.some(({ source }) => isSameSource(source!, model.source));
  });
}

/** The ids that a new record has before it is written: a local one, or one that the client has chosen. */
function idsGivenBy({ action, model, target, entries }: CheckedChange): string[] {
  if (action === "update" || action === "delete") return [];
  const chosen = entries
    .filter(({ field }) => field.name === "id")
    .map(({ value }) => ({ id: String(value) }));
  return [...chosen, ...(target ? [target] : [])].map((reference) => referenceName(model, reference));
}
