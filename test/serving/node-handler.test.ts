import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import { type IncomingMessage, request } from "node:http";
import { connect, createServer } from "node:http2";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { setTimeout } from "node:timers/promises";
import { createGateway, query, serializer, t } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { declareSlow, serveShelf, shelfGateway } from "./shelf.js";
import { JSON_BODY, listen } from "./sockets.js";

const QUERY = "{ book(id: 5) { title } }";
const ANSWER = { data: { book: { title: "Éclat" } } };

it("keeps each request's async context, though requests are served together", async () => {
  const storage = new AsyncLocalStorage<string>();
  const Echo = serializer("Echo", { fields: () => ({ id: t.id }) });
  const echo = query({ returns: Echo, resolve: () => ({ id: storage.getStore()! }) });
  const handler = nodeHandler(createGateway({ queries: { echo } }));
  const client = await listen((incoming, response) =>
    storage.run(String(incoming.headers.name), handler, incoming, response),
  );
  const names = Array.from({ length: 20 }, (_, index) => `caller ${index}`);
  // The second time, the connections are open and the requests arrive at once.
  for (let time = 0; time < 2; time++) {
    const echoes = await Promise.all(names.map((name) => client.read("/echo", { name })));
    expect(echoes.map(({ id }) => id)).toEqual(names);
  }
});

it("answers while a test has fake timers on", async () => {
  const { client } = await serveShelf();
  vi.useFakeTimers({ toFake: ["setImmediate"] });
  onTestFinished(() => void vi.useRealTimers());
  expect((await client.graphql(QUERY)).json).toEqual(ANSWER);
});

it.each([
  ["with its length", (body: string) => ({ "content-length": String(body.length) })],
  ["in chunks", () => ({})],
])("waits for a body that comes in two parts, %s", async (_, headersFor) => {
  const { client } = await serveShelf();
  const body = JSON.stringify({ query: QUERY });
  const headers = { ...JSON_BODY, ...headersFor(body) };
  const sending = request(`${client.origin}/graphql`, { method: "POST", headers });
  sending.write(body.slice(0, 10));
  await setTimeout(30);
  const [response] = await once(sending.end(body.slice(10)), "response");
  expect(await json(response)).toEqual(ANSWER);
});

it("shares the body with middleware that listens to it", async () => {
  const handler = nodeHandler(shelfGateway().gateway);
  let heard = "";
  const client = await listen((incoming, response) => {
    incoming.on("data", (chunk) => (heard += chunk));
    handler(incoming, response);
  });
  expect((await client.graphql(QUERY)).json).toEqual(ANSWER);
  expect(JSON.parse(heard)).toEqual({ query: QUERY });
});

it("brings the request's stream to its end", async () => {
  const handler = nodeHandler(shelfGateway().gateway);
  const ended = vi.fn();
  const client = await listen((incoming, response) => handler(incoming.on("end", ended), response));
  await client.graphql(QUERY);
  await vi.waitFor(() => expect(ended).toHaveBeenCalledOnce());
});

it("sends the right bytes through middleware that passes on no encoding", async () => {
  const handler = nodeHandler(shelfGateway().gateway);
  const client = await listen((incoming, response) => {
    const end = response.end.bind(response);
    handler(incoming, Object.assign(response, { end: (chunk: unknown) => end(chunk) }));
  });
  expect((await client.graphql(QUERY)).json).toEqual(ANSWER);
});

it("stops the work when an HTTP/2 client cancels its stream", async () => {
  const { Job, started } = declareSlow();
  const server = createServer(nodeHandler(createGateway({ resources: [Job] })) as any);
  await once(server.listen(0, "127.0.0.1"), "listening");
  const session = connect(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  onTestFinished(() => void (session.close(), server.close()));
  const stream = session.request({ ":path": "/jobs" });
  const signal = await started;
  stream.destroy();
  await once(signal, "abort");
  expect(signal.reason).toMatchObject({ code: "CLIENT_GONE" });
});

it.each(["/jobs", "/graphql?query=%7Bjobs%7Bid%7D%7D"])(
  "logs 499 where the client leaves %s",
  async (path) => {
    const { Job, started } = declareSlow();
    const onRequest = vi.fn();
    const client = await listen(nodeHandler(createGateway({ resources: [Job], onRequest })));
    const leaving = new AbortController();
    const sent = client.send(path, { signal: leaving.signal });
    await started;
    leaving.abort();
    await expect(sent).rejects.toThrow("aborted");
    await vi.waitFor(() => expect(onRequest.mock.calls).toMatchObject([[{ status: 499 }]]));
  },
);

describe("behind middleware that waits until the body has arrived", () => {
  async function post(parts: readonly Uint8Array[], prepare?: (incoming: IncomingMessage) => void) {
    const handler = nodeHandler(shelfGateway().gateway);
    const ended = vi.fn();
    const client = await listen(async (incoming, response) => {
      incoming.on("end", ended);
      prepare?.(incoming);
      await setTimeout(100);
      handler(incoming, response);
    });
    const headers = { ...JSON_BODY, "content-length": String(Buffer.concat(parts).length) };
    const sending = request(`${client.origin}/graphql`, { method: "POST", headers });
    const answered = once(sending, "response");
    for (const part of parts) {
      sending.write(part);
      await setTimeout(10);
    }
    sending.end();
    const answer = await json((await answered)[0]);
    await vi.waitFor(() => expect(ended).toHaveBeenCalledOnce());
    return answer;
  }

  const body = Buffer.from(JSON.stringify({ query: `${QUERY} # é` }).padStart(2000));
  // The second part starts in the middle of the é.
  const parts = [body.subarray(0, -3), body.subarray(-3)];

  it("reads a body that came in two segments", async () => {
    expect(await post(parts)).toEqual(ANSWER);
  });

  it.each(["utf8", "latin1"] as const)("reads a body whose stream was set to %s", async (encoding) => {
    expect(await post(parts, (incoming) => incoming.setEncoding(encoding))).toEqual(ANSWER);
  });
});

it.each([16_000, 66_000, 70_000, 130_000, 900_000])("reads a body of %i bytes", async (size) => {
  const { client } = await serveShelf();
  const body = JSON.stringify({ query: QUERY }).padStart(size);
  for (let time = 0; time < 3; time++) {
    const reply = await client.send("/graphql", { method: "POST", headers: JSON_BODY, body });
    expect(reply.json).toEqual(ANSWER);
  }
});
