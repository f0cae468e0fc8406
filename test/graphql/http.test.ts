import { createHash } from "node:crypto";
import { serverAudits } from "graphql-http";
import type { Gateway } from "serigraph";
import { describe, expect, test } from "vitest";
import type { Result } from "./differential/compare.js";
import { openLibrary } from "./library.js";

const URL = "http://localhost/graphql";
const QUERY = "{ book(id: 1) { title } }";
const ANSWER = { status: 200, data: { book: { title: "Ink" } } };

const hashed = (query: string) => ({
  persistedQuery: { version: 1, sha256Hash: createHash("sha256").update(query).digest("hex") },
});

async function read(response: Response) {
  return { status: response.status, ...((await response.json()) as Result) };
}

async function post(gateway: Gateway, body: object, headers: Record<string, string> = {}) {
  const init = { method: "POST", headers: { "content-type": "application/json", ...headers } };
  return read(await gateway.fetch(new Request(URL, { ...init, body: JSON.stringify(body) })));
}

async function get(gateway: Gateway, parameters: Record<string, string>) {
  return read(await gateway.fetch(new Request(`${URL}?${new URLSearchParams(parameters).toString()}`)));
}

const refused = (code: string, status = 200) => ({ status, errors: [{ extensions: { code } }] });

describe("graphql-http's audits", () => {
  const { gateway } = openLibrary();
  const fetchFn = (url: string, init?: RequestInit) => gateway.fetch(new Request(url, init));
  test.each(serverAudits({ url: URL, fetchFn }))("$id $name", async ({ fn }) => {
    expect(await fn()).toMatchObject({ status: "ok" });
  });
});

describe("the endpoint", () => {
  test("takes the scope from the request, and passes its refusal on", async () => {
    const { gateway } = openLibrary();
    const query = "{ book(id: 3) { title } }";
    expect((await post(gateway, { query })).data).toEqual({ book: null });
    expect((await post(gateway, { query }, { role: "librarian" })).data).toEqual({
      book: { title: "Stencil" },
    });
    expect(await post(gateway, { query }, { role: "banned" })).toMatchObject(refused("UNAUTHENTICATED", 401));
  });

  test("refuses a mutation by GET without running it", async () => {
    let runs = 0;
    const { gateway } = openLibrary({
      typeDefs: "type Mutation { ring: Int }",
      resolvers: { Mutation: { ring: () => ++runs } },
    });
    expect(await get(gateway, { query: "mutation { ring }" })).toMatchObject(
      refused("METHOD_NOT_ALLOWED", 405),
    );
    expect(await post(gateway, { query: "mutation { ring }" })).toEqual({ status: 200, data: { ring: 1 } });
  });

  test.each(["mutation", "subscription"])("says so when the schema has no %s", async (type) => {
    const { errors } = await post(openLibrary().gateway, { query: `${type} { ring { id } }` });
    expect(errors![0]!.message).toContain(type);
  });

  test("names the limit that a document crosses", async () => {
    const { gateway } = openLibrary({ limits: { depth: 1 } });
    expect(await post(gateway, { query: "{ books { author { books { id } } } }" })).toMatchObject({
      status: 400,
      errors: [{ extensions: { code: "LIMIT_EXCEEDED", limit: "depth" } }],
    });
  });
});

describe("automatic persisted queries", () => {
  const extensions = hashed(QUERY);

  test("a hash is unknown until its query is sent, and then serves POST and GET", async () => {
    const { gateway } = openLibrary();
    expect(await post(gateway, { extensions })).toEqual({
      status: 200,
      errors: [{ message: "PersistedQueryNotFound", extensions: { code: "PERSISTED_QUERY_NOT_FOUND" } }],
    });
    expect(await post(gateway, { query: QUERY, extensions })).toEqual(ANSWER);
    expect(await post(gateway, { extensions })).toEqual(ANSWER);
    expect(await get(gateway, { extensions: JSON.stringify(extensions) })).toEqual(ANSWER);
  });

  test("a query is not stored under the hash of another", async () => {
    const { gateway } = openLibrary();
    expect(await post(gateway, { query: "{ __typename }", extensions })).toMatchObject(
      refused("BAD_REQUEST", 400),
    );
    expect(await post(gateway, { extensions })).toMatchObject(refused("PERSISTED_QUERY_NOT_FOUND"));
  });

  test("the least recently used query makes room for a new one", async () => {
    const { gateway } = openLibrary({ limits: { cachedPlans: 1 } });
    for (const query of [QUERY, "{ __typename }"]) await post(gateway, { query, extensions: hashed(query) });
    expect(await post(gateway, { extensions })).toMatchObject(refused("PERSISTED_QUERY_NOT_FOUND"));
  });

  test.each([{ version: 2, sha256Hash: "a" }, { version: 1 }, "a"])(
    "%j is refused",
    async (persistedQuery) => {
      const result = await post(openLibrary().gateway, { extensions: { persistedQuery } });
      expect(result).toMatchObject(refused("BAD_REQUEST", 400));
    },
  );

  test("turned off, a client is told to send the query", async () => {
    const { gateway } = openLibrary({ graphql: { persistedQueries: false } });
    expect(await post(gateway, { query: QUERY, extensions })).toEqual(ANSWER);
    expect(await post(gateway, { extensions })).toMatchObject(refused("PERSISTED_QUERY_NOT_SUPPORTED"));
  });
});

describe("the allow-list", () => {
  const open = () => openLibrary({ graphql: { allowList: [QUERY] } });

  test("a listed document runs by its text, however it is spaced, or by its hash", async () => {
    const { gateway } = open();
    expect(await post(gateway, { extensions: hashed(QUERY) })).toEqual(ANSWER);
    expect(await post(gateway, { query: QUERY })).toEqual(ANSWER);
    expect(await get(gateway, { query: "{\n  book(id:1) {\n    title # note\n  }\n}" })).toEqual(ANSWER);
  });

  test.each(["{ books { id } }", "{ __schema { types { name } } }", `query A ${QUERY}`, '"'])(
    "%s neither runs nor can be registered",
    async (query) => {
      const { gateway, calls } = open();
      const extensions = hashed(query);
      expect(await post(gateway, { query })).toMatchObject(refused("OPERATION_NOT_ALLOWED", 403));
      expect(await post(gateway, { query, extensions })).toMatchObject(refused("OPERATION_NOT_ALLOWED", 403));
      expect(await post(gateway, { extensions })).toMatchObject(refused("PERSISTED_QUERY_NOT_FOUND"));
      expect(calls).toEqual([]);
    },
  );

  test("it does not bind the program's own calls", async () => {
    expect(await open().ask("{ __typename }")).toEqual({ data: { __typename: "Query" } });
  });
});

describe("introspection", () => {
  test("is answered beside data, which still batches", async () => {
    const { gateway, calls } = openLibrary();
    const query = '{ __type(name: "Author") { description } books { author { name } } }';
    expect((await post(gateway, { query })).data).toEqual({
      __type: { description: "Someone who writes." },
      books: [{ author: { name: "Ada" } }, { author: { name: "Bo" } }],
    });
    expect(calls).toEqual(["Book", "Book.author"]);
  });

  test.each([
    "{ __schema { types { name } } }",
    '{ a: __type(name: "Book") { name } }',
    "{ ...F } fragment F on Query { __schema { description } }",
  ])("turned off, %s is refused", async (query) => {
    const { gateway } = openLibrary({ graphql: { introspection: false } });
    const { data, errors } = await post(gateway, { query });
    expect(data).toBeUndefined();
    expect(errors![0]!.message).toContain("introspection has been disabled");
  });

  test("turned off, __typename works, and errors suggest no names", async () => {
    const { gateway } = openLibrary({ graphql: { introspection: false } });
    expect((await post(gateway, { query: "{ __typename }" })).data).toEqual({ __typename: "Query" });
    expect((await post(gateway, { query: "{ books { titel } }" })).errors).toMatchObject([
      { message: 'Cannot query field "titel" on type "Book".' },
    ]);
    const query = "query ($f: BookFilter) { books(filter: $f) { id } }";
    const { errors } = await post(gateway, { query, variables: { f: { titel: {} } } });
    expect(errors![0]!.message).toMatch(/"titel" is not defined by type "BookFilter"\.$/);
  });
});
