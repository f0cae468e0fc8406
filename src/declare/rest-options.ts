import type { InputFault } from "../errors/input-error.js";
import type { Context } from "../sources/contract/context.js";
import type { DocumentSummary } from "./render-options.js";

export const PAGING_STYLES = ["cursor", "page", "offset", "id"] as const;
export const PAGE_FACTS = ["number", "size", "offset", "total", "pages", "next", "previous"] as const;

export const DOCUMENT_PARAMETERS = [
  "adapter",
  "include",
  "fields",
  "fieldArgs",
  "includeLimit",
  "includeSort",
  "includeFilter",
] as const;

export const BUILT_IN_PARAMETERS = [...DOCUMENT_PARAMETERS, "filter", "sort"] as const;

export type BuiltInParameter =
  | "adapter"
  | "include"
  | "fields"
  | "fieldArgs"
  | "includeLimit"
  | "includeSort"
  | "includeFilter"
  | "filter"
  | "sort";

export type PagingStyle = "cursor" | "page" | "offset" | "id";

/** A number that a response can tell of its page. `next` and `previous` are the numbers of those pages. */
export type PageFact = "number" | "size" | "offset" | "total" | "pages" | "next" | "previous";

export interface PageMeta {
  readonly [key: string]: PageFact | PageMeta;
}

export interface PagingOptions {
  /**
   * The parameters that choose a page: `page[after]` and its like for `"cursor"`, `page` and `per_page` for
   * `"page"`, `limit` and `offset` for `"offset"`, and `limit`, `max_id`, `since_id` and `min_id` for `"id"`.
   */
  readonly style: PagingStyle;
  /** The page size when the client names none. Defaults to `limits.defaultPageSize`. */
  readonly size?: number;
  /** A larger page size is cut to this one. By default, a size above `limits.maxPageSize` is refused. */
  readonly maxSize?: number;
  /** Other names for the parameters, such as `{ size: "per" }`. */
  readonly parameters?: { readonly number?: string; readonly size?: string; readonly offset?: string };
  /** Set this to `false` to send no `Link` header. */
  readonly link?: boolean;
  /** Response headers, such as `{ "X-Total-Count": "total" }`. `true` sends `Total` and `Per-Page`. */
  readonly headers?: boolean | Readonly<Record<string, PageFact>>;
  /**
   * Members of the document's meta, such as `{ page: "number" }`. `true` shows `current_page`, `next_page`,
   * `prev_page`, `total_pages` and `total_count`.
   */
  readonly meta?: boolean | PageMeta;
}

export type HeaderValue =
  string | ((document: DocumentSummary, context: Context) => string | number | null | undefined);

export interface FieldFault extends InputFault {
  /** The names of the fields that lead to the value, such as `"comments.body"`. It is empty if there are none. */
  readonly field: string;
  /** Whether that field is an association. */
  readonly isAssociation: boolean;
  /** The column that holds that field, if it is an attribute that has one. */
  readonly column?: string | undefined;
}

/**
 * What `formatError` is told of an error. It holds only what the client may know.
 *
 * @example
 * const formatError = ({ message }: ErrorDetails) => ({ body: { error: message } });
 * createGateway({ resources: [Post], formatError });
 */
export interface ErrorDetails {
  /** The HTTP status of the usual response. */
  readonly status: number;
  /** A stable name for the kind of error, such as `NOT_FOUND`. */
  readonly code: string;
  /** What is wrong, in words for the client. */
  readonly message: string;
  /** For a fault of the server, the id under which `onError` got it. */
  readonly id?: string | undefined;
  /** The query parameter that caused the error, if any. */
  readonly parameter?: string | undefined;
  /** The request header that caused the error, if any. */
  readonly header?: string | undefined;
  /** The name of the limit that the request exceeded, if any. */
  readonly limit?: string | undefined;
  /** The problems with the input of a write, each with its `field`. It is empty for other errors. */
  readonly faults: readonly FieldFault[];
}

export interface FormattedError {
  /** Defaults to the error's status. */
  readonly status?: number;
  /** It is sent as JSON. Without it, the response has no body. */
  readonly body?: unknown;
  /** Headers to add to those of the error. */
  readonly headers?: Readonly<Record<string, string>>;
}

export type FormatError = (error: ErrorDetails, context: Context) => FormattedError | null | undefined | void;

/**
 * Options that decide how REST routes read requests and respond. You can set them on a gateway, a version, a
 * resource, a query or a mutation. A later one in that list overrides an earlier one.
 *
 * @example
 * const options: RestOptions = { paging: "page", put: true, headers: { "X-Api": "blog" } };
 * createGateway({ resources: [Post], ...options }); // GET /posts?page=2&per_page=10
 */
export interface RestOptions {
  /**
   * How clients page lists: a style, or an object with a `style` and its settings. With `false`, a list comes
   * whole, within `limits.records`. Defaults to `"cursor"`.
   */
  readonly paging?: PagingStyle | PagingOptions | false | undefined;
  /**
   * Headers for successful responses, which add to those of earlier levels. A value is a text, or a function
   * that receives `{ records, page }` and the context. If that returns nothing, the header is left out.
   */
  readonly headers?: Readonly<Record<string, HeaderValue>> | undefined;
  /**
   * Returns the `status`, `body` and `headers` of the response to an error. If it returns nothing, the usual
   * response is sent.
   */
  readonly formatError?: FormatError | undefined;
  /** Lets clients send PUT to a record, or to a mutation's `route`, in place of PATCH. Defaults to `false`. */
  readonly put?: boolean | undefined;
  /**
   * Reads input as Rails does. It accepts forms, takes a record with or without its root key, casts values to
   * their types, and ignores unknown keys and parameters. Defaults to `false`.
   */
  readonly lenientInput?: boolean | undefined;
  /**
   * Which of the query parameters that choose, sort and lay out records clients may use, such as `["sort"]`. The
   * others are then unknown ones. Defaults to all of them.
   */
  readonly builtInParameters?: readonly BuiltInParameter[] | undefined;
}

export const REST_OPTIONS = [
  "paging",
  "headers",
  "formatError",
  "put",
  "lenientInput",
  "builtInParameters",
] as const satisfies readonly (keyof RestOptions)[];
