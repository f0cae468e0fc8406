import { createServer, type Server } from "node:http";
import { json } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import { graphql } from "graphql";
import { Kysely, SqliteDialect } from "kysely";
import { createGateway, type Limits, query, serializer, t } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { table } from "serigraph/sql";

// An API in which each limit can be reached exactly. The tests run it with small limits, and
// bench/limits.ts with the defaults.

/** What is left for the records, calls and bytes that a request needs besides those being counted. */
export const SLACK = { records: 5, calls: 10, bytes: 400 };

function seed({ records, maxPageSize, sourceCalls, responseBytes }: Limits): Sqlite.Database {
  const upTo = (count: number) =>
    `with recursive n(i) as (select 1 union all select i + 1 from n where i < ${count})`;
  return new Sqlite(":memory:").exec(`
    create table parts (id integer primary key, name text, data text, parent_id integer);
    create table jars (id integer primary key, name text);
    create table beads (id integer primary key, jar_id integer);
    create table labels (id integer primary key, jar_id integer);
    create table sheets (id integer primary key, name text, length integer);
    create index parts_parent on parts (parent_id);
    create index beads_jar on beads (jar_id);
    ${upTo(maxPageSize)} insert into parts select i, 'Part ' || i, null, 1 from n;
    insert into jars (id) values (1), (2), (3);
    ${upTo(2 * records - SLACK.records)} insert into beads select i, iif(i <= ${records + 1}, 1, 2) from n;
    ${upTo(sourceCalls)} insert into labels select i, null from n;
    insert into sheets (id, length) values
      (1, ${responseBytes}), (2, ${responseBytes - SLACK.bytes}), (3, ${responseBytes / 2 - SLACK.bytes}), (4, 1000);
  `);
}

/** `sizes` are the limits that the data is made to reach. */
export function openWorkshop(sizes: Limits, limits: Partial<Limits> = sizes) {
  const db = new Kysely<any>({ dialect: new SqliteDialect({ database: seed(sizes) }) });
  const name = [t.optional(t.string), { filter: true, sort: true, write: true }] as const;

  // Every part belongs to the first, which belongs to itself.
  const Part = serializer("Part", {
    source: table(db, "parts"),
    writes: { create: true, update: true, delete: true },
    fields: (f) => ({
      id: f.attribute(t.id, { filter: true }),
      name: f.attribute(...name),
      data: f.attribute(t.optional(t.json), { write: true }),
      parent: f.belongsTo(() => Part, { foreignKey: "parent_id", write: true }),
      children: f.hasMany(() => Part, { foreignKey: "parent_id", write: true, linkage: "included" }),
    }),
  });
  const Jar = serializer("Jar", {
    source: table(db, "jars"),
    writes: { update: true },
    fields: (f) => ({
      id: t.id,
      // A name is as many milliseconds as it takes to check.
      name: f.attribute(t.optional(t.string), {
        write: { validate: (ms, { signal }) => sleep(Number(ms), undefined, { signal }) },
      }),
      beads: f.hasMany(() => Bead, { foreignKey: "jar_id", write: true, linkage: "never" }),
      labels: f.hasMany(() => Label, { foreignKey: "jar_id", write: true, linkage: "never" }),
    }),
  });
  const Bead = serializer("Bead", {
    source: table(db, "beads"),
    writes: { update: true },
    fields: (f) => ({ id: f.attribute(t.id, { filter: true }) }),
  });
  // Each label takes a call of its own.
  const Label = serializer("Label", {
    source: table(db, "labels", { batching: { maxBatchSize: 1 } }),
    writes: { update: true },
    fields: (f) => ({ id: t.id, same: f.belongsTo(() => Label, { foreignKey: "id", linkage: "never" }) }),
  });
  const Sheet = serializer("Sheet", {
    source: table(db, "sheets"),
    writes: { update: true },
    fields: (f) => ({
      id: t.id,
      name: f.attribute(...name),
      text: f.attribute(t.string, { from: ({ length }) => "x".repeat(length) }),
    }),
  });
  const pause = query({
    returns: Bead,
    args: { ms: t.integer },
    resolve: ({ ms }, { signal }) => sleep(ms, { id: 1 }, { signal }),
  });
  const resources = [Part, Jar, Bead, Label, Sheet].map((each) => ({ serializer: each, include: "" }));
  return createGateway({ resources, queries: { pause }, limits, onError: () => {} });
}

/** Node itself refuses a request whose URL and headers are over 16 KiB, before the gateway sees it. */
export const LONGEST_HEADERS = 4 * 1024 * 1024;

/** The gateway, and at /schema a GraphQL server of its own that runs `gateway.schema`. */
export function serveWorkshop(gateway: ReturnType<typeof openWorkshop>): Server {
  const handler = nodeHandler(gateway);
  return createServer({ maxHeaderSize: LONGEST_HEADERS }, async (request, response) => {
    if (request.url !== "/schema") return handler(request, response);
    const { query: source, variables: variableValues } = (await json(request)) as any;
    response.end(JSON.stringify(await graphql({ schema: gateway.schema, source, variableValues })));
  });
}
