import { SerigraphError } from "../../../errors/errors.js";
import { memoize } from "../../../util/memo.js";
import type { Routing } from "../../contract/routing.js";
import type { SourceContext } from "../../contract/source.js";
import type { Statement } from "../dialects/sql.js";
import type { Driver, HeldConnection, QueryOutcome } from "../table/driver.js";
import type { Intent, Router, Tenant } from "../table/router.js";
import { Database } from "./database.js";
import { DirectRouter } from "./direct-router.js";
import { RequestSession } from "./request-session.js";
import { readSettings } from "./settings.js";
import { Tenants } from "./tenants.js";

/** Gives the router for what `table()` is passed: an instance of one database layer, or a `database()` over one. */
export function routersOver(createDriver: (db: never) => Driver): (db: object) => Router {
  const driverOf = memoize(createDriver as (db: object) => Driver);
  const routerOf = memoize((database: Database) => new DatabaseRouter(database, driverOf));
  return (db) => (db instanceof Database ? routerOf(db) : new DirectRouter(createDriver(db as never)));
}

/** Routes each request by the options of a `database()`. */
class DatabaseRouter extends DirectRouter {
  override readonly routing: Routing;
  override readonly hasSettings: boolean;
  readonly #tenants: Tenants;

  constructor(
    private readonly database: Database,
    driverOf: (db: object) => Driver,
  ) {
    super(driverOf(database.primary as object), database);
    const { settings, replica, afterWrite } = database.options;
    if (this.driver.isTransaction)
      throw new SerigraphError("`database` takes an instance with a pool, and not a transaction.");
    if (settings && !this.driver.dialect.localSettings)
      throw new SerigraphError("`settings` works only on PostgreSQL.");
    this.hasSettings = settings !== undefined;
    this.#tenants = new Tenants(this.driver, driverOf, replica);
    this.routing = {
      cacheKey: (context) => {
        const session = this.#sessionIfAny(context);
        if (!session) return { isRefused: true };
        const { destination, settings } = session;
        return (destination.name ?? settings.length > 0)
          ? { database: destination.name, settings }
          : undefined;
      },
      readsSnapshot: (context) => this.#sessionIfAny(context)?.readsSnapshot === true,
      afterWrite,
    };
  }

  override tenantFor(context: SourceContext): Tenant | undefined {
    return this.#sessionOf(context)?.destination.tenant;
  }

  protected override read(
    statement: Statement,
    context: SourceContext,
    intent: Intent,
  ): Promise<QueryOutcome> {
    return (
      this.#sessionOf(context)?.read(statement, context, intent === "read") ??
      super.read(statement, context, intent)
    );
  }

  protected override begin(
    context: SourceContext,
    work: (held: HeldConnection) => Promise<unknown>,
  ): Promise<void> {
    return this.#sessionOf(context)?.transact(context, work) ?? super.begin(context, work);
  }

  #sessionOf(context: SourceContext): RequestSession | undefined {
    const { sessions } = context;
    return sessions?.of(this, () => {
      const { primary, options } = this.database;
      const settings = options.settings ? readSettings(options.settings(context)) : [];
      const destination = this.#tenants.destinationOf(
        options.choose ? options.choose(context) : primary,
        settings,
      );
      return new RequestSession(destination, settings, options, sessions, context);
    });
  }

  /** A caller for whom `choose` or `settings` throws can read nothing here, but may still use other sources. */
  #sessionIfAny(context: SourceContext): RequestSession | undefined {
    try {
      return this.#sessionOf(context);
    } catch {
      return undefined;
    }
  }
}
