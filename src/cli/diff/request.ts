import { validateHeaderName, validateHeaderValue } from "node:http";

/** By name, in lower case. */
export type HeaderMap = ReadonlyMap<string, string>;

/** A request to send to both servers. */
export interface ReplayRequest {
  readonly method: string;
  /** The path and query. No input can choose the host. */
  readonly target: string;
  readonly headers: HeaderMap;
  readonly body?: Buffer | undefined;
  /** Where it was read, such as `production.log:12`. */
  readonly place: string;
  /** The origin that a browser sent it to, which its Origin and Referer may name. */
  readonly recordedOrigin?: string | undefined;
  /** Why the input does not hold enough to send it. It follows "3 requests" in the report. */
  readonly skipped?: string | undefined;
  /** Its log leaves out query strings. */
  readonly lacksQuery?: boolean | undefined;
}

export function isWrite({ method }: Pick<ReplayRequest, "method">): boolean {
  return !["GET", "HEAD", "OPTIONS"].includes(method);
}

export function pathOf(target: string): string {
  return target.split("?", 1)[0]!;
}

/**
 * The path and query of a URL or path. `new URL()` would resolve dot segments and change escapes, and so send
 * something other than what the client sent.
 */
export function targetOf(url: string): string | undefined {
  const rest = url.replace(/^https?:\/\/[^/?#]*\/?/i, "/").split("#", 1)[0]!;
  return rest.startsWith("/") ? rest.toWellFormed().replace(/[^!-~]+/g, encodeURIComponent) : undefined;
}

/** The Authorization header that a URL's `user:password@` stands for. */
export function basicAuthorizationOf(url: string): string | undefined {
  const userinfo = /^https?:\/\/([^/?#]+)@/i.exec(url)?.[1];
  if (userinfo === undefined) return undefined;
  const pair = userinfo.includes(":") ? userinfo : `${userinfo}:`;
  return `Basic ${Buffer.from(percentDecode(pair)).toString("base64")}`;
}

/** Leaves a broken escape as it is. */
export function percentDecode(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}

/** Adds a header, beside any of the same name. Returns `false` if HTTP does not allow it. */
export function addHeader(headers: Map<string, string>, name: string, value: string): boolean {
  // Node writes each character of a header as one byte.
  const bytes = Buffer.from(value.trim()).toString("latin1");
  try {
    validateHeaderName(name);
    validateHeaderValue(name, bytes);
  } catch {
    return false;
  }
  const key = name.toLowerCase();
  const earlier = headers.get(key);
  headers.set(key, earlier === undefined ? bytes : `${earlier}${key === "cookie" ? ";" : ","} ${bytes}`);
  return true;
}

/** As `addHeader`, for `Name: value`. */
export function addHeaderLine(headers: Map<string, string>, line: string): boolean {
  const [, name = "", value = ""] = /^([^:]*):(.*)$/s.exec(line) ?? [];
  return addHeader(headers, name.trim(), value);
}
