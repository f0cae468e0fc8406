import type pg from "pg";
import type { ServerProcess } from "../../test/reliability/server-process.js";
import type { ServerSettings } from "./server.js";

export interface Bench {
  /** A connection of the benchmark's own. */
  readonly database: pg.Client;
  readonly url: string;
  /** Starts a server, which is stopped after the load. `pool` adds to the usual settings. */
  readonly start: (settings?: Partial<ServerSettings>) => Promise<ServerProcess>;
  /** Fails the benchmark unless the condition holds. */
  readonly check: (holds: boolean, expected: string) => void;
}

/** Each load by its name. It gives what happened, in words. */
export type Loads = Record<string, (bench: Bench) => Promise<string>>;
