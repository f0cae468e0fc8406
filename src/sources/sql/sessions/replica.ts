import { SerigraphError } from "../../../errors/errors.js";
import { countdown } from "../../../util/countdown.js";
import { ignore } from "../../../util/promises.js";
import type { Driver, StatementContext } from "../table/driver.js";
import { Interruption } from "./interruption.js";

/** The milliseconds without any answer after which a replica is probed, and between the probes of one that is away. */
const PROBE_AFTER = 1000;
/** The milliseconds that it has to answer the probe, or anything else. */
const PROBE_TIMEOUT = 2000;

const PROBE = { sql: "/* serigraph catalog */ select 1", parameters: [] };

/** The replica could not serve a read, so the primary must. */
export class ReplicaAway extends SerigraphError {
  constructor(cause: unknown) {
    super("The replica is not available. Reads go to the primary.", "REPLICA_UNAVAILABLE", { cause });
  }
}

/** A replica, and whether it answers. No request waits to find out whether one that was away is back. */
export class Replica {
  #away: ReplicaAway | undefined;
  #answers = 0;
  #isProbing = false;
  #probedAt = -Infinity;
  /** What ends each of the reads that are running. */
  readonly #running = new Set<(error: ReplicaAway) => void>();
  #stopWatching = ignore;
  #log: (error: unknown) => void = ignore;

  constructor(readonly driver: Driver) {}

  get isUp(): boolean {
    if (this.#away && Date.now() - this.#probedAt >= PROBE_AFTER) this.#probe();
    return !this.#away;
  }

  /** Rejects with `ReplicaAway` if it turns out to be, which `log` is told once for each outage. */
  read<T>(
    context: StatementContext,
    log: (error: unknown) => void,
    send: (context: StatementContext) => Promise<T>,
  ): Promise<T> {
    const stopSignal = new Interruption(context.stopSignal);
    this.#log = log;
    let giveUp!: (error: ReplicaAway) => void;
    return new Promise<T>((resolve, reject) => {
      giveUp = (error) => (stopSignal.stop(error), reject(error));
      if (this.#running.add(giveUp).size === 1) this.#watch();
      send({ stopSignal, countBytes: context.countBytes }).then(
        (result) => (this.#answers++, resolve(result)),
        (error: Error) =>
          this.driver.dialect.errors.isUnavailable(error) ? reject(this.#fail(error)) : reject(error),
      );
    }).finally(() => {
      if (this.#running.delete(giveUp) && this.#running.size === 0) this.#stopWatching();
    });
  }

  /** A server that has gone silent looks like a slow statement, until it is asked something else. */
  #watch(): void {
    const answers = this.#answers;
    this.#stopWatching = countdown(PROBE_AFTER, () => {
      if (this.#answers === answers) this.#probe();
      this.#watch();
    });
  }

  #probe(): void {
    if (this.#isProbing) return;
    this.#isProbing = true;
    const answers = this.#answers;
    const stopSignal = new Interruption();
    const end = (error?: unknown): void => {
      if (stopSignal.stopped) return;
      clear();
      stopSignal.stop(error);
      [this.#isProbing, this.#probedAt] = [false, Date.now()];
      if (error === undefined) this.#away = undefined;
      else if (this.#answers === answers) this.#abandon(this.#fail(error));
    };
    const clear = countdown(PROBE_TIMEOUT, () =>
      end(new Error(`It gave no answer within ${PROBE_TIMEOUT} ms.`)),
    );
    this.driver.connections.execute(PROBE, { stopSignal, countBytes: ignore }, false).then(() => end(), end);
  }

  #abandon(error: ReplicaAway): void {
    for (const giveUp of this.#running) giveUp(error);
  }

  #fail(cause: unknown): ReplicaAway {
    if (this.#away) return this.#away;
    this.#probedAt = Date.now();
    this.#log((this.#away = new ReplicaAway(cause)));
    return this.#away;
  }
}
