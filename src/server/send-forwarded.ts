import type { IncomingMessage, ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";
import { valueOf, without } from "../gateway/fallback-headers.js";
import type { HeaderList, HttpResponse } from "../http/message.js";

const NOTHING = new Uint8Array();
/** What middleware has put in these still applies. */
const COMBINED = ["set-cookie", "vary"];

/** Sends the response of `fallback` as it is. */
export async function sendForwarded(
  { status, stream }: HttpResponse,
  headers: HeaderList,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  setHeaders(response, headers);
  if (!stream) return void response.writeHead(status).end();
  // A function may give a wrong length, which would corrupt the next response on the connection.
  response.strictContentLength = true;
  // The first event of a stream may be a long time off. `flushHeaders` would encode the headers as UTF-8.
  response.writeHead(status).write(NOTHING);
  await pipeline(request.httpVersion === "1.0" ? resetOnError(stream, request) : stream, response);
}

function setHeaders(response: ServerResponse, headers: HeaderList): void {
  const lists = new Map<string, { name: string; values: string[] }>();
  for (const [name, value] of without(headers, ["content-length"])) {
    const key = name.toLowerCase();
    const earlier = COMBINED.includes(key) ? [response.getHeader(key) ?? []].flat().map(String) : [];
    if (!lists.has(key)) lists.set(key, { name, values: earlier });
    lists.get(key)!.values.push(value);
  }
  for (const { name, values } of lists.values())
    response.setHeader(name, values.length > 1 ? values : values[0]!);
  // It comes last, because Node re-encodes a Content-Disposition that follows it.
  const length = valueOf(headers, "content-length");
  if (length !== undefined) response.setHeader("Content-Length", length);
}

/** In HTTP/1.0, which nginx speaks by default, a body ends where the connection closes. Only a reset marks a fault. */
async function* resetOnError(
  stream: AsyncIterable<Uint8Array>,
  { socket }: IncomingMessage,
): AsyncIterable<Uint8Array> {
  try {
    yield* stream;
  } catch (error) {
    // This throws on a socket that is not plain TCP, which is then closed as usual.
    if (!socket.destroyed) socket.resetAndDestroy();
    throw error;
  }
}
