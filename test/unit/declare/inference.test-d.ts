import { composite, type Fields, type JsonValue, memory, type Output, serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { describe, expectTypeOf, it } from "vitest";
import { db, type PostRow, type UserRow } from "./blog.js";

const Post = serializer("Post", {
  source: table(db, "posts", { key: "id" }),
  rows: ({ scope }) => (scope.admin ? true : { published: { eq: true } }),
  fields: (f) => ({
    id: t.id,
    title: f.attribute(t.string, { filter: true, sort: true }),
    publishedAt: f.attribute(t.optional(t.timestamp), { from: "published_at", sort: true }),
    excerpt: f.attribute(t.string, { from: (post) => post.body.slice(0, 80) }),
    author: f.belongsTo(() => User, { foreignKey: "author_id" }),
    comments: f.hasMany(() => Comment, { foreignKey: "post_id" }),
  }),
});

const User = serializer("User", {
  source: table(db, "users", { key: "id" }),
  fields: (f) => ({
    id: t.id,
    email: f.attribute(t.string, { if: (user, { scope }) => scope.userId === user.id }),
    salary: f.attribute(t.decimal, { allow: ({ scope }) => scope.admin, sort: true }),
    posts: f.hasMany(() => Post, { foreignKey: "author_id" }),
  }),
});

const Comment = serializer("Comment", {
  source: table(db, "comments"),
  fields: (f) => ({
    id: t.id,
    body: t.string,
    replies: f.hasMany(() => Comment, { foreignKey: "parent_id" }),
  }),
});

type Id = string | number;

describe("serializers that refer to each other need no annotations", () => {
  it("gives each attribute its JSON type", () => {
    expectTypeOf<Omit<Output<typeof Post>, "author" | "comments">>().toEqualTypeOf<{
      id: Id;
      title: string;
      publishedAt: string | null;
      excerpt: string;
    }>();
  });

  it("follows a cycle as far as it is read", () => {
    type Author = NonNullable<Output<typeof Post>["author"]>;
    expectTypeOf<NonNullable<Author["posts"]>[number]["title"]>().toEqualTypeOf<string>();
    expectTypeOf<
      NonNullable<Output<typeof Comment>["replies"][number]["replies"]>[number]["body"]
    >().toEqualTypeOf<string>();
  });

  it("makes a to-one nullable, and what lies beyond the first level optional", () => {
    expectTypeOf<null>().toExtend<Output<typeof Post>["author"]>();
    expectTypeOf<undefined>().not.toExtend<Output<typeof Post>["comments"]>();
    expectTypeOf<undefined>().toExtend<Output<typeof Post>["comments"][number]["replies"]>();
  });

  it("makes a guarded field optional", () => {
    expectTypeOf<Omit<Output<typeof User>, "posts">>().toEqualTypeOf<{
      id: Id;
      email?: string;
      salary?: string;
    }>();
  });
});

describe("the record's type", () => {
  it("reaches every function, from the source", () => {
    serializer("Post", {
      source: table(db, "posts"),
      pick: (names, post) => (expectTypeOf(post).toEqualTypeOf<PostRow>(), names),
      fields: (f) => ({
        words: f.attribute(t.integer, {
          from: async (post) => (expectTypeOf(post).toEqualTypeOf<PostRow>(), 1),
          if: (post) => expectTypeOf(post).toEqualTypeOf<PostRow>(),
        }),
        likes: f.attribute(t.integer, {
          key: "title",
          load: (titles) => (expectTypeOf(titles).toEqualTypeOf<readonly string[]>(), new Map([["a", 1]])),
          default: 0,
        }),
        editor: f.belongsTo(() => User, {
          key: "author_id",
          load: async (ids) => (expectTypeOf(ids).toEqualTypeOf<readonly number[]>(), [] as UserRow[]),
        }),
      }),
    });
  });

  it("comes from a class, getters included", () => {
    class Circle {
      radius = 1;
      get area() {
        return Math.PI * this.radius ** 2;
      }
    }
    const Shape = serializer("Shape", { class: Circle, fields: () => ({ area: t.float }) });
    expectTypeOf<Output<typeof Shape>>().toEqualTypeOf<{ area: number }>();
    // @ts-expect-error -- a circle has no width
    serializer("Shape", { class: Circle, fields: () => ({ width: t.float }) });
  });

  it("comes from an annotation on f", () => {
    serializer("Post", { fields: (f: Fields<PostRow>) => ({ title: f.attribute(t.string) }) });
    // @ts-expect-error -- a post has no name
    serializer("Post", { fields: (f: Fields<PostRow>) => ({ name: f.attribute(t.string) }) });
  });

  it("is open when nothing gives it", () => {
    const Note = serializer("Note", {
      rows: () => ({ hidden: { eq: false }, or: [{ rank: { gt: 1 } }] }),
      fields: (f) => ({
        text: t.string,
        heading: f.attribute(t.string, { from: "title" }),
        size: f.attribute(t.integer, { from: (note) => note.text.length }),
        author: f.belongsTo(() => User),
        editor: f.belongsTo(() => User, { key: "editorId", load: (ids) => ids.map((id) => ({ id })) }),
      }),
    });
    expectTypeOf<Omit<Output<typeof Note>, "author" | "editor">>().toEqualTypeOf<{
      text: string;
      heading: string;
      size: number;
    }>();
  });
});

describe("the output", () => {
  it("has the JSON form of each type", () => {
    const Sample = serializer("Sample", {
      fields: () => ({
        big: t.bigint,
        bytes: t.bytes,
        flag: t.boolean,
        data: t.json,
        status: t.enum("draft", "published"),
        days: t.array(t.optional(t.date)),
        either: t.any(t.integer, t.string),
        place: t.object({ city: t.string, floor: t.optional(t.integer) }),
        link: t.custom({ name: "Link", check: (value) => value instanceof URL, encode: (url) => url.href }),
      }),
    });
    expectTypeOf<Output<typeof Sample>["data"]>().toEqualTypeOf<JsonValue>();
    expectTypeOf<Omit<Output<typeof Sample>, "data">>().toEqualTypeOf<{
      big: string;
      bytes: string;
      flag: boolean;
      status: "draft" | "published";
      days: (string | null)[];
      either: number | string;
      place: { city: string; floor: number | null };
      link: string;
    }>();
  });

  const Tag = serializer("Tag", { fields: () => ({ id: t.id, label: t.string }) });
  const Image = serializer("Image", { fields: () => ({ url: t.string }) });

  it("looks inside t.nested, cycles too", () => {
    const Home = composite("Home", {
      top: t.optional(t.nested(() => Tag)),
      images: t.array(t.nested(() => Image)),
    });
    expectTypeOf<Output<typeof Home>>().toEqualTypeOf<{
      top: { id: Id; label: string } | null;
      images: { url: string }[];
    }>();
    const Tree = serializer("Tree", {
      fields: () => ({ name: t.string, branches: t.array(t.nested(() => Tree)) }),
    });
    expectTypeOf<
      Output<typeof Tree>["branches"][number]["branches"][number]["name"]
    >().toEqualTypeOf<string>();
  });

  it("is a union for several targets", () => {
    const Pin = serializer("Pin", {
      fields: (f) => ({ one: f.belongsTo(() => ({ Tag, Image })), many: f.hasMany(() => [Tag, Image]) }),
    });
    type Either = { id: Id; label: string } | { url: string };
    expectTypeOf<Output<typeof Pin>>().toEqualTypeOf<{ one: Either | null; many: Either[] }>();
  });

  it("takes in the fields of a merged association", () => {
    const Pin = serializer("Pin", {
      fields: (f) => ({ id: t.bigint, tag: f.belongsTo(() => Tag, { merge: true }) }),
    });
    expectTypeOf<Output<typeof Pin>>().toEqualTypeOf<{ id: string; label?: string | null }>();
  });

  it("promises less under pick and rewrite", () => {
    const Picked = serializer("Picked", { extends: Image, pick: (names) => names });
    expectTypeOf<Output<typeof Picked>>().toEqualTypeOf<{ url?: string }>();
    const Rewritten = serializer("Rewritten", { extends: Image, rewrite: (output) => output });
    expectTypeOf<Output<typeof Rewritten>>().toEqualTypeOf<Record<string, JsonValue>>();
  });
});

describe("extends", () => {
  const Brief = serializer("Brief", {
    source: memory([{ id: 1, title: "Ink", views: 3 }]),
    fields: () => ({ id: t.id, title: t.string, views: t.integer }),
  });

  it("inherits, adds, replaces and drops fields", () => {
    const Full = serializer("Full", {
      extends: Brief,
      fields: (f) => ({
        title: null,
        views: t.bigint,
        size: f.attribute(t.integer, { from: (post) => post.title.length }),
      }),
    });
    expectTypeOf<Output<typeof Full>>().toEqualTypeOf<{ id: Id; views: string; size: number }>();
    const Fuller = serializer("Fuller", { extends: Full });
    expectTypeOf<Output<typeof Fuller>>().toEqualTypeOf<Output<typeof Full>>();
  });

  it("inherits the record's type", () => {
    // @ts-expect-error -- no such column
    serializer("Full", { extends: Brief, fields: () => ({ body: t.string }) });
  });

  it("takes a source with more columns than the parent knows", () => {
    const Named = serializer("Named", {
      fields: (f: Fields<{ title: string }>) => ({ title: f.attribute(t.string) }),
    });
    const Open = serializer("Open", { fields: () => ({ id: t.id }) });
    const Full = serializer("Full", {
      extends: Named,
      source: table(db, "posts"),
      fields: () => ({ body: t.string }),
    });
    expectTypeOf<Output<typeof Full>>().toEqualTypeOf<{ title: string; body: string }>();
    // @ts-expect-error -- the source still decides which columns there are
    serializer("Full", { extends: Open, source: table(db, "posts"), fields: () => ({ bdy: t.string }) });
  });

  it("works inside a cycle", () => {
    const Base = serializer("Base", { fields: (f) => ({ id: t.id, next: f.belongsTo(() => Derived) }) });
    const Derived = serializer("Derived", { extends: Base, fields: () => ({ rank: t.integer }) });
    expectTypeOf<NonNullable<Output<typeof Derived>["next"]>["rank"]>().toEqualTypeOf<number>();
  });
});
