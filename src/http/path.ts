/** Makes a request's path fit for a link. In a relative one, two slashes would start a host. */
export function escapePath(path: string): string {
  return path
    .toWellFormed()
    .replace(/\/{2,}/g, "/")
    .replace(/[^\w!$%&'()*+,./:;=@~-]+/g, encodeURIComponent);
}
