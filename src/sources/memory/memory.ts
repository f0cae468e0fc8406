import { toList } from "../../util/objects.js";
import type { Source } from "../contract/source.js";
import { readByFetching } from "../evaluate/fetching-source.js";
import type { SourceOptions } from "../functions/function-source.js";
import { MemoryMutator } from "./memory-mutator.js";

/**
 * Creates a source from an array, for tests and small fixed lists. It reads the array on every request, so
 * your later changes show. Writes through the gateway change the array itself.
 *
 * @example
 * const source = memory([{ id: 1, name: "ink" }]);
 * const Tag = serializer("Tag", { source, fields: () => ({ id: t.id, name: t.string }) });
 * console.log((await traceRequest(createGateway({ resources: [Tag] }), "/tags")).body);
 * // => [{ "id": 1, "name": "ink" }]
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
    hasRowsOf: (other) => other.mutator instanceof MemoryMutator && other.mutator.records === records,
    ...readByFetching((_, context) => Promise.resolve(mutator.visibleRecords(context))),
  };
}
