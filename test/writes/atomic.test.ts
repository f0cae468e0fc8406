import { expect, it } from "vitest";
import { ATOMIC, identifiers, JSON_API } from "./client.js";
import { describeJournal } from "./journal.js";

const AT = "/atomic:operations";
const addPost = { op: "add", data: { type: "posts", lid: "p", attributes: { title: "New" } } };
const local = { type: "posts", lid: "p" };
const addComment = {
  op: "add",
  href: "/comments",
  data: { type: "comments", attributes: { body: "Hi" }, relationships: { post: { data: local } } },
};
const EVERY_KIND = [
  addPost,
  addComment,
  { op: "update", data: { ...local, attributes: { title: "Newer" } } },
  { op: "add", ref: { ...local, relationship: "tags" }, data: identifiers("tags", 1, 2) },
  { op: "remove", href: "http://localhost/posts/1/relationships/tags", data: identifiers("tags", 1) },
  { op: "update", ref: { type: "posts", id: "1", relationship: "editor" }, data: { type: "users", id: "2" } },
  { op: "remove", ref: { type: "comments", id: "1" } },
];

describeJournal("Atomic operations", ({ atomic, send, rows, column, tagsOf, inVain }) => {
  it("run in order, with local ids, and give one result each", async () => {
    const { status, headers, body } = await atomic(...EVERY_KIND);
    const [post, comment, updated, ...others] = body["atomic:results"];
    const { id } = post.data;
    expect([status, headers.get("content-type")]).toEqual([200, ATOMIC]);
    expect([post.data.attributes.title, updated.data.attributes.title]).toEqual(["New", "Newer"]);
    expect(comment.data.relationships.post.data).toEqual({ type: "posts", id });
    expect(others).toEqual([{}, {}, {}, {}]);
    expect(await column("comments", "body")).toEqual(["Theirs", "Rude", "Loose", "Hi"]);
    expect([await tagsOf(id), await tagsOf(1), (await rows("posts"))[0]!.editor_id]).toEqual([
      [1, 2],
      [3],
      2,
    ]);
  });

  it("answer 204 where no operation has a result", async () => {
    expect(await atomic({ op: "remove", href: "comments/1" })).toMatchObject({
      status: 204,
      body: undefined,
    });
  });

  const ref = (type: string, id: string) => ({ op: "remove", ref: { type, id } });

  it.each([
    ["names a record that an earlier one deleted", ref("comments", "1"), 404, "/7/ref/id NOT_FOUND"],
    ["is forbidden", ref("comments", "2"), 403, "/7 FORBIDDEN"],
    ["is not offered", ref("tags", "1"), 403, "/7 FORBIDDEN"],
    ["has an unknown type", ref("pots", "1"), 404, "/7/ref/type NOT_FOUND"],
    ["is invalid", { op: "add", data: { type: "posts" } }, 422, "/7/data/attributes/title REQUIRED"],
    [
      "uses a lid of another type",
      { op: "remove", ref: { type: "comments", lid: "p" } },
      400,
      "/7/ref/lid BAD_REQUEST",
    ],
    ["gives a lid twice", addPost, 400, "/7/data/lid BAD_REQUEST"],
    ["has no op", { ref: local }, 400, "/7 BAD_REQUEST"],
    ["has both ref and href", { op: "remove", ref: local, href: "/posts/1" }, 400, "/7 BAD_REQUEST"],
    ["adds a resource at a record", { ...addComment, href: "/comments/4" }, 400, "/7 BAD_REQUEST"],
    [
      "adds to a to-one",
      { op: "add", ref: { ...local, relationship: "editor" }, data: null },
      400,
      "/7/op BAD_REQUEST",
    ],
    [
      "aims at another record",
      { op: "update", ref: local, data: { type: "posts", id: "1" } },
      409,
      "/7/data/id CONFLICT",
    ],
  ])("leave everything as it was when the last %s", async (_, last, status, fault) => {
    expect(await inVain(() => atomic(...EVERY_KIND, last))).toMatchObject({ status, faults: [AT + fault] });
  });

  it("give the faults of all operations at once", async () => {
    const bad = { op: "add", data: { type: "posts", attributes: { title: 1 } } };
    expect((await atomic(bad, addPost, bad)).faults).toEqual(
      [0, 2].map((index) => `${AT}/${index}/data/attributes/title INVALID`),
    );
  });

  it("leave everything as it was when they cross a limit", async () => {
    // Operations of different types share no batch.
    const many = Array.from({ length: 260 }, (_, index) => ({
      op: "add",
      data:
        index % 2
          ? { type: "users", attributes: { name: "x" } }
          : { type: "posts", attributes: { title: `${index}` } },
    }));
    expect((await inVain(() => atomic(...many))).body.errors[0].meta).toEqual({ limit: "sourceCalls" });
  });

  it.each([
    ["no extension", { "content-type": JSON_API }, 415],
    ["an unknown extension", { "content-type": `${JSON_API}; ext="https://example.com/x"` }, 415],
    ["an Accept that cannot be met", { accept: `${JSON_API}; ext="https://example.com/x"` }, 406],
    ["If-Match, which would not be checked", { "if-match": '"v1"' }, 400],
  ])("refuse a request with %s", async (_, headers, status) => {
    const document = { "atomic:operations": [addPost] };
    const answer = await inVain(() =>
      send("POST", "/operations", document, { "content-type": ATOMIC, ...headers }),
    );
    expect([answer.status, answer.headers.get("content-type")]).toEqual([status, JSON_API]);
  });

  it("refuse an empty list, and any method but POST", async () => {
    expect([(await atomic()).status, (await send("GET", "/operations")).status]).toEqual([400, 405]);
  });
});
