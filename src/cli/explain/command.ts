import type { Command } from "commander";
import { getOperationAST, OperationTypeNode, parse } from "graphql";
import type { ErrorEvent } from "../../engine/request/hooks.js";
import { quote } from "../../errors/describe.js";
import type { Gateway } from "../../gateway/create-gateway.js";
import { INTERNALS } from "../../gateway/internals.js";
import { failuresIn } from "../../testing/failures.js";
import { isOperation, observe, type TestRequest } from "../../testing/trace-request.js";
import { isObject, type Members } from "../../util/objects.js";
import { configOption, describeFailure, findConfig, loadGateway } from "../load-config.js";
import { collect, CommandError, messageOf, type Terminal } from "../terminal.js";
import { report } from "./report.js";

interface ExplainOptions {
  readonly config?: string;
  readonly header?: readonly string[];
  readonly variables?: string;
  readonly operationName?: string;
  readonly body?: boolean;
}

export function addExplain(program: Command, terminal: Terminal): void {
  program
    .command("explain")
    .description("run one read, and print its plan, source calls, SQL and timings")
    .argument("<request>", "a GraphQL query, or a path or URL such as '/posts?include=author'")
    .addOption(configOption())
    .option("-H, --header <header>", "a request header, as 'Name: value'; may be repeated", collect)
    .option("--variables <json>", "the query's variables, as a JSON object")
    .option("--operation-name <name>", "which of several operations to run")
    .option("--body", "print the response too")
    .action(async (text: string, options: ExplainOptions) => {
      const request = readRequest(text.trim(), options);
      const configPath = findConfig(terminal.cwd, options.config);
      const gateway = await loadGateway(configPath);
      const faults = collectFaults(gateway);
      const observation = await observe(gateway, request);
      const failures = failuresIn(observation, request);
      const hasRun = observation.plan !== undefined || observation.calls.length > 0;
      if (hasRun || failures.length === 0) terminal.print(report(observation));
      if (options.body) terminal.print(`\n${JSON.stringify(observation.body, undefined, 2)}`);
      const causes = [...new Set(faults.map((fault) => describeFailure(fault, configPath)))]
        .filter((cause) => !failures.includes(cause))
        .map((cause) => `Cause: ${cause}`);
      if (failures.length > 0) throw new CommandError([...failures, ...causes].join("\n"));
      if (causes.length > 0) terminal.warn(["warning: A fault was logged.", ...causes].join("\n"));
    });
}

/** Without an `onError`, the gateway would log each fault's stack trace ahead of the report. */
function collectFaults(gateway: Gateway): unknown[] {
  const faults: unknown[] = [];
  const { hooks } = gateway[INTERNALS].runtime;
  if (!hooks.onError) Object.assign(hooks, { onError: ({ error }: ErrorEvent) => faults.push(error) });
  return faults;
}

function readRequest(text: string, { header = [], variables, operationName }: ExplainOptions): TestRequest {
  const headers = readHeaders(header);
  if (isOperation(text)) {
    refuseWrites(text, operationName);
    return { query: text, variables: readVariables(variables), operationName, headers };
  }
  if (text === "" || /^(?:POST|PUT|PATCH|DELETE)\s/.test(text))
    throw new CommandError("Give a GraphQL query, or the path or URL of a GET request.");
  if ((variables ?? operationName) !== undefined)
    throw new CommandError("--variables and --operation-name belong to a GraphQL query, and this is a URL.");
  return { url: text, headers };
}

/** The request really runs, and nobody expects an explanation to change data. */
function refuseWrites(query: string, operationName: string | undefined): void {
  const type = getOperationAST(parse(query), operationName)?.operation ?? OperationTypeNode.QUERY;
  if (type !== OperationTypeNode.QUERY)
    throw new CommandError(`explain runs what it is given, so it takes a query and not a ${type}.`);
}

function readHeaders(given: readonly string[]): Headers {
  const headers = new Headers();
  for (const [index, header] of given.entries()) {
    const [, name = "", value = ""] = /^([^:]*):(.*)$/s.exec(header) ?? [];
    try {
      headers.append(name.trim(), value);
    } catch {
      // Its text may hold a token, so it is not repeated.
      throw new CommandError(`Header ${index + 1} is not well formed. Write it as 'Name: value'.`);
    }
  }
  return headers;
}

function readVariables(text: string | undefined): Members | undefined {
  if (text === undefined) return undefined;
  let variables: unknown;
  try {
    variables = JSON.parse(text.trim());
  } catch (error) {
    throw new CommandError(`--variables is not JSON: ${messageOf(error)}`);
  }
  if (isObject(variables)) return variables;
  throw new CommandError(`--variables must be a JSON object, not ${quote(text)}.`);
}
