import { createGateway, type GatewayOptions, memory, mutation, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { FORM } from "./client.js";

type Headings = Record<string, string>;

const OWN = "https://api.example";
const APP = "https://app.example";
const OTHER = "https://other.example";
const COOKIE = { cookie: "session=1" };
const CROSS_SITE = { "sec-fetch-site": "cross-site", origin: OTHER, ...COOKIE };

function open(options: GatewayOptions = {}) {
  const rows = [{ id: 1, title: "Mesh" }];
  const Post = serializer("Post", {
    source: memory(rows),
    fields: (f) => ({ id: t.id, title: f.attribute(t.string, { write: true }) }),
    writes: { create: true, update: true, delete: true },
  });
  const resolve = () => Object.assign(rows[0]!, { title: "Changed" });
  const args = { id: t.id };
  const gateway = createGateway({
    resources: [Post],
    mutations: {
      favourite: mutation({ route: "POST posts/:id/favourite", returns: Post, args, resolve }),
      replace: mutation({ route: "PUT posts/:id", lenientInput: true, returns: Post, args, resolve }),
    },
    lenientInput: true,
    ...options,
  });

  /** Whether a POST has written. One that has not must have been refused for its origin. */
  async function writes(headers: Headings, path = "/posts", body: string | null = "title=Ink") {
    const before = JSON.stringify(rows);
    const all = { ...(body === null ? {} : { "content-type": FORM }), ...headers };
    const response = await gateway.fetch(new Request(OWN + path, { method: "POST", headers: all, body }));
    if (JSON.stringify(rows) !== before) return true;
    expect(await response.json()).toMatchObject({ status: 403, code: "CROSS_ORIGIN" });
    return false;
  }

  return { gateway, writes };
}

describe("a form with a cookie", () => {
  it.each<Headings>([
    {},
    { "sec-fetch-site": "same-origin" },
    { "sec-fetch-site": "same-origin", origin: "null" },
    { "sec-fetch-site": "none" },
    { origin: OWN },
    { referer: `${OWN}/posts/new` },
    { origin: OWN, referer: OTHER },
    { origin: APP, "x-forwarded-host": "app.example, proxy.internal" },
  ])("writes with %j", async (headers) => {
    expect(await open().writes({ ...COOKIE, ...headers })).toBe(true);
  });

  it.each<Headings>([
    { "sec-fetch-site": "cross-site" },
    { "sec-fetch-site": "same-site", origin: "https://blog.api.example" },
    { "sec-fetch-site": "cross-site", origin: OWN },
    { origin: OTHER },
    { origin: OTHER, referer: OWN },
    { origin: "null" },
    { origin: "" },
    { origin: `${OWN}:8443` },
    { origin: `${OWN}.other.example` },
    { referer: `${OTHER}/${OWN}` },
    { referer: `${OWN}@other.example/` },
  ])("is refused with %j", async (headers) => {
    expect(await open().writes({ ...COOKIE, ...headers })).toBe(false);
  });

  it("must come from publicUrl, if there is one", async () => {
    const { writes } = open({ publicUrl: `${APP}/api` });
    expect(await writes({ ...COOKIE, origin: APP })).toBe(true);
    expect(await writes({ ...COOKIE, origin: "http://app.example" })).toBe(false);
    expect(await writes({ ...COOKIE, origin: OTHER, "x-forwarded-host": "other.example" })).toBe(false);
  });
});

describe("a request from another origin", () => {
  it.each([
    ["an update", "/posts/1", "_method=patch&title=Ink", FORM],
    ["a delete", "/posts/1", "_method=delete", FORM],
    [
      "a multipart form",
      "/posts",
      '--B\r\nContent-Disposition: form-data; name="title"\r\n\r\nInk\r\n--B--\r\n',
      "multipart/form-data; boundary=B",
    ],
    ["JSON as plain text", "/posts", '{"title":"Ink"}', "text/plain; application/json"],
    ["a record in the query string", "/posts?post[title]=Ink", "", "text/plain"],
  ])("is refused if it is %s", async (_, path, body, type) => {
    expect(await open().writes({ ...CROSS_SITE, "content-type": type }, path, body)).toBe(false);
  });

  it.each([true, false])("is refused without a body, with lenientInput: %s", async (lenientInput) => {
    const { writes } = open({ lenientInput });
    expect(await writes(CROSS_SITE, "/posts/1/favourite", null)).toBe(false);
    expect(await writes({ ...COOKIE, origin: OWN }, "/posts/1/favourite", null)).toBe(true);
  });

  it("cannot reach a strict route through the _method of a lenient one at its path", async () => {
    expect(await open({ lenientInput: false }).writes(CROSS_SITE, "/posts/1", "_method=delete")).toBe(false);
  });

  it("is refused without a cookie too, as the network may be what lets it in", async () => {
    expect(await open().writes({ origin: OTHER })).toBe(false);
  });

  it("passes with what only a preflight allows", async () => {
    const { writes } = open();
    const json = { ...CROSS_SITE, "content-type": "application/json" };
    expect(await writes(json, "/posts", '{"title":"Ink"}')).toBe(true);
    expect(await writes({ ...CROSS_SITE, authorization: "Bearer abc" })).toBe(true);
  });

  it.each(["Basic YTpi", "basic YTpi", "Digest a", "Negotiate a", "NTLM a"])(
    "is refused with %s, which browsers send by themselves",
    async (authorization) => {
      expect(await open({ cors: { origins: "*" } }).writes({ origin: OTHER, authorization })).toBe(false);
    },
  );

  it.each<[GatewayOptions["cors"], Headings, boolean]>([
    [{ origins: [APP], credentials: true }, { origin: APP, ...COOKIE }, true],
    [{ origins: [APP], credentials: true }, { origin: OTHER, ...COOKIE }, false],
    [{ origins: [APP], credentials: true }, { origin: "null", ...COOKIE }, false],
    [{ origins: [APP], credentials: true }, { referer: APP, ...COOKIE }, false],
    [{ origins: [APP] }, { origin: APP }, true],
    [{ origins: [APP] }, { origin: APP, ...COOKIE }, false],
    [{ origins: "*" }, { origin: OTHER }, true],
    [{ origins: "*" }, { origin: OTHER, ...COOKIE }, false],
  ])("under cors %j, with %j, writes: %s", async (cors, headers, expected) => {
    expect(await open({ cors }).writes({ "sec-fetch-site": "cross-site", ...headers })).toBe(expected);
  });

  it("still cannot send a form to GraphQL or to /operations", async () => {
    const { gateway } = open();
    const body = new URLSearchParams({ query: "mutation { deletePost(id: 1) }" });
    for (const path of ["/graphql", "/operations"]) {
      const response = await gateway.fetch(
        new Request(OWN + path, { method: "POST", headers: CROSS_SITE, body }),
      );
      expect(response.status).toBe(415);
    }
  });
});
