import { dirname } from "node:path";
import { setTimeout } from "node:timers/promises";
import { type Command, InvalidArgumentError, Option } from "commander";
import type { Gateway } from "../../gateway/create-gateway.js";
import { INTERNALS } from "../../gateway/internals.js";
import { trimSlashes } from "../../model/routes.js";
import { configOption, findConfig, formatOf, loadGateway } from "../load-config.js";
import { ENV_FILE, readEnvFile } from "../project/env-file.js";
import { CommandError, messageOf, type Terminal } from "../terminal.js";
import { samplePath } from "./routes.js";
import { HEALTH_PATH, servesHealthCheck, startServer } from "./server.js";
import { reportPort, stopRequested, supervise } from "./supervise.js";

/** How long aborted requests get to cancel their statements, which would otherwise outlive the process. */
const CANCEL_MILLISECONDS = 1000;

interface ServeOptions {
  readonly config?: string;
  readonly port: number;
  readonly host: string;
  readonly watch?: boolean;
  readonly quiet?: boolean;
}

export function addServe(program: Command, terminal: Terminal): void {
  program
    .command("serve")
    .description("serve the config's gateway over HTTP")
    .addOption(configOption())
    .addOption(
      new Option("-p, --port <number>", "the port; 0 takes any free one")
        .env("PORT")
        .argParser(parsePort)
        .default(4000),
    )
    .option("--host <address>", "the address to listen on; 0.0.0.0 is all of them", parseHost, "127.0.0.1")
    .option("-w, --watch", "restart when a file under the config's folder changes")
    .option("-q, --quiet", "do not log requests")
    .action((options: ServeOptions, command: Command) =>
      serve(options, command.getOptionValueSource("port") === "default", terminal),
    );
}

function parsePort(text: string): number {
  if (/^\d+$/.test(text.trim()) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("A port is a whole number from 0 to 65535.");
}

/** Node treats an empty host as every address, which must not happen because a shell variable is unset. */
function parseHost(text: string): string {
  const host = text.trim().replace(/^\[(.*)\]$/, "$1");
  if (host === "") throw new InvalidArgumentError("A host is a name or an address, such as 127.0.0.1.");
  return host;
}

/** The port is needed before the config runs and loads the file itself. */
function portInEnvFile(configPath: string): number | undefined {
  const text = formatOf(configPath) >= 2 ? readEnvFile(dirname(configPath)).PORT : undefined;
  try {
    return text ? parsePort(text) : undefined;
  } catch (error) {
    throw new CommandError(`PORT in ${ENV_FILE} is invalid. ${messageOf(error)}`, { cause: error });
  }
}

async function serve(options: ServeOptions, hasDefaultPort: boolean, terminal: Terminal): Promise<void> {
  const { config, host, watch, quiet } = options;
  const configPath = findConfig(terminal.cwd, config);
  const port = (hasDefaultPort ? portInEnvFile(configPath) : undefined) ?? options.port;
  if (watch) {
    const args = ["serve", "--config", configPath, "--host", host, ...(quiet ? ["--quiet"] : [])];
    return supervise(args, port, dirname(configPath), terminal);
  }
  const gateway = await loadGateway(configPath, terminal.warn);
  const explorer = process.env.NODE_ENV !== "production";
  const server = await startServer(gateway, {
    port,
    host,
    explorer,
    log: quiet ? undefined : terminal.print,
  });
  const stopping = stopRequested();
  reportPort(server.port);
  terminal.print(startupBanner(gateway, server.origin, explorer));
  await stopping;
  const abortedCount = await server.stop();
  if (abortedCount === 0) return;
  terminal.warn(`Stopped with ${abortedCount} of the requests unanswered.`);
  await setTimeout(CANCEL_MILLISECONDS);
}

function startupBanner(gateway: Gateway, origin: string, explorer: boolean): string {
  const { options, defaultApi } = gateway[INTERNALS];
  const base = [origin, trimSlashes(options.basePath ?? "")].filter(Boolean).join("/");
  const sample = samplePath(gateway[INTERNALS]);
  const { fallback } = options;
  return [
    `Serving at ${origin}`,
    ...(explorer ? [`  Explorer ${base}/`] : []),
    ...(sample === undefined ? [] : [`  REST     ${base}/${sample}`]),
    ...(defaultApi.endpoint?.executor.hasSchema ? [`  GraphQL  ${base}/graphql`] : []),
    ...(servesHealthCheck(gateway) ? [`  Health   ${origin}${HEALTH_PATH}`] : []),
    ...(fallback ? [`  Fallback ${typeof fallback === "string" ? fallback : "the config's function"}`] : []),
  ].join("\n");
}
