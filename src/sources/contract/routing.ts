import type { Awaitable } from "../../util/promises.js";
import type { SourceContext } from "./source.js";

/** What a source keeps for one request, such as a connection with that request's settings. */
export interface Session {
  /** It cannot go on once it has been released. */
  readonly readsSnapshot: boolean;
  /** The request has nothing running. It may go on later, unless it is over. */
  release(): void;
}

/** One request's sessions, and what they need to know of it. */
export interface RequestSessions {
  /** It is an export, whose chunks share these sessions. */
  readonly isExport: boolean;
  readonly isOver: boolean;
  /** The milliseconds that it, or one chunk of an export, may take. */
  readonly timeout: number;
  /** It changes data, or is about to. */
  readonly writes: boolean;
  /** What it reads must not lag behind the last commit. */
  readonly needsPrimary: boolean;
  /** A source sets this, since what it has read may be stale. */
  hasReadReplica: boolean;
  of<Own extends Session>(owner: object, open: () => Own): Own;
  /** Reports a fault that fails no request. */
  log(error: unknown): void;
}

/** Shared by the sources whose database, or whose settings in it, are chosen for each request. */
export interface Routing {
  /** What tells this caller's data from that of others, if anything does. Cache keys hold it. */
  cacheKey(context: SourceContext): unknown;
  /** Whether the request sees the data as it was when it began. It can then neither use the cache nor fill it. */
  readsSnapshot(context: SourceContext): boolean;
  /** Told that the request may have changed data. */
  readonly afterWrite: ((context: SourceContext) => Awaitable<unknown>) | undefined;
}
