import type { ApiContext } from "./api-context.js";
import type { Endpoint, OperationObject, Reference } from "./objects.js";
import { STRING } from "./schema.js";

export type Headers = Readonly<Record<string, Reference>>;

/** Names are compared without regard to case, and the last one wins. */
export function mergeHeaders(...all: readonly (Headers | undefined)[]): Headers {
  const entries = all.flatMap((headers) => Object.entries(headers ?? {}));
  return Object.fromEntries(new Map(entries.map((entry) => [entry[0].toLowerCase(), entry])).values());
}

export function withSuccessHeaders(
  responses: OperationObject["responses"],
  headers: Headers,
): OperationObject["responses"] {
  return Object.fromEntries(
    Object.entries(responses).map(([status, response]) => [
      status,
      status.startsWith("2") && !("$ref" in response)
        ? { ...response, headers: mergeHeaders(response.headers, headers) }
        : response,
    ]),
  );
}

/** Adds the names of a route's `headers`. Their values may differ from one deployment to the next. */
export function withDeclaredHeaders({ catalog, components }: ApiContext, endpoint: Endpoint): Endpoint {
  const { entry, operation } = endpoint;
  const { rest } = entry ?? catalog;
  if (rest.headers.length === 0) return endpoint;
  const header = components.ref("headers", { name: "ApplicationHeader" }, () => ({
    description: "The application decides what this holds.",
    schema: STRING,
  }));
  const headers = Object.fromEntries(rest.headers.map(([name]) => [name, header]));
  const responses = withSuccessHeaders(operation.responses, headers);
  return { ...endpoint, operation: { ...operation, responses } };
}
