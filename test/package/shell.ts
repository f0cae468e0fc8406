import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, statSync, utimesSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { vi } from "vitest";
import { compilerSettings } from "../../tools/setup.js";
import { env } from "./folder.js";

const PATIENCE = { timeout: 120_000, interval: 50 };

/** A user's terminal, with `serigraph serve --watch` running in another. */
export class Shell {
  #server: ChildProcess | undefined;
  #serverOutput = "";
  #servedFiles = "";

  private constructor(
    private folder: string,
    private readonly folderNote: string,
    /** Where the server listens, since its usual port may be taken. */
    readonly port: number,
  ) {}

  static async open(folder: string): Promise<Shell> {
    const probe = createServer().listen(0, "127.0.0.1");
    await once(probe, "listening");
    const { port } = probe.address() as AddressInfo;
    await once(probe.close(), "close");
    return new Shell(folder, join(folder, "working-directory"), port);
  }

  get hasServer(): boolean {
    return this.#server?.exitCode === null;
  }

  file(name: string): string {
    return join(this.folder, name);
  }

  /** Stops at the first command that fails. A `cd` holds for later calls. */
  async run(commands: string) {
    await this.#awaitRestart();
    const child = this.#spawn(`${commands}\npwd > '${this.folderNote}'`);
    const [output, errors, [code]] = await Promise.all([
      text(child.stdout),
      text(child.stderr),
      once(child, "exit"),
    ]);
    if (code === 0) this.folder = readFileSync(this.folderNote, "utf8").trim();
    return { hasFailed: code !== 0, output, errors };
  }

  async startServer(command: string): Promise<void> {
    const server = (this.#server = this.#spawn(command));
    for (const stream of [server.stdout, server.stderr])
      stream.on("data", (chunk) => (this.#serverOutput += String(chunk)));
    await this.#awaitServing(/Serving at/);
  }

  async close(): Promise<void> {
    if (!this.#server?.pid || !this.hasServer) return;
    process.kill(-this.#server.pid, "SIGTERM");
    await once(this.#server, "close");
  }

  #spawn(commands: string) {
    return spawn("bash", ["-e", "-c", commands], {
      cwd: this.folder,
      detached: true,
      stdio: ["ignore", "pipe", "pipe"],
      env: { ...env, ...compilerSettings({ optimized: false }), PORT: String(this.port) },
    });
  }

  /** A person is slower than the restart that their edit causes. */
  async #awaitRestart(): Promise<void> {
    if (!this.#server || this.#listFiles() === this.#servedFiles) return;
    // The edit's own restart may be over already, so this asks for one that can be waited for.
    this.#serverOutput = "";
    utimesSync(this.file("serigraph.config.ts"), new Date(), new Date());
    await this.#awaitServing(/serigraph\.config\.ts changed[^]*Serving at/);
  }

  async #awaitServing(output: RegExp): Promise<void> {
    await vi.waitFor(async () => {
      if (!output.test(this.#serverOutput)) throw new Error(`The server printed:\n${this.#serverOutput}`);
      await fetch(`http://127.0.0.1:${this.port}/health`);
    }, PATIENCE);
    this.#servedFiles = this.#listFiles();
  }

  #listFiles(): string {
    const names = readdirSync(this.folder).filter((name) => !name.includes(".sqlite"));
    return names.map((name) => `${name} ${statSync(this.file(name)).mtimeMs}`).join();
  }
}
