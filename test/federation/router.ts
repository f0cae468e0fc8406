import { ApolloGateway, IntrospectAndCompose, RemoteGraphQLDataSource } from "@apollo/gateway";
import { ApolloServer } from "@apollo/server";
import { ApolloServerPluginUsageReportingDisabled } from "@apollo/server/plugin/disabled";
import type { Gateway } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { expect, onTestFinished } from "vitest";
import { listen } from "../serving/sockets.js";
import type { Result } from "../support/protocols.js";

/** Serves each subgraph on loopback, and has Apollo's gateway compose them from their `_service`. */
export async function route(gateways: Record<string, Gateway>) {
  expect(process.env.APOLLO_TELEMETRY_DISABLED).toBe("true");
  const subgraphs = await Promise.all(
    Object.entries(gateways).map(async ([name, gateway]) => {
      const { origin } = await listen(nodeHandler(gateway));
      return { name, url: `${origin}/graphql` };
    }),
  );
  const gateway = new ApolloGateway({
    supergraphSdl: new IntrospectAndCompose({ subgraphs }),
    buildService: ({ url }) =>
      new RemoteGraphQLDataSource({
        url,
        willSendRequest: ({ request, context }) =>
          request.http!.headers.set("x-scope", JSON.stringify(context.scope ?? {})),
      }),
  });
  const server = new ApolloServer<object>({ gateway, plugins: [ApolloServerPluginUsageReportingDisabled()] });
  await server.start();
  onTestFinished(() => server.stop());
  return async (query: string, scope: object = {}): Promise<Result> => {
    const { body } = await server.executeOperation({ query }, { contextValue: { scope } });
    return JSON.parse(JSON.stringify(body.kind === "single" && body.singleResult));
  };
}
