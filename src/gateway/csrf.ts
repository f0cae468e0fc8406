import { RequestError } from "../errors/errors.js";
import type { HttpRequest } from "../http/message.js";
import { allowsOrigin, type CorsOptions } from "./cors.js";
import { claimedHost } from "./public-url.js";

/** A browser sends these by itself. Any other scheme takes a script, and so a preflight. */
const AMBIENT_AUTHORIZATION = /^\s*(basic|digest|negotiate|ntlm)\b/i;

/**
 * Refuses a POST that a page of another origin has sent without a preflight, unless `cors` lets that page call.
 * Browsers say where a request comes from, and pages cannot change that. Other clients have only their own cookies.
 * https://cheatsheetseries.owasp.org/cheatsheets/Cross-Site_Request_Forgery_Prevention_Cheat_Sheet.html
 */
export function checkOrigin(
  request: HttpRequest,
  cors: CorsOptions | undefined,
  publicUrls: readonly URL[],
): void {
  if (request.method !== "POST" || !isCrossOrigin(request, publicUrls)) return;
  const authorization = request.header("authorization");
  if (authorization !== undefined && !AMBIENT_AUTHORIZATION.test(authorization)) return;
  const hasCredentials = (authorization ?? request.header("cookie")) !== undefined;
  if (cors && allowsOrigin(cors, request.header("origin")) && (cors.credentials || !hasCredentials)) return;
  throw new RequestError(
    "A page of another origin cannot send this request, unless `cors` lists that origin.",
    {
      status: 403,
      code: "CROSS_ORIGIN",
      header: "Origin",
    },
  );
}

function isCrossOrigin(request: HttpRequest, publicUrls: readonly URL[]): boolean {
  const site = request.header("sec-fetch-site");
  if (site !== undefined) return site !== "same-origin" && site !== "none";
  // Browsers leave that header out over plain HTTP, and old ones do not know it.
  const from = request.header("origin") ?? request.header("referer");
  if (from === undefined) return false;
  if (!URL.canParse(from)) return true;
  const { origin, host } = new URL(from);
  if (publicUrls.length > 0) return !publicUrls.some((url) => url.origin === origin);
  // A proxy may have ended TLS, so the scheme is not known.
  return host !== claimedHost(request);
}
