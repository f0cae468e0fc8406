import type { Execution } from "../engine/request/execution.js";
import { UnsentResponse } from "../engine/request/unsent-response.js";
import { RequestError } from "../errors/errors.js";
import type { JsonWriter } from "../json/json-writer.js";
import { toUtf8 } from "../util/utf8.js";
import type { HttpResponse } from "./message.js";

export function jsonResponse(
  status: number,
  mediaType: string,
  value: unknown,
  headers?: Readonly<Record<string, string>>,
): HttpResponse {
  return {
    status,
    headers: { ...asHeaders(headers), "content-type": mediaType },
    body: toUtf8(JSON.stringify(value)),
  };
}

export function asHeaders(headers: Readonly<Record<string, string>> = {}): Record<string, string> {
  return Object.fromEntries(
    Object.entries(headers).map(([name, text]) => [name.toLowerCase(), asHeader(text)]),
  );
}

/** A server refuses to send a line break or most of Unicode in a header, and would drop the whole response. */
export function asHeader(text: string): string {
  return String(text)
    .toWellFormed()
    .replace(/[^\t -~]+/g, encodeURIComponent);
}

/**
 * A response whose bytes stay in the writer, which goes back to the pool once they are sent. It throws if the
 * gateway has no memory to keep them until then, unless they tell of a write that has been made.
 */
export function pooledResponse(
  { runtime, mutations }: Execution,
  writer: JsonWriter,
  headers: Record<string, string>,
  status = 200,
  version?: string,
): HttpResponse {
  const body = writer.written();
  const unsent = body.length < runtime.memory.unit ? undefined : new UnsentResponse(runtime);
  if (mutations.commits === 0) unsent?.admit(body.length);
  // A writer from the pool may have held a longer text before, and still takes that memory.
  unsent?.hold(Math.max(body.length, writer.longestBefore));
  const release = (): void => {
    unsent?.release();
    runtime.writers.release(writer);
  };
  return { status, headers, version, body, release, unsent };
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
