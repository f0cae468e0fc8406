import { once } from "node:events";
import type { Server as HttpServer } from "node:http";
import { type AddressInfo, Server } from "node:net";
import { format } from "node:util";
import { vi } from "vitest";
import { matches, normalize } from "./compare.js";
import type { Block } from "./pages.js";
import type { Example, Program } from "./programs.js";
import { parseStatements, recordStatements } from "./statements.js";

type Target = Server | { readonly fetch: (request: Request) => Response | Promise<Response> };

type Pair = readonly [real: string, shown: string];

export interface Difference {
  readonly place: string;
  readonly real: string;
  readonly shown: string;
}

/** Runs a saved program, and gives the results that differ from what its page shows. */
export async function runProgram({ examples }: Program, file: string): Promise<Difference[]> {
  const differences: Difference[] = [];
  const logged: unknown[][] = [];
  const log = vi.spyOn(console, "log").mockImplementation((...values) => void logged.push(values));
  const closeServers = confineServers();
  vi.stubGlobal("reached", async (index: number, target?: Target) => {
    const example = examples[index]!;
    const pairs = target ? await ofRequest(example, target) : ofLog(example, logged.splice(0));
    for (const pair of pairs) {
      const [real, shown] = pair.map(normalize) as [string, string];
      if (!matches(real, shown)) differences.push({ place: example.place, real, shown });
    }
  });
  try {
    await import(file);
    return differences;
  } finally {
    vi.unstubAllGlobals();
    log.mockRestore();
    closeServers();
  }
}

function confineServers(): () => void {
  const { listen } = Server.prototype;
  const servers: HttpServer[] = [];
  const spy = vi.spyOn(Server.prototype, "listen").mockImplementation(function (
    this: Server,
    ...args: unknown[]
  ) {
    servers.push(this as HttpServer);
    const onListening = args.find((each) => typeof each === "function");
    return Reflect.apply(listen, this, [0, "127.0.0.1", onListening]) as Server;
  });
  return () => {
    spy.mockRestore();
    for (const server of servers) server.close().closeAllConnections();
  };
}

function parseMessage(text: string) {
  const [head = "", ...body] = text.split("\n\n");
  const [start = "", ...lines] = head.split("\n");
  const headers = lines.map((line) => line.split(/: (.*)/, 2) as [string, string]);
  return {
    start: start.split(/ (.*)/, 2) as [string, string],
    headers,
    body: body.join("\n\n") || undefined,
  };
}

async function send({ language, text }: Block, target: Target): Promise<Response> {
  const asPost = `POST /graphql\nContent-Type: application/json\n\n${JSON.stringify({ query: text })}`;
  const { start, headers, body } = parseMessage(language === "graphql" ? asPost : text);
  const [method, path] = start;
  const init = { method, headers, body };
  if (!(target instanceof Server)) return target.fetch(new Request(`http://localhost:4000${path}`, init));
  if (!target.listening) await once(target, "listening");
  return fetch(`http://127.0.0.1:${(target.address() as AddressInfo).port}${path}`, init);
}

function ofLog({ shown }: Example, logged: readonly unknown[][]): Pair[] {
  if (!shown) return [];
  const asJson = (value: unknown) => (typeof value === "string" ? value : JSON.stringify(value));
  const lines = logged.map((values) => format(...(shown.language === "json" ? values.map(asJson) : values)));
  return [[lines.join("\n"), shown.text]];
}

async function ofRequest(example: Example, target: Target): Promise<Pair[]> {
  if (!example.sent) return ofResponse(example, await send(example.block, target));
  const recorder = recordStatements(target);
  const pairs = await ofResponse(example, await send(example.block, recorder));
  // One pair for each statement, so that no … can stand for a whole one.
  const [real, shown] = [recorder.statements(), parseStatements(example.sent.text)];
  for (let index = 0; index < Math.max(real.length, shown.length); index++)
    pairs.push([real[index] ?? "", shown[index] ?? ""]);
  return pairs;
}

async function ofResponse({ block, shown }: Example, response: Response): Promise<Pair[]> {
  const body = await response.text();
  if (!shown) {
    const hasFailed = !response.ok || (block.language === "graphql" && "errors" in JSON.parse(body));
    return hasFailed ? [[body, "a success"]] : [];
  }
  if (shown.language !== "http") return [[body, shown.text]];
  const message = parseMessage(shown.text);
  return [
    [String(response.status), message.start[1].slice(0, 3)],
    ...message.headers.map(([name, value]): Pair => [
      response.headers.has(name) ? `${name}: ${response.headers.get(name)}` : "",
      `${name}: ${value}`,
    ]),
    [body, message.body ?? "…"],
  ];
}
