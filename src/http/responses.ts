import { RequestError } from "../errors/errors.js";
import type { JsonWriter } from "../json/json-writer.js";
import type { WriterPool } from "../json/writer-pool.js";
import { toUtf8 } from "../util/utf8.js";
import type { HttpResponse } from "./message.js";

export function jsonResponse(
  status: number,
  mediaType: string,
  value: unknown,
  headers?: Readonly<Record<string, string>>,
): HttpResponse {
  const named = Object.entries(headers ?? {}).map(
    ([name, text]) => [name.toLowerCase(), asHeader(text)] as const,
  );
  return {
    status,
    headers: { ...Object.fromEntries(named), "content-type": mediaType },
    body: toUtf8(JSON.stringify(value)),
  };
}

/** A server refuses to send a line break or most of Unicode in a header, and would drop the whole response. */
function asHeader(text: string): string {
  return String(text)
    .toWellFormed()
    .replace(/[^\t -~]+/g, encodeURIComponent);
}

/** A response whose bytes stay in the writer, which goes back to the pool once they are sent. */
export function pooledResponse(
  pool: WriterPool,
  writer: JsonWriter,
  headers: Record<string, string>,
  status = 200,
  version?: string,
): HttpResponse {
  return { status, headers, version, body: writer.written(), release: () => pool.release(writer) };
}

/** Responds to OPTIONS, and rejects a method that is not allowed. */
export function checkMethod(method: string, allowed: readonly string[]): HttpResponse | undefined {
  if (allowed.includes(method)) return undefined;
  const allow = [...allowed, "OPTIONS"].join(", ");
  if (method === "OPTIONS") return { status: 204, headers: { allow } };
  throw new RequestError(`${method} is not allowed here. Use ${allowed.join(", ")}.`, {
    status: 405,
    headers: { allow },
  });
}
