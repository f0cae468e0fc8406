import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { posix } from "node:path";
import type { Gateway } from "../../gateway/create-gateway.js";
import { INTERNALS } from "../../gateway/internals.js";
import { gracefulShutdown } from "../../server/graceful-shutdown.js";
import { nodeHandler } from "../../server/node-handler.js";
import { codeOf, CommandError, messageOf } from "../terminal.js";
import { namedPaths } from "./routes.js";

export const HEALTH_PATH = "/health";

/** How long in-flight requests get to finish during shutdown. */
export const GRACE_MILLISECONDS = 10_000;

export interface ServerOptions {
  readonly port: number;
  readonly host: string;
  readonly explorer?: boolean;
  readonly graceMilliseconds?: number;
  /** Gets one line for each request. */
  readonly log?: ((line: string) => void) | undefined;
}

export interface RunningServer {
  readonly origin: string;
  readonly port: number;
  /** Stops accepting requests and waits for those in flight. Returns how many had to be aborted. */
  stop(): Promise<number>;
}

export async function startServer(
  gateway: Gateway,
  { port, host, explorer, log, graceMilliseconds = GRACE_MILLISECONDS }: ServerOptions,
): Promise<RunningServer> {
  const handle = nodeHandler(gateway, { explorer });
  const hasHealthCheck = servesHealthCheck(gateway);
  const server = createServer((request, response) => {
    if (log) logOnClose(request, response, log);
    if (hasHealthCheck && isHealthCheck(request)) respondHealthy(response);
    else handle(request, response);
  });
  const stop = gracefulShutdown(server, { timeout: graceMilliseconds });
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    throw new CommandError(listenErrorMessage(error, host, port), { cause: error });
  }
  const address = server.address() as AddressInfo;
  return {
    origin: `http://${address.family === "IPv6" ? `[${address.address}]` : address.address}:${address.port}`,
    port: address.port,
    stop,
  };
}

/** A route of the config, or of its fallback, takes the place of the health check. */
export function servesHealthCheck(gateway: Gateway): boolean {
  const internals = gateway[INTERNALS];
  const { basePath = "" } = internals.options;
  return !namedPaths(internals).some((path) => posix.join("/", basePath, path) === HEALTH_PATH);
}

function isHealthCheck({ method, url = "" }: IncomingMessage): boolean {
  return (method === "GET" || method === "HEAD") && url.split("?", 1)[0] === HEALTH_PATH;
}

function respondHealthy(response: ServerResponse): void {
  response.writeHead(200, { "content-type": "application/json", "cache-control": "no-store" });
  response.end('{"status":"ok"}');
}

function logOnClose(request: IncomingMessage, response: ServerResponse, log: (line: string) => void): void {
  const startedAt = performance.now();
  // The query is left out, since filters and variables hold users' data.
  const path = (request.url ?? "").split("?", 1)[0]!.replace(/[^!-~]/g, encodeURIComponent);
  // `writableFinished` is also true of a response that was ended on a closed socket.
  let isSent = false;
  response.on("finish", () => (isSent = true));
  response.on("close", () => {
    const status = isSent ? response.statusCode : "aborted";
    const milliseconds = (performance.now() - startedAt).toFixed(1);
    log(`${new Date().toISOString()} ${request.method} ${path} ${status} ${milliseconds} ms`);
  });
}

function listenErrorMessage(error: unknown, host: string, port: number): string {
  switch (codeOf(error)) {
    case "EADDRINUSE":
      return `Port ${port} is in use. Choose another with --port.`;
    case "EACCES":
      return `This user may not listen on port ${port}. Choose another with --port.`;
    default:
      return `Could not listen on ${host}: ${messageOf(error)}`;
  }
}
