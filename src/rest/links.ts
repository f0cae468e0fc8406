import type { Exchange } from "../http/message.js";
import { escapePath } from "../http/path.js";

/** Proxies commonly keep 4 KiB for all of a response's headers, and Node's clients 16 KiB. */
const MAX_HEADER_LENGTH = 3000;

/** The URL of a request, without its query. */
export function urlOf({ base, path }: Exchange): string {
  return base() + escapePath(path);
}

export function withQuery(url: string, parameters: [string, string][]): string {
  return parameters.length === 0 ? url : `${url}?${new URLSearchParams(parameters).toString()}`;
}

/**
 * Every link repeats the query, so if the header gets too long, only `prev` and `next` are sent.
 * https://www.rfc-editor.org/rfc/rfc8288
 */
export function linkHeader(links: Readonly<Record<string, string>>): string {
  const join = (relations: readonly string[]): string =>
    relations
      .flatMap((relation) => (links[relation] ? `<${links[relation]}>; rel="${relation}"` : []))
      .join(", ");
  const allLinks = join(["first", "prev", "next", "last"]);
  return allLinks.length > MAX_HEADER_LENGTH ? join(["prev", "next"]) : allLinks;
}
