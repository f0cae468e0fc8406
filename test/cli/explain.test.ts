import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { createProject, root, run } from "../codegen/project.js";

const explain = (...args: string[]) =>
  run(root, ["explain", "--config", "examples/blog/serigraph.config.ts", ...args]);
const section = (out: string, name: string) => out.split("\n\n").find((part) => part.startsWith(name))!;
const withoutTimes = (text: string) => text.replace(/\d+\.\d ms/g, "T");

const CONFIG = `import { createGateway, memory, serializer, t } from "serigraph";
  const notes = [{ id: 1, parentId: null, kind: "Note" }, { id: 2, parentId: 1, kind: "Note" }];
  const Tag = serializer("Tag", { source: memory([]), fields: () => ({ id: t.id }) });
  const Note = serializer("Note", {
    source: memory(notes),
    fields: (f) => ({
      id: t.id,
      parent: f.belongsTo(() => Note, { foreignKey: "parentId" }),
      about: f.belongsTo(() => [Note, Tag], { foreignKey: "parentId", typeColumn: "kind" }),
      views: f.attribute(t.optional(t.integer), { load: () => { throw new Error("The counter is down."); } }),
    }),
  });
  export default createGateway({
    resources: [Note],
    basePath: "/api",
    typeDefs: "extend type Query { hello: String }",
    resolvers: { Query: { hello: () => "hi" } },
    onError() {},
  });`;

describe("serigraph explain", () => {
  it("prints the plan, the source calls, the SQL and the timings of an operation", async () => {
    const { code, out, err } = await explain(
      "{ posts(limit: 3) { title excerpt commentCount writer: author { name } tags { name } } }",
    );
    expect([code, err]).toEqual([0, ""]);
    expect(section(out, "Plan")).toBe(`Plan
  posts: [Post], listed from posts
    title
    excerpt: computed for each record
    commentCount: batched by id through your load function
    writer: User, batched by author_id
      name
    tags: [Tag], batched by post_id through post_tags
      name`);
    expect(withoutTimes(section(out, "Source calls")).replace(/select .* from ("\w+").*/g, "select from $1"))
      .toBe(`Source calls
  1. Post (posts): T, starting at T
     select from "posts"
  2. Post.commentCount (load, 3 keys): T, starting at T
  3. Post.author (users, 3 keys): T, starting at T
     select from "users"
  4. Post.tags (tags, 3 keys): T, starting at T
     select from "tags"`);
    expect(withoutTimes(section(out, "Status"))).toMatch(
      /^Status 200, \d+ bytes, 4 source calls, 3 statements\.\nT in all, T of it in sources\.$/,
    );
  });

  it.each([
    "/comments/1?adapter=json_api",
    "comments/1?adapter=json_api",
    " GET /comments/1?adapter=json_api ",
    "http://localhost:4000/comments/1?adapter=json_api",
  ])("takes the URL %j", async (url) => {
    expect(section((await explain(url)).out, "Plan")).toBe(`Plan
  Comment
    id, body, created-at
    author: User, ids only, batched by author_id
    post: Post, ids only, batched by post_id`);
  });

  it("passes on headers, variables and the operation's name, and can print the response", async () => {
    const query = "query A { tags { name } } query B($id: ID!) { post(id: $id) { title } }";
    const args = [query, "--operation-name", "B", "--variables", '{ "id": 9 }', "--body"];
    expect((await explain(...args)).out).toContain('"post": null');
    expect((await explain(...args, "-H", "Authorization: Bearer demo-ben", "-H", "X-Other:1")).out).toContain(
      "Ink that glows",
    );
  });

  describe("with a file", () => {
    const query = "# Notes\r\nquery A { hello }\r\nquery B($id: ID!) { note(id: $id) { id } }\r\n";
    const open = (files: Record<string, string> = {}) =>
      createProject({ "serigraph.config.ts": CONFIG, ...files });

    it.each(["op.graphql", "my queries/Op.GQL"])(
      "runs the operation in %j, as Windows saves it",
      async (name) => {
        const project = open({ [name]: `\uFEFF${query}` });
        for (const path of [name, join(project.folder, name)]) {
          const args = ["--operation-name", "B", "--variables", '{"id":2}', "--body"];
          const { code, out } = await project.run("explain", path, ...args);
          expect([code, JSON.parse(out.slice(out.indexOf("\n{")))]).toEqual([
            0,
            { data: { note: { id: "2" } } },
          ]);
        }
      },
    );

    it("names the file that is missing, malformed or not UTF-8, and runs no mutation", async () => {
      const project = open({ "bad.graphql": "{\n  hello(", "write.graphql": "mutation { a }" });
      writeFileSync(join(project.folder, "wide.graphql"), "\uFEFF{ hello }", "utf16le");
      const errorOf = async (...args: string[]) => (await project.run("explain", ...args)).err;
      const missing = `error: There is no file ${join(project.folder, "op.graphql")}.`;
      expect(await errorOf("op.graphql")).toBe(missing);
      expect(await errorOf("op.graphql", "--variables", "{}")).toBe(missing);
      expect(await errorOf("bad.graphql")).toContain("bad.graphql:2:9: Syntax Error");
      expect(await errorOf("wide.graphql")).toContain("wide.graphql cannot be read as UTF-8");
      expect(await errorOf("write.graphql")).toContain("takes a query and not a mutation");
    });

    it("still looks up a record whose id ends like one", async () => {
      const config = CONFIG.replace("id: 2,", 'id: "op.graphql",').replace(
        "basePath:",
        'only: ["id"], basePath:',
      );
      const { code, out } = await open({ "serigraph.config.ts": config }).run(
        "explain",
        "api/notes/op.graphql",
      );
      expect([code, out]).toEqual([0, expect.stringContaining("Status 200")]);
    });
  });

  it("shortens a long list of placeholders, and prints no bound value", async () => {
    const { out } = await explain(
      `/tags?filter[name][in]=${Array.from({ length: 30 }, (_, index) => `secret${index}`)}`,
    );
    expect(out).toContain("(?, … 29 more)");
    expect(out).not.toContain("secret");
  });

  it("shows cycles, unions and your own resolvers", async () => {
    const project = createProject({ "serigraph.config.ts": CONFIG });
    expect(section((await project.run("explain", "/api/notes?adapter=embed&fields[notes]=id")).out, "Plan"))
      .toBe(`Plan
  Note
    id
    parent: Note, batched by parentId
      as above
    about: Note | Tag, batched by parentId
      Note
        as above
      Tag
        id`);
    const { code, out } = await project.run("explain", "{ hello notes { id } }");
    expect(code).toBe(0);
    expect(section(out, "Plan")).toBe("Plan\n  hello\n  notes: [Note], listed from memory\n    id");
    expect(out).toContain("1. Note (memory)");
  });

  it("marks the call that failed, and fails itself", async () => {
    const { code, out, err } = await createProject({ "serigraph.config.ts": CONFIG }).run(
      "explain",
      "{ notes { views } }",
    );
    expect([code, err]).toEqual([1, "error: Something went wrong on the server."]);
    expect(withoutTimes(out)).toContain(
      "2. Note.views (load, 2 keys): T, starting at T\n     Failed: The counter is down.",
    );
  });

  it.each([
    [["{ posts { titel } }"], 'Did you mean "title"?'],
    [["{ posts {"], "Syntax Error"],
    [["/post"], 'There is no route "/post"'],
    [[""], "Give a GraphQL query"],
    [["DELETE /posts/1"], "GET request"],
    [["mutation { deletePost(id: 1) }"], "takes a query and not a mutation"],
    [["mutation { deletePost(id: 1) }", "--operation-name", ""], "takes a query and not a mutation"],
    [["/posts", "-H", "Bearer demo-ada"], "Header 1 is not well formed"],
    [["/posts", "-H", "Accept: application/x-ndjson"], "A stream cannot be traced"],
    [["/posts", "--variables", "{}"], "belong to a GraphQL query"],
    [["{ posts { id } }", "--variables", "{id}"], "--variables is not JSON"],
    [["{ posts { id } }", "--variables", "[]"], "must be a JSON object"],
    [[], "missing required argument"],
  ])("refuses %j with a plain message", async (args, message) => {
    expect(await explain(...args)).toEqual({ code: 1, out: "", err: expect.stringContaining(message) });
  });

  it("has help", async () => {
    expect(await explain("--help")).toMatchObject({ code: 0, out: expect.stringContaining("--variables") });
  });
});
