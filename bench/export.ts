// Measures a server's peak resident memory while it exports a table of each size: `npm run bench:export`.
// Each size gets a fresh server process, which runs the built package: a TypeScript loader in it
// would count towards the figure.

import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { Kysely, SqliteDialect } from "kysely";
import { createGateway, serializer, t } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { table } from "serigraph/sql";

const SIZES = [100_000, 1_000_000];
const MOST_MEGABYTES = 200;
/** How much more the largest export may take than the smallest. */
const MOST_GROWTH = 1.25;

interface Tables {
  customers: { id: number; name: string };
  orders: { id: number; customer_id: number; note: string; total: string; placed_at: string };
}

interface Memory {
  readonly idle: number;
  readonly peak: number;
}

const megabytes = (bytes: number): number => Math.round(bytes / 1e6);

function seed(file: string, rows: number): void {
  const database = new Sqlite(file);
  database.exec(`
    create table customers (id integer primary key, name text not null);
    create table orders (
      id integer primary key, customer_id integer not null, note text not null,
      total text not null, placed_at text not null
    );
    with recursive n(i) as (select 1 union all select i + 1 from n where i < ${rows})
    insert into orders
    select i, i * 7919 % ${rows / 10} + 1, 'Order ' || i || ', to be left with the neighbour if nobody is in',
      printf('%d.%02d', i % 500, i % 100), strftime('%Y-%m-%dT%H:%M:%fZ', 1600000000 + i * 60, 'unixepoch')
    from n;
    insert into customers select id, 'Customer ' || id from orders limit ${rows / 10};
  `);
  database.close();
}

/** Sends its parent the port, and its memory when asked. */
async function serve(file: string): Promise<void> {
  const db = new Kysely<Tables>({ dialect: new SqliteDialect({ database: new Sqlite(file) }) });
  const Customer = serializer("Customer", {
    source: table(db, "customers"),
    fields: () => ({ id: t.id, name: t.string }),
  });
  const Order = serializer("Order", {
    source: table(db, "orders"),
    fields: (f) => ({
      id: t.id,
      note: t.string,
      total: t.decimal,
      placedAt: f.attribute(t.timestamp, { from: "placed_at" }),
      customer: f.belongsTo(() => Customer, { foreignKey: "customer_id" }),
    }),
  });
  const server = createServer(
    nodeHandler(createGateway({ resources: [{ serializer: Order, export: true }] })),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  const idle = process.memoryUsage.rss();
  process.on("message", () =>
    process.send!({ idle, peak: process.resourceUsage().maxRSS * 1024 } satisfies Memory),
  );
  process.on("disconnect", () => process.exit());
  process.send!((server.address() as AddressInfo).port);
}

/** Reads an export, and checks that it has every order once, in order, with its customer. */
async function download(port: number, rows: number): Promise<number> {
  const response = await fetch(`http://127.0.0.1:${port}/orders?include=customer`, {
    headers: { accept: "application/x-ndjson", "accept-encoding": "identity" },
  });
  let [seen, bytes, rest] = [0, 0, ""];
  for await (const text of response.body!.pipeThrough(new TextDecoderStream())) {
    bytes += text.length;
    const lines = (rest + text).split("\n");
    rest = lines.pop()!;
    for (const line of lines) {
      const { id, customer } = JSON.parse(line);
      if (id !== ++seen || customer.name !== `Customer ${((id * 7919) % (rows / 10)) + 1}`)
        throw new Error(`Line ${seen} is wrong: ${line}`);
    }
  }
  if (seen !== rows) throw new Error(`The export has ${seen} of ${rows} rows. ${rest}`);
  return bytes;
}

async function measure(folder: string, rows: number) {
  const file = join(folder, `${rows}.sqlite`);
  seed(file, rows);
  const server = fork(import.meta.filename, [file]);
  const exited = new AbortController();
  server.on("exit", () => exited.abort());
  try {
    const [port] = await once(server, "message", { signal: exited.signal });
    const startedAt = performance.now();
    const bytes = await download(port, rows);
    const seconds = Math.round((performance.now() - startedAt) / 100) / 10;
    server.send("memory");
    const [{ idle, peak }] = (await once(server, "message", { signal: exited.signal })) as [Memory];
    return {
      rows,
      "sent MB": megabytes(bytes),
      seconds,
      "idle MB": megabytes(idle),
      "peak MB": megabytes(peak),
    };
  } finally {
    server.kill();
  }
}

async function main(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), "serigraph-export-"));
  const results = [];
  try {
    for (const rows of SIZES) results.push(await measure(folder, rows));
  } finally {
    rmSync(folder, { recursive: true });
  }
  console.table(results);
  const peaks = results.map((result) => result["peak MB"]);
  if (Math.max(...peaks) >= MOST_MEGABYTES || peaks.at(-1)! > peaks[0]! * MOST_GROWTH) {
    console.error(
      `The peak must stay under ${MOST_MEGABYTES} MB, and within ${MOST_GROWTH} times the smallest export's.`,
    );
    process.exitCode = 1;
  }
}

const [, , databaseFile] = process.argv;
await (databaseFile === undefined ? main() : serve(databaseFile));
