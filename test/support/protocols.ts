import { graphql } from "graphql";
import { type BatchEvent, createGateway, type GatewayOptions } from "serigraph";
import { expect } from "vitest";

export interface Answer {
  readonly status: number;
  readonly headers: Headers;
  readonly body: any;
}

export interface Result {
  readonly data?: any;
  readonly errors?: { message: string; path?: unknown[]; extensions: Record<string, unknown> }[];
}

export type Protocols = ReturnType<typeof openProtocols>;

/** A gateway and a client for each way in. `as` gives the same clients for another scope. */
export function openProtocols(options: GatewayOptions) {
  /** The source calls and the server's faults of the latest request. */
  const calls: BatchEvent[] = [];
  const faults: unknown[] = [];
  const gateway = createGateway({
    scope: (request) => JSON.parse(request.headers.get("x-scope")!),
    onBatch: (event) => calls.push(event),
    onError: ({ error }) => faults.push(error),
    ...options,
  });
  const begin = () => [calls, faults].forEach((log) => log.splice(0));

  function as(scope: any) {
    async function request(path: string): Promise<Answer> {
      begin();
      const headers = { "x-scope": JSON.stringify(scope) };
      const response = await gateway.fetch(new Request(new URL(path, "http://localhost"), { headers }));
      return { status: response.status, headers: response.headers, body: await response.json() };
    }

    async function planned(query: string, variables?: Record<string, unknown>): Promise<Result> {
      begin();
      return JSON.parse(new TextDecoder().decode(await gateway.graphql({ query, variables, scope })));
    }

    async function reference(source: string, variableValues?: Record<string, unknown>): Promise<Result> {
      begin();
      const result = await graphql({
        schema: gateway.schema,
        source,
        variableValues,
        contextValue: { scope },
      });
      return JSON.parse(JSON.stringify(result));
    }

    /** The body of a REST request that must succeed. */
    async function get(path: string): Promise<any> {
      const { status, body } = await request(path);
      if (status !== 200) throw new Error(`${path} gave ${JSON.stringify(body)}`, { cause: faults[0] });
      return body;
    }

    function dataOf({ data, errors }: Result): any {
      if (errors) throw new Error(JSON.stringify(errors), { cause: faults[0] });
      return data;
    }

    /** The data of an operation that must succeed, and be the same under graphql-js. */
    async function data(query: string, variables?: Record<string, unknown>): Promise<any> {
      const expected = dataOf(await reference(query, variables));
      const actual = dataOf(await planned(query, variables));
      expect(actual).toEqual(expected);
      return actual;
    }

    /** The code of the first error of an operation that must fail, under graphql-js too. */
    async function refusal(query: string, variables?: Record<string, unknown>): Promise<unknown> {
      const expected = (await reference(query, variables)).errors?.[0]?.extensions?.code;
      const actual = (await planned(query, variables)).errors?.[0]?.extensions.code;
      expect(actual).toBe(expected);
      return actual;
    }

    /** The bodies of a REST list's pages, found by following its links. */
    async function follow(path: string, relation: "next" | "prev"): Promise<any[]> {
      const pages = [];
      const seen = new Set<string>();
      for (let url: string | undefined = path; url !== undefined;) {
        if (seen.size === seen.add(url).size) throw new Error(`The links lead back to ${url}.`);
        const { status, headers, body }: Answer = await request(url);
        if (status !== 200) throw new Error(`${url} gave ${JSON.stringify(body)}`, { cause: faults[0] });
        pages.push(body);
        url = new RegExp(`<([^>]*)>; rel="${relation}"`).exec(headers.get("link") ?? "")?.[1];
      }
      return pages;
    }

    /** Every record of a REST list in order, walked from its first page or from its last. */
    async function walkRest(path: string, direction: "forward" | "backward"): Promise<any[]> {
      if (direction === "forward") return (await follow(path, "next")).flat();
      return (await follow(`${path}&page[before]=`, "prev")).reverse().flat();
    }

    /** The ids in a root connection, in order. `args` is GraphQL text. */
    async function walkGraphQL(field: string, args: string, size: number, direction: "forward" | "backward") {
      const isForward = direction === "forward";
      const window = isForward ? `first: ${size}, after: $cursor` : `last: ${size}, before: $cursor`;
      const info = isForward
        ? "more: hasNextPage cursor: endCursor"
        : "more: hasPreviousPage cursor: startCursor";
      const query = `query ($cursor: String) { page: ${field}(${window}, ${args}) { nodes { id } pageInfo { ${info} } } }`;
      const pages: string[][] = [];
      const seen = new Set<unknown>();
      for (let at = { more: true, cursor: null }; at.more;) {
        if (seen.size === seen.add(at.cursor).size) throw new Error("The cursors lead in a circle.");
        const { page } = dataOf(await planned(query, { cursor: at.cursor }));
        pages.push(ids(page.nodes));
        at = page.pageInfo;
      }
      return (isForward ? pages : pages.reverse()).flat();
    }

    return { request, get, planned, reference, data, refusal, follow, walkRest, walkGraphQL };
  }

  return { gateway, calls, faults, as, ...as({}) };
}

/** As text, which is how GraphQL and JSON:API give them. */
export function ids(records: readonly { id: unknown }[]): string[] {
  return records.map(({ id }) => String(id));
}

export const texts = (...values: unknown[]): string[] => values.map(String);

export const range = (count: number): number[] => Array.from({ length: count }, (_, index) => index + 1);

export const DIRECTIONS = ["forward", "backward"] as const;
