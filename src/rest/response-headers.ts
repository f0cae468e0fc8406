import type { DocumentSummary } from "../declare/render-options.js";
import { kindOf } from "../errors/describe.js";
import { SerigraphError } from "../errors/errors.js";
import { addVary } from "../http/message.js";
import { asHeader } from "../http/responses.js";
import { type Catalog, entriesOf } from "../model/catalog.js";
import type { RouteSettings } from "../model/route-settings.js";
import type { Context } from "../sources/contract/context.js";
import { abandon } from "../util/promises.js";

/** Whether a function among a route's `headers` will be given the records. */
export function headersSeeRecords({ headers }: RouteSettings): boolean {
  return headers.some(([, value]) => typeof value === "function");
}

export const NO_DOCUMENT: DocumentSummary = { records: [], page: undefined };

/** Adds a route's `headers` to those of a successful response. */
export function addRouteHeaders(
  headers: Record<string, string>,
  settings: RouteSettings,
  document: DocumentSummary,
  context: Context,
): void {
  for (const [name, declared] of settings.headers) {
    const value: unknown = typeof declared === "function" ? declared(document, context) : declared;
    if (value === undefined || value === null) continue;
    abandon(value);
    if (typeof value !== "string" && typeof value !== "number")
      throw new SerigraphError(`The header ${name} must be a text or a number, but is ${kindOf(value)}.`);
    const [key, text] = [name.toLowerCase(), asHeader(String(value))];
    if (key === "vary") addVary(headers, text);
    else headers[key] = key === "link" && headers.link ? `${text}, ${headers.link}` : text;
  }
}

/** The names of the headers that a catalog's routes declare. */
export function declaredHeaders(catalog: Catalog): string[] {
  return entriesOf(catalog).flatMap(({ rest }) => [
    ...rest.headers.map(([name]) => name),
    ...Object.keys(rest.paging.headers),
  ]);
}
