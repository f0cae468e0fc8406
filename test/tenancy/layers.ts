import { PrismaPg } from "@prisma/adapter-pg";
import { drizzle } from "drizzle-orm/node-postgres";
import { integer, pgTable, serial, text } from "drizzle-orm/pg-core";
import { drizzle as drizzleOverPostgresJs } from "drizzle-orm/postgres-js";
import { Kysely, PostgresDialect } from "kysely";
import pg from "pg";
import postgres from "postgres";
import type { Source } from "serigraph";
import * as overDrizzle from "serigraph/drizzle";
import * as overPrisma from "serigraph/prisma";
import * as overKysely from "serigraph/sql";
import { afterAll, beforeAll, describe } from "vitest";
import { postgresPrograms } from "../reliability/postgres.js";
import { type GeneratedPrisma, generatePrisma } from "../support/prisma.js";

export type TableName = "notes" | "comments" | "naps";

export interface Connected {
  readonly db: any;
  /** Absent for postgres.js. */
  readonly pool?: pg.Pool;
  /** Runs a statement on the same pool, as the application would. */
  query(text: string): Promise<any[]>;
  close(): Promise<void>;
}

/** One way to reach PostgreSQL. */
export interface Layer {
  readonly name: string;
  connect(url: string, size?: number): Connected;
  table(db: any, name: TableName): Source<any>;
  /** Adds a comment with the layer's own builder. */
  addComment(tx: any, values: { note_id: number; body: string }): PromiseLike<unknown>;
}

function overPool(create: (pool: pg.Pool) => unknown): Layer["connect"] {
  return (url, max = 5) => {
    const pool = new pg.Pool({ connectionString: url, max }).on("error", () => {});
    return {
      db: create(pool),
      pool,
      query: async (text) => (await pool.query(text)).rows,
      close: () => pool.end(),
    };
  };
}

const noteColumns = () => ({ id: serial().primaryKey(), tenant: text(), title: text().notNull() });
const TABLES = {
  notes: pgTable("notes", noteColumns()),
  naps: pgTable("naps", noteColumns()),
  comments: pgTable("comments", {
    id: serial().primaryKey(),
    tenant: text(),
    note_id: integer().notNull(),
    body: text().notNull(),
  }),
};

const MODELS = `
  model notes {
    id     Int     @id @default(autoincrement())
    tenant String?
    title  String
  }
  model naps {
    id     Int     @id
    tenant String?
    title  String
  }
  model comments {
    id      Int     @id @default(autoincrement())
    tenant  String? @default(dbgenerated())
    note_id Int
    body    String
  }`;

let prisma: GeneratedPrisma;

const drizzleLayer: Layer = {
  name: "Drizzle",
  connect: overPool((pool) => drizzle(pool)),
  table: (db, name) => overDrizzle.table(db, TABLES[name]),
  addComment: (tx, values) => tx.insert(TABLES.comments).values(values),
};

export const KYSELY: Layer = {
  name: "Kysely",
  connect: overPool(
    (pool) => new Kysely({ dialect: new PostgresDialect({ pool: overKysely.withPreparedStatements(pool) }) }),
  ),
  table: (db, name) => overKysely.table<any, string>(db, name, { key: "id" }),
  addComment: (tx, values) => tx.insertInto("comments").values(values).execute(),
};

const LAYERS: Layer[] = [
  KYSELY,
  drizzleLayer,
  {
    ...drizzleLayer,
    name: "Drizzle over postgres.js",
    connect(url, max = 5) {
      const sql = postgres(url, { max, prepare: false, onnotice: () => {} });
      return {
        db: drizzleOverPostgresJs(sql),
        query: async (text) => [...(await sql.unsafe(text))],
        close: () => sql.end({ timeout: 1 }),
      };
    },
  },
  {
    name: "Prisma",
    connect: overPool((pool) => new prisma.PrismaClient({ adapter: new PrismaPg(pool) })),
    table: (db, name) => overPrisma.table(db, name) as Source<any>,
    addComment: (tx, data) => tx.comments.create({ data }),
  },
];

/** These suites make roles and databases, and stop servers, so they start their own. */
export function describeOwnServer(
  title: string,
  suite: (eachLayer: (inner: (layer: Layer) => void) => void) => void,
): void {
  describe.skipIf(!postgresPrograms)(title, () => {
    beforeAll(async () => void (prisma = await generatePrisma("postgresql", MODELS)));
    afterAll(() => prisma?.remove());
    suite((inner) => LAYERS.forEach((layer) => describe(layer.name, () => inner(layer))));
  });
}
