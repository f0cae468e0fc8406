import { CompiledQuery, type Kysely, type Selectable } from "kysely";
import { RequestError, SerigraphError, SourceError } from "../../../../errors/errors.js";
import type { AnyType } from "../../../../types/type.js";
import { type Members, toList } from "../../../../util/objects.js";
import type { Comparison } from "../../../contract/condition.js";
import type { Untyped } from "../../../contract/context.js";
import { canonicalKey, groupByKey, keyParts, readKey } from "../../../contract/key.js";
import { handleIn } from "../../../contract/mutator.js";
import type {
  Batching,
  CountRequest,
  ReadRequest,
  Rows,
  Source,
  SourceContext,
} from "../../../contract/source.js";
import type { SourceOptions } from "../../../functions/function-source.js";
import type { RunQuery } from "../../catalog/catalog-queries.js";
import { TableCatalog } from "../../table/table-catalog.js";
import { groupByCollation, needsCollationCheck } from "../../read/collation.js";
import { decoderFor } from "../../dialects/standard/decode.js";
import type { Dialect } from "../../dialects/dialect.js";
import { KnownLookups } from "../../known-lookups.js";
import { needsCatalog } from "../../dialects/standard/rule-operands.js";
import { PluginCheck } from "./plugin-check.js";
import {
  type Attempt,
  COUNT,
  countStatement,
  equalityStatement,
  positionName,
  readStatement,
  type Statement,
} from "../../query/select-query.js";
import { dialectOf, type SqlTable, TableNames } from "./names.js";
import { tablesUsed } from "../../query/tables-used.js";
import type { Connection } from "./transaction.js";
import { TableWriter } from "../../mutate/table-mutator.js";
import { TimeZone } from "../../query/time-zone.js";

export interface TableOptions<Row> extends SourceOptions<Row> {
  /**
   * The zone of the table's times that have none, such as `"Asia/Tokyo"`. UTC unless given.
   * MySQL shows a TIMESTAMP column in the connection's zone, so for one of those, give that zone.
   */
  readonly timeZone?: string;
}

/** A table without a column `id` must say what its key is. */
type OptionsFor<Row> = "id" extends keyof Row
  ? [options?: TableOptions<Row>]
  : [options: TableOptions<Row> & Required<Pick<TableOptions<Row>, "key">>];

/**
 * A table or view of your Kysely database, on PostgreSQL, MySQL or SQLite.
 *
 * @example table(db, "posts", { key: "id" })
 */
export function table<Database, Name extends keyof Database & string>(
  db: Kysely<Database>,
  name: Name,
  ...[options = {}]: OptionsFor<Selectable<Database[Name]>>
): Source<Selectable<Database[Name]>> {
  return new Table(db, name, options as TableOptions<Untyped>);
}

const CONNECTION_FAULTS = ["ECONNREFUSED", "ECONNRESET", "EPIPE", "ETIMEDOUT", "ENOTFOUND", "EHOSTUNREACH"];
/** Drivers give these no code of their own. */
const CONNECTION_MESSAGES = [
  /Connection terminated|is not queryable|timeout exceeded when trying to connect/,
  /^(SASL: |permission denied for database |Cannot open database |connect ENOENT )/,
  // An older mysql2 has no code for a full pool.
  /^(No connections available|Queue limit reached)\.$/,
];

class Table implements Source<never>, SqlTable {
  readonly key: readonly string[];
  readonly batching: Batching | undefined;
  readonly maxKeys: number;
  readonly names: TableNames;
  readonly catalog: TableCatalog;
  readonly plugins: PluginCheck;
  readonly zone: TimeZone;
  readonly mutator: TableWriter;
  readonly #db: Kysely<Untyped>;
  readonly #dialect: Dialect;
  readonly #needless = new Set<string>();
  readonly #lookups = new KnownLookups((request) => this.#readStatement(request));

  constructor(
    db: Kysely<Untyped>,
    readonly name: string,
    options: TableOptions<Untyped>,
  ) {
    this.#db = db;
    this.#dialect = dialectOf(db);
    this.key = toList(options.key ?? "id");
    this.batching = options.batching;
    this.maxKeys = this.#dialect.mostKeys;
    this.plugins = new PluginCheck(db, name);
    this.names = new TableNames(db, name);
    this.catalog = new TableCatalog(this.#dialect, this.names);
    this.zone = new TimeZone(options.timeZone);
    this.mutator = new TableWriter(db, this.#dialect, this, (error) => this.#explain(error));
  }

  joins(other: Source): boolean {
    return #db in other && other.#db === this.#db;
  }

  reader(column: string, type: AnyType): ((record: object) => unknown) | undefined {
    const decode = decoderFor(type, this.#dialect, this.zone);
    const companion = this.#dialect.companion(type);
    if (!decode || !companion) return decode && ((record) => decode((record as Members)[column]));
    const beside = this.names.companion(column, companion);
    return (record) => {
      const value = (record as Members)[column];
      // Most ids are numbers, which need no companion.
      return typeof value === "number" && companion.kind === "wide"
        ? value
        : decode(value, (record as Members)[beside]);
    };
  }

  async read(request: ReadRequest, context: SourceContext): Promise<Rows[]> {
    await this.#prepare(request, context);
    const build = (each: ReadRequest): Statement => this.#lookups.statementFor(each);
    let groups = await this.#groups(request, context, build);
    // With a lock, PostgreSQL leaves out the rows that a policy lets the session read but not update.
    if (request.locks && this.#dialect.name === "postgres" && (await this.dependsOnSession(context))) {
      const keyOf = (row: Members): unknown => canonicalKey(this.key.map((name) => row[name]));
      const locked = new Set(groups.flat().map(keyOf));
      groups = await this.#groups<ReadRequest>({ ...request, locks: undefined }, context, build);
      for (const row of groups.flat()) if (!locked.has(keyOf(row))) this.mutator.readOnlyRecords.add(row);
    }
    return request.positions ? this.#withPositions(groups, request) : groups;
  }

  async count(request: CountRequest, context: SourceContext): Promise<number[]> {
    await this.#prepare(request, context);
    const groups = await this.#groups(request, context, (each) => countStatement(this.#dialect, this, each));
    return groups.map((rows) => rows.reduce((sum, row) => sum + Number(row[COUNT]), 0));
  }

  async dependsOnSession(context: SourceContext): Promise<boolean> {
    this.plugins.check("read");
    return this.catalog.dependsOnSession(this.#catalogRunner(context));
  }

  hasColumn(name: string, context: SourceContext): Promise<boolean> {
    return this.catalog.hasColumn(name, this.#catalogRunner(context));
  }

  /** Makes sure that no plugin would be skipped, and that it is known what the columns of row rules hold. */
  async #prepare(request: CountRequest, context: SourceContext): Promise<void> {
    // The engine hands over only sources that `joins` accepted.
    for (const [table, comparisons] of tablesUsed(this, request) as Map<Table, Comparison[]>) {
      table.plugins.check("read");
      for (const { column, operator, ruleOf } of comparisons) {
        if (operator === "isNull" || table.catalog.kindOf(column.name)) continue;
        if (!needsCatalog({ dialect: this.#dialect, type: column.type })) continue;
        if (await table.catalog.describe(column.name, table.#catalogRunner(context))) continue;
        throw new SerigraphError(
          `The row rule of ${ruleOf} names the column "${column.name}", which "${table.name}" lacks.`,
        );
      }
    }
  }

  /** The comment tells these statements from a request's own in a log. */
  #catalogRunner(context: SourceContext): RunQuery {
    return async (sql, parameters = []) => {
      try {
        const rows = await this.#execute(`/* serigraph catalog */ ${sql}`, parameters, context);
        return rows.map((row) => Object.values(row).map(String));
      } catch (error) {
        throw this.#explain(error);
      }
    };
  }

  #readStatement(request: Attempt<ReadRequest>): Statement {
    const statement = readStatement(this.#dialect, this, request, this.#needless);
    // A transaction on SQLite holds the whole database already.
    const locks = request.locks && this.#dialect.name !== "sqlite";
    return locks ? { ...statement, sql: `${statement.sql} for update` } : statement;
  }

  #withPositions(groups: readonly Members[][], request: ReadRequest): Rows[] {
    const names = request.order.map((_, index) => positionName(index));
    const positionOf = (row: Members): unknown[] =>
      names.map((name) => this.#dialect.readPosition(row[name]));
    return groups.map((rows) => Object.assign(rows, { positions: rows.map(positionOf) }));
  }

  /** One list of rows for each key. A database that refuses an operand is asked again, to learn whose fault it is. */
  async #groups<Request extends CountRequest>(
    request: Attempt<Request>,
    context: SourceContext,
    build: (request: Attempt<Request>) => Statement,
  ): Promise<Members[][]> {
    const { match } = request;
    const statement = build(request);
    try {
      const rows = await this.#run(statement, context);
      if (!match) return [rows];
      const { keys, join } = match;
      const groups = groupByKey(keys, rows, (row) => readKey(statement.parentKey, row));
      if (!needsCollationCheck(keys, rows, groups)) return groups;
      return await groupByCollation(keys, rows, statement.parentKey, this.maxKeys, async (index, texts) => {
        const asking = equalityStatement(this.#dialect, join, index, texts, request.widens);
        return (await this.#run(asking, context)).map(({ earliest }) => Number(earliest));
      });
    } catch (error) {
      if (!this.#dialect.isBadOperand(codeOf(error))) throw this.#explain(error);
      const widened = { ...request, widens: true };
      if (build(widened).sql !== statement.sql) return this.#groups(widened, context, build);
      if (request.fromClient) {
        throw new RequestError("A value in the filter or cursor does not suit its field.", {
          parameter: "filter",
          cause: error,
        });
      }
      if (!match?.keys.length) throw error;
      return byLook(match.keys, statement.parentKey.length, (keys) =>
        this.#groups({ ...request, match: { ...match, keys } }, context, build),
      );
    }
  }

  async #run({ sql, parameters, companions }: Statement, context: SourceContext): Promise<Members[]> {
    context.report(sql);
    const rows = await this.#execute(sql, parameters, context);
    for (const { kind, name, beside } of companions) {
      if (kind === "wide" && rows[0]?.[name] === false) {
        this.#needless.add(name);
        this.#lookups.forget();
      }
      if (kind === "digits")
        for (const row of rows) if (row[name] !== null) restoreDigits(row, beside, row[name]);
    }
    return rows;
  }

  async #execute(sql: string, parameters: readonly unknown[], context: SourceContext): Promise<Members[]> {
    const query = CompiledQuery.raw(sql, [...parameters]);
    const connection = handleIn<Connection>(context, this.#db);
    return (await (connection?.read(query) ?? this.#db.executeQuery<Members>(query))).rows;
  }

  #explain(error: unknown): unknown {
    const code = codeOf(error);
    const isCutOff =
      error instanceof Error && CONNECTION_MESSAGES.some((pattern) => pattern.test(error.message));
    if (!isCutOff && !CONNECTION_FAULTS.includes(code) && !this.#dialect.isUnavailable(code)) return error;
    return new SourceError(`The database of "${this.name}" is not available.`, 503, { cause: error });
  }
}

/** An integer that the driver rounded is replaced by its exact digits, for the user's functions too. */
function restoreDigits(row: Members, column: string, digits: unknown): void {
  const isRounded = typeof row[column] === "number" && !Number.isSafeInteger(row[column]);
  if (isRounded && typeof digits === "string" && /^-?\d+$/.test(digits)) row[column] = digits;
}

/** The name of a driver's error, or its number where it has no name. */
function codeOf(error: unknown): string {
  const { code, errno } = (error ?? {}) as { code?: unknown; errno?: unknown };
  if (typeof code === "string") return code;
  return typeof errno === "number" ? String(errno) : "";
}

/** Reads keys of which the database refused some. One that its column cannot hold matches nothing. */
async function byLook(
  keys: readonly unknown[],
  width: number,
  read: (keys: readonly unknown[]) => Promise<Members[][]>,
): Promise<Members[][]> {
  const looks = keys.map((key) => keyParts(key, width).map(lookOf).join());
  const groups = keys.map((): Members[] => []);
  const distinct = new Set(looks);
  if (distinct.size === 1) {
    // If it fails with no keys too, a row rule or a join is at fault, and that must not pass for "none found".
    await read([]);
    return groups;
  }
  for (const look of distinct) {
    const indexes = [...looks.keys()].filter((index) => looks[index] === look);
    const found = await read(indexes.map((index) => keys[index]));
    found.forEach((rows, at) => (groups[indexes[at]!] = rows));
  }
  return groups;
}

/** Keys with the same look suit the same column types. */
function lookOf(key: unknown): string {
  const text = String(key);
  if (/^-?\d+$/.test(text))
    return String([16, 32, 64].find((bits) => BigInt.asIntN(bits, BigInt(text)) === BigInt(text)));
  return /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text) ? "uuid" : "text";
}
