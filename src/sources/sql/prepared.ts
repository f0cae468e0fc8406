import type { PostgresPool, PostgresPoolClient } from "kysely";

/** Each takes memory in every connection, and clients can make up any number of different filters. */
const MOST_PREPARED = 200;
const LONGEST_PREPARED = 4000;

/** PostgreSQL's answer once a table has other columns than it had when the statement was prepared. */
const STALE_PLAN = "0A000";

/** The part of a `pg` client that is used. Kysely's type knows only the form that takes text. */
interface Client {
  query(
    statement: unknown,
    values?: unknown,
    answer?: (error: Error | null, result: unknown) => void,
  ): Promise<unknown>;
  release(destroy?: boolean): void;
}

/**
 * Makes a `pg` pool prepare its `select` statements, so that each connection parses and plans them only once.
 * A pooler between the two must support prepared statements.
 *
 * @example new PostgresDialect({ pool: withPreparedStatements(new pg.Pool()) })
 */
export function withPreparedStatements(pool: PostgresPool): PostgresPool {
  const names = new Map<string, string>();
  // Kysely knows a connection by the identity of its client.
  const wrappers = new WeakMap<object, PostgresPoolClient>();
  const prefix = `serigraph_${crypto.randomUUID().slice(0, 8)}_`;
  let named = 0;

  const nameOf = (text: unknown): string | undefined => {
    if (typeof text !== "string" || text.length > LONGEST_PREPARED || !text.startsWith("select "))
      return undefined;
    let name = names.get(text);
    if (name === undefined && names.size < MOST_PREPARED) names.set(text, (name = prefix + named++));
    return name;
  };

  const wrap = (client: Client): Client => {
    let isInTransaction = false;
    return {
      release: (destroy) => client.release(destroy),
      query(text, values) {
        if (typeof text === "string" && /^\s*(begin|start transaction)\b/i.test(text)) isInTransaction = true;
        else if (text === "commit" || text === "rollback") isInTransaction = false;
        // In a transaction a stale statement could not be tried again.
        const name = isInTransaction ? undefined : nameOf(text);
        if (name === undefined) return client.query(text, values);
        return ask(client, { name, text }, values).catch((error: unknown) => {
          if ((error as { code?: unknown }).code !== STALE_PLAN) throw error;
          if (names.get(text as string) === name) names.delete(text as string);
          return client.query(text, values);
        });
      },
    };
  };

  return overlay(pool, {
    end: () => pool.end(),
    async connect() {
      const client = await pool.connect();
      if (!wrappers.has(client)) wrappers.set(client, overlay(client, wrap(client) as PostgresPoolClient));
      return wrappers.get(client)!;
    },
  });
}

/** The promise that `pg` makes itself is held by a closure that V8 puts in its old space, where it keeps every row alive. */
function ask(client: Client, statement: object, values: unknown): Promise<unknown> {
  return new Promise(
    (resolve, reject) =>
      void client.query(statement, values, (error, result) => (error ? reject(error) : resolve(result))),
  );
}

/** The rest shows through, since Kysely 0.29 reads a pool's options and a client's process id to cancel a query. */
function overlay<T extends object>(original: T, replaced: T): T {
  return Object.assign(Object.create(original) as T, replaced);
}
