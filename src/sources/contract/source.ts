import type { AnyType } from "../../types/type.js";
import type { Members } from "../../util/objects.js";
import type { AggregateRequest, Group, GroupKey, Measure } from "./aggregate.js";
import type { Condition } from "./condition.js";
import type { Context } from "./context.js";
import type { Mutator, Transaction } from "./mutator.js";
import type { RequestSessions, Routing } from "./routing.js";

/**
 * The settings of DataLoader, which batches the lookups of a request. You can set them on the gateway, a
 * source or a field. A field's settings override its source's, and those override the gateway's.
 *
 * @example
 * const batching: Batching = { maxBatchSize: 200 };
 * createGateway({ resources: [Post], batching });
 */
export interface Batching {
  /**
   * The most keys in one call. Larger batches are split. By default, the only limit is what the database can
   * take.
   */
  readonly maxBatchSize?: number;
  /**
   * Decides when a batch is sent, by calling `dispatch`. By default, it is sent as soon as its keys have been
   * collected, without a timer.
   */
  readonly batchScheduleFn?: (dispatch: () => void) => void;
  /**
   * Whether a key that was loaded once is remembered for the rest of the request. Defaults to `true`. Nothing
   * is kept between requests.
   */
  readonly cache?: boolean;
}

/** Turns what a source gave for a column into a value of its declared type. */
export interface ColumnDecoder {
  readonly decode: (value: unknown, extra?: unknown) => unknown;
  /** Another property of the record, whose value `decode` takes too. */
  readonly extra?: string | undefined;
}

export interface Column {
  readonly name: string;
  /** The type that a serializer declares for it, if any does. */
  readonly type: AnyType | undefined;
  /** Gives the column's value, decoded by that type. */
  readonly read: (record: object) => unknown;
  /** Absent where `read` gives the property as it is. */
  readonly decoder?: ColumnDecoder | undefined;
  /** Its source computes it, so a record that came from elsewhere may lack it. */
  readonly isComputed?: true;
  /** Its source stores something else than its records hold, and so cannot sum it up. */
  readonly isConverted?: true;
  /** No record holds it. It sums up the record's related ones, or is `fallback` where that gives null. */
  readonly aggregate?: {
    readonly relation: Relation;
    readonly measure: Measure;
    readonly fallback?: unknown;
  };
}

/** How the records of `source` are found from a parent's key. */
export interface Join {
  readonly source: Source;
  /** The columns of `source` that hold the parent's key, or the join table's other key. */
  readonly columns: readonly Column[];
  readonly through?: JoinTable | undefined;
  /** The parent's key is an array, and each of its elements finds a record. */
  readonly isByElements?: true;
}

export interface JoinTable {
  readonly source: Source;
  readonly parentKey: readonly Column[];
  readonly targetKey: readonly Column[];
  /** Rows that have a value here link nothing. It is set at start-up, once all serializers are known. */
  softDelete?: Column;
}

/** An association that a filter or an order passes through. */
export interface Relation {
  readonly parentKey: readonly Column[];
  /** Absent where no source can follow it; the engine then does. */
  readonly join: Join | undefined;
  /** Present where it leads to ancestors or descendants, through the records that pass `passing`. */
  readonly tree?: Pick<TreeWalk, "from" | "to"> & {
    readonly source: Source;
    readonly maxDepth: number | undefined;
    readonly passing: Condition;
  };
  /** The row rules of the records on the other side, as far as they apply. */
  readonly where: Condition;
  /** Which of them comes first, where only one is wanted. */
  readonly order: readonly Order[];
  /** Only the first of them is shown, so only that one can pass a filter. */
  readonly takesFirst: boolean;
  /** Set where a rule follows it. The target's own rule does not apply then, and a missing key is an error. */
  readonly ruleOf?: string | undefined;
}

/** One key of an order. Nulls come last when ascending. */
export interface Order {
  readonly path: readonly Relation[];
  readonly column: Column;
  readonly descending: boolean;
}

/** A record's exact value for each key of an order. */
export type Position = readonly unknown[];

/** Records in order, with the position of each if that was asked for. */
export type Rows = readonly object[] & { readonly positions?: readonly Position[] };

export const NO_ROWS: Rows = [];

/** Asks for the records that `join` finds from each key. */
export interface Match {
  readonly join: Join;
  readonly keys: readonly unknown[];
}

export interface CountRequest {
  /** Asks for one answer per key, in key order. Without it there is one answer, for the whole source. */
  readonly match?: Match | undefined;
  readonly where: Condition;
  /** The request holds a client's operands or cursor, so one that a column cannot hold is its mistake. */
  readonly fromClient?: boolean | undefined;
}

/** Which of the matching records are wanted. With `match`, this applies to each key on its own. */
export interface Window {
  readonly order: readonly Order[];
  readonly after?: Position | undefined;
  readonly before?: Position | undefined;
  readonly offset?: number | undefined;
  readonly limit?: number | undefined;
  readonly positions?: boolean | undefined;
}

/** Asks for the records that are reached by following a foreign key within one source, again and again. */
export interface TreeWalk {
  /** The first records are those whose `to` holds one of these. */
  readonly keys: readonly unknown[];
  /** From each record that passes the request's `where`, the walk goes on to those whose `to` holds its `from`. */
  readonly from: readonly Column[];
  readonly to: readonly Column[];
  readonly maxDepth: number;
}

export interface ReadRequest extends CountRequest, Window {
  /** Only for a source that `joins` itself. */
  readonly walk?: TreeWalk | undefined;
  /** The columns that will be read. */
  readonly columns: readonly Column[];
  /** Functions of the user's see the records, and may read any column. */
  readonly everyColumn: boolean;
  /** No function of the user's sees the records, so they need hold only what the columns' `read` can take. */
  readonly isEngineOnly?: boolean | undefined;
  /** The most records that are of any use, over all keys. An answer that has so many is refused. */
  readonly maxRecords: number;
  /** No other transaction may change the records until this one ends. */
  readonly locks?: boolean | undefined;
}

export type StopListener = (reason: unknown) => void;

/** Says that a request was stopped, as `signal` does, but costs too little to matter for each statement. */
export interface StopSignal {
  /** Present once the request is stopped. A listener that is added after that is not called. */
  readonly stopped: { readonly reason: unknown } | undefined;
  /** Throws if the request is over. */
  checkpoint(): void;
  addListener(listener: StopListener): void;
  removeListener(listener: StopListener): void;
}

export interface SourceContext extends Context {
  readonly stopSignal: StopSignal;
  /** Tells `explain` and the hooks what was sent: a SQL statement, a URL. */
  readonly report: (statement: string) => void;
  /** Counts what a source receives, as it arrives. It throws once the request has to stop. */
  readonly countBytes: (bytes: number) => void;
  /** Present during a write. */
  readonly openTransaction: Transaction | undefined;
  /** Absent where there is no caller to route by, as for `serigraph doctor`. */
  readonly sessions: RequestSessions | undefined;
}

/** A relation in an ORM's schema, in the words of an association's options. */
export interface SchemaRelation {
  /** A bare foreign key has none. */
  readonly name: string | undefined;
  /** The foreign key is the source's own, and not the target's or the join table's. */
  readonly isOwnKey: boolean;
  readonly foreignKey: readonly string[];
  readonly primaryKey: readonly string[];
  readonly through?: Source;
  readonly otherKey?: readonly string[];
}

export interface SourceSchema {
  hasColumn(name: string): boolean;
  isConverted(name: string): boolean;
  relationsTo(target: Source): readonly SchemaRelation[];
}

export interface CacheForm {
  /** A copy of a record, in plain data. */
  store(record: object): object;
  restore(stored: object): object;
}

/**
 * Where a serializer's records come from. Create one with `table()`, `memory()`, `source()`, `upstream()` or
 * `federated()`. Its members are internal, so do not implement this interface yourself.
 *
 * @example
 * const tags: Source<{ id: number; name: string }> = table(db, "tags");
 * serializer("Tag", { source: tags, fields: () => ({ id: t.id, name: t.string }) });
 */
export interface Source<Row extends object = object> {
  /** For the compiler only. */
  readonly row?: Row;
  /** Names the source in traces and messages. */
  readonly name: string;
  /** The columns of the primary key; none for a view without one. */
  readonly key: readonly string[];
  readonly batching?: Batching | undefined;
  /** The most key values that one `read` can take. */
  readonly maxKeys?: number | undefined;
  /** It can fail on its own, so its lists are nullable in GraphQL and a failure stays partial. */
  readonly remote?: boolean | undefined;
  /** Its functions get the context, so its cached records are kept per scope unless the serializer says otherwise. */
  readonly seesScope?: boolean | undefined;
  /** It stands for an entity that another subgraph owns. */
  readonly isFederated?: true;
  readonly mutator?: Mutator | undefined;
  /** The names of the columns that it computes. Present on the sources that run SQL of the user's. */
  readonly computed?: readonly string[] | undefined;
  readonly routing?: Routing | undefined;
  /** Present where an ORM's schema describes it. */
  readonly schema?: SourceSchema | undefined;
  /** Present where its records hold objects that a cache cannot store. */
  readonly cacheForm?: CacheForm | undefined;

  read(request: ReadRequest, context: SourceContext): Promise<readonly Rows[]>;
  count(request: CountRequest, context: SourceContext): Promise<readonly number[]>;

  /** The groups for each key. Without it, the engine reads the records and sums them up. */
  aggregate?(request: AggregateRequest, context: SourceContext): Promise<readonly (readonly Group[])[]>;
  /** The day that an instant falls on where its times are kept. Without it, that is the day in UTC. */
  dayOf?(instant: number): string;
  /** Whether `aggregate` can tell records apart by a key exactly. */
  groupsBy?(key: GroupKey): boolean;
  /** The properties of one of its records that hold the `computed` columns. */
  computedIn?(record: object): object;
  /** One of its records as users' code is to see it, where that differs. */
  forUser?(record: object): object;
  /** How to read a column as a declared type, where that takes more than reading the property. */
  decoder?(column: string, type: AnyType): ColumnDecoder | undefined;
  /** Whether one request can span both sources. If not, this one never gets a relation or join table. */
  joins?(other: Source): boolean;
  /** Whether another source is over the same table or array. */
  hasRowsOf?(other: Source): boolean;
  /** What its answers differ by from caller to caller, such as the headers that it forwards. Cache keys hold it. */
  variesBy?(context: Context): unknown;
  /** The request headers that it passes on, and by which responses therefore differ. */
  readonly forwardedHeaders?: readonly string[] | undefined;
  /** Whether it tells callers apart by means that the gateway cannot see, as row-level security does. */
  dependsOnSession?(context: SourceContext): Promise<boolean>;
  /** The names of the other sources whose records decide, in its database, which of its own a caller sees. */
  policySources?: ((context: SourceContext) => Promise<readonly string[]>) | undefined;
  /** Present where `read` leaves out the columns that were not asked for. */
  hasColumn?(name: string, context: SourceContext): Promise<boolean>;
  /** What to add so that records can be found by these columns (none: listed), if they cannot be. */
  lacks?(columns: readonly string[]): string | undefined;
}

export function isSameSource(one: Source, other: Source | undefined): boolean {
  return one === other || (other !== undefined && one.hasRowsOf?.(other) === true);
}

export function columnOf(source: Source | undefined, name: string, type?: AnyType): Column {
  const decoder = type && source?.decoder?.(name, type);
  const column: Column = { name, type, read: readerOf(name, decoder), decoder };
  if (source?.computed?.includes(name)) return { ...column, isComputed: true };
  return source?.schema?.isConverted(name) ? { ...column, isConverted: true } : column;
}

function readerOf(name: string, decoder: ColumnDecoder | undefined): Column["read"] {
  if (!decoder) return (record) => (record as Members)[name];
  const { decode, extra } = decoder;
  if (extra === undefined) return (record) => decode((record as Members)[name]);
  return (record) => decode((record as Members)[name], (record as Members)[extra]);
}
