import { type Fields, mutation, query, type Serializer, t } from "serigraph";
import { TEXTS } from "./records.js";
import { scopeOf, unlessFailing } from "./scope.js";

// Fields that take arguments or sum up related records, and operations that choose rows or give plain values.

const open = { filter: true, sort: true } as const;

export const derivedOfUser = (f: Fields<any>, user: () => Serializer) => ({
  postCount: f.count("posts", open),
  hasDrafts: f.exists("posts", { ...open, rows: () => ({ status: { eq: "draft" } }) }),
  commentCount: f.count("comments"),
  managerSalary: f.attribute(t.decimal, { through: "manager", from: "salary" }),
  reports: f.descendants(user, { foreignKey: "manager_id" }),
});

export const derivedOfPost = (f: Fields<any>) => ({
  votes: f.aggregate(t.integer, { ...open, over: "comments", sum: "votes", default: 0 }),
  meanVotes: f.aggregate(t.optional(t.float), { over: "comments", avg: "votes" }),
  assetCount: f.count("assets"),
  authorName: f.attribute(t.string, { ...open, through: "author", from: "name" }),
  teaser: f.attribute(t.string, {
    args: { length: t.integer, endings: t.optional(t.array(t.string)) },
    from: ({ id }, context, { length, endings }) =>
      unlessFailing("teaser", context, `${id} ${length} ${endings?.join()}`, Number(id) + length),
    needs: ["id"],
  }),
  views: f.attribute(t.optional(t.integer), {
    args: { since: t.optional(t.timestamp) },
    load: (ids: readonly number[], context, { since }) =>
      unlessFailing(
        "likes",
        context,
        ids.map((id) => id + (since?.getUTCFullYear() ?? 0)),
      ),
  }),
});

export function derivedQueries(Post: Serializer, Asset: Serializer) {
  const after = { id: t.optional(t.integer) };
  return {
    feed: query({
      returns: [Post],
      args: after,
      rows: async ({ id }, context) => unlessFailing("search", context, { id: { gt: id ?? 0 } }),
      order: { id: "desc" },
    }),
    gallery: query({ returns: [Asset], rows: () => ({ post: true }) }),
    nextAsset: query({ returns: Asset, args: after, rows: ({ id }) => ({ id: { gt: id ?? 0 } }) }),
    motto: query({
      returns: t.string,
      args: { index: t.integer },
      // Some callers get no string.
      resolve: ({ index }, context) =>
        unlessFailing(
          "search",
          context,
          index === 3 && !scopeOf(context).admin ? (7 as never) : TEXTS[index]!,
        ),
    }),
    totals: query({
      returns: t.optional(
        t.array(t.object({ label: t.string, at: t.optional(t.timestamp) }, { name: "Total" })),
      ),
      resolve: async (_, context) =>
        scopeOf(context).userId === 1 ? null : [{ label: "a", at: new Date(0) }],
    }),
  };
}

export const derivedMutations = (journal: string[]) => ({
  ping: mutation({
    returns: t.integer,
    resolve: (_, context) => unlessFailing("search", context, journal.push("ping")),
  }),
});
