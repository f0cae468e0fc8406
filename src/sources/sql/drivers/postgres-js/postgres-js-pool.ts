import { toHex } from "../../../../util/bytes.js";
import { isList, type Members } from "../../../../util/objects.js";
import { ignore } from "../../../../util/promises.js";
import { DIALECTS } from "../../dialects/detect.js";
import type { Lease, Pool } from "../pool/pool.js";

type Result = Members[] & { readonly command?: string; readonly count?: number };

interface Queryable {
  unsafe(text: string, values: readonly unknown[], options?: object): PromiseLike<Result>;
}

interface PostgresJs extends Queryable {
  reserve(): Promise<Queryable & { release(): void }>;
  typed(value: unknown, oid: number): unknown;
}

/** With this type, postgres.js sends a text as it is, and the server works out what it stands for. */
const UNKNOWN = 705;

const WRITES = ["INSERT", "UPDATE", "DELETE"];

export function isPostgresJs(given: object): given is PostgresJs {
  return typeof given === "function" && "reserve" in given && "unsafe" in given;
}

export function postgresJsPool(sql: PostgresJs): Pool {
  const leaseOf = (raw: Queryable, release: () => void): Lease => ({
    raw,
    async query({ sql: text, parameters }) {
      const result = await raw.unsafe(
        text,
        parameters.map((value) => sql.typed(textOf(value), UNKNOWN)),
      );
      const { command = "", count = 0 } = result;
      return { rows: [...result], numAffectedRows: WRITES.includes(command) ? BigInt(count) : undefined };
    },
    rethrow,
    release,
  });
  return {
    dialect: DIALECTS.postgres,
    async acquire(isForTransaction) {
      if (!isForTransaction) return leaseOf(sql, ignore);
      const reserved = await reserve(sql);
      return leaseOf(reserved, reserved.release);
    },
  };
}

/**
 * When a reserved connection closes, postgres.js opens it again for others, but leaves its handle working. A
 * statement would then run outside its transaction and settings. The first statement shows the connection to watch.
 */
async function reserve(sql: PostgresJs): Promise<Queryable & { readonly release: () => void }> {
  const handle = await sql.reserve();
  let isLost = (): boolean => false;
  const onexecute = (connection: { readonly reserved: unknown }): boolean => {
    const { reserved } = connection;
    isLost = () => connection.reserved !== reserved;
    return true;
  };
  return {
    unsafe(text, values) {
      if (isLost()) throw Object.assign(new Error("The connection was lost."), { code: "CONNECTION_CLOSED" });
      return handle.unsafe(text, values, { onexecute });
    },
    release: () => void (isLost() || handle.release()),
  };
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
