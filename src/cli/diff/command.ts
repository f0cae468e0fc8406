import type { Command } from "commander";
import { findConfig, loadGateway } from "../load-config.js";
import { CommandError, messageOf, type Terminal } from "../terminal.js";
import { Client } from "./client.js";
import { GatewayRoutes } from "./gateway-routes.js";
import { type Input, openInput, STANDARD_INPUT } from "./input/open-input.js";
import { type LocalServer, serveLocally } from "./local-gateway.js";
import { addOptions, type DiffOptions, parseHeaders, parseOrigin } from "./options.js";
import { printable, withoutUserinfo } from "./redact.js";
import { Replay } from "./replay.js";
import { report, summaryOf } from "./report.js";
import { Results } from "./results.js";
import { selectRequests } from "./select-requests.js";

export function addDiff(program: Command, terminal: Terminal): void {
  const command = program
    .command("diff")
    .description("send the same requests to an old server and to the gateway, and compare the responses")
    .argument("<files...>", "lists of requests, Rails or nginx logs, or HAR files; - for standard input");
  addOptions(command).action(async (files: string[], options: DiffOptions) => {
    try {
      await diff(files, options, terminal);
    } catch (error) {
      // A message may hold text from a file or a server.
      throw new CommandError(withoutUserinfo(messageOf(error)).split("\n").map(printable).join("\n"), {
        cause: error,
      });
    }
  });
}

async function diff(files: readonly string[], options: DiffOptions, terminal: Terminal): Promise<void> {
  const oldUrl = parseOrigin(options.old, "--old");
  const newUrl = options.new === undefined ? undefined : parseOrigin(options.new, "--new");
  if (oldUrl.origin === newUrl?.origin) throw new CommandError("--old and --new name the same server.");
  if (files.filter((file) => file === STANDARD_INPUT).length > 1)
    throw new CommandError("Standard input can be read only once.");
  const headers = parseHeaders(options.header ?? []);

  const inputs: Input[] = [];
  let local: LocalServer | undefined;
  try {
    for (const file of files)
      inputs.push(await openInput(file, terminal.cwd, { headers, host: options.host }));
    const gateway =
      newUrl && options.config === undefined
        ? undefined
        : await loadGateway(findConfig(terminal.cwd, options.config), terminal.warn);
    if (!newUrl) local = await serveLocally(gateway!, terminal.warn);
    const routes = gateway && new GatewayRoutes(gateway);
    await compareServers(inputs, [oldUrl, newUrl ?? local!.url], routes, options, terminal);
  } finally {
    for (const input of inputs) input.close();
    await local?.stop();
  }
}

async function compareServers(
  inputs: readonly Input[],
  [oldUrl, newUrl]: readonly [URL, URL],
  routes: GatewayRoutes | undefined,
  options: DiffOptions,
  { print, progress }: Terminal,
): Promise<void> {
  const { writes: sendsWrites = false, skip: skips = [], all: showsAll = false } = options;
  const clients = [new Client(oldUrl, options.timeout), new Client(newUrl, options.timeout)] as const;
  const rules = {
    headers: options.compareHeader ?? [],
    ignored: options.ignore ?? [],
    unordered: options.ignoreOrder ?? [],
    writesSince: sendsWrites ? Date.now() : undefined,
  };
  const concurrency = sendsWrites ? 1 : options.concurrency;
  const results = new Results();
  try {
    const replay = new Replay({ clients, routes, rules, concurrency, progress }, results);
    await replay.run(selectRequests(inputs, { sendsWrites, skips }, results));
  } finally {
    for (const client of clients) client.close();
    progress?.();
    // A run that was stopped still shows what it found.
    const text = report(results, { showsAll, knowsRoutes: routes !== undefined });
    if (text) print(text);
  }
  if (results.compared === 0 || results.different > 0) throw new CommandError(summaryOf(results));
  print(summaryOf(results));
}
