import { graphql } from "graphql";
import { type BatchEvent, createGateway, type GatewayOptions } from "serigraph";

export const JSON_API = "application/vnd.api+json";
export const ATOMIC = `${JSON_API}; ext="https://jsonapi.org/ext/atomic"`;

export interface Answer {
  readonly status: number;
  readonly headers: Headers;
  readonly body: any;
  /** Each fault as `pointer CODE`, from either form of error document. */
  readonly faults: string[];
}

type Headings = Record<string, string>;

/** A gateway and a client for each way of writing. `as` gives the same clients for another scope. */
export function connect(options: GatewayOptions, usualScope: object = {}) {
  const calls: BatchEvent[] = [];
  const logged: unknown[] = [];
  const gateway = createGateway({
    scope: (request) => JSON.parse(request.headers.get("x-scope")!),
    onBatch: (event) => calls.push(event),
    onError: ({ error }) => logged.push(error),
    ...options,
  });

  function as(scope: any) {
    /** Text and bytes are sent as they are, and anything else as JSON. */
    async function send(method: string, path: string, given?: unknown, more: Headings = {}): Promise<Answer> {
      calls.length = 0;
      const isRaw = typeof given === "string" || given instanceof Uint8Array;
      const response = await gateway.fetch(
        new Request(`http://localhost${path}`, {
          method,
          headers: { "x-scope": JSON.stringify(scope), "content-type": "application/json", ...more },
          body: isRaw ? (given as string) : JSON.stringify(given),
        }),
      );
      const text = await response.text();
      const body = text === "" ? undefined : JSON.parse(text);
      const faults = (body?.errors ?? []).map((error: any) =>
        `${error.pointer ?? error.source?.pointer ?? ""} ${error.code}`.trim(),
      );
      return { status: response.status, headers: response.headers, body, faults };
    }

    return {
      send,
      get: async (path: string) => (await send("GET", path)).body,
      post: (path: string, body: unknown) => send("POST", path, body),
      patch: (path: string, body: unknown, headers?: Headings) => send("PATCH", path, body, headers),
      jsonApi: (method: string, path: string, data: unknown) =>
        send(method, path, { data }, { "content-type": JSON_API }),
      atomic: (...operations: unknown[]) =>
        send("POST", "/operations", { "atomic:operations": operations }, { "content-type": ATOMIC }),
      planned: async (query: string, variables?: object): Promise<any> =>
        (await send("POST", "/graphql", { query, variables })).body,
      async reference(source: string, variableValues?: any): Promise<any> {
        const contextValue = { scope };
        const result = await graphql({ schema: gateway.schema, source, variableValues, contextValue });
        return JSON.parse(JSON.stringify(result));
      },
    };
  }

  return { gateway, logged, targets: () => calls.map(({ target }) => target), as, ...as(usualScope) };
}

/** The gateway's own endpoint, and graphql-js running `gateway.schema`. */
export const EXECUTORS = ["planned", "reference"] as const;

/** The faults of an operation's first error, each as `path CODE`. */
export function graphqlFaults({ errors }: any): string[] {
  return errors[0].extensions.faults.map(({ path, code }: any) => `${path.join(".")} ${code}`.trim());
}

export const identifiers = (type: string, ...ids: unknown[]) => ids.map((id) => ({ type, id: String(id) }));
