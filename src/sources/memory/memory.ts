import { toList } from "../../json/json-value.js";
import { readByFetching } from "../fetching-source.js";
import type { SourceOptions } from "../function-source.js";
import type { Source } from "../source.js";
import { MemoryWriter } from "./memory-writer.js";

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
  const writer = new MemoryWriter(records);
  return {
    name: "memory",
    key: toList<string>(options.key ?? "id"),
    batching: options.batching,
    writer,
    ...readByFetching((_, context) => Promise.resolve(writer.seenBy(context))),
  };
}
