// examples/tracker and its generated data. tsconfig.shared.json compiles them apart from the benchmarks, because
// the example registers a type of scope that would apply to every gateway in the same program.
import type { Kysely } from "kysely";
import type { Gateway } from "serigraph";

const load = (path: string): Promise<any> => import(new URL(`../shared/${path}`, import.meta.url).href);

export async function createTrackerGateway(db: Kysely<any>): Promise<Gateway<any>> {
  const { createTracker } = await load("examples/tracker/tracker.js");
  return createTracker({ kind: "postgres", db });
}

/** `vacuum` cannot run in a transaction, so it is a script of its own. */
export async function trackerScripts(): Promise<{ create: string; vacuum: string }> {
  const { trackerScript, VACUUM } = await load("test/scale/tracker-data.js");
  return { create: trackerScript("postgres"), vacuum: VACUUM };
}
