import { type ChildProcess, exec, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { createBlog } from "../../examples/blog/blog.js";
import { hasJsonApiSchema, jsonApiFaults } from "../support/json-api-schema.js";

const root = join(import.meta.dirname, "../..");
const ids = (records: { id: unknown }[]) => records.map(({ id }) => id);

describe("npm start", () => {
  let server: ChildProcess;
  let printed = "";

  beforeAll(async () => {
    const { scripts } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
    const PATH = join(root, "node_modules/.bin") + delimiter + process.env.PATH;
    const env = { ...process.env, PATH, PORT: "0", HOST: undefined };
    server = spawn("sh", ["-c", `exec ${scripts.start}`], {
      cwd: root,
      env,
      stdio: ["ignore", "pipe", "inherit"],
    });
    await new Promise<void>((resolve, reject) => {
      server.on("exit", (code) => reject(new Error(`The example ended with code ${code}.`)));
      server.stdout!.on("data", (chunk) => {
        printed += chunk;
        if (printed.endsWith("\n\n")) resolve();
      });
    });
  });

  afterAll(async () => {
    if (server.kill()) await once(server, "exit");
  });

  /** Pastes the command that is printed under a heading into a shell. */
  async function paste(heading: string): Promise<string> {
    const lines = printed.split("\n");
    expect(lines).toContain(heading);
    const env = { ...process.env, no_proxy: "127.0.0.1" };
    return (await promisify(exec)(lines[lines.indexOf(heading) + 1]!, { env })).stdout;
  }

  const pasteForJson = async (heading: string) => JSON.parse(await paste(heading));

  it("listens on loopback", () => expect(printed).toMatch(/^The blog is at http:\/\/127\.0\.0\.1:\d+\n/));

  it("prints a GraphQL request", async () => {
    const tags = [{ name: "basics" }, { name: "screens" }];
    expect(await pasteForJson("GraphQL")).toEqual({
      data: {
        posts: [
          { title: "One stencil, many prints", commentCount: 3, author: { name: "Ada Inkwell" }, tags },
          { title: "Choosing a mesh count", commentCount: 2, author: { name: "Ben Squeegee" }, tags },
        ],
      },
    });
  });

  it("prints a request for attributes", async () => {
    expect(await pasteForJson("REST, adapter attributes")).toEqual({
      id: 1,
      title: "One stencil, many prints",
      body: expect.stringContaining("the whole bargain"),
      excerpt: "A screen takes an afternoon to make and a few seconds to use.",
      published: true,
      publishedAt: "2024-03-01T09:00:00.000Z",
      commentCount: 3,
      author: { id: 1, name: "Ada Inkwell", bio: "Runs the workshop and edits its blog." },
      tags: [
        { id: 1, name: "basics" },
        { id: 3, name: "screens" },
      ],
    });
  });

  it("prints a request for json", async () => {
    expect(ids((await pasteForJson("REST, adapter json")).posts)).toEqual([8, 7]);
  });

  it("prints a request for json_api", async () => {
    const { data, included } = await pasteForJson("REST, adapter json_api");
    expect(data).toMatchObject({ type: "posts", id: "1", attributes: { "comment-count": 3 } });
    expect(included).toHaveLength(6);
    expect(included).toContainEqual({ type: "users", id: "2", attributes: { name: "Ben Squeegee" } });
  });

  it.skipIf(!hasJsonApiSchema)("answers it with valid JSON:API", async () => {
    expect(jsonApiFaults(await pasteForJson("REST, adapter json_api"))).toEqual([]);
  });

  it("prints a request for embed", async () => {
    expect(await pasteForJson("REST, adapter embed")).toMatchObject({
      post: { id: 1, author_id: 1, comment_ids: [1, 2, 3], tag_ids: [1, 3] },
    });
  });

  it("prints a request for a query", async () => {
    expect(ids(await pasteForJson("A query of your own"))).toEqual([6, 8, 7]);
  });

  it("prints a request with a token", async () => {
    expect(await pasteForJson("Signed in, Ben sees his draft and his email address")).toMatchObject([
      { id: 9, published: false, author: { email: "ben@example.com" } },
    ]);
  });

  it("prints a request for an export", async () => {
    const lines = (await paste("Every post, streamed a line at a time")).trimEnd().split("\n");
    expect(ids(lines.map((line) => JSON.parse(line)))).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
  });

  it("prints requests that write a post and publish it", async () => {
    expect(await pasteForJson("Ben writes a draft")).toMatchObject({
      id: 11,
      published: false,
      author: { id: 2 },
    });
    expect(await pasteForJson("And publishes it, with a mutation of your own")).toEqual({
      data: { publishPost: { title: "Cleaning up", published: true } },
    });
  });
});

describe("the blog", () => {
  const statements: string[] = [];
  const { gateway, db } = createBlog({ log: (event) => void statements.push(event.query.sql) });
  afterAll(() => db.destroy());

  const get = (path: string, token?: string) =>
    gateway.fetch(
      new Request(`http://localhost${path}`, { headers: token ? { authorization: `Bearer ${token}` } : {} }),
    );
  const read = async (path: string, token?: string): Promise<any> => (await get(path, token)).json();

  it.each([
    ["a visitor", undefined, []],
    ["its author", "demo-ben", [9]],
    ["the admin", "demo-ada", [9, 10]],
  ])("decides which drafts %s sees, on every path", async (_, token, drafts) => {
    const draftsIn = (posts: any[]) => new Set(ids(posts.filter((post) => !post.published)));
    const beneath = async (path: string) => (await read(path, token)).flatMap((parent: any) => parent.posts);
    for (const posts of [await read("/posts", token), await beneath("/users"), await beneath("/tags")]) {
      expect(draftsIn(posts)).toEqual(new Set(drafts));
    }
    expect((await get("/posts/9", token)).status).toBe(drafts.length > 0 ? 200 : 404);
  });

  it("shows when a user was last seen to the admin alone", async () => {
    expect(await read("/users/2", "demo-ada")).toHaveProperty("lastSeenAt", "2024-03-30T09:00:00.000Z");
    expect(await read("/users/2", "demo-ben")).not.toHaveProperty("lastSeenAt");
  });

  it("refuses an unknown token", async () => expect((await get("/posts", "demo-eve")).status).toBe(401));

  it("counts the comments of all posts in one statement", async () => {
    statements.length = 0;
    const posts = await read("/posts?include=");
    expect(posts.map((post: any) => post.commentCount)).toEqual([3, 2, 4, 0, 1, 5, 2, 3]);
    expect(statements).toHaveLength(2);
  });
});
