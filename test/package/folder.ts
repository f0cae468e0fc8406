import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";

/** A user's shell: nothing in it leads to this checkout's packages, or to a database of the tests. */
export const env = {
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
  serve(use: (origin: string) => Promise<void>): Promise<void> {
    return this.#listen(
      this.file("node_modules/.bin/serigraph"),
      ["serve", "--port", "0", "--quiet"],
      {},
      use,
    );
  }

  /** Runs `npm start` for as long as `use` takes. */
  start(use: (origin: string) => Promise<void>): Promise<void> {
    return this.#listen("npm", ["start"], { PORT: "0", HOST: undefined }, use);
  }

  async #listen(
    command: string,
    args: string[],
    variables: NodeJS.ProcessEnv,
    use: (origin: string) => Promise<void>,
  ): Promise<void> {
    const server = spawn(command, args, {
      cwd: this.path,
      env: { ...env, ...variables },
      stdio: ["ignore", "pipe", "inherit"],
      // In a group of its own, so that what it starts can be ended with it.
      detached: true,
    });
    const exited = once(server, "exit");
    try {
      for await (const line of createInterface(server.stdout)) {
        const origin = /^(?:Serving|The blog is) at (\S+)/.exec(line)?.[1];
        if (origin) return await use(origin);
      }
      throw new Error(`\`${command} ${args.join(" ")}\` ended before it listened.`);
    } finally {
      try {
        process.kill(-server.pid!);
      } catch {
        // It has ended already.
      }
      await exited;
    }
  }
}
