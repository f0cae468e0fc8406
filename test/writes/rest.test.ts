import { expect, it } from "vitest";
import { identifiers, JSON_API } from "./client.js";
import { describeJournal } from "./journal.js";

const SHAPES = {
  attributes: { fields: { title: "New", subTitle: "Sub", editor: { id: 2 }, tags: [2, "4"] }, at: "" },
  json: { fields: { post: { title: "New", sub_title: "Sub", editor: 2, tag_ids: [2, 4] } }, at: "/post" },
  embed: {
    fields: { post: { title: "New", "sub-title": "Sub", editor_id: 2, tags: [{ id: 2 }, { id: 4 }] } },
    at: "/post",
  },
};

describeJournal(
  "REST writes",
  ({ send, get, post, patch, jsonApi, rows, column, tagsOf, inVain, targets }) => {
    it.each(Object.entries(SHAPES))(
      "create, update and delete in the shape of %s",
      async (adapter, { fields, at }) => {
        const created = await post(`/posts?adapter=${adapter}&include=author`, fields);
        const shown = at ? created.body.post : created.body;
        expect(created.status).toBe(201);
        expect(created.headers.get("location")).toBe(`http://localhost/posts/${shown.id}`);
        expect(shown).toMatchObject({ title: "New", published: false, length: 3, author: { name: "Ann" } });
        expect((await rows("posts")).at(-1)).toMatchObject({
          id: shown.id,
          sub_title: "Sub",
          author_id: 1,
          editor_id: 2,
        });
        expect(await tagsOf(shown.id)).toEqual([2, 4]);

        const url = `/posts/${shown.id}?adapter=${adapter}`;
        const change = { id: shown.id, title: "Newer" };
        const updated = await patch(url, at ? { post: change } : change);
        expect([updated.status, updated.body]).toEqual([200, await get(url)]);
        expect((await column("posts", "title")).at(-1)).toBe("Newer");

        expect(await send("DELETE", url)).toMatchObject({ status: 204, body: undefined });
        expect(await column("posts", "id")).toEqual([1, 2, 3]);
        expect((await send("DELETE", url)).status).toBe(404);
      },
    );

    it("create, update and delete in the shape of json_api", async () => {
      const created = await jsonApi("POST", "/posts?include=tags&fields[posts]=sub-title,tags", {
        type: "posts",
        attributes: { title: "New", "sub-title": "Sub" },
        relationships: { tags: { data: identifiers("tags", 2) } },
      });
      const { id } = created.body.data;
      expect([created.status, created.headers.get("content-type")]).toEqual([201, JSON_API]);
      expect(created.headers.get("location")).toBe(`http://localhost/posts/${id}`);
      expect(created.body.data.attributes).toEqual({ "sub-title": "Sub" });
      expect(created.body.included).toEqual([{ type: "tags", id: "2", attributes: { name: "paper" } }]);

      const updated = await jsonApi("PATCH", `/posts/${id}`, {
        type: "posts",
        id,
        attributes: { title: "Newer" },
      });
      expect(updated.body.data.attributes).toMatchObject({ title: "Newer", "sub-title": "Sub" });
      expect((await send("DELETE", `/posts/${id}`, undefined, { accept: JSON_API })).status).toBe(204);
      expect(await column("posts", "id")).toEqual([1, 2, 3]);
    });

    it("clear what is null, and keep what is absent", async () => {
      expect((await patch("/posts/1", { title: "Kept" })).body.subTitle).toBe("Of many");
      expect((await patch("/posts/1", {})).body).toMatchObject({ title: "Kept", subTitle: "Of many" });
      expect((await patch("/posts/1", { subTitle: null })).body).toMatchObject({
        title: "Kept",
        subTitle: null,
      });
      expect((await patch("/posts/1", { title: null })).faults).toEqual(["/title INVALID"]);
    });

    it("give every fault at once, and call no source", async () => {
      const body = { titel: "x", subTitle: 5, publishedAt: "soon", length: 1, tags: [1, true], id: 9 };
      const answer = await inVain(() => post("/posts", body));
      expect([answer.status, answer.headers.get("content-type")]).toEqual([422, "application/problem+json"]);
      expect(answer.faults.sort()).toEqual([
        "/id READ_ONLY",
        "/length READ_ONLY",
        "/publishedAt INVALID",
        "/subTitle INVALID",
        "/tags/1 INVALID",
        "/titel UNKNOWN_FIELD",
        "/title REQUIRED",
      ]);
      expect(answer.body.errors[0].detail).toBe('Post has no field "titel". Did you mean "title"?');
      expect(targets()).toEqual([]);
    });

    it("point into the document as it was sent", async () => {
      const attributes = { title: " ", "sub-title": 5, "a~/b": 1 };
      expect((await post("/posts?adapter=json", { post: attributes })).faults.sort()).toEqual([
        "/post/a~0~1b UNKNOWN_FIELD",
        "/post/sub-title INVALID",
        "/post/title INVALID",
      ]);
      const answer = await jsonApi("POST", "/comments", { type: "comments", attributes: { flagged: "no" } });
      expect([answer.status, ...answer.faults]).toEqual([
        422,
        "/data/attributes/flagged INVALID",
        "/data/attributes/body REQUIRED",
        "/data/relationships/post REQUIRED",
      ]);
    });

    it.each([
      ["a list", "/posts", [], 400, "BAD_REQUEST"],
      ["a missing root", "/posts?adapter=json", { title: "x" }, 400, "BAD_REQUEST"],
      [
        "a key beside the root",
        "/posts?adapter=json",
        { post: { title: "x" }, tags: [] },
        400,
        "/tags BAD_REQUEST",
      ],
      [
        "one field in two spellings",
        "/posts",
        { title: "x", subTitle: "a", sub_title: "b" },
        422,
        "/sub_title INVALID",
      ],
      [
        "a nested record",
        "/posts",
        { title: "x", editor: { id: 1, name: "Z" } },
        422,
        "/editor/name READ_ONLY",
      ],
      ["a required link that is null", "/comments", { body: "x", post: null }, 422, "/post REQUIRED"],
      ["a required link that is no id", "/comments", { body: "x", post: true }, 422, "/post INVALID"],
      [
        "a field that the server sets",
        "/comments",
        { body: "x", post: 1, author: 2 },
        422,
        "/author READ_ONLY",
      ],
      ["a link to nothing", "/comments", { body: "x", post: "1x" }, 422, "/post NOT_FOUND"],
      ["a NUL character", "/posts", { title: "a\0b" }, 422, "/title INVALID"],
      ["half a surrogate pair", "/posts", { title: "\ud83d" }, 422, "/title INVALID"],
    ])("refuse %s", async (_, path, body, status, fault) => {
      expect(await inVain(() => post(path, body))).toMatchObject({ status, faults: [fault] });
    });

    it("refuse a body with another id than the URL", async () => {
      const answer = await inVain(() => patch("/posts/1", { id: 2, title: "x" }));
      expect(answer).toMatchObject({ status: 409, faults: ["/id CONFLICT"] });
    });

    it.each(["include=nothing", "fields[posts]=nothing", "sort=title", "adapter=xml"])(
      "write nothing where the answer is asked for with %s",
      async (query) => {
        expect((await inVain(() => post(`/posts?${query}`, { title: "x" }))).status).toBe(400);
      },
    );

    it.each([
      ["POST", "/tags", "GET, HEAD"],
      ["PATCH", "/tags/1", "GET, HEAD"],
      ["DELETE", "/users/1", "GET, HEAD, PATCH"],
      ["PUT", "/posts/1", "GET, HEAD, PATCH, DELETE"],
      ["POST", "/posts/1/tags", "GET, HEAD"],
    ])("do not offer %s %s", async (method, path, allowed) => {
      const { status, headers } = await inVain(() => send(method, path, { name: "x" }));
      expect([status, headers.get("allow")!.replace(", OPTIONS", "")]).toEqual([405, allowed]);
    });

    it("keep users' text as text", async () => {
      const title = `'); drop table posts; -- $1 ? \\ "é" 🖨️`;
      expect((await patch("/posts/1", { title })).body.title).toBe(title);
      expect((await column("posts", "title"))[0]).toBe(title);
    });

    it("do not give a deleted record's id to a new one", async () => {
      const first = await post("/posts", { title: "a", tags: [1] });
      await send("DELETE", `/posts/${first.body.id}`);
      expect((await post("/posts", { title: "b" })).body).toMatchObject({ id: first.body.id + 1, tags: [] });
    });
  },
);
