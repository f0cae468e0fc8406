import type { IncomingMessage, RequestListener, Server, ServerResponse } from "node:http";
import { connect } from "node:net";
import { buffer } from "node:stream/consumers";
import { createAdaptorServer } from "@hono/node-server";
import type { Gateway, GatewayOptions } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { vi } from "vitest";
import { shelfGateway } from "./shelf.js";
import { type Client, listen } from "./sockets.js";

export type Serve = (gateway: Gateway<any>) => Promise<Client>;

export const withNode: Serve = (gateway) => listen(nodeHandler(gateway));

export const withFetch: Serve = (gateway) =>
  listen(
    createAdaptorServer({
      fetch: (request) => gateway.fetch(request),
      overrideGlobalObjects: false,
    }) as Server,
  );

export const HANDLERS = [
  ["nodeHandler", withNode],
  ["gateway.fetch", withFetch],
] as const;

export interface Received {
  readonly method: string;
  readonly url: string;
  readonly headers: IncomingMessage["headers"];
  readonly body: Buffer;
}

/** A server that notes each request with its body, and then answers "old" or as it is told. */
export async function oldServer(answer: RequestListener = (_, response) => response.end("old")) {
  const received: Received[] = [];
  const { origin } = await listen((request, response) => {
    const { method = "", url = "", headers } = request;
    buffer(request).then(
      (body) => (received.push({ method, url, headers, body }), answer(request, response)),
      () => response.destroy(),
    );
  });
  return { origin, received };
}

/** A server that leaves its first request to the test. */
export async function manualServer() {
  const { promise: arrived, resolve } = deferred<{ request: IncomingMessage; response: ServerResponse }>();
  const { origin } = await listen((request, response) => resolve({ request, response }));
  return { origin, arrived };
}

export async function serveWith(serve: Serve, options: GatewayOptions) {
  const made = shelfGateway(options);
  return { ...made, client: await serve(made.gateway) };
}

export function deferred<T = void>() {
  let resolve!: (value: T) => void;
  const promise = new Promise<T>((settle) => (resolve = settle));
  return { promise, resolve };
}

/** Sends these very bytes, and gives all that comes back until the server closes the connection. */
export async function sendRaw({ origin }: Client, text: string): Promise<string> {
  const socket = connect(Number(new URL(origin).port), "127.0.0.1");
  socket.write(text, "latin1");
  return (await buffer(socket)).toString("latin1");
}

/** Unlike `once`, it does not reject when the stream reports an error first. */
export function closed(stream: IncomingMessage | ServerResponse): Promise<void> {
  return new Promise((resolve) => (stream.closed ? resolve() : stream.once("close", resolve)));
}

/** Hono prints the error of a broken stream. */
export function silenceHono(): () => void {
  const spies = [vi.spyOn(console, "error"), vi.spyOn(console, "info")];
  for (const spy of spies) spy.mockReturnValue();
  return () => spies.forEach((spy) => spy.mockRestore());
}
