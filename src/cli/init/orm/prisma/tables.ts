import { isRelation, relationsBetween } from "../../../../sources/sql/drivers/prisma/models.js";
import {
  argumentOf,
  attributeOf,
  type Call,
  namesIn,
  type PrismaBlock,
  type PrismaField,
  type PrismaSchema,
} from "../../../../sources/sql/drivers/prisma/schema.js";
import { type ForeignKey, haveSameNames, type ImplicitRelation, inputOf, type Table } from "../../schema.js";
import { type ColumnTraits, ormColumn } from "../column.js";
import { withStoredSecrets } from "../stored-secrets.js";
import { prismaType } from "./column-types.js";

const isKept = (declared: PrismaBlock | PrismaField): boolean => !attributeOf(declared, "ignore");

/** The models and views that the client has. */
export function readTables(schema: PrismaSchema): Table[] {
  const models = schema.models
    .filter(isKept)
    .map((model) => ({ ...model, fields: model.fields.filter(isKept) }));
  return models.map((model) => tableOf(model, models, schema));
}

function tableOf(model: PrismaBlock, models: readonly PrismaBlock[], schema: PrismaSchema): Table {
  const fields = model.fields
    .filter((field) => !isRelation(schema, field))
    .map((field) => ({ type: prismaType(field, schema), traits: traitsOf(field) }));
  const ids = fieldSets(model, "id");
  const targets = models.filter(({ name }) => model.fields.some(({ type }) => type === name));
  const table: Table = {
    name: model.name,
    reference: model.name,
    isView: model.isView,
    columns: fields.flatMap(({ type, traits }) => (type ? ormColumn(type, traits) : [])),
    uniqueKeys: [...ids, ...fieldSets(model, "unique")],
    foreignKeys: targets.flatMap((target) => foreignKeysTo(target, model)),
    comment: model.documentation,
    orm: {
      storedName: model.dbName,
      primaryKey: ids[0] ?? [],
      implicitRelations: targets.flatMap((target) => implicitRelationsTo(target, model)),
      untypedColumns: fields.flatMap(({ type, traits }) => (type ? [] : traits)),
    },
  };
  return withStoredSecrets(
    table,
    (name) => model.fields.find((field) => field.name === name)?.dbName ?? name,
  );
}

function traitsOf(field: PrismaField): ColumnTraits {
  const fallback = argumentOf(attributeOf(field, "default"), "value") as Partial<Call> | undefined;
  const isSetByOrm = attributeOf(field, "updatedAt") !== undefined;
  const hasDefault = fallback !== undefined;
  return {
    name: field.name,
    isNullable: field.isOptional,
    hasDefault,
    input: inputOf(
      isSetByOrm || fallback?.name === "autoincrement",
      hasDefault || field.isOptional || field.isList,
    ),
    isSetByOrm,
    comment: field.documentation,
  };
}

/** The fields of each `@id` and `@@id`, or of each `@unique` and `@@unique`. A partial index is no key. */
function fieldSets({ fields, attributes }: PrismaBlock, kind: "id" | "unique"): string[][] {
  const isKey = ({ name, args }: Call): boolean => name === kind && !args.has("where");
  return [
    ...fields.filter((field) => field.attributes.some(isKey)).map(({ name }) => [name]),
    ...attributes.filter(isKey).map((each) => namesIn(argumentOf(each, "fields"))),
  ];
}

function foreignKeysTo(target: PrismaBlock, model: PrismaBlock): ForeignKey[] {
  const reverses = relationsBetween(target, model).filter(
    ({ isOwnKey, joinTable }) => !isOwnKey && !joinTable,
  );
  return relationsBetween(model, target)
    .filter(({ isOwnKey }) => isOwnKey)
    .map(({ name, foreignKey, primaryKey }) => {
      const reverse = reverses.find((each) => haveSameNames(each.foreignKey, foreignKey))?.name;
      const field = target.fields.find((each) => each.name === reverse);
      const relationNames = { own: name, reverse, isReverseOne: field && !field.isList };
      return { columns: foreignKey, target: target.name, targetColumns: primaryKey, relationNames };
    });
}

function implicitRelationsTo(target: PrismaBlock, model: PrismaBlock): ImplicitRelation[] {
  const relations = relationsBetween(model, target).filter(({ isOwnKey }) => !isOwnKey);
  return relations
    .filter(({ joinTable }) => joinTable)
    .map(({ name }) => ({ name: name!, target: target.name, isOnlyLink: relations.length === 1 }));
}
