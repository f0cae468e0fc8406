import { loadChinook } from "../chinook/database.js";
import { createFloor } from "../chinook/floor.js";
import { CASES } from "../chinook/operations.js";
import { createChinookGateway } from "../chinook/serigraph.js";
import { openKysely } from "../harness/kysely.js";
import { measure, warmUp } from "../harness/measure.js";
import { createPool } from "../harness/postgres.js";
import { type Result, SERIGRAPH, type Settings } from "../harness/results.js";
import { hotResponse } from "../harness/verify.js";
import { serveLargeSchema } from "../warm-up/serve-large-schema.js";

const FLOOR = "Floor";

export async function* results({ isQuick, wants }: Settings): AsyncGenerator<Result> {
  const { schema, drop } = await loadChinook();
  // Waking a PostgreSQL process on another core can double a short request's CPU time, so both use the same ones.
  const pool = createPool(schema);
  try {
    await serveLargeSchema({ schema });
    const gateway = createChinookGateway(openKysely(schema, { pool }));
    for (const [name, { title, operation }] of Object.entries(CASES)) {
      if (!wants(name)) continue;
      const contenders = {
        [SERIGRAPH]: () => gateway.graphql(operation),
        [FLOOR]: await createFloor(pool, schema, name, operation),
      };
      await hotResponse(SERIGRAPH, contenders[SERIGRAPH]);
      // The driver and the sockets add much code that runs once a request, which V8 is slow to optimize.
      for (const run of Object.values(contenders)) await warmUp(run, isQuick ? 500 : 2000);
      const figures = await measure(contenders, isQuick);
      const score = figures[SERIGRAPH]! / figures[FLOOR]!;
      yield { keys: ["floor", name], title, unit: "ms", figures, score, required: 1.3 };
    }
  } finally {
    await pool.end();
    await drop();
  }
}
