import { SerigraphError } from "../../../errors/errors.js";
import { ALWAYS, type Comparison } from "../../contract/condition.js";
import type { Source, SourceContext } from "../../contract/source.js";
import { type TableRequest, tablesUsed } from "../query/tables-used.js";
import type { Table } from "../table/table.js";
import { mayHoldTimes } from "./time-keys.js";

/** Makes sure that no plugin would be skipped, and that the catalog has said what the statement depends on. */
export async function prepareTables(
  home: Table,
  source: Source,
  request: TableRequest,
  context: SourceContext,
): Promise<void> {
  const needsFacts = dependsOnFacts(home, source, request);
  for (const [used, comparisons] of tablesUsed(source, request)) {
    const table = home.tableOf(used);
    table.mapping.check("read");
    const isUnknown = (comparison: Comparison): boolean =>
      needsKind(table, comparison) && !table.columnFacts(comparison.column.name);
    // A column that was missing may have been added since.
    if ((needsFacts && !table.catalog.isFresh) || comparisons.some(isUnknown))
      await table.refreshFacts(context);
    const missing = comparisons.find(isUnknown);
    if (missing) {
      throw new SerigraphError(
        `The row rule of ${missing.ruleOf} names the column "${missing.column.name}", which "${used.name}" lacks.`,
      );
    }
  }
}

/** After a statement has failed, asks the catalog again if a change to a table may be the cause, and says if it did. */
export async function refreshAfter(
  error: unknown,
  home: Table,
  source: Source,
  request: TableRequest,
  context: SourceContext,
): Promise<boolean> {
  const table = home.tableOf(request.match?.join.source ?? source);
  const { catalog } = table.dialect;
  if (request.everyColumn && catalog.isDenied?.(error)) table.listsColumns = true;
  if (!catalog.suggestsChange(error) || !dependsOnFacts(home, source, request)) return false;
  await refreshTables(home, source, request, context);
  return true;
}

export async function refreshTables(
  home: Table,
  source: Source,
  request: TableRequest,
  context: SourceContext,
): Promise<void> {
  for (const used of tablesUsed(source, request).keys()) await home.tableOf(used).refreshFacts(context);
}

/** A list in the order of its key, and the records of some keys, are read in the same way from any usual table. */
function dependsOnFacts(home: Table, source: Source, request: TableRequest): boolean {
  const { match, where, order = [], limit, everyColumn } = request;
  const table = home.tableOf(match?.join.source ?? source);
  return (
    where !== ALWAYS ||
    request.measures !== undefined ||
    table.rows.needsFacts ||
    (match !== undefined && !table.planner.lacksTimeTypes && mayHoldTimes(match)) ||
    order.some(({ path, column }) => path.length > 0 || !table.key.includes(column.name)) ||
    (order.length > 1 && request.after !== undefined) ||
    (match !== undefined && limit !== undefined) ||
    (everyColumn === true && table.listsColumns)
  );
}

/** Whether a row rule can make this comparison only once it is known what the column holds. */
function needsKind({ dialect }: Table, { column: { type }, operator }: Comparison): boolean {
  return operator !== "isNull" && !(type && dialect.catalog.trustsDeclaration?.(type));
}
