import { bind, raw, type Sql, sql, textWithoutValues } from "../../sources/sql/dialects/sql.js";
import { asShownClock, holdsTime } from "../../sources/sql/dialects/sqlite/times.js";
import { doubleQuote } from "../../sources/sql/dialects/standard/syntax.js";
import type { TimeFormat } from "../../sources/sql/query/time-format.js";
import type { TableSource } from "../../sources/sql/source/table-source.js";
import { kindOfType } from "../../types/type.js";
import { literal } from "../project/code.js";
import {
  breaksFormatSql,
  defaultIn,
  defaultKeepsFormat,
  provenFormat,
  type TimeColumn,
  USUAL_FORMAT,
} from "../project/time-formats.js";
import type { Examined } from "./examined.js";
import { counted, type Finding, subjectOf } from "./finding.js";

// SQLite's `timeFormat`: whether a promise holds, and which one could be made.

interface DeclaredTime extends TimeColumn {
  readonly subject: string;
}

export async function checkTimeFormats(examined: Examined): Promise<Finding[]> {
  const { declared, table } = examined;
  const findings = new Map<string, Finding>();
  for (const source of declared.sources.keys()) {
    const format = source.table.timeFormat;
    if (!format) continue;
    const columns = await timesOf(examined, source);
    for (const column of columns) {
      const rows = await table.count(breaksFormatSql(column, format));
      const keepsDefault = await defaultKeepsFormat(table.exists, column, format);
      if (rows === 0 && keepsDefault) continue;
      const spelling = literal(column.kind === "date" ? "YYYY-MM-DD" : format);
      const breaking = [rows > 0 && counted(rows, "row"), !keepsDefault && "its default"].filter(Boolean);
      const proven = await provenFormat(table.exists, table.sql, columns);
      const { statements, unreadable } = await respell(examined, source, column, format);
      const fixes = [
        proven ? `Declare \`timeFormat: ${literal(proven)}\`` : "Remove `timeFormat`",
        !keepsDefault && "change the default",
        unreadable > 0 && `correct by hand the ${counted(unreadable, "row")} that no statement can`,
        statements.length > 0 && "respell the rows",
      ].filter(Boolean);
      findings.set(`${format} ${column.name}`, {
        level: "mismatch",
        subject: column.subject,
        message: `\`timeFormat\` promises ${spelling}, but the column ${literal(column.name)} has another spelling in ${breaking.join(" and ")}.`,
        fix: `${fixes[0]}, or ${fixes.slice(1).join(" and ")}${statements.length > 0 ? ":" : "."}`,
        statements,
      });
    }
  }
  return [...findings.values()];
}

/** For a table without the option, whose times `subjects` sort or filter on. */
export async function suggestTimeFormat(
  examined: Examined,
  source: TableSource,
  subjects: readonly string[],
): Promise<Finding> {
  const { table } = examined;
  const columns = await timesOf(examined, source);
  const proven = await provenFormat(table.exists, table.sql, columns);
  const finding = { subject: subjectOf(subjects), message: "No index serves a time without `timeFormat`." };
  const option = `\`timeFormat: ${literal(proven ?? USUAL_FORMAT)}\``;
  if (proven)
    return { ...finding, level: "index", fix: `Add ${option}, which every row keeps.`, statements: [] };
  const statements: string[] = [];
  for (const column of columns)
    statements.push(...(await respell(examined, source, column, USUAL_FORMAT)).statements);
  const fix = `Add ${option} once every row, default and writer keeps to it`;
  return {
    ...finding,
    level: "index",
    fix: statements.length > 0 ? `${fix}. To respell the rows:` : `${fix}.`,
    statements,
  };
}

async function timesOf({ declared, table }: Examined, source: TableSource): Promise<DeclaredTime[]> {
  const { schema = null, name } = table.name;
  const rows = await table.run(
    sql`select name, dflt_value from pragma_table_xinfo(${bind(name)}, ${bind(schema)})`,
  );
  return rows.flatMap(([column, fallback]) => {
    const uses = declared.columns.flatMap(({ source: own, column: { name: property, type }, subject }) => {
      const kind = own === source && source.table.columnName(property) === column && type && kindOfType(type);
      return kind === "timestamp" || kind === "date" ? { kind, subject } : [];
    });
    return uses[0] ? { ...uses[0], name: column!, fallback: defaultIn(fallback!) } : [];
  });
}

/** A statement for the rows that break the format, and how many of those it cannot mend. */
async function respell(
  { table, relation }: Examined,
  { table: { zone } }: TableSource,
  column: TimeColumn,
  format: TimeFormat,
): Promise<{ statements: string[]; unreadable: number }> {
  const name = doubleQuote(column.name);
  const conditions = [textWithoutValues(holdsTime(raw(name)))];
  // SQLite knows no zones, so it cannot convert between the table's and UTC.
  if ([0, 6].some((month) => zone.format(Date.UTC(2020, month))[1] !== "+00:00") && column.kind !== "date") {
    const isUtc = `(typeof(${name}) <> 'text' or substr(${name}, 11) glob '*[Zz+-]*')`;
    conditions.push(/Z$|seconds/.test(format) ? isUtc : `not ${isUtc}`);
  }
  const breaks = breaksFormatSql(column, format);
  const mendable = `${breaks} and ${conditions.join(" and ")}`;
  const count = relation.isTable ? await table.count(mendable) : 0;
  const value = textWithoutValues(column.kind === "date" ? asDay(raw(name)) : inFormat(raw(name), format));
  return {
    statements: count > 0 ? [`update ${table.sql} set ${name} = ${value} where ${mendable}`] : [],
    unreadable: (await table.count(breaks)) - count,
  };
}

/** A text shows the day that is written in it, whatever its offset. */
function asDay(column: Sql): Sql {
  return sql`substr(iif(typeof(${column}) = 'text', ${column}, ${asShownClock(column)}), 1, 10)`;
}

function inFormat(column: Sql, format: TimeFormat): Sql {
  const finer = sql`substr(${column}, instr(${column}, '.') + 4, 3)`;
  const digits = sql`substr(${finer}, 1, length(${finer}) - length(ltrim(${finer}, '0123456789')))`;
  const microseconds = sql`iif(${column} glob '*:??.[0-9][0-9][0-9][0-9]*', substr(${digits} || '00', 1, 3), '000')`;
  const clock = format.includes("SSSSSS")
    ? sql`${asShownClock(column)} || ${microseconds}`
    : asShownClock(column);
  const seconds = "cast(strftime('%s', substr(clock, 1, 19)) as integer)";
  const spellings: Record<TimeFormat, string> = {
    "YYYY-MM-DD HH:MM:SS": "substr(clock, 1, 19)",
    "YYYY-MM-DD HH:MM:SS.SSS": "clock",
    "YYYY-MM-DD HH:MM:SS.SSSSSS": "clock",
    "YYYY-MM-DD HH:MM:SS[.SSS]": "replace(clock, '.000', '')",
    "YYYY-MM-DD HH:MM:SS[.SSSSSS]": "replace(clock, '.000000', '')",
    "YYYY-MM-DDTHH:MM:SSZ": "replace(substr(clock, 1, 19), ' ', 'T') || 'Z'",
    "YYYY-MM-DDTHH:MM:SS.SSSZ": "replace(clock, ' ', 'T') || 'Z'",
    "YYYY-MM-DDTHH:MM:SS.SSS+00:00": "replace(clock, ' ', 'T') || '+00:00'",
    seconds,
    milliseconds: `${seconds} * 1000 + substr(clock, 21)`,
  };
  return sql`(select ${raw(spellings[format])} from (select ${clock} as clock))`;
}
