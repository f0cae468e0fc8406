import type { IncomingMessage } from "node:http";
import { parseMediaType } from "../http/media-type.js";
import type { ParsedBody } from "../http/message.js";
import { isPlainObject } from "../util/objects.js";
import { stringifyParsedBody } from "./stringify-body.js";

/** What frameworks add to a request. */
export interface FrameworkRequest extends IncomingMessage {
  /** What a body parser made of the body. */
  readonly body?: unknown;
  /** The bytes that a body parser read, if it was told to keep them. */
  readonly rawBody?: unknown;
  /** Where Express mounted the handler. */
  readonly baseUrl?: string;
  readonly originalUrl?: string;
}

const BYTE_ORDER_MARK_BYTES = 3;
/** A number that may have been rounded, or a byte that could not be decoded. */
const LOSSY = /[:,[]-?(\d\.?){16}|\uFFFD/;

/** Reconstructs the request body from a body parser's result, so that it gets the usual checks. */
export function parsedBodyOf(request: IncomingMessage, body: unknown): ParsedBody {
  if (body instanceof Uint8Array) return { content: body, size: body.length };
  // `express.json()` returns {} for an empty body.
  if (request.readableDidRead === false && isPlainObject(body) && Object.keys(body).length === 0)
    return { content: "", size: 0, value: body };
  const size = declaredSize(request);
  const isText = typeof body === "string" && !wasJsonString(request, body, size);
  const content = isText ? body : stringifyParsedBody(body);
  return { content, size: size ?? Buffer.byteLength(content), value: isText ? undefined : body };
}

/**
 * The bytes that a parser read, if they can be told. A parsed value is written again as browsers write it. If that
 * has another length than the client sent, something was lost, such as the spaces that a signature covers.
 */
export function originalBytesOf(request: FrameworkRequest): Uint8Array | undefined {
  const { body, rawBody, headers } = request;
  if (rawBody instanceof Uint8Array) return rawBody;
  if (body instanceof Uint8Array) return body;
  const { type, parameters } = parseMediaType(headers["content-type"] ?? "");
  if (body === undefined || !/^utf-?8$/i.test(parameters.get("charset") ?? "utf-8")) return undefined;
  const text = originalTextOf(body, type);
  return text !== undefined && Buffer.byteLength(text) === declaredSize(request)
    ? Buffer.from(text)
    : undefined;
}

function originalTextOf(body: unknown, type: string): string | undefined {
  if (typeof body === "string") return body.includes("\uFFFD") ? undefined : body;
  if (/[/+]json$/.test(type)) {
    const text = stringifyParsedBody(body);
    return LOSSY.test(text) || hasReorderedKeys(text) ? undefined : text;
  }
  // A parser that has grouped or nested the fields has lost their order and their brackets.
  const fields = type === "application/x-www-form-urlencoded" ? Object.entries(body ?? {}) : undefined;
  const isFlat = fields?.every(([name, value]) => typeof value === "string" && !/^\d+$/.test(name));
  return isFlat ? new URLSearchParams(fields as [string, string][]).toString() : undefined;
}

/** JavaScript moves keys that are integers to the front. */
function hasReorderedKeys(json: string): boolean {
  return /\{"\d+":/.test(json);
}

/** A body that came in chunks has no `Content-Length`, and a compressed one has that of other bytes. */
function declaredSize({ headers }: IncomingMessage): number | undefined {
  const coding = headers["content-encoding"]?.trim().toLowerCase() ?? "identity";
  return (coding === "identity" && Number(headers["content-length"])) || undefined;
}

/** A text parser returns the whole body as a string, and a JSON parser returns a string without its quotes and escapes. */
function wasJsonString({ headers }: IncomingMessage, text: string, size: number | undefined): boolean {
  const charset = parseMediaType(headers["content-type"] ?? "").parameters.get("charset") ?? "utf-8";
  if (size === undefined || !/^utf-?8$/i.test(charset)) return false;
  return (
    size >= Buffer.byteLength(JSON.stringify(text)) &&
    size !== Buffer.byteLength(text) + BYTE_ORDER_MARK_BYTES
  );
}
