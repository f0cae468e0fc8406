import { Kysely, PostgresDialect } from "kysely";
import pg from "pg";
import { createGateway, type GatewayOptions, serializer, t } from "serigraph";
import { table } from "serigraph/sql";

// Each owner has notes that no other may see, and every text says whose it is.

export const NOTES_EACH = 20;

export const markOf = (owner: number): string => `<${owner}>`;

export const notebookSql = (owners: number): string => `
  create table owners (id integer primary key, secret text not null);
  create table notes (id serial primary key, owner_id integer not null references owners, text text not null);
  create index on notes (owner_id);
  insert into owners select n, '<' || n || '>' from generate_series(1, ${owners}) n;
  insert into notes (owner_id, text)
  select o, repeat('<' || o || '>', n * o) from generate_series(1, ${owners}) o, generate_series(1, ${NOTES_EACH}) n
  order by o, n;
`;

export function openNotebook(url: string, options: GatewayOptions = {}) {
  // As in the file that `serigraph init` writes.
  const pool = new pg.Pool({ connectionString: url, connectionTimeoutMillis: 10_000 });
  pool.on("error", () => {});
  pool.on("connect", (client) => client.on("error", () => {}));
  const db = new Kysely<any>({ dialect: new PostgresDialect({ pool }) });

  const Owner = serializer("Owner", {
    source: table(db, "owners"),
    cache: { ttl: 60_000 },
    fields: (f) => ({
      id: t.id,
      secret: f.attribute(t.string, { if: ({ id }, { scope }) => scope.owner === id }),
      notes: f.hasMany(() => Note, { foreignKey: "owner_id" }),
    }),
  });
  const Note = serializer("Note", {
    source: table(db, "notes"),
    rows: ({ scope }) => ({ owner_id: { eq: scope.owner } }),
    writes: { create: true, update: true, delete: true },
    fields: (f) => ({
      id: t.id,
      text: f.attribute(t.string, { write: true }),
      owner: f.belongsTo(() => Owner, { foreignKey: "owner_id", write: { set: ({ scope }) => scope.owner } }),
    }),
  });
  const gateway = createGateway({
    resources: [Owner, { serializer: Note, export: true }],
    scope: (request) => ({ owner: Number(request.headers.get("authorization")) }),
    ...options,
  });
  return { gateway, pool };
}
