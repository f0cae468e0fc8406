import { describe, expect, it, onTestFinished } from "vitest";
import { createBlog } from "../../examples/blog/blog.js";

function openBlog() {
  const { gateway, db } = createBlog();
  onTestFinished(() => db.destroy());
  return async (who: string, request: string, body?: object) => {
    const [method, path] = request.split(" ");
    const headers = {
      "content-type": "application/json",
      ...(who !== "visitor" && { authorization: `Bearer demo-${who}` }),
    };
    const response = await gateway.fetch(
      new Request(`http://localhost${path}`, { method, headers, body: JSON.stringify(body) }),
    );
    return { status: response.status, body: (response.status === 204 ? null : await response.json()) as any };
  };
}

describe("writing to the blog", () => {
  it.each([
    ["visitor", "POST /posts", { title: "a", body: "b" }, 403],
    ["visitor", "POST /comments", { body: "a", post: 1 }, 403],
    ["visitor", "POST /publish-post", { id: 9 }, 403],
    ["ben", "POST /posts", { title: "a", body: "b", author: 1 }, 422],
    ["ben", "PATCH /posts/1", { title: "a" }, 403],
    ["ben", "PATCH /posts/10", { title: "a" }, 404],
    ["ben", "POST /publish-post", { id: 1 }, 403],
    ["ben", "POST /publish-post", { id: 10 }, 404],
    ["ben", "POST /comments", { body: "a", post: 9 }, 422],
    ["ben", "DELETE /comments/2", undefined, 403],
    ["ben", "DELETE /comments/1", undefined, 204],
    ["ada", "DELETE /posts/2", undefined, 204],
    ["ada", "PATCH /users/2", { name: "a" }, 405],
  ])("answers %s's %s %j with %i", async (who, request, body, status) => {
    expect((await openBlog()(who, request, body)).status).toBe(status);
  });

  it("keeps the author of a post that the admin edits", async () => {
    expect((await openBlog()("ada", "PATCH /posts/2", { title: "a" })).body.author.id).toBe(2);
  });

  it("shows visitors a draft once it is published", async () => {
    const send = openBlog();
    const { body } = await send("ben", "POST /publish-post", { id: 9 });
    expect(body).toMatchObject({ published: true, publishedAt: expect.any(String) });
    expect((await send("visitor", "GET /posts/9")).body.publishedAt).toBe(body.publishedAt);
  });
});
