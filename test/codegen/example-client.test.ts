import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { nodeHandler } from "serigraph/node";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { createBlog } from "../../examples/blog/blog.js";
import { createClient } from "../../examples/blog/client/client.js";

describe("the blog's typed client", () => {
  const statements: string[] = [];
  const server = createServer(
    nodeHandler(createBlog({ log: ({ query }) => void statements.push(query.sql) }).gateway),
  );
  let origin: string;

  beforeAll(async () => {
    await once(server.listen(0, "127.0.0.1"), "listening");
    origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  });

  afterAll(() => {
    server.closeAllConnections();
    server.close();
  });

  it("walks the front page, with three statements to a page", async () => {
    const client = createClient(origin);
    const first = await client.frontPage(5);
    statements.length = 0;
    const second = await client.frontPage(5, first.pageInfo.endCursor);
    expect(statements).toHaveLength(3);
    expect([...first.nodes, ...second.nodes].map(({ id }) => id).join()).toBe("8,7,6,5,4,3,2,1");
    expect(second.nodes.at(-1)).toEqual({
      id: "1",
      title: "One stencil, many prints",
      publishedAt: "2024-03-01T09:00:00.000Z",
      commentCount: 3,
      author: { name: "Ada Inkwell" },
    });
    expect(second.pageInfo.hasNextPage).toBe(false);
  });

  it("shows a draft to its author alone", async () => {
    expect(await createClient(origin).article("9")).toBeNull();
    expect((await createClient(origin, "demo-ben").article("9"))?.title).toBe("Ink that glows in the dark");
  });

  it("reads a REST route", async () => {
    const [post] = await createClient(origin).trending(100);
    expect([post?.title, post?.author?.name]).toEqual(["Halftones without moiré", "Cleo Halftone"]);
  });

  it("throws what either protocol refuses", async () => {
    await expect(createClient(origin).frontPage(5000)).rejects.toThrow("at most 1000");
    await expect(createClient(origin, "nobody").trending(1)).rejects.toThrow("Send no token");
  });
});
