import type { Command } from "commander";
import type { ErrorEvent } from "../../engine/request/hooks.js";
import type { Gateway } from "../../gateway/create-gateway.js";
import { INTERNALS } from "../../gateway/internals.js";
import { failuresIn } from "../../testing/failures.js";
import { traceInDetail } from "../../testing/trace-request.js";
import { configOption, describeFailure, findConfig, loadGateway } from "../load-config.js";
import { collect, CommandError, type Terminal } from "../terminal.js";
import { looksLikeFile, missingFile, readRequest, type RequestOptions } from "./read-request.js";
import { report } from "./report.js";

interface ExplainOptions extends RequestOptions {
  readonly config?: string;
  readonly body?: boolean;
}

export function addExplain(program: Command, terminal: Terminal): void {
  program
    .command("explain")
    .description("run one read, and print its plan, source calls, SQL and timings")
    .argument("<request>", "a GraphQL query, a .graphql file, or a path such as '/posts?include=author'")
    .addOption(configOption())
    .option("-H, --header <header>", "a request header, as 'Name: value'; may be repeated", collect)
    .option("--variables <json>", "the query's variables, as a JSON object")
    .option("--operation-name <name>", "which of several operations to run")
    .option("--body", "print the response too")
    .action(async (argument: string, options: ExplainOptions) => {
      const text = argument.trim();
      const request = readRequest(terminal.cwd, text, options);
      const configPath = findConfig(terminal.cwd, options.config);
      const gateway = await loadGateway(configPath, terminal.warn);
      const errors = collectErrors(gateway);
      const trace = await traceInDetail(gateway, request);
      const failures = failuresIn(trace, request);
      const hasRun = trace.plan !== undefined || trace.calls.length > 0;
      if (!hasRun && trace.status === 404 && looksLikeFile(text)) throw missingFile(terminal.cwd, text);
      if (hasRun || failures.length === 0) terminal.print(report(trace));
      if (options.body) terminal.print(`\n${JSON.stringify(trace.body, undefined, 2)}`);
      const causes = [...new Set(errors.map((error) => describeFailure(error, configPath)))]
        .filter((cause) => !failures.includes(cause))
        .map((cause) => `Cause: ${cause}`);
      if (failures.length > 0) throw new CommandError([...failures, ...causes].join("\n"));
      if (causes.length > 0) terminal.warn(["warning: A fault was logged.", ...causes].join("\n"));
    });
}

/** Without an `onError`, the gateway would log each error's stack trace ahead of the report. */
function collectErrors(gateway: Gateway): unknown[] {
  const errors: unknown[] = [];
  const { hooks } = gateway[INTERNALS].runtime;
  if (!hooks.onError) Object.assign(hooks, { onError: ({ error }: ErrorEvent) => errors.push(error) });
  return errors;
}
