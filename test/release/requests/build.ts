import type { Sent } from "../exchange.js";

/** What the recorder asks of one program. */
export interface Requests {
  /** Sent in order. */
  readonly responses: readonly Sent[];
  /** The first page of each list whose cursors are followed. */
  readonly walks: Readonly<Record<string, Sent>>;
  /** Reads that the cache answers whole. */
  readonly cached?: readonly Sent[];
}

export const JSON_API = "application/vnd.api+json";

export const get = (path: string, more?: Partial<Sent>): Sent => ({ route: `GET ${path}`, ...more });

export const graphql = (query: string, variables?: object): Sent => ({
  route: "POST /graphql",
  body: { query, variables },
});

export const as = (token: string, request: Sent): Sent => ({
  ...request,
  headers: { ...request.headers, authorization: `Bearer ${token}` },
});

/** The first page of a connection, which is at the root unless it has a `parent`. */
export function connection(field: string, { first = 2, args = "", node = "id", parent = "" } = {}): Sent {
  const page = `${field}(first: $first, after: $after, last: $last, before: $before${args && `, ${args}`})`;
  const selection = `${page} { edges { cursor node { ${node} } } pageInfo { hasNextPage hasPreviousPage endCursor } }`;
  const variables = "$first: Int, $after: String, $last: Int, $before: String";
  return graphql(`query (${variables}) { ${parent ? `${parent} { ${selection} }` : selection} }`, { first });
}
