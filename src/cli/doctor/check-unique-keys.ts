import type { ColumnFacts } from "../../sources/sql/query/table-facts.js";
import { groupBy } from "../../util/lists.js";
import { haveSameNames } from "../init/schema.js";
import { literal } from "../project/code.js";
import type { Examined } from "./examined.js";
import { type Finding, subjectOf } from "./finding.js";
import type { UniqueUse } from "./uses.js";

/** Only a unique index keeps two requests that run at once from both creating the row. */
export async function checkUniqueKeys(examined: Examined): Promise<Finding[]> {
  const { declared, table } = examined;
  const unenforced = declared.uniqueKeys.flatMap((use) => {
    const { source, columns: wanted } = use;
    const columns = wanted.flatMap(({ name }) => source.table.columnFacts(name) ?? []);
    const names = columns.map(({ name }) => name);
    const isUnique = table.facts.uniqueKeys.some((key) => haveSameNames(key, names));
    return isUnique || columns.length < wanted.length ? [] : { use, columns, names };
  });
  const findings: Finding[] = [];
  for (const uses of groupBy(unenforced, ({ names }) => JSON.stringify(names.toSorted())).values()) {
    const subject = subjectOf(uses.map(({ use }) => use.subject));
    const { use, columns } = uses[0]!;
    findings.push({ level: "mismatch", subject, ...(await missingIndex(examined, use, columns)) });
  }
  return findings;
}

async function missingIndex(
  { table, dialect }: Examined,
  { neededBy, advice }: UniqueUse,
  columns: readonly ColumnFacts[],
): Promise<Pick<Finding, "message" | "fix" | "statements">> {
  const names = columns.map(({ name }) => name);
  const message = `There is no unique index on exactly ${names.map(literal).join(" and ")}, which ${neededBy} needs.`;
  const statements: string[] = [];
  for (const column of columns) {
    const obstacle = await dialect.obstacle?.(table, column);
    if (obstacle?.statements.length === 0) {
      const reason = `No index can have ${literal(column.name)}: ${obstacle.reason}.`;
      return { message: `${message} ${reason}`, fix: `${advice}.`, statements: [] };
    }
    statements.push(...(obstacle?.statements ?? []));
  }
  const shortening =
    statements.length > 0 ? " these, the first of which limits the length of the values" : "";
  const first = (await table.hasDuplicates(names))
    ? "change the rows that have the same values, and then "
    : "";
  const indexed = columns.map((facts) => ({ facts, descending: false }));
  statements.push(await dialect.createIndex(table, indexed, "unique index"));
  return { message, fix: `${advice}, or ${first}run${shortening}:`, statements };
}
