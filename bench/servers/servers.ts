import type { Server } from "node:http";
import { createStore } from "../workloads/store.js";

type Start = (schema: string) => Promise<Server>;

const serigraphServers = () => import("./serigraph.js");

/** The servers of each part. Each imports only its own libraries, as it would in production. */
export const SERVERS = {
  http: {
    Serigraph: async () => (await serigraphServers()).createStoreServer(),
    async mercurius() {
      const { createLoaders, createSchema } = await import("../contenders/graphql-schema.js");
      const { mercuriusServer } = await import("./mercurius.js");
      const store = createStore();
      return mercuriusServer(createSchema(store), () => createLoaders(store));
    },
  },
  chinook: {
    Serigraph: async (schema) => (await serigraphServers()).createChinookServer(schema, true),
    "Serigraph, unprepared": async (schema) => (await serigraphServers()).createChinookServer(schema, false),
    mercurius: async (schema) => (await import("../chinook/mercurius.js")).createChinookServer(schema, false),
    "mercurius, prepared statements": async (schema) =>
      (await import("../chinook/mercurius.js")).createChinookServer(schema, true),
    PostGraphile: async (schema) => (await import("../chinook/postgraphile.js")).createChinookServer(schema),
  },
  tracker: {
    Serigraph: async (schema) => (await serigraphServers()).createTrackerServer(schema),
    "Pothos with Drizzle": async (schema) =>
      (await import("../tracker/pothos.js")).createTrackerServer(schema, false),
    "Pothos with Drizzle, generic plans": async (schema) =>
      (await import("../tracker/pothos.js")).createTrackerServer(schema, true),
    "PostGraphile, row-level security": async (schema) =>
      (await import("../tracker/postgraphile.js")).createTrackerServer(schema, true),
    "PostGraphile, rule in the plan": async (schema) =>
      (await import("../tracker/postgraphile.js")).createTrackerServer(schema, false),
  },
} satisfies Record<string, Record<string, Start>>;

export type ServedPart = keyof typeof SERVERS;

/** `schema` is the PostgreSQL schema that holds the part's tables. */
export function createServerFor(part: ServedPart, name: string, schema = ""): Promise<Server> {
  const starts: Record<string, Start> = SERVERS[part];
  return starts[name]!(schema);
}
