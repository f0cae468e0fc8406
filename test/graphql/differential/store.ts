import SQLite from "better-sqlite3";
import { Kysely, SqliteDialect } from "kysely";
import { memory, type Source } from "serigraph";
import { table } from "serigraph/sql";
import type { Row, Tables } from "./records.js";

const TABLE_NAMES = ["users", "posts", "comments", "tags", "post_tags", "assets"] as const;
export type TableName = (typeof TABLE_NAMES)[number];

/** One gateway's own copy of the tables, in arrays or, with `isStored`, in SQLite. */
export class Store {
  /** The calls of the user's own mutations, in order. */
  readonly journal: string[] = [];
  readonly #arrays = new Map(TABLE_NAMES.map((name) => [name, [] as Row[]]));
  readonly #statements = new Map<string, SQLite.Statement>();
  readonly #database: SQLite.Database | undefined;
  readonly #db: Kysely<any> | undefined;

  constructor(
    readonly initial: Tables,
    isStored: boolean,
  ) {
    if (isStored) {
      const database = (this.#database = new SQLite(":memory:"));
      this.#db = new Kysely({ dialect: new SqliteDialect({ database }) });
      for (const name of TABLE_NAMES) {
        const columns = Object.keys(initial[name][0] ?? { post_id: 0, tag_id: 0 });
        database.exec(`create table ${name} (${columns.map(columnDefinition).join()})`);
      }
    }
    this.reset();
  }

  source(name: TableName, key: string[]): Source {
    return this.#db ? table(this.#db, name, { key }) : memory(this.#arrays.get(name)!, { key });
  }

  rows(name: TableName): Row[] {
    if (!this.#database) return [...this.#arrays.get(name)!];
    return this.#prepare(`select * from ${name}`).all() as Row[];
  }

  nextId(name: TableName): number {
    return Math.max(0, ...this.rows(name).map(({ id }) => Number(id))) + 1;
  }

  update(name: TableName, id: number, values: Row): void {
    if (this.#database) {
      const assignments = Object.keys(values).map((column) => `${column} = ?`);
      this.#prepare(`update ${name} set ${assignments.join()} where id = ?`).run(Object.values(values), id);
      return;
    }
    const rows = this.#arrays.get(name)!;
    for (const [index, row] of rows.entries()) if (Number(row.id) === id) rows[index] = { ...row, ...values };
  }

  /** Undoes every write, which is much quicker than making a new gateway. */
  reset(): void {
    this.journal.length = 0;
    for (const name of TABLE_NAMES) {
      const rows = this.initial[name];
      if (!this.#database) {
        this.#arrays.get(name)!.splice(0, Infinity, ...rows.map((row) => ({ ...row })));
        continue;
      }
      this.#prepare(`delete from ${name}`).run();
      for (const values of rows.map(Object.values))
        this.#prepare(`insert into ${name} values (${values.map(() => "?").join()})`).run(values);
    }
  }

  contents(): object {
    return {
      journal: this.journal,
      ...Object.fromEntries(TABLE_NAMES.map((name) => [name, this.rows(name)])),
    };
  }

  #prepare(sql: string): SQLite.Statement {
    if (!this.#statements.has(sql)) this.#statements.set(sql, this.#database!.prepare(sql));
    return this.#statements.get(sql)!;
  }
}

function columnDefinition(column: string): string {
  if (column === "id") return "id integer primary key";
  return column.endsWith("_id") ? `${column} integer` : column;
}
