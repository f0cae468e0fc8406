import { deepStrictEqual, notDeepStrictEqual } from "node:assert/strict";
import { createPool } from "../harness/postgres.js";
import { checkSameDocument } from "../harness/verify.js";
import { post } from "../servers/load.js";
import { type Case, operationFor } from "./operations.js";
import { USERS } from "./users.js";

/** The ids of the newest issues that each user may see, worked out here and not by any contender's SQL. */
async function expectedIds(schema: string, limit: number): Promise<Map<number, string[]>> {
  const pool = createPool(schema);
  const select = async (text: string) => (await pool.query(text)).rows;
  const [issues, memberships, members] = await Promise.all([
    select(`select i.id, deleted_at, project_id, organization_id, private
      from issues i join projects p on p.id = project_id order by created_at desc, i.id desc`),
    select("select * from memberships"),
    select("select * from project_members"),
  ]).finally(() => pool.end());

  function visibleTo(user: number): string[] {
    const isOwn = ({ user_id }: { user_id: number }): boolean => user_id === user;
    const roles = new Map(memberships.filter(isOwn).map((each) => [each.organization_id, each.role]));
    const joined = new Set(members.filter(isOwn).map((each) => each.project_id));
    return issues
      .filter((issue) => issue.deleted_at === null && roles.has(issue.organization_id))
      .filter(
        (issue) => !issue.private || roles.get(issue.organization_id) === 1 || joined.has(issue.project_id),
      )
      .slice(0, limit)
      .map(({ id }) => String(id));
  }
  return new Map(Object.values(USERS).map(({ id }) => [id, visibleTo(id)]));
}

/** Throws unless every server shows each user exactly the issues that the rules allow, in the same document. */
export async function checkRules(
  urls: Readonly<Record<string, string>>,
  schema: string,
  request: Case,
): Promise<void> {
  const expected = await expectedIds(schema, request.limit);
  notDeepStrictEqual(
    expected.get(USERS.member.id),
    expected.get(USERS.admin.id),
    "The page has no private issue to hide from the member.",
  );
  for (const [role, user] of Object.entries(USERS)) {
    const responses = new Map<string, Uint8Array>();
    for (const [name, url] of Object.entries(urls))
      responses.set(name, await post(url, operationFor(name, request, user)));
    checkSameDocument(responses);
    const { data } = JSON.parse(new TextDecoder().decode([...responses.values()][0]));
    const ids = data.issues.map(({ id }: { id: string }) => id);
    deepStrictEqual(ids, expected.get(user.id), `The servers show the ${role} the wrong issues.`);
  }
}
