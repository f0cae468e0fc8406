import { memoize } from "../../../../util/memo.js";
import { ignore } from "../../../../util/promises.js";
import { CANCEL_TIMEOUT, type Client, type Socket } from "../client.js";

type Listener = (message: object) => void;

/** The part of `pg`'s `Connection` that is used. It speaks the protocol for one client. */
export interface PgConnection {
  readonly stream: Socket;
  connect(portOrPath: number | string, host?: string): void;
  requestSsl(): void;
  cancel(processId: number, secretKey: number): void;
  listeners(event: string): Listener[];
  on(event: string, listener: Listener): this;
  removeAllListeners(event: string): this;
}

export interface RawPgClient {
  readonly connection: PgConnection;
  readonly host: string;
  readonly port: number;
  readonly ssl: unknown;
  readonly sslNegotiation?: string;
  readonly processID: number;
  readonly secretKey: number;
  on(event: "error", listener: () => void): unknown;
  end: (callback?: () => void) => void;
}

/** pg-native has no such connection. */
export function isPgConnection(value: unknown): value is PgConnection {
  const { requestSsl, cancel, stream } = (value ?? {}) as Partial<PgConnection>;
  return Boolean(requestSsl && cancel) && typeof stream?.on === "function";
}

export const pgClient = memoize((raw: RawPgClient): Client => new PgClient(raw));

class PgClient implements Client {
  readonly socket: Socket;
  onData: Client["onData"];
  /** A host name may stand for several servers, or for another one by now. */
  readonly #address: string | undefined;

  constructor(private readonly raw: RawPgClient) {
    const { stream } = raw.connection;
    this.socket = stream;
    this.#address = stream.remoteAddress;
    stream.on("data", ({ length }) => this.onData?.(length));
    // A connection that breaks while in use fails its statement. Without a listener it would also end the process.
    raw.on("error", ignore);
  }

  /**
   * A CancelRequest needs no login and no free connection, and poolers pass it on. The server hangs up once it has
   * signalled the session: https://www.postgresql.org/docs/current/protocol-flow.html#PROTOCOL-FLOW-CANCELING-REQUESTS
   */
  async cancel(): Promise<void> {
    const { connection, host, port, ssl, sslNegotiation, processID, secretKey } = this.raw;
    const Connection = connection.constructor as new (config: object) => PgConnection;
    const canceller = new Connection({ ssl, sslNegotiation });
    let timer: ReturnType<typeof setTimeout> | undefined;
    try {
      await new Promise((resolve, reject) => {
        timer = setTimeout(() => reject(new Error("The cancel had no answer.")), CANCEL_TIMEOUT);
        canceller.on("error", reject).on("end", resolve);
        canceller.on(ssl ? "sslconnect" : "connect", () => canceller.cancel(processID, secretKey));
        if (ssl && sslNegotiation !== "direct") canceller.on("connect", () => canceller.requestSsl());
        if (host.startsWith("/")) canceller.connect(`${host}/.s.PGSQL.${port}`);
        // A certificate is checked against the name.
        else canceller.connect(port, ssl ? host : (this.#address ?? host));
      });
    } finally {
      clearTimeout(timer);
      canceller.stream.destroy();
    }
  }

  discardRows(): () => void {
    const { connection } = this.raw;
    const listeners = connection.listeners("dataRow");
    connection.removeAllListeners("dataRow");
    return () => listeners.forEach((listener) => connection.on("dataRow", listener));
  }

  close(): void {
    this.raw.end(ignore);
    // The pool ends it again, and serves those who wait only after the callback. An old `pg` would not call that.
    this.raw.end = (callback) => callback?.();
    this.raw.connection.stream.destroy();
  }

  hasGivenUp(error: unknown): boolean {
    return error instanceof Error && error.message === "Query read timeout";
  }
}
