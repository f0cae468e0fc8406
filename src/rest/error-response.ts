import { JSON_API } from "../adapters/json-api/json-api.js";
import type { PublicError } from "../engine/faults.js";
import type { HttpResponse } from "../http/message.js";
import { jsonResponse } from "../http/responses.js";

const TITLES: Readonly<Record<number, string>> = {
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  406: "Not Acceptable",
  409: "Conflict",
  413: "Content Too Large",
  415: "Unsupported Media Type",
  422: "Unprocessable Content",
  429: "Too Many Requests",
  500: "Internal Server Error",
  502: "Bad Gateway",
  503: "Service Unavailable",
  504: "Gateway Timeout",
};

/** A JSON:API error document, or problem details (RFC 9457). */
export function errorResponse(error: PublicError, isJsonApi: boolean): HttpResponse {
  const { status, code, message: detail, id, parameter, header, limit } = error;
  const title = TITLES[status];
  const headers = { ...error.headers, vary: "Accept" };
  if (!isJsonApi) {
    const problem = { type: "about:blank", title, status, detail, code, id, parameter, header, limit };
    return jsonResponse(status, "application/problem+json", problem, headers);
  }
  const source = (parameter ?? header) === undefined ? undefined : { parameter, header };
  const meta = limit === undefined ? undefined : { limit };
  return jsonResponse(
    status,
    JSON_API,
    { errors: [{ id, status: String(status), code, title, detail, source, meta }] },
    headers,
  );
}
