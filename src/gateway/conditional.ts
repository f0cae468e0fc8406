import type { HttpRequest, HttpResponse } from "../http/message.js";
import { digest } from "../util/digest.js";

/** Gives a successful read or a written record its ETag, and turns a read into a 304 where the client has it already. */
export function withEtag(request: HttpRequest, response: HttpResponse): HttpResponse {
  const { status, body, headers, version } = response;
  const isRead = request.method === "GET" || request.method === "HEAD";
  if (version === undefined && (status !== 200 || !body || !isRead)) return response;
  // A page can stay the same while its neighbours or its total change.
  const { link = "", "x-total-count": total = "", "content-type": type = "" } = headers;
  const content = digest(body ?? "") + digest(type + link + total).slice(-6);
  const tag = version === undefined ? `"${content}"` : `"${version}.${content}"`;
  // `If-Match` calls for a strong tag. The others are weak, and so stand for the compressed forms too.
  headers.etag = version === undefined ? `W/${tag}` : tag;
  const held = isRead ? request.header("if-none-match") : undefined;
  if (held === undefined || (held.trim() !== "*" && !held.includes(tag))) return response;
  // A cache refreshes only a copy that has the very tag of the 304, and compression has made some weak.
  // https://www.rfc-editor.org/rfc/rfc9111#section-4.3.4
  if (held.includes(`W/${tag}`)) headers.etag = `W/${tag}`;
  response.release?.();
  delete headers["content-type"];
  return { status: 304, headers };
}
