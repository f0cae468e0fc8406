import { RequestError } from "serigraph";

/** Who is asking. A visitor has no `userId`. */
export interface BlogScope {
  readonly userId?: number;
  readonly admin: boolean;
}

// Fixed tokens keep the example short. Your own server would check a session or a signed token here.
const DEMO_TOKENS = new Map<string, BlogScope>([
  ["demo-ada", { userId: 1, admin: true }],
  ["demo-ben", { userId: 2, admin: false }],
]);

export function authenticate(request: Request): BlogScope {
  const header = request.headers.get("authorization");
  if (header === null) return { admin: false };
  const scope = DEMO_TOKENS.get(/^Bearer (.+)$/i.exec(header)?.[1] ?? "");
  if (scope) return scope;
  throw new RequestError("Send no token, or the bearer token demo-ada or demo-ben.", {
    status: 401,
    headers: { "WWW-Authenticate": "Bearer" },
  });
}
