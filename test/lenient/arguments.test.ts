import { t } from "serigraph";
import { describe, expect, it } from "vitest";
import { inMemory } from "../writes/tables.js";
import { BLOG, openBlog } from "./blog.js";
import { openEcho } from "./client.js";

describe("a mutation's arguments", () => {
  const args = { text: t.string, inReplyToId: t.optional(t.id), sensitive: t.optional(t.boolean) };
  const { fromForm, fromJson, planned, received } = openEcho(args);

  it("come flat, or under the root key of the result", async () => {
    const expected = { text: "Hi", sensitive: true };
    expect(await fromForm("text=Hi&sensitive=1")).toEqual(expected);
    expect(await fromForm("note[text]=Hi&note[sensitive]=1")).toEqual(expected);
    expect(await fromJson({ note: { text: "Hi" }, sensitive: "true" })).toEqual(expected);
  });

  it("come from the query string too, which wins", async () => {
    expect(await fromForm("", "?text=Hi&sensitive=off")).toEqual({ text: "Hi", sensitive: false });
    expect(await fromForm("text=Body", "?text=Hi")).toEqual({ text: "Hi" });
    expect(await fromForm("sensitive=1", "?note[text]=Hi")).toEqual({ text: "Hi", sensitive: true });
  });

  it.each(["inReplyToId", "in_reply_to_id", "in-reply-to-id"])("may be spelled %s", async (key) => {
    expect(await fromForm(`text=Hi&${key}=5`)).toEqual({ text: "Hi", inReplyToId: "5" });
    expect(await fromForm("text=Hi", `?${key}=5`)).toEqual({ text: "Hi", inReplyToId: "5" });
  });

  it("leave out the keys that were not declared", async () => {
    expect(await fromForm("utf8=✓&authenticity_token=x&note[text]=Hi&note[admin]=1", "?_=1")).toEqual({
      text: "Hi",
    });
  });

  it("have faults that point into the body", async () => {
    expect(await fromJson({ note: { text: [] } })).toBe("422 /note/text INVALID");
    expect(await fromJson({ text: [] })).toBe("422 /text INVALID");
    expect(await fromForm("")).toBe("422 /text INVALID");
  });

  it("may have the name of the root key", async () => {
    const scalar = openEcho({ note: t.optional(t.string), size: t.optional(t.integer) });
    expect(await scalar.fromForm("note=Hi")).toEqual({ note: "Hi" });
    expect(await scalar.fromForm("note[note]=Hi")).toEqual({ note: "Hi" });
    expect(await scalar.fromForm("note[size]=1")).toEqual({ size: 1 });
    const object = openEcho({ note: t.object({ size: t.integer }) });
    expect(await object.fromForm("note[size]=1")).toEqual({ note: { size: 1 } });
    expect(await object.fromForm("", "?note[size]=1")).toEqual({ note: { size: 1 } });
  });

  it("stay strict in GraphQL", async () => {
    received.length = 0;
    const { errors } = await planned('mutation { addNote(text: "Hi", sensitive: "1") { id } }');
    expect(errors).toHaveLength(1);
    expect(received).toEqual([]);
  });
});

describe("a query's arguments", () => {
  const args = {
    text: t.optional(t.string),
    onlyMedia: t.optional(t.boolean),
    least: t.optional(t.integer),
    since: t.optional(t.timestamp),
    ids: t.optional(t.array(t.integer)),
    lines: t.optional(t.array(t.object({ size: t.integer }))),
  };
  const lenient = openEcho(args, { timeZone: "Asia/Tokyo" });
  const strict = openEcho(args, { lenientInput: false });

  it.each([
    ["only_media=on", { onlyMedia: true }],
    ["only_media=f", { onlyMedia: false }],
    ["least=&since=&only_media=", { least: null, since: null, onlyMedia: null }],
    ["least=2.5", { least: 2 }],
    ["since=2024-03-10+18:00", { since: new Date("2024-03-10T09:00Z") }],
    ["text=a&text=b", { text: "b" }],
    ["lines[][size]=1&lines[][size]=2", { lines: [{ size: 1 }, { size: 2 }] }],
    ["text=a&_=1&utm[a]=1&utm=2&][=3", { text: "a" }],
  ])("are read from %s, which is refused strictly", async (search, expected) => {
    expect(await lenient.fromUrl(search)).toEqual(expected);
    expect(await strict.fromUrl(search)).toBe("400");
  });

  it.each([
    "ids=1,2",
    "ids=1&ids=2",
    "ids[]=1&ids[]=2",
    "ids[0]=1&ids[1]=2",
    "onlyMedia=False",
    "onlyMedia=TRUE",
    "since=2024-03-10T18:00:00+09:00",
    "least=1e3",
    "text=",
  ])("mean the same in %s as they do strictly", async (search) => {
    const expected = await strict.fromUrl(search);
    expect(expected).toBeTypeOf("object");
    expect(await lenient.fromUrl(search)).toEqual(expected);
  });

  it("are still refused if they cannot be cast", async () => {
    const { body } = await lenient.send("GET", "/notes?least=many");
    expect(body).toMatchObject({ status: 400, parameter: "least" });
  });
});

describe("a resource's parameters", () => {
  const tables = inMemory(BLOG);
  const { send, get } = openBlog(tables);

  it.each(["/posts", "/posts/1", "/posts/1/comments"])("are ignored at %s if unknown", async (path) => {
    expect(await get(`${path}?_=1&locale=en&utm[a]=1&utm=2&][=3&__proto__[x]=1`)).toEqual(await get(path));
  });

  it("still apply beside unknown ones", async () => {
    expect(await get("/posts?_=1&filter[stars]=3&fields=title&include=")).toEqual([{ title: "Mesh" }]);
  });

  it.each(["filter[views]=40", "filter[stars]=many", "sort=secret", "include=nothing"])(
    "are refused if a known one is wrong, as in %s",
    async (search) => expect((await send("GET", `/posts?${search}`)).status).toBe(400),
  );

  it("ignores an Accept header that nothing serves", async () => {
    const accept = { accept: "application/xml" };
    expect((await send("GET", "/posts/1", undefined, accept)).body.title).toBe("Mesh");
    const strict = openBlog(tables, { lenientInput: false });
    expect((await strict.send("GET", "/posts/1", undefined, accept)).status).toBe(406);
  });
});
