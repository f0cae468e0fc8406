import { groupByKey, readKey } from "../contract/key.js";
import type { CountRequest, ReadRequest, Rows, Source, SourceContext } from "../contract/source.js";
import { filterRecords, takeWindow } from "./evaluate.js";

/** Gives at least every record that the request matches, in any order. */
export type Fetch = (
  request: CountRequest | ReadRequest,
  context: SourceContext,
) => Promise<readonly object[]>;

/** `read` and `count` for a source that can only fetch. Matching, filters and order are applied here. */
export function readByFetching(fetch: Fetch): Pick<Source, "read" | "count"> {
  const matching = async (request: CountRequest, context: SourceContext): Promise<Rows[]> => {
    const { match, where } = request;
    const records = await fetch(request, context);
    const groups = match
      ? groupByKey(match.keys, records, (record) => readKey(match.join.columns, record))
      : [records];
    return groups.map((group) => filterRecords(group, where));
  };
  return {
    read: async (request, context) =>
      (await matching(request, context)).map((group) => takeWindow(group, request)),
    count: async (request, context) => (await matching(request, context)).map((group) => group.length),
  };
}
