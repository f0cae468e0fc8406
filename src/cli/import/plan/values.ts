import type { Column } from "../../init/schema.js";
import { Untranslatable } from "../mark.js";
import type { Model } from "../rails/models.js";
import type { App } from "../rails/read-app.js";
import type { Scalar } from "../ruby/syntax.js";
import { type Code, columnCode, constant, equals, interpolate, isPresent, not } from "./code.js";
import type { Link } from "./plan.js";

/** `path` has the to-one associations that lead there from the serialized record. */
interface Reached {
  readonly model: Model;
  readonly path: readonly Link[];
  /** A missing record on the path gives nil, where it would otherwise raise an error. */
  readonly isOptional?: boolean | undefined;
}

/** What a Ruby expression is known to give. */
export type Value =
  | ({ readonly kind: "record" } & Reached)
  | ({ readonly kind: "column"; readonly column: Column; readonly isText?: boolean } & Reached)
  /** A record of no known model, and one of its methods. */
  | { readonly kind: "object" }
  | { readonly kind: "property"; readonly property: string }
  /** Of a to-many or a polymorphic association. */
  | { readonly kind: "records"; readonly link: Link }
  | { readonly kind: "count" | "exists"; readonly link: Link }
  | { readonly kind: "code"; readonly code: Code }
  /** Only whether it is truthy is known. */
  | { readonly kind: "test"; readonly code: Code };

export type ValueOf<Kind> = Value & { readonly kind: Kind };

export const valueOf = (code: Code | undefined): Value | undefined => code && { kind: "code", code };

/** Rails reads a decimal without a scale as an integer. */
export function isInteger({ type, isIdCompatible }: Column): boolean {
  return ["integer", "bigint", "number"].includes(type.kind) || (type.kind === "decimal" && isIdCompatible);
}

/** Throws unless Serigraph writes the column as Rails does. */
export function checkShown({ column, model }: ValueOf<"column">): void {
  const { kind } = column.type.kind === "array" ? column.type.element : column.type;
  const isUnusual =
    ["opaque", "mixed", "bytes", "array"].includes(kind) || (kind === "json" && column.isConverted === true);
  if (isUnusual || column.invalidValues)
    throw new Untranslatable(
      `Rails has its own way to write ${column.invalidValues ?? "the type"} of ${model.table.name}.${column.name}.`,
    );
}

/** The operations on values that have an exact translation. Each returns undefined for any other value. */
export class Operations {
  constructor(private readonly app: App) {}

  /** A column of the record itself, whose stored value is what Rails reads. */
  #own(value: Value): (Code & { column: Column }) | undefined {
    if (value.kind !== "column" || value.path.length > 0 || value.column.invalidValues) return undefined;
    const { column } = value;
    // JSON may hold a null of its own.
    if (["json", "mixed"].includes(column.type.kind)) return undefined;
    return {
      text: columnCode(column.name),
      type: "json",
      isNullable: column.isNullable,
      needs: [column.name],
      column,
    };
  }

  #isEnum(value: Value): boolean {
    return value.kind === "column" && value.model.enums.has(value.column.name);
  }

  #isTrue(value: Value): Code | undefined {
    const own = this.#own(value);
    if (own?.column.type.kind !== "boolean" || own.column.isConverted || this.app.hasLetterBooleans)
      return undefined;
    if (own.column.tsType === "boolean")
      return own.isNullable ? equals(own, true) : { ...own, type: "boolean" };
    return own.column.tsType === "number"
      ? { text: `Boolean(${own.text})`, negated: `!${own.text}`, type: "boolean", needs: own.needs }
      : undefined;
  }

  code(value: Value): Code | undefined {
    if (value.kind === "code") return value.code;
    const own = this.#own(value);
    if (!own || this.#isEnum(value)) return undefined;
    if ((value as ValueOf<"column">).isText) return own.isNullable ? undefined : interpolate([own]);
    const { type, tsType } = own.column;
    if (type.kind === "string" && tsType === "string") return { ...own, type: "string" };
    if (type.kind === "integer" && tsType === "number") return { ...own, type: "integer" };
    if (type.kind === "boolean" && tsType === "boolean") return { ...own, type: "boolean" };
    return own.isNullable ? undefined : this.#isTrue(value);
  }

  /** As it stands in `"#{…}"`. */
  part(value: Value): Code | undefined {
    const own = this.#own(value);
    if (own && isInteger(own.column) && !this.#isEnum(value)) return own;
    const code = this.code(value);
    return code?.type === "json" && !code.constant ? undefined : code;
  }

  isNil(value: Value): Code | undefined {
    if (value.kind === "record" && value.path.length === 0) return constant(false);
    const code = value.kind === "code" ? value.code : this.#own(value);
    if (!code || code.constant) return code && constant(code.constant!.value === null);
    // Rails reads an unknown value of an enum as nil.
    if (this.#isEnum(value)) return undefined;
    return code.isNullable ? equals(code, null) : constant(false);
  }

  isTruthy(value: Value): Code | undefined {
    if (value.kind === "test") return value.code;
    if (value.kind === "column" && value.column.type.kind === "boolean") return this.#isTrue(value);
    if (value.kind === "code" && value.code.constant)
      return constant(![null, false].includes(value.code.constant.value as null));
    if (value.kind === "code" && value.code.type === "boolean")
      return value.code.isNullable ? equals(value.code, true) : value.code;
    const isNil = this.isNil(value);
    return isNil && not(isNil);
  }

  isPresent(value: Value): Code | undefined {
    const code = this.code(value);
    if (code?.type === "string") return isPresent(code);
    const kind = value.kind === "column" ? value.column.type.kind : code?.type;
    const canBeEmpty = ["string", "enum", "array", "json", "opaque", "bytes"].includes(kind ?? "");
    return canBeEmpty || value.kind === "test" ? undefined : this.isTruthy(value);
  }

  /** Active Record's `published?` of a column. */
  query(value: ValueOf<"column">): Code | undefined {
    const isNumber = isInteger(value.column) || ["float", "decimal"].includes(value.column.type.kind);
    return isNumber ? undefined : this.isPresent(value);
  }

  equals(value: Value, other: Scalar): Code | undefined {
    if (other === null) return this.isNil(value);
    const own = this.#own(value);
    if (own && value.kind === "column" && !value.isText) {
      const { type, tsType } = own.column;
      const stored = this.#isEnum(value)
        ? value.model.enums.get(own.column.name)!.values?.get(other as string)
        : other;
      if (typeof stored === "number" && isInteger(own.column))
        return equals(own, tsType === "number" ? stored : String(stored));
      const isText =
        type.kind === "string" || (type.kind === "enum" && type.values.includes(stored as string));
      if (typeof stored === "string" && isText) return equals(own, stored);
    }
    const code = this.code(value);
    return code && !code.constant && code.type === constant(other).type ? equals(code, other) : undefined;
  }

  toText(value: Value, isSafe: boolean): Value | undefined {
    if (value.kind === "column" && !this.#isEnum(value)) {
      const { column, isOptional, isText } = value;
      const isAlready = isText === true || ["string", "uuid"].includes(column.type.kind);
      // `nil.to_s` is an empty string.
      if ((isSafe || (!column.isNullable && !isOptional)) && (isAlready || isInteger(column)))
        return isAlready ? value : { ...value, isText: true };
    }
    if (value.kind === "column" && this.#isEnum(value) && isSafe) return value;
    const part = this.part(value);
    return part && !(isSafe && part.isNullable) ? valueOf(interpolate([part])) : undefined;
  }
}
