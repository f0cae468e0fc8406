import type {
  Content,
  OpenApiDocument,
  OperationObject,
  Reference,
  Sections,
} from "../../rest/openapi/objects.js";
import type { Schema } from "../../rest/openapi/schema.js";

/** The component that a reference names, if it points into that section. */
export function nameIn(reference: string, section: keyof Sections): string | undefined {
  const prefix = `#/components/${section}/`;
  return reference.startsWith(prefix) ? reference.slice(prefix.length) : undefined;
}

export function resolve<Section extends "parameters" | "responses">(
  { components }: OpenApiDocument,
  section: Section,
  part: Sections[Section] | Reference,
): Sections[Section] {
  return "$ref" in part ? components[section][nameIn(part.$ref, section)!]! : part;
}

/** The members that are always present, as long as the client sends no `fields`. */
export function presentKeys(schema: Schema): readonly string[] {
  return [...(schema.required ?? []), ...(schema["x-required-unless-sparse"] ?? [])];
}

/** Keyed by adapter, or by media type for a body that no adapter formats. */
export type Bodies = Map<string, { readonly mediaType: string; readonly schema: Schema }>;

export function requestBodies({ requestBody }: OperationObject): Bodies {
  return bodiesIn([requestBody?.content]);
}

/** The bodies of the operation's 2xx responses. */
export function responseBodies({ responses }: OperationObject): Bodies {
  return bodiesIn(
    Object.entries(responses).map(([status, response]) =>
      status.startsWith("2") && "content" in response ? response.content : undefined,
    ),
  );
}

function bodiesIn(contents: readonly (Content | undefined)[]): Bodies {
  return new Map(
    contents
      .flatMap((content) => Object.entries(content ?? {}))
      .flatMap(([mediaType, { schema: whole }]) =>
        ((whole["x-adapter"] === undefined && whole.anyOf) || [whole]).map(
          (schema) => [schema["x-adapter"] ?? mediaType, { mediaType, schema }] as const,
        ),
      ),
  );
}
