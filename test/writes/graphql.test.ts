import { describe, expect, it } from "vitest";
import { EXECUTORS, graphqlFaults } from "./client.js";
import { describeJournal } from "./journal.js";

describeJournal("GraphQL mutations", (journal) => {
  const { rows, column, tagsOf, inVain } = journal;

  describe.each(EXECUTORS)("%s", (executor) => {
    const run = journal[executor];

    it("create, update and delete", async () => {
      const input = { title: "New", publishedAt: "2024-03-10T18:00:00+09:00", editor: 2, tags: ["2", "4"] };
      const { data } = await run(
        `mutation ($input: CreatePostInput!) {
          createPost(input: $input) { id publishedAt author { name } tags { name } }
        }`,
        { input },
      );
      const { id, ...shown } = data.createPost;
      expect(shown).toEqual({
        publishedAt: "2024-03-10T09:00:00.000Z",
        author: { name: "Ann" },
        tags: [{ name: "paper" }, { name: "mesh" }],
      });
      expect(
        await run(`mutation { updatePost(id: ${id}, input: { editor: null, tags: [1] }) { title } }`),
      ).toEqual({
        data: { updatePost: { title: "New" } },
      });
      expect([(await rows("posts")).at(-1)!.editor_id, await tagsOf(id)]).toEqual([null, [1]]);
      expect(await run(`mutation { deletePost(id: ${id}) }`)).toEqual({ data: { deletePost: id } });
      expect(await column("posts", "id")).toEqual([1, 2, 3]);
    });

    it("run in order, and each reads what the earlier ones wrote", async () => {
      const { data } = await run(`mutation {
        before: updatePost(id: 1, input: {}) { author { name } tags { id } }
        rename: updateUser(id: 1, input: { name: "new" }) { name }
        after: updatePost(id: 1, input: { tags: [2] }) { author { name } tags { id } }
      }`);
      expect(data).toEqual({
        before: { author: { name: "Ann" }, tags: [{ id: "1" }] },
        rename: { name: "new" },
        after: { author: { name: "new" }, tags: [{ id: "2" }] },
      });
    });

    it("go on after one that fails", async () => {
      const result = await run(`mutation {
        a: updatePost(id: 2, input: { title: "Taken" }) { title }
        b: updatePost(id: 1, input: { title: "Mine" }) { title }
      }`);
      expect(result.data).toEqual({ a: null, b: { title: "Mine" } });
      expect(result.errors).toMatchObject([{ path: ["a"], extensions: { code: "FORBIDDEN" } }]);
      expect(await column("posts", "title")).toEqual(["Mine", "Second", "Draft"]);
    });

    it("tell null from a variable that is absent", async () => {
      const query = "mutation ($sub: String) { updatePost(id: 1, input: { subTitle: $sub }) { subTitle } }";
      expect((await run(query, {})).data.updatePost).toEqual({ subTitle: "Of many" });
      expect((await run(query, { sub: null })).data.updatePost).toEqual({ subTitle: null });
    });

    it("give every fault with its path", async () => {
      const result = await inVain(() =>
        run(`mutation { updatePost(id: 1, input: { title: " ", published: null }) { id } }`),
      );
      expect(result.errors[0].extensions.code).toBe("INVALID_INPUT");
      expect(graphqlFaults(result).sort()).toEqual(["input.published INVALID", "input.title INVALID"]);
      const links = await inVain(() =>
        run(`mutation { updatePost(id: 1, input: { editor: 9, tags: [2, 3] }) { id } }`),
      );
      expect(graphqlFaults(links)).toEqual(["input.editor NOT_FOUND", "input.tags.1 NOT_FOUND"]);
    });

    it("do not find a hidden record", async () => {
      const result = await inVain(() => run("mutation { deletePost(id: 3) }"));
      expect([result.data, graphqlFaults(result)]).toEqual([{ deletePost: null }, ["id NOT_FOUND"]]);
    });
  });

  it("are offered only where declared, with the fields that can be sent", () => {
    const { schema } = journal.gateway;
    const fieldsOf = (name: string) =>
      Object.values<any>((schema.getType(name) as any).getFields()).map(
        (field) => `${field.name}: ${field.type}`,
      );
    expect(Object.keys(schema.getMutationType()!.getFields()).join(" ")).toBe(
      "createUser updateUser createPost updatePost deletePost createComment updateComment deleteComment updateCover",
    );
    expect(fieldsOf("CreateCommentInput")).toEqual(["body: String!", "flagged: Boolean", "post: ID!"]);
    expect(fieldsOf("UpdateCommentInput")).toEqual(["body: String", "flagged: Boolean", "post: ID"]);
  });
});
