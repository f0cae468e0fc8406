import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { brotliDecompressSync, unzipSync } from "node:zlib";
import { codeOf, messageOf } from "../terminal.js";
import { basicAuthorizationOf, type HeaderMap, isWrite, type ReplayRequest } from "./request.js";

const MAX_BODY_BYTES = 64 * 2 ** 20;

/** Node sets these for the connection and the body that it really sends. */
const CONNECTION_HEADERS = [
  "connection",
  "keep-alive",
  "content-length",
  "transfer-encoding",
  "upgrade",
  "expect",
  "te",
];

export interface Reply {
  /** The origin of the server that sent it. */
  readonly origin: string;
  readonly status: number;
  readonly headers: HeaderMap;
  readonly body: Buffer;
}

/** A request that got no complete response. */
export interface Failure {
  readonly reason: string;
  /** No connection was made, so later requests would fail too. */
  readonly isUnreachable: boolean;
}

/** Sends requests to one origin. Unlike `fetch`, it adds no browser's headers and leaves the path as it is. */
export class Client {
  readonly origin: string;
  /** From the `user:password@` of the server's URL. */
  readonly authorization: string | undefined;
  readonly #transport: typeof http | typeof https;
  readonly #agent: http.Agent;

  constructor(
    url: URL,
    private readonly timeoutSeconds: number,
  ) {
    this.origin = url.origin;
    this.authorization = basicAuthorizationOf(url.href);
    this.#transport = url.protocol === "https:" ? https : http;
    this.#agent = new this.#transport.Agent({ keepAlive: true });
  }

  /** A write gets a new connection, since it could not be repeated if the server had closed an idle one. */
  send(request: ReplayRequest, reusesConnection = !isWrite(request)): Promise<Reply | Failure> {
    return new Promise((resolve) => {
      const outgoing = this.#transport.request(this.origin, {
        method: request.method,
        path: request.target,
        headers: this.#headersOf(request),
        agent: reusesConnection && this.#agent,
      });
      let isConnected = false;
      let isSettled = false;
      const settle = (outcome: () => Reply | Failure | Promise<Reply | Failure>): void => {
        clearTimeout(timer);
        if (!isSettled) resolve(outcome());
        isSettled = true;
      };
      const fail = (reason: string): void => {
        settle(() => ({ reason, isUnreachable: !isConnected }));
        outgoing.destroy();
      };
      const timer = setTimeout(
        () => fail(`timed out after ${this.timeoutSeconds} s`),
        this.timeoutSeconds * 1000,
      );
      outgoing.on("socket", (socket) => {
        if (outgoing.reusedSocket) isConnected = true;
        else socket.once(this.#transport === https ? "secureConnect" : "connect", () => (isConnected = true));
      });
      outgoing.on("error", (error) => {
        if (outgoing.reusedSocket && codeOf(error) === "ECONNRESET") settle(() => this.send(request, false));
        else fail(messageOf(error));
      });
      outgoing.on("response", (incoming) => {
        readReply(incoming, this.origin).then(
          (reply) => settle(() => reply),
          (error: unknown) => fail(messageOf(error)),
        );
      });
      outgoing.end(request.body);
    });
  }

  close(): void {
    this.#agent.destroy();
  }

  #headersOf({ headers: given, body, recordedOrigin }: ReplayRequest): Record<string, string> {
    const headers = new Map([["accept", "application/json"], ...given]);
    for (const name of CONNECTION_HEADERS) headers.delete(name);
    if (body) headers.set("content-length", String(body.length));
    if (this.authorization !== undefined && !headers.has("authorization"))
      headers.set("authorization", this.authorization);
    // A request that a page sent to its own server must not look like one from another site.
    for (const name of recordedOrigin === undefined ? [] : ["origin", "referer"]) {
      const value = headers.get(name) ?? "";
      if (`${value}/`.startsWith(`${recordedOrigin}/`))
        headers.set(name, this.origin + value.slice(recordedOrigin!.length));
    }
    return Object.fromEntries(headers);
  }
}

async function readReply(incoming: IncomingMessage, origin: string): Promise<Reply> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of incoming as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_BODY_BYTES) throw new Error(`the body is over ${MAX_BODY_BYTES / 2 ** 20} MB`);
    chunks.push(chunk);
  }
  const headers = new Map(
    Object.entries(incoming.headersDistinct).map(([name, values = []]) => [name, values.join(", ")]),
  );
  const body = decode(Buffer.concat(chunks), headers.get("content-encoding")?.toLowerCase());
  return { origin, status: incoming.statusCode!, headers, body };
}

function decode(body: Buffer, coding: string | undefined): Buffer {
  const options = { maxOutputLength: MAX_BODY_BYTES };
  if (body.length === 0) return body;
  if (coding === "gzip" || coding === "deflate") return unzipSync(body, options);
  return coding === "br" ? brotliDecompressSync(body, options) : body;
}
