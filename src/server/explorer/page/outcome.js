/** @import { RequestSpec, Result } from "./request.js" */

/** @typedef {{ extensions?: { code?: unknown, committed?: unknown } } | null} GraphQLError */
/** @typedef {{ data?: Record<string, unknown> | null, errors?: GraphQLError[] }} GraphQLResponse */

/**
 * A result, and what the page makes of it.
 *
 * @typedef {object} Outcome
 * @property {Result} result
 * @property {GraphQLResponse | undefined} graphql
 * @property {number | undefined} errorCount Of GraphQL errors. It is unknown if the body was truncated.
 * @property {boolean} isRefusal The request was turned down, so nothing has been written.
 */

/** The codes of the GraphQL errors that are the client's mistake. */
const REFUSALS =
  /^(GRAPHQL_\w+|OPERATION_\w+|BAD_(USER_INPUT|REQUEST)|UNAUTHENTICATED|FORBIDDEN|NOT_FOUND|INVALID_INPUT|CONFLICT|PRECONDITION_FAILED)$/;

/**
 * @param {RequestSpec} spec
 * @param {Result} result
 * @returns {Outcome}
 */
export function outcomeOf({ url }, result) {
  const isGraphQL = /\/graphql\/?$/.test(new URL(url).pathname);
  const graphql = isGraphQL ? parseResponse(result.body) : undefined;
  const errors = Array.isArray(graphql?.errors) ? graphql.errors : [];
  const isRefusedOperation =
    errors.length > 0 &&
    Object.values(graphql?.data ?? {}).every((value) => value === null) &&
    errors.every((error) => REFUSALS.test(String(error?.extensions?.code)) && !error?.extensions?.committed);
  return {
    result,
    graphql,
    errorCount: isGraphQL && result.isCut ? undefined : errors.length,
    isRefusal: (result.status >= 400 && result.status < 500) || isRefusedOperation,
  };
}

/** @type {(body: string) => GraphQLResponse | undefined} */
function parseResponse(body) {
  try {
    return JSON.parse(body) ?? undefined;
  } catch {
    return undefined;
  }
}
