import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import type { Terminal } from "../terminal.js";
import { GRACE_MILLISECONDS } from "./server.js";
import { watchFolder } from "./watch-folder.js";

/** Set for a server that a watcher has started. */
const SUPERVISED = "SERIGRAPH_SUPERVISED";

/**
 * Resolves on the first signal. Repeats are ignored, because a terminal and npm may both forward the same
 * one.
 */
export function stopRequested(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => resolve());
    if (!process.env[SUPERVISED]) return;
    // A watcher that was killed must not leave its server behind.
    if (process.connected) process.on("disconnect", resolve);
    else resolve();
  });
}

/** Lets the watcher reuse a port that the system assigned, across restarts. */
export function reportPort(port: number): void {
  if (process.env[SUPERVISED] && process.connected) process.send?.(port);
}

/** Serves from a child process, since only a new process is sure to drop the old modules and connections. */
export async function supervise(
  args: readonly string[],
  firstPort: number,
  folder: string,
  terminal: Terminal,
): Promise<void> {
  const main = fileURLToPath(new URL(`../main${extname(import.meta.url)}`, import.meta.url));
  let port = firstPort;
  let child: ChildProcess | undefined;
  const start = (): void => {
    const env = { ...process.env, [SUPERVISED]: "1" };
    const started = fork(main, [...args, "--port", String(port)], { cwd: terminal.cwd, env });
    started.on("message", (message) => void (port = typeof message === "number" ? message : port));
    started.on("exit", (code) => {
      if (child !== started) return;
      child = undefined;
      if (code !== 0) terminal.warn("Waiting for a file to change.");
    });
    child = started;
  };
  const stop = async (): Promise<void> => {
    const running = child;
    child = undefined;
    if (!running) return;
    const deadline = setTimeout(() => running.kill("SIGKILL"), GRACE_MILLISECONDS + 2000);
    running.kill("SIGTERM");
    await once(running, "exit");
    clearTimeout(deadline);
  };

  const stopping = stopRequested();
  let restarts = Promise.resolve();
  const unwatch = watchFolder(folder, (path) => {
    terminal.print(`${path} changed. Restarting.`);
    restarts = restarts.then(stop).then(start);
  });
  start();
  await stopping;
  unwatch();
  await restarts.then(stop);
}
