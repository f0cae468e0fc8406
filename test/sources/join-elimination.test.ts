import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { ids, openProtocols, texts } from "../support/protocols.js";

// Rules of the tracker's shape, over foreign keys that do and do not prove that a related row exists.

describeEachDatabase("a table that only lends its key to a rule", ({ kind, db, run }) => {
  beforeAll(() =>
    run(`
      create table teams (id integer primary key, name text not null);
      create table seats (id integer primary key, team_id integer not null, user_id integer not null);
      create table projects (
        id integer primary key, owner_id integer not null, sponsor_id integer, former_id integer not null,
        foreign key (owner_id) references teams (id), foreign key (sponsor_id) references teams (id)
      );
      create table guests (
        project_id integer not null, team_id integer not null, primary key (project_id, team_id),
        foreign key (team_id) references teams (id)
      );
      insert into teams values (1, 'ink'), (2, 'paper');
      -- There is no team 9.
      insert into seats values (1, 1, 7), (2, 2, 8), (3, 9, 7);
      insert into projects values (1, 1, 2, 9), (2, 2, 1, 1), (3, 2, null, 2);
      insert into guests values (1, 2), (2, 1), (2, 2);
    `),
  );

  function open(rule: object) {
    const Seat = serializer("Seat", { source: table(db, "seats"), fields: () => ({ id: t.id }) });
    const Team = serializer("Team", {
      source: table(db, "teams"),
      rows: () => ({ seats: { user_id: { eq: 7 } } }),
      fields: (f) => ({ id: t.id, seats: f.hasMany(() => Seat, { foreignKey: "team_id" }) }),
    });
    const Project = serializer("Project", {
      source: table(db, "projects"),
      rows: (): any => rule,
      fields: (f) => ({
        id: t.id,
        owner: f.belongsTo(() => Team, { foreignKey: "owner_id" }),
        inkOwner: f.belongsTo(() => Team, { foreignKey: "owner_id", rows: () => ({ name: { eq: "ink" } }) }),
        sponsor: f.belongsTo(() => Team, { foreignKey: "sponsor_id" }),
        former: f.belongsTo(() => Team, { foreignKey: "former_id" }),
        guests: f.hasMany(() => Team, {
          through: table(db, "guests", { key: ["project_id", "team_id"] }),
          foreignKey: "project_id",
          otherKey: "team_id",
        }),
      }),
    });
    return openProtocols({ resources: [Project] });
  }

  /** Checks the rule and its negation, and gives whether they read `teams`. */
  async function readsTeams(rule: object, visible: readonly number[]): Promise<boolean[]> {
    const hidden = [1, 2, 3].filter((id) => !visible.includes(id));
    const reads = [];
    for (const [each, expected] of [
      [rule, visible],
      [{ not: rule }, hidden],
    ] as const) {
      const { data, calls } = open(each);
      expect(ids((await data("{ projects { id } }")).projects)).toEqual(texts(...expected));
      expect(calls).toHaveLength(1);
      reads.push(/["`]teams["`]/.test(calls[0]!.statements.join()));
    }
    return reads;
  }

  it.each([
    [{ owner: true }, [1]],
    [{ owner: { id: { in: [2, 9] } } }, [2, 3]],
    [{ owner: { not: { seats: { user_id: { eq: 7 } } } } }, [2, 3]],
    [{ guests: true }, [2]],
    [{ guests: { id: { ne: 1 } } }, [1, 2]],
    [{ or: [{ owner: true }, { guests: { id: { eq: 1 } } }] }, [1, 2]],
  ])("is left out of %j on PostgreSQL, whose foreign keys always hold", async (rule, visible) => {
    const isRead = kind !== "postgres";
    expect(await readsTeams(rule, visible)).toEqual([isRead, isRead]);
  });

  it.each([
    ["the foreign key may be null", { sponsor: true }, [2]],
    ["a null foreign key would pass", { sponsor: { not: { seats: { user_id: { eq: 7 } } } } }, [1]],
    ["no constraint guards the column", { former: true }, [2]],
    ["the rule reads another column", { owner: { or: [{ id: { eq: 9 } }, { name: { eq: "ink" } }] } }, [1]],
    ["the association's own rows read another column", { inkOwner: { id: { gt: 0 } } }, [1]],
  ])("stays if %s", async (_, rule, visible) => {
    expect(await readsTeams(rule, visible)).toEqual([true, true]);
  });
});
