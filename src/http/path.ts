/**
 * Escapes a request's path for use in a link. Repeated slashes are collapsed, since `//` would start a host
 * in a relative link.
 */
export function escapePath(path: string): string {
  return path
    .toWellFormed()
    .replace(/\/{2,}/g, "/")
    .replace(/[^\w!$%&'()*+,./:;=@~-]+/g, encodeURIComponent);
}
