import type { Caller, AbortState } from "../engine/request/runtime.js";
import type { UnsentResponse } from "../engine/request/unsent-response.js";
import { RequestError } from "../errors/errors.js";

/**
 * A request from any server. Creating a Fetch `Request` costs more than handling a small request, so it is
 * done on demand.
 */
export interface HttpRequest extends AbortState {
  readonly method: string;
  /** The path and query. */
  readonly url: string;
  /** The path under which a framework mounted the handler, and which it took off `url`. */
  readonly mountPath?: string | undefined;
  /** The origin that the request claims. It is trusted only if the request was created in this process. */
  origin(): { readonly url: string; readonly isTrusted: boolean };
  /** The name must be in lower case. */
  header(name: string): string | undefined;
  /** The body, if a framework's parser has read it. */
  parsedBody?(): ParsedBody | undefined;
  /** The body, if all of it has already been received. */
  bufferedBody?(): Uint8Array | undefined;
  /** The body's chunks. Reading may stop once they exceed `maxBytes`. */
  body(maxBytes: number): AsyncIterable<Uint8Array> | Promise<readonly Uint8Array[]>;
  toRequest(): Request;
  /** The request as it arrived, for `fallback`. Without this, `toRequest()` is forwarded with `fetch`. */
  toRaw?(): RawRequest;
}

/** Headers in their order and spelling. A name may be repeated. */
export type HeaderList = readonly (readonly [name: string, value: string])[];

export interface RawRequest {
  /** The path and query as the client spelled them, with any mount path. */
  readonly target: string;
  readonly headers: HeaderList;
  /** The IP address of the client, or of the last proxy. */
  readonly address: string | undefined;
  /** Aborts when the client leaves. */
  readonly signal: AbortSignal;
  /** Starts to read the body, if there is one. Throws if other code has taken it. */
  body(): RawBody | undefined;
  readonly transport: Transport;
}

export interface RawBody {
  readonly content: Uint8Array | AsyncIterable<Uint8Array>;
  /** A parser has undone its `Content-Encoding`. */
  readonly isDecoded?: boolean;
}

/** Sends a request to `origin`, and resolves when the headers of the response have arrived. */
export type Transport = (origin: URL, request: UpstreamRequest) => Promise<UpstreamResponse>;

export interface UpstreamRequest {
  readonly method: string;
  readonly target: string;
  readonly headers: HeaderList;
  readonly body: RawBody["content"] | undefined;
  /** It is safe to send twice. */
  readonly isRepeatable: boolean;
  /** Ends the request, and the body of its response. */
  readonly signal: AbortSignal;
}

export interface UpstreamResponse {
  readonly status: number;
  readonly headers: HeaderList;
  /** Throws if it breaks off. */
  readonly body: AsyncIterable<Uint8Array> | undefined;
}

export interface ParsedBody {
  /** A string is JSON text that has been decoded already. */
  readonly content: string | Uint8Array;
  /** How many bytes the client sent, as far as that is known. */
  readonly size: number;
  /** What the parser made of the body, if that is neither bytes nor text. */
  readonly value?: unknown;
}

export interface HttpResponse {
  readonly status: number;
  /** Names are in lower case. */
  readonly headers: Record<string, string>;
  readonly body?: Uint8Array | undefined;
  /** Call it once `body` is no longer needed, so that its buffer can be reused. */
  readonly release?: (() => void) | undefined;
  /** Present if the body or stream counts as the gateway's memory. Release it when the client has taken all, or has gone. */
  readonly unsent?: UnsentResponse | undefined;
  readonly stream?: AsyncIterable<Uint8Array> | undefined;
  /** The version of the one record that it shows, for its ETag. */
  readonly version?: string | undefined;
  /** What else its ETag depends on, besides the body. */
  readonly etagInput?: string | undefined;
  /** No route has this path, so a framework may try its next handler. */
  readonly isUnrouted?: boolean | undefined;
  /** Present if `fallback` answered. These are sent in place of `headers`, and `stream` is sent as it is. */
  readonly rawHeaders?: HeaderList | undefined;
}

/** A request as the REST or GraphQL handler gets it, with the base path and version stripped. */
export interface Exchange {
  readonly request: HttpRequest;
  /** What is left of the path, still escaped. */
  readonly path: string;
  readonly query: string;
  /** What links start with: the origin if it is known, and what was taken off the path. */
  readonly base: () => string;
  /** The media type parameter that chooses a version, if one does. */
  readonly versionParameter: string | undefined;
  /** Throws if a page of another site may have sent the request with its visitor's cookies. */
  readonly checkOrigin: () => void;
  /** Present if a POST names another method. It throws if that cannot be granted. */
  readonly checkOverride?: (() => void) | undefined;
  /** Runs the gateway's `scope`. */
  readonly caller: () => Caller | Promise<Caller>;
}

/** `names` may be a list with commas. Those that are there already are not repeated. */
export function addVary(headers: Record<string, string>, names: string): void {
  // Fast path for nearly every response.
  if (headers.vary === "Accept" && names === "Accept-Encoding")
    return void (headers.vary = "Accept, Accept-Encoding");
  for (const name of names.split(",").map((each) => each.trim())) {
    const { vary } = headers;
    if (vary === undefined) headers.vary = name;
    else if (!vary.toLowerCase().split(", ").includes(name.toLowerCase())) headers.vary = `${vary}, ${name}`;
  }
}

/** The abort reason when a client disconnects. It only appears in logs, where 499 is the convention. */
export function clientClosedError(): RequestError {
  return new RequestError("The client closed the connection.", { status: 499, code: "CLIENT_GONE" });
}
