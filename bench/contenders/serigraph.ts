import { createGateway, type Fields, type GatewayOptions, query, serializer, t } from "serigraph";
import type * as Row from "../workloads/data.js";
import { COMPUTED, CONDITIONS } from "../workloads/rules.js";
import type { Store } from "../workloads/store.js";
import type { Format, Scenario } from "../workloads/workloads.js";
import type { Contender } from "./contender.js";

/** Every check and limit is at its default. */
export function createBenchGateway(
  store: Store,
  { hasRules, isUnseen }: Partial<Scenario> = {},
  extension: Pick<GatewayOptions, "typeDefs" | "resolvers"> = {},
) {
  const User = serializer("User", {
    type: "user",
    fields: (f: Fields<Row.User>) => ({
      id: t.id,
      name: hasRules ? f.attribute(t.string, { from: COMPUTED.name }) : t.string,
      email: hasRules ? f.attribute(t.string, { if: CONDITIONS.email }) : t.string,
      role: t.string,
      karma: t.integer,
      admin: t.boolean,
      createdAt: t.timestamp,
    }),
  });

  const Comment = serializer("Comment", {
    type: "comment",
    fields: (f: Fields<Row.Comment>) => ({
      id: t.id,
      status: hasRules ? f.attribute(t.string, { from: COMPUTED.status }) : t.string,
      locale: hasRules ? f.attribute(t.string, { from: COMPUTED.locale }) : t.string,
      score: hasRules ? f.attribute(t.integer, { if: CONDITIONS.score }) : t.integer,
      approved: t.boolean,
      createdAt: t.timestamp,
      body: t.string,
      author: f.belongsTo(() => User, { key: "authorId", load: store.usersByIds }),
    }),
  });

  const Post = serializer("Post", {
    type: "post",
    fields: (f: Fields<Row.Post>) => ({
      id: t.id,
      title: t.string,
      slug: hasRules ? f.attribute(t.string, { from: COMPUTED.slug }) : t.string,
      views: hasRules ? f.attribute(t.integer, { if: CONDITIONS.views }) : t.integer,
      published: t.boolean,
      createdAt: t.timestamp,
      body: t.string,
      author: f.belongsTo(() => User, { key: "authorId", load: store.usersByIds }),
      comments: f.hasMany(() => Comment, { key: "id", load: store.commentsByPostIds }),
    }),
  });

  const Product = serializer("Product", {
    type: "product",
    fields: (_: Fields<Row.Product>) => ({
      id: t.id,
      sku: t.string,
      name: t.string,
      category: t.string,
      status: t.string,
      currency: t.string,
      note: t.optional(t.string),
      price: t.float,
      weight: t.float,
      quantity: t.integer,
      rating: t.integer,
      active: t.boolean,
      featured: t.boolean,
      createdAt: t.timestamp,
      body: t.string,
    }),
  });

  const gateway = createGateway({
    queries: {
      posts: query({ returns: [Post], resolve: () => store.posts() }),
      post: query({ returns: Post, args: { id: t.integer }, resolve: ({ id }) => store.post(id) }),
      products: query({ returns: [Product], resolve: () => store.products() }),
    },
    keyTransform: "unaltered",
    // No plan or parsed document fits in one byte, so each request is met as if for the first time.
    limits: isUnseen ? { cachedPlanBytes: 1 } : {},
    ...extension,
  });
  return { gateway, Post, Product };
}

export function serigraph(format: Format, scenario: Scenario, store: Store): Contender {
  const { gateway, Post, Product } = createBenchGateway(store, scenario);
  const { name, query, include } = scenario;
  if (format === "graphql") return () => gateway.graphql({ query });

  const adapter = format === "plain" ? "attributes" : "json_api";
  if (name === "W2") return async () => gateway.render(Product, await store.products(), { adapter });
  // JSON:API shows a relationship even when it is not included, and the peers are not told of the other one.
  const except = format === "jsonapi" ? [name === "W1" ? "author" : "comments"] : undefined;
  const load = name === "W1" ? () => store.posts() : () => store.post(1);
  return async () => gateway.render(Post, await load(), { adapter, include, except });
}
