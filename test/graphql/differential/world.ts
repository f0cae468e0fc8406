import SQLite from "better-sqlite3";
import { GraphQLError } from "graphql";
import { Kysely, SqliteDialect } from "kysely";
import {
  type Context,
  createGateway,
  memory,
  query,
  RequestError,
  serializer,
  type Source,
  SourceError,
  t,
} from "serigraph";
import { table } from "serigraph/sql";
import type { Untyped } from "../../../src/sources/contract/context.js";
import type { Random } from "./random.js";
import type { Row, Tables } from "./records.js";

export interface WorldScope {
  readonly userId: number;
  readonly admin: boolean;
  /** What fails for this caller. It never depends on how calls are batched, which the two paths may do differently. */
  readonly failing: readonly string[];
}

const FAILURES = [
  ...["users", "posts", "comments", "tags", "post_tags", "profiles", "counts"],
  ...["rule", "allow", "if", "excerpt", "slug", "likes", "friends", "search"],
];

export function generateScope(random: Random): WorldScope {
  const failing = random.chance(40) ? random.several(1, 3, () => random.pick(FAILURES)) : [];
  return { userId: 1 + random.below(4), admin: random.chance(50), failing };
}

const scopeOf = ({ scope }: Context) => scope as WorldScope;

/** One of each kind of error that a user's function may throw. */
function errorFor(name: string, id = 0): Error {
  const kinds = [
    () => new Error(`${name} broke`),
    () => new RequestError(`${name} is closed.`, { status: 403 }),
    () => new SourceError(`${name} is down`, 503),
    () => new GraphQLError(`${name} says no.`, { extensions: { code: "NO", name } }),
  ];
  return kinds[(name.length + id) % kinds.length]!();
}

/** Gives the value, unless `name` fails for this caller: always, or for records with an odd `id`. */
function unlessFailing<T>(name: string, context: Context, value: T, id = 1): T {
  if (id % 2 === 1 && scopeOf(context).failing.includes(name)) throw errorFor(name, id);
  return value;
}

function fallible(name: string, source: Source): Source<Untyped> {
  const [read, count] = [source.read.bind(source), source.count.bind(source)];
  source.read = async (request, context) => read(unlessFailing(name, context, request), context);
  source.count = async (request, context) => count(unlessFailing("counts", context, request), context);
  return source;
}

function store(tables: Record<string, Row[]>): Kysely<Untyped> {
  const database = new SQLite(":memory:");
  for (const [name, rows] of Object.entries(tables)) {
    const columns = Object.keys(rows[0] ?? { post_id: 0, tag_id: 0 });
    const typed = columns.map((column) => (/(^|_)id$/.test(column) ? `${column} integer` : column));
    database.exec(`create table ${name} (${typed.join()})`);
    const insert = database.prepare(`insert into ${name} values (${columns.map(() => "?").join()})`);
    for (const row of rows) insert.run(Object.values(row));
  }
  return new Kysely({ dialect: new SqliteDialect({ database }) });
}

/** A gateway that has every kind of type, field and rule. With `isStored`, most of its records are in SQLite. */
export function createWorld({ profiles, ...tables }: Tables, isStored: boolean) {
  const db = isStored ? store(tables) : undefined;
  const sourceOf = (name: keyof typeof tables, key = ["id"]) =>
    fallible(name, db ? table(db, name, { key }) : memory(tables[name], { key }));
  const postTags = sourceOf("post_tags", ["post_id", "tag_id"]);
  const open = { filter: true, sort: true };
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
      pinned: f.hasOne(() => ({ Badge, Tag }), { typeOf }),
      attachments: f.hasMany(() => ({ Badge, Tag }), { typeOf }),
      user: f.belongsTo(() => User, { foreignKey: "user_id" }),
    }),
  });

  const Ranking = serializer("Ranking", {
    fields: (f) => ({ rank: t.integer, rival: f.belongsTo(() => User, { foreignKey: "rank" }) }),
  });

  const User = serializer("User", {
    source: sourceOf("users"),
    fields: (f) => ({
      id: t.id,
      name: f.attribute(t.string, open),
      age: f.attribute(t.optional(t.integer), open),
      email: f.attribute(t.string, {
        if: (user, context) =>
          unlessFailing("if", context, scopeOf(context).userId !== user.id, Number(user.id)),
        needs: ["id"],
      }),
      salary: f.attribute(t.decimal, {
        allow: (context) => unlessFailing("allow", context, scopeOf(context).admin),
        sort: true,
      }),
      manager: f.belongsTo(() => User, { foreignKey: "manager_id" }),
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
              : tables.users.slice(id % 3, 2 + (id % 2)),
          ),
      }),
      ranking: f.hasOne(() => Ranking, {
        merge: true,
        from: (user) => (user.id === 3 ? null : { rank: user.age }),
        needs: ["id", "age"],
      }),
    }),
  });

  const Post = serializer("Post", {
    source: sourceOf("posts"),
    rows: (context) => {
      const { admin, userId } = unlessFailing("rule", context, scopeOf(context));
      return admin || { or: [{ id: { lt: 3 } }, { author_id: { eq: userId } }] };
    },
    fields: (f) => ({
      id: f.attribute(t.id, open),
      title: f.attribute(t.string, open),
      status: f.attribute(t.enum("draft", "in review"), open),
      score: f.attribute(t.float, open),
      published: f.attribute(t.boolean, open),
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
      author: f.belongsTo(() => User, { foreignKey: "author_id" }),
      comments: f.hasMany(() => Comment, { foreignKey: "post_id", order: { id: "desc" } }),
      tags: f.hasMany(() => Tag, { through: postTags, foreignKey: "post_id", otherKey: "tag_id" }),
    }),
  });

  const Comment = serializer("Comment", {
    source: sourceOf("comments"),
    onMismatch: ({ field, error }) => {
      if (field === "votes") return 0;
      throw error;
    },
    fields: (f) => ({
      id: t.id,
      body: f.attribute(t.string, open),
      votes: f.attribute(t.integer, open),
      post: f.belongsTo(() => Post, { foreignKey: "post_id" }),
      author: f.belongsTo(() => User, { foreignKey: "author_id" }),
      subject: f.belongsTo(() => ({ Post, User }), { foreignKey: "subject_id", typeColumn: "subject_type" }),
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

  return createGateway({
    resources: [Post, User, Comment, Tag, Profile],
    queries: {
      me: query({ returns: User, resolve: (_, context) => context.find(User, scopeOf(context).userId) }),
      search: query({
        returns: [Profile],
        args: { skip: t.integer, where: t.optional(t.object({ zone, since: t.optional(t.timestamp) })) },
        resolve: ({ skip, where }, context) =>
          unlessFailing("search", context, profiles.slice(skip, where?.zone === 24 ? 2 : undefined)),
      }),
    },
    limits: { sourceCalls: 100_000 },
    onError: () => undefined,
  });
}
