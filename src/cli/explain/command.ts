import type { Command } from "commander";
import { getOperationAST, OperationTypeNode, parse } from "graphql";
import type { ErrorEvent } from "../../engine/request/hooks.js";
import { quote } from "../../errors/describe.js";
import type { Gateway } from "../../gateway/create-gateway.js";
import { INTERNALS } from "../../gateway/internals.js";
import { failuresIn } from "../../testing/failures.js";
import { isOperation, traceInDetail, type TestRequest } from "../../testing/trace-request.js";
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
      const errors = collectErrors(gateway);
      const trace = await traceInDetail(gateway, request);
      const failures = failuresIn(trace, request);
      const hasRun = trace.plan !== undefined || trace.calls.length > 0;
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

function readRequest(text: string, { header = [], variables, operationName }: ExplainOptions): TestRequest {
  const headers = readHeaders(header);
  if (isOperation(text)) {
    assertReadOnly(text, operationName);
    return { query: text, variables: readVariables(variables), operationName, headers };
  }
  if (text === "" || /^(?:POST|PUT|PATCH|DELETE)\s/.test(text))
    throw new CommandError("Give a GraphQL query, or the path or URL of a GET request.");
  if ((variables ?? operationName) !== undefined)
    throw new CommandError("--variables and --operation-name belong to a GraphQL query, and this is a URL.");
  return { url: text, headers };
}

/** `explain` executes the request, and nobody expects it to mutate data. */
function assertReadOnly(query: string, operationName: string | undefined): void {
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
      // The header may contain a token, so the message does not quote it.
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
