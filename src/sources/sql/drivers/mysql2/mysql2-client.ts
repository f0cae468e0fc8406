import { memoize } from "../../../../util/memo.js";
import { ignore } from "../../../../util/promises.js";
import { CANCEL_TIMEOUT, type Client, type Socket } from "../client.js";
import { type FloatReader, misreadsFloats, readFloatsExactly, SELECT_SAMPLES } from "./exact-floats.js";

/** The part of a `mysql2` connection that is used. */
export interface Mysql2Connection {
  readonly config: { readonly stream?: unknown };
  readonly stream: Socket;
  readonly threadId: number;
  /** The statement that is running. */
  readonly _command?: { _rows?: unknown[] } | null;
  handlePacket(packet?: FloatReader & { length(): number }): void;
  query(options: object, answer: (error: Error | null, rows: unknown[][]) => void): unknown;
  on(event: "error", listener: (error: Error) => void): unknown;
  end(callback: () => void): void;
  /** How a pool that is ending ends each of its connections. */
  _realEnd?(callback: (error?: Error) => void): void;
  destroy(): void;
}

/** `uuid_short` holds the server's id and the time when it started. */
const IDENTITY =
  "/* serigraph catalog */ select connection_id(), concat_ws(' ', @@hostname, @@port, uuid_short() >> 24)";

interface Identity {
  readonly session: number;
  readonly server: string;
}

export function isMysql2Connection(value: unknown): value is Mysql2Connection {
  const { threadId, handlePacket, stream } = (value ?? {}) as Partial<Mysql2Connection>;
  return typeof threadId === "number" && Boolean(handlePacket && stream);
}

export const mysql2Client = memoize((raw: Mysql2Connection): Client => new Mysql2Client(raw));

class Mysql2Client implements Client {
  readonly socket: Socket;
  onData: Client["onData"];
  readonly #identity: Promise<Identity | undefined>;
  #isClosed = false;
  #isDiscarding = false;
  #misreadsFloats = false;

  constructor(private readonly raw: Mysql2Connection) {
    this.socket = raw.stream;
    raw.on("error", ignore);
    this.#identity = Promise.resolve(raw).then(identityOf).catch(ignore) as Promise<Identity | undefined>;
    Promise.resolve()
      .then(() => query(raw, SELECT_SAMPLES))
      .then(([row]) => (this.#misreadsFloats = misreadsFloats(row!)), ignore);
    // The socket's bytes may be compressed, and with TLS an old `mysql2` does not show them.
    const handlePacket = raw.handlePacket.bind(raw);
    raw.handlePacket = (packet) => {
      // Only our own statements have a listener.
      if (packet && this.#misreadsFloats && this.onData) readFloatsExactly(packet);
      handlePacket(packet);
      if (packet) this.#received(packet.length());
    };
    // A pool that is ending waits for the running statement, and would report our `close` as its own failure.
    const end = raw._realEnd?.bind(raw);
    if (end) raw._realEnd = (callback) => end((error) => callback(this.#isClosed ? undefined : error));
  }

  /** `kill` takes only a number, which after a failover or behind a proxy may be that of another session. */
  async cancel(): Promise<void> {
    const { raw } = this;
    const own = await this.#identity;
    if (own?.session !== raw.threadId) throw new Error("The session is not known to be this connection's.");
    await withNewConnection(raw, async (other) => {
      if ((await identityOf(other)).server !== own.server) throw new Error("Another server answered.");
      await query(other, `kill query ${own.session}`);
    });
  }

  discardRows(): () => void {
    this.#isDiscarding = true;
    return () => (this.#isDiscarding = false);
  }

  close(): void {
    this.#isClosed = true;
    this.raw.destroy();
    // Only an error makes `mysql2` fail the statement that is running.
    this.raw.stream.destroy(new Error("Connection terminated"));
  }

  /** Only a single statement can be given a timeout, and ours have none. */
  hasGivenUp(): boolean {
    return false;
  }

  #received(bytes: number): void {
    if (this.#isDiscarding)
      for (const rows of this.raw._command?._rows ?? []) if (Array.isArray(rows)) rows.length = 0;
    this.onData?.(bytes);
  }
}

async function identityOf(connection: Mysql2Connection): Promise<Identity> {
  const [session, server] = (await query(connection, IDENTITY))[0]!;
  return { session: Number(session), server: String(server) };
}

function query(connection: Mysql2Connection, sql: string): Promise<unknown[][]> {
  return new Promise(
    (resolve, reject) =>
      void connection.query({ sql, rowsAsArray: true }, (error, rows) =>
        error ? reject(error) : resolve(rows),
      ),
  );
}

/** The connection has the settings of `pooled`, but is not the pool's, which may be full. */
async function withNewConnection(
  pooled: Mysql2Connection,
  work: (connection: Mysql2Connection) => Promise<void>,
): Promise<void> {
  const { config } = pooled;
  if (typeof config.stream === "object") throw new Error("The only stream to the server is in use.");
  let prototype = Object.getPrototypeOf(pooled) as object;
  while ("release" in prototype) prototype = Object.getPrototypeOf(prototype) as object;
  const connection = new (prototype.constructor as new (options: object) => Mysql2Connection)({ config });
  connection.on("error", ignore);
  const timer = setTimeout(() => connection.stream.destroy(new Error("No answer.")), CANCEL_TIMEOUT);
  try {
    await work(connection);
  } finally {
    connection.end(() => {
      clearTimeout(timer);
      connection.destroy();
    });
  }
}
