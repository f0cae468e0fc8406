import express, { type RequestHandler } from "express";
import { createGateway } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { describe, expect, it } from "vitest";
import { listen } from "../serving/sockets.js";
import { inMemory } from "../writes/tables.js";
import { BLOG, declareBlog } from "./blog.js";
import { FORM } from "./client.js";

const PARSERS: [string, RequestHandler[]][] = [
  ["no parser", []],
  ["express.urlencoded()", [express.json(), express.urlencoded({ extended: false })]],
  ["express.urlencoded({ extended: true })", [express.json(), express.urlencoded({ extended: true })]],
  ["express.raw()", [express.raw({ type: () => true })]],
  ["express.text()", [express.text({ type: () => true })]],
];

const MULTIPART = [
  ["_method", "patch"],
  ["post[title]", "Ink"],
].map(([name, value]) => `--B\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`);

describe.each(PARSERS)("lenient input behind %s", (_, parsers) => {
  const tables = inMemory(BLOG);

  async function open() {
    const { Post } = declareBlog(tables);
    const limits = { bodyBytes: 2000 };
    const gateway = createGateway({ resources: [Post], lenientInput: true, scope: () => ({}), limits });
    const client = await listen(express().use([...parsers, nodeHandler(gateway)]));
    return (path: string, body: string, headers: Record<string, string> = {}) =>
      client.send(path, { method: "POST", body, headers: { "content-type": FORM, ...headers } });
  }

  it("reads a Rails form", async () => {
    const post = await open();
    const fields = [
      "_method=patch&post[title]=Caf%C3%A9&post[stars]=&post[live]=0&post[live]=1",
      "post[tag_ids][]=&post[tag_ids][]=2&post[comments_attributes][0][id]=1&post[comments_attributes][0][_destroy]=0",
      "post[comments_attributes][0][_destroy]=1&post[comments_attributes][1710061200000][body]=New",
    ];
    expect((await post("/posts/1", fields.join("&"))).json).toMatchObject({
      title: "Café",
      stars: null,
      live: true,
      tags: [{ id: 2 }],
      comments: [{ body: "Second" }, { body: "New" }],
    });
  });

  it("reads a list of one item, and an empty one", async () => {
    const post = await open();
    expect((await post("/posts/1", "_method=patch&tag_ids[]=2")).json.tags).toMatchObject([{ id: 2 }]);
    expect((await post("/posts/1", "_method=patch&tag_ids[]=")).json.tags).toEqual([]);
  });

  it("reads JSON and multipart forms", async () => {
    const post = await open();
    const json = await post("/posts", '{"post":{"title":"Wax","stars":"2"}}', {
      "content-type": "application/json",
    });
    expect(json.json).toMatchObject({ title: "Wax", stars: 2 });
    const type = { "content-type": "multipart/form-data; boundary=B" };
    expect((await post("/posts/1", `${MULTIPART.join("")}--B--\r\n`, type)).json.title).toBe("Ink");
  });

  it("takes an empty form", async () => {
    const post = await open();
    expect((await post("/posts?post[title]=Ink", "")).status).toBe(201);
  });

  it("refuses JSON that is labelled as a form, a large form and another origin's", async () => {
    const post = await open();
    const before = await tables.everything();
    expect((await post("/posts", '{"title":"Ink"}')).status).toBe(415);
    expect((await post("/posts", `title=Ink&x=${"a".repeat(2000)}`)).status).toBe(413);
    expect((await post("/posts/2", "_method=delete", { origin: "https://other.example" })).status).toBe(403);
    expect(await tables.everything()).toEqual(before);
  });
});
