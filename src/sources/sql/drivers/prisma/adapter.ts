import { SerigraphError } from "../../../../errors/errors.js";
import { KeyedMutex } from "../../../../util/keyed-mutex.js";
import { memoize } from "../../../../util/memo.js";
import { ignore } from "../../../../util/promises.js";
import { DIALECTS } from "../../dialects/detect.js";
import type { Dialect } from "../../dialects/dialect.js";
import type { TimeFormat } from "../../query/time-format.js";
import { findPool } from "../pool/find-pool.js";
import type { Lease, Pool } from "../pool/pool.js";
import {
  type Adapter,
  type AdapterFactory,
  classThatDefines,
  type PrismaClient,
  type Query,
} from "./client.js";

const PROBE = "/* serigraph catalog */ select 1";
const NO_ROWS = { columnNames: [], columnTypes: [], rows: [] };

/** What each adapter can be given, so that it connects to no server. */
const NO_DATABASE: Readonly<Record<string, object>> = {
  postgres: {},
  mysql: { getConnection: ignore, query: () => Promise.resolve([[""]]) },
  sqlite: { url: ":memory:" },
};

const probing = new KeyedMutex();

/** The pool beneath a client's driver adapter. It follows the client through `$disconnect`. */
export class AdapterPool implements Pool {
  readonly dialect: Dialect;
  /** How Prisma writes times on SQLite. The adapter hides its option until it has connected, which precedes any write. */
  timeFormat: TimeFormat | undefined;
  #adapter: Promise<Adapter> | undefined;

  constructor(private readonly client: PrismaClient) {
    this.dialect = DIALECTS[client._engineConfig.adapter!.provider as keyof typeof DIALECTS];
  }

  get adapter(): Promise<Adapter> {
    return (this.#adapter ??= findAdapter(this.client).then(
      (adapter) => {
        if (this.dialect.planner.lacksTimeTypes)
          this.timeFormat =
            adapter.adapterOptions?.timestampFormat === "unixepoch-ms"
              ? "milliseconds"
              : "YYYY-MM-DDTHH:MM:SS.SSS+00:00";
        const dispose = adapter.dispose.bind(adapter);
        adapter.dispose = () => ((this.#adapter = undefined), dispose());
        return adapter;
      },
      (error: unknown) => {
        this.#adapter = undefined;
        throw error;
      },
    ));
  }

  async acquire(isForTransaction: boolean): Promise<Lease> {
    const adapter = await this.adapter;
    const pool = findPool(adapter.client)!;
    if (!isForTransaction || !this.dialect.isEmbedded) return pool.acquire(isForTransaction);
    // On one connection, our transactions must take turns with Prisma's. Only beginning one of those gets its lock.
    const lock = await adapter.startTransaction();
    await lock.executeRaw({ sql: "commit", args: [], argTypes: [] } as Query).catch(ignore);
    const lease = await pool.acquire(true);
    return { ...lease, release: (isBroken) => (lease.release(isBroken), void lock.commit()) };
  }
}

export const poolOf = memoize((client: PrismaClient) => new AdapterPool(client));

/**
 * A client keeps its adapter in a private field. A second adapter shows the class, and a probe then shows which
 * instance of that class the client uses. The probe never reaches the database, and the class is left as it was.
 */
async function findAdapter(client: PrismaClient): Promise<Adapter> {
  const prototype = await adapterPrototypeOf(client._engineConfig.adapter!);
  const text = `${PROBE} /* ${crypto.randomUUID()} */`;
  let found: Adapter | undefined;
  await probing.runExclusive(prototype, async () => {
    const inherited = Object.getPrototypeOf(prototype) as Adapter;
    prototype.queryRaw = function (this: Adapter, query) {
      if (!query.sql.includes(text)) return inherited.queryRaw.call(this, query);
      // eslint-disable-next-line @typescript-eslint/no-this-alias -- it is what the probe looks for
      found = this;
      return Promise.resolve(NO_ROWS);
    };
    try {
      await client.$queryRawUnsafe(text);
    } finally {
      delete prototype.queryRaw;
    }
  });
  if (!found || !findPool(found.client)) throw poolNotFound();
  return found;
}

/** The application's factory is not asked for the sample: it may give out its pool only once. */
async function adapterPrototypeOf(factory: AdapterFactory): Promise<Partial<Adapter>> {
  const Factory = classThatDefines(factory, "connect") as
    (new (config: object) => AdapterFactory) | undefined;
  if (!Factory) throw poolNotFound();
  const sample = await new Factory(NO_DATABASE[factory.provider]!).connect();
  await sample.dispose();
  return Object.getPrototypeOf(sample) as Partial<Adapter>;
}

function poolNotFound(): SerigraphError {
  return new SerigraphError("The pool of this Prisma client's driver adapter was not found.");
}
