import type { ApiContext } from "./api-context.js";
import { withSuccessHeaders } from "./headers.js";
import type { Endpoint } from "./objects.js";
import { errorResponses } from "./responses.js";

/** Adds the `Idempotency-Key` header to a write, with what it may cause in the response. */
export function withIdempotencyKey(api: ApiContext, endpoint: Endpoint): Endpoint {
  const { components } = api;
  const { entry, operation } = endpoint;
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
  const errors = errorResponses(api, (entry ?? api.catalog).rest, [400, 422]);
  const responses = withSuccessHeaders(
    { ...operation.responses, ...errors },
    { "Idempotent-Replayed": replayed },
  );
  return {
    ...endpoint,
    operation: {
      ...operation,
      parameters: [...operation.parameters, key],
      responses,
    },
  };
}
