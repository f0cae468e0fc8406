import { t } from "../../../types/t.js";
import { kindOfType } from "../../../types/type.js";
import { type Assignment, Violation, type WriteAction } from "../../contract/mutator.js";
import { columnOf, type SourceContext } from "../../contract/source.js";
import type { EncodedRow } from "../query/mutation-queries.js";
import { SqlValue } from "../query/sql-table.js";
import type { Table } from "../table/table.js";
import type { SchemaColumn } from "../table/table-schema.js";

type ValueRows = readonly (readonly Assignment[])[];

/** Adds what the table's ORM would fill in. */
export function withOrmDefaults(
  { mapping }: Table,
  action: Exclude<WriteAction, "delete">,
  rows: ValueRows,
): ValueRows {
  const defaults = [...(mapping.schema?.columns ?? [])].flatMap(([name, { onCreate, onUpdate }]) => {
    const make = action === "create" ? onCreate : onUpdate;
    return make ? { column: columnOf(undefined, name), make } : [];
  });
  if (defaults.length === 0) return rows;
  const now = new Date();
  // As in the ORM, one update gives all its rows the same value.
  const shared = action === "update" ? defaults.map(({ make }) => make(now)) : undefined;
  return rows.map((values) => [
    ...values,
    ...defaults.flatMap(({ column, make }, index) =>
      values.some((given) => given.column.name === column.name)
        ? []
        : { column, value: shared ? shared[index] : make(now) },
    ),
  ]);
}

/** Gives values the form that the driver binds. It refuses one that the database would change without an error. */
export async function encodeRows(
  table: Table,
  given: ValueRows,
  context: SourceContext,
): Promise<EncodedRow[]> {
  const { codec } = table.dialect;
  const rows = table.mapping.schema
    ? given.map((values, index) => values.map((each) => asStored(table, each, index)))
    : given;
  const isChanged = ({ column: { name, type }, value }: Assignment): boolean => {
    const facts = table.columnFacts(name);
    if (!facts || value === null || value instanceof SqlValue) return false;
    return codec.wouldChange(value, { type, facts, zone: table.zone });
  };
  const firstChanged = (): number => rows.findIndex((values) => values.some(isChanged));
  // A column may have been widened since the catalog was asked.
  if (!table.catalog.isFresh || firstChanged() >= 0) {
    await table.refreshFacts(context);
    const index = firstChanged();
    const changed = rows[index]?.filter(isChanged).map(({ column }) => table.outputName(column.name));
    if (changed) throw new Violation("unsuitable", changed, { index });
  }
  const encode = ({ column, value }: Assignment): Assignment => {
    if (value instanceof SqlValue) return { column, value };
    const { name, type } = column;
    const facts = table.columnFacts(name);
    return { column, value: codec.encode(table.inTimeFormat(value, type), type, table.zone, facts) };
  };
  return rows.map((values) => values.map(encode));
}

/** The ORM must be able to read the value back, whatever type a field gives it. */
function withSchemaType(assignment: Assignment, { isJson, isInstant }: SchemaColumn = {}): Assignment {
  const { column, value } = assignment;
  const kind = column.type && kindOfType(column.type);
  if (isJson && kind !== "json" && kind !== "object" && kind !== "array")
    return { column: { ...column, type: t.json }, value };
  if (isInstant && kind === "date")
    return { column: { ...column, type: t.timestamp }, value: new Date(value as string) };
  return assignment;
}

function asStored(table: Table, assignment: Assignment, index: number): Assignment {
  const { column, value } = assignment;
  if (value === null || value === undefined || value instanceof SqlValue) return assignment;
  const form = table.storedForm(column.name);
  if (!form) return withSchemaType(assignment, table.mapping.schema!.columns.get(column.name));
  try {
    return { column: { ...column, type: undefined }, value: form.toDriver(value, false) };
  } catch (cause) {
    throw new Violation("unsuitable", [column.name], { cause, index });
  }
}
