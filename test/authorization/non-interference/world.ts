import fc from "fast-check";
import { createGateway, query, serializer, t } from "serigraph";
import { range } from "../../support/protocols.js";
import type { Store } from "../../sources/stores.js";

// A small issue tracker, filled from two seeds. One decides what the caller sees, and the other all that is hidden.
// A feature that can hide something gets a place here or in projects.ts, and its requests one beside it.

/** User 1, of the tenant 1. */
export const CALLER = { tenant: 1, userId: 1 };
export const ADMIN = { admin: true };

/** Records of the caller's tenant have odd ids up to this. An even id is another tenant's, or nobody's. */
export const LAST_ID = 12;
export const OWN = range(LAST_ID).filter((id) => id % 2 === 1);
export const OTHERS = range(LAST_ID).filter((id) => id % 2 === 0);
export const TITLES = ["ink", "mesh", "press", "screen"];

export function chooser(seed: number) {
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 1000 });
  return <T>(values: readonly T[]): T => values[numbers.pop()! % values.length]!;
}

function rowsOf(shownSeed: number, hiddenSeed: number) {
  const [shown, hidden] = [chooser(shownSeed), chooser(hiddenSeed)];
  const someOthers = () => OTHERS.filter(() => hidden([true, true, false]));
  // A declared order shows how hidden values compare, so only their sizes differ.
  const [scale, offset] = [hidden(range(50)), 1000 * hidden(range(50))];
  const stretched = (value: number) => offset + scale * value;

  const otherUsers = someOthers();
  const users = [
    ...OWN.map((id) => ({
      id,
      tenant: 1,
      name: shown(TITLES),
      email: (id === CALLER.userId ? shown : hidden)(TITLES),
      salary: stretched(shown(range(4))),
    })),
    ...otherUsers.map((id) => ({
      id,
      tenant: 2,
      name: hidden(TITLES),
      email: "x",
      salary: hidden(range(99_999)),
    })),
  ];
  const reporters = range(3).map((id) => ({ id: stretched(id), name: shown(TITLES) }));
  const issues = [
    ...OWN.map((id) => ({
      id,
      tenant: 1,
      title: shown(TITLES),
      rank: stretched(shown(range(3))),
      // To the caller, a link to a hidden user is no link.
      owner_id: shown([1, 1, 3, null]) ?? hidden([null, ...otherUsers]),
      reporter_id: shown(reporters).id,
    })),
    ...someOthers().map((id) => ({
      id,
      tenant: 2,
      title: hidden(TITLES),
      rank: hidden(range(99_999)),
      owner_id: hidden(OWN),
      reporter_id: hidden(reporters).id,
    })),
  ];
  const watchers = issues.flatMap((issue) =>
    users
      .filter((user) => (issue.tenant === 1 && user.tenant === 1 ? shown : hidden)([true, false]))
      .map((user) => ({ issue_id: issue.id, user_id: user.id })),
  );
  return { users, reporters, issues, watchers };
}

export function defineWorld(store: Store, shownSeed: number, hiddenSeed: number) {
  const rows = rowsOf(shownSeed, hiddenSeed);
  const define = (name: keyof typeof rows, key?: string[]) => {
    const columns = Object.keys(rows[name][0]!).map((column) => [
      column,
      ["name", "email", "title"].includes(column) ? "text" : "integer",
    ]);
    return store.define(`${name}_${shownSeed}_${hiddenSeed}`, Object.fromEntries(columns), rows[name], {
      key,
    });
  };
  const watchers = define("watchers", ["issue_id", "user_id"]);
  const OPEN = { filter: true, sort: true };
  const admin = ({ scope }: any) => scope.admin;
  const Owned = serializer("Owned", {
    rows: ({ scope }) => scope.admin ?? { tenant: { eq: scope.tenant } },
    fields: (f) => ({
      id: f.attribute(t.integer, { ...OPEN, write: true }),
      tenant: f.attribute(t.integer, { write: { set: ({ scope }) => scope.tenant } }),
    }),
  });

  const User = serializer("User", {
    extends: Owned,
    source: define("users"),
    cache: { ttl: 600_000 },
    writes: { update: true },
    fields: (f) => ({
      name: f.attribute(t.string, { ...OPEN, write: true }),
      email: f.attribute(t.string, {
        if: (user, { scope }) => scope.admin ?? user.id === scope.userId,
        write: true,
      }),
      salary: f.attribute(t.integer, { ...OPEN, allow: admin, write: true }),
      issues: f.hasMany(() => Issue, { foreignKey: "owner_id", order: { rank: "desc" }, write: true }),
    }),
  });
  const Reporter = serializer("Reporter", {
    source: define("reporters"),
    fields: (f) => ({
      id: f.attribute(t.id, { ...OPEN, allow: admin }),
      name: f.attribute(t.string, OPEN),
      issues: f.hasMany(() => Issue, { foreignKey: "reporter_id" }),
    }),
  });
  const Issue = serializer("Issue", {
    extends: Owned,
    source: define("issues"),
    writes: { create: true, update: true, delete: ({ record }) => record.title !== "ink" },
    fields: (f) => ({
      title: f.attribute(t.string, { ...OPEN, write: true }),
      owner: f.belongsTo(() => User, { foreignKey: "owner_id", embed: "ids", write: true }),
      reporter: f.belongsTo(() => Reporter, { foreignKey: "reporter_id", embed: "ids" }),
      watchers: f.hasMany(() => User, {
        through: watchers,
        foreignKey: "issue_id",
        otherKey: "user_id",
        order: { salary: "asc" },
        write: true,
      }),
    }),
  });

  return createGateway({
    resources: [User, Reporter, { serializer: Issue, export: true }],
    queries: {
      everyone: query({ returns: [User], resolve: () => rows.users.toSorted((a, b) => a.id - b.id) }),
    },
    scope: (request) => JSON.parse(request.headers.get("x-scope")!),
  });
}
