import type { HttpRequest } from "../http/message.js";

const LOOPBACK = /^https?:\/\/(localhost|127(\.\d{1,3}){3}|\[::1\])(:\d{1,5})?$/i;

/**
 * What links start with. A client can put anything in `Host` and `X-Forwarded-Host`, so they only
 * choose among the configured URLs. With none configured, links are relative unless the host is this machine.
 */
export function publicUrlOf(request: HttpRequest, configured: readonly URL[]): string {
  if (configured.length === 0) {
    const { url, isTrusted } = request.origin();
    const isProxied =
      (request.header("x-forwarded-host") ??
        request.header("x-forwarded-for") ??
        request.header("forwarded")) !== undefined;
    return isTrusted || (LOOPBACK.test(url) && !isProxied) ? url : "";
  }
  const claimed =
    request.header("x-forwarded-host")?.split(",")[0] ?? request.origin().url.replace(/^\w+:\/\//, "");
  const chosen = configured.find(({ host }) => host === claimed.trim().toLowerCase()) ?? configured[0]!;
  return chosen.href.replace(/\/$/, "");
}
