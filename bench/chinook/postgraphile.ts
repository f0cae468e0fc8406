import { createServer, type Server } from "node:http";
import { postgraphile } from "postgraphile";
import { makePgService } from "postgraphile/adaptors/pg";
import { grafserv } from "postgraphile/grafserv/node";
import { PostGraphileAmberPreset } from "postgraphile/presets/amber";
import { createPool } from "../harness/postgres.js";

/** Plain lists in place of connections, and no per-request settings, which would cost a transaction. */
export async function createChinookServer(schema: string): Promise<Server> {
  const instance = postgraphile({
    extends: [PostGraphileAmberPreset],
    pgServices: [makePgService({ pool: createPool(schema), schemas: [schema], pubsub: false })],
    schema: { defaultBehavior: "+list -connection" },
    grafserv: { graphiql: false, websockets: false, outputDataAsString: true },
  });
  const server = createServer();
  await instance.createServ(grafserv).addTo(server);
  await instance.getSchema();
  return server;
}
