import { t } from "serigraph";
import { describe, expect, it } from "vitest";
import { inMemory } from "../writes/tables.js";
import { BLOG, openBlog } from "./blog.js";
import { FORM, openEcho } from "./client.js";

/** Forms, and what Rack 2.2's `parse_nested_query` has under `a` for each. */
const NESTINGS: [string, unknown][] = [
  ["a=1&a=2", "2"],
  ["a=", ""],
  ["a=b=c", "b=c"],
  ["a=c+d%2B100%25", "c d+100%"],
  ["&&a=1&", "1"],
  ["=2&a=1", "1"],
  ["a[]=1&a[]=2", ["1", "2"]],
  ["a[b]=1&a[c]=2", { b: "1", c: "2" }],
  ["a%5Bb%5D=1", { b: "1" }],
  ["a[b][c][]=1", { b: { c: ["1"] } }],
  ["a[0]=x&a[1]=y", { 0: "x", 1: "y" }],
  ["a[][b]=1&a[][c]=2&a[][b]=3", [{ b: "1", c: "2" }, { b: "3" }]],
  ["a[][b][c]=1&a[][b][d]=2&a[][b][c]=3", [{ b: { c: "1", d: "2" } }, { b: { c: "3" } }]],
  ["a[][b][]=1&a[][b][]=2", [{ b: ["1", "2"] }]],
  [
    "a[][x]=1&a[][b][]=1&a[][x]=2&a[][b][]=2",
    [
      { x: "1", b: ["1"] },
      { x: "2", b: ["2"] },
    ],
  ],
  ["a[]=1&a[][b]=2", ["1", { b: "2" }]],
  ["a[][]=1&a[][]=2", [["1"], ["2"]]],
  ["a[b]=2&a=1", "1"],
  ["a[]=1&a=2", "2"],
  ["a[b[c]]=1", { b: { c: "1" } }],
  ["a[b]c=1", { b: { c: "1" } }],
  ["a[b=1", { b: "1" }],
  ["[a]=1", "1"],
];

/** Rack raises a `ParameterTypeError` for these. */
const CLASHES = ["a=1&a[b]=2", "a=1&a[]=2", "a[]=1&a[b]=2", "a[b]=1&a[]=2", "a[b]=1&a[b][c]=2"];

describe("bracketed names", () => {
  const { fromForm, form, multipart, outcomeOf } = openEcho({ a: t.json });

  it.each(NESTINGS)("reads %s as Rack does, in both encodings", async (body, a) => {
    expect(await fromForm(body)).toEqual({ a });
    const fields = [...new URLSearchParams(body)].filter(([name]) => name !== "");
    expect(await outcomeOf(multipart("POST", "/notes", fields))).toEqual({ a });
  });

  it.each(CLASHES)("refuses %s, as Rack does", async (body) => {
    const parameter = [...new URLSearchParams(body).keys()].at(-1);
    const answer = await form("POST", "/notes", body);
    expect(answer.body).toMatchObject({ status: 400, parameter });
  });

  it("takes the names of Object's own members for plain keys", async () => {
    const { a } = await fromForm(
      "__proto__[x]=1&constructor[prototype][x]=1&a[__proto__][x]=1&a[constructor][prototype][x]=1&a[toString][]=1",
    );
    expect(JSON.stringify(a)).toBe(
      '{"__proto__":{"x":"1"},"constructor":{"prototype":{"x":"1"}},"toString":["1"]}',
    );
    expect(a.x).toBeUndefined();
    expect(Object.prototype).not.toHaveProperty("x");
  });
});

describe("an urlencoded form", () => {
  const { fromForm, form, send, outcomeOf } = openEcho({ a: t.optional(t.string) });

  it.each([
    ["escaped UTF-8", "a=caf%C3%A9", "café"],
    ["raw UTF-8", "a=café", "café"],
    ["a byte-order mark", "\uFEFFa=1", "1"],
    ["the line end of a file", "a=1\r\n", "1"],
    ["an escaped line end", "a=1%0D%0A", "1\r\n"],
    ["a semicolon", "a=1;b=2", "1;b=2"],
  ])("may have %s", async (_, body, a) => {
    expect(await fromForm(body)).toEqual({ a });
  });

  it("may be labelled in any case, and with a charset", async () => {
    const headers = { "content-type": `${FORM.toUpperCase()}; charset=UTF-8` };
    expect(await outcomeOf(form("POST", "/notes", "a=1", headers))).toEqual({ a: "1" });
  });

  it("is refused if it is not UTF-8", async () => {
    const { body } = await form("POST", "/notes", "a=caf%E9");
    expect(body).toMatchObject({ status: 400, parameter: "a", detail: expect.stringContaining("not UTF-8") });
    const raw = await send("POST", "/notes", Uint8Array.of(0x61, 0x3d, 0xe9), { "content-type": FORM });
    expect(raw.status).toBe(400);
  });

  it.each(['{"a":"1"}', ' { "a": "1" }', '[{"a":"1"}]'])("is refused if it is the JSON %s", async (json) => {
    const { body } = await form("POST", "/notes", json);
    expect(body).toMatchObject({ status: 415, detail: expect.stringContaining("application/json") });
  });

  it.each(["text/plain", "application/xml"])("is refused under the type %s", async (type) => {
    expect((await form("POST", "/notes", "a=1", { "content-type": type })).status).toBe(415);
  });

  it("is refused without lenientInput", async () => {
    expect(await openEcho({ a: t.string }, { lenientInput: false }).fromForm("a=1")).toBe("415");
  });
});

describe("a multipart form", () => {
  const { multipart, outcomeOf, send } = openEcho({
    text: t.optional(t.string),
    file: t.optional(t.bytes),
    files: t.optional(t.array(t.bytes)),
    settings: t.optional(t.object({ size: t.optional(t.integer) }, { open: true })),
  });
  const bytes = Uint8Array.of(0, 0xff, 13, 10, 45, 45);
  const sendParts = (...fields: [string, string | File][]) => outcomeOf(multipart("POST", "/notes", fields));
  const sendRaw = (body: string, type = 'multipart/form-data; boundary="B"') =>
    outcomeOf(send("POST", "/notes", Buffer.from(body, "latin1"), { "content-type": type }));
  const part = (headers: string, value: string) => `--B\r\n${headers}\r\n\r\n${value}\r\n--B--\r\n`;
  const DISPOSITION = 'Content-Disposition: form-data; name="text"';

  it("gives a file as its bytes", async () => {
    const file = new File([bytes], "plate.bin");
    expect(await sendParts(["text", "café"], ["file", file], ["files[]", file], ["files[]", file])).toEqual({
      text: "café",
      file: bytes,
      files: [bytes, bytes],
    });
  });

  it("skips a file input that was left empty, and keeps an empty file", async () => {
    const unused = 'Content-Disposition: form-data; name="file"; filename=""';
    expect(await sendRaw(part(`${unused}\r\nContent-Type: application/octet-stream`, ""))).toEqual({});
    expect(await sendParts(["file", new File([], "empty.txt")])).toEqual({ file: new Uint8Array() });
  });

  it.each(["text", "files", "settings"])("refuses a file for %s", async (name) => {
    expect(await sendParts([name, new File([bytes], "plate.bin")])).toBe(`422 /${name} INVALID`);
  });

  it.each([
    ["OkHttp", `${DISPOSITION}\r\nContent-Type: text/plain; charset=utf-8\r\nContent-Length: 2`],
    [".NET", "Content-Type: text/plain; charset=utf-8\r\nContent-Disposition: form-data; name=text"],
  ])("reads text as %s sends it", async (_, headers) => {
    expect(await sendRaw(part(headers, "hi"))).toEqual({ text: "hi" });
  });

  it("refuses text that is not UTF-8, and keeps a replacement character that was sent", async () => {
    expect(await sendRaw(part(DISPOSITION, "caf\xe9"))).toBe("400");
    expect(await sendParts(["text", "\uFFFD"])).toEqual({ text: "\uFFFD" });
  });

  it("reads text in the charset that its part names", async () => {
    const headers = `${DISPOSITION}\r\nContent-Type: text/plain; charset=ISO-8859-1`;
    expect(await sendRaw(part(headers, "caf\xe9"))).toEqual({ text: "café" });
  });

  it.each(["a; name=text", 'a\\"b', "C:\\plates\\a.bin", "caf\xe9"])(
    "reads a file that is named %s",
    async (name) => {
      const headers = `Content-Disposition: form-data; name="file"; filename="${name}"`;
      expect(await sendRaw(part(headers, "\x80\x9f"))).toEqual({ file: Uint8Array.of(0x80, 0x9f) });
    },
  );

  it("skips what comes before the first boundary and after the last", async () => {
    expect(await sendRaw(`Before\r\n${part(DISPOSITION, "a\r\n\r\n--")}After`)).toEqual({
      text: "a\r\n\r\n--",
    });
  });

  it("is refused if its boundary is far longer than RFC 2046 allows, which would be slow to search for", async () => {
    const sendWith = (boundary: string) =>
      sendRaw(
        part(DISPOSITION, "hi").replaceAll("--B", `--${boundary}`),
        `multipart/form-data; boundary=${boundary}`,
      );
    expect(await sendWith("b".repeat(70))).toEqual({ text: "hi" });
    expect(await sendWith("b".repeat(8000))).toBe("400");
  });

  it("is refused if it is cut short, or has no boundary", async () => {
    expect(await sendRaw(part(DISPOSITION, "hi").slice(0, -9))).toBe("400");
    expect(await sendRaw(part(DISPOSITION, "hi"), "multipart/form-data")).toBe("400");
  });
});

describe("a POST that stands for another method", () => {
  const tables = inMemory(BLOG);
  const { form, multipart, send } = openBlog(tables, { put: true });
  const titles = async () => (await tables.rows("posts")).map(({ title }) => title);

  it.each(["patch", "PUT"])("updates with _method=%s", async (method) => {
    expect((await form("POST", "/posts/1", `_method=${method}&post[title]=Ink`)).status).toBe(200);
    expect(await titles()).toEqual(["Ink", "Foil"]);
  });

  it("deletes with _method in a multipart form", async () => {
    expect((await multipart("POST", "/posts/2", [["_method", "delete"]])).status).toBe(204);
    expect(await titles()).toEqual(["Mesh"]);
  });

  it("takes X-HTTP-Method-Override, unless the form has _method", async () => {
    await send("POST", "/posts/1", { title: "Ink" }, { "x-http-method-override": "PATCH" });
    await form("POST", "/posts/2", "_method=patch&title=Wax", { "x-http-method-override": "DELETE" });
    expect(await titles()).toEqual(["Ink", "Wax"]);
  });

  it.each(["post", ""])("stays a POST with _method=%s", async (method) => {
    expect((await form("POST", "/posts", `_method=${method}&title=Ink`)).status).toBe(201);
  });

  it("cannot stand for a read", async () => {
    const { body } = await form("POST", "/posts", "_method=get&title=Ink");
    expect(body).toMatchObject({ status: 400, detail: expect.stringContaining('not for "GET"') });
  });

  it("is not named by JSON, by the query string, or in another method's request", async () => {
    expect((await send("POST", "/posts/2", { _method: "delete" })).status).toBe(405);
    expect((await form("POST", "/posts/2?_method=delete", "")).status).toBe(405);
    expect((await form("PATCH", "/posts/2", "_method=delete&title=Foil")).status).toBe(200);
    expect((await send("GET", "/posts/2", undefined, { "x-http-method-override": "DELETE" })).status).toBe(
      200,
    );
    expect(await titles()).toEqual(["Mesh", "Foil"]);
  });

  it("is a plain POST without lenientInput", async () => {
    const strict = openBlog(tables, { lenientInput: false });
    expect((await strict.form("POST", "/posts/2", "_method=delete")).status).toBe(405);
    expect((await strict.send("POST", "/posts/2", {}, { "x-http-method-override": "DELETE" })).status).toBe(
      405,
    );
  });
});

describe("the limits of a form", () => {
  const tables = inMemory(BLOG);
  const { form, multipart, targets } = openBlog(tables, {
    limits: { bodyBytes: 2000, nesting: 4, tokens: 60 },
  });

  it("has bodyBytes, which counts files too", async () => {
    expect((await form("POST", "/posts", `title=Ink&x=${"a".repeat(2000)}`)).status).toBe(413);
    const file = new File([new Uint8Array(2000)], "large.bin");
    expect((await multipart("POST", "/posts", [["x", file]])).status).toBe(413);
  });

  it.each([
    ["nesting", `x${"[a]".repeat(5)}=1`],
    ["nesting", `x${"[]".repeat(500)}=1`],
    ["tokens", Array.from({ length: 61 }, (_, index) => `tag_ids[]=${index}`).join("&")],
    ["tokens", "comments[][body]=a&".repeat(61)],
  ])("has %s, which is checked before any source is called (%#)", async (limit, fields) => {
    expect((await form("POST", "/posts", `title=Ink&${fields}`)).body).toMatchObject({ status: 400, limit });
    expect(targets()).toEqual([]);
  });

  it("does not make a list as long as an item's number", async () => {
    const { body } = await form("POST", "/posts", "title=Ink&tag_ids[4294967294]=2");
    expect(body.tags).toEqual([{ id: 2, name: "paper" }]);
  });

  // Work that grew with the square of the size would take these far beyond the test's timeout.
  it.each([
    ["unknown keys", 201, Array.from({ length: 100_000 }, (_, index) => `k${index}=1`).join("&")],
    ["a name that is never closed", 400, `x${"[a]".repeat(300_000)}[`],
    ["spaces in a time", 422, `due_at=2024-03-10+10:00${"+".repeat(1_000_000)}x`],
    ["digits", 422, `stars=${"1".repeat(500_000)}x&price=${"1".repeat(500_000)}x`],
  ])("answers a megabyte of %s with %i", async (_, status, fields) => {
    expect((await openBlog(tables).form("POST", "/posts", `title=Ink&${fields}`)).status).toBe(status);
  });
});
