import {
  Column,
  entityKind,
  getTableColumns,
  getViewSelectedFields,
  is,
  normalizeRelation,
  One,
  type Relation,
  SQL,
  Table,
  View,
  ViewBaseConfig,
} from "drizzle-orm";
import { kindOf } from "../../../../errors/describe.js";
import { SerigraphError } from "../../../../errors/errors.js";
import type { Members } from "../../../../util/objects.js";
import type { TableName } from "../../query/sql-table.js";
import type { TableRelation, TableSchema } from "../../table/table-schema.js";
import { columnOf } from "./columns.js";
import type { DrizzleInstance } from "./instance.js";

/** A column, or in a view, an expression with a name. */
export type Field = Column | SQL.Aliased;

interface ForeignKey {
  reference(): {
    readonly columns: Column[];
    readonly foreignTable: Table;
    readonly foreignColumns: Column[];
  };
}

/** Drizzle keeps what it knows of a table under such symbols. */
function partOf<Part>(table: Table | View, name: string): Part | undefined {
  return (table as unknown as Record<symbol, Part>)[Symbol.for(`drizzle:${name}`)];
}

export function nameOf(table: unknown): TableName {
  if (is(table, Table)) return { schema: partOf(table, "Schema"), name: partOf(table, "OriginalName")! };
  if (!is(table, View))
    throw new SerigraphError(
      `\`table\` takes a table or view of your Drizzle schema, but was given ${kindOf(table)}.`,
    );
  const { schema, originalName } = (table as unknown as Record<symbol, Members>)[ViewBaseConfig]!;
  return { schema: schema as string | undefined, name: originalName as string };
}

export function fieldsOf(table: Table | View): Map<string, Field> {
  const fields: object = is(table, Table) ? getTableColumns(table) : getViewSelectedFields(table);
  const entries = Object.entries(fields) as [string, Field][];
  return new Map(entries.filter(([, field]) => is(field, Column) || is(field, SQL.Aliased)));
}

export function schemaOf(db: DrizzleInstance, table: Table | View): TableSchema {
  const { schema, name } = nameOf(table);
  return {
    sourceName: schema === undefined ? name : `${schema}.${name}`,
    columns: new Map(
      [...fieldsOf(table)].map(([property, field]) => [property, is(field, Column) ? columnOf(field) : {}]),
    ),
    key: keyOf(table),
    relationsTo: (target) =>
      is(table, Table) && is(target, Table) ? relationsBetween(db, table, target) : [],
  };
}

function keyOf(table: Table | View): string[] {
  const [declared] = constraintsOf<{ readonly columns: Column[] }>(table, "PrimaryKey");
  const inline = is(table, Table)
    ? Object.values(getTableColumns(table)).filter(({ primary }) => primary)
    : [];
  const key = propertiesOf(table, declared?.columns ?? inline);
  return key.length === 0 && fieldsOf(table).has("id") ? ["id"] : key;
}

/** Those in the third argument of a table. Each dialect has classes of its own for them. */
function constraintsOf<Constraint>(table: Table | View, kind: "PrimaryKey" | "ForeignKey"): Constraint[] {
  const build = partOf<(columns: unknown) => object>(table, "ExtraConfigBuilder");
  const all = Object.values(build?.(partOf(table, "ExtraConfigColumns")) ?? {}).flat() as object[];
  const classOf = ({ constructor }: object): string =>
    (constructor as { [entityKind]?: string })[entityKind] ?? "";
  return all.filter((each) => classOf(each).endsWith(`${kind}Builder`)) as Constraint[];
}

/** The columns in a table's constraints are copies, so they go by name. */
function propertiesOf(table: Table | View, columns: readonly Column[]): string[] {
  const fields = [...fieldsOf(table)];
  return columns.map(({ name }) => fields.find(([, field]) => (field as Column).name === name)![0]);
}

function relationsBetween(db: DrizzleInstance, table: Table, target: Table): TableRelation[] {
  const link = (
    name: string | undefined,
    isOwnKey: boolean,
    foreign: Column[],
    referenced: Column[],
  ): TableRelation => ({
    name,
    isOwnKey,
    foreignKey: propertiesOf(isOwnKey ? table : target, foreign),
    primaryKey: propertiesOf(isOwnKey ? target : table, referenced),
  });
  const { schema = {}, fullSchema = {}, tableNamesMap = {} } = db._;
  const relations = Object.values(schema).find(({ tsName }) => fullSchema[tsName] === table)?.relations ?? {};
  const named = (name: string, relation: Relation): TableRelation[] => {
    try {
      const { fields, references } = normalizeRelation(schema, tableNamesMap, relation);
      const isOwnKey =
        is(relation, One) && relation.config !== undefined && !pointsAt(target, table, references);
      return [isOwnKey ? link(name, true, fields, references) : link(name, false, references, fields)];
    } catch {
      // Drizzle cannot follow it either.
      return [];
    }
  };
  const keys = (from: Table, to: Table, isOwnKey: boolean): TableRelation[] =>
    foreignKeysOf(from, to).map(({ columns, foreignColumns }) =>
      link(undefined, isOwnKey, columns, foreignColumns),
    );
  return [
    ...Object.entries(relations).flatMap(([name, relation]) =>
      relation.referencedTable === target ? named(name, relation) : [],
    ),
    ...keys(table, target, true),
    ...keys(target, table, false),
  ];
}

/** Either side of a one-to-one relation may list the fields. Only a foreign key says which of them holds it. */
function pointsAt(from: Table, to: Table, columns: readonly Column[]): boolean {
  const names = (some: readonly Column[]): string => some.map(({ name }) => name).join();
  return foreignKeysOf(from, to).some((key) => names(key.columns) === names(columns));
}

function foreignKeysOf(table: Table, target: Table): ReturnType<ForeignKey["reference"]>[] {
  const inline = ["Pg", "MySql", "SQLite"].flatMap(
    (core) => partOf<ForeignKey[]>(table, `${core}InlineForeignKeys`) ?? [],
  );
  return [...inline, ...constraintsOf<ForeignKey>(table, "ForeignKey")]
    .map((key) => key.reference())
    .filter(({ foreignTable }) => foreignTable === target);
}
