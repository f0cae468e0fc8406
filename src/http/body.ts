import type { Runtime } from "../engine/runtime.js";
import { quote } from "../errors/describe.js";
import { LimitError, RequestError } from "../errors/errors.js";
import { decodeText, joinBytes } from "../json/bytes.js";
import { parseMediaType } from "./media-type.js";
import type { HttpRequest } from "./message.js";

/** A request's JSON body, in whichever encoding it declares or marks. */
export async function readJsonBody(request: HttpRequest, runtime: Runtime): Promise<unknown> {
  const coding = request.header("content-encoding")?.trim().toLowerCase() ?? "identity";
  if (coding !== "identity") {
    throw new RequestError(`The body cannot be sent as ${quote(coding)}.`, {
      status: 415,
      header: "Content-Encoding",
    });
  }
  const bytes = await inTime(readBytes(request, runtime.limits.bodyBytes), runtime);
  const type = request.header("content-type");
  const charset = type?.includes(";") ? parseMediaType(type).parameters.get("charset") : undefined;
  return parseBody(bytes, charset);
}

export function parseBody(body: string | Uint8Array, charset = "utf-8"): unknown {
  const text =
    typeof body === "string" ? body.replace(/^\uFEFF/, "") : decode(body, markedEncoding(body) ?? charset);
  return parseJson(text, "The body");
}

export function parseJson(text: string, what: string): unknown {
  if (text.trim() === "") throw new RequestError(`${what} is empty, where JSON is expected.`);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new RequestError(`${what} is not JSON: ${(error as Error).message}`);
  }
}

/** A client that never finishes its body would otherwise hold its connection and memory for as long as it likes. */
function inTime(
  arriving: Promise<Uint8Array>,
  { limits: { timeout }, deadlines }: Runtime,
): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    const fail = (error: Error): void => (deadlines.forget(watched), reject(error));
    const watched = {
      deadline: Date.now() + timeout,
      watchedAt: -1,
      expire: () =>
        fail(new LimitError("timeout", `The body took longer than ${timeout} ms to arrive`, { status: 408 })),
    };
    deadlines.watch(watched);
    arriving.then((bytes) => (deadlines.forget(watched), resolve(bytes)), fail);
  });
}

async function readBytes(request: HttpRequest, most: number): Promise<Uint8Array> {
  const tooLarge = (): LimitError =>
    new LimitError("bodyBytes", `The body is larger than ${most} bytes`, { status: 413 });
  if (Number(request.header("content-length")) > most) throw tooLarge();
  const body = request.body(most);
  const chunks = await (Symbol.asyncIterator in body ? gather(body, most) : body);
  const length = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
  if (length > most) throw tooLarge();
  return joinBytes(chunks, length);
}

async function gather(body: AsyncIterable<Uint8Array>, most: number): Promise<Uint8Array[]> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of body) {
    chunks.push(chunk);
    if ((most -= chunk.length) < 0) break;
  }
  return chunks;
}

/** JSON starts with an ASCII character, so even without a byte-order mark a zero byte gives UTF-16 away. */
function markedEncoding([first, second]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb) return "utf-8";
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || (first === 0 && second !== 0) ? "utf-16be" : undefined;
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
