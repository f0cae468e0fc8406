import type { IncomingMessage } from "node:http";
import { parseMediaType } from "../http/media-type.js";
import type { ParsedBody } from "../http/message.js";
import { isPlainObject } from "../util/objects.js";
import { stringifyParsedBody } from "./stringify-body.js";

const BYTE_ORDER_MARK_BYTES = 3;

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

/** A body that came in chunks has no `Content-Length`, and a compressed one has that of other bytes. */
export function declaredSize({ headers }: IncomingMessage): number | undefined {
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
