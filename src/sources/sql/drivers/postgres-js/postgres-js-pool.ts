import { toHex } from "../../../../util/bytes.js";
import { isList, type Members } from "../../../../util/objects.js";
import { DIALECTS } from "../../dialects/detect.js";
import type { Pool } from "../pool/pool.js";

interface Reserved {
  unsafe(
    text: string,
    values: readonly unknown[],
  ): PromiseLike<Members[] & { readonly command?: string; readonly count?: number }>;
  release(): void;
}

interface PostgresJs {
  reserve(): Promise<Reserved>;
  typed(value: unknown, oid: number): unknown;
}

/** With this type, postgres.js sends a text as it is, and the server works out what it stands for. */
const UNKNOWN = 705;

const WRITES = ["INSERT", "UPDATE", "DELETE"];

export function isPostgresJs(given: object): given is PostgresJs {
  return typeof given === "function" && "reserve" in given && "unsafe" in given;
}

export function postgresJsPool(sql: PostgresJs): Pool {
  return {
    dialect: DIALECTS.postgres,
    async acquire() {
      const raw = await sql.reserve();
      return {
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
        // A rollback fails only if the connection is gone, and then postgres.js has dropped it.
        release: () => raw.release(),
      };
    },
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
