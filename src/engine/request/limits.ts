/** Each applies to GraphQL and REST. A request that crosses one is refused with the limit's name. */
export interface Limits {
  /** The size of a request body. */
  readonly bodyBytes: number;
  /** The tokens of a GraphQL document; also its fields once fragments are spread, the values of a filter, and the ids written to one association. */
  readonly tokens: number;
  /** How deep any request text, variable or filter nests. */
  readonly nesting: number;
  /** How many associations one path follows. */
  readonly depth: number;
  readonly defaultPageSize: number;
  readonly maxPageSize: number;
  readonly sourceCalls: number;
  /** The records in one response, repeats counted. */
  readonly records: number;
  readonly responseBytes: number;
  /** Roughly, the memory that all running requests and unsent responses may hold together. By default it follows the heap's size. */
  readonly memoryBytes?: number;
  /** The time for one request, in milliseconds. */
  readonly timeout: number;
  /** The entries in each cache of plans or parsed documents. */
  readonly cachedPlans: number;
  /** Roughly, the memory that each of those caches may take. */
  readonly cachedPlanBytes: number;
}

const MEBIBYTE = 1024 * 1024;

export const DEFAULT_LIMITS: Limits = Object.freeze({
  bodyBytes: MEBIBYTE,
  tokens: 15_000,
  nesting: 64,
  depth: 10,
  defaultPageSize: 100,
  maxPageSize: 1000,
  sourceCalls: 500,
  records: 250_000,
  responseBytes: 128 * MEBIBYTE,
  timeout: 30_000,
  cachedPlans: 1000,
  cachedPlanBytes: 32 * MEBIBYTE,
});
