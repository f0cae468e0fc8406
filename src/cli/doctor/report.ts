import { counted, type Finding, type TableReport } from "./finding.js";

/** So much advice is listed for all the small tables together. */
const MAX_SMALL_ADVICE = 20;

export interface Policy {
  /** A table with fewer rows is small. */
  readonly minRows: number;
  readonly requiresIndexes: boolean;
}

export interface Report {
  readonly text: string;
  readonly summary: string;
  readonly fails: boolean;
}

interface Entry {
  readonly table: TableReport;
  readonly finding: Finding;
}

/** What fails the command comes last, where a terminal or a log shows it. */
export function report(tables: readonly TableReport[], { minRows, requiresIndexes }: Policy): Report {
  const at = (level: Finding["level"]): Entry[] =>
    tables.flatMap((table) =>
      table.findings.flatMap((finding) => (finding.level === level ? { table, finding } : [])),
    );
  const [mismatches, missing, optional] = [at("mismatch"), at("index"), at("optional")];
  const isLarge = ({ table }: Entry): boolean => table.rows >= minRows;
  const unlisted = new Set(
    [...missing, ...optional].filter((entry) => !isLarge(entry)).slice(MAX_SMALL_ADVICE),
  );
  const listed = (entries: readonly Entry[]): Entry[] => entries.filter((entry) => !unlisted.has(entry));
  const large = missing.filter(isLarge);
  const small = `tables of fewer than ${counted(minRows, "row")}`;
  const sections = [
    section("Optional indexes", listed(optional)),
    section(`Missing indexes, on ${small}`, listed(missing.filter((entry) => !isLarge(entry)))),
    unlisted.size > 0 &&
      `Not listed: ${unlisted.size} more for ${small}. \`--require-indexes 0\` lists them.`,
    section("Missing indexes", large),
    section("Mismatches", mismatches),
  ];
  const indexes = counted(missing.length, "missing index", "missing indexes");
  const sizes = large.length < missing.length ? ` (${missing.length - large.length} on ${small})` : "";
  return {
    text: sections.filter(Boolean).join("\n\n"),
    summary: `Checked ${counted(tables.length, "table")}: ${counted(mismatches.length, "mismatch", "mismatches")}, ${indexes}${sizes}.`,
    fails: mismatches.length > 0 || (requiresIndexes && large.length > 0),
  };
}

function section(title: string, entries: readonly Entry[]): string {
  const lines = entries.flatMap(({ table, finding: { subject, message, fix, statements } }, index) => [
    ...(entries[index - 1]?.table === table ? [] : ["", table.name]),
    `  ${subject}: ${message}`,
    ...(fix === undefined ? [] : [`  ${fix}`]),
    // Only the first line is indented, since a line break may be part of a name.
    ...statements.map((statement) => `    ${statement};`),
  ]);
  return lines.length === 0 ? "" : [title, "-".repeat(title.length), ...lines.slice(1)].join("\n");
}
