import { execFile, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import Sqlite from "better-sqlite3";

export const example = fileURLToPath(new URL("../../examples/rails-migration", import.meta.url));

/** Whether Ruby is installed, with every gem of the example's Gemfile. Run as Ruby, that file activates them. */
export const hasRails =
  spawnSync("ruby", ["-e", "def source(_) end; load ARGV[0]", join(example, "rails-app/Gemfile")]).status ===
  0;

export interface RailsServer {
  readonly origin: string;
  /** The path of its SQLite file. */
  readonly database: string;
  /** Puts the seeded rows back. */
  restore(): Promise<void>;
  /** The requests that Rails has logged since the last call, such as "GET /api/feed?limit=3". */
  takeRequests(): Promise<string[]>;
  stop(): Promise<void>;
}

/** A copy of the example's Rails application, so that its lock file, logs and databases stay out of the repository. */
export class RailsApp {
  readonly folder = mkdtempSync(join(tmpdir(), "serigraph-rails-"));
  readonly #seeded = join(this.folder, "db/market.sqlite");

  constructor() {
    cpSync(join(example, "rails-app"), this.folder, {
      recursive: true,
      filter: (path) => !/^(Gemfile\.lock|log|tmp)$|\.sqlite/.test(basename(path)),
    });
  }

  async seed(): Promise<void> {
    const options = { cwd: this.folder, env: environment(this.#seeded) };
    await promisify(execFile)("ruby", ["bin/rails", "db:setup"], options);
  }

  /** Starts a server on a database of its own. */
  async start(name: string): Promise<RailsServer> {
    const database = join(this.folder, `db/${name}.sqlite`);
    cpSync(this.#seeded, database);
    const command = ["bin/rails", "server", "--binding", "127.0.0.1", "--port", "0", "--pid", `${name}.pid`];
    const child = spawn("ruby", command, { cwd: this.folder, env: environment(database) });
    let log = "";
    for (const stream of [child.stdout, child.stderr])
      stream.setEncoding("utf8").on("data", (text: string) => {
        log += text;
        child.emit("log");
      });
    child.on("close", () => child.emit("log"));

    async function logged(pattern: RegExp): Promise<RegExpExecArray> {
      for (;;) {
        const match = pattern.exec(log);
        if (match) return match;
        if (child.exitCode !== null || child.signalCode !== null) throw new Error(`Rails has ended.\n${log}`);
        await once(child, "log");
      }
    }

    const origin = `http://127.0.0.1:${(await logged(/ port=(\d+)\n/))[1]}`;
    return {
      origin,
      database,
      restore: async () => {
        // Unlike a copy of the file, a backup is noticed by the connections that are open.
        const seeded = new Sqlite(this.#seeded, { readonly: true });
        await seeded.backup(database).finally(() => seeded.close());
      },
      async takeRequests() {
        // The log comes through a pipe, so it may be behind the responses. A last request marks its end.
        await (await fetch(`${origin}/end-of-log`)).arrayBuffer();
        const { index, 0: mark } = await logged(/Started GET "\/end-of-log"/);
        const started = [...log.slice(0, index).matchAll(/^Started (\w+) "(.*)" for /gm)];
        log = log.slice(index + mark.length);
        return started.map(([, method, path]) => `${method} ${path}`);
      },
      async stop() {
        if (child.kill("SIGKILL")) await once(child, "exit");
      },
    };
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }
}

function environment(database: string): NodeJS.ProcessEnv {
  return { ...process.env, RAILS_ENV: "production", DATABASE_URL: `sqlite3:${database}` };
}
