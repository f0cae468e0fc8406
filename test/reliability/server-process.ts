import { fork } from "node:child_process";
import { once } from "node:events";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";

// A server in a process of its own, so that its memory can be capped and measured, and a crash is seen.

export interface Usage {
  /** Milliseconds, on all threads. */
  readonly cpu: number;
  readonly heap: number;
  readonly buffers: number;
  readonly resident: number;
  readonly peak: number;
}

export interface ServerProcess {
  readonly origin: string;
  /** With `collects`, garbage is collected first. It rejects if the process has ended. */
  readonly usage: (collects?: boolean) => Promise<Usage>;
  readonly stop: () => void;
  readonly ended: Promise<unknown>;
  /** The signal that ended the process, if one has. */
  readonly signal: () => NodeJS.Signals | null;
}

export const megabytes = (bytes: number): number => Math.round(bytes / 1e5) / 10;

/** Runs a file that calls `serveParent`. */
export async function startServer(file: string, args: string[] = []): Promise<ServerProcess> {
  const loader = file.endsWith(".ts") ? ["--import", "tsx"] : [];
  const child = fork(file, args, {
    execArgv: [...loader, "--max-old-space-size=512", "--expose-gc"],
    env: { ...process.env, NODE_ENV: "production" },
  });
  const exited = new AbortController();
  child.on("exit", (code, signal) => exited.abort(new Error(`The server ended with ${code ?? signal}.`)));
  const ended = once(exited.signal, "abort");
  const message = async () => (await once(child, "message", { signal: exited.signal }))[0];
  return {
    origin: `http://127.0.0.1:${await message()}`,
    usage: (collects = false) => (child.send({ collects }), message()),
    stop: () => void child.kill(),
    ended,
    signal: () => child.signalCode,
  };
}

export async function serveParent(server: Server): Promise<void> {
  await once(server.listen(0, "127.0.0.1"), "listening");
  process.on("message", ({ collects }: { collects: boolean }) => {
    if (collects) gc!();
    const { user, system } = process.cpuUsage();
    const { heapUsed: heap, arrayBuffers: buffers, rss: resident } = process.memoryUsage();
    const peak = process.resourceUsage().maxRSS * 1024;
    process.send!({ cpu: (user + system) / 1000, heap, buffers, resident, peak } satisfies Usage);
  });
  process.on("disconnect", () => process.exit());
  process.send!((server.address() as AddressInfo).port);
}
