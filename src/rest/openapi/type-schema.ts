import type { AnyType, Encoding } from "../../types/type.js";
import { anyOf, arrayOf, objectOf, orNull, type Schema } from "./schema.js";

export interface TypeSchemaOptions extends Pick<Encoding, "renameKey"> {
  /** A client sends the value, and may leave out the optional members of an object. */
  readonly isInput?: boolean;
  /** The server ignores the members that an object does not declare. */
  readonly isLenient?: boolean | undefined;
}

/** The schema of a type that holds no `t.nested`. */
export function typeSchema(type: AnyType, options: TypeSchemaOptions = {}): Schema {
  const schema = nonNullSchema(type, options);
  return type.definition.nullable ? orNull(schema) : schema;
}

/** Like `typeSchema`, but without the null of an optional type, which a URL cannot express. */
export function nonNullSchema({ definition }: AnyType, options: TypeSchemaOptions = {}): Schema {
  const { structure } = definition;
  switch (structure.kind) {
    case "array":
      return arrayOf(typeSchema(structure.element, options));
    case "any":
      return anyOf(structure.members.map((member) => typeSchema(member, options)));
    case "object":
      return objectOf(
        Object.entries(structure.members).map(([name, member]) => ({
          key: options.renameKey?.(name) ?? name,
          schema: typeSchema(member, options),
          presence:
            structure.omissible?.includes(name) || (options.isInput && member.definition.nullable)
              ? undefined
              : "always",
        })),
        structure.open || options.isLenient,
      );
    case "enum":
      return enumOf(structure.values.map(([, value]) => value));
    default:
      return definition.schema ?? {};
  }
}

/** Many client generators want a `type` beside the values. */
export function enumOf(values: readonly (string | number)[]): Schema {
  const kinds = new Set(values.map((value) => (Number.isInteger(value) ? "integer" : typeof value)));
  return { ...(kinds.size === 1 && { type: [...kinds][0] }), enum: [...new Set(values)] };
}
