import type { JsonValue } from "../../json/json-value.js";

/** The keywords of JSON Schema that are written here. A `t.custom` may bring any others. */
export interface Schema {
  readonly $ref?: string;
  readonly type?: string | readonly string[];
  readonly const?: JsonValue;
  readonly enum?: readonly JsonValue[];
  readonly format?: string;
  readonly pattern?: string;
  readonly contentEncoding?: string;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly default?: JsonValue | undefined;
  readonly items?: Schema;
  readonly properties?: Readonly<Record<string, Schema>> | undefined;
  readonly required?: readonly string[] | undefined;
  readonly additionalProperties?: Schema | boolean | undefined;
  readonly unevaluatedProperties?: boolean;
  readonly anyOf?: readonly Schema[];
  readonly oneOf?: readonly Schema[];
  readonly allOf?: readonly Schema[];
  readonly description?: string | undefined;
  readonly deprecated?: boolean | undefined;
  /** The members that only a sparse fieldset leaves out, which is enough to keep them from being `required`. */
  readonly "x-required-unless-sparse"?: readonly string[] | undefined;
  /** The adapter that returns this alternative of a response. */
  readonly "x-adapter"?: string;
  /** On a route that takes one record or a list, this alternative is for the list. */
  readonly "x-list"?: boolean;
  /** The associations of the primary records that it includes for a request without `include`. */
  readonly "x-default-include"?: readonly string[];
}

export interface Member {
  readonly key: string;
  readonly schema: Schema;
  readonly presence?: "always" | "unless sparse" | undefined;
}

export const STRING: Schema = { type: "string" };
export const ID: Schema = { type: ["string", "integer"] };
export const ANY_OBJECT: Schema = { type: "object", additionalProperties: true };

export function objectOf(members: readonly Member[], isOpen = false): Schema {
  const keys = (wanted: Member["presence"]): string[] | undefined => {
    const found = new Set(members.filter(({ presence }) => presence === wanted).map(({ key }) => key));
    return found.size > 0 ? [...found] : undefined;
  };
  const schemas = new Map<string, Schema[]>();
  for (const { key, schema } of members) schemas.set(key, [...(schemas.get(key) ?? []), schema]);
  return {
    type: "object",
    properties: Object.fromEntries([...schemas].map(([key, each]) => [key, anyOf(each)])),
    required: keys("always"),
    "x-required-unless-sparse": keys("unless sparse"),
    additionalProperties: isOpen,
  };
}

export function requiredMember(key: string, schema: Schema): Member {
  return { key, schema, presence: "always" };
}

export function arrayOf(items: Schema): Schema {
  return { type: "array", items };
}

export function anyOf(schemas: readonly Schema[]): Schema {
  const flat = schemas.flatMap((schema) => (Object.keys(schema).length === 1 && schema.anyOf) || schema);
  const distinct = [...new Map(flat.map((schema) => [JSON.stringify(schema), schema])).values()];
  return distinct.length === 1 ? distinct[0]! : { anyOf: distinct };
}

/** The schema of each adapter, out of that of their media type. */
export function adapterSchemas(whole: Schema): readonly Schema[] {
  return whole.anyOf?.[0]?.["x-adapter"] === undefined ? [whole] : whole.anyOf;
}

export function orNull(schema: Schema): Schema {
  if (Object.keys(schema).length === 0) return schema;
  const isTypeEnough =
    (schema.const ?? schema.enum ?? schema.anyOf ?? schema.oneOf ?? schema.allOf) === undefined;
  if (schema.type === undefined || !isTypeEnough) return anyOf([schema, { type: "null" }]);
  return { ...schema, type: [...new Set([schema.type, "null"].flat())] };
}

/** OpenAPI has no place for the reason of a deprecation but the description. */
export function annotations({
  description,
  deprecated,
}: {
  readonly description?: string | undefined;
  readonly deprecated?: string | undefined;
}): Pick<Schema, "description" | "deprecated"> {
  if (deprecated === undefined) return description === undefined ? {} : { description };
  return {
    description: [description ?? [], `Deprecated: ${deprecated}`].flat().join("\n\n"),
    deprecated: true,
  };
}
