import { createGateway, type GatewayOptions } from "serigraph";
import { rails } from "serigraph/rails";
import { expect } from "vitest";

/** A gateway with `rails()`, as a function that sends it a request. */
export function open(options: GatewayOptions) {
  const gateway = createGateway({ ...rails(), scope: () => ({}), onError() {}, ...options });
  return async (method: string, path: string, given?: unknown, more: Record<string, string> = {}) => {
    const headers = { "content-type": "application/json", ...more };
    const body = typeof given === "string" ? given : JSON.stringify(given);
    const request = new Request(`http://localhost${path}`, { method, headers, body });
    const response = await gateway.fetch(request);
    return { status: response.status, headers: response.headers, body: (await response.json()) as unknown };
  };
}

export const invalid = (errors: object) => ({ status: 422, headers: expect.anything(), body: { errors } });
export const failed = (status: number, error: string) => ({
  status,
  headers: expect.anything(),
  body: { status, error },
});
