import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { posix } from "node:path";
import type { Gateway } from "../../gateway/create-gateway.js";
import { INTERNALS } from "../../gateway/internals.js";
import { gracefulShutdown } from "../../server/graceful-shutdown.js";
import { nodeHandler } from "../../server/node-handler.js";
import { codeOf, CommandError, messageOf } from "../terminal.js";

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
  const servesHealthCheck = !hasRoute(gateway, HEALTH_PATH);
  const server = createServer((request, response) => {
    const startedAt = performance.now();
    if (log) response.on("close", () => log(logLine(request, response, performance.now() - startedAt)));
    if (servesHealthCheck && isHealthCheck(request)) respondHealthy(response);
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

function hasRoute(gateway: Gateway, routePath: string): boolean {
  const { options, defaultApi } = gateway[INTERNALS];
  const { resources, queries } = defaultApi.catalog;
  return [...resources, ...queries].some(
    ({ path }) => posix.join("/", options.basePath ?? "", path) === routePath,
  );
}

function isHealthCheck({ method, url = "" }: IncomingMessage): boolean {
  return (method === "GET" || method === "HEAD") && url.split("?", 1)[0] === HEALTH_PATH;
}

function respondHealthy(response: ServerResponse): void {
  response.writeHead(200, { "content-type": "application/json", "cache-control": "no-store" });
  response.end('{"status":"ok"}');
}

/** The query is left out, since filters and variables hold users' data. */
function logLine(
  { method, url = "" }: IncomingMessage,
  response: ServerResponse,
  milliseconds: number,
): string {
  const path = url.split("?", 1)[0]!.replace(/[^!-~]/g, encodeURIComponent);
  const status = response.writableFinished ? response.statusCode : "aborted";
  return `${new Date().toISOString()} ${method} ${path} ${status} ${milliseconds.toFixed(1)} ms`;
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
