import {
  createGateway,
  type GatewayOptions,
  memory,
  mutation,
  query,
  type Serializer,
  serializer,
  type Source,
  t,
} from "serigraph";
import { defineAssets } from "./assets.js";
import { derivedMutations, derivedOfPost, derivedOfUser, derivedQueries } from "./derived.js";
import type { Row } from "./records.js";
import { errorFor, scopeOf, unlessFailing, type WorldScope } from "./scope.js";
import type { Store, TableName } from "./store.js";

export type Serializers = Readonly<
  Record<"Post" | "User" | "Comment" | "Tag" | "Profile" | "Asset" | "Image" | "Clip", Serializer>
>;
export type Additions = Pick<GatewayOptions, "typeDefs" | "resolvers" | "federation">;

function fallible(name: string, source: Source): Source<any> {
  const [read, count] = [source.read.bind(source), source.count.bind(source)];
  source.read = async (request, context) => read(unlessFailing(name, context, request), context);
  source.count = async (request, context) => count(unlessFailing("counts", context, request), context);
  const aggregate = source.aggregate?.bind(source);
  if (aggregate)
    source.aggregate = async (request, context) => aggregate(unlessFailing(name, context, request), context);
  return source;
}

/** Whether the row rule of `Post` hides this record. */
export function isHiddenPost({ id, author_id }: Row, { admin, userId }: WorldScope): boolean {
  return !admin && Number(id) >= 3 && author_id !== userId;
}

/** A gateway that has every kind of type, field, rule and write. */
export function createWorld(store: Store, additions?: (serializers: Serializers) => Additions) {
  const { profiles, users } = store.initial;
  const sourceOf = (name: TableName, key = ["id"]) => fallible(name, store.source(name, key));
  // A memory source never gives out an id twice, so its own ids would depend on earlier cases.
  const newId = (name: TableName) => ({ on: ["create" as const], default: () => store.nextId(name) });
  const postTags = sourceOf("post_tags", ["post_id", "tag_id"]);
  const open = { filter: true, sort: true };
  const writable = { ...open, write: true };
  const zone = t.enum({ PT_BR: "pt-BR", DAY: 24 }, { name: "Zone" });
  const colour = t.custom({
    name: "Colour",
    check: (value): value is string => typeof value === "string" && value.startsWith("#"),
    encode: (value) => ({ hex: value }),
  });
  const place = t.object(
    { city: t.string, zone: t.optional(zone), badge: t.nested(() => Badge) },
    { name: "Place" },
  );
  const typeOf = (record: Row) => String(record.kind);

  const { Asset, Image, Clip } = defineAssets(
    sourceOf("assets"),
    () => Post,
    () => User,
  );

  const Badge = serializer("Badge", {
    rows: (context) => scopeOf(context).admin || { secret: { eq: false } },
    fields: (f) => ({ id: t.id, label: t.string, holder: f.belongsTo(() => User, { foreignKey: "id" }) }),
  });

  const Profile = serializer("Profile", {
    source: Object.assign(fallible("profiles", memory(profiles)), { remote: true }),
    fields: (f) => ({
      id: t.id,
      uuid: t.uuid,
      born: t.date,
      visits: t.bigint,
      avatar: t.optional(t.bytes),
      ratio: t.number,
      verified: f.attribute(t.boolean, open),
      settings: t.json,
      either: t.any(t.integer, t.string),
      colour,
      height: t.optional(t.integer.coerce(Number)),
      lucky: t.optional(t.integer),
      grid: t.array(t.array(t.optional(t.integer))),
      zones: t.optional(t.array(zone)),
      home: place,
      places: t.array(t.optional(place)),
      badge: t.nested(() => Badge),
      badges: t.array(t.nested(() => Badge)),
      awards: f.hasMany(() => Badge),
      pinned: f.hasOne(() => ({ Badge, Tag, Asset }), { typeOf }),
      attachments: f.hasMany(() => ({ Badge, Tag, Asset }), { typeOf }),
      user: f.belongsTo(() => User, { foreignKey: "user_id" }),
      album: f.hasMany(() => Asset, { ids: "asset_ids" }),
    }),
  });

  const Ranking = serializer("Ranking", {
    fields: (f) => ({ rank: t.integer, rival: f.belongsTo(() => User, { foreignKey: "rank" }) }),
  });

  const User: Serializer = serializer("User", {
    source: sourceOf("users"),
    writes: { update: ({ scope, record }) => scope.admin || scope.userId === record.id },
    fields: (f) => ({
      id: t.id,
      name: f.attribute(t.string, writable),
      age: f.attribute(t.optional(t.integer), writable),
      email: f.attribute(t.string, {
        if: (user, context) =>
          unlessFailing("if", context, scopeOf(context).userId !== user.id, Number(user.id)),
        needs: ["id"],
      }),
      salary: f.attribute(t.decimal, {
        allow: (context) => unlessFailing("allow", context, scopeOf(context).admin),
        sort: true,
      }),
      manager: f.belongsTo(() => User, { foreignKey: "manager_id", write: true }),
      profile: f.hasOne(() => Profile, { foreignKey: "user_id" }),
      profiles: f.hasMany(() => Profile, { foreignKey: "user_id" }),
      posts: f.hasMany(() => Post, { foreignKey: "author_id" }),
      comments: f.hasMany(() => Comment, {
        foreignKey: "author_id",
        if: (user) => user.id !== 2,
        needs: ["id"],
      }),
      friends: f.hasMany(() => User, {
        key: "id",
        load: (ids: readonly number[], context) =>
          ids.map((id) =>
            id % 2 === 0 && scopeOf(context).failing.includes("friends")
              ? errorFor("friends", id)
              : users.slice(id % 3, 2 + (id % 2)),
          ),
      }),
      ranking: f.hasOne(() => Ranking, {
        merge: true,
        from: (user) => (user.id === 3 ? null : { rank: user.age }),
        needs: ["id", "age"],
      }),
      ...derivedOfUser(f, () => User),
    }),
  });

  const Post = serializer("Post", {
    source: sourceOf("posts"),
    writes: { create: true, update: true, delete: ({ scope }) => scope.admin },
    filters: { by: { type: t.id, rows: (id) => ({ author: { id: { eq: Number(id) } } }) } },
    rows: (context) => {
      const { admin, userId } = unlessFailing("rule", context, scopeOf(context));
      return admin || { or: [{ id: { lt: 3 } }, { author_id: { eq: userId } }] };
    },
    fields: (f) => ({
      id: f.attribute(t.id, { ...open, write: newId("posts") }),
      title: f.attribute(t.string, {
        ...open,
        write: { validate: (title) => (title === "" ? "A title cannot be blank." : undefined) },
      }),
      status: f.attribute(t.enum("draft", "in review"), writable),
      score: f.attribute(t.float, writable),
      published: f.attribute(t.boolean, writable),
      createdAt: f.attribute(t.optional(t.timestamp), { from: "created_at", ...open }),
      excerpt: f.attribute(t.string, {
        from: (post, context) => unlessFailing("excerpt", context, post.body as string, Number(post.id)),
        needs: ["id", "body"],
      }),
      slug: f.attribute(t.optional(t.string), {
        from: async (post, context) =>
          unlessFailing("slug", context, await (post.title as string), Number(post.id)),
      }),
      likes: f.attribute(t.integer, {
        load: (ids: readonly number[], context) =>
          unlessFailing("likes", context, new Map(ids.filter((id) => id > 1).map((id) => [id, id * 3]))),
        default: 0,
      }),
      author: f.belongsTo(() => User, { foreignKey: "author_id", write: true }),
      comments: f.hasMany(() => Comment, { foreignKey: "post_id", order: { id: "desc" } }),
      tags: f.hasMany(() => Tag, {
        through: postTags,
        foreignKey: "post_id",
        otherKey: "tag_id",
        write: true,
      }),
      assets: f.hasMany(() => Asset, { foreignKey: "post_id" }),
      ...derivedOfPost(f),
    }),
  });

  const Comment = serializer("Comment", {
    source: sourceOf("comments"),
    writes: { create: true, update: true, delete: true },
    onMismatch: ({ field, error }) => {
      if (field === "votes") return 0;
      throw error;
    },
    fields: (f) => ({
      id: f.attribute(t.id, { write: newId("comments") }),
      body: f.attribute(t.string, writable),
      votes: f.attribute(t.integer, writable),
      post: f.belongsTo(() => Post, { foreignKey: "post_id", write: true }),
      author: f.belongsTo(() => User, { foreignKey: "author_id", write: true }),
      subject: f.belongsTo(() => ({ Post, User, Asset }), {
        foreignKey: "subject_id",
        typeColumn: "subject_type",
      }),
    }),
  });

  const Tag = serializer("Tag", {
    source: sourceOf("tags"),
    pick: (names, tag) => names.filter((name) => name !== "name" || tag.id !== 2),
    fields: (f) => ({
      id: t.id,
      name: t.string,
      posts: f.hasMany(() => Post, { through: postTags, foreignKey: "tag_id", otherKey: "post_id" }),
    }),
  });

  const own = additions?.({ Post, User, Comment, Tag, Profile, Asset, Image, Clip });
  return createGateway({
    // A subgraph's resources are entities, which may not have a `pick`.
    resources: [
      { serializer: Post, aggregate: true },
      { serializer: User, findBy: ["name"] },
      { serializer: Comment, aggregate: true },
      ...(own?.federation ? [] : [Tag]),
      Profile,
      Asset,
    ],
    queries: {
      ...derivedQueries(Post, Asset),
      me: query({ returns: User, resolve: (_, context) => context.find(User, scopeOf(context).userId) }),
      search: query({
        returns: [Profile],
        args: { skip: t.integer, where: t.optional(t.object({ zone, since: t.optional(t.timestamp) })) },
        resolve: ({ skip, where }, context) =>
          unlessFailing("search", context, profiles.slice(skip, where?.zone === 24 ? 2 : undefined)),
      }),
    },
    mutations: {
      ...derivedMutations(store.journal),
      retitle: mutation({
        returns: Post,
        args: { id: t.id, title: t.string },
        allow: ({ scope }) => scope.userId !== 4,
        resolve: ({ id, title }, context) => {
          store.update("posts", Number(id), { title });
          return context.find(Post, id);
        },
      }),
    },
    ...own,
    limits: { sourceCalls: 100_000 },
    onError: () => undefined,
  });
}
