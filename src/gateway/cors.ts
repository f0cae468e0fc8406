import { addVary, type HttpRequest, type HttpResponse } from "../http/message.js";

export interface CorsOptions {
  /** The origins whose pages may read responses, such as `https://app.example.com`. */
  readonly origins: readonly string[] | "*";
  /** Lets those pages send cookies. */
  readonly credentials?: boolean;
  /** For how many seconds a browser may remember a preflight. */
  readonly maxAge?: number;
}

/** https://fetch.spec.whatwg.org/#http-cors-protocol */
export function applyCors(
  { origins, credentials, maxAge }: CorsOptions,
  request: HttpRequest,
  { headers }: HttpResponse,
): void {
  const origin = request.header("origin");
  if (origins !== "*") addVary(headers, "Origin");
  if (origins !== "*" && (origin === undefined || !origins.includes(origin))) return;
  headers["access-control-allow-origin"] = origins === "*" ? "*" : origin!;
  if (credentials) headers["access-control-allow-credentials"] = "true";
  if (request.method !== "OPTIONS" || headers.allow === undefined) {
    headers["access-control-expose-headers"] = "ETag, Link, X-Total-Count";
    return;
  }
  const asked = request.header("access-control-request-headers");
  headers["access-control-allow-methods"] = headers.allow;
  if (asked !== undefined) headers["access-control-allow-headers"] = asked;
  if (maxAge !== undefined) headers["access-control-max-age"] = String(maxAge);
  addVary(headers, "Access-Control-Request-Headers");
}
