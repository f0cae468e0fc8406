import { literal } from "../../project/code.js";
import { type Column, columnNamed, type Schema, type Table } from "../schema.js";
import { asJoinTable, type Link, linksOf } from "./links.js";
import type { Plan, Resource } from "./plan.js";
import { planFields } from "./plan-fields.js";
import { planWrites } from "./plan-writes.js";
import { credentialsIn } from "./private-tables.js";
import { looksSecret } from "./secrets.js";
import { TypeNames } from "./type-names.js";

const compareText = (left: string, right: string): number => Number(left > right) - Number(left < right);

/** Decides every serializer, field and name. The same schema always gives the same plan. */
export function planProject(schema: Schema, isWritable = false, leftOut: readonly Table[] = []): Plan {
  const notes = [...schema.notes];
  const tables = schema.tables
    .filter((table) => !leftOut.includes(table))
    .map((table) => withReadableColumns(table, notes))
    .sort((left, right) => compareText(left.reference, right.reference));
  // A key that points into a table that is left out still holds that table's values.
  const secrets = findSecrets([...tables, ...leftOut]);
  const shown = tables.filter((table) => {
    const isEmpty = secrets.get(table)!.length === table.columns.length;
    if (isEmpty) notes.push(`${literal(table.reference)} is left out, since it has no column to show.`);
    return !isEmpty;
  });
  const keys = new Map(shown.map((table) => [table, chooseKey(table, secrets.get(table)!)]));
  const byReference = new Map(shown.map((table) => [table.reference, table]));
  const links = shown.flatMap((table) => linksOf(table, byReference, (each) => keys.get(each)!));
  const joinTables = shown.flatMap((table) => asJoinTable(table, keys.get(table)!, links) ?? []);
  const served = shown.filter((table) => !joinTables.some((join) => join.table === table && join.isPure));

  const typeNames = new TypeNames(isWritable);
  const resources = new Map(
    served.toSorted(byClaimToName).map((table): [Table, Resource] => {
      const names = typeNames.forTable(table, served.indexOf(table) + 1);
      return [table, { table, key: keys.get(table)!, secrets: secrets.get(table)!, ...names }];
    }),
  );
  const isServed = ({ from }: Link): boolean => resources.has(from);
  const around = { resources, links: links.filter(isServed), joinTables, typeNames };
  const serializers = [...resources.values()]
    .sort((left, right) => compareText(left.name, right.name))
    .map((resource) => planFields(resource, around))
    .map((planned) => (isWritable ? { ...planned, writes: planWrites(planned) } : planned));
  return { tables, serializers, notes, isWritable };
}

/** Tables go before views, the search path before other schemas, and `order` before `order_filter`. */
function byClaimToName(left: Table, right: Table): number {
  return (
    Number(left.isView) - Number(right.isView) ||
    Number(left.schema !== undefined) - Number(right.schema !== undefined) ||
    left.name.length - right.name.length
  );
}

/** Drivers make a row by assigning to an object, so they lose a column named `__proto__`, or refuse it. */
function withReadableColumns(table: Table, notes: string[]): Table {
  if (!columnNamed(table, "__proto__")) return table;
  notes.push(
    `The column "__proto__" of ${literal(table.reference)} is left out, since drivers cannot read it.`,
  );
  return { ...table, columns: table.columns.filter(({ name }) => name !== "__proto__") };
}

/** A foreign key is as secret as what it points at, whatever its own name. */
function findSecrets(tables: readonly Table[]): Map<Table, string[]> {
  const byReference = new Map(tables.map((table) => [table.reference, table]));
  const isSecret = (table: Table, column: Column, seen: readonly Column[]): boolean => {
    const pointedAt = table.foreignKeys.flatMap(({ columns, target, targetColumns }) => {
      const to = byReference.get(target);
      const other =
        to && columns.includes(column.name) && columnNamed(to, targetColumns[columns.indexOf(column.name)]!);
      return other && !seen.includes(other) ? { to, other } : [];
    });
    if (pointedAt.length === 0) return looksSecret(column) || credentialsIn(table).includes(column);
    return pointedAt.some(({ to, other }) => isSecret(to, other, [...seen, other]));
  };
  const secretsOf = (table: Table): string[] =>
    table.columns.filter((column) => isSecret(table, column, [column])).map(({ name }) => name);
  return new Map(tables.map((table) => [table, secretsOf(table)]));
}

/** The primary key, or else a unique one, of which every row has a value that may be shown. */
function chooseKey(table: Table, secrets: readonly string[]): readonly string[] {
  const isUsable = (name: string): boolean => {
    const column = columnNamed(table, name);
    if (!column || column.isNullable || secrets.includes(name)) return false;
    return (
      column.suitsId || !(column.strays ?? ["json", "array", "opaque", "mixed"].includes(column.type.kind))
    );
  };
  return table.uniqueKeys.find((key) => key.every(isUsable)) ?? [];
}
