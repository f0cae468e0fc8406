import { RequestError } from "serigraph";
import { db } from "./database.js";

export interface Caller {
  readonly userId?: number;
  readonly admin: boolean;
}

declare module "serigraph" {
  interface Register {
    scope: Caller;
    db: typeof db;
  }
}

/** `current_user`. Rails takes both `Bearer abc` and `Token token="abc"`, and an unknown token is a guest's. */
export async function authenticate({ method, headers }: Request): Promise<Caller> {
  const token = /^(?:Bearer|Token)\s+(?:token=)?"?([^",;]+)/.exec(headers.get("authorization") ?? "")?.[1];
  const user =
    token &&
    (await db.selectFrom("users").select(["id", "admin"]).where("api_token", "=", token).executeTakeFirst());
  const caller = user ? { userId: user.id, admin: user.admin === 1 } : { admin: false };
  // Every write has `before_action :require_user!`.
  if (method !== "GET" && method !== "HEAD") requireUser(caller);
  return caller;
}

/** `require_user!`. Returns the user's id. */
export function requireUser({ userId }: Caller): number {
  if (userId === undefined) throw new RequestError("Sign in first.", { status: 401 });
  return userId;
}
