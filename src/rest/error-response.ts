import { JSON_API } from "../adapters/json-api/json-api.js";
import type { PublicError } from "../engine/request/error-masker.js";
import type { InputPath } from "../errors/input-error.js";
import type { HttpResponse } from "../http/message.js";
import { jsonResponse } from "../http/responses.js";

const TITLES: Readonly<Record<number, string>> = {
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  406: "Not Acceptable",
  408: "Request Timeout",
  409: "Conflict",
  412: "Precondition Failed",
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
  const { status, code, message: detail, id, parameter, header, limit, faults } = error;
  const title = TITLES[status];
  const headers = { ...error.headers, vary: "Accept" };
  if (!isJsonApi) {
    const errors = faults?.map(({ path, code, message }) => ({
      pointer: pointerTo(path),
      code,
      detail: message,
    }));
    const problem = {
      type: "about:blank",
      title,
      status,
      detail,
      code,
      id,
      parameter,
      header,
      limit,
      errors,
    };
    return jsonResponse(status, "application/problem+json", problem, headers);
  }
  const source = (parameter ?? header) === undefined ? undefined : { parameter, header };
  const meta = limit === undefined ? undefined : { limit };
  const errors = faults?.map((fault) => ({
    status: String(fault.status),
    code: fault.code,
    title: TITLES[fault.status],
    detail: fault.message,
    source: fault.path.length === 0 ? undefined : { pointer: pointerTo(fault.path) },
  })) ?? [{ id, status: String(status), code, title, detail, source, meta }];
  return jsonResponse(status, JSON_API, { errors }, headers);
}

/** https://www.rfc-editor.org/rfc/rfc6901 */
function pointerTo(path: InputPath): string {
  return path.map((key) => `/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
}
