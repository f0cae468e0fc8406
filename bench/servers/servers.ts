import { createServer, type Server } from "node:http";
import type { Gateway } from "serigraph";
import { createStore } from "../workloads/store.js";

type Start = (schema: string) => Promise<Server>;

async function serigraphServer(gateway: Gateway<any>): Promise<Server> {
  const { nodeHandler } = await import("serigraph/node");
  return createServer(nodeHandler(gateway));
}

/** The servers of each part. Each imports only its own libraries, as it would in production. */
export const SERVERS = {
  http: {
    async Serigraph() {
      const { createBenchGateway } = await import("../contenders/serigraph.js");
      return serigraphServer(createBenchGateway(createStore()).gateway);
    },
    async mercurius() {
      const { createLoaders, createSchema } = await import("../contenders/graphql-schema.js");
      const { mercuriusServer } = await import("./mercurius.js");
      const store = createStore();
      return mercuriusServer(createSchema(store), () => createLoaders(store));
    },
  },
  chinook: {
    Serigraph: async (schema) =>
      serigraphServer((await import("../chinook/serigraph.js")).createChinookGateway(schema, true)),
    "Serigraph, unprepared": async (schema) =>
      serigraphServer((await import("../chinook/serigraph.js")).createChinookGateway(schema, false)),
    mercurius: async (schema) => (await import("../chinook/mercurius.js")).createChinookServer(schema, false),
    "mercurius, prepared statements": async (schema) =>
      (await import("../chinook/mercurius.js")).createChinookServer(schema, true),
    PostGraphile: async (schema) => (await import("../chinook/postgraphile.js")).createChinookServer(schema),
  },
} satisfies Record<string, Record<string, Start>>;

export type ServedPart = keyof typeof SERVERS;

/** `schema` is the PostgreSQL schema that holds Chinook. */
export function createServerFor(part: ServedPart, name: string, schema = ""): Promise<Server> {
  const starts: Record<string, Start> = SERVERS[part];
  return starts[name]!(schema);
}
