import { createServer, type ServerResponse } from "node:http";
import type { Gateway } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { listen } from "../serving/sockets.js";

/** A response that the gateway has made, and that the network has not delivered. */
export interface Held {
  readonly release: () => void;
  /** Closes the connection before any of the response. */
  readonly cut: () => void;
  readonly cutHalfway: () => void;
  /** Answers as a proxy would that has given up. */
  readonly replace: (status: number) => void;
  /** Settles when the browser has closed the connection, or the response is complete. */
  readonly closed: Promise<unknown>;
}

/** Serves a gateway with its explorer, records the requests that the page runs, and can hold their responses. */
export async function serveExplorer(gateway: Gateway<any>) {
  const handler = nodeHandler(gateway, { explorer: true, compress: false });
  const received: string[] = [];
  let onHeld: ((held: Held) => void) | undefined;
  const server = createServer((request, response) => {
    if (request.headers["serigraph-trace"]) {
      received.push(`${request.method} ${request.url}`);
      if (onHeld) hold(response, onHeld);
      onHeld = undefined;
    }
    handler(request, response);
  });
  // A browser repeats a request only on a connection that it has used before.
  server.keepAliveTimeout = 0;
  const { origin } = await listen(server);
  return {
    origin,
    received,
    /** Holds the response to the next request, once the gateway has done all its work. */
    holdNext: () => new Promise<Held>((resolve) => (onHeld = resolve)),
  };
}

function hold(response: ServerResponse, onHeld: (held: Held) => void): void {
  const end = response.end.bind(response);
  const socket = response.socket!;
  const closed = new Promise((resolve) => response.once("close", resolve));
  response.end = ((body: string | Uint8Array) => {
    const bytes = Buffer.from(body);
    onHeld({
      release: () => end(bytes),
      cut: () => socket.destroy(),
      cutHalfway: () => response.write(bytes.subarray(0, bytes.length / 2), () => socket.destroy()),
      replace: (status) =>
        socket.end(`HTTP/1.1 ${status} Failed\r\nContent-Length: 0\r\nConnection: close\r\n\r\n`),
      closed,
    });
    return response;
  }) as ServerResponse["end"];
}
