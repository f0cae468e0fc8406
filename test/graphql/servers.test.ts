import { ApolloServer } from "@apollo/server";
import {
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from "@apollo/server/plugin/disabled";
import { graphql, type GraphQLSchema } from "graphql";
import { createYoga } from "graphql-yoga";
import type { GatewayOptions } from "serigraph";
import { describe, expect, onTestFinished, test } from "vitest";
import type { Result } from "./differential/compare.js";
import { openLibrary } from "./library.js";

type Ask = (query: string, role?: string) => Promise<Result>;

const plain = (result: unknown) => JSON.parse(JSON.stringify(result)) as Result;

/** Yoga's context holds the Fetch request, from which the gateway's own `scope` is called. */
function inYoga(schema: GraphQLSchema): Ask {
  const yoga = createYoga({ schema, graphiql: false, landingPage: false, logging: false });
  return async (query, role = "reader") => {
    const response = await yoga.fetch("http://localhost/graphql", {
      method: "POST",
      headers: { "content-type": "application/json", role },
      body: JSON.stringify({ query }),
    });
    return (await response.json()) as Result;
  };
}

function inApollo(schema: GraphQLSchema): Ask {
  const server = new ApolloServer<{ scope: object }>({
    schema,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    plugins: [
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
    ],
  });
  const started = server.start();
  onTestFinished(() => server.stop());
  return async (query, role) => {
    await started;
    const contextValue = { scope: { librarian: role === "librarian" } };
    const { body } = await server.executeOperation({ query }, { contextValue });
    return plain(body.kind === "single" ? body.singleResult : body);
  };
}

describe.each([
  ["GraphQL Yoga", inYoga],
  ["Apollo Server", inApollo],
])("gateway.schema in %s", (_, serve) => {
  const open = (options?: GatewayOptions) => {
    const library = openLibrary(options);
    return { ...library, ask: serve(library.gateway.schema) };
  };

  test("makes one source call for each level", async () => {
    const { ask, calls } = open();
    const { data } = await ask("{ authors { name books { author { name } } } }", "librarian");
    const [ada, bo] = [{ author: { name: "Ada" } }, { author: { name: "Bo" } }];
    expect(data).toEqual({
      authors: [
        { name: "Ada", books: [ada, ada] },
        { name: "Bo", books: [bo] },
      ],
    });
    expect(calls).toEqual(["Author", "Author.books", "Book.author"]);
  });

  test("gives callers at the same time each their own rows and fields", async () => {
    const { ask } = open();
    const query =
      '{ book(id: 3) { id } titled(prefix: "S") { id } author(id: 1) { fee booksConnection { totalCount } } }';
    expect(await Promise.all([ask(query, "librarian"), ask(query)])).toEqual([
      {
        data: {
          book: { id: "3" },
          titled: [{ id: "3" }],
          author: { fee: "10.50", booksConnection: { totalCount: 2 } },
        },
      },
      { data: { book: null, titled: [], author: { fee: null, booksConnection: { totalCount: 1 } } } },
    ]);
  });

  test("resolves unions", async () => {
    const { data } = await open().ask("{ notes { about { ... on Book { title } ... on Author { name } } } }");
    expect(data).toEqual({ notes: [{ about: { title: "Ink" } }, { about: { name: "Bo" } }] });
  });

  test("refuses too deep an operation before any source call", async () => {
    const { ask, calls } = open({ limits: { depth: 2 } });
    expect(await ask("{ books { author { books { author { id } } } } }")).toMatchObject({
      data: null,
      errors: [{ extensions: { code: "LIMIT_EXCEEDED", limit: "depth" } }],
    });
    expect(calls).toEqual([]);
  });

  test("counts repeated records against the limit, afresh for each request", async () => {
    const { ask } = open({ limits: { records: 6 } });
    const query = "{ books { author { books { id } } } }";
    expect((await ask(query)).errors).toBeUndefined();
    expect((await ask(query)).errors).toBeUndefined();
    const { errors } = await ask(query, "librarian");
    expect(errors![0]).toMatchObject({ extensions: { code: "LIMIT_EXCEEDED", limit: "records" } });
  });

  test("gives the client a fault's id, and the log its cause", async () => {
    const cause = new Error("the password is hunter2");
    const { ask, faults } = open({
      typeDefs: "extend type Query { broken: Int }",
      resolvers: { Query: { broken: () => Promise.reject(cause) } },
    });
    expect((await ask("{ broken }")).errors).toMatchObject([
      {
        message: "Something went wrong on the server.",
        path: ["broken"],
        extensions: { id: expect.any(String) as unknown },
      },
    ]);
    expect(faults).toEqual([cause]);
  });
});

test("in Yoga, a refusal by the gateway's scope reaches the client", async () => {
  const { gateway, calls } = openLibrary();
  expect((await inYoga(gateway.schema)("{ books { id } }", "banned")).errors).toMatchObject([
    { message: "Sign in first.", extensions: { code: "UNAUTHENTICATED" } },
  ]);
  expect(calls).toEqual([]);
});

test.each([
  ["no context", undefined],
  ["one frozen context for every request", Object.freeze({})],
])("with %s, each request batches and keeps its loaders to itself", async (_, contextValue) => {
  const { gateway, calls } = openLibrary();
  for (let count = 0; count < 2; count++) {
    const result = await graphql({
      schema: gateway.schema,
      source: "{ books { author { id } } }",
      contextValue,
    });
    expect(plain(result)).toEqual({ data: { books: [{ author: { id: "1" } }, { author: { id: "2" } }] } });
  }
  expect(calls).toEqual(["Book", "Book.author", "Book", "Book.author"]);
});
