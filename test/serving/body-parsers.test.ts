import type { Server } from "node:http";
import { createAdaptorServer } from "@hono/node-server";
import express, { type RequestHandler } from "express";
import Fastify from "fastify";
import { Hono } from "hono";
import { cloneRawRequest } from "hono/request";
import { createGateway, type Gateway, memory, serializer, t } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { describe, expect, it } from "vitest";
import { ATOMIC, JSON_API } from "../writes/client.js";
import { type Client, listen } from "./sockets.js";

type Mount = (gateway: Gateway<any>) => Promise<Client>;

interface Sent {
  readonly method: string;
  readonly path: string;
  readonly type: string;
  readonly body: string | Uint8Array;
  readonly isChunked?: boolean;
}

const LIMIT = 100_000;
const ANY_BODY = { type: () => true, limit: "1mb" };

const withoutParser: Mount = (gateway) => listen(nodeHandler(gateway));

const inExpress =
  (...middleware: RequestHandler[]): Mount =>
  (gateway) =>
    listen(express().use(...middleware, nodeHandler(gateway)));

const inFastify: Mount = async (gateway) => {
  const app = Fastify();
  const handler = nodeHandler(gateway);
  app.addContentTypeParser(JSON_API, { parseAs: "string" }, app.getDefaultJsonParser("error", "error"));
  app.all("/*", ({ raw, body }, reply) => handler(Object.assign(raw, { body }), reply.hijack().raw));
  await app.ready();
  return listen(app.server);
};

const inHono: Mount = (gateway) => {
  const app = new Hono().all("/*", async ({ req }) => {
    await req.json();
    return gateway.fetch(await cloneRawRequest(req));
  });
  return listen(createAdaptorServer(app) as Server);
};

/** Sends one request to a new gateway, and gives all that came of it. */
async function outcomeOf(mount: Mount, { method, path, type, body, isChunked }: Sent) {
  const rows = [{ id: 1, n: 5, name: "old", at: new Date(0), big: 1n, data: {}, settings: { size: 1 } }];
  const writable = { write: true } as const;
  const Gauge = serializer("Gauge", {
    source: memory(rows),
    writes: { update: true },
    fields: (f) => ({
      id: t.id,
      n: f.attribute(t.optional(t.float), writable),
      name: f.attribute(t.optional(t.string), writable),
      at: f.attribute(t.optional(t.timestamp), writable),
      big: f.attribute(t.optional(t.bigint), writable),
      data: f.attribute(t.json, writable),
      settings: f.attribute(t.object({ size: t.optional(t.float) }, { open: true }), writable),
    }),
  });
  const faults: string[] = [];
  const gateway = createGateway({
    resources: [Gauge],
    limits: { bodyBytes: LIMIT },
    onError: ({ error }) => void faults.push(String(error)),
  });
  const framing: Record<string, string> = isChunked
    ? { "transfer-encoding": "chunked" }
    : { "content-length": String(Buffer.byteLength(body)) };
  const client = await mount(gateway);
  const reply = await client.send(path, { method, headers: { "content-type": type, ...framing }, body });
  // The id of a server fault is random.
  const answer = reply.bytes.toString().replace(/"id":"[\da-f-]{8,}"/g, "");
  return { status: reply.status, answer, row: rows[0]!, faults };
}

async function expectSameOutcome(mount: Mount, sent: Sent) {
  const outcome = await outcomeOf(mount, sent);
  expect(outcome).toEqual(await outcomeOf(withoutParser, sent));
  return outcome;
}

const patch = (body: Sent["body"]): Sent => ({
  method: "PATCH",
  path: "/gauges/1",
  type: "application/json",
  body,
});

const resource = (members: string) => `{"type":"gauges","id":"1","attributes":${members}}`;
const MUTATION = "mutation ($input: UpdateGaugeInput!) { updateGauge(id: 1, input: $input) { id } }";

/** The same change as plain JSON, JSON:API, an atomic operation and GraphQL variables. */
const inEachFormat = (members: string): Sent[] => [
  patch(members),
  { ...patch(`{"data":${resource(members)}}`), type: JSON_API },
  {
    method: "POST",
    path: "/operations",
    type: ATOMIC,
    body: `{"atomic:operations":[{"op":"update","data":${resource(members)}}]}`,
  },
  {
    method: "POST",
    path: "/graphql",
    type: "application/json",
    body: `{"query":"${MUTATION}","variables":{"input":${members}}}`,
  },
];

const nested = (depth: number) => "[".repeat(depth) + "]".repeat(depth);

const EXPRESS: [string, Mount][] = [
  ["express.json()", inExpress(express.json({ ...ANY_BODY, strict: false }))],
  ["express.text()", inExpress(express.text(ANY_BODY))],
  ["express.raw()", inExpress(express.raw(ANY_BODY))],
];

it("changes the record in each format", async () => {
  for (const sent of inEachFormat('{"n":7}'))
    expect(await outcomeOf(withoutParser, sent)).toMatchObject({ status: 200, row: { n: 7 } });
});

describe.each<[string, Mount]>([...EXPRESS, ["Fastify's parser", inFastify], ["Hono's req.json()", inHono]])(
  "behind %s, a request gets the answer that it gets without a parser",
  (_, mount) => {
    it.each([
      ["a number that is too large", 422, '{"n":1e999}'],
      ["a number that is too small", 422, '{"n":-1e999}'],
      ["such a number in t.json", 422, '{"data":{"list":[1,1e999]}}'],
      ["such a number in t.object", 422, '{"settings":{"size":1e999}}'],
      ["a body 40,000 deep", 400, `{"data":${nested(40_000)}}`],
      ["negative zero", 200, '{"n":-0,"data":[-0.0]}'],
      ["null", 200, '{"n":null}'],
      ["every kind of value", 200, '{"data":{"":[],"a\\"":[{},true,false,null,1.5e-7,"é\\n😀"],"toJSON":1}}'],
    ])("with %s", async (_, status, members) => {
      const [plain, ...others] = inEachFormat(members);
      expect((await expectSameOutcome(mount, plain!)).status).toBe(status);
      for (const sent of others) expect((await expectSameOutcome(mount, sent)).faults).toEqual([]);
    });

    it("with a number that is too large among the other keys of an open t.object", async () => {
      for (const sent of inEachFormat('{"settings":{"other":1e999}}')) await expectSameOutcome(mount, sent);
    });

    it.each(['"{\\"n\\":7}"', '"{}"', '""', "null", "1e999", "[]"])(
      "with %s as the whole body",
      async (body) => {
        expect((await expectSameOutcome(mount, patch(body))).status).toBe(400);
      },
    );

    it.each([
      ["as large as the limit", 200, `{"name":"${"x".repeat(LIMIT - 11)}"}`],
      ["one byte larger", 413, `{"name":"${"x".repeat(LIMIT - 10)}"}`],
      ["larger in bytes only", 413, `{"name":"${"é".repeat(LIMIT / 2)}"}`],
    ])("with a body %s", async (_, status, body) => {
      for (const isChunked of [false, true])
        expect((await expectSameOutcome(mount, { ...patch(body), isChunked })).status).toBe(status);
    });

    it.each([
      ["spaces take it over the limit", 413, '{"n":7}'.padEnd(LIMIT + 1)],
      ["its numbers would be over the limit in full", 200, `{"data":[${Array(9000).fill("1e20").join()}]}`],
    ])("where %s", async (_, status, body) => {
      expect((await expectSameOutcome(mount, patch(body))).status).toBe(status);
    });
  },
);

// The other parsers refuse these bodies themselves.
describe.each(EXPRESS)("behind %s", (_, mount) => {
  it.each([false, true])("an empty body is refused (chunked: %s)", async (isChunked) => {
    const { answer } = await expectSameOutcome(mount, { ...patch(""), isChunked });
    expect(answer).toContain("The body is empty");
    expect((await expectSameOutcome(mount, { ...patch("{}"), isChunked })).status).toBe(200);
  });

  it("__proto__ is a key like any other", async () => {
    expect((await expectSameOutcome(mount, patch('{"__proto__":{"n":7}}'))).status).toBe(422);
  });

  it.each<[string, Sent]>([
    ["a byte-order mark", patch("\ufeff{}")],
    [
      "UTF-16",
      { ...patch(Buffer.from('{"name":"é"}', "utf16le")), type: "application/json; charset=utf-16le" },
    ],
  ])("a body with %s is read", async (_, sent) => {
    expect((await expectSameOutcome(mount, sent)).status).toBe(200);
  });
});

describe("behind a parser with a reviver", () => {
  const reviver = (key: string, value: any) =>
    key === "at" ? new Date(value) : key === "big" ? BigInt(value) : key === "n" ? Number(value) : value;
  const mount = inExpress(express.json({ ...ANY_BODY, reviver }));

  it.each([
    '{"at":"2024-03-10T18:00:00+09:00"}',
    '{"big":"9007199254740993"}',
    '{"big":7}',
    '{"data":{"at":"2024-03-10T09:00:00.000Z","list":[{"big":7},{"big":"9007199254740993"}]}}',
  ])("%s is stored as it is without one", async (members) => {
    for (const sent of inEachFormat(members)) expect((await expectSameOutcome(mount, sent)).status).toBe(200);
  });

  it.each(['{"at":"soon"}', '{"n":"many"}'])("%s is refused, and clears nothing", async (members) => {
    for (const sent of inEachFormat(members)) {
      expect(await outcomeOf(mount, sent)).toMatchObject({
        status: 400,
        answer: expect.stringContaining("is not a valid number or date"),
        row: { n: 5, at: new Date(0) },
      });
    }
  });
});

describe("behind middleware that changes the parsed body", () => {
  const changing = (change: (body: any) => void) =>
    inExpress(express.json(), (request, _, next) => (change(request.body), next()));

  it("the changes count, even in a body that was empty", async () => {
    const shared = { size: 2 };
    const mount = changing((body) => Object.assign(body, { n: undefined, data: [shared, shared] }));
    for (const body of ['{"n":7}', ""])
      expect((await outcomeOf(mount, patch(body))).row).toMatchObject({ n: 5, data: [shared, shared] });
  });

  it("a body that contains itself is the server's fault", async () => {
    const mount = changing((body) => (body.data = body));
    expect(await outcomeOf(mount, patch("{}"))).toMatchObject({
      status: 500,
      faults: [expect.stringContaining("`request.body` contains itself")],
    });
  });
});
