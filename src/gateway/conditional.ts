import type { HttpRequest, HttpResponse } from "../http/message.js";
import { digest } from "../json/digest.js";

/** Gives a successful read its ETag, and turns it into a 304 where the client has it already. */
export function withEtag(request: HttpRequest, response: HttpResponse): HttpResponse {
  const { status, body, headers } = response;
  if (status !== 200 || !body || (request.method !== "GET" && request.method !== "HEAD")) return response;
  // A page can stay the same while its neighbours or its total change.
  const { link = "", "x-total-count": total = "", "content-type": type = "" } = headers;
  // It is weak, because the same tag stands for the compressed forms too.
  const tag = `"${digest(body)}${digest(type + link + total).slice(-6)}"`;
  headers.etag = `W/${tag}`;
  const held = request.header("if-none-match");
  if (held === undefined || (held.trim() !== "*" && !held.includes(tag))) return response;
  response.release?.();
  delete headers["content-type"];
  return { status: 304, headers };
}
