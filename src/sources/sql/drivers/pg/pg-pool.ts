import { memoize } from "../../../../util/memo.js";
import type { Members } from "../../../../util/objects.js";
import { DIALECTS } from "../../dialects/detect.js";
import type { QueryOutcome } from "../../table/driver.js";
import { type Lease, type Pool, sharedInTurn } from "../pool/pool.js";
import { isPgConnection, pgClient, type RawPgClient } from "./pg-client.js";
import { type PoolClient, preparedStatementsOf, sendQuery } from "./prepared-statements.js";

type Parse = (text: string) => unknown;

interface PgClient extends Omit<PoolClient, "getTypeParser"> {
  getTypeParser(oid: number, format?: string): Parse;
}

interface PgPool {
  readonly totalCount: number;
  connect(): Promise<PgClient>;
}

interface PgResult {
  readonly command?: string;
  readonly rowCount?: number | null;
  readonly rows?: Members[];
}

/** `date`, `timestamp`, `timestamptz` and `interval`. */
const TIMES = [1082, 1114, 1184, 1186];
/** Their arrays, and that of `numeric`, which `pg` would round. */
const EXACT_ARRAYS = [1182, 1115, 1185, 1187, 1231];
const TEXT_ARRAY = 1009;

const WRITES = ["INSERT", "UPDATE", "DELETE"];

/** A pool of `pg`, or one client. */
export function isPgPool(given: object): given is PgPool | PgClient {
  return "connect" in given && "query" in given && ("totalCount" in given || "getTypeParser" in given);
}

export function pgPool(given: PgPool | PgClient): Pool {
  const prepared = preparedStatementsOf(given);
  const leaseOf = memoize((raw: PgClient): Lease => {
    const plain = withTimesAsText(raw);
    const sender = prepared?.prepare(plain) ?? plain;
    return {
      raw,
      client: isPgConnection(raw.connection) ? pgClient(raw as unknown as RawPgClient) : undefined,
      query: ({ sql, parameters }) => (sender.query(sql, parameters) as Promise<PgResult>).then(outcomeOf),
      release: (isBroken) => raw.release(isBroken),
    };
  });
  if (!("totalCount" in given)) return sharedInTurn(DIALECTS.postgres, leaseOf(given));
  const pool = (prepared?.pool ?? given) as PgPool;
  return { dialect: DIALECTS.postgres, acquire: () => pool.connect().then(leaseOf) };
}

/** The client's own parsers stay as they are, for the application's statements. */
function withTimesAsText(raw: PgClient): PoolClient {
  const getTypeParser = (oid: number, format?: string): Parse =>
    TIMES.includes(oid) ? String : raw.getTypeParser(EXACT_ARRAYS.includes(oid) ? TEXT_ARRAY : oid, format);
  const types = { getTypeParser };
  const query = (statement: string | object, second?: unknown): Promise<unknown> => {
    if (typeof statement === "string") return sendQuery(raw, { text: statement, values: second, types });
    return raw.query("submit" in statement ? statement : { ...statement, types }, second);
  };
  const { connection, binary, pipeline } = raw;
  return { connection, binary, pipeline, getTypeParser, query, release: (destroy) => raw.release(destroy) };
}

/** Several commands in one text give a list, which has none of these. */
function outcomeOf({ command = "", rowCount, rows = [] }: PgResult): QueryOutcome {
  return { rows, numAffectedRows: WRITES.includes(command) ? BigInt(rowCount ?? 0) : undefined };
}
