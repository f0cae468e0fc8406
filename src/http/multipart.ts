import { RequestError } from "../errors/errors.js";
import { fromUtf8 } from "../util/utf8.js";
import { bodyText } from "./body.js";
import { parseMediaType } from "./media-type.js";

// https://www.rfc-editor.org/rfc/rfc7578
// `Response.formData()` refuses names without quotes, which .NET sends, and ignores the charset of a part.

/** The standard allows 70. A search for a much longer one can take quadratic time. */
const MAX_BOUNDARY_LENGTH = 200;

/** The name of each part, with its text, or for a file, its bytes. */
export function parseMultipart(
  body: Uint8Array,
  boundary: string | undefined,
): [string, string | Uint8Array][] {
  if (!boundary) throw malformed("Its Content-Type names no boundary.");
  if (boundary.length > MAX_BOUNDARY_LENGTH)
    throw malformed(`Its boundary is longer than ${MAX_BOUNDARY_LENGTH} characters.`);
  // This encoding has one character for each byte, so that positions in the text are those in the body.
  const text = `\r\n${new TextDecoder("latin1").decode(body)}`;
  const bytesAt = (start: number, end: number): Uint8Array => body.subarray(start - 2, end - 2);
  const delimiter = `\r\n--${boundary}`;
  const pairs: [string, string | Uint8Array][] = [];
  let at = text.indexOf(delimiter);
  while (at >= 0 && !text.startsWith("--", at + delimiter.length)) {
    const start = at + delimiter.length;
    at = text.indexOf(delimiter, start);
    const blankLine = text.indexOf("\r\n\r\n", start);
    if (at < 0) break;
    if (blankLine < 0 || blankLine > at) throw malformed("A part has no empty line after its headers.");
    const pair = readPart(fromUtf8(bytesAt(start, blankLine)), bytesAt(blankLine + 4, at));
    if (pair) pairs.push(pair);
  }
  if (at < 0) throw malformed("It does not end with its boundary.");
  return pairs;
}

function readPart(headers: string, content: Uint8Array): [string, string | Uint8Array] | undefined {
  const lines = headers.split("\r\n");
  const parametersOf = (name: string): ReadonlyMap<string, string> =>
    parseMediaType(lines.find((line) => line.toLowerCase().startsWith(`${name}:`)) ?? "").parameters;
  const disposition = parametersOf("content-disposition");
  const [name, filename] = [
    disposition.get("name")?.trim(),
    disposition.get("filename") ?? disposition.get("filename*"),
  ];
  if (name === undefined) throw malformed("A part has no name.");
  if (filename === undefined) return [name, bodyText(content, parametersOf("content-type").get("charset"))];
  // A browser sends a file input that is left empty as a file without a name.
  return filename === "" && content.length === 0 ? undefined : [name, Uint8Array.from(content)];
}

function malformed(reason: string): RequestError {
  return new RequestError(`The body is not a well-formed multipart form. ${reason}`);
}
