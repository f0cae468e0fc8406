/**
 * Limits on the size, depth and time of a request, which you set in a gateway's `limits`. They apply to
 * GraphQL, REST and your own calls. A request that exceeds one fails with a `LimitError` that names it. Each
 * is a whole number above 0.
 *
 * @example
 * const limits: Partial<Limits> = { maxPageSize: 50, timeout: 5000 };
 * const strict = createGateway({ resources: [Post], limits });
 * console.log((await traceRequest(strict, "/posts?page[size]=51")).status);
 * // => 400
 */
export interface Limits {
  /** The maximum size of a request body, in bytes. Defaults to 1 MiB. */
  readonly bodyBytes: number;
  /**
   * The most tokens in a GraphQL document. It also limits the fields that a request selects, the parts of a
   * filter, and the ids that are written to one association. Defaults to 15,000.
   */
  readonly tokens: number;
  /**
   * How deeply a document, variable, body, filter or record may nest. It also limits the keys of a sort and
   * the levels of a tree. Defaults to 64.
   */
  readonly nesting: number;
  /**
   * The most associations that one path may follow in a selection, include, filter or sort. Defaults to 10.
   */
  readonly depth: number;
  /**
   * The size of a page when the client asks for none. Defaults to 100, or to `maxPageSize` if that is lower.
   */
  readonly defaultPageSize: number;
  /** The largest page that a client may ask for, and the most groups. Defaults to 1,000. */
  readonly maxPageSize: number;
  /** The most calls to sources and `load` functions for one request. Defaults to 500. */
  readonly sourceCalls: number;
  /** The most records in one response. A record that appears twice counts twice. Defaults to 250,000. */
  readonly records: number;
  /** The maximum size of a response before compression, in bytes. Defaults to 128 MiB. */
  readonly responseBytes: number;
  /**
   * Roughly how many bytes all running requests and unsent responses may hold together. When they run out,
   * large requests get a 503. Defaults to two thirds of the heap's limit, or 1 GiB if that is unknown.
   */
  readonly memoryBytes?: number;
  /** How long one request may take, in milliseconds. `Infinity` turns the timeout off. Defaults to 30,000. */
  readonly timeout: number;
  /**
   * The most entries in each cache of query plans or parsed documents. A full cache drops its least recently
   * used entry, and no request fails. Defaults to 1,000.
   */
  readonly cachedPlans: number;
  /** Roughly how many bytes each cache of query plans or parsed documents may take. Defaults to 32 MiB. */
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
