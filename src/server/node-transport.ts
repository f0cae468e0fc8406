import { Agent, type ClientRequest, type IncomingMessage, request as httpRequest } from "node:http";
import { Agent as HttpsAgent, request as httpsRequest } from "node:https";
import { isIP, type Socket } from "node:net";
import { Readable } from "node:stream";
import type { HeaderList, Transport, UpstreamRequest, UpstreamResponse } from "../http/message.js";
import { ignore } from "../util/promises.js";

/** The same as `fetch` allows. Once connected, the old server may take as long as it likes. */
const CONNECT_TIMEOUT_MS = 10_000;
/** Cookies, policies and preload links can exceed Node's 16 KiB. */
const MAX_HEADER_BYTES = 256 * 1024;
/** Shorter than the time after which servers and firewalls commonly drop an idle connection. */
const IDLE_TIMEOUT_MS = 4000;
const CLOSED = ["ECONNRESET", "EPIPE"];

/**
 * Sends requests with `node:http`, which changes neither their bytes nor those of the responses.
 *
 * A server may close an idle connection just as it is reused, and nothing tells whether it got the request. So
 * only a request that can be repeated reuses a connection, and any other gets a new one.
 */
export function nodeTransport(): Transport {
  let agents: Record<"reused" | "fresh", Agent> | undefined;
  return async (origin, request) => {
    const Kind = origin.protocol === "https:" ? HttpsAgent : Agent;
    agents ??= { reused: new Kind({ keepAlive: true, timeout: IDLE_TIMEOUT_MS }), fresh: new Kind() };
    const outgoing = open(origin, request, request.isRepeatable ? agents.reused : agents.fresh);
    try {
      return await exchange(outgoing, request);
    } catch (error) {
      if (!outgoing.reusedSocket || !CLOSED.includes((error as NodeJS.ErrnoException).code ?? ""))
        throw error;
      return exchange(open(origin, request, agents.fresh), request);
    }
  };
}

function open(origin: URL, { method, target, headers, body }: UpstreamRequest, agent: Agent): ClientRequest {
  const isSecure = origin.protocol === "https:";
  const host = origin.hostname.replace(/^\[|\]$/g, "");
  const outgoing = (isSecure ? httpsRequest : httpRequest)({
    agent,
    host,
    port: origin.port,
    // Node would otherwise check the certificate against the Host header.
    servername: isIP(host) ? "" : host,
    method,
    path: target,
    setHost: false,
    maxHeaderSize: MAX_HEADER_BYTES,
  });
  for (const [name, value] of headers) outgoing.appendHeader(name, value);
  // Node does not frame the body of a GET or DELETE by itself, and the server would take it for another request.
  if (body && !outgoing.hasHeader("content-length")) outgoing.setHeader("Transfer-Encoding", "chunked");
  // Told to close, a server that answers before the end of the body resets the connection, and its answer is lost.
  if (body) outgoing.setHeader("Connection", "keep-alive");
  return outgoing.once("socket", (socket) => {
    if (outgoing.reusedSocket) return;
    // Node stops listening once it has the response, although a write may still fail.
    socket.on("error", ignore);
    limitConnecting(outgoing, socket, isSecure);
  });
}

function limitConnecting(outgoing: ClientRequest, socket: Socket, isSecure: boolean): void {
  const timer = setTimeout(() => {
    const error = new Error(`connecting took longer than ${CONNECT_TIMEOUT_MS} ms`);
    outgoing.destroy(Object.assign(error, { code: "ETIMEDOUT" }));
  }, CONNECT_TIMEOUT_MS);
  for (const event of [isSecure ? "secureConnect" : "connect", "close"])
    socket.once(event, () => clearTimeout(timer));
}

function exchange(
  outgoing: ClientRequest,
  { method, body, signal }: UpstreamRequest,
): Promise<UpstreamResponse> {
  return new Promise((resolve, reject) => {
    const abort = (): void => void outgoing.destroy(signal.reason as Error);
    outgoing.on("error", reject).on("close", () => {
      signal.removeEventListener("abort", abort);
      reject(new Error("the connection closed"));
    });
    outgoing.on("response", (response) => {
      const status = response.statusCode!;
      if (status < 200) return void outgoing.destroy(new Error(`${status} is not a final status`));
      const hasBody = method !== "HEAD" && status !== 204 && status !== 304;
      if (!hasBody) response.resume();
      resolve({ status, headers: headersOf(response), body: hasBody ? response : undefined });
    });
    if (signal.aborted) return abort();
    signal.addEventListener("abort", abort);
    if (!body || body instanceof Uint8Array) outgoing.end(body);
    else upload(body, outgoing);
  });
}

/** On a failed write, `pipeline` would destroy the request, and with it an early response such as a 413. */
function upload(body: AsyncIterable<Uint8Array>, outgoing: ClientRequest): void {
  const source = Readable.from(body, { objectMode: false });
  source.on("error", (error) => outgoing.destroy(error)).pipe(outgoing);
  outgoing.once("close", () => source.destroy());
}

function headersOf({ rawHeaders }: IncomingMessage): HeaderList {
  return rawHeaders.flatMap((name, at) => (at % 2 === 0 ? [[name, rawHeaders[at + 1]!] as const] : []));
}
