import { graphql } from "graphql";
import { createGateway, DeclarationError, type GatewayOptions, type Serializer } from "serigraph";
import { expect } from "vitest";

/** A gateway, with short ways through each of its protocols and a record of its source calls. */
export function open(options: GatewayOptions = {}) {
  /** The target of each source call of the latest request, in the order of the alphabet. */
  const calls: string[] = [];
  /** The server's faults, which clients are not told. */
  const faults: any[] = [];
  const gateway = createGateway({
    onBatch: ({ target }) => (calls.push(target), calls.sort()),
    onError: ({ error }) => faults.push(error),
    ...options,
  });
  type Call = Parameters<typeof gateway.render>[2];
  const parse = (bytes: Uint8Array): any => JSON.parse(new TextDecoder().decode(bytes));

  async function text(serializer: Serializer | Serializer[], data: any, call?: Call): Promise<string> {
    calls.length = 0;
    return new TextDecoder().decode(await gateway.render(serializer, data, call));
  }

  async function show(serializer: Serializer | Serializer[], data: any, call?: Call): Promise<any> {
    return JSON.parse(await text(serializer, data, call));
  }

  async function request(path: string, headers: Record<string, string> = {}) {
    calls.length = 0;
    const response = await gateway.fetch(new Request(`http://localhost${path}`, { headers }));
    return { status: response.status, headers: response.headers, body: (await response.json()) as any };
  }

  async function get(path: string, headers?: Record<string, string>): Promise<any> {
    const { status, body } = await request(path, headers);
    expect({ status, body, faults }).toMatchObject({ status: 200 });
    return body;
  }

  async function execute(query: string, scope?: unknown): Promise<any> {
    calls.length = 0;
    return parse(await gateway.graphql({ query, scope }));
  }

  /** The data of an operation, on which the gateway and graphql-js must agree, down to their source calls. */
  async function data(query: string, scope?: unknown): Promise<any> {
    calls.length = 0;
    const reference = await graphql({ schema: gateway.schema, source: query, contextValue: { scope } });
    const referenceCalls = [...calls];
    const result = await execute(query, scope);
    expect([result.errors, faults]).toEqual([undefined, []]);
    expect(result).toEqual(JSON.parse(JSON.stringify(reference)));
    expect(calls).toHaveLength(referenceCalls.length);
    return result.data;
  }

  return { gateway, calls, faults, text, show, request, get, execute, data };
}

/** The mistakes that a gateway refuses to start with, each as `Serializer.field: message fix`. */
export function mistakesOf(options: any): string[] {
  try {
    createGateway(options);
  } catch (error) {
    if (!(error instanceof DeclarationError)) throw error;
    return error.message
      .split("\n")
      .slice(1)
      .map((line) => line.slice(2));
  }
  return [];
}

/** `type:id` for each resource or identifier, in the order of the alphabet. */
export function identities(resources: { type: string; id: string }[]): string[] {
  return resources.map(({ type, id }) => `${type}:${id}`).sort();
}
