import { bracket } from "../../project/code.js";
import { type Association, type Attribute, isPlainId, type PlannedSerializer } from "../plan/plan.js";
import { columnNamed } from "../schema.js";

// Emits the lines and options that `--writable` adds to a serializer. Without the flag, these functions emit
// nothing.

type Field = Attribute | Association;

const VALIDATORS = {
  notNumeric: [
    "// Unless a column is declared as text, SQLite stores text that looks like a number as that number.",
    "const notNumeric = (text: string) =>",
    String.raw`  /^\s*[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?\s*$/i.test(text) ? "It cannot be a number." : undefined;`,
  ],
  wholeNumber: [
    "// An id may be text, and SQLite would store text in a column of integers.",
    "const wholeNumber = (id: unknown) =>",
    String.raw`  /^-?\d{1,19}$/.test(String(id)) ? undefined : "It must be a whole number.";`,
  ],
} as const;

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
  const validator = validatorOf(field);
  const options = [
    ...(write.isCreateOnly ? ['on: ["create"]'] : []),
    ...(write.isAutoTimestamp ? ["set: () => new Date()"] : []),
    ...(write.isAutoTimestamp || write.isRequired === isRequiredByDefault(field)
      ? []
      : [`required: ${write.isRequired}`]),
    ...(validator ? [`validate: ${validator}`] : []),
  ];
  return [options.length === 0 ? "write: true" : bracket("write: {", options, "}", 3)];
}

/** Without these, a client could store a value of another type than its column's. */
export function validatorLines(planned: PlannedSerializer): string[] {
  const used = planned.attributes.flatMap(
    (each) => (writeOption(each, planned).length > 0 && validatorOf(each)) || [],
  );
  return [...new Set(used)].flatMap((name) => VALIDATORS[name]);
}

function validatorOf(field: Field): keyof typeof VALIDATORS | undefined {
  if (!("column" in field)) return undefined;
  if (field.isReference && field.column.acceptsText) return "wholeNumber";
  return field.column.coercesText && !isPlainId(field) ? "notNumeric" : undefined;
}

/** What the gateway assumes: that an attribute other than `id` is required, unless its type has null. */
function isRequiredByDefault(field: Field): boolean {
  if (!("column" in field) || field.name === "id") return false;
  const { isNullable, invalidValues, type } = field.column;
  if (field.isReference) return !isNullable;
  return !isNullable && invalidValues === undefined && type.kind !== "json";
}
