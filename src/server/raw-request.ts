import type { IncomingMessage, ServerResponse } from "node:http";
import type { Http2ServerRequest } from "node:http2";
import type { Socket } from "node:net";
import { PassThrough } from "node:stream";
import { SerigraphError } from "../errors/errors.js";
import {
  clientClosedError,
  type HeaderList,
  type RawBody,
  type RawRequest,
  type Transport,
} from "../http/message.js";
import { type FrameworkRequest, originalBytesOf } from "./parsed-body.js";

/** A request of `node:http` or `node:http2`, ready to be forwarded. `url` has no mount path and no origin. */
export function rawRequestOf(
  incoming: FrameworkRequest,
  response: ServerResponse,
  url: string,
  transport: Transport,
): RawRequest {
  const socket = incoming.socket as Socket | null;
  return {
    target: targetOf(incoming, url),
    headers: currentHeaders(incoming),
    // A server that listens on IPv6 too reports an IPv4 client as ::ffff:192.0.2.1.
    address: socket?.remoteAddress?.replace(/^::ffff:(?=\d+\.)/, ""),
    signal: signalOf(socket, response),
    body: () => bodyOf(incoming, response),
    transport,
  };
}

function targetOf({ baseUrl = "", originalUrl }: FrameworkRequest, url: string): string {
  if (url === "*") return url;
  // Express gives a handler at /api the URL "/" for both /api and /api/.
  if (baseUrl && originalUrl === baseUrl + url.slice(1)) return originalUrl;
  return baseUrl + (url.startsWith("/") ? url : `/${url}`);
}

/** Middleware adds and removes headers in `headers`, so `rawHeaders` only gives the spelling of their names. */
function currentHeaders({ headers, rawHeaders }: IncomingMessage): HeaderList {
  const spellings = new Map(
    rawHeaders.filter((_, at) => at % 2 === 0).map((name) => [name.toLowerCase(), name]),
  );
  return Object.entries(headers).flatMap(([name, values = []]) =>
    name.startsWith(":") ? [] : [values].flat().map((value) => [spellings.get(name) ?? name, value] as const),
  );
}

/** A response that waits behind another on its connection gets no event when that closes, so the socket is watched too. */
function signalOf(socket: Socket | null, response: ServerResponse): AbortSignal {
  if (response.destroyed || socket?.destroyed) return AbortSignal.abort(clientClosedError());
  const controller = new AbortController();
  const close = (): void => {
    socket?.off("close", close);
    controller.abort(clientClosedError());
  };
  response.once("close", close);
  socket?.once("close", close);
  return controller.signal;
}

function bodyOf(incoming: FrameworkRequest, response: ServerResponse): RawBody | undefined {
  if (!hasBody(incoming)) return undefined;
  if (!incoming.readableDidRead && !incoming.readableEncoding)
    return incoming.readableEnded ? undefined : { content: streamOf(incoming, response) };
  const content = incoming.readableEnded ? originalBytesOf(incoming) : undefined;
  if (content) return { content, isDecoded: true };
  throw new SerigraphError(
    "The request's body has been read already, so `fallback` cannot forward it unchanged. Put the handler before the body parser, or set `request.rawBody` to the body's bytes.",
  );
}

function hasBody(incoming: IncomingMessage): boolean {
  const { "content-length": length, "transfer-encoding": coding } = incoming.headers;
  if (length !== undefined) return Number(length) > 0;
  if (incoming.httpVersionMajor === 2)
    return !(incoming as unknown as Http2ServerRequest).stream.endAfterHeaders;
  return coding !== undefined;
}

/**
 * The old server may answer before it has read the body. Destroying `incoming` then would close the socket, and the
 * client would never get that answer, so the rest is thrown away instead.
 */
function streamOf(incoming: IncomingMessage, response: ServerResponse): AsyncIterable<Uint8Array> {
  const body = incoming.pipe(new PassThrough());
  body.once("close", () => incoming.unpipe(body).resume());
  const stop = (): void => void (incoming.readableEnded || body.destroy());
  response.once("close", stop);
  incoming.once("close", stop);
  return body;
}
