import { SourceError } from "../../errors/errors.js";
import { type Place, Problems } from "../../errors/problems.js";
import { isList, toList } from "../../util/objects.js";
import type { Context } from "../contract/context.js";
import type { WriteFunctions } from "../functions/function-mutator.js";
import type { SourceOptions } from "../functions/function-source.js";

type Headers = Readonly<Record<string, string | undefined>>;

/** How to find the next page, if there is neither a `Link` header nor JSON:API's `links.next`. */
export type Paging =
  /** The body has the URL of the next page at a path such as `next`. */
  | { readonly link: string }
  /** The body has the next cursor at a path such as `meta.next`, and it is sent back as `parameter`. */
  | { readonly parameter: string; readonly cursor: string }
  /** `parameter` counts up from `firstPage` (1 by default), until a page is empty or shorter than `size`. */
  | { readonly parameter: string; readonly firstPage?: number; readonly size?: number };

export interface UpstreamOptions<Row> extends SourceOptions<Row>, WriteFunctions<Row> {
  /**
   * Set this to `false` if the URL does not list every record. Records are then only looked up by key, with
   * `batchBy` or with `loadBy`. Defaults to `true`.
   */
  readonly list?: boolean;
  /**
   * For each column, the query parameter that looks up many values in one call. `{ id: "ids" }` sends
   * `ids=1,2`, and `{ id: "ids[]" }` sends `ids[]=1&ids[]=2`.
   */
  readonly batchBy?: Readonly<Record<string, string>>;
  /**
   * For each column, the path that looks up one value, as in `{ post_id: "/posts/{post_id}/comments" }`. For
   * the primary key, it defaults to the source's URL followed by the id.
   */
  readonly loadBy?: Readonly<Record<string, string>>;
  /** The key or keys under which a response holds its records, such as `["users", "user"]`. */
  readonly root?: string | readonly string[];
  /**
   * Asks for JSON:API, and reads every response as JSON:API. By default, only a response that says it is
   * JSON:API is read that way.
   */
  readonly jsonApi?: boolean;
  /**
   * How to find the next page, if the service sends neither a `Link` header nor JSON:API's `links.next`. With
   * `link`, the next URL is read from that path in the body, such as `"meta.next"`. With `cursor`, a cursor
   * is read from that path and sent back as `parameter`. With `parameter` alone, a page number counts up from
   * `firstPage` (1 by default) until a page is empty or shorter than `size`.
   */
  readonly paging?: Paging;
  /** Headers to send with every call, such as the service's token, or a function that returns them. */
  readonly headers?: Headers | ((context: Context) => Headers);
  /** The names of the caller's headers to pass on to the service. By default, none are passed on. */
  readonly forwardHeaders?: readonly string[];
  /** The timeout of one call, in milliseconds. Defaults to 10,000. */
  readonly timeout?: number;
  /** How many times a call is retried when the service is unreachable or busy. Defaults to 2. */
  readonly retries?: number;
  /** The most calls that one batch makes at the same time. Defaults to 8. */
  readonly concurrency?: number;
  /** The most calls that one batch makes in all, including further pages. Defaults to 1,000. */
  readonly maxCalls?: number;
  /** The URL length at which a batch is split into several calls. Defaults to 2,000. */
  readonly maxUrlLength?: number;
  /** The maximum size of one response, in bytes. Defaults to 16 MiB. */
  readonly maxResponseBytes?: number;
}

const DEFAULTS = {
  timeout: 10_000,
  retries: 2,
  concurrency: 8,
  maxCalls: 1000,
  maxUrlLength: 2000,
  maxResponseBytes: 16 * 1024 * 1024,
};

const OTHER_OPTIONS = [
  ...["key", "batching", "create", "update", "delete", "list", "batchBy", "loadBy"],
  ...["root", "jsonApi", "paging", "headers", "forwardHeaders"],
];

export type Settings = UpstreamOptions<object> &
  typeof DEFAULTS & { readonly url: URL; readonly name: string };

/** A column's placeholder in a `loadBy` URL. */
export const PLACEHOLDER = /\{([^{}]+)\}/g;

export function upstreamError(
  { name }: Settings,
  message: string,
  status: 502 | 504 = 502,
  cause?: unknown,
): SourceError {
  return new SourceError(`The service at ${name} ${message}`, status, cause === undefined ? {} : { cause });
}

export function resolveSettings(address: string, options: UpstreamOptions<object>): Settings {
  const problems = new Problems();
  const url = /^\s*https?:\/\//i.test(address) && URL.canParse(address) ? new URL(address) : undefined;
  // Neither a password nor a token in the query belongs in a log.
  const name = url ? url.origin + url.pathname : "upstream";
  const place = { serializer: name };
  if (!url)
    problems.add(place, "Its address is not a URL.", "Write it as https://accounts.example.com/users.");
  if (url && url.username + url.password !== "")
    problems.add(place, "Its URL holds credentials.", "Send them with `headers`.");
  problems.checkOptions(place, options, [...OTHER_OPTIONS, ...Object.keys(DEFAULTS)]);
  checkPaging(place, options, problems);
  checkForwarded(place, options, problems);
  if (url) checkTemplates(place, url, options, problems);
  const numbers = Object.entries(DEFAULTS).map(([option, fallback]) => {
    const [value, min] = [options[option as keyof typeof DEFAULTS] ?? fallback, option === "retries" ? 0 : 1];
    if (!Number.isSafeInteger(value) || value < min)
      problems.add(
        place,
        `\`${option}\` must be a whole number from ${min}.`,
        "Correct it, or leave it out.",
      );
    return [option, value];
  });
  problems.throwIfAny();
  return { ...options, ...(Object.fromEntries(numbers) as typeof DEFAULTS), url: url!, name };
}

function checkPaging(place: Place, { paging }: UpstreamOptions<object>, problems: Problems): void {
  if (!paging) return;
  if ("link" in paging) return problems.checkOptions(place, paging, ["link"]);
  problems.checkOptions(
    place,
    paging,
    "cursor" in paging ? ["parameter", "cursor"] : ["parameter", "firstPage", "size"],
  );
  if (!paging.parameter)
    problems.add(place, "`paging` lacks its `parameter`.", "Name the query parameter that chooses a page.");
}

export function isHeaderName(name: string): boolean {
  return /^[\w!#$%&'*+.^`|~-]+$/.test(name);
}

function checkForwarded(
  place: Place,
  { forwardHeaders = [] }: UpstreamOptions<object>,
  problems: Problems,
): void {
  if (isList(forwardHeaders) && forwardHeaders.every(isHeaderName)) return;
  problems.add(place, "`forwardHeaders` must be a list of header names.", 'Write it as ["authorization"].');
}

/** A URL with a misspelled column would return 404, which would look like a parent without records. */
function checkTemplates(
  place: Place,
  url: URL,
  { loadBy = {}, key = "id" as never }: UpstreamOptions<object>,
  problems: Problems,
): void {
  for (const [columns, template] of Object.entries(loadBy)) {
    if (!URL.canParse(template, url.href) || new URL(template, url).origin !== url.origin)
      problems.add(place, `${template} is not on the same origin.`, "Give `loadBy` a path.");
    const named = Array.from(template.matchAll(PLACEHOLDER), ([, column]) => column!);
    const wanted = columns.split(",");
    // A record loaded by key is matched on its own key, so a URL such as `/me` needs no placeholder.
    const isComplete = columns === toList(key).join() || wanted.every((column) => named.includes(column));
    if (isComplete && named.every((column) => wanted.includes(column))) continue;
    const fix = `Put ${wanted.map((column) => `{${column}}`).join(" and ")} in it, and nothing else in braces.`;
    problems.add(place, `${template} does not find records by ${columns}.`, fix);
  }
}
