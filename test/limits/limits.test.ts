import { createGateway, type Limits, query, serializer, t } from "serigraph";
import { describe, expect, test } from "vitest";
import { listen } from "../serving/sockets.js";
import { crossingsOf, update } from "./crossings.js";
import { ask, type Asking, onSchema, operations, planned, read, write } from "./requests.js";
import { floods } from "./floods.js";
import { openWorkshop, serveWorkshop } from "./workshop.js";

const SMALL: Limits = {
  bodyBytes: 20_000,
  tokens: 400,
  nesting: 12,
  depth: 3,
  defaultPageSize: 5,
  maxPageSize: 30,
  sourceCalls: 20,
  records: 100,
  responseBytes: 20_000,
  timeout: 50,
  cachedPlans: 10,
  cachedPlanBytes: 100_000,
};

async function open(limits: Partial<Limits> = {}) {
  const client = await listen(serveWorkshop(openWorkshop(SMALL, { ...SMALL, timeout: Infinity, ...limits })));
  return { client, send: (asking: Asking) => ask(client.origin, asking) };
}

const STATUSES: Partial<Limits> = { bodyBytes: 413, timeout: 504 };

describe.each(crossingsOf(SMALL))(
  "$limit, reached by $by through $beyond.protocol",
  ({ limit, within, beyond }) => {
    test("is served just under the limit", async () => {
      const { send } = await open();
      expect(await send(within)).toEqual({ status: expect.toBeOneOf([200, 204]), outcome: "ok" });
    });

    test("is refused by name beyond it", async () => {
      const { send } = await open({ [limit]: SMALL[limit] });
      const { status, outcome, message } = await send(beyond);
      expect({ outcome, message }).toEqual({
        outcome: limit,
        message: expect.stringContaining(`(limits.${limit})`),
      });
      const isGraphQL = beyond.protocol === "GraphQL" || beyond.protocol === "gateway.schema";
      expect(status).toBeOneOf([STATUSES[limit] ?? 400, ...(isGraphQL ? [200] : [])]);
      if (limit !== "timeout") expect(await send(read("/parts/1"))).toMatchObject({ outcome: "ok" });
    });
  },
);

test("a list whose size is left open has the default size at each protocol", async () => {
  const { client } = await open();
  expect(await client.read("/parts")).toHaveLength(5);
  for (const { path } of [planned(""), onSchema("")])
    expect((await client.graphql("{ parts { id } }", {}, path)).json.data.parts).toHaveLength(5);
});

test.each(["**", "*.*", "parent.*", "*,parent"])("a client cannot include %s", async (include) => {
  const { send } = await open();
  const path = `/parts/2?include=${include}`;
  for (const asking of [read(path), write(path, {})])
    expect(await send(asking)).toMatchObject({ status: 400, outcome: "LIMIT_EXCEEDED" });
  expect(await send(read("/parts/2?include=*"))).toMatchObject({ outcome: "ok" });
});

test("a write that a limit stops half-way leaves nothing behind", async () => {
  const { send, client } = await open();
  const renames = Array(20).fill(update("parts", 2));
  expect(await send(operations(renames))).toMatchObject({ outcome: "sourceCalls" });
  expect(await client.read("/parts/2")).toMatchObject({ name: "Part 2" });
});

test("a write whose answer would be too large is made, and answered without a document", async () => {
  const { send, client } = await open();
  expect(await send(write("/sheets/2", { name: "a" }))).toMatchObject({ status: 200 });
  expect(await send(write("/sheets/1", { name: "a" }))).toMatchObject({ status: 204 });
  expect(await client.read("/sheets/1?fields=name")).toMatchObject({ name: "a" });
});

test("the results of many operations share one limit on bytes", async () => {
  const { send } = await open();
  expect(await send(operations(Array(2).fill(update("sheets", 3))))).toMatchObject({ status: 200 });
  expect(await send(operations(Array(3).fill(update("sheets", 3))))).toMatchObject({ status: 204 });
});

test("no call starts after the time is up, even where none has let a timer ring", async () => {
  let calls = 0;
  const Stone = serializer("Stone", { fields: () => ({ id: t.id }) });
  const resolve = () => {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60);
    return { id: ++calls };
  };
  const gateway = createGateway({
    queries: { stone: query({ returns: Stone, args: { n: t.integer }, resolve }) },
    limits: { timeout: 50 },
  });
  const body = await gateway.graphql({
    query: "{ a: stone(n: 1) { id } b: stone(n: 2) { id } c: stone(n: 3) { id } }",
  });
  expect(new TextDecoder().decode(body)).toContain("limits.timeout");
  expect(calls).toBeLessThan(2);
});

describe("under the default limits", () => {
  const sizes = { ...SMALL, maxPageSize: 1000 };
  const gateway = openWorkshop(sizes, { timeout: Infinity });

  test.each(floods().map(([name, outcome, asking]) => ({ name, outcome, asking })))(
    "$name through $asking.protocol gives $outcome",
    async ({ outcome, asking }) => {
      const { origin } = await listen(serveWorkshop(gateway));
      expect(await ask(origin, asking)).toMatchObject({ outcome });
    },
  );
});
