import { sql } from "kysely";
import { beforeAll, expect } from "vitest";
import { type Database, migrate, type Tables } from "../../examples/tracker/schema.js";
import { seed } from "../../examples/tracker/seed.js";
import { createTracker } from "../../examples/tracker/tracker.js";

export type Person = "ada" | "ben" | "cleo" | "dev";

interface Answer {
  readonly status: number;
  readonly headers: Headers;
  readonly body: any;
}

const WRITTEN = ["issues", "issue_counters", "comments", "events", "idempotency_keys"] as const;

/** The example with its seed, in the enclosing suite's database. `calls` are those of the latest request. */
export function useTracker(database: Database) {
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
  async function send(
    who: Person,
    request: string,
    body?: object,
    more: Record<string, string> = {},
  ): Promise<Answer> {
    calls.length = 0;
    const [method, path] = request.split(" ");
    const headers = { authorization: `Bearer demo-${who}`, "content-type": "application/json", ...more };
    const response = await gateway.fetch(
      new Request(`http://localhost${path}`, { method, headers, body: JSON.stringify(body) }),
    );
    expect(faults.splice(0)).toEqual([]);
    const { status } = response;
    return { status, headers: response.headers, body: status === 204 ? null : await response.json() };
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

  /** What is stored, read past the gateway. */
  const rows = (name: keyof Tables): Promise<any[]> =>
    database.db
      .selectFrom(name)
      .selectAll()
      .orderBy(sql`1`)
      .execute();

  /** The rows of every table that a write to an issue changes. */
  const everything = () => Promise.all(WRITTEN.map(rows));

  return { calls, send, status, get, data, rows, everything };
}

export const idsOf = (records: { id: unknown }[]): number[] => records.map(({ id }) => Number(id));

export const numbersOf = (issues: { number: number }[]): number[] => issues.map(({ number }) => number);

/** One result of `make` for each number from 1 to `count`. */
export const upTo = <T = number>(count: number, make = (n: number) => n as T): T[] =>
  Array.from({ length: count }, (_, index) => make(index + 1));
