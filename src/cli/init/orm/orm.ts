import type { Schema } from "../schema.js";

export interface OrmOptions {
  readonly orm?: string;
  /** `file`, or `file#export`. */
  readonly client?: string;
  readonly ormSchema?: readonly string[];
  /** PostgreSQL's schemas, which apply only when a database is read. */
  readonly schema?: readonly string[];
}

/** Something that one of the application's modules exports. */
export interface Export {
  /** Relative to the project, with forward slashes. */
  readonly file: string;
  readonly name: string;
}

export interface OrmSchema {
  /** The files or folders that it was read from. */
  readonly paths: readonly string[];
  readonly schema: Schema;
  /** By a table's `reference`, what `table()` takes for it: a name, or an object to import. */
  readonly handles: ReadonlyMap<string, string | Export>;
}

/** What `init` needs to know of an ORM. */
export interface Orm {
  /** The value of `--orm`, and the name of Serigraph's entry point. */
  readonly id: string;
  readonly title: string;
  readonly package: string;
  readonly lowestVersion: string;
  /** Matches the code that makes a client, up to its parenthesis. */
  readonly construction: string;
  /** What generated code calls a client that has no usable name. */
  readonly clientName: string;
  /** The command that makes its client from the schema, if it has one. */
  readonly generateCommand?: string;
  /** Whether any client of this ORM knows the relations of the schema. */
  readonly findsRelations: boolean;
  /** The file that shows that a folder uses this ORM. */
  readonly signIn: (cwd: string) => string | undefined;
  /** Why Serigraph cannot use the client that a module makes, going by what the module imports. */
  readonly refusalOf: (imports: readonly string[]) => string | undefined;
  /** Without `paths`, it looks where the ORM's own tools would. */
  readonly readSchema: (cwd: string, paths: readonly string[] | undefined) => Promise<OrmSchema>;
}
