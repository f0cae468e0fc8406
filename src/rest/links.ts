import type { Exchange } from "../http/message.js";
import { escapePath } from "../http/path.js";

/** Proxies commonly keep 4 KiB for all of a response's headers, and Node's clients 16 KiB. */
const MAX_HEADER_LENGTH = 3000;

/** The URL of a request, without its query. */
export function urlOf({ base, path }: Exchange): string {
  return base() + escapePath(path);
}

/**
 * The URL of a request, with other values for some of its parameters. `undefined` removes one. With `sorts`, they
 * are in the order of their names, as in Rails' URLs.
 */
export function urlWith(
  exchange: Exchange,
  changes: Readonly<Record<string, string | number | undefined>>,
  sorts = false,
): string {
  const parameters = new URLSearchParams(exchange.query);
  for (const [name, value] of Object.entries(changes)) {
    parameters.delete(name);
    if (value !== undefined) parameters.append(name, String(value));
  }
  if (sorts) parameters.sort();
  const query = parameters.toString();
  return query === "" ? urlOf(exchange) : `${urlOf(exchange)}?${query}`;
}

/**
 * Every link repeats the query, so if the header gets too long, only `prev` and `next` are sent.
 * https://www.rfc-editor.org/rfc/rfc8288
 */
export function linkHeader(links: Readonly<Record<string, string | null>>): string {
  const join = (relations: readonly string[]): string =>
    relations
      .flatMap((relation) => (links[relation] ? `<${links[relation]}>; rel="${relation}"` : []))
      .join(", ");
  const allLinks = join(Object.keys(links).filter((relation) => relation !== "self"));
  return allLinks.length > MAX_HEADER_LENGTH ? join(["prev", "next"]) : allLinks;
}
