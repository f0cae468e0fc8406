import type { ApiContext } from "./api-context.js";
import type { Endpoint } from "./objects.js";
import { errorResponses } from "./responses.js";

/** Adds the `Idempotency-Key` header to a write, with what it may cause in the response. */
export function withIdempotencyKey(api: ApiContext, endpoint: Endpoint): Endpoint {
  const { components } = api;
  const { operation } = endpoint;
  const key = components.ref("parameters", { name: "IdempotencyKey" }, () => ({
    name: "Idempotency-Key",
    in: "header",
    description:
      "A unique text of up to 255 characters. A retry with the same key gets the first response, and writes nothing. Another request with that key is refused.",
    schema: { type: "string" },
  }));
  const replayed = components.ref("headers", { name: "IdempotentReplayed" }, () => ({
    description:
      "Present if this is the stored response to an earlier request with the same `Idempotency-Key`.",
    schema: { type: "string", const: "true" },
  }));
  const responses = Object.entries({ ...operation.responses, ...errorResponses(api, [400, 422]) }).map(
    ([status, response]) =>
      [
        status,
        status.startsWith("2") && !("$ref" in response)
          ? { ...response, headers: { ...response.headers, "Idempotent-Replayed": replayed } }
          : response,
      ] as const,
  );
  return {
    ...endpoint,
    operation: {
      ...operation,
      parameters: [...operation.parameters, key],
      responses: Object.fromEntries(responses),
    },
  };
}
