import { isList, isObject } from "../util/objects.js";
import { isOperation, type TestRequest, type TracedResponse } from "./trace-request.js";

/** The error messages in a REST or GraphQL response. It is empty for a success. */
export function failuresIn({ status, body }: TracedResponse, request: TestRequest): string[] {
  // A record may have a field named `errors`, so with status 200 that key means failure only in GraphQL.
  if (status < 400 && !isGraphQL(request)) return [];
  const errors: readonly unknown[] = isObject(body) && isList(body.errors) ? body.errors : [];
  if (status < 400 && errors.length === 0) return [];
  const messages = (errors.length > 0 ? errors : [body]).map((error) => {
    const message = isObject(error) ? (error.message ?? error.detail) : undefined;
    return typeof message === "string" ? message : `The status was ${status}.`;
  });
  return [...new Set(messages)];
}

function isGraphQL(request: TestRequest): boolean {
  if (typeof request !== "string" && "query" in request) return true;
  const text = typeof request === "string" ? request : request.url;
  return isOperation(text) || /^[^?]*\bgraphql\/?(\?|$)/.test(text);
}
