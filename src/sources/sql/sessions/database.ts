import { Problems } from "../../../errors/problems.js";
import { isObject } from "../../../util/objects.js";
import type { Awaitable } from "../../../util/promises.js";
import type { Context } from "../../contract/context.js";

/**
 * An object is sent as JSON, and `null` stands for the server's default. `undefined` fails the request. It is listed
 * because the compiler adds it to the branch of a condition that lacks a setting.
 */
export type SettingValue = string | number | bigint | boolean | object | null | undefined;

/** The long form of what `choose` returns. */
export interface Choice<Db> {
  /** The tenant's own instance. Defaults to the one that `database()` was given. */
  readonly db?: Db | undefined;
  /** The tenant's schema on PostgreSQL. */
  readonly schema?: string | undefined;
  /** The replica of `db`. */
  readonly replica?: Db | undefined;
  /** A name that only this `db` has, in every process. Without it, processes do not share its cache entries. */
  readonly name?: string | undefined;
}

/**
 * The options of `database()`.
 *
 * @example
 * const options: DatabaseOptions<typeof db> = { snapshot: (context, { isExport }) => isExport };
 * database(db, options);
 */
export interface DatabaseOptions<Db> {
  /**
   * On PostgreSQL, returns the role and the variables under which a request's statements run, for row-level
   * security. They are sent as bound values, and end with the request's transaction.
   */
  readonly settings?: (context: Context) => Readonly<Record<string, SettingValue>>;
  /**
   * Returns where a request's tables are: the name of a schema on PostgreSQL, another instance, or
   * `{ db, schema, replica, name }`.
   */
  readonly choose?: (context: Context) => Db | string | Choice<Db>;
  /** An instance for a replica, which takes the reads of requests that do not write. */
  readonly replica?: Db | undefined;
  /** Returns `true` to send a request's reads to the primary, as for a caller who has just written. */
  readonly usePrimary?: (context: Context) => Awaitable<boolean>;
  /** Called after a request has changed data, and before its response is sent. Note here what `usePrimary` needs. */
  readonly afterWrite?: (context: Context) => unknown;
  /**
   * Makes all the reads of a request or export see the database at one moment. Pass `true`, or a function that
   * decides for each request. Such a request does not use the cache.
   */
  readonly snapshot?: boolean | ((context: Context, request: { readonly isExport: boolean }) => boolean);
}

const FUNCTIONS = ["settings", "choose", "usePrimary", "afterWrite"] as const;

/**
 * The type of what `database()` returns. `table()` takes it in place of the instance.
 *
 * @example
 * const consistent: Database<typeof db> = database(db, { snapshot: true });
 */
export class Database<Db = unknown> {
  constructor(
    readonly primary: Db,
    /** The compiler takes `Db` from `primary` alone. */
    readonly options: DatabaseOptions<unknown>,
  ) {}
}

/**
 * Decides for each request where its statements run: under which role and settings, in which database or schema,
 * and whether on a replica. Pass the result to every `table()` of that database. `serigraph/drizzle` and
 * `serigraph/prisma` export it too.
 *
 * @param db Your Kysely instance, Drizzle instance or Prisma client.
 *
 * @example
 * const consistent = database(db, { snapshot: true });
 * serializer("Tag", { source: table(consistent, "tags"), fields: () => ({ id: t.id, name: t.string }) });
 */
export function database<Db extends object>(
  db: Db,
  options: DatabaseOptions<NoInfer<Db>> = {},
): Database<Db> {
  const problems = new Problems();
  const place = { serializer: "database" };
  if (!isObject(db) || db instanceof Database)
    problems.add(
      place,
      "It needs your own instance.",
      "Pass that of Kysely or Drizzle, or your Prisma client.",
    );
  problems.checkOptions(place, options, [...FUNCTIONS, "replica", "snapshot"]);
  for (const name of FUNCTIONS) {
    if (options[name] !== undefined && typeof options[name] !== "function")
      problems.add(place, `\`${name}\` must be a function.`, "Write ({ scope }) => ….");
  }
  if (!["undefined", "boolean", "function"].includes(typeof options.snapshot))
    problems.add(place, "`snapshot` must be a boolean or a function.", "Correct it, or leave it out.");
  problems.throwIfAny();
  return new Database(db, { ...options });
}
