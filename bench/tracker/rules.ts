// The example's rules, written by hand for the peers. An issue is visible if its project is and it is not deleted,
// and a comment is visible if its issue is.

/** Users see their organizations' projects, except that a private one is only for its members and the admins. */
export const VISIBLE_PROJECTS = `
  create view visible_projects as
  select m.user_id, p.id as project_id from memberships m join projects p using (organization_id)
  where not p.private or m.role = 1
    or exists (select from project_members pm where pm.project_id = p.id and pm.user_id = m.user_id)`;

export const USER_SETTING = "tracker.user_id";

const CALLERS_PROJECTS = `select project_id from visible_projects where user_id = current_setting('${USER_SETTING}')::integer`;

/** The same rules as row-level security. The view runs with its owner's rights, so the policies do not recurse. */
export const POLICIES = `
  alter table projects enable row level security;
  alter table issues enable row level security;
  alter table comments enable row level security;
  create policy visible on projects using (id in (${CALLERS_PROJECTS}));
  create policy visible on issues using (deleted_at is null and project_id in (${CALLERS_PROJECTS}));
  create policy visible on comments using (exists (select from issues where id = issue_id))`;
