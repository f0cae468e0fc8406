import { type ChildProcess, fork } from "node:child_process";
import { interleave } from "../harness/measure.js";
import { CAN_RUN_GRAPHILE, leftOutNote } from "../harness/node-version.js";
import { mapValues } from "../harness/objects.js";
import { checkSameDocument, hotResponse } from "../harness/verify.js";
import { type Operation, post, requestsPerSecond } from "./load.js";
import { type ServedPart, SERVERS } from "./servers.js";

export interface RunningServers {
  readonly urls: Readonly<Record<string, string>>;
  /** The median requests per second of each server, once all have given the same document. */
  compare(operationFor: (server: string) => Operation, isQuick: boolean): Promise<Record<string, number>>;
  stop(): void;
}

/** Starts each of a part's servers in a process of its own. */
export function startServers(part: ServedPart, schema = ""): Promise<RunningServers> {
  const serve = new URL("serve.js", import.meta.url);
  const all = Object.keys(SERVERS[part]);
  const names = all.filter((name) => CAN_RUN_GRAPHILE || !name.startsWith("PostGraphile"));
  if (names.length < all.length) console.log(leftOutNote("PostGraphile"));
  return connectTo(Object.fromEntries(names.map((name) => [name, fork(serve, [part, name, schema])])));
}

/** Waits until each process of serve.js listens. */
export async function connectTo(processes: Record<string, ChildProcess>): Promise<RunningServers> {
  const children = Object.entries(processes).map(([name, child]) => ({ name, child }));
  const stop = (): void => children.forEach(({ child }) => child.kill());
  const starting = children.map(
    ({ name, child }) =>
      new Promise<[string, string]>((resolve, reject) => {
        child.once("message", (url: string) => resolve([name, url]));
        child.once("exit", () => reject(new Error(`${name} did not start.`)));
      }),
  );
  try {
    const urls = Object.fromEntries(await Promise.all(starting));
    return { urls, compare: (operationFor, isQuick) => compare(urls, operationFor, isQuick), stop };
  } catch (error) {
    stop();
    throw error;
  }
}

async function compare(
  urls: Record<string, string>,
  operationFor: (server: string) => Operation,
  isQuick: boolean,
) {
  const requests = mapValues(urls, (url, name) => ({ url, operation: operationFor(name) }));
  const responses = new Map<string, Uint8Array>();
  for (const [name, { url, operation }] of Object.entries(requests)) {
    await hotResponse(name, () => post(url, operation));
    await requestsPerSecond(url, operation, isQuick ? 1 : 10);
    // After the warm-up, so that it is the compiled operation that is checked.
    responses.set(name, await post(url, operation));
  }
  checkSameDocument(responses);
  return interleave(requests, isQuick ? 1 : 15, ({ url, operation }) => requestsPerSecond(url, operation, 1));
}
