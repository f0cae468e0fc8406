import { InputError, memory, mutation, RequestError, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { BLOG, declareBlog } from "../lenient/blog.js";
import { JSON_API } from "../writes/client.js";
import { describeEachStore, inMemory } from "../writes/tables.js";
import { failed, invalid, open } from "./client.js";

describeEachStore("Rails' errors", BLOG, (tables) => {
  const { Post, Like } = declareBlog(tables);
  const send = open({ resources: [Post, Like] });

  it("list every invalid field under its name", async () => {
    const post = { sub_title: [], stars: "many", price: "1,5", state: "gone", due_at: "soon" };
    expect(
      await send("POST", "/posts", { post: { ...post, comments_attributes: [{}, { score: "x" }] } }),
    ).toEqual(
      invalid({
        title: ["can't be blank"],
        sub_title: ["is invalid"],
        stars: ["is not a number"],
        price: ["is not a number"],
        state: ["is not included in the list"],
        due_at: ["is invalid"],
        "comments.body": ["can't be blank"],
        "comments.score": ["is not a number"],
      }),
    );
  });

  it.each([9, 3])("say that the author %i, who is missing or hidden, must exist", async (id) => {
    expect(await send("PATCH", "/posts/1", { post: { author_id: id } })).toEqual(
      invalid({ author: ["must exist"] }),
    );
  });

  // Rails raises RecordNotFound for these.
  it.each([{ tag_ids: [9] }, { comments_attributes: [{ id: 3 }] }, { cover_attributes: { id: 9 } }])(
    "are a 404 for %j",
    async (post) => expect(await send("PATCH", "/posts/1", { post })).toEqual(failed(404, "Not Found")),
  );

  if (tables.kind === "memory") return;

  it("say what a unique index has refused", async () => {
    expect(await send("POST", "/posts", { post: { title: "Ink", slug: "mesh" } })).toEqual(
      invalid({ slug: ["has already been taken"] }),
    );
  });

  it("say what a not-null constraint has refused", async () => {
    const Loose = serializer("Post", {
      source: tables.sources.posts,
      fields: (f) => ({ id: t.id, title: f.attribute(t.optional(t.string), { write: true }) }),
      writes: { update: true },
    });
    expect(await open({ resources: [Loose] })("PATCH", "/posts/1", { title: null })).toEqual(
      invalid({ title: ["can't be blank"] }),
    );
  });
});

describe("Rails' errors for invalid input", () => {
  const { Post, Like } = declareBlog(inMemory(BLOG));
  const send = open({ resources: [Post, Like] });

  it.each([
    ["/posts", { title: null }, { title: ["can't be blank"] }],
    ["/posts", { title: "a".repeat(21) }, { title: ["is too long"] }],
    [
      "/posts",
      { title: "Ink", cover_attributes: { caption: null } },
      { "cover.caption": ["can't be blank"] },
    ],
    ["/posts", [{ title: "Ink" }, { stars: 1 }], { title: ["can't be blank"] }],
    ["/likes", { like: {} }, { subject: ["must exist"] }],
    ["/likes", { subject_id: "", subject_type: "" }, { subject: ["must exist"] }],
    ["/likes", { subject_id: 1, subject_type: "Other" }, { subject: ["is invalid"] }],
  ])("answer POST %s %j with %j", async (path, body, errors) => {
    expect(await send("POST", path, body)).toEqual(invalid(errors));
  });

  it("have the shape of ActiveModel::Serializers' for a JSON:API body", async () => {
    const data = { type: "posts", attributes: { "due-at": "soon" } };
    const answer = await send("POST", "/posts", { data }, { "content-type": JSON_API });
    expect(answer).toEqual(
      invalid([
        { source: { pointer: "/data/attributes/due-at" }, detail: "is invalid" },
        { source: { pointer: "/data/attributes/title" }, detail: "can't be blank" },
      ]),
    );
    expect(answer.headers.get("content-type")).toBe(JSON_API);
  });

  const Account = serializer("Account", {
    source: memory([{ id: 1, name: "ada" }]),
    fields: (f) => ({
      id: t.id,
      name: f.attribute(t.string, {
        write: { schema: z.string().min(3, "is too short").regex(/^\w*$/, "has spaces") },
      }),
    }),
    writes: {
      update: true,
      before() {
        throw new InputError([{ path: [], code: "INVALID", status: 422, message: "This account is closed" }]);
      },
    },
  });
  const rename = mutation({
    route: "POST rename",
    returns: Account,
    args: { name: t.string, times: t.integer },
    resolve: () => ({ id: 1, name: "bo" }),
  });
  const accounts = { resources: [Account], mutations: { rename } };

  it("keep a schema's messages, and put a hook's under base", async () => {
    const request = open(accounts);
    expect(await request("PATCH", "/accounts/1", { name: " " })).toEqual(
      invalid({ name: ["is too short", "has spaces"] }),
    );
    expect(await request("PATCH", "/accounts/1", { name: "bob" })).toEqual(
      invalid({ base: ["This account is closed"] }),
    );
  });

  it("name a mutation's arguments", async () => {
    expect(await open(accounts)("POST", "/rename", { account: { times: "many" } })).toEqual(
      invalid({ name: ["can't be blank"], times: ["is not a number"] }),
    );
  });

  // A pattern that backtracks over this key would take far longer than the test's timeout.
  it.each(["__proto__", `${": expected , found ".repeat(5000)}\n`])(
    "keep an unknown key as text (%#)",
    async (key) => {
      const body = `{ "name": "bo", "times": 1, ${JSON.stringify(key)}: 1 }`;
      const answer = await open({ ...accounts, lenientInput: false })("POST", "/rename", body);
      expect([answer.status, Object.keys((answer.body as any).errors).length]).toEqual([422, 1]);
    },
  );
});

describe("Rails' other errors", () => {
  const { Post } = declareBlog(inMemory(BLOG));
  const send = open({ resources: [Post], limits: { bodyBytes: 100 } });

  it.each([
    ["GET", "/posts/9", undefined, 404, "Not Found"],
    ["GET", "/nothing", undefined, 404, "Not Found"],
    ["PUT", "/posts/9", { title: null }, 404, "Not Found"],
    ["POST", "/posts", "{", 400, "Bad Request"],
    ["PATCH", "/posts/1", { pinned: true, stars: "many" }, 403, "Forbidden"],
    ["PATCH", "/posts/1", { id: 2 }, 409, "Conflict"],
    ["POST", "/posts", { title: "a".repeat(100) }, 413, "Payload Too Large"],
  ])("answer %s %s %j with %i", async (method, path, body, status, error) => {
    expect(await send(method, path, body)).toEqual(failed(status, error));
  });

  it("answer an old lock_version with 409, and an old If-Match with 412", async () => {
    const Page = serializer("Page", {
      source: memory([{ id: 1, title: "Mesh", lock_version: 5 }]),
      fields: (f) => ({ id: t.id, title: f.attribute(t.string, { write: true }) }),
      writes: { update: true, versionColumn: "lock_version" },
    });
    const request = open({ resources: [Page] });
    expect(await request("PUT", "/pages/1", { page: { lock_version: 4 } })).toEqual(failed(409, "Conflict"));
    expect(await request("PUT", "/pages/1", {}, { "if-match": '"4"' })).toEqual(
      failed(412, "Precondition Failed"),
    );
  });

  it("say nothing of a fault of the server's", async () => {
    const scope = () => Promise.reject(new Error("The password is wrong."));
    expect(await open({ resources: [Post], scope })("GET", "/posts")).toEqual(
      failed(500, "Internal Server Error"),
    );
  });

  it("keep the status and headers of an error of your own", async () => {
    const headers = { "www-authenticate": "Bearer" };
    const scope = () => Promise.reject(new RequestError("Sign in.", { status: 401, headers }));
    const answer = await open({ resources: [Post], scope })("GET", "/posts");
    expect([answer, answer.headers.get("www-authenticate")]).toEqual([failed(401, "Unauthorized"), "Bearer"]);
  });
});
