import { query, serializer, t } from "serigraph";
import { memoryOf, type Store } from "../sources/stores.js";

export const [ANN, BOB, CY] = [1, 2, 3];

export const ROWS = {
  orgs: [
    { id: 1, open: true },
    { id: 2, open: false },
  ],
  users: [
    { id: ANN, name: "ann" },
    { id: BOB, name: "bob" },
    { id: CY, name: "cy" },
  ],
  projects: [
    { id: 1, name: "d", private: false, org_id: 1, owner: ANN, watcher_ids: [CY, BOB] },
    { id: 2, name: "c", private: true, org_id: 1, owner: BOB, watcher_ids: [] },
    { id: 3, name: "b", private: true, org_id: 2, owner: BOB, watcher_ids: [CY] },
    { id: 4, name: "a", private: true, org_id: null, owner: null, watcher_ids: null },
  ],
  memberships: [
    { id: 1, project_id: 2, user_id: ANN, role: "admin" },
    { id: 2, project_id: 2, user_id: BOB, role: "guest" },
    { id: 3, project_id: 3, user_id: BOB, role: "admin" },
    { id: 4, project_id: 1, user_id: null, role: null },
  ],
  issues: [
    { id: 1, project_id: 1 },
    { id: 2, project_id: 2 },
    { id: 3, project_id: 3 },
    { id: 4, project_id: null },
    { id: 5, project_id: 99 },
    { id: 6, project_id: 2 },
  ],
  notes: [
    { id: 1, subject_type: "Project", subject_id: 1 },
    { id: 2, subject_type: "Project", subject_id: 3 },
    { id: 3, subject_type: "Issue", subject_id: 3 },
    { id: 4, subject_type: "Issue", subject_id: 6 },
    { id: 5, subject_type: null, subject_id: null },
  ],
};

export type TableName = keyof typeof ROWS;
export type Sources = ReturnType<typeof defineTables>;

export function defineTables(define: Store["define"]) {
  const id = "integer";
  return {
    orgs: define("orgs", { id, open: "boolean" }, ROWS.orgs),
    users: define("users", { id, name: "text" }, ROWS.users),
    projects: define(
      "projects",
      { id, name: "text", private: "boolean", org_id: id, owner: id, watcher_ids: "integer[]" },
      ROWS.projects,
    ),
    memberships: define("memberships", { id, project_id: id, user_id: id, role: "text" }, ROWS.memberships),
    issues: define("issues", { id, project_id: id }, ROWS.issues),
    notes: define("notes", { id, subject_type: "text", subject_id: id }, ROWS.notes),
  };
}

/** The same sources, with some of them moved to memory. */
export function withInMemory(sources: Sources, ...names: TableName[]): Sources {
  const inMemory = defineTables(memoryOf);
  return { ...sources, ...Object.fromEntries(names.map((name) => [name, inMemory[name]])) };
}

export const memberOr = (userId: number) => ({
  or: [{ private: { eq: false } }, { memberships: { user_id: { eq: userId } } }],
});

/** Each serializer's rule is the member of the scope that has its name, so one gateway serves every case. */
export function declare(sources: Sources) {
  const withRule = (name: string, source: any, fields: (f: any) => object): any =>
    serializer(name, {
      source,
      rows: ({ scope }: any) => scope[name] ?? true,
      associations: { includeByDefault: false },
      fields: (f: any) => ({ id: t.id, ...fields(f) }),
    });
  const Org = withRule("Org", sources.orgs, (f) => ({
    open: t.boolean,
    projects: f.hasMany(() => Project, { foreignKey: "org_id" }),
  }));
  const User = withRule("User", sources.users, () => ({ name: t.string }));
  const Membership = withRule("Membership", sources.memberships, (f) => ({
    user: f.belongsTo(() => User, { foreignKey: "user_id" }),
  }));
  const byProject = { foreignKey: "project_id" };
  const Project = withRule("Project", sources.projects, (f) => ({
    name: f.attribute(t.string, { filter: true, sort: true }),
    private: t.boolean,
    org: f.belongsTo(() => Org, { foreignKey: "org_id" }),
    owner: f.belongsTo(() => User, { foreignKey: "owner" }),
    memberships: f.hasMany(() => Membership, { ...byProject, internal: true }),
    admins: f.hasMany(() => Membership, { ...byProject, rows: () => ({ role: { eq: "admin" } }) }),
    first: f.hasOne(() => Membership, byProject),
    latest: f.hasOne(() => Membership, { ...byProject, order: { id: "desc" } }),
    members: f.hasMany(() => User, { ...byProject, through: sources.memberships, otherKey: "user_id" }),
    watchers: f.hasMany(() => User, { ids: "watcher_ids" }),
    loaded: f.hasMany(() => Membership, {
      key: "id",
      load: (keys: unknown[]) =>
        keys.map((key) => ROWS.memberships.filter(({ project_id }) => project_id === Number(key))),
    }),
    issues: f.hasMany(() => Issue, byProject),
  }));
  const Issue = withRule("Issue", sources.issues, (f) => ({
    project: f.belongsTo(() => Project, byProject),
  }));
  const Note = withRule("Note", sources.notes, (f) => ({
    subject: f.belongsTo(() => ({ Project, Issue }), {
      foreignKey: "subject_id",
      typeColumn: "subject_type",
    }),
  }));
  return {
    serializers: { Org, User, Membership, Project, Issue, Note },
    resources: [Org, User, Membership, Project, Issue, Note],
    queries: {
      givenOrgs: query({ returns: [Org], resolve: () => ROWS.orgs }),
      givenProjects: query({ returns: [Project], resolve: () => ROWS.projects }),
      givenIssues: query({ returns: [Issue], resolve: () => ROWS.issues }),
      givenNotes: query({ returns: [Note], resolve: () => ROWS.notes }),
    },
  };
}
