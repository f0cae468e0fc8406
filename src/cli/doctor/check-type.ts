import type { ColumnFacts } from "../../sources/sql/query/table-facts.js";
import { isOrderedEnum } from "../../types/enum-storage.js";
import { type AnyType, expectation, kindOfType, Mismatch, tryEncode } from "../../types/type.js";
import { literal } from "../project/code.js";
import { enumCode, enumValuesOf, storedKind } from "./dialects/standard.js";
import type { Examined } from "./examined.js";
import { type ColumnUse, LONG_TEXT } from "./uses.js";

export interface TypeProblem {
  readonly message: string;
  /** The code of a type that the column has. */
  readonly declaration: string;
  /** The column can be given the declared type, with the values that were seen. */
  readonly converts: boolean;
  readonly statements?: readonly string[];
}

/** Compares an attribute's type with its column's, and where that leaves it open, with stored values. */
export async function checkType(
  examined: Examined,
  use: ColumnUse,
  type: AnyType,
  column: ColumnFacts,
): Promise<TypeProblem | undefined> {
  const { table, dialect, relation } = examined;
  // A `coerce` function gets what the driver gives, and may take anything.
  if (type.definition.coerced) return undefined;
  // A subtype may use only some of a column's labels.
  if (column.labels && kindOfType(type) === "enum" && !use.within) return checkLabels(examined, type, column);
  if (type === LONG_TEXT && dialect.altersLongText?.(column)) {
    return {
      message: `The column ${literal(column.name)} is ${column.type}, but must take text of any length.`,
      declaration: "t.string",
      converts: relation.isTable,
    };
  }
  const holds = dialect.holds(column, type);
  if (holds === "all" || (holds === "none" && (await isTimeGivenAsText(examined, type, column))))
    return undefined;

  const values = (await dialect.sample(table, use, relation)).filter(
    (value) => value !== null && value !== undefined && !(use.hasOnMismatch && isInvalid(value, type)),
  );
  const misfits = values.filter((value) => tryEncode(type, value) instanceof Mismatch);
  const isWrongColumn = holds === "none" || (holds === "unlikely" && values.length === misfits.length);
  if (!isWrongColumn && misfits.length === 0) return undefined;

  const name = literal(column.name);
  const [fault] = isWrongColumn ? [] : (tryEncode(type, misfits[0]) as Mismatch).faults;
  const isSameType = column.type.toLowerCase() === dialect.columnType(type);
  return {
    // Stored values stay out of the message, which may end up in a public log.
    message: fault
      ? `The column ${name} holds values of another type: expected ${expectation(fault)}, found ${fault.found}.`
      : `It is declared as ${type.definition.name}, but the column ${name} is ${column.type}.`,
    declaration: await dialect.declarationFor(table, column),
    converts:
      relation.isTable && !use.within && !isSameType && misfits.every((value) => converts(value, type)),
  };
}

async function checkLabels(
  { table, dialect, relation }: Examined,
  type: AnyType,
  column: ColumnFacts,
): Promise<TypeProblem | undefined> {
  const labels = column.labels!;
  const declared = enumValuesOf(type).map(String);
  const undeclared = labels.filter((label) => !declared.includes(label));
  const unknown = declared.filter((value) => !labels.includes(value));
  if (undeclared.length + unknown.length === 0) return undefined;
  const differences = [
    undeclared.length > 0 && `can also hold ${undeclared.map(literal).join(", ")}`,
    unknown.length > 0 && `cannot hold ${unknown.map(literal).join(", ")}`,
  ];
  const canAdd = relation.isTable && undeclared.length === 0;
  return {
    message: `The column ${literal(column.name)} ${differences.filter(Boolean).join(", and ")}.`,
    declaration: enumCode(labels) + (isOrderedEnum(type) ? ".ordered()" : ""),
    converts: false,
    statements: canAdd ? await dialect.addLabels!(table, column, unknown) : [],
  };
}

/** As it is with mysql2's `dateStrings`, or with a type parser of pg's. */
async function isTimeGivenAsText(
  { table }: Examined,
  type: AnyType,
  { kind }: ColumnFacts,
): Promise<boolean> {
  if (kindOfType(type) !== "string" || (kind !== "timestamp" && kind !== "date")) return false;
  const clocks = kind === "date" ? ["current_date"] : ["current_timestamp", "localtimestamp"];
  for (const clock of clocks) if (typeof (await table.values(`select ${clock}`))[0] === "string") return true;
  return false;
}

/** The values that `init` leaves to `onMismatch`, since they have no place in any type. */
function isInvalid(value: unknown, type: AnyType): boolean {
  if (typeof value === "number") return !Number.isFinite(value);
  if (value instanceof Date) return Number.isNaN(value.getTime());
  return typeof value === "string" && kindOfType(type) !== "string" && /^$|^0000-00-00/.test(value);
}

function converts(value: unknown, type: AnyType): boolean {
  if (kindOfType(type) === "string") return !(value instanceof Uint8Array);
  if (storedKind(type) === "json" || kindOfType(type) === "custom") return false;
  const isText = ["string", "number", "bigint"].includes(typeof value);
  return isText && !(type.definition.parse(String(value), { text: true }) instanceof Mismatch);
}
