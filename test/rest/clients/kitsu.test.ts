import Kitsu from "kitsu";
import { describe, expect, it } from "vitest";
import { ids } from "../../serving/sockets.js";
import { serveBlog } from "./blog-server.js";

async function connect(headers?: object) {
  const { origin, statements, db } = await serveBlog();
  return { api: new Kitsu({ baseURL: origin, headers, axiosOptions: { proxy: false } }), statements, db };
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

describe("kitsu writing to the blog", () => {
  const asBen = { Authorization: "Bearer demo-ben" };
  const tags = (...given: string[]) => ({ data: given.map((id) => ({ type: "tags", id })) });

  it("creates, updates and deletes a post", async () => {
    const { api, db } = await connect(asBen);
    const stored = () => db.selectFrom("posts").select(["title", "author_id"]).where("id", "=", 11).execute();
    const created = await api.create("posts", { title: "Drying racks", body: "Build one.", tags: tags("1") });
    expect(created.data).toMatchObject({ id: "11", published: false, tags: tags("1") });
    const updated = await api.update("posts", { id: "11", title: "Drying lines", tags: tags("2", "4") });
    expect(updated.data).toMatchObject({ body: "Build one.", tags: tags("2", "4") });
    expect(await stored()).toEqual([{ title: "Drying lines", author_id: 2 }]);
    await api.remove("posts", "11");
    expect(await stored()).toEqual([]);
  });

  it("gets error objects that point at the field", async () => {
    const { api } = await connect(asBen);
    await expect(api.create("posts", { title: " ", body: "" })).rejects.toMatchObject({
      errors: [
        { status: "422", detail: "A title cannot be blank.", source: { pointer: "/data/attributes/title" } },
      ],
    });
  });
});
