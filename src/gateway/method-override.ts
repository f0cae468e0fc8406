import type { Limits } from "../engine/request/limits.js";
import type { Runtime } from "../engine/request/runtime.js";
import { quote } from "../errors/describe.js";
import { RequestError } from "../errors/errors.js";
import { readRawBody } from "../http/body.js";
import { formPairs, sendsForm } from "../http/form.js";
import type { HttpRequest } from "../http/message.js";
import { WRITE_METHODS } from "../model/route-pattern.js";
import { toList } from "../util/objects.js";

const HEADER = "x-http-method-override";

/** A request as it is to be routed, and its body if that had to be read for it. */
export interface Overridden {
  readonly request: HttpRequest;
  readonly body?: Uint8Array | undefined;
  /** Why no route of the gateway may serve it. */
  readonly refusal?: RequestError;
}

/** Whether a POST may stand for another method, as those of Rails' forms do. */
export function mayOverrideMethod(request: HttpRequest): boolean {
  return request.method === "POST" && (sendsForm(request) || request.header(HEADER) !== undefined);
}

/**
 * Gives a POST the method that its form's `_method` or its header names. A request that `mayBeForwarded` is
 * left unread if it is too large.
 */
export async function overrideMethod(
  request: HttpRequest,
  runtime: Runtime,
  mayBeForwarded: boolean,
): Promise<Overridden> {
  const readsForm = sendsForm(request) && (!mayBeForwarded || isReadable(request, runtime.limits));
  const content = readsForm ? await readRawBody(request, runtime) : undefined;
  const body = typeof content === "string" || request.parsedBody?.() ? undefined : content;
  const named = (content === undefined ? undefined : methodIn(request, content)) ?? request.header(HEADER);
  const method = (typeof named === "string" && named.trim().toUpperCase()) || "POST";
  const overridden = { request: withMethod(request, method, body), body };
  if (WRITE_METHODS.includes(method)) return overridden;
  const refusal = new RequestError(
    `A POST can stand for PUT, PATCH or DELETE, but not for ${quote(method)}.`,
  );
  // Rack reads the other methods that it knows, and takes the rest for POST.
  return ["GET", "HEAD", "OPTIONS"].includes(method)
    ? { ...overridden, refusal }
    : { request: withMethod(request, "POST", body), body, refusal };
}

function methodIn(request: HttpRequest, form: string | Uint8Array): unknown {
  try {
    // A framework's parser gathers the values of a name that is repeated.
    return toList(formPairs(request, form).findLast(([name]) => name === "_method")?.[1]).at(-1);
  } catch {
    // The route reports a form that is not well-formed.
    return undefined;
  }
}

function isReadable(request: HttpRequest, { bodyBytes }: Limits): boolean {
  // A request that was made in this process tells no length.
  const length = Number(request.header("content-length") ?? (request.origin().isTrusted ? 0 : NaN));
  return request.header("content-encoding") === undefined && length <= bodyBytes;
}

function withMethod(request: HttpRequest, method: string, body: Uint8Array | undefined): HttpRequest {
  return {
    method,
    url: request.url,
    mountPath: request.mountPath,
    origin: () => request.origin(),
    header: (name) => request.header(name),
    parsedBody: () => request.parsedBody?.(),
    bufferedBody: () => body ?? request.bufferedBody?.(),
    body: (maxBytes) => request.body(maxBytes),
    toRequest() {
      const { url, headers } = request.toRequest();
      return new Request(url, { method, headers });
    },
    get aborted() {
      return request.aborted;
    },
    get reason(): unknown {
      return request.reason as unknown;
    },
  };
}
