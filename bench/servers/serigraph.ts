// Serigraph's servers. Each process serves the large schema over HTTP first.
import { createServer, type Server } from "node:http";
import { nodeHandler } from "serigraph/node";
import { createChinookGateway } from "../chinook/serigraph.js";
import { createBenchGateway } from "../contenders/serigraph.js";
import { openKysely } from "../harness/kysely.js";
import { createTrackerGateway } from "../tracker/example.js";
import { serveLargeSchema } from "../warm-up/serve-large-schema.js";
import { createStore } from "../workloads/store.js";

export async function createStoreServer(): Promise<Server> {
  await serveLargeSchema({ overHttp: true });
  return createServer(nodeHandler(createBenchGateway(createStore()).gateway));
}

export async function createChinookServer(schema: string, prepares: boolean): Promise<Server> {
  await serveLargeSchema({ overHttp: true, schema, prepares });
  return createServer(nodeHandler(createChinookGateway(openKysely(schema, { prepares }))));
}

export async function createTrackerServer(schema: string): Promise<Server> {
  await serveLargeSchema({ overHttp: true, schema });
  return createServer(nodeHandler(await createTrackerGateway(openKysely(schema))));
}
