import { type } from "arktype";
import {
  type Input,
  memory,
  mutation,
  type MutationContext,
  query,
  type ResolverContext,
  serializer,
  type Serializer,
  t,
  type Transaction,
} from "serigraph";
import * as v from "valibot";
import { describe, expectTypeOf, it } from "vitest";
import { z } from "zod";

interface PostRow {
  id: number;
  title: string;
  slug: string;
  state: string;
  views: bigint;
  due_at: Date | null;
  words: string[];
  author_id: number;
  editor_id: number | null;
  subject_id: number | null;
  subject_type: string | null;
}

const source = memory<PostRow>([]);

const User = serializer("User", {
  source: memory([{ id: 1, name: "Ada" }]),
  fields: (f) => ({ id: f.attribute(t.id, { write: true }), name: f.attribute(t.string, { write: true }) }),
});

const Comment = serializer("Comment", {
  source: memory([{ id: 1, body: "Hm.", post_id: 1, parent_id: 1 }]),
  fields: (f) => ({
    id: t.id,
    body: f.attribute(t.string, { write: true }),
    post: f.belongsTo(() => Post, { foreignKey: "post_id", write: { required: true } }),
    replies: f.hasMany(() => Comment, { foreignKey: "parent_id", write: { nested: true } }),
  }),
});

const Post = serializer("Post", {
  source,
  fields: (f) => ({
    id: t.id,
    title: f.attribute(t.string, { write: { schema: z.string().trim() } }),
    slug: f.attribute(t.string, { write: { on: ["create"], default: () => "untitled" } }),
    state: f.attribute(t.enum("draft", "live"), { write: { on: ["update"] } }),
    views: f.attribute(t.bigint, { write: { required: false } }),
    dueAt: f.attribute(t.optional(t.timestamp), { from: "due_at", write: true }),
    words: f.attribute(t.array(t.string), { write: { default: () => [] } }),
    author: f.belongsTo(() => User, { foreignKey: "author_id", write: { set: () => 1 } }),
    editor: f.belongsTo(() => User, { foreignKey: "editor_id", write: { nested: true } }),
    readers: f.hasMany(() => User, { foreignKey: "id", write: { nested: false } }),
    comments: f.hasMany(() => Comment, { foreignKey: "post_id", write: { nested: true } }),
    subject: f.belongsTo(() => ({ person: User, remark: Comment }), {
      foreignKey: "subject_id",
      typeColumn: "subject_type",
      write: true,
    }),
  }),
});

declare const tx: Transaction;

describe("tx", () => {
  it("gives stored rows", () => {
    expectTypeOf(tx.find(Post, 1n, { lock: true })).resolves.toEqualTypeOf<PostRow | null>();
    expectTypeOf(tx.create(Post, { title: "Ink" })).resolves.toEqualTypeOf<PostRow>();
    expectTypeOf(tx.update(Post, "1", {}, { ifVersion: 2 })).resolves.toEqualTypeOf<PostRow>();
    expectTypeOf(tx.delete(Post, 1, { ifVersion: 2 })).resolves.toEqualTypeOf<PostRow>();
    expectTypeOf(tx.createMany(Post, [{ title: "Ink" }])).resolves.toEqualTypeOf<PostRow[]>();
    expectTypeOf(tx.updateMany(Post, [1, "2"], { state: "live" })).resolves.toEqualTypeOf<PostRow[]>();
    expectTypeOf(tx.deleteMany(Post, [1, 2n])).resolves.toEqualTypeOf<PostRow[]>();
    expectTypeOf(tx.upsertMany(Post, [{ slug: "ink", state: "live" }])).resolves.toEqualTypeOf<PostRow[]>();
    expectTypeOf(tx.db).toBeAny();
  });

  it("takes JavaScript's values and JSON's, and ids of any type", () => {
    void tx.create(Post, { title: "Ink", views: 1n, dueAt: new Date(), readers: [1, "2", 3n] });
    void tx.create(Post, { title: "Ink", views: "1", dueAt: "2024-01-01T00:00:00Z", slug: undefined });
    void tx.update(Post, 1, { dueAt: null, words: ["a"] as readonly string[], subject: null });
    void tx.create(User, { id: 1n, name: "Ada" });
  });

  it("takes only what a request could send", () => {
    // @ts-expect-error -- the title is required
    void tx.create(Post, { slug: "ink" });
    // @ts-expect-error -- the title is required
    void tx.createMany(Post, [{ title: "Ink" }, {}]);
    // @ts-expect-error -- the post is required
    void tx.create(Comment, { body: "Hm." });
    // @ts-expect-error -- the post is required
    void tx.update(Comment, 1, { post: null });
    // @ts-expect-error -- the title is text
    void tx.create(Post, { title: 1 });
    // @ts-expect-error -- the title cannot be null
    void tx.update(Post, 1, { title: null });
    // @ts-expect-error -- input is by field name
    void tx.update(Post, 1, { title: "Ink", due_at: null });
    // @ts-expect-error -- it has no write
    void tx.create(Post, { title: "Ink", id: 1 });
    // @ts-expect-error -- it has set
    void tx.create(Post, { title: "Ink", author: 1 });
    // @ts-expect-error -- it is written on update
    void tx.create(Post, { title: "Ink", state: "live" });
    // @ts-expect-error -- it is written on create
    void tx.updateMany(Post, [1], { slug: "ink" });
    // @ts-expect-error -- the enum has no such value
    void tx.upsertMany(Post, [{ state: "gone" }]);
  });

  it("takes nested records", () => {
    void tx.update(Post, 1, {
      editor: { name: "Ada" },
      comments: [
        { body: "Hm.", replies: [{ body: "Yes." }] },
        { id: 2, _destroy: true },
      ],
    });
    // @ts-expect-error -- a nested association takes no bare ids
    void tx.update(Post, 1, { comments: [1] });
    // @ts-expect-error -- nor null
    void tx.update(Post, 1, { editor: null });
    // @ts-expect-error -- the parent is set for it
    void tx.update(Post, 1, { comments: [{ body: "Hm.", post: 2 }] });
    // @ts-expect-error -- the body is text
    void tx.update(Post, 1, { comments: [{ replies: [{ body: 1 }] }] });
    // @ts-expect-error -- it is not nested
    void tx.update(Post, 1, { readers: [{ name: "Ada" }] });
  });

  it("takes a polymorphic id with its type", () => {
    void tx.update(Post, 1, { subject: { type: "remark", id: 1 } });
    // @ts-expect-error -- the type is missing
    void tx.update(Post, 1, { subject: 1 });
    // @ts-expect-error -- there is no such target
    void tx.update(Post, 1, { subject: { type: "post", id: 1 } });
  });

  it("takes what parse gives", () => {
    void ((input: Input<typeof User>) => tx.create(User, input));
  });

  it("takes any input for a serializer whose fields are not known", () => {
    void ((unknown: Serializer) => tx.create(unknown, { any: 1 }));
    const Untyped = JSON.parse("null");
    const Owner = serializer("Owner", {
      source,
      fields: (f) => ({ parts: f.hasMany(() => Untyped, { foreignKey: "id", write: { nested: true } }) }),
    });
    void tx.create(Untyped, { any: 1 });
    void tx.create(Owner, { parts: [{ any: 1 }] });
  });

  it("leaves a field open whose options are not known", () => {
    const write = {} as { required?: boolean; nested?: boolean; set?: () => number };
    const Loose = serializer("Loose", {
      source,
      fields: (f) => ({
        title: f.attribute(t.string, { write: JSON.parse("true") }),
        author: f.belongsTo(() => User, { foreignKey: "author_id", write }),
      }),
    });
    void tx.createMany(Loose, [{}, { title: "Ink", author: 1 }, { author: { name: "Ada" } }]);
  });
});

it("Input has nested records and polymorphic ids", () => {
  type Parsed = Required<Input<typeof Post>>;
  expectTypeOf<Parsed["editor"]>().toEqualTypeOf<{ id?: string; _destroy?: boolean; name?: string }>();
  expectTypeOf<keyof Parsed["comments"][number]>().toEqualTypeOf<"id" | "_destroy" | "body" | "replies">();
  expectTypeOf<Parsed["readers"]>().toEqualTypeOf<string[]>();
  expectTypeOf<Parsed["subject"]>().toEqualTypeOf<{ type: "person" | "remark"; id: string } | null>();
});

it("only a mutation has a transaction", () => {
  mutation({
    returns: Post,
    args: { title: t.string },
    resolve: ({ title }, context) => {
      expectTypeOf(context).toEqualTypeOf<MutationContext>();
      expectTypeOf(context.transaction(async () => 1)).toEqualTypeOf<Promise<number>>();
      return context.transaction((tx) => tx.create(Post, { title }));
    },
  });
  mutation({ returns: Post, resolve: (_args, { find }: ResolverContext) => find(Post, 1) });
  // @ts-expect-error -- a user is not a post
  mutation({ returns: Post, resolve: (_args, { transaction }) => transaction((tx) => tx.delete(User, 1)) });
  // @ts-expect-error -- a query does not write
  query({ returns: Post, resolve: (_args, { transaction }) => transaction });
});

describe("a Standard Schema", () => {
  it("may be of any library", () => {
    serializer("Checked", {
      source,
      fields: (f) => ({
        title: f.attribute(t.string, { write: { schema: v.pipe(v.string(), v.trim()) } }),
        slug: f.attribute(t.string, { write: { schema: type("string > 0") } }),
        state: f.attribute(t.enum("draft", "live"), { write: { schema: z.literal("draft") } }),
        due_at: f.attribute(t.optional(t.timestamp), { write: { schema: z.date() } }),
        words: f.attribute(t.json, { write: { schema: z.object({ size: z.number().optional() }) } }),
      }),
    });
  });

  it("must give the attribute's type", () => {
    const own = { "~standard": { version: 1, vendor: "own", validate: () => ({ value: 1 }) } } as const;
    serializer("Checked", {
      source,
      fields: (f) => ({
        // @ts-expect-error -- it gives a number
        title: f.attribute(t.string, { write: { schema: z.string().transform(Number) } }),
        // @ts-expect-error -- it may give null
        slug: f.attribute(t.string, { write: { schema: v.nullable(v.string()) } }),
        // @ts-expect-error -- it gives a number
        state: f.attribute(t.string, { write: { schema: own } }),
      }),
    });
  });

  it("is for attributes, as nested is for associations", () => {
    serializer("Checked", {
      source,
      fields: (f) => ({
        // @ts-expect-error -- an attribute has no records
        title: f.attribute(t.string, { write: { required: true, nested: true } }),
        author: f.belongsTo(() => User, {
          foreignKey: "author_id",
          // @ts-expect-error -- an association has no schema
          write: { required: true, schema: z.string() },
        }),
      }),
    });
  });
});
