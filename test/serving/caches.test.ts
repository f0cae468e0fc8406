import { createGateway, memory, query, RequestError, serializer, t } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { describe, expect, it } from "vitest";
import { listen } from "./sockets.js";

const Note = serializer("Note", {
  source: memory([{ id: 1, text: "ink ".repeat(500), marks: [1] }]),
  writes: { update: true },
  fields: (f) => ({ id: t.id, text: f.attribute(t.string, { write: true }), marks: t.array(t.integer) }),
});

const refuse = (): never => {
  throw new RequestError("Not now.");
};

const gateway = createGateway({
  resources: [Note],
  queries: { planned: query({ returns: Note, resolve: refuse }) },
  typeDefs: "extend type Query { own: Int }",
  resolvers: { Query: { own: refuse } },
  graphql: { persistedQueries: true },
  cacheControl: "public, max-age=60",
});

describe("a 304", () => {
  it.each([
    ["identity", /^"/],
    ["gzip", /^W\//],
  ])("has the tag of the copy that was stored with the coding %s", async (coding, strength) => {
    const client = await listen(nodeHandler(gateway));
    const { etag } = (await client.get("/notes/1", { "accept-encoding": coding })).headers;
    const again = await client.get("/notes/1", { "accept-encoding": coding, "if-none-match": etag! });
    expect(etag).toMatch(strength);
    expect([again.status, again.headers.etag]).toEqual([304, etag]);
  });
});

describe("a GraphQL result with the status 200", () => {
  const get = async (parameters: Record<string, string>) => {
    const url = `http://localhost/graphql?${new URLSearchParams(parameters)}`;
    const response = await gateway.fetch(new Request(url));
    const { errors = [] } = await response.json();
    return [response.status, errors.length, response.headers.get("cache-control")];
  };

  it.each(["{ notes { marks } }", "{ __schema { types { name } } }"])(
    "may be stored for %s",
    async (query) => {
      expect(await get({ query })).toEqual([200, 0, "public, max-age=60"]);
    },
  );

  it.each(["{ notes { id } planned { id } }", "{ notes { id } own }", "{ unknown }"])(
    "is not stored with the error of %s",
    async (query) => expect(await get({ query })).toEqual([200, 1, "no-store"]),
  );

  it("is not stored while a persisted query is unknown", async () => {
    const extensions = JSON.stringify({ persistedQuery: { version: 1, sha256Hash: "0".repeat(64) } });
    expect(await get({ extensions })).toEqual([200, 1, "no-store"]);
  });
});
