import { compareDecimals, decimalText } from "../../types/decimal.js";
import { type AnyType, kindOfType } from "../../types/type.js";
import { fromBase64 } from "../../util/base64.js";
import { decodeText, joinBytes, detectEncoding } from "../../util/bytes.js";
import type { ColumnDecoder, SourceContext } from "../contract/source.js";
import { upstreamError, type Settings } from "./options.js";

type CountBytes = SourceContext["countBytes"];

/** The JSON of a response, in whatever encoding it says it has. */
export async function readBody(
  settings: Settings,
  response: Response,
  countBytes: CountBytes,
): Promise<unknown> {
  const bytes = await bytesOf(settings, response, countBytes);
  const declared = /charset\s*=\s*"?([\w-]+)/i.exec(response.headers.get("content-type") ?? "")?.[1];
  // A byte order mark takes precedence over the header. https://encoding.spec.whatwg.org/#bom-sniff
  const encoding = detectEncoding(bytes) ?? declared ?? "utf-8";
  let text: string;
  try {
    text = decodeText(bytes, encoding);
  } catch (cause) {
    throw upstreamError(settings, `sent a body that cannot be read as ${encoding}.`, 502, cause);
  }
  try {
    return JSON.parse(withLongNumbersQuoted(text));
  } catch {
    // The parser's own message quotes the body, which does not belong in a log.
    throw upstreamError(
      settings,
      `did not send JSON (Content-Type: ${response.headers.get("content-type")}).`,
    );
  }
}

async function bytesOf(settings: Settings, response: Response, countBytes: CountBytes): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
    length += chunk.length;
    if (length > settings.maxResponseBytes)
      throw upstreamError(settings, `sent more than ${settings.maxResponseBytes} bytes (maxResponseBytes).`);
    countBytes(chunk.length);
    chunks.push(chunk);
  }
  return joinBytes(chunks, length);
}

/** `JSON.parse` would round an id beyond 2^53 into that of another record, and a long decimal into another amount. */
function withLongNumbersQuoted(json: string): string {
  if (!/[:[,\s-][\d.]{16}/.test(json)) return json;
  return json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g, (token) =>
    token.length < 16 || token.startsWith('"') || fitsNumber(token) ? token : `"${token}"`,
  );
}

/** A fraction fits if it is how a float is printed: as briefly as can be, or with 17 digits. */
function fitsNumber(token: string): boolean {
  const number = Number(token);
  if (/^-?\d+$/.test(token)) return Number.isSafeInteger(number);
  const exact = decimalText(token);
  if (exact === undefined || !Number.isFinite(number)) return true;
  return [number, number.toPrecision(17)].some((each) => compareDecimals(exact, decimalText(each)!) === 0);
}

/** Reads a column that JSON holds as text, by its declared type. What does not fit is left for the type to reject. */
export function jsonDecoder(type: AnyType): ColumnDecoder | undefined {
  const kind = kindOfType(type);
  if (kind !== "bytes" && kind !== "float" && kind !== "number") return undefined;
  return {
    decode(value) {
      if (typeof value !== "string") return value;
      if (kind === "bytes") return fromBase64(value) ?? value;
      return decimalText(value) === undefined ? value : Number(value);
    },
  };
}
