import type { PostgresPool, PostgresPoolClient } from "kysely";
import { afterPollPhase } from "../../../../util/after-poll-phase.js";
import {
  Described,
  plainTexts,
  QueryWithoutDescribe,
  type Result,
  type TypeParsers,
} from "./query-without-describe.js";

/** Each takes memory in every connection, and clients can make up any number of different filters. */
const MAX_PREPARED = 200;
const MAX_PREPARED_LENGTH = 4000;

/**
 * How a prepared statement fails once a column has changed: it gives other columns than it did, or its
 * parameters, which keep their first types, no longer suit a value or an operator.
 */
const MAY_BE_STALE = ["0A000", "22P02", "22003", "22007", "22008", "42804", "42883"];

/** The part of a `pg` client that is used. Kysely's type knows only the form that takes text. */
interface Client extends Partial<TypeParsers> {
  /** pg-native has none. */
  readonly connection?: object;
  readonly binary?: boolean;
  readonly pipeline?: boolean;
  query(statement: object, answer: (error: Error | null, result: Result) => void): unknown;
  query(statement: unknown, values?: unknown): Promise<unknown>;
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
  const afterPoll = afterPollPhase();
  let named = 0;

  const nameOf = (text: unknown): string | undefined => {
    if (typeof text !== "string" || text.length > MAX_PREPARED_LENGTH || !text.startsWith("select "))
      return undefined;
    let name = names.get(text);
    if (name === undefined && names.size < MAX_PREPARED) names.set(text, (name = prefix + named++));
    return name;
  };

  const wrap = (client: Client): Client => {
    const run = runnerFor(client, afterPoll);
    let isInTransaction = false;
    return {
      release: (destroy) => client.release(destroy),
      query(text, values) {
        // In a transaction a stale statement could not be tried again.
        const name = isInTransaction ? undefined : nameOf(text);
        if (name === undefined) {
          if (typeof text === "string" && /^\s*(begin|start transaction)\b/i.test(text))
            isInTransaction = true;
          else if (text === "commit" || text === "rollback") isInTransaction = false;
          return client.query(text, values);
        }
        return run(name, text as string, values).catch(async (error: unknown) => {
          if (!MAY_BE_STALE.includes((error as { code: string }).code)) throw error;
          const result = await client.query(text, values);
          // Only now is it sure that the statement was at fault, and not the values.
          if (names.get(text as string) === name) names.delete(text as string);
          return result;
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

/** Runs named statements on one client: through `pg`'s own query at first, and by the fast path from then on. */
function runnerFor(
  client: Client,
  afterPoll: () => Promise<void>,
): (name: string, text: string, values: unknown) => Promise<Result> {
  const described = new Map<string, Described>();
  const canSkipDescribe = client.connection && client.getTypeParser && !client.binary && !client.pipeline;
  return async (name, text, values) => {
    const statement = described.get(name);
    const texts = statement && plainTexts(values);
    const result = await (texts
      ? sendQuery(client, new QueryWithoutDescribe(statement, texts, client as TypeParsers))
      : sendQuery(client, { name, text, values }));
    if (canSkipDescribe && !statement) described.set(name, new Described(name, text, result.fields));
    await afterPoll();
    return result;
  };
}

/** The promise that `pg` makes itself is held by a closure that V8 puts in its old space, where it keeps every row alive. */
function sendQuery(client: Client, statement: object): Promise<Result> {
  // Up to 8.18, `pg` gives a custom query its callback only if that is the second argument.
  return new Promise(
    (resolve, reject) =>
      void client.query(statement, (error, result) => (error ? reject(error) : resolve(result))),
  );
}

/** The rest shows through, since Kysely 0.29 reads a pool's options and a client's process id to cancel a query. */
function overlay<T extends object>(original: T, replaced: T): T {
  return Object.assign(Object.create(original) as T, replaced);
}
