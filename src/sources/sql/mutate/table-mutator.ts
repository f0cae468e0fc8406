import { CompiledQuery, type Kysely, type QueryResult } from "kysely";
import { SerigraphError } from "../../../errors/errors.js";
import { isList, type Members } from "../../../util/objects.js";
import type { Untyped } from "../../contract/context.js";
import {
  type Assignment,
  handleIn,
  type Inserted,
  type Insertion,
  type KeyMatch,
  type Mutator,
  Violation,
} from "../../contract/mutator.js";
import type { Column, SourceContext } from "../../contract/source.js";
import { splitTableName } from "../catalog/catalog-queries.js";
import type { Dialect } from "../dialects/dialect.js";
import { Expressions } from "../dialects/standard/expression-compiler.js";
import { positionName } from "../query/select-query.js";
import type { SqlTable } from "../drivers/kysely/names.js";
import { Connection } from "../drivers/kysely/transaction.js";
import { storable } from "../dialects/standard/encode.js";
import { type Refusal, refusalIn } from "../write/violations.js";

const ROWS_PER_STATEMENT = 1000;

/** Writes one table, always within a transaction. */
export class TableWriter implements Mutator {
  readonly isolation: Mutator["isolation"];
  readonly mayRewrite: boolean;
  readonly readOnlyRecords = new WeakSet<object>();
  /** What the database has said of itself, by the statement that asked. */
  readonly #facts = new Map<string, string>();

  /** `explain` tells an unavailable database from other faults. */
  constructor(
    readonly store: Kysely<Untyped>,
    private readonly dialect: Dialect,
    private readonly table: SqlTable,
    private readonly explain: (error: unknown) => unknown,
  ) {
    // Within a transaction of the user's there is one connection, whose savepoints must not interleave.
    this.isolation = store.isTransaction ? "mutex" : "locks";
    // MySQL's triggers can skip a row only with an error.
    this.mayRewrite = dialect.name !== "mysql";
  }

  async transact<T>(work: (handle: Connection) => Promise<T>): Promise<T> {
    try {
      return await Connection.transact(this.store, this.dialect, work);
    } catch (error) {
      // A deferred constraint speaks up only at the commit, and a deadlock at any statement.
      const refusal = refusalIn(error, this.dialect);
      throw refusal ? new Violation(refusal.kind, refusal.columns, { cause: error }) : this.explain(error);
    }
  }

  async insert({ values, key }: Insertion, context: SourceContext): Promise<Inserted> {
    const { dialect } = this;
    const given = key.map(({ name }) => values.find(({ column }) => column.name === name)?.value);
    // A column may respell text, as it does with an upper-case UUID, and the row is found by what it holds.
    const isUnsure = (value: unknown): boolean => value === undefined || typeof value === "string";
    const mustAsk = given.some(isUnsure);
    const returns =
      mustAsk && (dialect.name !== "mysql" || /MariaDB/.test(await this.#fact("version()", context)));
    const ending = returns ? ` returning ${this.#positions(key)}` : "";
    const result = await this.#insert([values], ending, context);
    const { rows, insertId } = result;
    if (returns && rows.length === 0 && given.includes(undefined)) throw new Violation("skipped", []);
    const held =
      mustAsk && !returns ? await this.#keyInMysql(key, given, insertId, context) : this.#keyIn(rows[0], key);
    const parts = given.map((value, index) => {
      const part = isUnsure(value) ? (held[index] ?? value) : value;
      if (part !== undefined && part !== null) return part;
      throw new SerigraphError(
        `The database does not say which ${key[index]!.name} it gave the new row of ${this.table.names.table}. Give that field a \`default\`.`,
      );
    });
    return { key: parts, count: countIn(result) };
  }

  async insertAll(rows: readonly (readonly Assignment[])[], context: SourceContext): Promise<number> {
    let count = 0;
    for (const some of inChunks(rows)) count += countIn(await this.#insert(some, "", context));
    return count;
  }

  async update(match: KeyMatch, values: readonly Assignment[], context: SourceContext): Promise<number> {
    this.table.plugins.check("update");
    const stored = await this.#storable(values, context);
    return this.#onMatching(match, values, context, ({ bind }) => {
      const settings = values.map(({ column }, index) => `${this.#name(column)} = ${bind(stored[index])}`);
      return `update ${this.table.names.table} set ${settings.join(", ")}`;
    });
  }

  delete(match: KeyMatch, context: SourceContext): Promise<number> {
    this.table.plugins.check("delete");
    return this.#onMatching(match, [], context, () => `delete from ${this.table.names.table}`);
  }

  #positions(key: readonly Column[]): string {
    const { dialect } = this;
    const positions = key.map(
      (column, index) =>
        `${dialect.position(this.#name(column), column.type)} as ${dialect.quote(positionName(index))}`,
    );
    return positions.join(", ");
  }

  #keyIn(row: Members | undefined, key: readonly Column[]): unknown[] {
    return key.map((_, index) => this.dialect.readPosition(row?.[positionName(index)]));
  }

  /** MySQL has no `returning`, so the new row is looked up by its `auto_increment`, or else by the key that was sent. */
  async #keyInMysql(
    key: readonly Column[],
    given: readonly unknown[],
    insertId: bigint | undefined,
    context: SourceContext,
  ): Promise<unknown[]> {
    const { names } = this.table;
    const expressions = new Expressions(this.dialect);
    let where: string;
    if (given.includes(undefined)) {
      if (insertId === undefined) return [];
      // The driver takes an id from 2^63 on for a negative one.
      const id = BigInt.asUintN(64, insertId);
      const asking = `show columns from ${names.table} where extra like '%auto_increment%'`;
      const found = await this.#answer(asking, context);
      // A view does not say which of its columns counts.
      const counter = found ? this.dialect.quote(found) : this.#name(key[given.indexOf(undefined)]!);
      if (key.length === 1 && this.#name(key[0]!) === counter) return [id];
      where = `${counter} = ${id}`;
    } else {
      const assignments = key.map((column, index) => ({ column, value: given[index] }));
      const stored = await this.#storable(assignments, context);
      where = key
        .map((column, index) => `${this.#name(column)} = ${expressions.bind(stored[index])}`)
        .join(" and ");
    }
    const statement = expressions.finish(`select ${this.#positions(key)} from ${names.table} where ${where}`);
    const [row] = (await this.#run(statement, [], context)).rows;
    return this.#keyIn(row, key);
  }

  async #insert(
    rows: readonly (readonly Assignment[])[],
    ending: string,
    context: SourceContext,
  ): Promise<QueryResult<Members>> {
    this.table.plugins.check("create");
    const expressions = new Expressions(this.dialect);
    const tuples: string[] = [];
    for (const row of rows)
      tuples.push(`(${(await this.#storable(row, context)).map(expressions.bind).join(", ")})`);
    const columns = rows[0]!.map(({ column }) => this.#name(column));
    const content =
      columns.length === 0 && this.dialect.name !== "mysql"
        ? "default values"
        : `(${columns.join(", ")}) values ${tuples.join(", ")}`;
    return this.#run(
      expressions.finish(`insert into ${this.table.names.table} ${content}${ending}`),
      rows[0]!,
      context,
    );
  }

  async #onMatching(
    { columns, keys }: KeyMatch,
    values: readonly Assignment[],
    context: SourceContext,
    opening: (expressions: Expressions) => string,
  ): Promise<number> {
    const { table } = this;
    let count = 0;
    for (const some of inChunks(keys)) {
      const expressions = new Expressions(this.dialect);
      const where = expressions.matches({ table, alias: table.names.table }, columns, some);
      const statement = expressions.finish(`${opening(expressions)} where ${where}`);
      count += countIn(await this.#run(statement, values, context));
    }
    return count;
  }

  async #storable(values: readonly Assignment[], context: SourceContext): Promise<unknown[]> {
    const { dialect, table } = this;
    const stored: unknown[] = [];
    for (const { column, value } of values) {
      // A list goes into PostgreSQL's arrays in one spelling, and into its JSON in another.
      const columnType = `pg_typeof((select ${this.#name(column)} from ${table.names.table} where false))::text`;
      const isArray =
        dialect.name === "postgres" &&
        isList(value) &&
        (await this.#fact(columnType, context)).endsWith("[]");
      stored.push(storable(value, column.type, { dialect, zone: table.zone, isArray }));
    }
    return stored;
  }

  async #run(
    { sql, parameters }: { sql: string; parameters: unknown[] },
    values: readonly Assignment[],
    context: SourceContext,
  ): Promise<QueryResult<Members>> {
    context.report(sql);
    try {
      return await this.#execute(sql, parameters, context);
    } catch (error) {
      const refusal = refusalIn(error, this.dialect);
      if (!refusal) throw this.explain(error);
      throw new Violation(refusal.kind, await this.#columnsOf(refusal, values, context), { cause: error });
    }
  }

  /** Asks the database for the columns that its error left out. */
  async #columnsOf(
    { kind, columns, index }: Refusal,
    values: readonly Assignment[],
    context: SourceContext,
  ): Promise<readonly string[]> {
    const { table } = this.table.names;
    // A case plugin may have renamed the columns of these answers, so they are read by position.
    const ask = async (sql: string, parameters: unknown[] = []): Promise<string[][]> =>
      (await this.#execute(sql, parameters, context)).rows.map((row) => Object.values(row).map(String));
    if (index !== undefined) {
      const parts = await ask(`show index from ${table}`);
      return parts
        .filter(([owner, , name]) => index === name || index === `${owner}.${name}`)
        .map((part) => part[4]!);
    }
    if (kind !== "foreignKey" || this.dialect.name !== "sqlite" || values.length === 0) return columns;
    return (await ask('select "from" from pragma_foreign_key_list(?)', [splitTableName(table).name])).flat();
  }

  #fact(expression: string, context: SourceContext): Promise<string> {
    return this.#answer(`select ${expression} as fact`, context);
  }

  /** The first value that a statement gives, or no text if it gives none. It is asked only once. */
  async #answer(sql: string, context: SourceContext): Promise<string> {
    if (!this.#facts.has(sql)) {
      const [row] = (await this.#execute(sql, [], context)).rows;
      this.#facts.set(sql, row ? String(Object.values(row)[0]) : "");
    }
    return this.#facts.get(sql)!;
  }

  #execute(sql: string, parameters: unknown[], context: SourceContext): Promise<QueryResult<Members>> {
    return handleIn<Connection>(context, this.store)!.executeQuery(CompiledQuery.raw(sql, parameters));
  }

  #name({ name }: Pick<Column, "name">): string {
    return this.table.names.column(name);
  }
}

/** After `returning`, SQLite's driver gives the rows and no count. */
function countIn({ numAffectedRows, rows }: QueryResult<Members>): number {
  return Number(numAffectedRows ?? rows.length);
}

function inChunks<T>(all: readonly T[]): T[][] {
  return Array.from({ length: Math.ceil(all.length / ROWS_PER_STATEMENT) }, (_, chunk) =>
    all.slice(chunk * ROWS_PER_STATEMENT, (chunk + 1) * ROWS_PER_STATEMENT),
  );
}
