import type { HttpRequest, HttpResponse } from "../http/message.js";
import { digest, digestInSteps } from "../util/digest.js";
import type { Scheduler } from "../util/scheduler.js";

/** Hashing this much takes about a millisecond. */
const MAX_UNINTERRUPTED_BYTES = 1024 * 1024;

/**
 * Adds an ETag to a successful read or a mutated record, and turns a read into a 304 if the client's copy is
 * current.
 */
export function withEtag(
  request: HttpRequest,
  response: HttpResponse,
  scheduler: Scheduler,
): HttpResponse | Promise<HttpResponse> {
  const { status, body, version } = response;
  if (version === undefined && (status !== 200 || !body || !isRead(request))) return response;
  if (!body || body.length <= MAX_UNINTERRUPTED_BYTES) return tagged(request, response, digest(body ?? ""));
  return scheduler.run(digestInSteps(body)).then((ofBody) => tagged(request, response, ofBody));
}

function isRead({ method }: HttpRequest): boolean {
  return method === "GET" || method === "HEAD";
}

function tagged(request: HttpRequest, response: HttpResponse, ofBody: string): HttpResponse {
  const { headers, version, etagInput = "" } = response;
  // A page can stay the same while its neighbours or its total change.
  const { link = "", "x-total-count": total = "", "content-type": type = "" } = headers;
  const content = ofBody + digest(type + link + total + etagInput).slice(-6);
  const tag = version === undefined ? `"${content}"` : `"${version}.${content}"`;
  // `If-Match` requires a strong tag. The others are weak, so they also cover the compressed representations.
  headers.etag = version === undefined ? `W/${tag}` : tag;
  const ifNoneMatch = isRead(request) ? request.header("if-none-match") : undefined;
  if (ifNoneMatch === undefined || (ifNoneMatch.trim() !== "*" && !ifNoneMatch.includes(tag)))
    return response;
  // A cache refreshes a copy only if its tag equals the 304's exactly, and compression makes some tags weak.
  // https://www.rfc-editor.org/rfc/rfc9111#section-4.3.4
  if (ifNoneMatch.includes(`W/${tag}`)) headers.etag = `W/${tag}`;
  response.release?.();
  delete headers["content-type"];
  return { status: 304, headers };
}
