import { createGateway, type Fields, query, serializer, t } from "serigraph";
import { type ColumnKind, memoryOf, type Store } from "../../sources/stores.js";
import { range } from "../../support/protocols.js";
import { CALLER, chooser, OTHERS, OWN, TITLES } from "./world.js";

// As world.ts, for rules through associations and for all that is derived from related records.

const KINDS: Record<string, ColumnKind> = {
  ...{ slug: "text", name: "text", title: "text", type: "text", token: "text", secret: "text" },
  ...{ private: "boolean", tag_ids: "integer[]", at: "timestamp" },
};
const DAYS = [1, 2, 40].map((day) => new Date(Date.UTC(2024, 0, day)));

function rowsOf(shownSeed: number, hiddenSeed: number) {
  const [shown, hidden] = [chooser(shownSeed), chooser(hiddenSeed)];
  const someOthers = () => OTHERS.filter(() => hidden([true, true, false]));
  const amount = () => hidden(range(99));
  const [otherProjects, otherTags] = [someOthers(), someOthers()];
  // To the caller, a link to a hidden project is no link.
  const linkOrNone = () =>
    shown([...OWN, null, null, null, null]) ?? hidden([null, 99, ...otherProjects, ...otherProjects]);

  const tags = [
    ...OWN.map((id) => ({
      id,
      type: shown(["Personal", null]),
      name: shown(TITLES),
      user_id: CALLER.userId,
    })),
    ...otherTags.map((id) => ({ id, type: "Personal", name: hidden(TITLES), user_id: 2 })),
  ];
  const projects = [
    ...OWN.map((id) => ({
      id,
      slug: `p${id}`,
      name: shown(TITLES),
      private: id % 4 === 1,
      parent_id: linkOrNone(),
      tag_ids: range(shown([0, 1, 3])).flatMap(() => [...hidden([[], [hidden(OTHERS)]]), shown(OWN)]),
      budget_cents: amount(),
      token: (id === 1 ? shown : hidden)(TITLES),
      secret: hidden(TITLES),
    })),
    ...otherProjects.map((id) => ({
      id,
      // A slug need be unique only among the projects that one caller sees.
      slug: `p${hidden([id, id + 1])}`,
      name: hidden(TITLES),
      private: true,
      parent_id: hidden(OWN),
      tag_ids: [hidden(OWN)],
      budget_cents: amount(),
      token: hidden(TITLES),
      secret: hidden(TITLES),
    })),
  ];
  const memberships = projects.flatMap(({ id, private: isPrivate }) => [
    ...(OWN.includes(id) && (isPrivate || id === 3) ? [{ id, project_id: id, user_id: CALLER.userId }] : []),
    ...(hidden([true, false]) ? [{ id: 20 + id, project_id: id, user_id: 2 }] : []),
  ]);
  const ticket = (choose: typeof shown) => ({
    title: choose(TITLES),
    status: choose([0, 1]),
    points: choose([null, 1, 2, 5]),
    at: choose(DAYS),
    cost_cents: amount(),
  });
  const tickets = [
    ...[...OWN, 13, 15, 17].map((id) => ({
      id,
      ...ticket(shown),
      type: shown(["Incident", "Bug", null]),
      reporter_id: CALLER.userId,
      project_id: shown(OWN.slice(0, 4)),
      origin_id: linkOrNone(),
    })),
    // Each is hidden either with its project, or by the rule of its subtype.
    ...[...someOthers(), 14, 16].map((id) => {
      const project_id = hidden([...OWN, ...OTHERS]);
      const type = OWN.includes(project_id) ? "Incident" : hidden(["Bug", null]);
      return { id, ...ticket(hidden), type, reporter_id: 2, project_id, origin_id: hidden(OWN) };
    }),
  ];
  const byId = <Row extends { id: number }>(rows: Row[]) => rows.toSorted((a, b) => a.id - b.id);
  return { tags: byId(tags), projects: byId(projects), memberships, tickets: byId(tickets) };
}

export function defineProjects(
  store: Store,
  shownSeed: number,
  hiddenSeed: number,
  { isCached, isSplit }: { isCached?: boolean | undefined; isSplit?: boolean | undefined },
) {
  const rows = rowsOf(shownSeed, hiddenSeed);
  const define = (name: keyof typeof rows) => {
    const columns = Object.keys(rows[name][0]!).map((column) => [column, KINDS[column] ?? "integer"]);
    const make = isSplit && name === "projects" ? memoryOf : store.define;
    return make(`${name}_${shownSeed}_${hiddenSeed}`, Object.fromEntries(columns), rows[name]);
  };
  const OPEN = { filter: true, sort: true } as const;
  // Only the row rules keep callers apart.
  const cached: object = isCached ? { cache: { ttl: 600_000, perScope: false } } : {};
  const derived = { ...OPEN, ...cached };
  const admin = ({ scope }: any) => scope.admin;
  const own = (column: string) => (context: any) =>
    admin(context) ?? { [column]: { eq: context.scope.userId } };
  const id = (f: Fields<any>) => f.attribute(t.integer, { ...OPEN, write: { on: ["create"] } });
  const [integer, text] = [t.optional(t.integer), t.optional(t.string)];

  const Membership = serializer("Membership", {
    source: define("memberships"),
    rows: own("user_id"),
    writes: { delete: true },
    fields: () => ({ id: t.integer }),
  });
  const Tag: any = serializer("Tag", {
    source: define("tags"),
    ...cached,
    subtypes: () => ({ Personal }),
    fields: (f) => ({ id: f.attribute(t.integer, OPEN), name: f.attribute(t.string, OPEN) }),
  });
  const Personal: any = serializer("Personal", { extends: Tag, rows: own("user_id"), fields: () => ({}) });

  const Project: any = serializer("Project", {
    source: define("projects"),
    ...cached,
    rows: ({ scope }) => scope.admin ?? { or: [{ private: { eq: false } }, { memberships: true }] },
    writes: { update: true },
    fields: (f: Fields<any>) => ({
      id: f.attribute(t.integer, OPEN),
      slug: f.attribute(t.string, OPEN),
      name: f.attribute(t.string, { ...OPEN, write: true }),
      budget: f.attribute(t.integer, { ...OPEN, from: "budget_cents", allow: admin }),
      token: f.attribute(t.string, { if: (project, { scope }) => scope.admin ?? project.id === 1 }),
      secret: f.attribute(t.string, { internal: true }),
      memberships: f.hasMany(() => Membership, { foreignKey: "project_id", internal: true }),
      tickets: f.hasMany(() => Ticket, { foreignKey: "project_id", embed: "ids", ...cached }),
      newest: f.hasOne(() => Ticket, { foreignKey: "project_id", order: { at: "desc" }, embed: "ids" }),
      costly: f.hasMany(() => Ticket, {
        foreignKey: "project_id",
        rows: () => ({ cost_cents: { gt: 50 } }),
        allow: admin,
        embed: "ids",
      }),
      tags: f.hasMany(() => Tag, { ids: "tag_ids", embed: "ids", write: true }),
      parent: f.belongsTo(() => Project, { foreignKey: "parent_id", embed: "ids", write: true }),
      ancestors: f.ancestors(() => Project, { foreignKey: "parent_id", ...cached }),
      descendants: f.descendants(() => Project, { foreignKey: "parent_id" }),
      members: f.count("memberships", derived),
      open: f.count("tickets", { ...derived, rows: () => ({ status: { eq: "open" } }) }),
      busy: f.exists("tickets", derived),
      nested: f.exists("parent", derived),
      tagCount: f.count("tags", derived),
      below: f.count("descendants", derived),
      work: f.aggregate(t.integer, { ...derived, over: "tickets", sum: "points", default: 0 }),
      newestTitle: f.attribute(text, { ...OPEN, through: "newest", from: "title" }),
      // These name no rule of their own, and must take on those of what they read.
      costlyCount: f.count("costly", derived),
      spent: f.aggregate(integer, { ...derived, over: "tickets", sum: "cost" }),
      dearest: f.aggregate(integer, { ...derived, over: "tickets", max: "cost_cents" }),
    }),
  });

  const Ticket: any = serializer("Ticket", {
    source: define("tickets"),
    ...cached,
    rows: ({ scope }) => scope.admin ?? { project: true },
    subtypes: () => ({ Bug, Incident }),
    writes: { create: true, update: true, delete: ({ record }: any) => record.id > 9 },
    filters: {
      search: { type: t.string, rows: (title: string) => ({ title: { eq: title } }) },
      dearerThan: { type: t.integer, rows: (cents: number) => ({ cost_cents: { gt: cents } }), allow: admin },
    },
    fields: (f: Fields<any>) => ({
      id: id(f),
      title: f.attribute(t.string, { ...OPEN, write: true }),
      status: f.attribute(t.optional(t.enum("open", "done").stored({ open: 0, done: 1 })), {
        ...OPEN,
        write: true,
      }),
      points: f.attribute(integer, { ...OPEN, write: true }),
      at: f.attribute(t.optional(t.timestamp), OPEN),
      reporter_id: f.attribute(t.integer, { internal: true, write: { set: ({ scope }) => scope.userId } }),
      cost: f.attribute(integer, { ...OPEN, from: "cost_cents", allow: admin }),
      project: f.belongsTo(() => Project, { foreignKey: "project_id", embed: "ids", write: true }),
      origin: f.belongsTo(() => Project, { foreignKey: "origin_id", embed: "ids", write: true }),
      originName: f.attribute(text, { ...OPEN, through: "origin", from: "name" }),
      originOpen: f.attribute(t.integer, { ...OPEN, through: "origin", from: "open" }),
      parentName: f.attribute(text, { ...OPEN, through: "project.parent", from: "name" }),
      budget: f.attribute(t.integer, { ...OPEN, through: "project" }),
      funds: f.attribute(t.integer, { ...OPEN, through: "project", from: "budget_cents" }),
      token: f.attribute(t.string, { through: "project" }),
    }),
  });
  const Bug: any = serializer("Bug", { extends: Ticket, fields: () => ({}) });
  const Incident: any = serializer("Incident", {
    extends: Ticket,
    rows: own("reporter_id"),
    fields: () => ({}),
  });

  return createGateway({
    resources: [
      { serializer: Project, findBy: ["slug"], param: "slug", aggregate: true },
      { serializer: Ticket, aggregate: true, export: true },
      { serializer: Tag, aggregate: true },
      Incident,
      Membership,
    ],
    queries: {
      backlog: query({
        returns: [Ticket],
        args: { least: t.optional(t.integer) },
        rows: ({ least }) => ({ points: { gte: least ?? 0 } }),
        order: { at: "desc" },
      }),
      firstAfter: query({
        returns: Ticket,
        args: { id: t.integer },
        rows: (args) => ({ id: { gt: args.id } }),
      }),
      supplied: query({ returns: [Ticket], resolve: () => rows.tickets }),
    },
    scope: (request) => JSON.parse(request.headers.get("x-scope")!),
    onError: () => undefined,
  });
}
