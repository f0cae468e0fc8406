import { once } from "node:events";
import { createServer, type IncomingHttpHeaders, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import type { Outcome, Project } from "./project.js";

export interface Received {
  readonly method: string;
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
  /** The server's own. */
  readonly origin: string;
}

export interface Answer {
  readonly status?: number;
  readonly headers?: Record<string, string>;
  readonly json?: unknown;
  /** In place of `json`. */
  readonly text?: string | Buffer;
}

/** It returns nothing if it has dealt with the response itself. */
export type Responder = (request: Received, response: ServerResponse) => Answer | undefined | Promise<Answer>;

export interface TestServer {
  readonly origin: string;
  readonly received: Received[];
  /** Each request as `GET /path`. */
  lines(): string[];
  stop(): Promise<void>;
}

/** A server that lives until the end of the test. */
export async function listen(respond: Responder = () => ({ json: {} })): Promise<TestServer> {
  const received: Received[] = [];
  const server = createServer((incoming, response) => {
    void buffer(incoming).then(async (body) => {
      const request = {
        method: incoming.method!,
        url: incoming.url!,
        headers: incoming.headers,
        body,
        origin,
      };
      received.push(request);
      const answer = await respond(request, response);
      if (!answer) return;
      response.writeHead(answer.status ?? 200, { "content-type": "application/json", ...answer.headers });
      response.end(answer.text ?? JSON.stringify(answer.json));
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const stop = (): Promise<void> =>
    new Promise((resolve) => server.close(() => resolve()).closeAllConnections());
  onTestFinished(stop);
  return { origin, received, lines: () => received.map(({ method, url }) => `${method} ${url}`), stop };
}

export interface Run extends Outcome {
  readonly old: TestServer;
  readonly current: TestServer;
}

export interface Scenario {
  readonly input?: string | Uint8Array;
  readonly old?: Responder;
  readonly current?: Responder;
  readonly args?: readonly string[];
}

/** Runs `diff` on a file named `in`, against two servers of the test's. */
export async function diff(project: Project, scenario: Scenario): Promise<Run> {
  const [old, current] = [await listen(scenario.old), await listen(scenario.current)];
  project.write("in", scenario.input ?? "/posts");
  const outcome = await project.run(
    "diff",
    "in",
    "--old",
    old.origin,
    "--new",
    current.origin,
    ...(scenario.args ?? []),
  );
  return { ...outcome, old, current };
}
