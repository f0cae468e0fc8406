import { literal } from "../../project/code.js";
import { snakeCase } from "../../project/words.js";
import { type Column, columnNamed, type Table } from "../schema.js";
import {
  type Association,
  type Attribute,
  type FieldWrite,
  isImplicit,
  isPlainId,
  type PlannedSerializer,
  type PlannedWrites,
} from "./plan.js";

const CREATED = /^(date_)?(created|inserted)(_at|_on)?$/;
const UPDATED = /^(date_|last_)?(updated|modified)(_at|_on)?$/;

/** Decides what can be written. No column gets two fields to write it, since a client could send both. */
export function planWrites(planned: PlannedSerializer): PlannedWrites {
  const { table, key, attributes, associations } = planned;
  const reason = readOnlyReason(planned);
  if (reason) return { actions: [], note: `It is read-only, because ${reason}.`, fields: new Map() };

  const fields = new Map<string, FieldWrite | string>();
  const writers = new Map<string, string>();
  // A polymorphic association cannot be written, so its two columns are.
  const links = associations.filter(({ kind, polymorphic }) => kind === "belongsTo" && !polymorphic);
  for (const link of links) {
    const write = link.foreignKey.some((name) => writers.has(name)) ? undefined : linkWrite(link, planned);
    if (!write) continue;
    fields.set(link.name, write);
    for (const name of link.foreignKey) writers.set(name, link.name);
  }
  for (const attribute of attributes) {
    const { name, column } = attribute;
    const write = writers.has(column.name)
      ? `It is written through \`${writers.get(column.name)}\`.`
      : attributeWrite(attribute, key);
    fields.set(name, write);
    if (typeof write !== "string") writers.set(column.name, name);
  }
  for (const { name, foreignKey } of links.filter((link) => !fields.has(link.name))) {
    const others = new Set(foreignKey.flatMap((column) => writers.get(column) ?? []));
    if (others.size > 0) fields.set(name, `It is written through \`${[...others].join("` and `")}\`.`);
  }
  for (const association of associations.filter(({ through }) => through))
    fields.set(association.name, joinWrite(association));
  for (const { name } of associations.filter(isImplicit))
    fields.set(name, { isCreateOnly: false, isRequired: false });

  const columns = [...table.columns, ...(table.orm?.untypedColumns ?? [])];
  const missing = columns.filter(({ name, input }) => input === "required" && !writers.has(name));
  const isUpdated = (write: FieldWrite | string): boolean =>
    typeof write !== "string" && !write.isCreateOnly && !write.isAutoTimestamp;
  const others = [...([...fields.values()].some(isUpdated) ? ["update" as const] : []), "delete" as const];
  if (missing.length === 0) return { actions: ["create", ...others], fields };
  const note = `It has no \`create\`, because no field gives ${listOf(missing)} a value.`;
  return { actions: others, note, fields };
}

function readOnlyReason({ table, key }: PlannedSerializer): string | undefined {
  if (table.isView) return "it is a view";
  if (key.length === 0) return "it has no key";
  if (table.isKeyInferred) return "no constraint keeps its ids unique";
  return table.writeError && `the database refuses writes to it: ${literal(table.writeError)}`;
}

function attributeWrite(attribute: Attribute, key: readonly string[]): FieldWrite | string {
  const { name, type, input, isConverted, isSetByOrm, invalidValues } = attribute.column;
  if (input === "generated") return isSetByOrm ? "It is set on every write." : "The database generates it.";
  if (isConverted && !isPlainId(attribute))
    return "It is read-only, because the column would not take it back as it is shown.";
  if (type.kind === "timestamp" && input === "required" && !key.includes(name)) {
    const words = snakeCase(name);
    if (CREATED.test(words) || UPDATED.test(words))
      return { isCreateOnly: CREATED.test(words), isRequired: false, isAutoTimestamp: true };
  }
  // Invalid values are served as null, so a client that saved the whole record back would overwrite them.
  return {
    isCreateOnly: key.includes(name) || invalidValues !== undefined,
    isRequired: input === "required",
  };
}

/**
 * A composite foreign key is written as a unit, so its columns must not be shared with another link and must
 * have the same input requirements.
 */
function linkWrite(
  link: Association,
  { table, key, associations }: PlannedSerializer,
): FieldWrite | undefined {
  const { target, foreignKey, primaryKey } = link;
  const columns = columnsOf(table, foreignKey);
  const isCopied = columnsOf(target.table, primaryKey ?? target.key).every(
    ({ isConverted, isIdCompatible }) => isIdCompatible || !isConverted,
  );
  if (target.key.length === 0 || !isCopied || columns.some(isGenerated)) return undefined;
  const isShared = associations.some(
    (other) =>
      other !== link &&
      other.kind === "belongsTo" &&
      other.foreignKey.some((name) => foreignKey.includes(name)),
  );
  const traits = new Set(columns.map(({ name, input }) => `${input} ${key.includes(name)}`));
  if (columns.length > 1 && (isShared || traits.size > 1)) return undefined;
  const isCreateOnly = key.includes(foreignKey[0]!);
  // SQLite would auto-assign an omitted key, which would then reference an arbitrary record.
  return { isCreateOnly, isRequired: isCreateOnly || columns[0]!.input === "required" };
}

function joinWrite({ foreignKey, through }: Association): FieldWrite | string {
  const { table, otherKey } = through!;
  const paired = [...foreignKey, ...otherKey];
  const missing = table.columns.filter(({ name, input }) => input === "required" && !paired.includes(name));
  if (missing.length > 0) return `It is read-only, because a link also needs ${listOf(missing)}.`;
  if (new Set(paired).size < paired.length) return "It is read-only, because its two keys share a column.";
  if (table.writeError !== undefined || columnsOf(table, paired).some(isGenerated))
    return "It is read-only, because the database refuses new links.";
  return { isCreateOnly: false, isRequired: false };
}

const isGenerated = ({ input }: Column): boolean => input === "generated";

function columnsOf(table: Table, names: readonly string[]): Column[] {
  return names.map((name) => columnNamed(table, name)!);
}

function listOf(columns: readonly Pick<Column, "name">[]): string {
  return columns.map(({ name }) => literal(name)).join(" and ");
}
