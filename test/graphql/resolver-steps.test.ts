import { setTimeout as sleep } from "node:timers/promises";
import { createGateway, type GatewayOptions, memory, mutation, serializer, t } from "serigraph";
import { expect, it } from "vitest";
import { openProtocols, range } from "../support/protocols.js";

function open(options: GatewayOptions, notes = [{ id: 1, title: "old" }]) {
  const Note = serializer("Note", { source: memory(notes), fields: () => ({ id: t.id, title: t.string }) });
  return openProtocols({ resources: [Note], ...options });
}

it("handles a promise in a resolver's value that rejects while a sibling is still loading", async () => {
  const failing = () => Promise.reject(new Error("No."));
  const { planned } = open({
    typeDefs: "type Box { lid: Int, inner: Box } extend type Query { slow: Int, boxes: [Box] }",
    resolvers: {
      Query: {
        slow: () => sleep(30, 1),
        boxes: () => [{ lid: failing(), inner: Promise.resolve({ lid: failing() }) }, failing()],
      },
    },
  });
  // Vitest fails the run for a rejection that nothing handles.
  const { data, errors } = await planned("{ slow boxes { lid inner { lid } } }");
  expect(data).toEqual({ slow: 1, boxes: [{ lid: null, inner: { lid: null } }, null] });
  expect(errors).toHaveLength(3);
});

it("gives the resolvers of one request the same context and variables, and the next request new ones", async () => {
  const seen = new Set<unknown>();
  const count = (_: unknown, __: unknown, context: object, info: any) =>
    seen.add(context).add(info.variableValues).size;
  const { planned } = open({ typeDefs: "extend type Query { count: Int }", resolvers: { Query: { count } } });
  expect((await planned("{ a: count b: count }")).data).toEqual({ a: 2, b: 2 });
  expect((await planned("{ a: count b: count }")).data).toEqual({ a: 4, b: 4 });
});

it("shows each mutation's result as it was before the next changed the same object", async () => {
  const notes = [{ id: 1, title: "old" }];
  const rename = (_: unknown, { title }: any) => Object.assign(notes[0]!, { title });
  const { planned } = open(
    { typeDefs: "type Mutation { rename(title: String!): Note }", resolvers: { Mutation: { rename } } },
    notes,
  );
  const { data } = await planned(
    'mutation { a: rename(title: "one") { title } b: rename(title: "two") { title } }',
  );
  expect(data).toEqual({ a: { title: "one" }, b: { title: "two" } });
});

it.each(["planned", "reference"] as const)(
  "refuses too many calls of a resolver before the first (%s)",
  async (executor) => {
    let calls = 0;
    const notes = range(1000).map((id) => ({ id, title: "" }));
    const protocols = open(
      { typeDefs: "extend type Note { size: Int }", resolvers: { Note: { size: () => ++calls } } },
      notes,
    );
    const { errors } = await protocols[executor](
      `{ notes(limit: 1000) { ${range(251).map((n) => `a${n}: size`)} } }`,
    );
    expect([errors![0]!.extensions.limit, calls]).toEqual(["records", 0]);
  },
);

it("drops a mutation's record from the cache although its request was stopped first", async () => {
  const notes = [{ id: 1, title: "old" }];
  const Note = serializer("Note", {
    source: memory(notes),
    cache: { ttl: 60_000 },
    fields: () => ({ id: t.id, title: t.string }),
  });
  let finish!: () => void;
  const resolve = async () => {
    await new Promise<void>((done) => (finish = done));
    return (notes[0] = { id: 1, title: "new" });
  };
  const gateway = createGateway({
    resources: [Note],
    mutations: { rename: mutation({ returns: Note, resolve }) },
    limits: { timeout: 200 },
  });
  const run = async (query: string) => JSON.parse(new TextDecoder().decode(await gateway.graphql({ query })));
  const title = async () => (await run("{ note(id: 1) { title } }")).data.note.title;

  expect(await title()).toBe("old");
  expect((await run("mutation { rename { id } }")).errors[0].extensions.limit).toBe("timeout");
  finish();
  await expect.poll(title).toBe("new");
});
