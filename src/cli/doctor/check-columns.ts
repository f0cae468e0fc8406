import { nearestName } from "../../errors/suggest.js";
import { camelLower } from "../../naming/case.js";
import type { ColumnFacts } from "../../sources/sql/query/table-facts.js";
import { t } from "../../types/t.js";
import { type AnyType, kindOfType, Mismatch, tryEncode } from "../../types/type.js";
import { groupBy } from "../../util/lists.js";
import { literal } from "../project/code.js";
import { checkType } from "./check-type.js";
import type { DeclaredTable } from "./declared-tables.js";
import type { ColumnChange, DoctorDialect, NewColumn } from "./dialects/dialect.js";
import { columnDefinition, rowsOf } from "./dialects/standard.js";
import type { Examined } from "./examined.js";
import { type Finding, subjectOf } from "./finding.js";
import type { LiveTable } from "./live-table.js";
import type { ColumnUse } from "./uses.js";

/** A mismatch, before the dialect has written the statements for all of a table's changes. */
interface Problem extends Pick<Finding, "subject" | "message"> {
  /** How to change the declaration. It has no full stop. */
  readonly advice: string;
  /** These come before the change's own. */
  readonly statements?: readonly string[] | undefined;
  readonly change?: ColumnChange | undefined;
  /** The statements put a made-up value in place of the nulls. */
  readonly hasPlaceholder?: boolean;
}

export function missingTable(
  { sources, columns }: DeclaredTable,
  table: LiveTable,
  dialect: DoctorDialect,
  neighbours: readonly string[],
): Finding {
  const nearest = nearestName(table.name.name, neighbours);
  const { key, table: mapping } = [...sources.keys()][0]!;
  const keyNames = key.map((name) => mapping.columnName(name));
  const byName = byColumn(columns);
  const definitions = [...byName].map(([name, uses]) =>
    columnDefinition(dialect, { ...newColumn(name, uses, dialect), filler: undefined }),
  );
  if (key.length > 0 && keyNames.every((name) => byName.has(name)))
    definitions.push(`primary key (${keyNames.map(dialect.quote).join(", ")})`);
  return {
    level: "mismatch",
    subject: subjectOf([...sources.values()]),
    message: `There is no table ${table.label} that this user can see.`,
    fix: nearest === undefined ? "Create it:" : `Did you mean ${literal(nearest)}? If not, create it:`,
    statements: [`create table ${table.sql} (${definitions.join(", ")})`],
  };
}

export async function checkColumns(examined: Examined): Promise<Finding[]> {
  const { declared, table, dialect } = examined;
  const problems = shadowedColumns(declared);
  for (const [name, uses] of byColumn(declared.columns)) {
    const column = uses[0]!.source.table.columnFacts(uses[0]!.column.name);
    if (column ? !column.isReadable : await table.isDenied(name))
      problems.push(await unreadable(examined, name, uses));
    else if (!column || (column.name !== name && !dialect.ignoresCase))
      problems.push(missing(examined, name, uses, column));
    else {
      problems.push(...(await checkAttributes(examined, column, uses)));
      problems.push(...checkDeletionMark(examined, column, uses, problems));
    }
  }
  const changes = problems.flatMap(({ change }) => change ?? []);
  const altered = changes.length > 0 ? await dialect.alter(table, changes) : [];
  return problems.map(({ subject, message, advice, change, hasPlaceholder, statements: first = [] }) => {
    const at = change ? changes.indexOf(change) : -1;
    const own = altered[at] ?? [];
    const statements = [...first, ...own];
    const isBelow = change !== undefined && own.length === 0 && altered.some(rebuildsTable);
    const note = hasPlaceholder ? "The value for the nulls is a placeholder, so choose your own. " : "";
    const fix = note + advice + alternative(statements, isBelow);
    return { level: "mismatch", subject, message, fix, statements };
  });
}

const rebuildsTable = (statements: readonly string[]): boolean => statements.includes("begin");

/** The end of a sentence about the declaration. */
function alternative(statements: readonly string[], isRebuiltBelow: boolean): string {
  if (isRebuiltBelow)
    return `, or rebuild the table as below${statements.length > 0 ? ", after this:" : "."}`;
  if (rebuildsTable(statements))
    return ", or rebuild the table, and drop the old one once you have checked the new:";
  return statements.length > 0 ? ", or run:" : ".";
}

function byColumn(uses: readonly ColumnUse[]): Map<string, ColumnUse[]> {
  return groupBy(uses, ({ source, column }) => source.table.columnName(column.name));
}

const subjectsOf = (uses: readonly ColumnUse[]): string => subjectOf(uses.map(({ subject }) => subject));

/** A `coerce` function or a custom type may turn null into a value. */
function refusesNull(type: AnyType | undefined): type is AnyType {
  return type !== undefined && tryEncode(type, null) instanceof Mismatch;
}

function newColumn(name: string, uses: readonly ColumnUse[], dialect: DoctorDialect): NewColumn {
  const { column, source } =
    uses.find(({ shownAs }) => shownAs) ?? uses.find((use) => use.column.type) ?? uses[0]!;
  const type = column.type ?? t.string;
  const isRequired = uses.some(({ shownAs, within }) => !within && refusesNull(shownAs));
  return { name, type, isRequired, filler: dialect.filler(type, source.table.timeFormat) };
}

function missing(
  { table, dialect, relation }: Examined,
  name: string,
  uses: readonly ColumnUse[],
  inOtherCase: ColumnFacts | undefined,
): Problem {
  const nearest =
    inOtherCase?.name ??
    nearestName(
      name,
      table.facts.columns.map((column) => column.name),
    );
  // Under a plugin such as CamelCasePlugin, declarations have their own spelling of a column.
  const isSpelling = (property: string): boolean => uses[0]!.source.table.columnName(property) === nearest;
  const property = nearest && ([camelLower(nearest)].find(isSpelling) ?? nearest);
  const change: ColumnChange = inOtherCase
    ? { kind: "rename", name: inOtherCase.name, to: name }
    : { kind: "add", ...newColumn(name, uses, dialect) };
  return {
    subject: subjectsOf(uses),
    message: `There is no column ${literal(name)}.${property ? ` Did you mean ${literal(property)}?` : ""}`,
    advice: uses.some(({ hasFixedName }) => hasFixedName)
      ? "Rename the column if it has another name"
      : "Correct the declaration if the column has another name",
    change: relation.isTable ? change : undefined,
  };
}

async function unreadable(
  { table, dialect }: Examined,
  name: string,
  uses: readonly ColumnUse[],
): Promise<Problem> {
  return {
    subject: subjectsOf(uses),
    message: `This user may not read the column ${literal(name)}.`,
    advice: "Remove it from the declaration",
    statements: [await dialect.grant!(table, name)],
  };
}

function shadowedColumns({ sources }: DeclaredTable): Problem[] {
  return [...sources].flatMap(([{ computed, table }, subject]) =>
    computed
      .filter((name) => table.columnFacts(name))
      .map((name) => ({
        subject,
        message: `The computed column ${literal(name)} has the name of a stored one.`,
        advice: "Give it another name",
      })),
  );
}

/** Without the type column, nothing tells which rows are a subtype's. */
function canCheck({ shownAs, source, within }: ColumnUse): boolean {
  return (
    shownAs !== undefined && (!within || source.table.columnFacts(within.column.name)?.isReadable === true)
  );
}

/** One use that stands for several, in all of their rows. */
function widest(uses: readonly ColumnUse[]): ColumnUse {
  const use = uses.find(({ hasOnMismatch }) => !hasOnMismatch) ?? uses[0]!;
  const values = uses.flatMap(({ within }) => within?.values ?? []);
  return { ...use, within: uses.every(({ within }) => within) ? { ...use.within!, values } : undefined };
}

/** One problem for each type that the column is shown as. Only the first changes it, since they may disagree. */
async function checkAttributes(
  examined: Examined,
  column: ColumnFacts,
  all: readonly ColumnUse[],
): Promise<Problem[]> {
  const problems: Problem[] = [];
  for (const [type, uses] of groupBy(all.filter(canCheck), ({ shownAs }) => shownAs!)) {
    const use = widest(uses);
    // Where an ORM converts the column, the compiler has checked the field against what that gives.
    const { fromDriver, toDriver, isNeverNullList } =
      use.source.table.mapping.schema?.columns.get(use.column.name) ?? {};
    const wrong = (fromDriver ?? toDriver) ? undefined : await checkType(examined, use, type, column);
    const nulls = refusesNull(type) && !isNeverNullList ? await nullsIn(examined, column, use) : undefined;
    if (!wrong && !nulls) continue;

    const { name } = column;
    const [table, quoted] = [examined.table.sql, examined.dialect.quote(name)];
    const filler = examined.dialect.filler(type, use.source.table.timeFormat);
    const canFill = filler !== undefined && !use.isKey && !use.within;
    const canRequire = nulls === "possible" || (nulls === "present" && canFill);
    const isChanged =
      (wrong?.converts ?? true) && (!nulls || canRequire) && !problems.some(({ change }) => change);
    const fill =
      isChanged && nulls === "present"
        ? [`update ${table} set ${quoted} = ${filler} where ${quoted} is null`]
        : [];
    const nullable = `It is required, but the column ${literal(name)} ${nulls === "present" ? "holds nulls" : "can be null"}.`;
    const isOptional =
      nulls !== undefined || (type.definition.nullable === true && kindOfType(type) !== "json");
    const declaration = wrong && (isOptional ? `t.optional(${wrong.declaration})` : wrong.declaration);
    problems.push({
      subject: subjectsOf(uses),
      message: [wrong?.message, nulls && nullable].filter(Boolean).join(" "),
      advice: declaration
        ? (use.advice ?? `Declare it as \`${declaration}\``)
        : "Wrap its type in `t.optional`",
      statements: wrong?.statements ?? fill,
      hasPlaceholder: !wrong?.statements && fill.length > 0,
      change: isChanged
        ? { kind: "alter", name, isRequired: nulls !== undefined, ...(wrong && { type }) }
        : undefined,
    });
  }
  return problems;
}

function checkDeletionMark(
  { relation }: Examined,
  { name, isNullable }: ColumnFacts,
  uses: readonly ColumnUse[],
  earlier: readonly Problem[],
): Problem[] {
  const marking = uses.filter(({ marksDeleted }) => marksDeleted);
  if (marking.length === 0 || !relation.isTable) return [];
  if (isNullable && !relation.neverNull?.includes(name)) return [];
  // A domain or a check is not the column's to drop, and a second change would undo the first.
  const canChange = !isNullable && !earlier.some(({ change }) => change?.name === name);
  return [
    {
      subject: subjectsOf(marking),
      message: `The column ${literal(name)} cannot be null, so every row counts as deleted.`,
      advice: "Give `softDelete` a column that is null until its row is deleted",
      change: canChange ? { kind: "alter", name, isRequired: false, allowsNull: true } : undefined,
    },
  ];
}

async function nullsIn(
  { table, dialect, relation }: Examined,
  { name, isNullable }: ColumnFacts,
  use: ColumnUse,
): Promise<"possible" | "present" | undefined> {
  if (!isNullable || !relation.isTable || relation.neverNull?.includes(name)) return undefined;
  if (await table.hasRow(`${table.quote(name)} is null and ${rowsOf(dialect, use)}`)) return "present";
  // SQLite lets most primary keys be null, and nobody stores one. A subtype's column is null for the others.
  return use.isKey || use.within ? undefined : "possible";
}
