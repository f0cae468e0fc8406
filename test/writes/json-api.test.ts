import { expect, it } from "vitest";
import { identifiers, JSON_API } from "./client.js";
import { describeJournal } from "./journal.js";

describeJournal("JSON:API writes", ({ send, jsonApi, column, tagsOf, inVain, targets }) => {
  const TAGS = "/posts/1/relationships/tags";

  it("add to, replace and remove from a to-many relationship", async () => {
    const after = async (method: string, ...ids: number[]) => {
      expect(await jsonApi(method, TAGS, identifiers("tags", ...ids))).toMatchObject({
        status: 204,
        body: undefined,
      });
      return tagsOf(1);
    };
    expect(await after("POST", 1, 2, 2)).toEqual([1, 2, 3]);
    expect(await after("PATCH", 2, 4)).toEqual([2, 3, 4]);
    expect(await after("DELETE", 1, 2, 99)).toEqual([3, 4]);
    expect(await after("PATCH")).toEqual([3]);
  });

  it("change a relationship with the same calls however many records it names", async () => {
    await jsonApi("PATCH", TAGS, identifiers("tags", 2));
    const forOne = targets();
    await jsonApi("PATCH", TAGS, identifiers("tags", 1, 4));
    expect(targets()).toEqual(forOne);
    expect(forOne.filter((target) => target.includes("link"))).toEqual([
      "unlink Post.tags",
      "link Post.tags",
    ]);
  });

  it("move the records of a hasMany", async () => {
    await jsonApi("POST", "/posts/1/relationships/comments", identifiers("comments", 4));
    expect(await column("comments", "post_id")).toEqual([1, 2, 1, 1]);
    await jsonApi("DELETE", "/posts/1/relationships/comments", identifiers("comments", 1, 2));
    expect(await column("comments", "post_id")).toEqual([null, 2, 1, 1]);
  });

  it("set and clear to-one relationships", async () => {
    await jsonApi("PATCH", "/posts/1/relationships/editor", { type: "users", id: "2" });
    await jsonApi("PATCH", "/posts/1/relationships/cover", { type: "covers", id: "2" });
    expect([(await column("posts", "editor_id"))[0], await column("covers", "post_id")]).toEqual([
      2,
      [null, 1],
    ]);
    await jsonApi("PATCH", "/posts/1/relationships/editor", null);
    await jsonApi("PATCH", "/posts/1/relationships/cover", null);
    expect([(await column("posts", "editor_id"))[0], await column("covers", "post_id")]).toEqual([
      null,
      [null, null],
    ]);
  });

  const post = { type: "posts", attributes: { title: "x" } };
  const first = { ...post, id: "1" };
  const tagged = (...data: unknown[]) => ({ ...first, relationships: { tags: { data } } });

  it.each([
    ["a client's id that is not offered", "POST /posts", first, 403, "/data/id READ_ONLY"],
    ["an update that is not offered", "PATCH /tags/1", { type: "tags", id: "1" }, 403, "FORBIDDEN"],
    ["a read-only relationship's route", "POST /users/1/relationships/posts", [], 403, "FORBIDDEN"],
    [
      "a read-only relationship in a resource",
      "PATCH /users/1",
      { type: "users", id: "1", relationships: { posts: { data: [] } } },
      403,
      "/data/relationships/posts READ_ONLY",
    ],
    ["a record that is not there", "PATCH /posts/9", { ...post, id: "9" }, 404, "NOT_FOUND"],
    [
      "a link to nothing",
      "PATCH /posts/1",
      tagged(...identifiers("tags", 2, 9)),
      404,
      "/data/relationships/tags/data/1/id NOT_FOUND",
    ],
    ["another collection's type", "POST /comments", post, 409, "/data/type CONFLICT"],
    ["another record's id", "PATCH /posts/2", first, 409, "/data/id CONFLICT"],
    ["a lid in place of the id", "PATCH /posts/1", { ...post, lid: "1" }, 409, "/data/lid CONFLICT"],
    ["a link of the wrong type", `POST ${TAGS}`, identifiers("users", 1), 409, "/data/0/type CONFLICT"],
    ["a lid that nothing has", `POST ${TAGS}`, [{ type: "tags", lid: "1" }], 400, "/data/0/lid BAD_REQUEST"],
    ["one identifier for a to-many", `PATCH ${TAGS}`, { type: "tags", id: "1" }, 400, "/data BAD_REQUEST"],
    [
      "a field outside attributes",
      "PATCH /posts/1",
      { ...first, title: "y" },
      400,
      "/data/title BAD_REQUEST",
    ],
    [
      "a relationship as an attribute",
      "PATCH /posts/1",
      { ...first, attributes: { editor: 1 } },
      422,
      "/data/attributes/editor INVALID",
    ],
    ["clearing a required relationship", "PATCH /comments/1/relationships/post", null, 422, "/data REQUIRED"],
    ["adding to a to-one", "POST /posts/1/relationships/editor", null, 405, "METHOD_NOT_ALLOWED"],
  ])("refuse %s", async (_, request, data, status, fault) => {
    const [method, path] = request.split(" ");
    expect(await inVain(() => jsonApi(method!, path!, data))).toMatchObject({ status, faults: [fault] });
  });

  it("refuse included resources, which would not be written", async () => {
    const answer = await inVain(() =>
      send("POST", "/posts", { data: post, included: [] }, { "content-type": JSON_API }),
    );
    expect(answer).toMatchObject({ status: 403, faults: ["/included READ_ONLY"] });
  });

  it("pass over meta, links and @-members", async () => {
    const data = { ...first, links: {}, meta: {}, "@context": 1, attributes: { title: "y", "@id": 1 } };
    const headers = { "content-type": `${JSON_API}; profile="https://example.com/p"` };
    expect(
      (await send("PATCH", "/posts/1", { data, meta: {}, jsonapi: {} }, headers)).body.data.attributes.title,
    ).toBe("y");
  });
});
