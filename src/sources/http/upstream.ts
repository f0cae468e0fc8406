import { RequestError } from "../../errors/errors.js";
import { type Members, toList } from "../../util/objects.js";
import type { Context, Untyped } from "../contract/context.js";
import { canonicalKey } from "../contract/key.js";
import type { Source, SourceContext } from "../contract/source.js";
import { readByFetching } from "../evaluate/fetching-source.js";
import { functionMutator } from "../functions/function-mutator.js";
import { type FetchOptions, getJson } from "./get-json.js";
import { type Lookup, Lookups } from "./lookups.js";
import { upstreamError, resolveSettings, type Settings, type UpstreamOptions } from "./options.js";
import { firstPage, JSON_API, nextPage, recordsIn, describeMissingRecords } from "./read-response.js";
import { jsonDecoder } from "./read-body.js";

/**
 * Creates a source from a REST service that returns JSON. Serigraph fetches every page, and then applies
 * filters, sorts and `rows` rules itself.
 *
 * @param url The URL that lists the records.
 *
 * @example
 * const accounts = upstream<{ id: number; name: string }>("https://accounts.example.com/users", {
 *   batchBy: { id: "ids" }, // GET /users?ids=1,2
 *   forwardHeaders: ["authorization"],
 * });
 * serializer("Account", { source: accounts, fields: () => ({ id: t.id, name: t.string }) });
 */
export function upstream<Row extends object = Untyped>(
  url: string,
  options: UpstreamOptions<Row> = {},
): Source<Row> {
  const settings = resolveSettings(url, options as UpstreamOptions<object>);
  const key = toList<string>(options.key ?? "id");
  const lookups = new Lookups(settings, key);
  /**
   * The latest results of each request, keyed by its signal, so that counting a page's total needs no extra
   * calls.
   */
  const fetched = new WeakMap<AbortSignal, Map<string, Members[]>>();
  return {
    name: settings.name,
    key,
    batching: options.batching,
    remote: true,
    mutator: functionMutator(settings.name, options),
    decoder: (_, type) => jsonDecoder(type),
    forwardedHeaders: settings.forwardHeaders,
    variesBy: (context) => [settings.url.search, [...headersFor(settings, context).headers]],
    lacks(columns) {
      if (settings.list !== false || lookups.canFindBy(columns)) return undefined;
      return columns.length === 0 ? "`list: true`" : `\`batchBy\` or \`loadBy\` for ${columns.join()}`;
    },
    ...readByFetching(async (request, context) => {
      const { match } = request;
      const columns = match?.join.columns.map(({ name }) => name) ?? [];
      const calls = match && lookups.canFindBy(columns) ? lookups.by(columns, match.keys) : [lookups.list];
      const urls = calls.map((call) => call.url.href).join(" ");
      const known = fetched.get(context.signal) ?? new Map<string, Members[]>();
      fetched.set(context.signal, known);
      const isCount = !("order" in request);
      if (isCount && known.has(urls)) return known.get(urls)!;
      const records = await new BatchFetcher(settings, key, [...key, ...columns], context).fetchAll(calls);
      known.set(urls, records);
      return records;
    }),
  };
}

const CREDENTIALS = ["authorization", "cookie"];

function headersFor(
  settings: Settings,
  context: Context,
): Pick<FetchOptions, "headers" | "usesCallerCredentials"> {
  const { forwardHeaders = [], jsonApi } = settings;
  const given = typeof settings.headers === "function" ? settings.headers(context) : settings.headers;
  const own = new Headers(
    Object.entries(given ?? {}).filter((entry): entry is [string, string] => entry[1] !== undefined),
  );
  const forwarded = forwardHeaders.map((name) => name.toLowerCase()).filter((name) => !own.has(name));
  const headers = new Headers({ accept: jsonApi ? JSON_API : `application/json, ${JSON_API};q=0.9` });
  for (const [name, value] of [...forwarded.map((name) => [name, context.header(name)] as const), ...own])
    if (value !== undefined) headers.set(name, value);
  return { headers, usesCallerCredentials: forwarded.some((name) => CREDENTIALS.includes(name)) };
}

/** The calls for one batch. When one fails, the others stop. */
class BatchFetcher {
  readonly #requestOptions: Pick<FetchOptions, "headers" | "usesCallerCredentials">;
  readonly #controllers: AbortController[] = [];
  #calls = 0;

  /**
   * `needed` columns are checked, because a record without one would match nothing and look like a missing
   * record.
   */
  constructor(
    private readonly settings: Settings,
    private readonly key: readonly string[],
    private readonly needed: readonly string[],
    private readonly context: SourceContext,
  ) {
    this.#requestOptions = headersFor(settings, context);
  }

  async fetchAll(lookups: readonly Lookup[]): Promise<Members[]> {
    const { signal } = this.context;
    const found: Members[][] = [];
    const queue = lookups.entries();
    const abortAll = (reason: unknown): void => this.#controllers.forEach((each) => each.abort(reason));
    const forwardAbort = (): void => abortAll(signal.reason);
    const worker = async (): Promise<void> => {
      const own = new AbortController();
      this.#controllers.push(own);
      for (const [index, lookup] of queue) found[index] = await this.#fetchPages(lookup, own.signal);
    };
    signal.throwIfAborted();
    if (lookups.length > this.settings.maxCalls) throw this.#tooManyCalls();
    signal.addEventListener("abort", forwardAbort);
    try {
      await Promise.all(Array.from({ length: Math.min(this.settings.concurrency, lookups.length) }, worker));
      return this.#distinct(found.flat());
    } catch (error) {
      abortAll(error);
      throw error;
    } finally {
      signal.removeEventListener("abort", forwardAbort);
    }
  }

  async #fetchPages(
    { url: start, pattern, implied, isSingle }: Lookup,
    signal: AbortSignal,
  ): Promise<Members[]> {
    const { settings } = this;
    const pages: Members[][] = [];
    const visited = new Set<string>();
    for (let url: URL | undefined = isSingle ? start : firstPage(settings, start); url;) {
      if (visited.has(url.href)) throw upstreamError(settings, "has pages that lead in a circle.");
      if (++this.#calls > settings.maxCalls) throw this.#tooManyCalls();
      visited.add(url.href);
      this.context.report(`GET ${pattern}`);
      const response = await getJson(settings, url, {
        ...this.#requestOptions,
        signal,
        countBytes: this.context.countBytes,
        mayBeMissing: implied !== undefined && pages.length === 0,
      });
      const records = recordsIn(settings, response);
      pages.push(records.map((record) => this.#checkColumns({ ...implied, ...record })));
      url = isSingle ? undefined : nextPage(settings, response, records.length);
      const part =
        url || isSingle ? undefined : describeMissingRecords(response, records.length, pages.length === 1);
      if (part !== undefined)
        throw upstreamError(
          settings,
          `sent ${part}, and no link to the rest. Say how it pages with \`paging\`.`,
        );
    }
    return pages.flat();
  }

  #checkColumns(record: Members): Members {
    const missing = this.needed.find((column) => !Object.hasOwn(record, column));
    if (missing === undefined) return record;
    throw upstreamError(
      this.settings,
      `sent a record without "${missing}". If its records are under a key, name that with \`root\`.`,
    );
  }

  /** Pages can overlap, and a service that ignores the parameter sends everything for each part of a batch. */
  #distinct(records: Members[]): Members[] {
    if (this.key.length === 0) return records;
    return [
      ...new Map(
        records.map((record) => [canonicalKey(this.needed.map((column) => record[column])), record]),
      ).values(),
    ];
  }

  #tooManyCalls(): RequestError {
    const message = `A service behind this one would need more than ${this.settings.maxCalls} calls (maxCalls).`;
    return new RequestError(message, { status: 502, code: "LIMIT_EXCEEDED" });
  }
}
