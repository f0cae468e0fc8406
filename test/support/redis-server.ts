import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer, type Server } from "node:net";
import { tmpdir } from "node:os";

/** A Redis of one's own, on a free loopback port. It keeps nothing when it stops. */
export class RedisServer {
  port = 0;
  #process: ChildProcess | undefined;
  /** Holds the port while Redis is stopped, so that no other server gets it, and its clients with it. */
  #placeholder: Server | undefined;

  get url(): string {
    return `redis://127.0.0.1:${this.port}`;
  }

  async start(): Promise<void> {
    if (this.#process) return;
    if (!this.#placeholder) await this.#holdPort();
    await this.#releasePort();
    const settings = ["--bind", "127.0.0.1", "--port", String(this.port), "--save", "", "--dir", tmpdir()];
    const child = spawn("redis-server", settings, { stdio: ["ignore", "pipe", "inherit"] });
    let log = "";
    await new Promise<void>((resolve, reject) => {
      child.stdout.on("data", (text) => (log += text).includes("Ready to accept connections") && resolve());
      child.on("error", reject).on("exit", () => reject(new Error(`Redis did not start.\n${log}`)));
    });
    this.#process = child;
  }

  async stop(): Promise<void> {
    await this.#kill();
    await this.#holdPort();
  }

  /** Runs `work` while Redis keeps its connections and its data, but answers nothing. */
  async frozen(work: () => Promise<void>): Promise<void> {
    this.#process!.kill("SIGSTOP");
    await work().finally(() => this.#process!.kill("SIGCONT"));
  }

  async close(): Promise<void> {
    await this.#kill();
    await this.#releasePort();
  }

  async #kill(): Promise<void> {
    if (this.#process?.kill("SIGKILL")) await once(this.#process, "exit");
    this.#process = undefined;
  }

  async #holdPort(): Promise<void> {
    this.#placeholder = createServer((socket) => socket.resetAndDestroy());
    await once(this.#placeholder.listen(this.port, "127.0.0.1"), "listening");
    this.port = (this.#placeholder.address() as AddressInfo).port;
  }

  async #releasePort(): Promise<void> {
    if (this.#placeholder) await once(this.#placeholder.close(), "close");
    this.#placeholder = undefined;
  }
}
