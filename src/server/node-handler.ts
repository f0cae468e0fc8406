import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { finished, pipeline } from "node:stream/promises";
import type { UnsentResponse } from "../engine/request/unsent-response.js";
import type { Gateway } from "../gateway/create-gateway.js";
import { INTERNALS } from "../gateway/internals.js";
import { addVary, type HttpResponse } from "../http/message.js";
import { afterPollPhase } from "../util/after-poll-phase.js";
import { ignore } from "../util/promises.js";
import { chooseCoding, createCompressor, MIN_COMPRESSED_BYTES } from "./compression.js";
import { withExplorer } from "./explorer/explorer.js";
import { NodeRequest } from "./node-request.js";
import { nodeTransport } from "./node-transport.js";
import { sendForwarded } from "./send-forwarded.js";

const MAX_LINGERING_MS = 2000;
/** Beyond this, copying a body costs more than sending it as a piece of its own. */
const MAX_JOINED_BYTES = 4096;

/**
 * The options of `nodeHandler()`.
 *
 * @example
 * const options: NodeHandlerOptions = { explorer: process.env.NODE_ENV === "development" };
 * nodeHandler(gateway, options);
 */
export interface NodeHandlerOptions {
  /**
   * Compresses larger responses for clients that accept it. Defaults to `true`. Set it to `false` behind a
   * proxy that compresses them.
   */
  readonly compress?: boolean;
  /**
   * Serves the explorer and GraphiQL. Defaults to `false`. **Warning:** anyone who can reach the server can
   * then read the SQL that their requests run.
   */
  readonly explorer?: boolean;
}

/**
 * The request listener that `nodeHandler()` returns. If it is given `next`, as Express middleware is, it
 * calls `next` for any path that the gateway has no route for, unless the gateway has a `fallback`.
 *
 * @example
 * import express from "express";
 * const handler: NodeHandler = nodeHandler(gateway);
 * express().use(handler);
 */
export type NodeHandler = (request: IncomingMessage, response: ServerResponse, next?: () => void) => void;

/**
 * Returns a request listener that serves a gateway from `node:http`, or from a framework such as Express.
 *
 * @example
 * import { createServer } from "node:http";
 * createServer(nodeHandler(gateway)).listen(4000);
 */
export function nodeHandler(
  gateway: Pick<Gateway, typeof INTERNALS>,
  { compress = true, explorer = false }: NodeHandlerOptions = {},
): NodeHandler {
  const handle = explorer === true ? withExplorer(gateway[INTERNALS]) : gateway[INTERNALS].handle;
  const afterPoll = afterPollPhase();
  const transport = nodeTransport();
  const hasFallback = gateway[INTERNALS].options.fallback !== undefined;
  const serve = async (
    request: IncomingMessage,
    response: ServerResponse,
    next?: () => void,
  ): Promise<void> => {
    try {
      // Where other code listens to the body already, it would flow past meanwhile.
      if (!request.readableFlowing || request.readableEnded) await afterPoll();
      const answer = await handle(new NodeRequest(request, response, transport));
      if (answer.rawHeaders) return await sendForwarded(answer, answer.rawHeaders, request, response);
      if (answer.isUnrouted && next && !hasFallback) return next();
      if (answer.unsent) releaseOnClose(answer.unsent, request, response);
      const sending = send(answer, request, response, compress);
      if (sending) await sending;
    } catch {
      // The client has left, or a stream broke off and its fault is logged. Either way it must not look complete.
      response.destroy();
    }
  };
  return (request, response, next) => void serve(request, response, next);
}

/** A response that waits behind another on its connection gets no event when that closes, so the socket is watched too. */
function releaseOnClose(unsent: UnsentResponse, request: IncomingMessage, response: ServerResponse): void {
  const socket = request.socket as Socket | null;
  if (response.destroyed || socket?.destroyed) return unsent.release();
  const release = (): void => {
    socket?.off("close", release);
    unsent.release();
  };
  response.once("close", release);
  socket?.once("close", release);
  unsent.onEvict = () => void (socket ?? response).destroy();
}

function send(
  answer: HttpResponse,
  request: IncomingMessage,
  response: ServerResponse,
  compress: boolean,
): Promise<void> | undefined {
  const { status, headers, body, stream, release } = answer;
  const isWorthIt = stream !== undefined || (body?.length ?? 0) >= MIN_COMPRESSED_BYTES;
  const coding = compress && isWorthIt ? chooseCoding(request.headers["accept-encoding"]) : undefined;
  if (compress) addVary(headers, "Accept-Encoding");
  if (response.hasHeader("vary")) addVary(headers, String(response.getHeader("vary")));
  // A strong tag stands for the very bytes.
  if (coding && headers.etag?.startsWith('"')) headers.etag = `W/${headers.etag}`;
  if (coding) headers["content-encoding"] = coding;
  else if (body) headers["content-length"] = String(body.length);
  if ((status === 408 || status === 413) && body && !coding && !request.complete)
    return refuseUpload(answer, request, response);
  response.writeHead(status, headers);

  if (request.method === "HEAD" || (!coding && !stream)) {
    end(response, request.method === "HEAD" ? undefined : body, release);
    return undefined;
  }
  const chunks = stream ?? [body!];
  const sending = coding
    ? pipeline(chunks, createCompressor(coding, stream !== undefined), response)
    : pipeline(chunks, response);
  return sending.then(release);
}

function end(response: ServerResponse, body: Uint8Array | undefined, release: HttpResponse["release"]): void {
  // The callback runs once the kernel has the bytes. If the client leaves first, the memory is simply not reused.
  if (!body || body.length > MAX_JOINED_BYTES) return void response.end(body, release);
  // Node joins a string to the headers and sends them as one piece.
  response.end(Buffer.from(body.buffer, body.byteOffset, body.length).toString());
  release?.();
}

/**
 * The rest of a body that was refused is not worth reading. But closing a socket with unread bytes resets
 * it, and the client would never learn why, so what it sends is thrown away for a moment first.
 */
async function refuseUpload(
  { status, headers, body }: HttpResponse,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  response
    .writeHead(status, request.httpVersionMajor === 1 ? { ...headers, connection: "close" } : headers)
    .write(body);
  await finished(request.resume(), { signal: AbortSignal.timeout(MAX_LINGERING_MS) }).catch(ignore);
  response.end();
}
