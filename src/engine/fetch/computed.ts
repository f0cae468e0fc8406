import { SerigraphError } from "../../errors/errors.js";
import type { Computed, Field } from "../../model/model.js";
import { isPlainObject } from "../../util/objects.js";
import { andThen, type Awaitable } from "../../util/promises.js";
import type { Execution } from "../request/execution.js";
import { failAll, mapOutcomes, type Outcome, settle } from "../request/outcome.js";

/** What a field's function gives for each record. It fails if it reads a column that was not selected for it. */
export function computeEach(
  execution: Execution,
  field: Field,
  { compute }: Computed,
  records: readonly object[],
): Awaitable<Outcome[]> {
  const { context, reads } = execution;
  const { owner, options } = field;
  const mayLackColumns = options.needs && owner.source?.hasColumn && reads.columns.has(owner);
  if (!mayLackColumns) return settle(mapOutcomes(records, (record) => compute(record, context)));

  const missed = new Set<string>();
  // As a prototype it is asked only for what the record lacks, and the record stays an object that can be cloned.
  const watcher = new Proxy(Object.prototype, {
    get(prototype, name, record): unknown {
      if (typeof name === "string" && !(name in prototype) && !options.needs!.includes(name))
        missed.add(name);
      return Reflect.get(prototype, name, record);
    },
  });
  const watched = (record: object): object =>
    isPlainObject(record) ? (Object.setPrototypeOf({ ...record }, watcher) as object) : record;
  const computing = settle(mapOutcomes(records, (record) => compute(watched(record), context)));
  return andThen(computing, (outcomes) =>
    missed.size === 0 ? outcomes : failIfColumn(execution, field, missed, outcomes),
  );
}

/** A function may also look for what is no column, and that is missing whatever `needs` says. */
async function failIfColumn(
  { context }: Execution,
  { owner, name }: Field,
  missed: ReadonlySet<string>,
  outcomes: Outcome[],
): Promise<Outcome[]> {
  for (const column of missed) {
    if (!(await owner.source!.hasColumn!(column, context))) continue;
    const message = `${owner.name}.${name} reads the column "${column}", which was not selected. Add it to \`needs\`.`;
    return failAll(outcomes.length, new SerigraphError(message));
  }
  return outcomes;
}
