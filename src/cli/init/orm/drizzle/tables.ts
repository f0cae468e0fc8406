import type * as Drizzle from "drizzle-orm";
import { NameAllocator } from "../../../project/words.js";
import { CommandError } from "../../../terminal.js";
import { inputOf, type Table } from "../../schema.js";
import { type ColumnTraits, ormColumn } from "../column.js";
import type { ModuleLoader } from "../load-module.js";
import type { OrmSchema } from "../orm.js";
import { withStoredSecrets } from "../stored-secrets.js";
import { drizzleType } from "./column-types.js";
import { type Declared, describe } from "./declared.js";
import { foreignKeysOf } from "./foreign-keys.js";
import type { SchemaExport } from "./load-schema.js";

/** The tables and views among a schema's exports. */
export async function readTables(
  exports: readonly SchemaExport[],
  load: ModuleLoader,
): Promise<Pick<OrmSchema, "schema" | "handles">> {
  const orm = await load.package<typeof Drizzle>("drizzle-orm");
  if (!("Relations" in orm))
    throw new CommandError(
      "Serigraph cannot read the schemas of this version of drizzle-orm. It supports 0.45.",
    );
  const references = new NameAllocator([]);
  const declared: Declared[] = [];
  for (const { value, ...exported } of exports) {
    const isTable = orm.is(value, orm.Table) || orm.is(value, orm.View);
    // An index module exports the same tables again.
    if (!isTable || declared.some(({ object }) => object === value)) continue;
    const described = await describe(value, orm, load);
    const reference = references.allocate([
      exported.name === "default" ? described.storedName : exported.name,
    ]);
    declared.push({ ...described, exported, reference });
  }
  const relations = [...new Set(exports.map(({ value }) => value))].filter((value) =>
    orm.is(value, orm.Relations),
  );
  const { foreignKeys, notes } = foreignKeysOf(declared, relations, orm);
  const tables = declared.map((each) => tableOf(each, foreignKeys.get(each) ?? []));
  return {
    schema: { tables, notes },
    handles: new Map(declared.map(({ reference, exported }) => [reference, exported])),
  };
}

function tableOf(declared: Declared, foreignKeys: Table["foreignKeys"]): Table {
  const { reference, storedName, isView, primaryKey, uniqueKeys } = declared;
  const keys = [...primaryKey, ...foreignKeys.flatMap(({ columns }) => columns)];
  const fields = Array.from(declared.columns, ([name, column]) => {
    const traits = traitsOf(name, column, primaryKey.includes(name));
    // A key of a custom type is taken for an id, since without it there would be no lookups or associations.
    const type =
      column && (drizzleType(column) ?? (keys.includes(name) ? ({ kind: "string" } as const) : undefined));
    return { type, traits };
  });
  const table: Table = {
    name: reference.replace(/(?<=[^_])(Table|View|_table|_view)$/, ""),
    reference,
    isView,
    columns: fields.flatMap(({ type, traits }) => (type ? ormColumn(type, traits) : [])),
    uniqueKeys: primaryKey.length > 0 ? [primaryKey, ...uniqueKeys] : uniqueKeys,
    foreignKeys,
    orm: {
      storedName,
      primaryKey,
      implicitRelations: [],
      untypedColumns: fields.flatMap(({ type, traits }) => (type ? [] : traits)),
    },
  };
  return withStoredSecrets(table, (name) => declared.columns.get(name)?.name ?? name);
}

function traitsOf(
  name: string,
  column: (Drizzle.Column & { autoIncrement?: boolean }) | undefined,
  isInPrimaryKey: boolean,
): ColumnTraits {
  if (!column) return { name, isNullable: true, hasDefault: false, input: "generated" };
  const { hasDefault, notNull, columnType } = column;
  const isSetByOrm = column.onUpdateFn !== undefined;
  const isGenerated =
    isSetByOrm ||
    columnType.includes("Serial") ||
    Boolean(column.generated ?? column.generatedIdentity ?? column.autoIncrement);
  const isNullable = !notNull && !isInPrimaryKey;
  return { name, isNullable, hasDefault, isSetByOrm, input: inputOf(isGenerated, hasDefault || isNullable) };
}
