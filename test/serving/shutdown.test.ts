import { once } from "node:events";
import { Agent, createServer, get, type IncomingMessage, type RequestListener } from "node:http";
import { connect, type Socket } from "node:net";
import { buffer, text } from "node:stream/consumers";
import express from "express";
import { createGateway, memory, query, serializer, t } from "serigraph";
import { gracefulShutdown, nodeHandler } from "serigraph/node";
import { describe, expect, it, vi } from "vitest";
import { listen } from "./sockets.js";

/** Longer than a test may take, so a shutdown that waits for its deadline fails. */
const NEVER = 600_000;
const Note = serializer("Note", { source: memory([{ id: 1 }]), fields: () => ({ id: t.id }) });

async function serve(timeout: number, mount = (handler: RequestListener): RequestListener => handler) {
  const waiting: { finish: () => void; signal: AbortSignal }[] = [];
  const slow = query({
    returns: Note,
    resolve: (_, { signal }) =>
      new Promise<{ id: number }>((resolve) => waiting.push({ finish: () => resolve({ id: 2 }), signal })),
  });
  const server = createServer(
    { keepAliveTimeout: NEVER },
    mount(nodeHandler(createGateway({ resources: [Note], queries: { slow } }))),
  );
  const shutdown = gracefulShutdown(server, { timeout });
  const client = await listen(server);
  const open = async (): Promise<Socket> => {
    const socket = connect(Number(new URL(client.origin).port), "127.0.0.1");
    await Promise.all([once(socket, "connect"), once(server, "connection")]);
    return socket;
  };
  const hasWaiting = (count: number) => vi.waitFor(() => expect(waiting).toHaveLength(count), 10_000);
  return { server, shutdown, client, open, waiting, hasWaiting };
}

const requestFor = (path: string) => `GET ${path} HTTP/1.1\r\nHost: localhost\r\n\r\n`;

describe("gracefulShutdown", () => {
  it.each([
    ["node:http", undefined],
    ["Express", (handler: RequestListener) => express().use(handler)],
  ])("refuses new connections and lets a running request finish, under %s", async (_, mount) => {
    const { shutdown, client, waiting, hasWaiting } = await serve(NEVER, mount);
    const answer = client.get("/slow");
    await hasWaiting(1);
    const stopped = shutdown();
    await expect(client.get("/notes")).rejects.toMatchObject({ code: "ECONNREFUSED" });
    waiting[0]!.finish();
    const { headers, json } = await answer;
    expect([headers.connection, json, await stopped]).toEqual(["close", { id: 2 }, 0]);
  });

  it("ends a busy keep-alive connection between two requests, and resets none", async () => {
    const { shutdown, client } = await serve(NEVER);
    const agent = new Agent({ keepAlive: true, maxSockets: 1 });
    const ask = async () => {
      const [response] = (await once(get(`${client.origin}/notes`, { agent }), "response")) as [
        IncomingMessage,
      ];
      await text(response);
      return [response.statusCode, response.headers.connection];
    };
    expect(await ask()).toEqual([200, "keep-alive"]);
    const stopped = shutdown();
    expect(await ask()).toEqual([200, "close"]);
    await expect(ask()).rejects.toMatchObject({ code: "ECONNREFUSED" });
    expect(await stopped).toBe(0);
  });

  it("closes idle connections, used or not, while a request still runs", async () => {
    const { shutdown, client, open, waiting, hasWaiting } = await serve(NEVER);
    const [unused, used] = [await open(), await open()];
    used.write(requestFor("/notes"));
    await once(used, "data");
    const answer = client.get("/slow");
    await hasWaiting(1);
    const stopped = shutdown();
    await Promise.all([once(unused, "close"), once(used, "close")]);
    waiting[0]!.finish();
    expect([(await answer).status, await stopped]).toEqual([200, 0]);
  });

  it("answers every request of a pipeline", async () => {
    const { shutdown, open, waiting, hasWaiting } = await serve(NEVER);
    const socket = await open();
    socket.write(requestFor("/slow").repeat(2));
    await hasWaiting(2);
    const stopped = shutdown();
    for (const { finish } of waiting) finish();
    expect((await text(socket)).match(/(?<=connection: )\S+/gi)).toEqual(["keep-alive", "close"]);
    expect(await stopped).toBe(0);
  });

  it("sends all of a response that a slow client is still reading", async () => {
    const body = Buffer.alloc(32 * 1024 * 1024);
    const { shutdown, client, open } = await serve(NEVER, () => (_, response) => response.end(body));
    const response = await client.open("/");
    const unused = await open();
    const stopped = shutdown();
    await once(unused, "close");
    expect([(await buffer(response)).length, await stopped]).toEqual([body.length, 0]);
  });

  it("aborts the requests that outlast the timeout, and closes upgraded connections", async () => {
    const { server, shutdown, client, open, waiting, hasWaiting } = await serve(20);
    const upgraded = await open();
    upgraded.write("GET / HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: chat\r\n\r\n");
    await once(server, "upgrade");
    const answer = client.get("/slow").catch(({ code }) => code);
    await hasWaiting(1);
    const [aborted] = await Promise.all([
      shutdown(),
      once(upgraded, "close"),
      once(waiting[0]!.signal, "abort"),
    ]);
    expect([aborted, await answer]).toEqual([1, "ECONNRESET"]);
  });

  it("can be called twice, and on a server that is not listening", async () => {
    const shutdown = gracefulShutdown(createServer(), { timeout: NEVER });
    expect(shutdown()).toBe(shutdown());
    expect(await shutdown()).toBe(0);
  });

  it.each([-1, NaN, Infinity, "5"])("refuses the timeout %s", (timeout) => {
    expect(() => gracefulShutdown(createServer(), { timeout: timeout as number })).toThrow(
      "gracefulShutdown: `timeout` must be from 0 to 2147483647 milliseconds.",
    );
  });
});
