import Kitsu from "kitsu";
import { describe, expect, it } from "vitest";
import { ids } from "../http/sockets.js";
import { serveBlog } from "./blog-server.js";

async function connect(headers?: object) {
  const { origin, statements } = await serveBlog();
  return { api: new Kitsu({ baseURL: origin, headers, axiosOptions: { proxy: false } }), statements };
}

describe("kitsu reading the blog", () => {
  it("joins included resources to their owners", async () => {
    const { api } = await connect();
    const { data } = await api.get("posts/1", { params: { include: "author,tags,comments.author" } });
    expect(data).toMatchObject({ id: "1", title: "One stencil, many prints", "comment-count": 3 });
    expect(data.author.data.name).toBe("Ada Inkwell");
    expect(data.tags.data.map((tag: any) => tag.name)).toEqual(["basics", "screens"]);
    expect(data.comments.data.map((comment: any) => comment.author.data.name)).toEqual([
      "Ben Squeegee",
      "Cleo Halftone",
      "Dev Mesh",
    ]);
  });

  it("filters, sorts and picks fields, in one statement for each type", async () => {
    const { api, statements } = await connect();
    const { data } = await api.get("posts", {
      params: {
        filter: { author: { name: { in: ["Ada Inkwell", "Dev Mesh"] } } },
        sort: "-publishedAt",
        include: "author",
        fields: { posts: "title,author", users: "name" },
      },
    });
    expect(ids(data)).toEqual(["8", "7", "4", "1"]);
    expect(data[0]).toEqual({
      id: "8",
      type: "posts",
      title: "In praise of the misprint",
      author: { data: { id: "4", type: "users", name: "Dev Mesh" } },
    });
    expect(statements).toHaveLength(2);
  });

  it("pages by number", async () => {
    const { api } = await connect();
    const { data, links } = await api.get("posts", { params: { page: { size: 3, number: 3 } } });
    expect(ids(data)).toEqual(["7", "8"]);
    expect(Object.keys(links)).toEqual(["self", "first", "prev"]);
  });

  it("pages by cursor, with includes on every page", async () => {
    const { api } = await connect();
    const pages = [];
    let params: object | undefined = { include: "author", page: { size: 3 } };
    while (params) {
      const { data, links }: any = await api.get("posts", { params });
      pages.push(data.map((post: any) => `${post.id} ${post.author.data.name.split(" ")[0]}`));
      params = links.next && Object.fromEntries(new URL(links.next).searchParams);
    }
    expect(pages).toEqual([
      ["1 Ada", "2 Ben", "3 Cleo"],
      ["4 Dev", "5 Ben", "6 Cleo"],
      ["7 Ada", "8 Dev"],
    ]);
  });

  it("follows related and relationship routes as the signed-in user", async () => {
    const { api } = await connect({ Authorization: "Bearer demo-ben" });
    expect(ids((await api.get("users/2/posts")).data)).toEqual(["2", "5", "9"]);
    expect((await api.get("posts/9/relationships/author")).data).toEqual({ id: "2", type: "users" });
  });

  it("gets error objects", async () => {
    const { api } = await connect();
    await expect(api.get("posts/9")).rejects.toMatchObject({
      errors: [{ status: "404", code: "NOT_FOUND" }],
    });
  });
});
