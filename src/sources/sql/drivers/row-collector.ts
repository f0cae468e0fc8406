import { afterPollPhase } from "../../../util/after-poll-phase.js";
import type { Members } from "../../../util/objects.js";
import type { StatementContext } from "../table/driver.js";
import { rowBytes } from "./row-bytes.js";

/** Rows are counted, and the deadline is checked, after so many bytes. */
const COUNT_BYTES = 64 * 1024;

/** Takes rows from SQLite as it finds them, so that the request can stop before all have loaded. */
export class RowCollector {
  readonly #rows: Members[] = [];
  #bytes = 0;

  private constructor(private readonly context: StatementContext) {}

  /** better-sqlite3 refuses writes while rows are being read. In a task of its own, no other code runs in between. */
  static async start(context: StatementContext): Promise<RowCollector> {
    await afterPollPhase()();
    context.stopSignal.checkpoint();
    return new RowCollector(context);
  }

  add(rows: readonly Members[]): void {
    for (const row of rows) this.#rows.push(row);
    this.#bytes += rowBytes(rows);
    if (this.#bytes < COUNT_BYTES) return;
    this.context.countBytes(this.#bytes);
    this.context.stopSignal.checkpoint();
    this.#bytes = 0;
  }

  finish(): Members[] {
    this.context.countBytes(this.#bytes);
    return this.#rows;
  }
}
