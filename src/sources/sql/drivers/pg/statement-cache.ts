import type { Described } from "./query-without-describe.js";

/** Each takes memory on the server, and clients can make up any number of different filters. */
const MAX_PREPARED = 200;
/** Parameters keep their first types, even when a column's changes. So after these milliseconds it is prepared again. */
const MAX_AGE = 10_000;

export interface Prepared {
  readonly name: string;
  expires: number;
  /** Present once it has run, if it can skip asking for its columns. */
  described?: Described;
}

/** The statements that one connection has prepared, by their text. The least recently used gives way to a new one. */
export class StatementCache {
  readonly #statements = new Map<string, Prepared>();

  constructor(
    private readonly newName: () => string,
    private readonly close: (name: string) => void,
  ) {}

  get(text: string): Prepared | undefined {
    const statement = this.#statements.get(text);
    if (!statement || statement.expires < Date.now()) return undefined;
    this.#statements.delete(text);
    this.#statements.set(text, statement);
    return statement;
  }

  /** Run it at once: a pooler keeps a session for a client that has closed a statement, until its next one ends. */
  add(text: string): Prepared {
    this.#delete(text);
    if (this.#statements.size === MAX_PREPARED) this.#delete(this.#statements.keys().next().value!);
    const statement = { name: this.newName(), expires: Date.now() + MAX_AGE };
    this.#statements.set(text, statement);
    return statement;
  }

  #delete(text: string): void {
    const statement = this.#statements.get(text);
    this.#statements.delete(text);
    if (statement) this.close(statement.name);
  }
}
