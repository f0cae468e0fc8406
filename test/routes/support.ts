import { type GatewayOptions, memory, serializer, t } from "serigraph";
import { connect } from "../writes/client.js";

export type Blog = ReturnType<typeof createBlog>;

/** Three posts, of which the third is a draft that only an admin sees, and two comments on the first. */
export function createBlog() {
  const posts = [
    { id: 1, title: "Ink", draft: false },
    { id: 2, title: "Mesh", draft: false },
    { id: 3, title: "Foil", draft: true },
  ];
  const comments = [
    { id: 1, post_id: 1, body: "Good." },
    { id: 2, post_id: 1, body: "Hm." },
  ];
  const Comment = serializer("Comment", {
    source: memory(comments),
    writes: { create: true, update: true, delete: true },
    fields: (f) => ({
      id: t.id,
      body: f.attribute(t.string, { write: true }),
      post: f.belongsTo(() => Post, { foreignKey: "post_id", write: true, includeByDefault: false }),
    }),
  });
  const Post = serializer("Post", {
    source: memory(posts),
    rows: ({ scope }) => scope.admin === true || { draft: { eq: false } },
    writes: {
      create: true,
      update: true,
      delete: true,
      bulk: true,
      upsertBy: ["title"],
      before: ({ action }) => (action === "create" ? { draft: false } : undefined),
    },
    fields: (f) => ({
      id: t.id,
      title: f.attribute(t.string, { write: true, filter: true, sort: true }),
      comments: f.hasMany(() => Comment, {
        foreignKey: "post_id",
        write: { nested: true },
        includeByDefault: false,
      }),
    }),
  });
  return { Post, Comment, posts, comments };
}

/** A client for a new blog, whose gateway serves both resources unless the options say otherwise. */
export function openBlog(options: GatewayOptions | ((blog: Blog) => GatewayOptions) = {}) {
  const blog = createBlog();
  const given = typeof options === "function" ? options(blog) : options;
  const client = connect({ ...(!given.versions && { resources: [blog.Post, blog.Comment] }), ...given });
  return {
    ...blog,
    ...client,
    /** The status of a request such as `"GET /posts"`. */
    statusOf: async (line: string, body?: unknown): Promise<number> =>
      (await client.send(...(line.split(" ") as [string, string]), body)).status,
    /** The methods that a path allows, or `undefined` if there is no such path. */
    allowed: async (path: string): Promise<string | undefined> =>
      (await client.send("OPTIONS", path)).headers.get("allow")?.replace(/, OPTIONS$/, ""),
  };
}
