import type { HttpRequest } from "../http/message.js";

const LOOPBACK = /^https?:\/\/(localhost|127(\.\d{1,3}){3}|\[::1\])(:\d{1,5})?$/i;
const PROXY_HEADERS = [
  "forwarded",
  "via",
  "x-forwarded-for",
  "x-forwarded-host",
  "x-forwarded-proto",
  "x-real-ip",
];

/**
 * What links start with. A client can put anything in `Host` and `X-Forwarded-Host`, so they only
 * choose among the configured URLs. With none configured, links are relative unless the host is this machine.
 */
export function publicUrlOf(request: HttpRequest, configured: readonly URL[]): string {
  if (configured.length === 0) {
    const { url, isTrusted } = request.origin();
    const isProxied = PROXY_HEADERS.some((name) => request.header(name) !== undefined);
    return (isTrusted || LOOPBACK.test(url)) && !isProxied ? url : "";
  }
  const claimed = claimedHost(request);
  const chosen = configured.find((url) => hasHost(url, claimed)) ?? configured[0]!;
  return chosen.href.replace(/\/$/, "");
}

/** The host that a request says it was sent to, before any proxy. It is in lower case. */
export function claimedHost(request: HttpRequest): string {
  const host =
    request.header("x-forwarded-host")?.split(",")[0] ?? request.origin().url.replace(/^\w+:\/\//, "");
  return host.trim().toLowerCase();
}

/** A proxy may name the port that a URL leaves out. */
function hasHost({ host, protocol }: URL, claimed: string): boolean {
  return claimed === host || claimed === `${host}:${protocol === "https:" ? 443 : 80}`;
}
