import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export interface Operation {
  readonly query: string;
  readonly variables?: Record<string, unknown>;
  /** The value of the Authorization header. */
  readonly authorization?: string;
}

const SCRIPT = fileURLToPath(new URL("../../servers/wrk.lua", import.meta.url));

/** A run counts only the responses that finish, so slow ones need few connections for a fair count. */
const CONNECTIONS = 4;

/** Like wrk, it asks for no compression. */
export async function post(url: string, { authorization, ...body }: Operation): Promise<Uint8Array> {
  const headers = {
    "content-type": "application/json",
    "accept-encoding": "identity",
    ...(authorization && { authorization }),
  };
  const response = await fetch(url, { method: "POST", headers, body: JSON.stringify(body) });
  if (!response.ok) throw new Error(`${url} answers ${response.status}: ${await response.text()}`);
  return new Uint8Array(await response.arrayBuffer());
}

export async function requestsPerSecond(url: string, operation: Operation, seconds: number): Promise<number> {
  const { authorization, ...body } = operation;
  const settings = ["-t1", `-c${CONNECTIONS}`, `-d${seconds}s`, "--timeout", "30s", "-s", SCRIPT];
  if (authorization) settings.push("-H", `Authorization: ${authorization}`);
  const { stdout } = await promisify(execFile)("wrk", [...settings, url, "--", JSON.stringify(body)]).catch(
    (error) => {
      throw error.code === "ENOENT" ? new Error("This benchmark needs wrk on the PATH.") : error;
    },
  );
  const { requests, microseconds, bytes, failures } = JSON.parse(stdout.trim().split("\n").at(-1)!);
  // This waits out the requests that wrk abandoned, so that they do not slow the next contender.
  const { length } = await post(url, operation);
  if (failures > 0) throw new Error(`${failures} requests to ${url} failed.`);
  // GraphQL reports errors with the status 200.
  if (bytes < requests * length)
    throw new Error(`Under load, ${url} gives shorter responses than it should.`);
  return requests / (microseconds / 1e6);
}
