import { setTimeout as delay } from "node:timers/promises";
import { SourceError } from "../../errors/errors.js";
import type { Gateway } from "../../gateway/create-gateway.js";
import type { Dialect } from "../../sources/sql/dialects/dialect.js";
import { type Progress, withProgress } from "../progress.js";
import { CommandError, messageOf } from "../terminal.js";
import { checkColumns, missingTable } from "./check-columns.js";
import { checkIndexes } from "./check-indexes.js";
import { checkLookups } from "./check-lookups.js";
import { checkTimeFormats } from "./check-times.js";
import { checkUniqueKeys } from "./check-unique-keys.js";
import { type DeclaredTable, declaredTables } from "./declared-tables.js";
import type { DoctorDialect } from "./dialects/dialect.js";
import { mysql } from "./dialects/mysql.js";
import { postgres } from "./dialects/postgres.js";
import { sqlite } from "./dialects/sqlite.js";
import type { Examined } from "./examined.js";
import { type Finding, subjectOf, type TableReport } from "./finding.js";
import { LiveTable, refreshFacts } from "./live-table.js";

/** A pool may be set to wait for ever. */
const CONNECT_SECONDS = 15;

/** Compares each table with what is declared of it. Rows are counted up to `maxRows`. */
export async function examine(
  gateway: Gateway,
  maxRows: number,
  progress?: Progress,
): Promise<TableReport[]> {
  const reports: TableReport[] = [];
  const tables = declaredTables(gateway).map((declared) => {
    const source = [...declared.sources.keys()][0]!;
    const dialect = dialectFor(source.table.dialect);
    return { declared, dialect, table: new LiveTable(source, dialect.quote) };
  });
  for (const { declared, dialect, table } of withProgress(
    tables,
    progress,
    "Checking tables",
    (each) => each.table.label,
  )) {
    await reach(table);
    const found = await examineTable(declared, table, dialect, maxRows).catch(async (error: unknown) => {
      await reach(table);
      const subject = subjectOf([...declared.sources.values()]);
      const message = `It cannot be read: ${reasonOf(error)}`;
      return {
        rows: 0,
        findings: [{ level: "mismatch", subject, message, statements: [] } satisfies Finding],
      };
    });
    reports.push({ name: table.label, ...found });
  }
  return reports;
}

function dialectFor({ planner, placeholder }: Dialect): DoctorDialect {
  if (planner.lacksTimeTypes) return sqlite;
  return placeholder(0, 1)[0] === "?" ? mysql : postgres;
}

/** The library's own errors are worded for clients, and keep the driver's as their cause. */
function reasonOf(error: unknown): string {
  return messageOf(error instanceof SourceError && error.cause ? error.cause : error);
}

async function reach(table: LiveTable): Promise<void> {
  const answered = new AbortController();
  const timeout = delay(CONNECT_SECONDS * 1000, undefined, { signal: answered.signal }).then(() => {
    throw new Error(`it gave no answer in ${CONNECT_SECONDS} seconds.`);
  });
  try {
    await Promise.race([table.exists("select 1"), timeout]);
  } catch (error) {
    throw new CommandError(`Could not reach the database of ${table.label}: ${reasonOf(error)}`, {
      cause: error,
    });
  } finally {
    answered.abort();
  }
}

async function examineTable(
  declared: DeclaredTable,
  table: LiveTable,
  dialect: DoctorDialect,
  maxRows: number,
): Promise<Omit<TableReport, "name">> {
  const relation = await dialect.relation(table);
  if (!relation)
    return { rows: 0, findings: [missingTable(declared, table, dialect, await dialect.neighbours(table))] };
  for (const source of declared.sources.keys()) await refreshFacts(source);
  const examined: Examined = { declared, table, dialect, relation };
  const findings = await checkColumns(examined);
  // The other checks read rows.
  const isReadable = declared.columns.every(
    ({ source, column }) => source.table.columnFacts(column.name)?.isReadable !== false,
  );
  if (!isReadable) return { rows: 0, findings };
  findings.push(...(await checkTimeFormats(examined)));
  if (!relation.hasIndexes) return { rows: 0, findings };
  findings.push(...(await checkLookups(examined)), ...(await checkUniqueKeys(examined)));
  const rows = Math.max(await table.count("1 = 1", maxRows), relation.estimatedRows ?? 0);
  return { rows, findings: [...findings, ...(await checkIndexes(examined))] };
}
