import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { Kysely, sql, SqliteDialect } from "kysely";
import { nodeHandler } from "serigraph/node";
import { expect, it, onTestFinished, vi } from "vitest";
import { Client, listen } from "../serving/sockets.js";
import { describeEachDatabase } from "../support/databases.js";
import { ATOMIC, connect } from "./client.js";
import { LEDGER, ledgerOver, transfer } from "./ledger.js";
import { creationOf, inDatabase } from "./tables.js";

function sendTransfer(client: Client, name: string, signal?: AbortSignal) {
  const body = JSON.stringify({ "atomic:operations": transfer(name) });
  return client.send("/operations", { method: "POST", headers: { "content-type": ATOMIC }, body, signal });
}

/** The number of entries of each transfer, by its name. */
async function entriesIn(db: Kysely<any>): Promise<Record<string, number>> {
  const { rows } =
    await sql<any>`select name, (select count(*) from entries where transfer_id = transfers.id) as n
    from transfers`.execute(db);
  return Object.fromEntries(rows.map(({ name, n }) => [name, Number(n)]));
}

function sqliteFile() {
  const folder = mkdtempSync(join(tmpdir(), "serigraph-"));
  const name = join(folder, "ledger.db");
  const database = new Sqlite(name).exec(creationOf(LEDGER, "sqlite"));
  onTestFinished(() => {
    database.close();
    rmSync(folder, { recursive: true });
  });
  return { name, db: new Kysely<any>({ dialect: new SqliteDialect({ database }) }) };
}

describeEachDatabase("An interrupted write", (database) => {
  const { kind, db } = database;
  inDatabase(database, LEDGER);

  it("is whole or absent after the server is killed, and whole if it was acknowledged", async () => {
    const stored = kind === "sqlite" ? sqliteFile() : database;
    const server = fork(join(import.meta.dirname, "ledger-server.ts"), [kind, stored.name], {
      execArgv: ["--import", "tsx"],
    });
    onTestFinished(() => void server.kill());
    const exit = once(server, "exit");
    const client = new Client(`http://127.0.0.1:${(await once(server, "message"))[0]}`);

    const acknowledged: string[] = [];
    const writeUntilCutOff = async (writer: number) => {
      for (let turn = 0; ; turn++) {
        const reply = await sendTransfer(client, `${writer}.${turn}`).catch(() => undefined);
        if (!reply) return;
        expect(reply.status).toBe(200);
        acknowledged.push(`${writer}.${turn}`);
      }
    };
    await Promise.all(Array.from({ length: 8 }, (_, writer) => writeUntilCutOff(writer)));

    expect(await exit).toEqual([null, "SIGKILL"]);
    const entries = await entriesIn(stored.db);
    expect(acknowledged.length).toBeGreaterThan(25);
    expect(Object.keys(entries)).toEqual(expect.arrayContaining(acknowledged));
    expect(new Set(Object.values(entries))).toEqual(new Set([2]));
  });

  it("is undone when its client disconnects, and the next one is served", async () => {
    const leaving = new AbortController();
    let closed: Promise<unknown> | undefined;
    // The first entry's result is held back until the server has seen the client leave.
    const slow = db.withPlugin({
      transformQuery: ({ node }) => node,
      async transformResult({ result }) {
        if (!/^insert into .entries/.test(database.statements.at(-1)!)) return result;
        leaving.abort();
        return closed!.then(() => result);
      },
    });
    const handler = nodeHandler(connect({ ...ledgerOver(slow), scope: undefined }).gateway);
    const client = await listen((request, response) => {
      closed ??= once(response, "close");
      handler(request, response);
    });
    await expect(sendTransfer(client, "left", leaving.signal)).rejects.toThrow("aborted");
    await vi.waitFor(() => expect(database.statements.at(-1)).toBe("rollback"), { timeout: 20_000 });
    expect((await sendTransfer(client, "next")).status).toBe(200);
    expect(await entriesIn(db)).toEqual({ next: 2 });
  });

  it("is undone alone within a transaction of the user's", async () => {
    await db.transaction().execute(async (transaction) => {
      const { atomic } = connect(ledgerOver(transaction));
      const missing = {
        op: "add",
        data: { type: "entries", relationships: { transfer: { data: { type: "transfers", id: "0" } } } },
      };
      const answers = await Promise.all([atomic(...transfer("bad"), missing), atomic(...transfer("good"))]);
      expect(answers.map(({ status }) => status)).toEqual([404, 200]);
    });
    expect(await entriesIn(db)).toEqual({ good: 2 });
  });
});
