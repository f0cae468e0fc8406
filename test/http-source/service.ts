import type { IncomingHttpHeaders, ServerResponse } from "node:http";
import { type GatewayOptions, memory, serializer, t, upstream } from "serigraph";
import { listen } from "../serving/sockets.js";
import { openProtocols, range } from "../support/protocols.js";

/** Gives the body, which is sent as JSON. With `undefined`, the response is the handler's to end. */
export type Handler = (url: URL, response: ServerResponse) => unknown;

export type Options = NonNullable<Parameters<typeof upstream<any>>[1]>;

/** A service on loopback for one test, which notes what it is asked. */
export async function serve(handler: Handler) {
  const urls: string[] = [];
  const headers: IncomingHttpHeaders[] = [];
  const { origin } = await listen(async (request, response) => {
    urls.push(request.url!);
    headers.push(request.headers);
    response.setHeader("content-type", "application/json");
    const body = await handler(new URL(request.url!, origin), response);
    if (body !== undefined) response.end(JSON.stringify(body));
  });
  return { origin, urls, headers };
}

export const answer = (response: ServerResponse, status: number, headers = {}, body: string | Buffer = "") =>
  void response.writeHead(status, headers).end(body);

export const user = (id: number | string) => ({ id, name: `User ${id}` });

/** Serves `/users`, `/users?ids=1,2` and `/users/1`. */
export function users(count: number): Handler {
  const all = range(count).map(user);
  return (url, response) => {
    const id = url.pathname.split("/")[2];
    if (id) return all.find((each) => String(each.id) === id) ?? answer(response, 404);
    const wanted = url.searchParams.get("ids")?.split(",");
    return all.filter((each) => wanted?.includes(String(each.id)) ?? true);
  };
}

/** A gateway with users at `url`, and a post in memory for each of `authors`. */
export function blogOver(url: string, options?: Options, authors: unknown[] = [1], gateway?: GatewayOptions) {
  const User = serializer("User", {
    source: upstream(url, options),
    fields: (f) => ({ id: t.id, name: f.attribute(t.string, { filter: true, sort: true }) }),
  });
  const Post = serializer("Post", {
    source: memory(authors.map((author_id, index) => ({ id: index + 1, author_id }))),
    fields: (f) => ({ id: t.id, author: f.belongsTo(() => User, { foreignKey: "author_id" }) }),
  });
  const protocols = openProtocols({ resources: [Post, User], ...gateway });
  return {
    ...protocols,
    authors: async () => (await protocols.get("/posts?page[size]=1000")).map(({ author }: any) => author),
    /** The status of a request that fails, and what the log is told. */
    failure: async (path: string) => [
      (await protocols.request(path)).status,
      (protocols.faults[0] as Error)?.message,
    ],
    send: (path: string, init?: RequestInit) =>
      protocols.gateway.fetch(new Request(`http://localhost${path}`, init)),
  };
}
