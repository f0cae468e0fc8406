import type pg from "pg";
import { openKysely } from "../harness/kysely.js";
import { SERIGRAPH } from "../harness/results.js";
import { hotResponse } from "../harness/verify.js";
import type { Operation } from "../servers/load.js";
import { createChinookGateway } from "./serigraph.js";

interface Sent {
  readonly text: string;
  readonly values: unknown[];
  readonly start: number;
  readonly end: number;
}

/** What Serigraph sends for one request, once its plan is hot and it has read the catalog. */
async function statementsOf(schema: string, operation: Operation): Promise<Sent[]> {
  const sent: Sent[] = [];
  const db = openKysely(schema, {
    log({ query, queryDurationMillis }) {
      const end = performance.now();
      sent.push({ text: query.sql, values: [...query.parameters], start: end - queryDurationMillis, end });
    },
  });
  const gateway = createChinookGateway(db);
  await hotResponse(SERIGRAPH, () => {
    sent.length = 0;
    return gateway.graphql(operation);
  }).finally(() => db.destroy());
  if (sent.length === 0) throw new Error("Kysely logged no statements for Serigraph's request.");
  return sent.toSorted((a, b) => a.start - b.start);
}

/** Groups the statements that were running at the same time. */
function inStages(statements: readonly Sent[]): Sent[][] {
  const stages: Sent[][] = [];
  for (const statement of statements) {
    const stage = stages.at(-1);
    if (stage?.every(({ end }) => statement.start < end)) stage.push(statement);
    else stages.push([statement]);
  }
  return stages;
}

/** Sends Serigraph's own statements for a request through `pg`, prepared, and does nothing with the rows. */
export async function createFloor(
  pool: pg.Pool,
  schema: string,
  name: string,
  operation: Operation,
): Promise<() => Promise<void>> {
  let count = 0;
  const stages = inStages(await statementsOf(schema, operation)).map((stage) =>
    stage.map(({ text, values }) => ({ name: `${name}_${count++}`, text, values })),
  );
  for (const statement of stages.flat()) {
    const { rowCount } = await pool.query(statement);
    if (!rowCount) throw new Error(`The floor finds no rows with ${statement.text}`);
  }
  return async () => {
    for (const stage of stages)
      await (stage.length === 1 ? pool.query(stage[0]!) : Promise.all(stage.map((each) => pool.query(each))));
  };
}
