import type { Gateway } from "serigraph";
import { type Answer, mask, ORIGIN, send, type Sent } from "./exchange.js";

/** One step of a walk. The request keeps its cursor as it was given out. */
export interface Step {
  readonly request: Sent;
  readonly page: { readonly status: number; readonly rels: object; readonly body: unknown };
}

/** A walk that has not ended by then never will. */
const MOST_STEPS = 20;

export function pageOf(answer: Answer): Step["page"] {
  const { status, headers, body } = mask(answer);
  return {
    status,
    rels: Object.fromEntries(Object.keys(headers.link ?? {}).map((rel) => [rel, true])),
    body,
  };
}

/** Follows cursors to the end of a list, and from there back to its start. */
export async function walk(gateway: Gateway, start: Sent): Promise<Step[]> {
  const steps: Step[] = [];
  let direction: "next" | "prev" = "next";
  for (let request: Sent | undefined = start; request && steps.length < MOST_STEPS;) {
    const answer = await send(gateway, request);
    steps.push({ request, page: pageOf(answer) });
    if (!neighbour(start, answer, "next")) direction = "prev";
    request = neighbour(start, answer, direction);
  }
  return steps;
}

function neighbour(start: Sent, { headers, body }: Answer, rel: "next" | "prev"): Sent | undefined {
  if (start.route === "POST /graphql") return neighbourInGraphQL(start, body, rel);
  const url = body?.links?.[rel] ?? body?._links?.[rel]?.href ?? (headers.link as any)?.[rel];
  return url ? { ...start, route: `GET ${url.replace(ORIGIN, "")}` } : undefined;
}

/** Goes forward by the cursor in `pageInfo` and back by that of an edge, so that both are followed. */
function neighbourInGraphQL(start: Sent, body: unknown, rel: "next" | "prev"): Sent | undefined {
  const { pageInfo, edges } = connectionIn(body) ?? {};
  if (!pageInfo?.[rel === "next" ? "hasNextPage" : "hasPreviousPage"]) return undefined;
  const { query, variables } = start.body as { query: string; variables: { first: number } };
  const { first } = variables;
  const moved =
    rel === "next" ? { first, after: pageInfo.endCursor } : { last: first, before: edges[0].cursor };
  return { ...start, body: { query, variables: moved } };
}

function connectionIn(value: any): any {
  if (typeof value !== "object" || value === null) return undefined;
  return "pageInfo" in value ? value : Object.values(value).map(connectionIn).find(Boolean);
}
