import { beforeAll, expect } from "vitest";
import { migrate } from "../../examples/tracker/schema.js";
import { seed } from "../../examples/tracker/seed.js";
import { createTracker } from "../../examples/tracker/tracker.js";
import type { ScratchDatabase } from "../support/databases.js";

export type Person = "ada" | "ben" | "cleo" | "dev";

/** The example with its seed, in the enclosing suite's database. `calls` are those of the latest request. */
export function useTracker(database: ScratchDatabase) {
  const calls: string[] = [];
  const faults: unknown[] = [];
  const gateway = createTracker(database, {
    onBatch: ({ target }) => calls.push(target),
    onError: ({ error }) => faults.push(error),
  });
  beforeAll(async () => {
    await migrate(database);
    await seed(database);
  });

  /** `request` is a method and a path. */
  async function send(who: Person, request: string, body?: object): Promise<{ status: number; body: any }> {
    calls.length = 0;
    const [method, path] = request.split(" ");
    const headers = { authorization: `Bearer demo-${who}`, "content-type": "application/json" };
    const response = await gateway.fetch(
      new Request(`http://localhost${path}`, { method, headers, body: JSON.stringify(body) }),
    );
    expect(faults.splice(0)).toEqual([]);
    return { status: response.status, body: response.status === 204 ? null : await response.json() };
  }

  async function get(who: Person, path: string): Promise<any> {
    const answer = await send(who, `GET ${path}`);
    expect(answer).toMatchObject({ status: 200 });
    return answer.body;
  }

  async function data(who: Person, query: string): Promise<any> {
    const { body } = await send(who, "POST /graphql", { query });
    expect(body.errors).toBeUndefined();
    return body.data;
  }

  const status = async (who: Person, request: string, body?: object) =>
    (await send(who, request, body)).status;

  return { calls, send, status, get, data };
}

export const idsOf = (records: { id: unknown }[]): number[] => records.map(({ id }) => Number(id));
