import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { type DocumentNode, getOperationAST, GraphQLError, OperationTypeNode, parse } from "graphql";
import { quote } from "../../errors/describe.js";
import { isOperation, type TestRequest } from "../../testing/trace-request.js";
import { isObject, type Members } from "../../util/objects.js";
import { CommandError, messageOf } from "../terminal.js";

export interface RequestOptions {
  readonly header?: readonly string[];
  readonly variables?: string;
  readonly operationName?: string;
}

/** Turns the command's argument and options into a request. */
export function readRequest(cwd: string, text: string, options: RequestOptions): TestRequest {
  const { header = [], variables } = options;
  // The endpoint takes an empty name for none, and the check has to judge the operation that would run.
  const operationName = options.operationName === "" ? undefined : options.operationName;
  const headers = readHeaders(header);
  const file = readOperationFile(cwd, text);
  if (file !== undefined || isOperation(text)) {
    const query = file ?? text;
    assertReadOnly(file === undefined ? parse(text) : parseFile(file, text), operationName);
    return { query, variables: readVariables(variables), operationName, headers };
  }
  if (text === "" || /^(?:POST|PUT|PATCH|DELETE)\s/.test(text))
    throw new CommandError("Give a GraphQL query, or the path or URL of a GET request.");
  if ((variables ?? operationName) !== undefined) {
    if (looksLikeFile(text)) throw missingFile(cwd, text);
    throw new CommandError("--variables and --operation-name belong to a GraphQL query, and this is a URL.");
  }
  return { url: text, headers };
}

/** Whether the argument may have been meant as a file. A record's id can end in `.graphql` too. */
export function looksLikeFile(text: string): boolean {
  return /\.(?:graphql|gql)$/i.test(text) && !isOperation(text) && !/^https?:|\?/.test(text);
}

export function missingFile(cwd: string, name: string): CommandError {
  return new CommandError(`There is no file ${resolve(cwd, name)}.`);
}

function readOperationFile(cwd: string, name: string): string | undefined {
  const path = resolve(cwd, name);
  if (!looksLikeFile(name) || !existsSync(path)) return undefined;
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(readFileSync(path));
  } catch (error) {
    throw new CommandError(`${name} cannot be read as UTF-8 text: ${messageOf(error)}`);
  }
}

function parseFile(query: string, name: string): DocumentNode {
  try {
    return parse(query);
  } catch (error) {
    const [at] = (error instanceof GraphQLError && error.locations) || [];
    throw new CommandError(`${name}${at ? `:${at.line}:${at.column}` : ""}: ${messageOf(error)}`);
  }
}

/** `explain` executes the request, and nobody expects it to mutate data. */
function assertReadOnly(document: DocumentNode, operationName: string | undefined): void {
  const type = getOperationAST(document, operationName)?.operation ?? OperationTypeNode.QUERY;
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
