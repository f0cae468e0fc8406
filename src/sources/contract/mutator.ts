import type { Column, SourceContext } from "./source.js";

export type WriteAction = "create" | "update" | "delete";

export interface Assignment {
  readonly column: Column;
  readonly value: unknown;
}

/** The records whose `columns` hold one of `keys`. */
export interface KeyMatch {
  readonly columns: readonly Column[];
  readonly keys: readonly unknown[];
  /** For an update, leaves out the records that have a value in this column. */
  readonly unlessSet?: Column | undefined;
}

/** An open transaction. Only the sources of its `store` know what the handle is. */
export interface Transaction {
  readonly store: object;
  readonly handle: unknown;
}

/** A point in a transaction that it can return to. */
export interface Savepoint {
  release(): Promise<void>;
  rollback(): Promise<void>;
}

/** How the statements that users send themselves enter a transaction. */
export interface ClientHooks {
  readonly context: SourceContext;
  /** Runs one statement, when its turn has come. */
  readonly run: <T>(statement: (context: SourceContext) => Promise<T>) => Promise<T>;
  /** Told of each table that a statement changes, by the name that its source would have. Without one, it may change any. */
  readonly onWrite: (name?: string) => void;
}

/** New records. */
export interface Insertion {
  readonly rows: readonly (readonly Assignment[])[];
  readonly key: readonly Column[];
  /** Every column that the serializer declares, given or not. */
  readonly columns: readonly Column[];
  /** Those of them that an attribute shows, and that cannot be null. */
  readonly required: readonly Column[];
  /** Columns in which no two records may agree. A database is left to see to that itself. */
  readonly unique: readonly Column[];
}

export interface Inserted {
  /** The value of each key column of the new record. */
  readonly key: readonly unknown[];
  /** How many rows the store says that it added. */
  readonly count: number;
  /** No row had the key just before. */
  readonly isNew?: boolean;
}

/** How a source changes its records. The engine has checked and authorized whatever arrives here. */
export interface Mutator {
  /** Sources with the same store can share a transaction. */
  readonly store: object;
  /**
   * With `"locks"`, a read can lock its rows. With `"mutex"`, the engine runs one transaction at a
   * time. With `"none"`, nothing can be rolled back.
   */
  readonly isolation: "locks" | "mutex" | "none";

  /** A policy, trigger or rule may skip a write or make another of it, so that a count of rows proves nothing. */
  readonly mayRewrite?: boolean;
  /** Records from a read with `locks` that the store lets this caller see, but not update. */
  readonly readOnlyRecords?: Pick<WeakSet<object>, "has"> | undefined;
  /** Commits if `work` succeeds, and otherwise rolls back. */
  transact<T>(work: (handle: unknown) => Promise<T>): Promise<T>;
  /** Absent where `isolation` is `"none"`. */
  savepoint?(context: SourceContext): Promise<Savepoint>;
  /** The database layer's own object for the open transaction. */
  client?(hooks: ClientHooks): unknown;
  /** The refusal that an error from the `client` stands for, if any. */
  violationIn?(error: unknown): Violation | undefined;
  /** Makes others who take it for this source wait until the transaction ends, where the store has such locks. */
  takeAdvisoryLock?(context: SourceContext): Promise<void>;
  /** Runs a read that locks its rows. Where they cannot be locked, it takes one lock for all, and runs it without. */
  readLocked?<T>(read: (locksRows: boolean) => Promise<T>, context: SourceContext): Promise<T>;
  insert(insertion: Insertion, context: SourceContext): Promise<Inserted[]>;
  /** Adds rows to a join table. Each assigns the same columns. This and the next two give a count of rows. */
  insertAll(rows: readonly (readonly Assignment[])[], context: SourceContext): Promise<number>;
  /** `rows` has the values for each key of `match`. */
  update(match: KeyMatch, rows: readonly (readonly Assignment[])[], context: SourceContext): Promise<number>;
  delete(match: KeyMatch, context: SourceContext): Promise<number>;
  /** Whether the source has no means for an action. */
  lacks?(action: WriteAction): boolean;
}

/** `forbidden` comes from a policy, and `refused` from a trigger. A write that was `skipped` gave no error. */
export type ViolationKind =
  "unique" | "foreignKey" | "notNull" | "unsuitable" | "forbidden" | "refused" | "contention" | "skipped";

/** An error that a trigger raised, in its author's words. */
export interface TriggerError {
  /** The text that the trigger raised. */
  readonly message: string;
  /** The SQLSTATE, such as `P0001` or `45000`. SQLite has none. */
  readonly code: string | undefined;
}

/** The store refused a write. `columns` are those at fault, as far as it says. */
export class Violation extends Error {
  override name = "Violation";
  readonly raised: TriggerError | undefined;
  /** The place of the refused record among those of the call. */
  readonly index: number;

  constructor(
    readonly kind: ViolationKind,
    readonly columns: readonly string[],
    options?: ErrorOptions & { readonly raised?: TriggerError | undefined; readonly index?: number },
  ) {
    super(`The store refused a write: ${kind}.`, options);
    this.raised = options?.raised;
    this.index = options?.index ?? 0;
  }

  /** The same refusal, of the record at another place. */
  at(index: number): Violation {
    return new Violation(this.kind, this.columns, { cause: this.cause, raised: this.raised, index });
  }
}

/** The handle of the transaction that a call belongs to, if it is this store's. */
export function handleIn<Handle>(
  { openTransaction: transaction }: SourceContext,
  store: object,
): Handle | undefined {
  return transaction?.store === store ? (transaction.handle as Handle) : undefined;
}

export function assignSameColumns(one: readonly Assignment[], other: readonly Assignment[]): boolean {
  return (
    one.length === other.length && one.every(({ column }, index) => column.name === other[index]!.column.name)
  );
}

export function valuesByColumn(values: readonly Assignment[]): Record<string, unknown> {
  return Object.fromEntries(values.map(({ column, value }) => [column.name, value]));
}
