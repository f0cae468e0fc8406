import type { HeaderList, HttpRequest, RawBody, RawRequest } from "../http/message.js";

/** Lists the gateways that have forwarded a request, so that one can tell when a request comes back to it. */
export const LOOP_HEADER = "serigraph-fallback";

/** They describe one connection: https://www.rfc-editor.org/rfc/rfc9110#section-7.6.1 */
const HOP_BY_HOP = [
  "connection",
  "keep-alive",
  "proxy-authenticate",
  "proxy-authorization",
  "proxy-connection",
  "te",
  "trailer",
  "transfer-encoding",
  "upgrade",
];

/** The server has answered `Expect`, and the others are written anew. */
const REPLACED = ["expect", "host", "content-length", "x-forwarded-for", LOOP_HEADER];

const ADDRESS = /^(localhost|[\d.]+|\[.*\])$/;

export interface Forwarding {
  readonly request: HttpRequest;
  readonly raw: RawRequest;
  readonly body: RawBody | undefined;
  /** A function has none. */
  readonly origin: URL | undefined;
  readonly gatewayId: string;
}

/** The headers that the old server gets, whichever way the request is sent. */
export function upstreamHeaders({ request, raw, body, origin, gatewayId }: Forwarding): HeaderList {
  const [scheme, host] = request.origin().url.split("://") as [string, string];
  const kept = without(endToEnd(raw.headers), body?.isDecoded ? [...REPLACED, "content-encoding"] : REPLACED);
  // A proxy in front knows the public URL better than the gateway does.
  const unlessSent = (name: string, value: string): string =>
    valueOf(kept, name) === undefined ? value : "";
  const headers: HeaderList = [
    ["Host", hostFor(origin, host)],
    ["Content-Length", lengthOf(request, body)],
    ["X-Forwarded-Host", unlessSent("x-forwarded-host", host)],
    ["X-Forwarded-Proto", unlessSent("x-forwarded-proto", scheme)],
    ["X-Forwarded-For", append(request.header("x-forwarded-for"), raw.address)],
    [LOOP_HEADER, append(request.header(LOOP_HEADER), gatewayId)],
  ];
  return [...headers.filter(([, value]) => value !== ""), ...kept];
}

/**
 * Rails checks `Host` against `config.hosts`, so a server that is given by its address gets the client's. Behind a
 * name there may be a router that chooses a site by `Host`, and that choice must not be the client's.
 */
function hostFor(origin: URL | undefined, claimed: string): string {
  if (!origin) return claimed;
  return (ADDRESS.test(origin.hostname) && claimed) || origin.host;
}

function lengthOf(request: HttpRequest, body: RawBody | undefined): string {
  if (body?.content instanceof Uint8Array) return String(body.content.length);
  return (body && request.header("content-length")) ?? "";
}

function append(list: string | undefined, item: string | undefined): string {
  return [list, item].filter(Boolean).join(", ");
}

export function endToEnd(headers: HeaderList): HeaderList {
  return without(headers, [...HOP_BY_HOP, ...tokensOf(headers, "connection")]);
}

/** The names must be in lower case, here and below. */
export function without(headers: HeaderList, names: readonly string[]): HeaderList {
  return headers.filter(([name]) => !names.includes(name.toLowerCase()));
}

export function valueOf(headers: HeaderList, name: string): string | undefined {
  const values = headers.filter(([each]) => each.toLowerCase() === name).map(([, value]) => value);
  return values.length > 0 ? values.join(", ") : undefined;
}

export function tokensOf(headers: HeaderList, name: string): string[] {
  return (
    valueOf(headers, name)
      ?.toLowerCase()
      .match(/[^\s,]+/g) ?? []
  );
}

export function toHeaders(list: HeaderList): Headers {
  return new Headers(list as [string, string][]);
}
