import { SerigraphError } from "../../../../errors/errors.js";
import { toHex } from "../../../../util/bytes.js";
import { isList, type Members } from "../../../../util/objects.js";
import { ignore } from "../../../../util/promises.js";
import { DIALECTS } from "../../dialects/detect.js";
import type { Statement } from "../../dialects/sql.js";
import type { QueryOutcome } from "../../table/driver.js";
import type { Lease, Pool } from "../pool/pool.js";
import { type Beginner, HeldTransaction, type Sender } from "./held-transaction.js";

interface PostgresJs extends Sender, Beginner {
  readonly options: { readonly transform: Record<"column" | "row", { readonly from?: unknown }> };
  typed(value: unknown, oid: number): unknown;
}

type Result = Members[] & { readonly command?: string; readonly count?: number };

/** With this type, postgres.js sends a text as it is, and the server works out what it stands for. */
const UNKNOWN = 705;

const WRITES = ["INSERT", "UPDATE", "DELETE"];
const BEGIN = /^(?:begin|start transaction)\b([^;]*);?(.*)/;

export function isPostgresJs(given: object): given is PostgresJs {
  return typeof given === "function" && "begin" in given && "unsafe" in given;
}

export function postgresJsPool(sql: PostgresJs): Pool {
  const { column, row } = sql.options.transform;
  if (column.from ?? row.from)
    throw new SerigraphError(
      "The `transform` of postgres.js would rename the columns of our statements. Use a client without it.",
    );
  // A single statement needs no connection of its own, since none is cancelled.
  const shared: Lease = {
    raw: sql,
    query: (statement) => query(sql, sql, statement),
    rethrow,
    release: ignore,
  };
  return {
    dialect: DIALECTS.postgres,
    acquire: (isForTransaction) => Promise.resolve(isForTransaction ? transactionLease(sql) : shared),
  };
}

function transactionLease(sql: PostgresJs): Lease {
  const transaction = new HeldTransaction();
  return {
    raw: transaction,
    async query(statement) {
      const [, modes, further] = BEGIN.exec(statement.sql) ?? [];
      if (modes !== undefined) {
        await transaction.begin(sql, modes);
        if (further) await transaction.unsafe(further);
      } else if (statement.sql === "commit") await transaction.commit();
      else if (statement.sql === "rollback") await transaction.rollBack();
      else return query(sql, transaction, statement);
      return { rows: [] };
    },
    rethrow(error) {
      transaction.noteFailure(error);
      return rethrow(error);
    },
    release: (isBroken) => void (isBroken && transaction.rollBack()),
  };
}

async function query(sql: PostgresJs, sender: Sender, statement: Statement): Promise<QueryOutcome> {
  const values = statement.parameters.map((value) => sql.typed(textOf(value), UNKNOWN));
  const result = (await sender.unsafe(statement.sql, values)) as Result;
  const { command = "", count = 0 } = result;
  return { rows: [...result], numAffectedRows: WRITES.includes(command) ? BigInt(count) : undefined };
}

/** A value as `pg` would send it. */
function textOf(value: unknown): string | null {
  if (value === null || value === undefined) return null;
  if (value instanceof Uint8Array) return `\\x${toHex(value)}`;
  if (value instanceof Date) return value.toISOString();
  if (isList(value)) return `{${value.map(elementOf).join()}}`;
  return typeof value === "object" ? JSON.stringify(value) : `${value as string}`;
}

function elementOf(value: unknown): string {
  const text = textOf(value);
  return text === null ? "NULL" : isList(value) ? text : `"${text.replace(/["\\]/g, "\\$&")}"`;
}

function rethrow(error: unknown): never {
  const { column_name: column } = error as { column_name?: string };
  throw column === undefined ? error : Object.assign(error as Error, { column });
}
