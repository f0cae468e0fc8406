import { type GatewayOptions, query, serializer, t } from "serigraph";
import type { Store } from "../sources/stores.js";
import { type Answer, openProtocols, range } from "../support/protocols.js";

export const ADAPTERS = ["attributes", "json", "embed", "json_api"] as const;

/** The three kinds of list. Each holds the posts of `VISIBLE`, or all twelve for an admin. */
export const LISTS = ["/posts", "/users/1/timeline", "/users/1/posts"] as const;

export const VISIBLE = [1, 2, 3, 5, 6, 7, 9, 10, 11];

/** Posts 1 to 12 are by user 1, and every fourth is a draft. User 2 has none. */
export function blogOf(define: Store["define"]) {
  const Post = serializer("Post", {
    source: define(
      "posts",
      { id: "integer", user_id: "integer", score: "integer", draft: "boolean" },
      range(12).map((id) => ({ id, user_id: 1, score: id % 2, draft: id % 4 === 0 })),
    ),
    rows: ({ scope }) => scope.admin === true || { draft: { eq: false } },
    fields: (f) => ({
      id: t.id,
      score: f.attribute(t.integer, { filter: true, sort: true }),
      draft: f.attribute(t.boolean, { filter: true, sort: true, allow: ({ scope }) => scope.admin }),
    }),
  });
  const User = serializer("User", {
    source: define("users", { id: "integer" }, [{ id: 1 }, { id: 2 }]),
    fields: (f) => ({
      id: t.id,
      posts: f.hasMany(() => Post, { foreignKey: "user_id", includeByDefault: false }),
    }),
  });
  const timeline = query({
    route: "GET users/:id/timeline",
    returns: [Post],
    args: { id: t.id },
    rows: ({ id }) => ({ user_id: { eq: id } }),
  });
  const open = (options: GatewayOptions) =>
    openProtocols({ resources: [Post, User], queries: { timeline }, ...options });
  return { Post, User, open };
}

/** The ids of a list's primary records, under any adapter. */
export function idsIn(body: any): number[] {
  const records = Array.isArray(body) ? body : (body.data ?? body.posts);
  return records.map(({ id }: { id: unknown }) => Number(id));
}

/** The query string of each link in the `Link` header, decoded, by relation. */
export function linksIn({ headers }: Pick<Answer, "headers">): Record<string, string> {
  const links = [...(headers.get("link") ?? "").matchAll(/<([^>]*)>; rel="(\w+)"/g)];
  return Object.fromEntries(links.map(([, url, relation]) => [relation!, queryOf(url!)]));
}

export const queryOf = (url: string): string => decodeURIComponent(new URL(url).search.slice(1));

/** What a client learns from a refusal. */
export const refusalIn = ({ status, body }: Answer) => [status, body.parameter, body.detail];
