import { SerigraphError } from "../../../../errors/errors.js";
import { toHex } from "../../../../util/bytes.js";
import { isList, isObject, type Members } from "../../../../util/objects.js";
import { ignore } from "../../../../util/promises.js";
import { toUtf8 } from "../../../../util/utf8.js";
import { DIALECTS } from "../../dialects/detect.js";
import type { Statement } from "../../dialects/sql.js";
import type { QueryOutcome } from "../../table/driver.js";
import type { Pool } from "../pool/pool.js";

// MariaDB's own connector, which Prisma uses for MySQL too. The dialect expects `mysql2`, so this acts like that.

interface Connection {
  query(options: object): Promise<Members[] | { readonly affectedRows: number; readonly insertId: bigint }>;
  release(): Promise<void>;
  destroy(): void;
}

interface MariadbPool {
  getConnection(): Promise<Connection>;
}

const READ_AS_MYSQL2 = {
  dateStrings: true,
  autoJsonMap: false,
  jsonStrings: true,
  bitOneIsBoolean: false,
  rowsAsArray: false,
  metaAsArray: false,
};
const EXACT_NUMBERS = {
  bigIntAsNumber: false,
  decimalAsNumber: false,
  insertIdAsNumber: false,
  supportBigNumbers: false,
};

/** The connector numbers its own errors from here, and those are about the connection. */
const FIRST_CLIENT_ERROR = 45_000;

export function isMariadbPool(given: object): given is MariadbPool {
  return "getConnection" in given && "taskQueueSize" in given;
}

export function mariadbPool(pool: MariadbPool): Pool {
  return {
    dialect: DIALECTS.mysql,
    async acquire() {
      const raw = await pool.getConnection().catch(rethrow);
      return {
        raw,
        query: (statement) => query(raw, statement),
        rethrow,
        release: (isBroken) => (isBroken ? raw.destroy() : void raw.release().catch(ignore)),
      };
    },
  };
}

/** The dialect leaves no question mark in a statement but the placeholders. */
async function query(connection: Connection, { sql, parameters }: Statement): Promise<QueryOutcome> {
  let next = 0;
  const text = parameters.length === 0 ? sql : sql.replace(/\?/g, () => literalOf(parameters[next++]));
  const result = await connection.query({ sql: text, ...READ_AS_MYSQL2, ...EXACT_NUMBERS });
  if (!Array.isArray(result))
    return { rows: [], numAffectedRows: BigInt(result.affectedRows), insertId: result.insertId || undefined };
  for (const row of result) {
    for (const name in row) {
      const value = row[name];
      if (typeof value === "bigint")
        row[name] = Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
      // A SET.
      else if (isList(value)) row[name] = value.join();
    }
  }
  return { rows: [...result] };
}

/** Nothing is escaped, so nothing depends on `sql_mode`. A text that would need it goes as bytes. */
function literalOf(value: unknown): string {
  if (value === null || value === undefined) return "null";
  if (typeof value === "boolean" || typeof value === "bigint" || Number.isFinite(value))
    return `${value as number}`;
  if (value instanceof Uint8Array) return `x'${toHex(value)}'`;
  if (typeof value === "string")
    return /['"\\\p{Cc}]/u.test(value) ? `_utf8mb4 x'${toHex(toUtf8(value))}'` : `'${value}'`;
  if (isObject(value) && typeof value.toSqlString === "function")
    return (value.toSqlString as () => string)();
  throw new SerigraphError(
    `MySQL cannot take ${typeof value === "number" ? value : "an object"} as a value.`,
  );
}

/** Its message also holds the whole statement, with the values. */
function rethrow(error: unknown): never {
  const {
    errno = 0,
    fatal,
    sqlMessage,
  } = error as { errno?: number; fatal?: boolean; sqlMessage?: string | null };
  if (sqlMessage) (error as Error).message = sqlMessage;
  if (fatal === true || errno >= FIRST_CLIENT_ERROR)
    Object.assign(error as Error, { code: "PROTOCOL_CONNECTION_LOST" });
  throw error;
}
