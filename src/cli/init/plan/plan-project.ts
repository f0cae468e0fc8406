import { literal } from "../../project/code.js";
import { type Column, columnNamed, type Schema, type Table } from "../schema.js";
import { asJoinTable, type Link, linksOf } from "./links.js";
import type { Plan, Resource } from "./plan.js";
import { planFields } from "./plan-fields.js";
import { planWrites } from "./plan-writes.js";
import { isSecretIn } from "./private-tables.js";
import { TypeNames } from "./type-names.js";

const compareText = (left: string, right: string): number => Number(left > right) - Number(left < right);

/** Decides every serializer, field and name. The same schema always gives the same plan. */
export function planProject(schema: Schema, isWritable = false, omitted: readonly Table[] = []): Plan {
  const notes = [...schema.notes];
  const tables = schema.tables
    .filter((table) => !omitted.includes(table))
    .map((table) => withReadableColumns(table, notes))
    .sort((left, right) => compareText(left.reference, right.reference));
  // A foreign key to an omitted table still contains that table's values.
  const secrets = findSecrets([...tables, ...omitted]);
  const exposed = tables.filter((table) => {
    const isEmpty = secrets.get(table)!.length === table.columns.length;
    if (isEmpty) notes.push(`${literal(table.reference)} is left out, since it has no column to show.`);
    return !isEmpty;
  });
  const keys = new Map(exposed.map((table) => [table, chooseKey(table, secrets.get(table)!)]));
  const byReference = new Map(exposed.map((table) => [table.reference, table]));
  const links = exposed.flatMap((table) => linksOf(table, byReference, (each) => keys.get(each)!));
  const joinTables = exposed.flatMap((table) => asJoinTable(table, keys.get(table)!, links) ?? []);
  const served = exposed.filter((table) => !joinTables.some((join) => join.table === table && join.isPure));

  const typeNames = new TypeNames(isWritable);
  const resources = new Map(
    served.toSorted(byNamingPriority).map((table): [Table, Resource] => {
      const names = typeNames.forTable(table, served.indexOf(table) + 1);
      return [table, { table, key: keys.get(table)!, secrets: secrets.get(table)!, ...names }];
    }),
  );
  const isServed = ({ from }: Link): boolean => resources.has(from);
  const around = { resources, links: links.filter(isServed), joinTables, typeNames, notes };
  const serializers = [...resources.values()]
    .sort((left, right) => compareText(left.name, right.name))
    .map((resource) => planFields(resource, around))
    .map((planned) => (isWritable ? { ...planned, writes: planWrites(planned) } : planned));
  return { tables, serializers, notes, isWritable };
}

/** Tables go before views, the search path before other schemas, and `order` before `order_filter`. */
function byNamingPriority(left: Table, right: Table): number {
  return (
    Number(left.isView) - Number(right.isView) ||
    Number(left.schema !== undefined) - Number(right.schema !== undefined) ||
    left.name.length - right.name.length
  );
}

/** Drivers build a row by assigning to an object, so they drop or reject a column named `__proto__`. */
function withReadableColumns(table: Table, notes: string[]): Table {
  if (!columnNamed(table, "__proto__")) return table;
  notes.push(
    `The column "__proto__" of ${literal(table.reference)} is left out, since drivers cannot read it.`,
  );
  return { ...table, columns: table.columns.filter(({ name }) => name !== "__proto__") };
}

/** A foreign key is secret if the column it references is, regardless of its own name. */
function findSecrets(tables: readonly Table[]): Map<Table, string[]> {
  const byReference = new Map(tables.map((table) => [table.reference, table]));
  const isSecret = (table: Table, column: Column, seen: readonly Column[]): boolean => {
    const referenced = table.foreignKeys.flatMap(({ columns, target, targetColumns }) => {
      const to = byReference.get(target);
      const other =
        to && columns.includes(column.name) && columnNamed(to, targetColumns[columns.indexOf(column.name)]!);
      return other && !seen.includes(other) ? { to, other } : [];
    });
    if (referenced.length === 0 || column.holdsSecrets) return isSecretIn(table, column);
    return referenced.some(({ to, other }) => isSecret(to, other, [...seen, other]));
  };
  const secretsOf = (table: Table): string[] =>
    table.columns.filter((column) => isSecret(table, column, [column])).map(({ name }) => name);
  return new Map(tables.map((table) => [table, secretsOf(table)]));
}

/** The primary key, or else a unique key, whose columns are all non-null and not secret. */
function chooseKey(table: Table, secrets: readonly string[]): readonly string[] {
  const isUsable = (name: string): boolean => {
    const column = columnNamed(table, name);
    if (!column || column.isNullable || secrets.includes(name)) return false;
    return (
      column.isIdCompatible ||
      !(column.invalidValues ?? ["json", "array", "opaque", "mixed"].includes(column.type.kind))
    );
  };
  return table.uniqueKeys.find((key) => key.every(isUsable)) ?? [];
}
