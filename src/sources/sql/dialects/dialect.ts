import type { Context } from "../../contract/context.js";
import type { PlannerTraits } from "../query/planner-traits.js";
import type { TableName } from "../query/sql-table.js";
import type { SqlQuery } from "../query/tree.js";
import type { CatalogReader } from "./catalog-reader.js";
import type { Codec } from "./codec.js";
import type { ErrorReader } from "./error-reader.js";
import type { Placeholder, Sql, Statement } from "./sql.js";
import type { WriteFallbacks } from "./write-fallbacks.js";

/** A name and its value. Null stands for the server's default. */
export type Setting = readonly [name: string, value: string | null];

export interface LocalSettings {
  /**
   * Sets them until the transaction ends, and makes `schema` the first place to look for a name. Its row says, as
   * `schema`, which place is the first now.
   */
  readonly set: (settings: readonly Setting[], schema: string | undefined) => Sql;
  /** Commits, and begins the next transaction in the same round trip. */
  readonly commitAndChain: string;
  /** Whether a setting may change what the catalog says, as a role does. */
  readonly changesFacts: (name: string) => boolean;
  /** The server would cut a longer schema name short, and so perhaps make it another's. */
  readonly maxSchemaBytes: number;
}

/** All that differs from one database to the next. Nothing outside `dialects/` asks which one it has. */
export interface Dialect {
  /**
   * SQL of the user's is written with `context`. With `castsOperands`, operands get types that hold them, for when
   * the database has refused one.
   */
  readonly compile: (query: SqlQuery, context: Context, castsOperands?: boolean) => Statement;
  readonly codec: Codec;
  readonly errors: ErrorReader;
  readonly catalog: CatalogReader;
  readonly planner: PlannerTraits;
  /** Present where triggers or rules can take the place of a write. */
  readonly writeFallbacks?: WriteFallbacks;
  /** Makes others who send it for the same table wait until the transaction ends. */
  readonly advisoryLock?: (table: TableName) => Sql;
  readonly placeholder: Placeholder;
  /** The most key values in one statement. */
  readonly maxKeys: number;
  /** Begins a transaction whose every read sees the latest commit. Absent where READ COMMITTED is enough. */
  readonly begin?: readonly string[];
  /** Begins one whose reads all see the same commit. Where an error aborts it, `recover` makes it usable again. */
  readonly snapshot: { readonly begin: readonly string[]; readonly recover?: string };
  /** Present where a transaction can have settings of its own. */
  readonly localSettings?: LocalSettings;
  /** It runs in this process, so there is no socket to watch and no server to ask for a cancel. */
  readonly isEmbedded?: boolean;
  /** One failed statement aborts its transaction, unless a savepoint stands before it. */
  readonly abortsOnError?: boolean;
  /** A read with a lock leaves out the rows that a policy lets the session read but not update. */
  readonly locksHideRows?: boolean;
  /** Every row of one insert must assign the same columns, as `default` cannot stand for a value. */
  readonly lacksDefaultValue?: boolean;
  /** A policy, trigger or rule may skip or rewrite a change without an error. */
  readonly mayRewriteChanges: boolean;
}
