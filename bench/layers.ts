// Times the Chinook page through Drizzle and Prisma, and under `database()`, against Kysely: `npm run bench:layers`.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { PrismaPg } from "@prisma/adapter-pg";
import { drizzle } from "drizzle-orm/node-postgres";
import type pg from "pg";
import type { Gateway } from "serigraph";
import * as overDrizzle from "serigraph/drizzle";
import * as overPrisma from "serigraph/prisma";
import { database, type DatabaseOptions, table, withPreparedStatements } from "serigraph/sql";
import { loadChinook } from "./chinook/database.js";
import { CASES } from "./chinook/operations.js";
import { type ChinookSources, createGatewayOver } from "./chinook/serigraph.js";
import { openKysely } from "./harness/kysely.js";
import { interleave } from "./harness/measure.js";
import { mapValues } from "./harness/objects.js";
import { createPool } from "./harness/postgres.js";
import { markdownTable } from "./harness/report.js";
import { DRIZZLE_TABLES, PRISMA_SCHEMA } from "./layers/schemas.js";

const MOST_TIMES = 1.2;
const CALLS = 40;
const WARM_UP_ROUNDS = 15;
const ROUNDS = 60;

function generatePrismaClient(): new (options: object) => any {
  const folder = resolve(".scratch/layers/prisma");
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/schema.prisma`, PRISMA_SCHEMA);
  const env = { ...process.env, CHECKPOINT_DISABLE: "1", PRISMA_SCHEMA_ENGINE_BINARY: process.execPath };
  execFileSync("npx", ["prisma", "generate", "--schema", `${folder}/schema.prisma`], { env });
  return createRequire(import.meta.url)(`${folder}/generated`).PrismaClient;
}

const PrismaClient = generatePrismaClient();
const { schema, drop } = await loadChinook();
const pools: pg.Pool[] = [];

function gatewaysOver(prepares: boolean): Record<string, Gateway> {
  const newPool = (): pg.Pool => {
    pools.push(createPool(schema));
    return prepares ? withPreparedStatements(pools.at(-1)!) : pools.at(-1)!;
  };
  const serve = (sourceOf: (name: keyof ChinookSources) => unknown): Gateway =>
    createGatewayOver(mapValues(DRIZZLE_TABLES, (_, name) => sourceOf(name as never)) as ChinookSources);
  const overKysely = (options?: DatabaseOptions<any>): Gateway => {
    const kysely = openKysely(schema, { prepares: false, pool: newPool() });
    const db = options ? database(kysely, options) : kysely;
    return serve((name) => table<any, string>(db, name, { key: `${name}_id` }));
  };
  const drizzleDb = drizzle(newPool());
  const prisma = new PrismaClient({ adapter: new PrismaPg(newPool(), { schema }) });
  return {
    Kysely: overKysely(),
    Drizzle: serve((name) => overDrizzle.table(drizzleDb, DRIZZLE_TABLES[name])),
    Prisma: serve((name) => overPrisma.table(prisma, name)),
    "Kysely with settings": overKysely({ settings: () => ({ "app.tenant": 1 }) }),
    "Kysely with a snapshot": overKysely({ snapshot: true }),
  };
}

const send = async (gateway: Gateway): Promise<Uint8Array> => gateway.graphql(CASES.page!.operation);

async function time(gateway: Gateway): Promise<number> {
  const start = performance.now();
  for (let call = 0; call < CALLS; call++) await send(gateway);
  return (performance.now() - start) / CALLS;
}

try {
  const rows: Record<string, string>[] = [];
  for (const prepares of [false, true]) {
    const gateways = gatewaysOver(prepares);
    const expected = new TextDecoder().decode(await send(gateways.Kysely!));
    assert.equal(JSON.parse(expected).data.albums.length, 50);
    for (const [name, gateway] of Object.entries(gateways))
      assert.equal(new TextDecoder().decode(await send(gateway)), expected, `${name} gave another page.`);
    await interleave(gateways, WARM_UP_ROUNDS, time);
    const times = await interleave(gateways, ROUNDS, time);
    for (const [name, milliseconds] of Object.entries(times)) {
      const ratio = milliseconds / times.Kysely!;
      rows.push({
        Through: name,
        Prepared: prepares ? "yes" : "no",
        ms: milliseconds.toFixed(2),
        "Times Kysely": ratio.toFixed(2),
      });
      if (name.startsWith("Kysely") || ratio <= MOST_TIMES) continue;
      console.error(`${name} must take at most ${MOST_TIMES} times as long as Kysely.`);
      process.exitCode = 1;
    }
  }
  console.log(markdownTable(rows));
} finally {
  await Promise.all(pools.map((pool) => pool.end()));
  await drop();
}
