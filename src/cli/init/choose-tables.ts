import { didYouMean } from "../../errors/suggest.js";
import { literal } from "../project/code.js";
import { CommandError } from "../terminal.js";
import { holdsCredentials, isFrameworkTable } from "./plan/private-tables.js";
import { type Table, underEachName } from "./schema.js";

export interface TableOptions {
  readonly exclude?: readonly string[];
  readonly include?: readonly string[];
}

export interface TableSelection {
  readonly omitted: readonly Table[];
  /** Summary lines for the tables that were omitted automatically. */
  readonly lines: readonly string[];
}

export function chooseTables(
  tables: readonly Table[],
  { exclude = [], include = [] }: TableOptions,
): TableSelection {
  const excluded = matching(tables, exclude, "exclude");
  const included = matching(tables, include, "include");
  // A pattern does not undo an exclusion, but a table's own name does.
  const named = patternsIn(include, tables);
  const unwanted = excluded.filter((table) => !namesOf(table).some((name) => named.includes(name)));
  const undecided = tables.filter((table) => !excluded.includes(table) && !included.includes(table));
  const bookkeeping = undecided.filter((table) => underEachName(table).some(isFrameworkTable));
  const credentials = undecided.filter(
    (table) => !bookkeeping.includes(table) && underEachName(table).some(holdsCredentials),
  );
  const lines = [
    ...summaryLine("Left out, as they look like stores of credentials", credentials),
    ...summaryLine("Left out, as a framework's own bookkeeping", bookkeeping),
  ];
  return {
    omitted: [...unwanted, ...credentials, ...bookkeeping],
    lines: lines.length > 0 ? [...lines, "To serve such a table, name it with --include."] : [],
  };
}

const namesOf = (table: Table): string[] => [
  ...underEachName(table).map(({ name }) => name),
  table.reference,
];

function summaryLine(heading: string, tables: readonly Table[]): string[] {
  const names = tables.map(({ reference }) => literal(reference)).sort();
  return names.length > 0 ? [`${heading}: ${names.join(", ")}.`] : [];
}

/** A table's name may itself hold a comma. */
function patternsIn(given: readonly string[], tables: readonly Table[]): string[] {
  const names = tables.flatMap(namesOf);
  return given.flatMap((text) =>
    names.includes(text) ? text : text.split(",").flatMap((part) => part.trim() || []),
  );
}

function matching(tables: readonly Table[], given: readonly string[], verb: string): Table[] {
  const names = tables.flatMap(namesOf);
  return patternsIn(given, tables).flatMap((pattern) => {
    const parts = names.includes(pattern) ? [pattern] : pattern.split(/\*+/);
    const regex = new RegExp(`^${parts.map((part) => part.replace(/\W/g, "\\$&")).join(".*")}$`, "s");
    const found = tables.filter((table) => namesOf(table).some((name) => regex.test(name)));
    if (found.length > 0) return found;
    throw new CommandError(`There is no table ${literal(pattern)} to ${verb}.${didYouMean(pattern, names)}`);
  });
}
