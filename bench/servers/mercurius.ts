import Fastify, { type FastifyRequest } from "fastify";
import type { GraphQLSchema } from "graphql";
import mercurius from "mercurius";
import type { Server } from "node:http";

/** Compiles an operation with graphql-jit once it has been seen. */
export async function mercuriusServer(
  schema: GraphQLSchema,
  context: (request: FastifyRequest) => object,
): Promise<Server> {
  const app = Fastify();
  await app.register(mercurius, { schema, context, jit: 1 });
  await app.ready();
  return app.server;
}
