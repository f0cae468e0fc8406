import { RequestError } from "serigraph";

/** Who is asking. What they may see follows from the rules, so nothing is loaded here. */
export interface TrackerScope {
  readonly userId: number;
}

// Fixed tokens keep the example short. Your own server would check a session or a signed token here.
const DEMO_TOKENS = new Map([
  ["demo-ada", 1],
  ["demo-ben", 2],
  ["demo-cleo", 3],
  ["demo-dev", 4],
]);

export function authenticate(request: Request): TrackerScope {
  const userId = DEMO_TOKENS.get(
    /^Bearer (.+)$/i.exec(request.headers.get("authorization") ?? "")?.[1] ?? "",
  );
  if (userId !== undefined) return { userId };
  throw new RequestError(`Send one of these bearer tokens: ${[...DEMO_TOKENS.keys()].join(", ")}.`, {
    status: 401,
    headers: { "WWW-Authenticate": "Bearer" },
  });
}
