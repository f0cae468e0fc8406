import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { createGateway, memory, serializer, t, upstream } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { describe, expect, it } from "vitest";
import { listen } from "../serving/sockets.js";
import { openProtocols, range } from "../support/protocols.js";
import { answer, blogOver, type Options, serve, user } from "./service.js";

async function sending(body: string | Buffer, headers = {}, options?: Options) {
  const { origin } = await serve((_, response) => answer(response, 200, headers, body));
  return blogOver(`${origin}/users`, options);
}

describe("an upstream body", () => {
  const records = [{ id: 1, name: "Zoë" }];
  const text = JSON.stringify(records);
  const charset = (name: string) => ({ "content-type": `application/json; charset=${name}` });

  it.each<[string, Buffer, object]>([
    ["a byte order mark", Buffer.from(`\uFEFF${text}`), {}],
    ["a mark that contradicts the header", Buffer.from(`\uFEFF${text}`), charset("iso-8859-1")],
    ["UTF-16LE with a mark", Buffer.from(`\uFEFF${text}`, "utf16le"), {}],
    ["UTF-16LE without a mark", Buffer.from(text, "utf16le"), {}],
    ["UTF-16BE with a mark", Buffer.from(`\uFEFF${text}`, "utf16le").swap16(), charset("utf-16")],
    ["a declared charset", Buffer.from(text, "latin1"), charset('"ISO-8859-1"')],
    ["line ends of Windows, as text/plain", Buffer.from(`\r\n${text}\r\n`), { "content-type": "text/plain" }],
    ["gzip", gzipSync(text), { "content-encoding": "gzip" }],
    ["deflate", deflateSync(text), { "content-encoding": "deflate" }],
    ["Brotli", brotliCompressSync(text), { "content-encoding": "br" }],
  ])("is read with %s", async (_, body, headers) => {
    expect(await (await sending(body, headers)).get("/users")).toEqual(records);
  });

  it("is read in Windows-1252, which has characters that Latin-1 lacks", async () => {
    const body = Buffer.from('[{"id":1,"name":"\x93\x80 5\x94"}]', "latin1");
    const { get } = await sending(body, charset("windows-1252"));
    expect(await get("/users")).toEqual([{ id: 1, name: "“€ 5”" }]);
  });

  it.each<[unknown, Options["root"]]>([
    [{ users: records, meta: {} }, ["users", "user"]],
    [{ user: records[0] }, ["users", "user"]],
    [[{ user: records[0] }], "user"],
  ])("is read from %j under %j", async (body, root) => {
    expect(await (await sending(JSON.stringify(body), {}, { root })).get("/users")).toEqual(records);
  });

  it.each<[string | Buffer, object, Options, string]>([
    ["<h1>Sign in</h1>", { "content-type": "text/html" }, {}, "did not send JSON (Content-Type: text/html)."],
    ["", {}, {}, "did not send JSON"],
    [Buffer.from(text, "latin1"), {}, {}, "sent a body that cannot be read as utf-8."],
    [text, charset("runes"), {}, "sent a body that cannot be read as runes."],
    ['{"users":[]}', {}, {}, "If its records are under a key, name that with `root`."],
    ['{"error":"no"}', {}, { root: "users" }, "sent a body without users."],
    ["[1]", {}, {}, "in place of a record."],
    [text, {}, { maxResponseBytes: 10 }, "sent more than 10 bytes (maxResponseBytes)."],
    [
      gzipSync(" ".repeat(5000) + text),
      { "content-encoding": "gzip" },
      { maxResponseBytes: 1000 },
      "(maxResponseBytes)",
    ],
  ])("gives a 502 whose cause is logged (%#)", async (body, headers, options, message) => {
    const blog = await sending(body, headers, options);
    expect(await blog.failure("/users")).toEqual([502, expect.stringContaining(message)]);
  });

  it("keeps numbers exact that JSON.parse would round, and leaves floats and text alone", async () => {
    const rest = String.raw`"amount":12345678901234567.10,"mass":100000000000000000000,
      "extra":[0.10000000000000001,0.30000000000000004,"\" 9007199254740993"]`;
    const body = `[{"id":9007199254740992,${rest}},{"id":9007199254740993,${rest}}]`;
    const { origin } = await serve((_, response) => answer(response, 200, {}, body));
    const Entry = serializer("Entry", {
      source: upstream(origin),
      fields: () => ({ id: t.id, amount: t.decimal, mass: t.float, extra: t.json }),
    });
    const values = {
      amount: "12345678901234567.10",
      mass: 1e20,
      extra: [0.1, 0.1 + 0.2, '" 9007199254740993'],
    };
    expect(await openProtocols({ resources: [Entry] }).get("/entries")).toEqual([
      { id: "9007199254740992", ...values },
      { id: "9007199254740993", ...values },
    ]);
  });

  it("is held to the declared types", async () => {
    const { body } = await (await sending(JSON.stringify([{ ...user(1), name: 5 }]))).request("/users");
    expect(body.code).toBe("TYPE_MISMATCH");
  });
});

// The four adapters give the JSON of ActiveModel::Serializers, so this is what a Rails application sends.
describe("another gateway as the service", () => {
  const values = {
    at: new Date(0),
    day: "2024-03-10",
    price: "12.50",
    big: 2n ** 60n,
    file: Uint8Array.of(1, 255),
  };
  const types = { at: t.timestamp, day: t.date, price: t.decimal, big: t.bigint, file: t.bytes };
  const Author = serializer("User", {
    source: memory(range(3).map(user)),
    fields: (f) => ({ id: f.attribute(t.id, { filter: true }), name: t.string }),
  });

  it.each([
    { adapter: "attributes", key: "author_id" },
    { adapter: "json", key: "author_id", isRooted: true },
    { adapter: "embed", key: "author_id", isRooted: true },
    { adapter: "json_api", key: "author" },
  ])("is read in the $adapter layout", async ({ adapter, key, isRooted }) => {
    const Article = serializer("Post", {
      source: memory(range(45).map((id) => ({ id, author_id: (id % 3) + 1, ...values }))),
      fields: (f) => ({
        id: t.id,
        ...types,
        author: f.belongsTo(() => Author, { foreignKey: "author_id", embed: "ids" }),
        ...(adapter !== "embed" && adapter !== "json_api" && { author_id: t.id }),
      }),
    });
    const behind = createGateway({
      resources: [Article, Author],
      adapters: [adapter],
      adapter,
      limits: { defaultPageSize: 20 },
    });
    const urls: string[] = [];
    const { origin } = await listen((request, response) => {
      urls.push(request.url!.split("?")[0]!);
      nodeHandler(behind)(request, response);
    });
    const shape = (name: string) =>
      isRooted ? { root: [`${name}s`, name] } : { jsonApi: adapter === "json_api" };
    const User = serializer("User", {
      source: upstream(`${origin}/users.json`, { ...shape("user"), batchBy: { id: "filter[id][in]" } }),
      fields: () => ({ name: t.string }),
    });
    const Post = serializer("Post", {
      source: upstream(`${origin}/posts.json`, shape("post")),
      fields: (f) => ({ id: t.bigint, ...types, author: f.belongsTo(() => User, { foreignKey: key }) }),
    });
    const { get, data } = openProtocols({ resources: [Post] });
    const shown = { ...values, at: "1970-01-01T00:00:00.000Z", big: "1152921504606846976", file: "Af8=" };

    expect(await get("/posts")).toEqual(
      range(45).map((id) => ({ id: String(id), ...shown, author: { name: `User ${(id % 3) + 1}` } })),
    );
    expect(urls).toEqual(["/posts.json", "/posts.json", "/posts.json", "/users.json"]);
    expect(await data("{ post(id: 4) { file author { name } } none: post(id: 99) { id } }")).toEqual({
      post: { file: "Af8=", author: { name: "User 2" } },
      none: null,
    });
  });
});
