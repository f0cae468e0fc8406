import { createGateway, memory, mutation, query, serializer, t } from "serigraph";

export const FORWARDED = 418;

/** Replaces the options of that name. */
export interface SocialChanges {
  readonly gateway?: object;
  readonly post?: object;
  readonly queries?: (Post: any) => object;
  readonly mutations?: (Post: any) => object;
}

/** A gateway with every kind of `route`. Its fallback notes what it gets, as its mutations do their arguments. */
export function createSocial(changes: SocialChanges = {}) {
  const forwarded: string[] = [];
  const given: unknown[] = [];
  const accounts = [
    { id: 1, name: "ada" },
    { id: 2, name: "b/n.json" },
  ];
  const posts = [1, 2, 3, 4, 5, 6, 7].map((id) => ({
    id,
    title: `Print ${id}`,
    type: "screen",
    price: "12.50",
    postedAt: "2024-03-10T09:00:00Z",
    accountId: id === 7 ? 2 : 1,
  }));
  const Account: any = serializer("Account", {
    source: memory(accounts),
    fields: (f): any => ({
      id: t.id,
      name: t.string,
      posts: f.hasMany(() => Post, { foreignKey: "accountId" }),
    }),
  });
  const Post: any = serializer("Post", {
    source: memory<any>(posts),
    writes: { create: true, update: true, delete: true, bulk: true },
    fields: (f): any => ({
      id: t.id,
      title: f.attribute(t.string, { write: true, sort: true, filter: true }),
      type: f.attribute(t.optional(t.string), { write: true }),
      price: f.attribute(t.optional(t.decimal), { write: true }),
      postedAt: t.optional(t.timestamp),
      account: f.belongsTo(() => Account, { foreignKey: "accountId", write: true }),
    }),
  });
  const noting = (options: object) =>
    mutation({ returns: Post, resolve: (args: unknown) => (given.push(args), posts[0]), ...options } as any);
  const gateway = createGateway({
    typeAttribute: true,
    resources: [
      { serializer: Post, ...changes.post },
      { serializer: Account, actions: ["show", "related"] },
    ],
    queries: {
      postsOf: query({
        route: ["GET accounts/:owner/timeline", "GET timeline"],
        returns: [Post],
        args: { owner: t.optional(t.integer), sort: t.optional(t.enum("new", "hot")) },
        rows: ({ owner }: any) => (owner ? { accountId: { eq: owner } } : true),
        graphql: false,
      } as any),
      profile: query({
        route: "GET @:name",
        returns: Account,
        args: { name: t.string },
        resolve: ({ name }) => accounts.find((each) => each.name === name) ?? null,
      }),
      postCount: query({ returns: t.integer, status: 203, resolve: () => posts.length }),
      ...changes.queries?.(Post),
    },
    mutations: {
      like: noting({ route: "POST posts/:postId/like", status: 201, args: { postId: t.id } }),
      unlike: noting({
        route: "DELETE posts/:id/like",
        status: 204,
        args: { id: t.id, reason: t.optional(t.string) },
      }),
      rate: noting({
        route: "PUT posts/:id/rating",
        args: { id: t.id, stars: t.integer, tags: t.optional(t.array(t.string)) },
      }),
      ...changes.mutations?.(Post),
    },
    fallback(request: Request) {
      forwarded.push(`${request.method} ${new URL(request.url).pathname}`);
      return new Response("The old server", { status: FORWARDED });
    },
    ...changes.gateway,
  } as any);
  const send = (method: string, url: string, init: RequestInit = {}) =>
    gateway.fetch(new Request(`http://localhost${url}`, { method, ...init }));
  return { gateway, send, forwarded, given };
}

/** Replaces two routes of the resource, with parameters of other names. */
export const REPLACING: SocialChanges = {
  queries: (Post) => ({
    show: query({
      route: "GET posts/:number",
      returns: Post,
      args: { number: t.integer },
      resolve: ({ number }) => ({ id: number, title: "Replaced" }),
    }),
  }),
  mutations: (Post) => ({
    publish: mutation({
      route: "POST posts",
      returns: Post,
      args: { text: t.string },
      resolve: ({ text }) => ({ id: 8, title: text }),
    }),
  }),
};
