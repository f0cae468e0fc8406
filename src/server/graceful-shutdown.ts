import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { Problems } from "../errors/problems.js";
import { ignore } from "../util/promises.js";

/** A connection that looks idle may have a request on its way, which closing it at once would reset. */
const IDLE_CHECK_MS = 250;

/**
 * The options of `gracefulShutdown()`.
 *
 * @example
 * import { createServer } from "node:http";
 * const options: GracefulShutdownOptions = { timeout: 20_000 };
 * const shutdown = gracefulShutdown(createServer(nodeHandler(gateway)), options);
 */
export interface GracefulShutdownOptions {
  /** How many milliseconds the running requests get to finish. Defaults to 10,000. */
  readonly timeout?: number;
}

/**
 * Returns a function that shuts a server down after its running requests have finished. Call
 * `gracefulShutdown` right after you create the server, so that it sees every connection.
 *
 * The returned function stops listening, waits for the running requests, and closes any connections that are
 * left after `timeout`. It resolves to the number of requests that it had to abort.
 *
 * @example
 * import { createServer } from "node:http";
 * const shutdown = gracefulShutdown(createServer(nodeHandler(gateway)).listen(4000));
 * // Later, such as on SIGTERM:
 * console.log(await shutdown());
 * // => 0
 */
export function gracefulShutdown(
  server: Server,
  options: GracefulShutdownOptions = {},
): () => Promise<number> {
  const { timeout = 10_000 } = options;
  const problems = new Problems();
  const place = { serializer: "gracefulShutdown" };
  problems.checkOptions(place, options, ["timeout"]);
  if (typeof timeout !== "number" || !(timeout >= 0 && timeout < 2 ** 31))
    problems.add(
      place,
      "`timeout` must be from 0 to 2147483647 milliseconds.",
      "Correct it, or leave it out.",
    );
  problems.throwIfAny();

  const connections = new Connections(server);
  let closing: Promise<number> | undefined;
  return () => (closing ??= connections.close(timeout));
}

class Connections {
  /** Each open socket, with its latest response. Those before it in a pipeline are sent first. */
  readonly #sockets = new Map<Socket, ServerResponse | undefined>();
  #isClosing = false;

  constructor(private readonly server: Server) {
    // Under TLS, requests arrive on a second socket that wraps the first.
    for (const event of ["connection", "secureConnection"])
      server.prependListener(event, (socket: Socket) => this.#track(socket, undefined));
    server.prependListener("request", ({ socket }: IncomingMessage, response: ServerResponse) => {
      this.#track(socket, response);
      if (this.#isClosing) closeAfter(response);
    });
  }

  async close(timeout: number): Promise<number> {
    this.#isClosing = true;
    for (const response of this.#unfinished()) closeAfter(response);
    let abortedCount = 0;
    const idleCheck = setInterval(() => this.#closeIdle(), IDLE_CHECK_MS);
    const deadline = setTimeout(() => {
      abortedCount = this.#unfinished().length;
      for (const socket of this.#sockets.keys()) socket.destroy();
      this.server.closeAllConnections();
    }, timeout);
    await stopListening(this.server);
    clearInterval(idleCheck);
    clearTimeout(deadline);
    return abortedCount;
  }

  #track(socket: Socket, response: ServerResponse | undefined): void {
    if (!this.#sockets.has(socket)) socket.once("close", () => this.#sockets.delete(socket));
    this.#sockets.set(socket, response);
  }

  #unfinished(): ServerResponse[] {
    return [...this.#sockets.values()].flatMap((each) => (each && !each.writableFinished ? [each] : []));
  }

  #closeIdle(): void {
    // Browsers open connections ahead of any request, and Node does not count those as idle.
    for (const [socket, response] of this.#sockets) if (!response && socket.bytesRead === 0) socket.destroy();
    // It does count one whose response has ended but is still being sent, and would cut that short.
    if (!this.#unfinished().some(({ writableEnded }) => writableEnded)) this.server.closeIdleConnections();
  }
}

function closeAfter(response: ServerResponse): void {
  if (!response.headersSent) response.setHeader("connection", "close");
}

/** Resolves once every connection has closed. `close` is kept from closing those that Node takes for idle. */
function stopListening(server: Server): Promise<void> {
  const closeIdleConnections = server.closeIdleConnections.bind(server);
  return new Promise((resolve) => {
    server.closeIdleConnections = ignore;
    server.close(() => resolve());
    server.closeIdleConnections = closeIdleConnections;
  });
}
