import { isDeepStrictEqual } from "node:util";
import type { Transaction } from "kysely";
import type { Tables } from "./schema.js";

// What the hooks in serializers.ts call. `db` is the write's own transaction, so a write that fails uses up no number.

/** A counter is made with its project, so two first issues cannot both try to make it. */
export async function startNumbering(db: Transaction<Tables>, projectId: number): Promise<void> {
  await db.insertInto("issue_counters").values({ project_id: projectId, last_number: 0 }).execute();
}

/** The update locks the counter until the commit, so concurrent writes to one project take turns. */
export async function nextNumber(db: Transaction<Tables>, projectId: number): Promise<number> {
  await db
    .updateTable("issue_counters")
    .set((eb) => ({ last_number: eb("last_number", "+", 1) }))
    .where("project_id", "=", projectId)
    .execute();
  // MySQL has no `update … returning`.
  const counter = await db
    .selectFrom("issue_counters")
    .select("last_number")
    .where("project_id", "=", projectId)
    .executeTakeFirstOrThrow();
  return counter.last_number;
}

const AUDITED = ["title", "body", "status", "estimate", "labels", "custom", "assignee_id"] as const;

type Audited = Record<(typeof AUDITED)[number], unknown>;

export function changedColumns(previous: Audited, record: Audited): string[] {
  return AUDITED.filter((column) => !isDeepStrictEqual(previous[column], record[column]));
}
