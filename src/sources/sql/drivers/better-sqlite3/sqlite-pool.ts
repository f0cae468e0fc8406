import type { Members } from "../../../../util/objects.js";
import { DIALECTS } from "../../dialects/detect.js";
import type { Statement } from "../../dialects/sql.js";
import type { QueryOutcome } from "../../table/driver.js";
import { type Pool, sharedInTurn } from "../pool/pool.js";
import { RowCollector } from "../row-collector.js";

export interface SqliteStatement {
  readonly reader: boolean;
  safeIntegers(isOn: boolean): this;
  raw(isOn: boolean): this;
  all(values: readonly unknown[]): Members[];
  iterate(values: readonly unknown[]): Iterable<Members>;
  run(values: readonly unknown[]): { readonly changes: number; readonly lastInsertRowid: number | bigint };
}

export interface SqliteDatabase {
  prepare(text: string): SqliteStatement;
}

export function isSqliteDatabase(given: object): given is SqliteDatabase {
  return "prepare" in given && "pragma" in given;
}

export function sqlitePool(database: SqliteDatabase): Pool {
  // Prisma has every integer read as a bigint.
  const prepare = ({ sql }: Statement): SqliteStatement => database.prepare(sql).safeIntegers(false);
  const run = (statement: Statement): QueryOutcome => {
    const prepared = prepare(statement);
    if (prepared.reader) return { rows: prepared.all(statement.parameters) };
    const { changes, lastInsertRowid } = prepared.run(statement.parameters);
    return { rows: [], numAffectedRows: BigInt(changes), insertId: BigInt(lastInsertRowid) };
  };
  return sharedInTurn(DIALECTS.sqlite, {
    raw: database,
    query: (statement) => new Promise((resolve) => resolve(run(statement))),
    async stream(statement, context) {
      const collector = await RowCollector.start(context);
      for (const row of prepare(statement).iterate(statement.parameters)) collector.add([row]);
      return { rows: collector.finish() };
    },
  });
}
