import type { Runtime } from "../engine/request/runtime.js";
import { quote } from "../errors/describe.js";
import { LimitError, RequestError } from "../errors/errors.js";
import { parseNotingRounded } from "../types/long-numbers.js";
import { decodeText, joinBytes, detectEncoding } from "../util/bytes.js";
import { parseMediaType } from "./media-type.js";
import type { HttpRequest } from "./message.js";

/** A request's JSON body, in whichever encoding it declares or marks. */
export async function readJsonBody(request: HttpRequest, runtime: Runtime): Promise<unknown> {
  return parseBody(await readRawBody(request, runtime), charsetOf(request));
}

export function charsetOf(request: HttpRequest): string | undefined {
  const type = request.header("content-type");
  return type?.includes(";") ? parseMediaType(type).parameters.get("charset") : undefined;
}

/** A request's whole body. It is text if a framework's parser has decoded it. */
export async function readRawBody(request: HttpRequest, runtime: Runtime): Promise<string | Uint8Array> {
  const coding = request.header("content-encoding")?.trim().toLowerCase() ?? "identity";
  if (coding !== "identity") {
    throw new RequestError(`The body cannot be sent as ${quote(coding)}.`, {
      status: 415,
      header: "Content-Encoding",
    });
  }
  const maxBytes = runtime.limits.bodyBytes;
  const parsed = request.parsedBody?.();
  // A client that never finishes its body would otherwise hold its connection and memory for as long as it likes.
  const body =
    parsed?.content ??
    request.bufferedBody?.() ??
    (await runtime.deadlines.inTime(readBytes(request, maxBytes), "Sending the body", 408));
  if ((parsed?.size ?? body.length) > maxBytes) throw tooLarge(maxBytes);
  return body;
}

export function parseBody(body: string | Uint8Array, charset?: string): unknown {
  return parseJson(bodyText(body, charset), "The body");
}

export function bodyText(body: string | Uint8Array, charset = "utf-8"): string {
  return typeof body === "string"
    ? body.replace(/^\uFEFF/, "")
    : decode(body, detectEncoding(body) ?? charset);
}

export function parseJson(text: string, what: string): unknown {
  try {
    return parseNotingRounded(text);
  } catch (error) {
    if (text.trim() === "") throw new RequestError(`${what} is empty, where JSON is expected.`);
    throw new RequestError(`${what} is not JSON: ${(error as Error).message}`);
  }
}

async function readBytes(request: HttpRequest, maxBytes: number): Promise<Uint8Array> {
  if (Number(request.header("content-length")) > maxBytes) throw tooLarge(maxBytes);
  const body = request.body(maxBytes);
  const chunks = await (Symbol.asyncIterator in body ? collectChunks(body, maxBytes) : body);
  const length = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
  return joinBytes(chunks, length);
}

function tooLarge(maxBytes: number): LimitError {
  return new LimitError("bodyBytes", `The body is larger than ${maxBytes} bytes`, { status: 413 });
}

async function collectChunks(body: AsyncIterable<Uint8Array>, maxBytes: number): Promise<Uint8Array[]> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of body) {
    chunks.push(chunk);
    if ((maxBytes -= chunk.length) < 0) break;
  }
  return chunks;
}

function decode(bytes: Uint8Array, encoding: string): string {
  try {
    return decodeText(bytes, encoding);
  } catch (error) {
    if (error instanceof RangeError) {
      throw new RequestError(`The charset ${quote(encoding)} is not known.`, {
        status: 415,
        header: "Content-Type",
      });
    }
    throw new RequestError(
      `The body is not valid ${encoding}. Send UTF-8, or name its charset in Content-Type.`,
    );
  }
}
