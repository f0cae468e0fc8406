import { isList, type Members } from "../../../../util/objects.js";
import { DIALECTS } from "../../dialects/detect.js";
import type { Statement } from "../../dialects/sql.js";
import type { QueryOutcome } from "../../table/driver.js";
import { type Lease, type Pool, sharedInTurn } from "../pool/pool.js";
import { mysql2Client, type Mysql2Connection } from "./mysql2-client.js";

/** A connection of `mysql2/promise`. */
interface PromiseConnection {
  readonly connection: Mysql2Connection;
  release(): void;
}

interface PromisePool {
  readonly pool: object;
  getConnection(): Promise<PromiseConnection>;
}

interface Written {
  readonly affectedRows: number;
  readonly insertId: number | string;
}

/** A pool of `mysql2/promise`, or one connection. */
export function isMysql2Pool(given: object): given is PromisePool | PromiseConnection {
  return "Promise" in given && "execute" in given && ("pool" in given || "connection" in given);
}

export function mysql2Pool(given: PromisePool | PromiseConnection): Pool {
  if (!("pool" in given)) return sharedInTurn(DIALECTS.mysql, leaseOf(given));
  return { dialect: DIALECTS.mysql, acquire: () => given.getConnection().then(leaseOf) };
}

function leaseOf(raw: PromiseConnection): Lease {
  const { connection } = raw;
  return {
    raw,
    client: mysql2Client(connection),
    query: (statement) => query(connection, statement),
    release: (isBroken) => (isBroken ? connection.destroy() : raw.release()),
  };
}

function query(connection: Mysql2Connection, { sql, parameters }: Statement): Promise<QueryOutcome> {
  const options = { sql, values: parameters, dateStrings: true, supportBigNumbers: true, rowsAsArray: false };
  return new Promise((resolve, reject) => {
    connection.query(options, (error, result: unknown) => {
      if (error) return reject(error);
      if (isList(result)) return resolve({ rows: result as Members[] });
      const { affectedRows, insertId } = result as Written;
      resolve({ rows: [], numAffectedRows: BigInt(affectedRows), insertId: BigInt(insertId) || undefined });
    });
  });
}
