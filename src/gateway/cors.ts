import { quote } from "../errors/describe.js";
import type { Place, Problems } from "../errors/problems.js";
import { addVary, type HttpRequest, type HttpResponse } from "../http/message.js";
import { isList } from "../util/objects.js";

export interface CorsOptions {
  /** The origins whose pages may read responses, such as `https://app.example.com`, or `"*"` for all. */
  readonly origins: readonly string[] | "*";
  /** Lets those pages send cookies. You cannot combine it with `"*"`. Defaults to `false`. */
  readonly credentials?: boolean;
  /** How many seconds a browser may cache a preflight response. By default, the browser decides. */
  readonly maxAge?: number;
}

const EXPOSED_HEADERS = ["ETag", "Link", "Location", "Retry-After", "WWW-Authenticate", "X-Total-Count"];
const REPLAYED = "idempotent-replayed";

export function checkCors(place: Place, cors: CorsOptions | undefined, problems: Problems): void {
  if (!cors) return;
  const { origins, credentials } = cors;
  problems.checkOptions(place, cors, ["origins", "credentials", "maxAge"]);
  if (origins === "*") {
    if (credentials)
      problems.add(
        place,
        "Credentials for every origin would let any site read a user's data.",
        "List the origins.",
      );
    return;
  }
  const fix = 'Write `origins: ["https://app.example.com"]`, or `origins: "*"`.';
  if (!isList(origins)) return problems.add(place, '`origins` must be a list or "*".', fix);
  for (const listed of origins.filter((each) => originOf(each) === undefined))
    problems.add(place, `${quote(String(listed))} is not an origin.`, fix);
}

/** An origin as a browser writes it. Apps in a web view have schemes of their own, for which `URL` has no origin. */
function originOf(text: string): string | undefined {
  if (!URL.canParse(text)) return undefined;
  const { protocol, host, href } = new URL(text);
  const origin = `${protocol}//${host}`;
  return host !== "" && !host.includes("*") && href.replace(/\/$/, "") === origin ? origin : undefined;
}

export function allowsOrigin({ origins }: CorsOptions, origin: string | undefined): boolean {
  return origins === "*" || origins.some((listed) => originOf(listed) === origin);
}

/**
 * Returns the function that adds CORS headers to a response. Pages may also read the `declared` headers.
 * https://fetch.spec.whatwg.org/#http-cors-protocol
 */
export function corsHeaders(
  { origins, credentials, maxAge }: CorsOptions,
  declared: readonly string[],
): (request: HttpRequest, response: HttpResponse) => void {
  const exposed = [...new Set([...EXPOSED_HEADERS, ...declared])].join(", ");
  const listed = origins === "*" ? undefined : new Set(origins.map(originOf));
  return (request, { headers }) => {
    const origin = listed ? request.header("origin") : "*";
    if (listed) addVary(headers, "Origin");
    if (origin === undefined || listed?.has(origin) === false) return;
    headers["access-control-allow-origin"] = origin;
    if (credentials) headers["access-control-allow-credentials"] = "true";
    if (request.method !== "OPTIONS" || headers.allow === undefined) {
      headers["access-control-expose-headers"] =
        REPLAYED in headers ? `${exposed}, Idempotent-Replayed` : exposed;
      return;
    }
    const requestedHeaders = request.header("access-control-request-headers");
    headers["access-control-allow-methods"] = headers.allow;
    if (requestedHeaders !== undefined) headers["access-control-allow-headers"] = requestedHeaders;
    if (maxAge !== undefined) headers["access-control-max-age"] = String(maxAge);
    addVary(headers, "Access-Control-Request-Headers");
  };
}
