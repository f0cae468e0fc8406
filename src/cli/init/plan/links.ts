import { singular, snakeCase, wordsOf } from "../../project/words.js";
import { type Column, columnNamed, type ForeignKey, haveSameNames, type Table } from "../schema.js";
import type { Resource } from "./plan.js";

/** A foreign key whose two ends can both be read. */
export interface Link extends Pick<ForeignKey, "inferredFrom" | "typeMatch" | "relationNames"> {
  readonly from: Table;
  readonly to: Table;
  readonly columns: readonly string[];
  readonly targetColumns: readonly string[];
  /** It points at the key of its target, and its columns are in that key's order. */
  readonly isToKey: boolean;
}

/** A table that mainly links the rows of two other tables (many-to-many). */
export interface JoinTable {
  readonly table: Table;
  readonly links: readonly [Link, Link];
  /** It has no columns beyond its two foreign keys, so it needs no serializer. A model of an ORM always gets one. */
  readonly isPure: boolean;
}

const AUDIT_COLUMN = /(^|_)(created|updated?|modified|inserted)(_|$)/;

/** A table's links, in the order of its columns. */
export function linksOf(
  from: Table,
  tables: ReadonlyMap<string, Table>,
  keyOf: (table: Table) => readonly string[],
): Link[] {
  const links = new Map<string, Link>();
  for (const { columns, target, targetColumns, inferredFrom, typeMatch, relationNames } of from.foreignKeys) {
    const to = tables.get(target);
    if (!to || !columns.every((name) => columnNamed(from, name))) continue;
    if (!targetColumns.every((name) => columnNamed(to, name))) continue;
    const isToKey = haveSameNames(keyOf(to), targetColumns);
    // The targets of a polymorphic key cannot each name a column of their own.
    if (typeMatch && !isToKey) continue;
    const ordered = isToKey ? keyOf(to).map((name) => columns[targetColumns.indexOf(name)]!) : columns;
    const link = { from, to, columns: ordered, targetColumns: isToKey ? keyOf(to) : targetColumns, isToKey };
    links.set(JSON.stringify([ordered, target]), { ...link, inferredFrom, typeMatch, relationNames });
  }
  const positionOf = ({ columns }: Link): number =>
    from.columns.findIndex(({ name }) => name === columns.at(-1));
  return [...links.values()].sort((left, right) => positionOf(left) - positionOf(right));
}

/** The columns that are named like foreign keys, and lack an association for some or all rows. Views are passed over. */
export function unlinkedColumns({ table, key, secrets }: Resource): Column[] {
  if (table.isView) return [];
  const linked = table.foreignKeys.flatMap(({ columns }) => columns);
  return table.columns.filter(({ name, unlinkedReason }) => {
    if (secrets.includes(name) || haveSameNames(key, [name])) return false;
    return unlinkedReason !== undefined || (snakeCase(name).endsWith("_id") && !linked.includes(name));
  });
}

/** Besides its two links, a join table may have an id of its own and the times when a row was written. */
export function asJoinTable(
  table: Table,
  key: readonly string[],
  all: readonly Link[],
): JoinTable | undefined {
  const links = all.filter(({ from }) => from === table);
  if (table.isView || links.length !== 2 || table.orm?.untypedColumns.length) return undefined;
  if (!links.every(({ isToKey, to, typeMatch }) => isToKey && to !== table && !typeMatch)) return undefined;
  const paired = links.flatMap(({ columns }) => columns);
  const rest = table.columns.filter(({ name }) => !paired.includes(name));
  const isPair =
    table.uniqueKeys.some((unique) => haveSameNames(unique, [...new Set(paired)])) ||
    isNamedForBoth(table, links);
  const isOneSided = links.some(({ columns }) =>
    table.uniqueKeys.some((unique) => haveSameNames(unique, columns)),
  );
  const hasOnlyAuditColumns = rest.every(
    ({ name, type }) =>
      haveSameNames(key, [name]) || (type.kind === "timestamp" && AUDIT_COLUMN.test(snakeCase(name))),
  );
  if (isOneSided || !hasOnlyAuditColumns || (rest.length > 0 && !isPair)) return undefined;
  const isPure = !table.orm && rest.length === 0 && !all.some(({ to }) => to === table);
  return { table, links: [links[0]!, links[1]!], isPure };
}

/** Such as `entries_writers` or `writer_entries`, which Rails gives no unique index. */
function isNamedForBoth(table: Table, links: readonly Link[]): boolean {
  const singulars = ({ name }: Table): string[] => wordsOf(name, "x").flatMap((word) => singular([word]));
  return haveSameNames(
    [...new Set(singulars(table))],
    [...new Set(links.flatMap(({ to }) => singulars(to)))],
  );
}
