import { afterPollPhase } from "../../../../util/after-poll-phase.js";
import { memoize } from "../../../../util/memo.js";
import { ignore } from "../../../../util/promises.js";
import {
  Described,
  plainTexts,
  QueryWithoutDescribe,
  type Result,
  type TypeParsers,
} from "./query-without-describe.js";
import { type Prepared, StatementCache } from "./statement-cache.js";

const MAX_PREPARED_LENGTH = 4000;
const READ = /^\(*(select|with) /;

/**
 * The classes of errors that a prepared statement may give once a column has changed: it has other columns than
 * it had, or its parameters' first types are gone, or no longer suit a value or an operator.
 */
const MAY_BE_STALE = /^(0A|22|42|XX)/;
/** The session lacks the statement, as behind a pooler that gives each statement any of its sessions. */
const NOT_PREPARED = "26000";

/** The part of a `pg` client that is used. */
export interface PoolClient extends Partial<TypeParsers> {
  /** pg-native has none. */
  readonly connection?:
    | undefined
    | {
        readonly parsedStatements: Record<string, string>;
        /** Before 8.2, `more` keeps it to be sent with the next message, which would otherwise be held up. */
        close(message: { type: "S"; name: string }, more: boolean): void;
      };
  readonly binary?: boolean | undefined;
  readonly pipeline?: boolean | undefined;
  query(statement: object, answer: (error: Error | null, result: Result) => void): unknown;
  query(statement: unknown, values?: unknown): Promise<unknown>;
  release(destroy?: boolean): void;
}

interface PgPool {
  connect(...callback: never[]): Promise<object>;
  end(): Promise<void>;
  query?(...args: never[]): unknown;
}

const PREPARED = Symbol("prepared statements");

interface PreparedStatements {
  /** The pool beneath the wrapper. */
  readonly pool: object;
  readonly prepare: (client: PoolClient) => PoolClient;
}

/** What the clients of one pool share. */
interface PoolState {
  keepsStatements: boolean;
  /** No name is given twice, since behind a pooler clients share sessions. */
  readonly newName: () => string;
  readonly afterPoll: () => Promise<void>;
}

/**
 * Wraps a `pg` pool so that PostgreSQL does not parse and plan the same `select` again for every request. It
 * prepares each statement once on each connection. Behind a pooler that does not support prepared statements,
 * it goes back to ordinary ones.
 *
 * @example
 * import { Kysely, PostgresDialect } from "kysely";
 * import pg from "pg";
 * const db = new Kysely({ dialect: new PostgresDialect({ pool: withPreparedStatements(new pg.Pool()) }) });
 */
export function withPreparedStatements<Pool extends PgPool>(pool: Pool): Pool {
  const prefix = `serigraph_${crypto.randomUUID().slice(0, 8)}_`;
  let named = 0;
  const state = { keepsStatements: true, newName: () => prefix + named++, afterPoll: afterPollPhase() };
  const prepare = (client: PoolClient): PoolClient => preparing(client, state);
  // Kysely knows a connection by the identity of its client.
  const wrapperOf = memoize((client: PoolClient) => overlay(client, prepare(client)));
  return overlay(pool, {
    [PREPARED]: { pool, prepare },
    end: () => pool.end(),
    connect: (...callback: never[]) =>
      callback.length > 0
        ? pool.connect(...callback)
        : pool.connect().then((client) => wrapperOf(client as PoolClient)),
    // An ORM's own statements come this way.
    query: (...args: never[]) => pool.query!(...args),
  });
}

/** Gives nothing for a pool that has not been wrapped. */
export function preparedStatementsOf(pool: object): PreparedStatements | undefined {
  return (pool as { [PREPARED]?: PreparedStatements })[PREPARED];
}

function preparing(client: PoolClient, pool: PoolState): PoolClient {
  const statements = new StatementCache(pool.newName, (name) => closeStatement(client, name));
  const canSkipDescribe = client.connection && client.getTypeParser && !client.binary && !client.pipeline;
  let isInTransaction = false;

  /** It goes through `pg`'s own query at first, and by the fast path from then on. */
  const run = async (statement: Prepared, text: string, values: unknown): Promise<Result> => {
    const { name, described } = statement;
    const texts = described && plainTexts(values);
    const result = await (texts
      ? sendQuery(client, new QueryWithoutDescribe(described, texts, client as TypeParsers))
      : sendQuery(client, { name, text, values }));
    // A statement that starts with `with` may be a write.
    if (canSkipDescribe && !described && result.command === "SELECT")
      statement.described = new Described(name, text, result.fields);
    await pool.afterPoll();
    return result;
  };

  const runAgain = (statement: Prepared, text: string, values: unknown): Promise<unknown> =>
    run(statement, text, values).catch(async (error: unknown) => {
      const { code = "" } = error as { code?: string };
      if (code === NOT_PREPARED) pool.keepsStatements = false;
      else if (!MAY_BE_STALE.test(code)) throw error;
      const result = await client.query(text, values);
      // Only now is it sure that the statement was at fault, and not the values.
      statement.expires = 0;
      return result;
    });

  return {
    release: (destroy) => client.release(destroy),
    query(text, values) {
      if (typeof text !== "string") return client.query(text, values);
      // In a transaction a stale statement could not be tried again.
      if (pool.keepsStatements && !isInTransaction && !mayBeRounded(values)) {
        const statement = statements.get(text);
        if (statement) return runAgain(statement, text, values);
        if (isPreparable(text)) return run(statements.add(text), text, values);
      }
      if (/^\s*(begin|start transaction)\b/i.test(text)) isInTransaction = true;
      else if (text === "commit" || text === "rollback") isInTransaction = false;
      return client.query(text, values);
    },
  };
}

function isPreparable(text: string): boolean {
  return text.length <= MAX_PREPARED_LENGTH && READ.test(text) && !text.includes(";");
}

/**
 * A parameter whose type is out of date would lose part of a time or a fraction, and give wrong rows with no error:
 * after `date` has become `timestamptz`, it would still compare whole days.
 */
function mayBeRounded(value: unknown): boolean {
  if (typeof value === "string") return /^[+-]?\d+[-:.]\d/.test(value);
  if (typeof value === "number") return !Number.isInteger(value);
  return Array.isArray(value) ? value.some(mayBeRounded) : value instanceof Date;
}

/** Poolers understand the protocol's message, but not `deallocate`. Its answer comes with the next statement's. */
function closeStatement(client: PoolClient, name: string): void {
  const { connection } = client;
  if (!connection) return void client.query(`deallocate ${name}`).catch(ignore);
  connection.close({ type: "S", name }, true);
  delete connection.parsedStatements[name];
}

/** The promise that `pg` makes itself is held by a closure that V8 puts in its old space, where it keeps every row alive. */
export function sendQuery(client: PoolClient, statement: object): Promise<Result> {
  // Up to 8.18, `pg` gives a custom query its callback only if that is the second argument.
  return new Promise(
    (resolve, reject) =>
      void client.query(statement, (error, result) => (error ? reject(error) : resolve(result))),
  );
}

/** The rest shows through, since Kysely 0.29 reads a pool's options and a client's process id to cancel a query. */
function overlay<T extends object>(original: T, replaced: object): T {
  return Object.assign(Object.create(original) as T, replaced);
}
