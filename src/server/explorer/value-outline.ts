import type { MemberTypes } from "../../types/object.js";
import type { AnyType, ScalarKind } from "../../types/type.js";
import type { InputOutline, ValueOutline } from "./protocol.js";

const SCALARS: Readonly<Record<ScalarKind, readonly [ValueOutline["kind"], sample: unknown]>> = {
  id: ["id", "1"],
  uuid: ["text", "123e4567-e89b-42d3-a456-426614174000"],
  string: ["text", "Sample"],
  integer: ["number", 1],
  float: ["number", 1.5],
  number: ["number", 1.5],
  boolean: ["boolean", false],
  timestamp: ["text", "2024-03-10T09:00:00Z"],
  date: ["text", "2024-03-10"],
  decimal: ["text", "1.50"],
  bigint: ["text", "1"],
  bytes: ["text", "U2FtcGxl"],
  json: ["any", {}],
};

export function argumentOutlines(args: MemberTypes): InputOutline[] {
  return Object.entries(args).map(([name, type]) => ({
    name,
    type: valueOutline(type),
    isRequired: type.definition.nullable !== true,
  }));
}

/** Describes the type of an argument, an operand or a writable field. */
export function valueOutline(type: AnyType): ValueOutline {
  const { name, nullable = false, structure, schema } = type.definition;
  const value = sampleOf(type);
  const json = { name, isNullable: nullable, sample: JSON.stringify(value) };
  const text = { ...json, sample: typeof value === "string" ? value : json.sample };
  switch (structure.kind) {
    case "enum":
      return { ...text, kind: "enum", choices: structure.values };
    case "array":
      return { ...json, kind: "array", element: valueOutline(structure.element) };
    case "object": {
      const members = Object.entries(structure.members);
      return { ...json, kind: "object", members: members.map(([key, each]) => [key, valueOutline(each)]) };
    }
    case "custom":
      return schema?.type === "string" ? { ...text, kind: "text" } : { ...json, kind: "any" };
    case "any":
    case "nested":
      return { ...json, kind: "any" };
    default:
      return { ...text, kind: SCALARS[structure.kind][0] };
  }
}

/** Samples come from the type alone, so that they show nothing of stored records or of `default`. */
export function sampleOf({ definition: { structure, schema = {} } }: AnyType): unknown {
  switch (structure.kind) {
    case "enum":
      return structure.values[0]?.[1] ?? null;
    case "array":
      return [sampleOf(structure.element)];
    case "object":
      return Object.fromEntries(
        Object.entries(structure.members).map(([key, each]) => [key, sampleOf(each)]),
      );
    case "any":
      return sampleOf(structure.members[0]!);
    case "nested":
      return null;
    case "custom": {
      const examples = schema.examples ?? schema.enum;
      if (Array.isArray(examples) && examples.length > 0) return examples[0];
      return Object.entries(SCALARS).find(([kind]) => kind === schema.type)?.[1][1] ?? "";
    }
    default:
      return SCALARS[structure.kind][1];
  }
}
