/** One connection of `pg` or `mysql2`: what is needed of it besides running statements. */
export interface Client {
  readonly socket: Socket;
  /** Is told the size of each piece of data that arrives. */
  onData: ((bytes: number) => void) | undefined;
  /**
   * Asks the server, over a new connection, to end the statement that is running. Once this resolves, the request
   * can reach no later statement. If it rejects, it still may.
   */
  cancel(): Promise<void>;
  /** Throws away the rows that arrive, until the returned function is called. */
  discardRows(): () => void;
  /** Closes the socket without waiting for the server. The pool opens another in its place. */
  close(): void;
  /** Whether the driver failed a statement for its own timeout, which leaves it running on the server. */
  hasGivenUp(error: unknown): boolean;
}

/** The part of a Node socket that is used. */
export interface Socket {
  readonly remoteAddress?: string | undefined;
  on(event: "data", listener: (chunk: { readonly length: number }) => void): unknown;
  pause?(): unknown;
  resume?(): unknown;
  destroy(error?: Error): unknown;
}

/** The milliseconds after which a cancel that has no answer is given up. */
export const CANCEL_TIMEOUT = 5000;
