import type { Members } from "../../../util/objects.js";
import type { AggregateRequest, Group } from "../../contract/aggregate.js";
import { resultOf } from "../../evaluate/aggregate.js";
import type { Codec } from "../dialects/codec.js";
import type { AggregateQuery, MeasureOutputs } from "../query/aggregate-query.js";

/** Reads the groups of one list from its rows. */
export function readGroups(
  rows: readonly Members[],
  request: AggregateRequest,
  { groupKey, measures }: AggregateQuery,
  codec: Codec,
): Group[] {
  const valuesIn = (row: Members, { value }: MeasureOutputs): readonly unknown[] => {
    const read = value?.read(row) ?? null;
    if (read === null) return [];
    if (value!.form === "list") return codec.decodeList!(read as string);
    return [value!.form === "sum" ? codec.decodePosition(read) : read];
  };
  const groupOf = (parts: readonly Members[]): Group => ({
    key: groupKey.map((read) => read(parts[0]!)),
    values: measures.map((outputs, index) =>
      resultOf(
        request.measures[index]!,
        parts.reduce((count, row) => count + Number(row[outputs.count]), 0),
        parts.flatMap((row) => valuesIn(row, outputs)),
      ),
    ),
  });
  // A parent has no row if nothing matches, and several if the database tells spellings of its key apart.
  return request.match ? [groupOf(rows)] : rows.map((row) => groupOf([row]));
}
