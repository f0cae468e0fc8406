import { SourceError } from "../../../errors/errors.js";
import type { RequestSessions, Session } from "../../contract/routing.js";
import type { SourceContext } from "../../contract/source.js";
import type { Setting } from "../dialects/dialect.js";
import type { Statement } from "../dialects/sql.js";
import type { Driver, HeldConnection, QueryOutcome, StatementContext } from "../table/driver.js";
import { type ApplySettings, settingsApplier } from "./apply-settings.js";
import type { DatabaseOptions } from "./database.js";
import { type Replica, ReplicaAway } from "./replica.js";
import { RequestConnection } from "./request-connection.js";
import type { Destination } from "./tenants.js";

/** One request's dealings with a `database()`. */
export class RequestSession implements Session {
  readonly #applySettings: ApplySettings | undefined;
  readonly #wantsSnapshot: boolean;
  /** A request holds one connection at a time. */
  #held:
    | { readonly driver: Driver; readonly isSnapshot: boolean; readonly connection: RequestConnection }
    | undefined;
  #isPinned: Promise<boolean> | undefined;
  /** Once it has read from the primary, the replica could take it back in time. */
  #hasLeftReplica = false;

  constructor(
    readonly destination: Destination,
    readonly settings: readonly Setting[],
    private readonly options: DatabaseOptions<unknown>,
    private readonly request: RequestSessions,
    context: SourceContext,
  ) {
    const { snapshot } = options;
    this.#applySettings = settingsApplier(
      destination.tenant.driver.dialect,
      settings,
      destination.searchPath,
    );
    this.#wantsSnapshot = Boolean(
      typeof snapshot === "function" ? snapshot(context, { isExport: request.isExport }) : snapshot,
    );
  }

  /** A request that writes must see its own changes. */
  get readsSnapshot(): boolean {
    return this.#wantsSnapshot && !this.request.writes;
  }

  read(statement: Statement, context: SourceContext, isRead: boolean): Promise<QueryOutcome> {
    const send = (driver: Driver, own: StatementContext = context): Promise<QueryOutcome> =>
      this.#connectionTo(driver)?.read(statement, own) ?? driver.connections.execute(statement, own, isRead);
    const { tenant, replica } = this.destination;
    return replica ? this.#readReplica(replica, context, send) : send(tenant.driver);
  }

  transact(context: SourceContext, work: (held: HeldConnection) => Promise<unknown>): Promise<void> {
    const { driver } = this.destination.tenant;
    return (
      this.#connectionTo(driver)?.transact(context, work) ??
      driver.connections.transact("latest", context.stopSignal, work)
    );
  }

  release(): void {
    const { isExport, isOver } = this.request;
    if (isOver || !(isExport && this.readsSnapshot)) this.#held?.connection.release();
  }

  async #readReplica(
    replica: Replica,
    context: SourceContext,
    send: (driver: Driver, context?: StatementContext) => Promise<QueryOutcome>,
  ): Promise<QueryOutcome> {
    const { request, options } = this;
    const isPinned =
      !request.writes &&
      (await (this.#isPinned ??= Promise.resolve(context).then((own) => options.usePrimary?.(own) ?? false)));
    // A snapshot fills no cache, and stays on the server where it began.
    if (!this.readsSnapshot) this.#hasLeftReplica ||= isPinned || request.needsPrimary || !replica.isUp;
    else if (!this.#held) this.#hasLeftReplica ||= isPinned || !replica.isUp;
    if (!this.#hasLeftReplica) {
      request.hasReadReplica = true;
      try {
        const outcome = await replica.read(
          context,
          (error) => request.log(error),
          (own) => send(replica.driver, own),
        );
        if (!(this.readsSnapshot && this.#hasLeftReplica)) return outcome;
      } catch (error) {
        if (!(error instanceof ReplicaAway)) throw error;
        if (this.readsSnapshot && !this.#hasLeftReplica && this.#held?.connection.hasRead)
          throw new SourceError("The replica was lost in the middle of a snapshot.", 503, { cause: error });
        this.#hasLeftReplica = true;
      }
    }
    return send(this.destination.tenant.driver);
  }

  /** Gives nothing where any connection of the pool will do. */
  #connectionTo(driver: Driver): RequestConnection | undefined {
    const isSnapshot = this.readsSnapshot;
    if (this.#held?.driver === driver && this.#held.isSnapshot === isSnapshot) return this.#held.connection;
    this.#held?.connection.release();
    this.#held = undefined;
    if (!isSnapshot && !this.#applySettings) return undefined;
    const terms = {
      isolation: isSnapshot ? "snapshot" : "latest",
      applySettings: this.#applySettings,
      timeout: this.request.timeout,
    } as const;
    return (this.#held = { driver, isSnapshot, connection: new RequestConnection(driver, terms) }).connection;
  }
}
