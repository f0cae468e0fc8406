import type { Plan } from "../engine/plan/plan.js";
import { type BatchEvent, preciseNow } from "../engine/request/hooks.js";
import type { Trace } from "../engine/request/runtime.js";
import { quote } from "../errors/describe.js";
import { SerigraphError } from "../errors/errors.js";
import type { Gateway } from "../gateway/create-gateway.js";
import { assertUnread, handleFetch } from "../gateway/fetch-handler.js";
import { INTERNALS, type Internals } from "../gateway/internals.js";
import type { GraphQLRequest } from "../graphql/graphql-executor.js";
import type { HttpRequest, HttpResponse } from "../http/message.js";
import { trimSlashes } from "../model/routes.js";

interface WithHeaders {
  /** The request's headers, such as `authorization`. */
  readonly headers?: ConstructorParameters<typeof Headers>[0];
}

/**
 * A request for `traceRequest()` or `assertConstantCalls()`. A string is a path, a URL or a GraphQL
 * operation. To add headers or variables, pass `{ url, headers }` or
 * `{ query, variables, operationName, headers }`. For anything else, such as a REST write, pass a Fetch
 * `Request`.
 *
 * @example
 * const request: TestRequest = { query: "{ user(id: 1) { name } }", headers: { cookie: "session=ben" } };
 * console.log((await traceRequest(gateway, request)).body);
 * // => { "data": { "user": { "name": "Ada Inkwell" } } }
 */
export type TestRequest =
  string | ({ readonly url: string } & WithHeaders) | (GraphQLRequest & WithHeaders) | Request;

/**
 * What `traceRequest()` returns: the response, and the source calls that were made for it.
 *
 * @example
 * const { status, calls }: TracedResponse = await traceRequest(gateway, "/users/1");
 * console.log(status, calls.length);
 * // => 200 1
 */
export interface TracedResponse {
  /** The HTTP status. */
  readonly status: number;
  /** The response body, parsed if it is JSON, and otherwise as text. */
  readonly body: unknown;
  /** The source calls, in the order in which they began. */
  readonly calls: readonly BatchEvent[];
}

export interface DetailedTrace extends TracedResponse {
  /** Absent where the request was handled or rejected without one. */
  readonly plan: Plan | undefined;
  readonly bytes: number;
  readonly startedAt: number;
  readonly milliseconds: number;
}

export type Traceable = Pick<Gateway, typeof INTERNALS>;

/** Links need an origin. Nothing is sent there. */
const ORIGIN = "http://localhost";

/**
 * Sends a request to a gateway without a server, and returns the response with the source calls that it made.
 * The request goes through your `scope` function, as it would over HTTP. If it would go to the gateway's
 * `fallback`, it is not sent, and this throws.
 *
 * @example
 * const { calls } = await traceRequest(gateway, "/posts?include=author");
 * console.log(calls.map(({ target }) => target));
 * // => ["Post", "Post.author"]
 */
export async function traceRequest(gateway: Traceable, request: TestRequest): Promise<TracedResponse> {
  const { status, body, calls } = await traceInDetail(gateway, request);
  return { status, body, calls };
}

export async function traceInDetail(gateway: Traceable, given: TestRequest): Promise<DetailedTrace> {
  const internals = (gateway as Partial<Traceable> | undefined)?.[INTERNALS];
  if (!internals) throw new SerigraphError("Expected a gateway, as `createGateway` returns it.");
  const trace: Trace<Plan> = { calls: [] };
  let startedAt = 0;
  let milliseconds = 0;
  const handle = async (request: HttpRequest): Promise<HttpResponse> => {
    startedAt = preciseNow();
    const response = await internals.handle(request, trace);
    milliseconds = preciseNow() - startedAt;
    if (!response.stream) return response;
    response.unsent?.release();
    throw new SerigraphError("A stream cannot be traced. Ask for one page or one result in its place.");
  };
  const request = toRequest(internals, given);
  await refuseForwarding(internals, request);
  const response = await handleFetch(handle, request);
  const text = await response.text();
  const isJson = text !== "" && /[/+]json\b/.test(response.headers.get("content-type") ?? "");
  return {
    status: response.status,
    body: isJson ? (JSON.parse(text) as unknown) : text,
    calls: trace.calls.toSorted((first, second) => first.startedAt - second.startedAt),
    plan: trace.plan,
    bytes: Buffer.byteLength(text),
    startedAt,
    milliseconds,
  };
}

/** The old server's response would pass for the gateway's, and a write would change its data. */
async function refuseForwarding({ options, forwards }: Internals, request: Request): Promise<void> {
  if (options.fallback === undefined) return;
  assertUnread(request);
  const { pathname } = new URL(request.url);

  let isForwarded = false;
  // A form's `_method` can decide where it goes, so this may read the body of its copy.
  const locate = async (copy: HttpRequest): Promise<HttpResponse> => {
    isForwarded = await forwards(copy);
    return { status: 204, headers: {} };
  };
  await handleFetch(locate, request.clone());
  if (isForwarded)
    throw new SerigraphError(
      `The gateway leaves ${request.method} ${pathname} to its fallback, so the request was not sent.`,
    );
}

/** Whether text is a GraphQL operation, as opposed to a path or URL. */
export function isOperation(text: string): boolean {
  return /^\s*(?:[{#]|(?:query|mutation|subscription|fragment)[\s({@])/.test(text);
}

function toRequest({ options }: Internals, given: TestRequest): Request {
  if (given instanceof Request) return given;
  const request = typeof given !== "string" ? given : isOperation(given) ? { query: given } : { url: given };
  const { headers: givenHeaders, ...rest } = request;
  const headers = new Headers(givenHeaders);
  if ("url" in rest) return new Request(urlOf(rest.url), { headers });
  headers.set("content-type", "application/json");
  const path = trimSlashes(`${options.basePath ?? ""}/graphql`);
  return new Request(`${ORIGIN}/${path}`, { method: "POST", headers, body: JSON.stringify(rest) });
}

function urlOf(given: string): string {
  const text = given.trim().replace(/^GET\s+/, "");
  const url = /^https?:\/\//i.test(text) ? text : `${ORIGIN}/${text.replace(/^\/+/, "")}`;
  if (URL.canParse(url)) return url;
  throw new SerigraphError(`${quote(given)} is neither a URL nor a GraphQL operation.`);
}
