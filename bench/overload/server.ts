import { createServer } from "node:http";
import { Kysely, PostgresDialect, sql } from "kysely";
import pg from "pg";
import { createGateway, type Limits, serializer, t } from "serigraph";
import { gracefulShutdown, nodeHandler } from "serigraph/node";
import { table, withPreparedStatements } from "serigraph/sql";
import { serveParent } from "../../test/reliability/server-process.js";
import { forumResources } from "../../test/scale/forum.js";

export interface ServerSettings {
  readonly pool: pg.PoolConfig;
  readonly limits?: Partial<Limits>;
  readonly isPrepared?: boolean;
}

const settings = JSON.parse(process.argv[2]!) as ServerSettings;
const pool = new pg.Pool(settings.pool).on("error", () => {});
pool.on("connect", (client) => client.on("error", () => {}));
const db = new Kysely<any>({
  dialect: new PostgresDialect({ pool: settings.isPrepared ? withPreparedStatements(pool) : pool }),
});

// Its rows are read whole even where only `length` is shown.
const Document = serializer("Document", {
  source: table(db, "documents"),
  fields: (f) => ({
    id: t.id,
    body: t.string,
    length: f.attribute(t.integer, { from: ({ body }) => body.length }),
  }),
});
const Report = serializer("Report", { source: table(db, "reports"), fields: () => ({ id: t.id }) });
const Note = serializer("Note", {
  source: table(db, "notes"),
  writes: { update: true },
  fields: (f) => ({ id: t.id, text: f.attribute(t.string, { write: true }) }),
});

const gateway = createGateway({
  resources: [...forumResources(db), Document, Report, Note].map((each) => ({
    serializer: each,
    include: "",
  })),
  limits: settings.limits ?? {},
  onError: () => {},
});
const server = createServer({ keepAliveTimeout: 60_000 }, nodeHandler(gateway));
const shutdown = gracefulShutdown(server);
process.once("SIGTERM", () => void shutdown().then(() => process.exit()));
await sql`select 1`.execute(db);
await serveParent(server);
