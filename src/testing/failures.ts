import { isList, isObject } from "../util/objects.js";
import { isOperation, type TestRequest, type TracedResponse } from "./trace-request.js";

const MAX_SHOWN = 500;

/** The error messages in a REST or GraphQL response. It is empty for a success. */
export function failuresIn({ status, body }: TracedResponse, request: TestRequest): string[] {
  // A record may have a field named `errors`, so with status 200 that key means failure only in GraphQL.
  if (status < 400 && !isGraphQL(request)) return [];
  const errors: readonly unknown[] = isObject(body) && isList(body.errors) ? body.errors : [];
  if (status < 400 && errors.length === 0) return [];
  const messages = (errors.length > 0 ? errors : [body]).map((error) => {
    const message = isObject(error) ? (error.message ?? error.detail) : undefined;
    if (typeof message === "string") return message;
    // A `formatError` function may say it in any shape.
    const shown = isObject(error) ? `: ${JSON.stringify(error).slice(0, MAX_SHOWN)}` : ".";
    return `The status was ${status}${shown}`;
  });
  return [...new Set(messages)];
}

function isGraphQL(request: TestRequest): boolean {
  if (typeof request !== "string" && "query" in request) return true;
  const text = typeof request === "string" ? request : request.url;
  return isOperation(text) || /^[^?]*\bgraphql\/?(\?|$)/.test(text);
}
