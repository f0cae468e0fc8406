import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";

/** A user's shell: nothing in it leads to this checkout's packages, or to a database of the tests. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(NODE_(ENV|PATH)|DATABASE_URL|npm_config_local_prefix|GIT_(DIR|INDEX_FILE))$/.test(name),
    ),
  ),
  PATH: process.env.PATH?.split(delimiter)
    .filter((entry) => !entry.includes("node_modules"))
    .join(delimiter),
};

/** A folder in which commands are run. */
export class Folder {
  constructor(readonly path: string) {}

  file(...names: string[]): string {
    return join(this.path, ...names);
  }

  /** Gives what the command printed. If it fails, that is in the error. */
  run(command: string, ...args: string[]): Promise<string> {
    return new Promise((resolve, reject) => {
      execFile(command, args, { cwd: this.path, env, maxBuffer: Infinity }, (error, stdout) =>
        error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
      );
    });
  }

  /** Runs a command that a package installed here. */
  bin(name: string, ...args: string[]): Promise<string> {
    return this.run(this.file("node_modules", ".bin", name), ...args);
  }

  /** Runs `serigraph serve` for as long as `use` takes. */
  async serve(use: (origin: string) => Promise<void>): Promise<void> {
    const server = spawn(this.file("node_modules/.bin/serigraph"), ["serve", "--port", "0", "--quiet"], {
      cwd: this.path,
      env,
      stdio: ["ignore", "pipe", "inherit"],
    });
    const exited = once(server, "exit");
    try {
      for await (const line of createInterface(server.stdout)) {
        const origin = /^Serving at (\S+)/.exec(line)?.[1];
        if (origin) return await use(origin);
      }
      throw new Error("`serigraph serve` ended before it listened.");
    } finally {
      server.kill();
      await exited;
    }
  }
}
