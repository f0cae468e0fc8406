import type { TableName } from "../../query/sql-table.js";
import type { TableRelation } from "../../table/table-schema.js";
import {
  argumentOf,
  attributeOf,
  namesIn,
  type PrismaBlock,
  type PrismaField,
  type PrismaSchema,
} from "./schema.js";

// The keys and relations of a Prisma schema.

export function tableNameOf(model: PrismaBlock): TableName {
  return {
    schema: argumentOf(attributeOf(model, "schema"), "name") as string | undefined,
    name: model.dbName,
  };
}

/** The property of the client for a model. */
export function propertyOf({ name }: Pick<PrismaBlock, "name">): string {
  return name.charAt(0).toLowerCase() + name.slice(1);
}

export function isRelation({ models }: PrismaSchema, { type }: PrismaField): boolean {
  return models.some(({ name }) => name === type);
}

/** Its id, or else the first unique set of required fields, as Prisma takes it. */
export function keyOf(model: PrismaBlock): string[] {
  const setsOf = (attribute: string): string[][] => [
    ...model.fields.filter((field) => attributeOf(field, attribute)).map(({ name }) => [name]),
    ...model.attributes
      .filter(({ name }) => name === attribute)
      .map((each) => namesIn(argumentOf(each, "fields"))),
  ];
  const isRequired = (name: string): boolean =>
    model.fields.some((field) => field.name === name && !field.isOptional);
  return (
    [...setsOf("id"), ...setsOf("unique")].find((names) => names.every(isRequired)) ??
    (isRequired("id") ? ["id"] : [])
  );
}

export function relationsBetween(model: PrismaBlock, target: PrismaBlock): TableRelation[] {
  return model.fields
    .filter(({ type }) => type === target.name)
    .flatMap((field): TableRelation[] => {
      const opposite = target.fields.find(
        (other) =>
          other !== field && other.type === model.name && relationName(other) === relationName(field),
      );
      const holder = [field, opposite].find(
        (each) => each && attributeOf(each, "relation")?.args.has("fields"),
      );
      if (!holder)
        return field.isList && opposite?.isList ? [manyToMany(model, field, target, opposite)] : [];
      const { args } = attributeOf(holder, "relation")!;
      const [foreignKey, primaryKey] = [namesIn(args.get("fields")), namesIn(args.get("references"))];
      return [{ name: field.name, isOwnKey: holder === field, foreignKey, primaryKey }];
    });
}

function relationName(field: PrismaField): string | undefined {
  return argumentOf(attributeOf(field, "relation"), "name") as string | undefined;
}

/** Both sides of a relation must get the same table. */
const JOIN_TABLES = new WeakMap<PrismaField, PrismaBlock>();

/** The column `A` points at the model whose name sorts first. Within one model, the fields' names decide. */
function manyToMany(
  model: PrismaBlock,
  field: PrismaField,
  target: PrismaBlock,
  opposite: PrismaField,
): TableRelation {
  const isFirst = model === target ? field.name < opposite.name : model.name < target.name;
  const [first, second, firstField] = isFirst ? [model, target, field] : [target, model, opposite];
  const name = `_${relationName(field) ?? `${first.name}To${second.name}`}`;
  const column = (letter: string, { fields }: PrismaBlock): PrismaField => {
    const id = fields.find((each) => attributeOf(each, "id"))!;
    return { ...id, name: letter, dbName: letter, attributes: [] };
  };
  const key = {
    name: "id",
    args: new Map([[0, ["A", "B"].map((letter) => ({ name: letter, args: new Map() }))]]),
  };
  const attributes = [key, ...first.attributes.filter((each) => each.name === "schema")];
  if (!JOIN_TABLES.has(firstField))
    JOIN_TABLES.set(firstField, {
      ...first,
      name,
      dbName: name,
      attributes,
      fields: [column("A", first), column("B", second)],
    });
  return {
    name: field.name,
    isOwnKey: false,
    foreignKey: [isFirst ? "A" : "B"],
    otherKey: [isFirst ? "B" : "A"],
    primaryKey: keyOf(model),
    joinTable: JOIN_TABLES.get(firstField),
  };
}
