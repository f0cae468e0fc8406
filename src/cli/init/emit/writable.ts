import { bracket } from "../../project/code.js";
import { type Association, type Attribute, isPlainId, type PlannedSerializer } from "../plan/plan.js";
import { columnNamed } from "../schema.js";

// Emits the lines and options that `--writable` adds to a serializer. Without the flag, these functions emit
// nothing.

type Field = Attribute | Association;

export function writesLines({ writes }: PlannedSerializer): string[] {
  if (!writes) return [];
  const note = writes.note === undefined ? [] : [`// ${writes.note}`];
  if (writes.actions.length === 0) return note;
  return [
    "// Open to every caller. Replace each `true` with a rule before you expose this API.",
    ...note,
    `writes: { ${writes.actions.map((action) => `${action}: true`).join(", ")} },`,
  ];
}

export function writeComment({ name }: Field, { writes }: PlannedSerializer): string[] {
  const write = writes?.fields.get(name);
  return typeof write === "string" ? [`// ${write}`] : [];
}

export function secretComment(secret: string, { table, writes }: PlannedSerializer): string[] {
  const { input, isNullable } = columnNamed(table, secret)!;
  if (!writes?.actions.length || input === "generated") return [];
  if (input === "optional")
    return isNullable ? [] : ["// It is NOT NULL, and a new record gets its default."];
  // An association may give it its value.
  if (writes.actions.includes("create")) return [];
  return ["// It is NOT NULL and has no default, so create records in a `mutation` that gives it a value."];
}

export function writeOption(field: Field, { writes }: PlannedSerializer): string[] {
  const write = writes?.fields.get(field.name);
  if (write === undefined || typeof write === "string") return [];
  const creates = writes!.actions.includes("create");
  if (write.isCreateOnly && !creates) return [];
  const options = [
    ...(write.isCreateOnly ? ['on: ["create"]'] : []),
    ...(write.isAutoTimestamp ? ["set: () => new Date()"] : []),
    ...(write.isAutoTimestamp || write.isRequired === isRequiredByDefault(field)
      ? []
      : [`required: ${write.isRequired}`]),
    ...(needsValidator(field) ? ["validate: notNumeric"] : []),
  ];
  return [options.length === 0 ? "write: true" : bracket("write: {", options, "}", 3)];
}

/** Without it, a client could store a value that then fails every read of its record. */
export function validatorLines(planned: PlannedSerializer): string[] {
  const isUsed = planned.attributes.some(
    (each) => needsValidator(each) && writeOption(each, planned).length > 0,
  );
  if (!isUsed) return [];
  return [
    "// Unless a column is declared as text, SQLite stores text that looks like a number as that number.",
    "const notNumeric = (text: string) =>",
    String.raw`  /^\s*[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?\s*$/i.test(text) ? "It cannot be a number." : undefined;`,
  ];
}

function needsValidator(field: Field): boolean {
  return "column" in field && field.column.coercesText === true && !isPlainId(field);
}

/** What the gateway assumes: that an attribute other than `id` is required, unless its type has null. */
function isRequiredByDefault(field: Field): boolean {
  if (!("column" in field) || field.name === "id") return false;
  const { isNullable, invalidValues, type } = field.column;
  return !isNullable && invalidValues === undefined && type.kind !== "json";
}
