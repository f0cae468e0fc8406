import { CompiledQuery, type Dialect, Kysely } from "kysely";
import type { Kind } from "../../examples/tracker/schema.js";
import { createTracker } from "../../examples/tracker/tracker.js";
import { readsOf, type Statement } from "./reads.js";
import { type Caller, ISSUES } from "./tracker-data.js";
import { byHand, PAGE_SIZE, type Run, type TrackerRequest } from "./tracker-requests.js";

/** The example's gateway, and hand-written SQL over the same connections. */
export function openTracker(kind: Kind, dialect: Dialect) {
  const log: Statement[] = [];
  const db = new Kysely<any>({ dialect, log: ({ query }) => void log.push(query) });
  let fault: unknown;
  const gateway = createTracker({ kind, db }, { onError: ({ error }) => (fault = error) });
  const run: Run = async (sql) => (await db.executeQuery<any>(CompiledQuery.raw(sql))).rows;

  async function ask({ id }: Caller, field: string): Promise<any> {
    const bytes = await gateway.graphql({ query: `{ answer: ${field} }`, scope: { userId: id } as any });
    const { data, errors } = JSON.parse(new TextDecoder().decode(bytes));
    if (errors) throw new Error(JSON.stringify(errors), { cause: fault });
    return data.answer;
  }

  async function measure<Answer>(work: () => Promise<Answer>) {
    log.length = 0;
    const answer = await work();
    const statements = log.splice(0).filter(({ sql }) => !sql.startsWith("/* serigraph catalog */"));
    return { answer, statements, reads: await readsOf(kind, db, statements) };
  }

  /** The newest issue that the caller sees in the older half. */
  async function middleOf(caller: Caller) {
    const time = new Date(Date.UTC(2020, 0) + (ISSUES / 2) * 600_000).toISOString();
    const { nodes, pageInfo } = await ask(
      caller,
      `issuesConnection(first: 1, sort: [{ createdAt: DESC }], filter: { createdAt: { lte: "${time}" } })
        { nodes { id createdAt } pageInfo { endCursor } }`,
    );
    const zone = kind === "postgres" ? "Z" : "";
    const { id, createdAt } = nodes[0];
    return { id, time: createdAt.slice(0, 19).replace("T", " ") + zone, cursor: pageInfo.endCursor };
  }

  async function compare(caller: Caller, request: TrackerRequest) {
    const { shape, filter, isDeep } = request;
    const middle = await middleOf(caller);
    const args = `${filter ? `filter: { ${filter} }` : ""} ${isDeep ? `after: "${middle.cursor}"` : ""}`;
    const serigraph = await measure(async (): Promise<unknown[]> => {
      if (shape === "list") {
        const page = `issuesConnection(first: ${PAGE_SIZE}, sort: [{ createdAt: DESC }], ${args})`;
        return (await ask(caller, `${page} { nodes { id title } pageInfo { hasNextPage } }`)).nodes;
      }
      const groups = await ask(
        caller,
        `issuesAggregate(groupBy: [status], ${args}) { count sum { estimate } }`,
      );
      return groups.map(({ count, sum }: any) => [count, Number(sum.estimate)]);
    });
    const shown = (row: any) =>
      shape === "list" ? { id: String(row.id), title: row.title } : [Number(row.count), Number(row.estimate)];
    const others = [];
    for (const [name, work] of Object.entries(byHand(kind, caller, request, middle)))
      others.push({ name, ...(await measure(async () => (await work(run)).slice(0, PAGE_SIZE).map(shown))) });
    return { serigraph, others };
  }

  return { db, run, ask, measure, compare };
}
