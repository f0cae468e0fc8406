import { stripIgnoredCharacters } from "graphql";
import { BoundedCache } from "../engine/plan/bounded-cache.js";
import type { Limits } from "../engine/request/limits.js";
import { RequestError } from "../errors/errors.js";
import { isObject } from "../util/objects.js";
import { sha256 } from "../util/sha256.js";
import { GraphQLRequestError } from "./documents.js";

export interface GraphQLOptions {
  /**
   * Set this to `false` to reject `__schema` and `__type`, and to leave suggested names out of errors.
   * Defaults to `true`.
   */
  readonly introspection?: boolean;
  /** Set this to `false` to stop clients from registering automatic persisted queries. Defaults to `true`. */
  readonly persistedQueries?: boolean;
  /**
   * The only documents that `/graphql` runs. A client sends one of them, or its SHA-256 hash. By default, it
   * runs any document.
   */
  readonly allowList?: readonly string[];
  /**
   * Runs all the mutations of one operation in one transaction. Any error then rolls them all back, and `data`
   * is null. By default, each mutation has its own transaction.
   */
  readonly atomicMutations?: boolean;
}

/** Finds the document of an HTTP request: automatic persisted queries, and the allow-list. */
export class PersistedDocuments {
  readonly #registered: BoundedCache<{ readonly text: string }>;
  readonly #allowed: ReadonlySet<string> | undefined;
  #allowedByHash: Promise<ReadonlyMap<string, string>> | undefined;

  constructor(
    private readonly options: GraphQLOptions,
    limits: Limits,
  ) {
    this.#registered = new BoundedCache(limits, ({ text }) => 2 * text.length);
    this.#allowed = options.allowList && new Set(options.allowList.flatMap((text) => [text, compact(text)]));
  }

  /** The text to run, given a request's `query` and `extensions.persistedQuery`. */
  textOf(query: string | undefined, persisted: unknown): string | Promise<string> {
    if (persisted !== undefined && persisted !== null) return this.#byHash(query, persisted);
    if (query === undefined) throw new RequestError("The request has no query.", { parameter: "query" });
    return this.#checkAllowed(query);
  }

  async #byHash(query: string | undefined, persisted: unknown): Promise<string> {
    const { version, sha256Hash } = isObject(persisted) ? persisted : ({} as Record<string, unknown>);
    if (version !== 1 || typeof sha256Hash !== "string") {
      throw new RequestError("persistedQuery must have version 1 and a sha256Hash.", {
        parameter: "extensions",
      });
    }
    const hash = sha256Hash.toLowerCase();
    const registers = this.options.persistedQueries !== false;
    if (query !== undefined) {
      if ((await sha256(query)) !== hash)
        throw new RequestError("The sha256Hash is not that of the query.", { parameter: "extensions" });
      this.#checkAllowed(query);
      if (registers) this.#registered.add(hash, { text: query });
      return query;
    }
    const text = this.#registered.get(hash)?.text ?? (await this.#hashAllowed()).get(hash);
    if (text !== undefined) return text;
    // Clients know these two by their messages.
    if (registers || this.#allowed)
      throw GraphQLRequestError.of("PersistedQueryNotFound", "PERSISTED_QUERY_NOT_FOUND");
    throw GraphQLRequestError.of("PersistedQueryNotSupported", "PERSISTED_QUERY_NOT_SUPPORTED");
  }

  #checkAllowed(text: string): string {
    if (!this.#allowed || this.#allowed.has(text) || this.#allowed.has(compact(text))) return text;
    throw new RequestError("This operation is not on the allow-list.", {
      status: 403,
      code: "OPERATION_NOT_ALLOWED",
    });
  }

  #hashAllowed(): Promise<ReadonlyMap<string, string>> {
    const hashed = async (text: string): Promise<[string, string]> => [await sha256(text), text];
    return (this.#allowedByHash ??= Promise.all([...(this.#allowed ?? [])].map(hashed)).then(
      (entries) => new Map(entries),
    ));
  }
}

function compact(text: string): string {
  try {
    return stripIgnoredCharacters(text);
  } catch {
    return text;
  }
}
