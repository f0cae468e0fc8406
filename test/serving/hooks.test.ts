import { graphql } from "graphql";
import { type BatchEvent, type ErrorEvent, RequestError, type RequestEvent, SourceError } from "serigraph";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { useShop } from "./shop.js";

const openShop = useShop();

async function open(options = {}) {
  const [requests, batches, errors]: [RequestEvent[], BatchEvent[], ErrorEvent[]] = [[], [], []];
  const shop = await openShop({
    onRequest: (event) => requests.push(event),
    onBatch: (event) => batches.push(event),
    onError: (event) => errors.push(event),
    ...options,
  });
  return { ...shop, requests, batches, errors };
}

function noteConsole() {
  const log = vi.spyOn(console, "error").mockImplementation(() => undefined);
  onTestFinished(() => log.mockRestore());
  return log;
}

const targetsOf = (batches: readonly BatchEvent[]) => batches.map(({ target }) => target).sort();

describe("onRequest", () => {
  it("hears of every response once, refusals too", async () => {
    const { send, post, requests } = await open();
    await send("/orders/1?include=");
    await post("{ order(id: 1) { total } }");
    await send("/nowhere");
    await send("/orders/3");
    expect(requests.map(({ method, url, status }) => `${method} ${url} ${status}`)).toEqual([
      "GET /orders/1?include= 200",
      "POST /graphql 200",
      "GET /nowhere 404",
      "GET /orders/3 502",
    ]);
  });

  it("gets each request's own source calls, which lie within its time", async () => {
    const { send, post, requests } = await open();
    await Promise.all([send("/orders/1"), post("{ order(id: 2) { total } }")]);
    expect(Object.fromEntries(requests.map(({ method, calls }) => [method, targetsOf(calls)]))).toEqual({
      GET: ["Order", "Order.buyer", "Order.items"],
      POST: ["Order"],
    });
    for (const { startedAt, milliseconds, calls } of requests) {
      for (const batch of calls) {
        expect(batch.startedAt).toBeGreaterThanOrEqual(startedAt);
        expect(batch.startedAt + batch.milliseconds).toBeLessThanOrEqual(startedAt + milliseconds);
      }
    }
  });
});

describe("onBatch", () => {
  it("hears what each call sent, without its values", async () => {
    const { send, batches, service } = await open();
    await send("/orders?page[size]=2");
    expect(batches.toSorted((a, b) => a.target.localeCompare(b.target))).toMatchObject([
      {
        target: "Order",
        source: "orders",
        keys: 0,
        statements: [expect.stringMatching(/^select .* limit \?$/)],
      },
      { target: "Order.buyer", source: service, keys: 2, statements: [`GET ${service}?ids=…`] },
      { target: "Order.items", source: "load", keys: 2, statements: [] },
    ]);
  });

  it("hears of queries, plain calls and the schema in another server", async () => {
    const { gateway, Order, batches, requests } = await open();
    await gateway.graphql({ query: "{ latest { total } }" });
    expect(targetsOf(batches.splice(0))).toEqual(["Order", "latest"]);
    await gateway.render(Order, { id: 1, total: 1, buyer_id: 7 });
    expect(targetsOf(batches.splice(0))).toEqual(["Order.buyer", "Order.items"]);
    await graphql({ schema: gateway.schema, source: "{ orders(limit: 2) { items } }", contextValue: {} });
    expect([targetsOf(batches), requests]).toEqual([["Order", "Order.items"], []]);
  });

  it("gets the error of a call that fails", async () => {
    const { send, batches } = await open();
    await send("/orders/3");
    expect(batches.filter((batch) => "error" in batch)).toMatchObject([
      { target: "Order.buyer", error: expect.any(SourceError) },
    ]);
  });
});

describe("onError", () => {
  it("gets the cause and the scope, under the id that the client got in place of them", async () => {
    const { send, errors, service } = await open({ scope: () => ({ userId: 5 }) });
    const text = await (await send("/orders/3")).text();
    expect(errors).toMatchObject([
      { scope: { userId: 5 }, error: { message: `The service at ${service} answered 500.` } },
    ]);
    expect(text).toContain(errors[0]!.id);
    expect(text).not.toContain(service);
  });

  it("hears once of a fault that fails many GraphQL fields", async () => {
    const { post, errors } = await open();
    const result: any = await (await post("{ orders { buyer { name } } }")).json();
    expect(errors).toHaveLength(1);
    expect(result.errors.map(({ extensions }: any) => extensions.id)).toEqual(Array(3).fill(errors[0]!.id));
  });

  it("hears of a scope that breaks, and not of a client's mistakes", async () => {
    const scope = ({ headers }: Request) => {
      if (headers.has("x-broken")) throw new Error("No session store.");
      if (headers.has("x-stranger")) throw new RequestError("Sign in.", { status: 401 });
      return {};
    };
    const { send, post, errors } = await open({ scope });
    const responses = await Promise.all([
      send("/orders?sort=nothing"),
      send("/orders/99"),
      post("{ nothing }"),
      ...["x-stranger", "x-broken"].map((name) => send("/orders/1", { headers: { [name]: "1" } })),
    ]);
    expect(responses.map(({ status }) => status)).toEqual([400, 404, 200, 401, 500]);
    expect(errors.map(({ error }) => String(error))).toEqual(["Error: No session store."]);
  });

  it("is the console unless given", async () => {
    const log = noteConsole();
    await (await openShop({})).send("/orders/3");
    expect(log.mock.calls).toEqual([
      [expect.stringMatching(/^serigraph: fault [\w-]+:$/), expect.any(SourceError)],
    ]);
  });
});

describe("a hook that goes wrong", () => {
  const fault = new Error("The collector is down.");
  const raise = () => {
    throw fault;
  };

  it.each([
    ["throws", raise, true],
    ["rejects", () => Promise.reject(fault), true],
    ["never settles", () => new Promise(() => undefined), false],
  ])("leaves the response alone when it %s", async (_, hook, isLogged) => {
    const log = noteConsole();
    const { send } = await openShop({ onRequest: hook, onBatch: hook, onError: hook });
    expect((await send("/orders/3")).status).toBe(502);
    expect(await (await send("/orders/1")).json()).toEqual({
      total: 10,
      items: 1,
      buyer: { name: "User 7" },
    });
    expect(log.mock.calls.some(([, error]) => error === fault)).toBe(isLogged);
  });
});
