import { SERIGRAPH } from "../harness/results.js";
import type { Operation } from "../servers/load.js";

export interface Case {
  readonly title: string;
  /** How many of the newest issues it asks for. */
  readonly limit: number;
  readonly fields: string;
}

const ISSUE = "id number title status labels createdAt project { id slug name } assignee { id name }";

export const CASES: Record<string, Case> = {
  list: { title: "50 issues with comment counts", limit: 50, fields: `${ISSUE} commentCount` },
  comments: {
    title: "20 issues with their comments",
    limit: 20,
    fields: `${ISSUE} body comments { id body author { id name } }`,
  },
};

/** The peers' root field always returns the newest issues first. */
export function operationFor(
  server: string,
  { limit, fields }: Case,
  { authorization }: { authorization: string },
): Operation {
  const sort = server.startsWith(SERIGRAPH) ? ", sort: [{ createdAt: DESC }]" : "";
  return { query: `{ issues(limit: ${limit}${sort}) { ${fields} } }`, authorization };
}

/** The example's statuses, by the number that the database stores. */
export const STATUSES = ["open", "started", "done"] as const;
