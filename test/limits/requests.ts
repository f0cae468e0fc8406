import { request } from "node:http";
import { buffer } from "node:stream/consumers";
import { LONGEST_HEADERS } from "./workshop.js";

export interface Asking {
  readonly protocol: "REST read" | "REST write" | "/operations" | "GraphQL" | "gateway.schema";
  readonly method: string;
  readonly path: string;
  readonly type?: string;
  readonly body?: string;
}

const textOf = (body: unknown): string => (typeof body === "string" ? body : JSON.stringify(body));

export const read = (path: string): Asking => ({ protocol: "REST read", method: "GET", path });

export function write(path: string, body: unknown, method = "PATCH"): Asking {
  return { protocol: "REST write", method, path, type: "application/json", body: textOf(body) };
}

export function operations(list: unknown[] | string): Asking {
  const type = 'application/vnd.api+json; ext="https://jsonapi.org/ext/atomic"';
  const body = `{"atomic:operations":${textOf(list)}}`;
  return { protocol: "/operations", method: "POST", path: "/operations", type, body };
}

export function planned(query: string, variables?: unknown): Asking {
  const body = `{"query":${JSON.stringify(query)},"variables":${textOf(variables ?? null)}}`;
  return { protocol: "GraphQL", method: "POST", path: "/graphql", type: "application/json", body };
}

export function onSchema(query: string, variables?: unknown): Asking {
  return { ...planned(query, variables), protocol: "gateway.schema", path: "/schema" };
}

export interface Answer {
  readonly status: number;
  /** `"ok"`, the name of the limit that was crossed, or the code of another error. */
  readonly outcome: string;
  readonly message?: string;
}

/** Errors are short, or come first. */
const LONGEST_PARSED = 8 * 1024 * 1024;

export function ask(origin: string, { method, path, type, body }: Asking): Promise<Answer> {
  const headers = type ? { "content-type": type } : {};
  return new Promise((resolve, reject) => {
    request(origin, { method, path, headers, maxHeaderSize: LONGEST_HEADERS, agent: false }, (response) => {
      buffer(response)
        .then((bytes) => answerOf(response.statusCode!, bytes))
        .then(resolve, reject);
    })
      .on("error", reject)
      .end(body);
  });
}

function answerOf(status: number, bytes: Buffer): Answer {
  if (status < 300 && !bytes.includes('"errors":')) return { status, outcome: "ok" };
  if (bytes.length > LONGEST_PARSED) return { status, outcome: "a flood of errors" };
  const document = JSON.parse(bytes.toString());
  const error = document.detail ? document : document.errors[0];
  const { limit, code } = { ...error, ...error.meta, ...error.extensions };
  return { status, outcome: limit ?? code ?? "an error", message: error.detail ?? error.message };
}
