import { type Members, setMember } from "../../../../util/objects.js";

// The parts of `pg` that a custom query sees, as pg-cursor does: https://node-postgres.com/apis/client#clientquery-with-a-submittable

export interface Field {
  readonly name: string;
  readonly dataTypeID: number;
}

export interface Result {
  readonly command: string;
  readonly rowCount: number;
  readonly rows: Members[];
  readonly fields: readonly Field[];
}

export interface TypeParsers {
  getTypeParser(type: number, format: "text"): (text: string) => unknown;
}

interface Connection {
  readonly stream: { cork?(): void; uncork?(): void };
  /** Before 8.2, `pg` writes every message into this one buffer, and keeps it there while `more` is true. */
  readonly writer?: object;
  bind(message: { statement: string; values: readonly string[] }, more?: boolean): void;
  execute(message: object, more?: boolean): void;
  flush(): void;
  sync(): void;
}

/** A statement that one connection has prepared, and the columns that it gives. */
export class Described {
  /** Nothing reads it. It keeps the rows' shape known to V8, which would otherwise make a wide row a hash table. */
  readonly emptyRow: Members;

  constructor(
    readonly name: string,
    readonly text: string,
    readonly fields: readonly Field[],
  ) {
    this.emptyRow = Object.fromEntries(fields.map((field) => [field.name, null]));
  }
}

/**
 * Runs a prepared statement again without asking for its columns, which `pg` would do every time.
 * They cannot have changed: PostgreSQL refuses to run a statement whose columns have.
 */
export class QueryWithoutDescribe {
  /** `pg` sets it. */
  callback!: (error: unknown, result?: Result) => void;
  /** For tracers, which read it off any query. */
  readonly text: string;
  readonly #statement: Described;
  readonly #parsers: readonly ((text: string) => unknown)[];
  readonly #rows: Members[] = [];
  #failure: { readonly error: unknown } | undefined;
  #unsynced: Connection | undefined;

  constructor(
    statement: Described,
    readonly values: readonly string[],
    types: TypeParsers,
  ) {
    this.text = statement.text;
    this.#statement = statement;
    this.#parsers = statement.fields.map(({ dataTypeID }) => parserFor(dataTypeID, types));
  }

  submit(connection: Connection): void {
    const message = { statement: this.#statement.name, values: this.values };
    if (connection.writer) {
      // A sync would overwrite what is not sent yet, so it waits for the answer, as in that version's own query.
      connection.bind(message, true);
      connection.execute({}, true);
      connection.flush();
      this.#unsynced = connection;
      return;
    }
    connection.stream.cork?.();
    connection.bind(message);
    connection.execute({});
    connection.sync();
    connection.stream.uncork?.();
  }

  handleDataRow({ fields: texts }: { readonly fields: readonly (string | null)[] }): void {
    const { fields } = this.#statement;
    const row: Members = {};
    try {
      for (let index = 0; index < texts.length; index++) {
        const text = texts[index] as string | null;
        setMember(row, fields[index]!.name, text === null ? null : this.#parsers[index]!(text));
      }
      this.#rows.push(row);
    } catch (error) {
      this.#failure ??= { error };
    }
  }

  handleCommandComplete(): void {
    this.#syncLate();
  }

  handleError(error: unknown): void {
    this.#syncLate();
    this.callback(error);
  }

  handleReadyForQuery(): void {
    if (this.#failure) return this.callback(this.#failure.error);
    const rows = this.#rows;
    this.callback(null, { command: "SELECT", rowCount: rows.length, rows, fields: this.#statement.fields });
  }

  #syncLate(): void {
    this.#unsynced?.sync();
    this.#unsynced = undefined;
  }
}

const SMALLINT = 21;
const INTEGER = 23;

/** The parser that the application has set for a type. Only `pg`'s own for integers is replaced, since it is slow. */
function parserFor(type: number, types: TypeParsers): (text: string) => unknown {
  const parse = types.getTypeParser(type, "text");
  return (type === INTEGER || type === SMALLINT) && parse.name === "parseInteger" ? readInteger : parse;
}

/** As `parseInt`, for nothing but digits and a sign. */
export function readInteger(text: string): number {
  const isNegative = text.charCodeAt(0) === 0x2d;
  let value = 0;
  for (let at = Number(isNegative); at < text.length; at++) value = value * 10 + text.charCodeAt(at) - 0x30;
  return isNegative ? -value : value;
}

/** Values as `pg` would send them, if all are texts, numbers, booleans or lists of these. Others are left to it. */
export function plainTexts(values: unknown): string[] | undefined {
  if (!Array.isArray(values)) return undefined;
  const texts = values.map((value: unknown) => {
    if (isScalar(value)) return String(value);
    if (!Array.isArray(value)) return undefined;
    const elements = [...(value as unknown[])];
    if (elements.every(Number.isFinite)) return `{${elements.join()}}`;
    return elements.every(isScalar) ? `{${elements.map(quoteElement).join()}}` : undefined;
  });
  return texts.includes(undefined) ? undefined : (texts as string[]);
}

type Scalar = string | number | boolean;

function isScalar(value: unknown): value is Scalar {
  return typeof value === "string" || typeof value === "number" || typeof value === "boolean";
}

/** https://www.postgresql.org/docs/current/arrays.html#ARRAYS-IO */
function quoteElement(value: Scalar): string {
  return `"${String(value).replace(/["\\]/g, "\\$&")}"`;
}
