import { once } from "node:events";
import { request } from "node:http";
import { json } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { describe, expect, it, vi } from "vitest";
import { serveShelf } from "./shelf.js";
import { JSON_BODY } from "./sockets.js";

const TEXT = JSON.stringify({ query: '{ books(filter: { title: { eq: "Éclat" } }) { id } }' }, null, 2);
const utf16 = (text: string) => Buffer.from(text, "utf16le");
const charset = (name: string) => ({ "content-type": `application/json; charset=${name}` });

async function post(body: string | Uint8Array, headers?: Record<string, string>) {
  const { client } = await serveShelf({ limits: { bodyBytes: 1000 } });
  return client.send("/graphql", { method: "POST", headers: { ...JSON_BODY, ...headers }, body });
}

describe("a request body", () => {
  it.each<[string, string | Uint8Array, Record<string, string>?]>([
    ["UTF-8 with a byte-order mark", `\ufeff${TEXT}`],
    ["Windows line ends and stray spaces", ` \r\n${TEXT.replaceAll("\n", " \r\n")}\r\n`],
    ["UTF-16 with a byte-order mark", utf16(`\ufeff${TEXT}`)],
    ["UTF-16 without one", utf16(TEXT)],
    ["big-endian UTF-16", utf16(`\ufeff${TEXT}`).swap16()],
    ["a declared code page", Buffer.from(TEXT, "latin1"), charset("ISO-8859-1")],
    ["a quoted charset", TEXT, { "content-type": 'Application/JSON ; Charset="UTF8"' }],
    ["chunks", TEXT, { "transfer-encoding": "chunked" }],
  ])("is read in %s", async (_, body, headers) => {
    expect((await post(body, headers)).json).toEqual({ data: { books: [{ id: "5" }] } });
  });

  it.each<[string, number, string, string | Uint8Array, Record<string, string>?]>([
    ["an undeclared code page", 400, "name its charset", Buffer.from(TEXT, "latin1")],
    ["an unknown charset", 415, '"klingon" is not known', TEXT, charset("klingon")],
    ["compression", 415, '"gzip"', gzipSync(TEXT), { "content-encoding": "gzip" }],
    ["nothing", 400, "is empty", " "],
    ["broken JSON", 400, "is not JSON", TEXT.slice(0, -1)],
    ["too many bytes", 413, "limits.bodyBytes", TEXT.padEnd(1001)],
    [
      "too many bytes in chunks",
      413,
      "limits.bodyBytes",
      TEXT.padEnd(1001),
      { "transfer-encoding": "chunked" },
    ],
  ])("is refused for %s", async (_, status, message, body, headers) => {
    const errors = [{ message: expect.stringContaining(message) }];
    expect(await post(body, headers)).toMatchObject({ status, json: { errors } });
  });

  it("gets its 413 to a client that is still sending", async () => {
    const { client } = await serveShelf();
    const sending = request(`${client.origin}/graphql`, { method: "POST", headers: JSON_BODY });
    const answered = once(sending, "response");
    // A reset of the connection would reject this.
    const closed = once(sending, "close");
    // Many clients read nothing until they have sent everything, and give up if that fails.
    await once(sending.end(Buffer.alloc(20_000_000, " ")), "finish");
    const [response] = await answered;
    const [body] = await Promise.all([json(response), closed]);
    expect(response.statusCode).toBe(413);
    expect(body).toMatchObject({ errors: [{ message: expect.stringContaining("limits.bodyBytes") }] });
  });

  it("is no server fault when the client leaves half-way", async () => {
    const onRequest = vi.fn();
    const { client, faults } = await serveShelf({ onRequest });
    const headers = { ...JSON_BODY, expect: "100-continue" };
    const sending = request(`${client.origin}/graphql`, { method: "POST", headers }).on("error", vi.fn());
    await once(sending, "continue");
    sending.write("{", () => sending.destroy());
    await vi.waitFor(() => expect(onRequest.mock.calls).toMatchObject([[{ status: 499 }]]), 10_000);
    expect(faults).toEqual([]);
  });
});
