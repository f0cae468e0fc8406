import type { RequestSessions, Session } from "../../sources/contract/routing.js";
import { ErrorMasker } from "./error-masker.js";
import type { Hooks } from "./hooks.js";
import type { Limits } from "./limits.js";

/** The milliseconds that another server's middleware may take between two levels of a request that has a snapshot. */
const MAX_SNAPSHOT_GAP = 100;

/** What sources keep open for one request. */
export class Sessions implements RequestSessions {
  isOver = false;
  writes = false;
  hasReadReplica = false;
  /** It reads what the cache will keep. */
  fillsCache = false;
  /** Another GraphQL server runs it. Between two levels nothing is running, and it is not known when it ends. */
  hasGaps = false;
  #open: Map<object, Session> | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly runtime: { readonly hooks: Hooks; readonly limits: Limits },
    private readonly scope: unknown,
    readonly isExport = false,
  ) {}

  get timeout(): number {
    return this.runtime.limits.timeout;
  }

  get needsPrimary(): boolean {
    return this.writes || this.fillsCache;
  }

  of<Own extends Session>(owner: object, open: () => Own): Own {
    let session = (this.#open ??= new Map()).get(owner) as Own | undefined;
    if (!session) this.#open.set(owner, (session = open()));
    return session;
  }

  log(error: unknown): void {
    new ErrorMasker(this.runtime.hooks, this.scope).log(error);
  }

  /** Call it when the request has nothing running. */
  pause(): void {
    if (!this.#open) return;
    if (!this.hasGaps) return this.#release();
    const hasSnapshot = [...this.#open.values()].some(({ readsSnapshot }) => readsSnapshot);
    this.#timer = setTimeout(() => this.#release(), hasSnapshot ? MAX_SNAPSHOT_GAP : 0);
  }

  resume(): void {
    if (this.#timer) clearTimeout(this.#timer);
  }

  end(): void {
    this.isOver = true;
    this.#release();
  }

  #release(): void {
    for (const session of this.#open?.values() ?? []) session.release();
  }
}
