import { toList } from "../../util/objects.js";
import type { Source } from "../contract/source.js";
import { readByFetching } from "../evaluate/fetching-source.js";
import type { SourceOptions } from "../functions/function-source.js";
import { MemoryMutator } from "./memory-mutator.js";

/**
 * A source over an array. It reads the array on every request, so later changes to it show,
 * and writes change the array itself.
 *
 * @example memory([{ id: 1, name: "ink" }])
 */
export function memory<Row extends object>(
  records: readonly Row[],
  options: SourceOptions<Row> = {},
): Source<Row> {
  const mutator = new MemoryMutator(records);
  return {
    name: "memory",
    key: toList<string>(options.key ?? "id"),
    batching: options.batching,
    mutator,
    ...readByFetching((_, context) => Promise.resolve(mutator.visibleRecords(context))),
  };
}
