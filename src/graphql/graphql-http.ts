import { OperationTypeNode } from "graphql";
import { ErrorMasker } from "../engine/request/error-masker.js";
import { OverloadError } from "../engine/request/memory-pool.js";
import type { Runtime } from "../engine/request/runtime.js";
import { RequestError } from "../errors/errors.js";
import { parseJson, readJsonBody } from "../http/body.js";
import { parseAccept, parseMediaType } from "../http/media-type.js";
import type { Exchange, HttpResponse } from "../http/message.js";
import { parseQuery } from "../http/query.js";
import { checkMethod, jsonResponse, pooledResponse } from "../http/responses.js";
import { isObject, type Members } from "../util/objects.js";
import { GraphQLRequestError } from "./documents.js";
import type { GraphQLExecutor, PreparedOperation } from "./graphql-executor.js";
import type { PersistedDocuments } from "./persisted.js";

// https://graphql.github.io/graphql-over-http/draft/

const JSON_TYPE = "application/json; charset=utf-8";
const RESPONSE_TYPE = "application/graphql-response+json; charset=utf-8";
const METHODS = ["GET", "HEAD", "POST"];

export interface GraphQLEndpoint {
  readonly runtime: Runtime;
  readonly executor: GraphQLExecutor;
  readonly persisted: PersistedDocuments;
}

export async function serveGraphQL(
  { runtime, executor, persisted }: GraphQLEndpoint,
  exchange: Exchange,
): Promise<HttpResponse> {
  const { request } = exchange;
  const mediaType = chooseMediaType(request.header("accept"));
  try {
    const answered = checkMethod(request.method, METHODS);
    if (answered) return answered;
    if (!mediaType)
      throw new RequestError("Accept application/graphql-response+json or application/json.", {
        status: 406,
      });
    const given = request.method === "POST" ? await readBody(exchange, runtime) : readQuery(exchange.query);
    const { query, operationName, variables, extensions } = checkParameters(given);
    const caller = await exchange.caller();
    const text = await persisted.textOf(query, extensions?.persistedQuery);
    const prepared = executor.prepare({ query: text, operationName, variables });
    checkOperationType(prepared, request.method);
    const headers = { "content-type": mediaType, vary: "Accept" };
    const execution = executor.start(prepared, caller);
    const out = await executor.run(prepared, execution);
    // Clients and proxies try again by the status, which is safe as long as nothing was written.
    const reason = execution.cancellation.stopped?.reason;
    if (reason instanceof OverloadError && execution.mutations.commits === 0) throw reason;
    return pooledResponse(execution, out, headers);
  } catch (error) {
    const type = mediaType ?? JSON_TYPE;
    // Older clients take any other status for a fault of the network.
    if (error instanceof GraphQLRequestError)
      return jsonResponse(type === JSON_TYPE ? 200 : 400, type, executor.requestErrorsOf(error), {
        vary: "Accept",
      });
    const { status, headers, message, code, id, limit } = new ErrorMasker(runtime.hooks).mask(error);
    return jsonResponse(
      status,
      type,
      { errors: [{ message, extensions: { code, id, limit } }] },
      { ...headers, vary: "Accept" },
    );
  }
}

function chooseMediaType(accept: string | undefined): string | undefined {
  if (accept === undefined || accept === "*/*" || accept === "application/json" || accept.trim() === "")
    return JSON_TYPE;
  for (const { type } of parseAccept(accept)) {
    if (type === "application/graphql-response+json") return RESPONSE_TYPE;
    if (["application/json", "application/*", "*/*"].includes(type)) return JSON_TYPE;
  }
  return undefined;
}

/** Only JSON is taken, which a form on another site cannot send. */
function readBody({ request }: Exchange, runtime: Runtime): Promise<unknown> {
  const type = request.header("content-type");
  if (type !== "application/json" && parseMediaType(type ?? "").type !== "application/json") {
    throw new RequestError("Send the request as application/json.", { status: 415, header: "Content-Type" });
  }
  return readJsonBody(request, runtime);
}

function readQuery(query: string): Members {
  const parameters = parseQuery(query);
  const json = (name: string): unknown => {
    const text = parameters.get(name);
    return text ? parseJson(text, `The parameter ${name}`) : undefined;
  };
  return {
    query: parameters.get("query"),
    operationName: parameters.get("operationName"),
    variables: json("variables"),
    extensions: json("extensions"),
  };
}

interface Parameters {
  readonly query: string | undefined;
  readonly operationName: string | undefined;
  readonly variables: Members | undefined;
  readonly extensions: Members | undefined;
}

function checkParameters(given: unknown): Parameters {
  if (!isObject(given)) throw new RequestError('The body must be one JSON object, such as { "query": "…" }.');
  return {
    query: optional(given.query, "query", isString, "a string"),
    operationName: optional(given.operationName, "operationName", isString, "a string"),
    variables: optional(given.variables, "variables", isObject, "an object"),
    extensions: optional(given.extensions, "extensions", isObject, "an object"),
  };
}

function optional<T>(
  value: unknown,
  name: string,
  fits: (value: unknown) => value is T,
  expected: string,
): T | undefined {
  if (value === undefined || value === null) return undefined;
  if (fits(value)) return value;
  throw new RequestError(`${name} must be ${expected}.`, { parameter: name });
}

function isString(value: unknown): value is string {
  return typeof value === "string";
}

function checkOperationType({ type }: PreparedOperation, method: string): void {
  if (type === OperationTypeNode.SUBSCRIPTION)
    throw GraphQLRequestError.of("This endpoint does not serve subscriptions.", "BAD_REQUEST");
  if (type === OperationTypeNode.MUTATION && method !== "POST") {
    throw new RequestError("A mutation must be sent with POST.", { status: 405, headers: { allow: "POST" } });
  }
}
