import { LRUCache } from "lru-cache";
import { kindOf } from "../../../errors/describe.js";
import { SerigraphError } from "../../../errors/errors.js";
import { memoize } from "../../../util/memo.js";
import { isObject, isPlainObject } from "../../../util/objects.js";
import { abandon, isPromiseLike } from "../../../util/promises.js";
import { toUtf8 } from "../../../util/utf8.js";
import type { Setting } from "../dialects/dialect.js";
import type { Driver } from "../table/driver.js";
import type { Tenant } from "../table/router.js";
import type { Choice } from "./database.js";
import { Replica } from "./replica.js";

/** Beyond so many schemas and roles in one database, the catalog is asked again for the least recent. */
const MAX_TENANTS = 1000;

const CHOICE_MEMBERS = ["db", "schema", "replica", "name"];

/** Where one request's statements go. */
export interface Destination {
  readonly tenant: Tenant;
  readonly replica: Replica | undefined;
  /** The schema that the request must look names up in. */
  readonly searchPath: string | undefined;
  /** Tells its database and schema from all others. Absent for the database as it was given. */
  readonly name: readonly unknown[] | undefined;
}

/** Turns what `choose` returns into a destination. The same database, schema and role give the same tenant. */
export class Tenants {
  readonly #replica: Replica | undefined;
  readonly #replicas = new WeakMap<object, Replica>();
  readonly #databases = memoize((_: object) => ({
    randomName: crypto.randomUUID(),
    tenants: new LRUCache<string, Tenant>({ maxSize: MAX_TENANTS, sizeCalculation: () => 1 }),
  }));

  constructor(
    private readonly base: Driver,
    private readonly driverOf: (db: object) => Driver,
    replica: unknown,
  ) {
    this.#replica = this.#replicaOf(replica);
  }

  destinationOf(chosen: unknown, settings: readonly Setting[]): Destination {
    const { db, schema, replica, name } = readChoice(chosen);
    const driver = db === undefined ? this.base : this.#driver(db, "`choose`");
    if (schema !== undefined) checkSchema(driver, schema);
    const schemaName = schema ?? driver.schemaName;
    const { randomName, tenants } = this.#databases(driver.database);
    const roles = settings.filter(([setting]) => driver.dialect.localSettings!.changesFacts(setting));
    const key = JSON.stringify([schemaName, roles]);
    let tenant = tenants.get(key);
    if (!tenant)
      tenants.set(key, (tenant = { driver: schema === undefined ? driver : driver.withSchema(schema) }));
    const isBase = driver.database === this.base.database;
    return {
      tenant,
      replica: this.#replicaOf(replica) ?? (isBase ? this.#replica : undefined),
      searchPath: schema,
      name:
        isBase && schemaName === this.base.schemaName
          ? undefined
          : [isBase ? null : (name ?? randomName), schemaName],
    };
  }

  #replicaOf(db: unknown): Replica | undefined {
    if (db === undefined) return undefined;
    const driver = this.#driver(db, "`replica`");
    if (!this.#replicas.has(driver.database)) this.#replicas.set(driver.database, new Replica(driver));
    return this.#replicas.get(driver.database);
  }

  #driver(db: unknown, from: string): Driver {
    if (!isObject(db))
      throw new SerigraphError(`${from} must give an instance like the primary, but gave ${kindOf(db)}.`);
    const driver = this.driverOf(db);
    if (driver.dialect !== this.base.dialect)
      throw new SerigraphError(`${from} gave another kind of database than the primary.`);
    if (driver.isTransaction)
      throw new SerigraphError(`${from} gave a transaction. Give an instance with a pool.`);
    return driver;
  }
}

/** A tenant that is missing from the scope must not lead to the default database. */
function readChoice(chosen: unknown): Choice<unknown> {
  if (typeof chosen === "string") return { schema: chosen };
  if (!isObject(chosen) || isPromiseLike(chosen)) {
    abandon(chosen);
    throw new SerigraphError(
      `\`choose\` must return a schema's name or an instance, but gave ${kindOf(chosen)}.`,
    );
  }
  // A Prisma client is a proxy with no prototype of its own.
  if (!isPlainObject(chosen) || (chosen.constructor ?? Object).name !== "Object") return { db: chosen };
  const unknown = Object.keys(chosen).find((member) => !CHOICE_MEMBERS.includes(member));
  if (unknown !== undefined)
    throw new SerigraphError(`\`choose\` gave "${unknown}". Use ${CHOICE_MEMBERS.join(", ")}.`);
  const given = ["db", "schema"].filter((member) => member in chosen);
  if (given.length === 0 || given.some((member) => chosen[member] === undefined || chosen[member] === null))
    throw new SerigraphError("`choose` gave an object whose `db` or `schema` is missing.");
  return chosen;
}

function checkSchema({ dialect: { localSettings } }: Driver, schema: unknown): void {
  if (!localSettings)
    throw new SerigraphError(
      "`choose` can name a schema only on PostgreSQL. Return an instance for that database.",
    );
  const { maxSchemaBytes } = localSettings;
  if (
    typeof schema !== "string" ||
    schema === "" ||
    schema.includes("\0") ||
    !schema.isWellFormed() ||
    toUtf8(schema).length > maxSchemaBytes
  )
    throw new SerigraphError(
      `\`choose\` gave a schema whose name is not a text of 1 to ${maxSchemaBytes} bytes.`,
    );
}
