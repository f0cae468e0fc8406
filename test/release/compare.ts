import { buildSchema, findBreakingChanges, findDangerousChanges } from "graphql";
import { restChanges } from "../../src/cli/codegen/rest-changes.js";
import type { OpenApiDocument } from "../../src/rest/openapi/objects.js";
import type { Answer, Exchange } from "./exchange.js";

// Each function lists what would break a user of the recorded release. An addition is not listed.

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** An object may gain members. A list must keep its length and order. */
export function valueBreaks(recorded: unknown, current: unknown, path = "$"): string[] {
  if (isObject(recorded) && isObject(current))
    return Object.entries(recorded).flatMap(([key, each]) =>
      valueBreaks(each, current[key], `${path}.${key}`),
    );
  if (Array.isArray(recorded) && Array.isArray(current) && recorded.length === current.length)
    return recorded.flatMap((each, index) => valueBreaks(each, current[index], `${path}[${index}]`));
  if (recorded === current) return [];
  return [`${path} was ${JSON.stringify(recorded)}, and is ${JSON.stringify(current) ?? "missing"}`];
}

export function responseBreaks({ request, response }: Exchange, current: Answer): string[] {
  const text = JSON.stringify(current.body) ?? "";
  const leaked = request.withholds?.filter((each) => text.includes(each)) ?? [];
  // GraphQL reports a failure as one more member of a 200.
  const errors = response.body?.errors ? undefined : current.body?.errors;
  return [
    ...valueBreaks(response, current),
    ...leaked.map((each) => `$.body now shows ${each}`),
    ...(errors && current.status === 200 ? [`$.body now has the errors ${JSON.stringify(errors)}`] : []),
  ];
}

export function nameBreaks(recorded: readonly string[], current: readonly string[]): string[] {
  return recorded.filter((name) => !current.includes(name)).map((name) => `${name} is missing`);
}

export function sdlBreaks(recorded: string, current: string): string[] {
  const schemas = [buildSchema(recorded), buildSchema(current)] as const;
  const defaults = findDangerousChanges(...schemas).filter(({ type }) => type === "ARG_DEFAULT_VALUE_CHANGE");
  return [...findBreakingChanges(...schemas), ...defaults].map(({ description }) => description);
}

export function openApiBreaks(recorded: OpenApiDocument, current: OpenApiDocument): string[] {
  return [...restChanges(recorded, current).breaking, ...nameBreaks(namesIn(recorded), namesIn(current))];
}

/** `restChanges` goes by structure, but generated clients are written against these too. */
function namesIn({ paths, components }: OpenApiDocument): string[] {
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, { operationId, requestBody, responses }]) =>
      [
        `operationId ${operationId}`,
        ...Object.keys(requestBody?.content ?? {}).map((type) => `body ${type}`),
        ...Object.keys(responses).map((status) => `response ${status}`),
      ].map((part) => `The ${part} of ${method.toUpperCase()} ${path}`),
    ),
  );
  const named = Object.entries(components).flatMap(([section, parts]) =>
    Object.keys(parts).map((name) => `#/components/${section}/${name}`),
  );
  return [...operations, ...named];
}
