import type { Kind } from "../../examples/tracker/schema.js";
import type { Caller } from "./tracker-data.js";

export type Run = (sql: string) => Promise<any[]>;

/** A request, and the same question as parts of hand-written SQL over `issues i`. */
export interface TrackerRequest {
  readonly title: string;
  readonly shape: "list" | "board";
  readonly filter?: string;
  readonly where?: string;
  /** The slug of the only project that is asked about. */
  readonly slug?: string;
  /** The page begins half-way through time. */
  readonly isDeep?: boolean;
}

const MATCHES: Record<Kind, (word: string) => string> = {
  sqlite: (word) => `+i.id in (select rowid from issue_words where issue_words match '${word}')`,
  postgres: (word) => `to_tsvector('simple', i.title || ' ' || i.body) @@ to_tsquery('simple', '${word}')`,
  mysql: (word) => `match (i.title, i.body) against ('+${word}' in boolean mode)`,
};

export function trackerRequests(kind: Kind, caller: Caller): TrackerRequest[] {
  const slug = `p${caller.project}`;
  const inProject = { slug, filter: `projectSlug: { eq: "${slug}" }` };
  const search = (word: string) => ({ filter: `search: "${word}"`, where: MATCHES[kind](word) });
  return [
    { title: "list", shape: "list" },
    { title: "list, deep page", shape: "list", isDeep: true },
    { title: "project's list", shape: "list", ...inProject },
    { title: "project's list, deep page", shape: "list", ...inProject, isDeep: true },
    { title: "board", shape: "board" },
    { title: "project's board", shape: "board", ...inProject },
    { title: "search, rare word", shape: "list", ...search("moire") },
    { title: "search, common word", shape: "list", ...search("paper") },
  ];
}

export const PAGE_SIZE = 20;

export interface Anchor {
  readonly id: number;
  readonly time: string;
}

/** The ways in which someone who knows SQL would write a request. Each gives its rows. */
export function byHand(kind: Kind, caller: Caller, request: TrackerRequest, anchor: Anchor) {
  const { shape, slug, where = "true", isDeep } = request;
  // One membership both admits the caller and has their role, and the users' table is not needed.
  const projects = `memberships m join projects p on p.organization_id = m.organization_id`;
  const visible = `m.user_id = ${caller.id} ${slug ? `and p.slug = '${slug}'` : ""} and (not p.private or m.role = 1
    or exists (select 1 from project_members pm where pm.project_id = p.id and pm.user_id = ${caller.id}))`;
  const ids = `select p.id from ${projects} where ${visible}`;
  const before =
    kind === "mysql"
      ? `(i.created_at < '${anchor.time}' or i.created_at = '${anchor.time}' and i.id < ${anchor.id})`
      : `(i.created_at, i.id) < ('${anchor.time}', ${anchor.id})`;
  const page = (from: string, condition: string) =>
    `select i.id, i.title from ${from} where ${condition} and i.deleted_at is null and ${where} and ${isDeep ? before : "true"}
      order by i.created_at desc, i.id desc limit ${PAGE_SIZE + 1}`;
  const board = (from: string, condition: string) =>
    `select i.status, count(*) as count, sum(i.estimate) as estimate from ${from}
      where ${condition} and i.deleted_at is null group by 1 order by 1`;
  const select = shape === "board" ? board : page;
  const inOrder = kind === "mysql" ? "straight_join" : "cross join";
  const statements = {
    join: select(`${projects} join issues i on i.project_id = p.id`, visible),
    subquery: select("issues i", `i.project_id ${slug ? "=" : "in"} (${ids})`),
    "issues first": select(
      `issues i ${inOrder} projects p ${inOrder} memberships m`,
      `p.id = i.project_id and m.organization_id = p.organization_id and ${visible}`,
    ),
  };
  return {
    ...Object.fromEntries(Object.entries(statements).map(([name, sql]) => [name, (run: Run) => run(sql)])),
    async "ids first"(run: Run) {
      const found = (await run(ids)).map(({ id }) => id);
      // For many projects, SQLite has to be told to follow the order's index and not theirs.
      const plus = kind === "sqlite" && shape === "list" && found.length > 32 ? "+" : "";
      return run(select("issues i", `${plus}i.project_id in (${found.join()})`));
    },
  };
}

/**
 * An application has one way of writing a request for all its callers. Given what each way reads for each caller,
 * this chooses the way that is least far behind the others in its worst case.
 */
export function bestForAll(readsByCaller: readonly (readonly number[])[]): number {
  const worstCases = readsByCaller[0]!.map((_, way) =>
    Math.max(...readsByCaller.map((reads) => reads[way]! / Math.min(...reads))),
  );
  return worstCases.indexOf(Math.min(...worstCases));
}
