import { once } from "node:events";
import type { ServerResponse } from "node:http";
import { serializer, SourceError, t, upstream } from "serigraph";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { JSON_BODY } from "../serving/sockets.js";
import { openProtocols, range } from "../support/protocols.js";
import { answer, blogOver, type Handler, serve, user } from "./service.js";

/** Fails `times` times, and then gives user 1. */
function recovering(times: number, fail: (response: ServerResponse) => void): Handler {
  return (_, response) => (times-- > 0 ? fail(response) : user(1));
}

/** A service that never ends its answers. `left` settles once the caller has hung up on every one. */
async function stalling(begin?: Handler) {
  const closings: Promise<unknown>[] = [];
  const service = await serve((url, response) => {
    closings.push(once(response, "close"));
    begin?.(url, response);
  });
  const asked = (calls: number) => vi.waitUntil(() => closings.length >= calls, { timeout: 30_000 });
  return { ...service, asked, left: () => Promise.all(closings) };
}

describe("a slow service", () => {
  it.each<[string, Handler | undefined]>([
    ["its headers", undefined],
    ["the end of its body", (_, response) => response.write("[")],
  ])("gives a 504 while waiting for %s, and is hung up on and not asked again", async (_, begin) => {
    const { origin, left, urls } = await stalling(begin);
    const blog = blogOver(`${origin}/users`, { timeout: 300 });
    expect(await blog.failure("/posts")).toEqual([
      504,
      `The service at ${origin}/users did not answer within 300 ms.`,
    ]);
    expect(urls.length).toBeLessThanOrEqual(1);
    expect(await blog.planned("{ posts { id author { name } } }")).toMatchObject({
      data: { posts: [{ id: "1", author: null }] },
      errors: [{ path: ["posts", 0, "author"], extensions: { code: "GATEWAY_TIMEOUT" } }],
    });
    await left();
  });

  it("is hung up on when the request runs out of time", async () => {
    const { origin, left } = await stalling();
    const blog = blogOver(`${origin}/users`, { timeout: 600_000 }, [1], { limits: { timeout: 300 } });
    expect(await blog.request("/posts")).toMatchObject({ status: 504, body: { code: "LIMIT_EXCEEDED" } });
    await left();
  });

  it("is hung up on when the caller leaves, and gets none of the waiting calls", async () => {
    const { origin, asked, left, urls } = await stalling();
    const { gateway } = blogOver(`${origin}/users`, { concurrency: 2, timeout: 600_000 }, range(9));
    const caller = new AbortController();
    const result = gateway.graphql({ query: "{ posts { author { name } } }", signal: caller.signal });
    await asked(2);
    caller.abort(new Error("Gone."));
    await expect(result).rejects.toThrow("Gone.");
    await left();
    expect(urls).toHaveLength(2);
  });

  it("is hung up on when another call of the batch fails", async () => {
    const service = await stalling(async ({ pathname }, response) => {
      await service.asked(3);
      if (pathname === "/users/1") answer(response, 500);
    });
    const blog = blogOver(`${service.origin}/users`, { concurrency: 3, timeout: 600_000 }, range(9));
    expect((await blog.request("/posts")).status).toBe(502);
    await service.left();
    expect(service.urls).toHaveLength(3);
  });
});

describe("retries", () => {
  /** The lengths of the pauses between attempts, read from their timers so that no clock is involved. */
  function notePauses() {
    const timers = vi.spyOn(globalThis, "setTimeout");
    onTestFinished(() => timers.mockRestore());
    return () => timers.mock.calls.filter(([end]) => end.name === "end").map(([, delay]) => delay);
  }

  it.each<[string, (response: ServerResponse) => void]>([
    ...[408, 429, 502, 503, 504].map((status): [string, (response: ServerResponse) => void] => [
      `a ${status}`,
      (response) => answer(response, status),
    ]),
    ["a dropped connection", (response) => void response.destroy()],
    ["half a body", (response) => void response.write('{"id":', () => response.destroy())],
  ])("get past %s", async (_, fail) => {
    const { origin, urls } = await serve(recovering(1, fail));
    const blog = blogOver(`${origin}/users`);
    expect([await blog.authors(), urls.length, blog.faults]).toEqual([[user(1)], 2, []]);
  });

  it("double their pause, and end with the service's last answer", async () => {
    const { origin, urls } = await serve((_, response) => answer(response, 503));
    const random = vi.spyOn(Math, "random").mockReturnValue(0);
    onTestFinished(() => random.mockRestore());
    const pauses = notePauses();
    const blog = blogOver(`${origin}/users`, { retries: 3 });
    expect(await blog.failure("/posts")).toEqual([502, `The service at ${origin}/users answered 503.`]);
    expect([urls.length, pauses()]).toEqual([4, [50, 100, 200]]);
  });

  it.each([
    ["1", 1000],
    ["0.2", 200],
    ["Sun, 06 Nov 1994 08:49:37 GMT", 0],
  ])("wait as long as Retry-After: %s asks", async (header, pause) => {
    const { origin } = await serve(
      recovering(1, (response) => answer(response, 429, { "retry-after": header })),
    );
    const pauses = notePauses();
    expect([await blogOver(`${origin}/users`).authors(), pauses()]).toEqual([[user(1)], [pause]]);
  });

  it.each([
    [503, { "retry-after": "3600" }],
    [503, { "retry-after": "Fri, 31 Dec 2100 23:59:59 GMT" }],
    [500, {}],
    [400, {}],
    [404, {}],
  ])("are not made after a %i with %j", async (status, headers) => {
    const { origin, urls } = await serve((_, response) => answer(response, status, headers));
    expect([(await blogOver(`${origin}/users`).request("/users")).status, urls]).toEqual([502, ["/users"]]);
  });

  it("pass a 504 on as one, and any other lasting fault as a 502", async () => {
    const { origin } = await serve(({ pathname }, response) =>
      pathname === "/users" ? answer(response, 504) : void response.destroy(),
    );
    const blog = blogOver(`${origin}/users`, { retries: 0 });
    expect((await blog.request("/users")).status).toBe(504);
    expect(await blog.failure("/users/1")).toEqual([502, expect.stringContaining("cannot be reached")]);
  });

  it("never repeat a write", async () => {
    const { origin, urls } = await serve((_, response) => answer(response, 503));
    const User = serializer("User", {
      source: upstream(`${origin}/users`, {
        async create(values) {
          const { status } = await fetch(`${origin}/users`, { method: "POST", body: JSON.stringify(values) });
          throw new SourceError(`It answered ${status}.`, 502);
        },
      }),
      writes: { create: true },
      fields: (f) => ({ id: t.id, name: f.attribute(t.string, { write: true }) }),
    });
    const { gateway } = openProtocols({ resources: [User] });
    const init = { method: "POST", headers: JSON_BODY, body: '{"name":"Ada"}' };
    expect([(await gateway.fetch(new Request("http://localhost/users", init))).status, urls]).toEqual([
      502,
      ["/users"],
    ]);
  });
});
