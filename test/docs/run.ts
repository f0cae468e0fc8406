import { once } from "node:events";
import type { Server as HttpServer } from "node:http";
import { type AddressInfo, Server } from "node:net";
import { format } from "node:util";
import { expect, vi } from "vitest";
import type { Block } from "./pages.js";
import type { Example, Program } from "./programs.js";

type Target = Server | { readonly fetch: (request: Request) => Response | Promise<Response> };

/** Runs a saved program, and compares each result with the one that its page shows. */
export async function runProgram({ examples }: Program, file: string): Promise<void> {
  const logged: unknown[][] = [];
  const log = vi.spyOn(console, "log").mockImplementation((...values) => void logged.push(values));
  const closeServers = confineServers();
  vi.stubGlobal("reached", async (index: number, target?: Target) => {
    const example = examples[index]!;
    if (target) await checkResponse(example, await send(example.block, target));
    else checkLog(example, logged.splice(0));
  });
  try {
    await import(file);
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

function checkLog({ place, shown }: Example, logged: readonly unknown[][]): void {
  if (!shown) return;
  const asJson = (value: unknown) => (typeof value === "string" ? value : JSON.stringify(value));
  const lines = logged.map((values) => format(...(shown.language === "json" ? values.map(asJson) : values)));
  compare(place, lines.join("\n"), shown.text);
}

async function checkResponse({ place, block, shown }: Example, response: Response): Promise<void> {
  const body = await response.text();
  if (!shown) {
    const hasErrors = block.language === "graphql" && "errors" in JSON.parse(body);
    expect.soft(response.ok && !hasErrors, `${place} gave ${body}`).toBe(true);
  } else if (shown.language !== "http") compare(place, body, shown.text);
  else {
    const message = parseMessage(shown.text);
    expect.soft(response.status, `${place} gave ${body}`).toBe(parseInt(message.start[1]));
    for (const [name, value] of message.headers) compare(place, String(response.headers.get(name)), value);
    if (message.body !== undefined) compare(place, body, message.body);
  }
}

/** JSON is laid out anew, which keeps the order of its keys. */
function normal(text: string): string {
  try {
    return JSON.stringify(JSON.parse(text), null, 1);
  } catch {
    return text.trim();
  }
}

function compare(place: string, real: string, shown: string): void {
  const parts = normal(shown).split("…");
  const pattern = parts.map((part) => part.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&")).join("[^]*");
  if (!new RegExp(`^${pattern}$`).test(normal(real))) expect.soft(normal(real), place).toBe(normal(shown));
}
