import { SerigraphError } from "../../../../errors/errors.js";
import { endAfter } from "../end-transaction.js";
import type { SendStatement } from "../pool/client-statements.js";
import type { Log } from "../pool/pool-connections.js";
import type { AdapterPool } from "./adapter.js";
import {
  type Adapter,
  classThatDefines,
  extensionsOf,
  type PrismaClient,
  type Query,
  type Queryable,
} from "./client.js";

// Prisma cannot join a transaction that has begun. So `tx.db` is a second client of the same class, whose adapter
// has no connections. Each operation runs in a batch whose first statement says which transaction it belongs to.

/** The request's own deadline applies instead. */
const NO_TIMEOUT = 2 ** 31 - 1;

const SAVEPOINT = /^(release |rollback to )?savepoint prisma_/;

/** As on Prisma's own transaction client. They would reach the client that all requests share. */
const REMOVED = { $connect: undefined, $disconnect: undefined, $on: undefined, $extends: undefined };

/** The driver's error behind each of Prisma's that `tx.db` has thrown. */
const CAUSES = new WeakMap<object, unknown>();

export function driverErrorIn(error: unknown): unknown {
  return CAUSES.get(error as object) ?? error;
}

interface Operation {
  readonly send: SendStatement;
  /** The driver's error behind the one that Prisma is about to throw. */
  cause?: unknown;
}

type Work<T> = (tx: PrismaClient) => Promise<T>;

/** Makes the `tx.db` of one client and schema. */
export class TransactionClients {
  /** By the text of their first statement. */
  readonly #operations = new Map<string, Operation>();
  readonly #base: PrismaClient;
  readonly #extended: PrismaClient;
  #count = 0;

  constructor(
    client: PrismaClient,
    private readonly pool: AdapterPool,
    private readonly schemaName: string | undefined,
    private readonly log: Log | undefined,
  ) {
    const { adapter, sqlCommenters } = client._engineConfig;
    const { provider, adapterName } = adapter!;
    const Client = classThatDefines(client._originalClient, "$transaction") as new (
      options: object,
    ) => PrismaClient;
    this.#base = new Client({
      adapter: { provider, adapterName, connect: () => this.#connect() },
      errorFormat: client._errorFormat,
      transactionOptions: { maxWait: NO_TIMEOUT, timeout: NO_TIMEOUT },
      ...(sqlCommenters && { comments: sqlCommenters }),
      ...(client._globalOmit && { omit: client._globalOmit }),
    });
    this.#extended = extensionsOf(client).reduce((outer, extension) => outer.$extends(extension), this.#base);
  }

  /** A client with the extensions of the application's, whose statements all go to `send`. */
  over(send: SendStatement): unknown {
    const $allOperations = ({
      args,
      query,
    }: {
      args: unknown;
      query: (args: unknown) => PromiseLike<unknown>;
    }): Promise<unknown> => this.#run({ send }, query(args));
    const $transaction = (work: Work<unknown> | readonly PromiseLike<unknown>[]): Promise<unknown> =>
      this.#inSavepoint(client, typeof work === "function" ? work : () => inSequence(work));
    const client: PrismaClient = this.#extended.$extends({
      query: { $allOperations },
      client: { ...REMOVED, $transaction },
    });
    return client;
  }

  async #run(operation: Operation, query: PromiseLike<unknown>): Promise<unknown> {
    const first = `select ${this.#count++}`;
    this.#operations.set(first, operation);
    try {
      return (await this.#base.$transaction([this.#base.$executeRawUnsafe(first), query]))[1];
    } catch (error) {
      const { cause } = operation;
      // Prisma would pass off an error of ours, such as that of a timeout, as the database's.
      if (cause instanceof SerigraphError) throw cause;
      if (cause !== undefined && error !== cause) {
        (error as Error).cause ??= cause;
        CAUSES.set(error as Error, cause);
      }
      throw error;
    } finally {
      this.#operations.delete(first);
    }
  }

  async #inSavepoint<T>(client: PrismaClient, work: Work<T>): Promise<T> {
    const savepoint = `savepoint prisma_${this.#count++}`;
    await client.$executeRawUnsafe(savepoint);
    return endAfter(() => work(client), {
      commit: async () => client.$executeRawUnsafe(`release ${savepoint}`),
      rollback: async () => client.$executeRawUnsafe(`rollback to ${savepoint}`),
    });
  }

  async #connect(): Promise<object> {
    const real = await this.pool.adapter;
    const { schemaName } = this;
    const nothing = (): Promise<void> => Promise.resolve();
    const refuse = (): Promise<never> =>
      Promise.reject(new SerigraphError("This statement of `tx.db` is outside its transaction."));
    const { provider, adapterName } = real as Adapter & { provider: string; adapterName: string };
    return {
      provider,
      adapterName,
      queryRaw: refuse,
      executeRaw: refuse,
      dispose: nothing,
      getConnectionInfo: () => ({
        supportsRelationJoins: false,
        ...real.getConnectionInfo?.(),
        ...(schemaName && { schemaName }),
      }),
      startTransaction: () =>
        Promise.resolve({
          provider,
          adapterName,
          ...this.#batch(real),
          options: { usePhantomQuery: true },
          commit: nothing,
          rollback: nothing,
        }),
    };
  }

  /** The real adapter converts values and errors, but runs each statement on the connection that it is lent. */
  #batch(real: Adapter): Queryable {
    let operation: Operation | undefined;
    const forward = <T>(query: Query, call: (adapter: Adapter) => Promise<T>): Promise<T> =>
      operation!
        .send(query.sql, async (raw) => {
          const start = performance.now();
          const lent = Object.create(real, {
            client: { value: raw },
            onError: { value: rethrow },
            // MySQL cannot prepare these.
            ...(SAVEPOINT.test(query.sql) && { mariadbOptions: { value: { useTextProtocol: true } } }),
          }) as Adapter;
          try {
            return await call(lent);
          } finally {
            this.log?.({ sql: query.sql, parameters: query.args }, performance.now() - start);
          }
        })
        .catch((error: unknown) => real.onError((operation!.cause = error)));
    return {
      queryRaw: (query) => forward(query, (adapter) => adapter.queryRaw(query)),
      executeRaw: (query) => {
        if (operation) return forward(query, (adapter) => adapter.executeRaw(query));
        // A plugin may have added a comment.
        operation = this.#operations.get(query.sql.split(" /*")[0]!);
        return Promise.resolve(0);
      },
    };
  }
}

async function inSequence(operations: readonly PromiseLike<unknown>[]): Promise<unknown[]> {
  const results: unknown[] = [];
  for (const operation of operations) results.push(await operation);
  return results;
}

function rethrow(error: unknown): never {
  throw error;
}
