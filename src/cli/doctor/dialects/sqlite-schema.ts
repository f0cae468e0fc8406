import { bind, raw, sql } from "../../../sources/sql/dialects/sql.js";
import { doubleQuote } from "../../../sources/sql/dialects/standard/syntax.js";
import type { LiveTable } from "../live-table.js";
import type { ColumnChange, DoctorDialect } from "./dialect.js";
import { columnDefinition, quoteText, renameColumn } from "./standard.js";

// SQLite keeps its schema as the statements that made it, and changes a column's type only with a new table.
// https://www.sqlite.org/lang_altertable.html#otheralter

const TOKEN =
  /'(?:[^']|'')*'|"(?:[^"]|"")*"|`(?:[^`]|``)*`|\[[^\]]*\]|--.*|\/\*[^]*?\*\/|[\w$\P{ASCII}]+|\s+|[^]/gu;
const CONSTRAINT = /^(constraint|primary|not|null|unique|check|default|collate|references|generated|as)$/i;

/** A name in the table's own database, for a statement. */
export function besideTable({ name: { schema } }: LiveTable, name: string): string {
  return (schema === undefined ? "" : `${doubleQuote(schema)}.`) + doubleQuote(name);
}

/** The table or view, and then its indexes and triggers. */
export async function schemaEntries(
  table: LiveTable,
): Promise<{ type: string; name: string; sql: string }[]> {
  const rows = await table.run(sql`select type, name, sql from ${raw(besideTable(table, "sqlite_master"))}
    where tbl_name = ${bind(table.name.name)} collate nocase and sql is not null order by type <> 'table', rowid`);
  return rows.map(([type, name, text]) => ({ type: type!, name: name!, sql: text! }));
}

export async function freeName(table: LiveTable, wanted: string): Promise<string> {
  const names = await table.run(raw(`select name from ${besideTable(table, "sqlite_master")}`));
  const taken = new Set(names.flat().map((name) => name.toLowerCase()));
  let name = wanted;
  for (let number = 2; taken.has(name.toLowerCase()); number++) name = `${wanted}_${number}`;
  return name;
}

/**
 * The old table is kept under another name. SQLite's shell goes on after an error, and would drop it even if its
 * rows had not been copied.
 */
export async function rebuildTable(
  table: LiveTable,
  changes: readonly ColumnChange[],
  dialect: DoctorDialect,
): Promise<string[]> {
  const [own, ...attached] = await schemaEntries(table);
  const columns = await table.run(
    sql`select name, hidden from pragma_table_xinfo(${bind(table.name.name)}, ${bind(table.name.schema ?? null)})`,
  );
  // The columns come first, in their order, and then the table's constraints.
  const { items, options } = splitDefinition(own!.sql);
  const definitions = items.map((tokens, index) => {
    const change = changes.find(({ kind, name }) => kind === "alter" && name === columns[index]?.[0]);
    if (change?.kind !== "alter") return tokens.join("");
    if (change.allowsNull) return withoutNotNull(tokens);
    const typed = change.type ? withType(tokens, dialect.columnType(change.type)) : tokens.join("");
    return change.isRequired ? `${typed} not null` : typed;
  });
  const added = changes.flatMap((change) => (change.kind === "add" ? columnDefinition(dialect, change) : []));
  definitions.splice(columns.length, 0, ...added);

  const old = await freeName(table, `${own!.name}_old`);
  const copied = columns.flatMap(([name, hidden]) => (hidden === "0" ? doubleQuote(name!) : [])).join(", ");
  const sequences = besideTable(table, "sqlite_sequence");
  const keepsSequence = items.flat().some((token) => /^autoincrement$/i.test(token));
  const inSchema = (text: string): string =>
    table.name.schema === undefined
      ? text
      : text.replace(/^create (unique )?\w+ /i, (start) => `${start}${doubleQuote(table.name.schema!)}.`);
  return [
    // With these two settings, the foreign keys and views that name the table do not follow it to its new name.
    "pragma foreign_keys = off",
    "pragma legacy_alter_table = on",
    "begin",
    ...attached.map(({ type, name }) => `drop ${type} ${besideTable(table, name)}`),
    `alter table ${table.sql} rename to ${doubleQuote(old)}`,
    `create table ${besideTable(table, own!.name)} (${definitions.join(", ")})${options}`,
    ...(keepsSequence
      ? [
          `insert into ${sequences} select ${quoteText(own!.name)}, seq from ${sequences} where name = ${quoteText(old)}`,
        ]
      : []),
    `insert into ${table.sql} (${copied}) select ${copied} from ${besideTable(table, old)}`,
    ...attached.map((entry) => inSchema(entry.sql)),
    "commit",
    "pragma legacy_alter_table = off",
    "pragma foreign_keys = on",
    ...changes.flatMap((change) =>
      change.kind === "rename" ? renameColumn(table, change.name, change.to) : [],
    ),
  ];
}

/** The tokens between the commas of a `create table`, without comments, and what follows its brackets. */
function splitDefinition(text: string): { items: string[][]; options: string } {
  const items: string[][] = [[]];
  let depth = 0;
  let options: string | undefined;
  for (const [found] of text.matchAll(TOKEN)) {
    const token = /^(\s|--|\/\*)/.test(found) ? " " : found;
    const item = items.at(-1)!;
    if (options !== undefined) options += token;
    else if (token === ")" && --depth === 0) options = "";
    else if (token === "," && depth === 1) items.push([]);
    else if (depth > 0 && (token !== " " || (item.at(-1) ?? " ") !== " ")) item.push(token);
    if (token === "(") depth++;
  }
  return { items: items.map((item) => (item.at(-1) === " " ? item.slice(0, -1) : item)), options: options! };
}

/** A `not null` in brackets is part of a check or a default, and stays. */
function withoutNotNull(tokens: readonly string[]): string {
  let depth = 0;
  const outline = tokens.map((token) => {
    depth += Number(token === "(") - Number(token === ")");
    return depth > 0 || /^['"`[]/.test(token) ? "_".repeat(token.length) : token;
  });
  const found = / (constraint \S+ )?not null( on conflict \w+)?/i.exec(outline.join(""));
  const text = tokens.join("");
  return found ? text.slice(0, found.index) + text.slice(found.index + found[0].length) : text;
}

function withType([name, ...rest]: readonly string[], type: string): string {
  const end = rest.findIndex((token) => CONSTRAINT.test(token));
  return `${name} ${type}${end < 0 ? "" : ` ${rest.slice(end).join("")}`}`;
}
