import type {
  Content,
  OpenApiDocument,
  OperationObject,
  Reference,
  Sections,
} from "../../rest/openapi/objects.js";
import { adapterSchemas, type Schema } from "../../rest/openapi/schema.js";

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

export interface Route {
  readonly operation: OperationObject;
  readonly requests: Bodies;
  /** The bodies of its 2xx responses. */
  readonly responses: Bodies;
}

/**
 * Keyed as in `POST /posts`. If that also takes a list, `POST /posts (list)` is a route of its own, because a
 * client that sends one record never gets a list back.
 */
export function routesOf({ paths }: OpenApiDocument): Map<string, Route> {
  const routes = new Map<string, Route>();
  for (const [path, methods] of Object.entries(paths)) {
    for (const [method, operation] of Object.entries(methods)) {
      const name = `${method.toUpperCase()} ${path}`;
      const list = routeOf(operation, true);
      routes.set(name, routeOf(operation, false));
      if (list.requests.size > 0) routes.set(`${name} (list)`, list);
    }
  }
  return routes;
}

function routeOf(operation: OperationObject, isList: boolean): Route {
  const successes = Object.entries(operation.responses).map(([status, response]) =>
    status.startsWith("2") && "content" in response ? response.content : undefined,
  );
  return {
    operation,
    requests: bodiesIn([operation.requestBody?.content], isList),
    responses: bodiesIn(successes, isList),
  };
}

function bodiesIn(contents: readonly (Content | undefined)[], isList: boolean): Bodies {
  return new Map(
    contents
      .flatMap((content) => Object.entries(content ?? {}))
      .flatMap(([mediaType, { schema: whole }]) =>
        adapterSchemas(whole)
          .filter((schema) => (schema["x-list"] ?? false) === isList)
          .map((schema) => [schema["x-adapter"] ?? mediaType, { mediaType, schema }] as const),
      ),
  );
}
