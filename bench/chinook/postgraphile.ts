import type { Server } from "node:http";
import { makePgService } from "postgraphile/adaptors/pg";
import { createPool } from "../harness/postgres.js";
import { postGraphileServer } from "../servers/postgraphile.js";

/** Plain lists in place of connections, and no per-request settings, which would cost a transaction. */
export function createChinookServer(schema: string): Promise<Server> {
  return postGraphileServer({
    pgServices: [makePgService({ pool: createPool(schema), schemas: [schema], pubsub: false })],
    schema: { defaultBehavior: "+list -connection" },
  });
}
