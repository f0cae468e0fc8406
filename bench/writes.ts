// Times 1,000 creates on PostgreSQL through each way of writing, against a hand-written insert: `npm run bench:writes`.
// Arguments keep only the ways whose names contain one of them: `npm run bench:writes -- rest --rounds 100`.

import assert from "node:assert/strict";
import { parseArgs } from "node:util";
import { interleave } from "./harness/measure.js";
import { markdownTable } from "./harness/report.js";
import { openDatabase } from "./writes/database.js";
import { BARE_INSERT, byHand, HANDLER, ISSUES, throughSerigraph, type Writer } from "./writes/writers.js";

const MOST_STATEMENTS = 10;
const MOST_TIMES = 2;
const WARM_UP_ROUNDS = 10;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: "string", default: "45" }, sql: { type: "boolean" } },
});
const isChosen = (name: string) =>
  positionals.length === 0 || positionals.some((word) => name.toLowerCase().includes(word.toLowerCase()));

const { db, statements, empty, close } = await openDatabase(process.env.SERIGRAPH_TEST_POSTGRES);

async function time(write: Writer): Promise<number> {
  await empty();
  const start = performance.now();
  await write();
  return performance.now() - start;
}

/** Checks what a writer stores and returns, and gives the statements that it sent. */
async function verify(name: string, write: Writer): Promise<string[]> {
  await empty();
  const result = await write();
  // A table's catalog is read once in several seconds, by whichever request comes first.
  const sent = statements.filter((sql) => !sql.startsWith("/* serigraph catalog */"));
  const text = typeof result === "string" ? result : JSON.stringify(result);
  assert.deepEqual(
    text.match(/(?<="title":")[^"]+/g) ?? text,
    ISSUES.map(({ title }) => title),
    `${name} returned ${text.slice(0, 500)}`,
  );
  const stored = await db.selectFrom("issues").selectAll().orderBy("id").execute();
  assert.deepEqual(
    stored.map(({ id, project_id, due, ...row }) => ({
      ...row,
      due: due.toISOString(),
      project: project_id,
    })),
    ISSUES,
    `${name} stored other rows than it was sent.`,
  );
  return sent;
}

try {
  const ours = Object.entries(throughSerigraph(db)).filter(([name]) => isChosen(name));
  const writers = { ...byHand(db), ...Object.fromEntries(ours) };
  const counts: Record<string, number> = {};
  for (const [name, write] of Object.entries(writers)) {
    const sent = await verify(name, write);
    counts[name] = sent.length;
    if (values.sql) console.log([name, ...sent.map((sql) => `  ${sql.slice(0, 200)}`)].join("\n"));
  }
  await interleave(writers, WARM_UP_ROUNDS, time);
  const times = await interleave(writers, Number(values.rounds), time);

  const rows = Object.entries(times).map(([name, milliseconds]) => ({
    "1,000 creates": name,
    Statements: String(counts[name]),
    ms: milliseconds.toFixed(1),
    "Times the insert": (milliseconds / times[BARE_INSERT]!).toFixed(2),
    "Times the handler": (milliseconds / times[HANDLER]!).toFixed(2),
  }));
  console.log(markdownTable(rows));
  for (const [name] of ours) {
    if (counts[name]! <= MOST_STATEMENTS && times[name]! <= MOST_TIMES * times[BARE_INSERT]!) continue;
    console.error(
      `${name} must take at most ${MOST_STATEMENTS} statements and ${MOST_TIMES} times the insert.`,
    );
    process.exitCode = 1;
  }
} finally {
  await close();
}
