import { t } from "../../../types/t.js";
import { kindOfType } from "../../../types/type.js";
import { keyParts } from "../../contract/key.js";
import type { CountRequest, Match } from "../../contract/source.js";
import { holdsTimes } from "../query/table-facts.js";
import type { Table } from "../table/table.js";

const STARTS_WITH_TIME = /^\d{4}-\d\d-\d\d[T ]\d\d:/;

/** A column that no field declares may hold times too, so the keys must say. */
export function mayHoldTimes({ join, keys }: Match): boolean {
  const isTime = (part: unknown): boolean =>
    part instanceof Date || (typeof part === "string" && STARTS_WITH_TIME.test(part));
  const { length } = join.through?.parentKey ?? join.columns;
  return keys.length > 0 && length > 0 && keyParts(keys[0], length).some(isTime);
}

/** A time in a key may come as text: from an id, or from the insert that made it. Rows are matched to it by value. */
export function withTimeKeys<Request extends CountRequest>(home: Table, request: Request): Request {
  const { match } = request;
  if (!match) return request;
  const { source } = match.join.through ?? match.join;
  const columns = match.join.through?.parentKey ?? match.join.columns;
  const table = home.tableOf(source);
  const areTimes = columns.map(({ name, type }) => {
    const kind = type && kindOfType(type);
    return kind === "timestamp" || (kind === "id" && holdsTimes(table.columnFacts(name)));
  });
  if (!areTimes.includes(true)) return request;
  const decode = table.dialect.codec.decoder(t.timestamp, table.zone)!;
  const keys = match.keys.map((key) => {
    const parts = keyParts(key, columns.length).map((part, index) => (areTimes[index] ? decode(part) : part));
    return columns.length === 1 ? parts[0] : parts;
  });
  return { ...request, match: { ...match, keys } };
}
