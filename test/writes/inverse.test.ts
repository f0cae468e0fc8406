import { serializer, t } from "serigraph";
import { expect, it } from "vitest";
import { connect } from "./client.js";
import { describeEachStore } from "./tables.js";
import { ALL } from "./writers.js";

// `cards` stands for a view of `projects`.
const TABLES = {
  projects: { columns: { id: "SERIAL" }, rows: [{ id: 1 }, { id: 2 }] },
  cards: { columns: { id: "SERIAL" }, rows: [{ id: 1 }, { id: 2 }] },
  tasks: {
    columns: { id: "SERIAL", owner_id: "integer", owner_type: "varchar(20)" },
    rows: [{ id: 1, owner_id: 1 }],
  },
};

describeEachStore("A child's `belongsTo` that leads to another source", TABLES, ({ sources, rows }) => {
  function open(association: object) {
    const inputs: unknown[] = [];
    const rule = ({ input }: any) => inputs.push({ ...input }) > 0 && input.card === undefined;
    const Card = serializer("Card", { source: sources.cards, fields: () => ({ id: t.id }) });
    const Task = serializer("Task", {
      source: sources.tasks,
      writes: { create: rule, update: rule },
      fields: (f) => ({ id: t.id, card: f.belongsTo(() => Card, { foreignKey: "owner_id", write: true }) }),
    });
    const Project = serializer("Project", {
      source: sources.projects,
      writes: ALL,
      fields: (f) => ({ id: t.id, tasks: f.hasMany(() => Task, { foreignKey: "owner_id", ...association }) }),
    });
    return { ...connect({ resources: [Project] }), inputs };
  }

  it.each([
    ["a list of ids", { write: true }, [1]],
    ["a list of ids with `rows`", { write: true, rows: () => ({ id: { gt: 0 } }) }, [1]],
    ["a nested create", { write: { nested: true } }, [{}]],
  ])("is given to its rule by %s", async (_, association, tasks) => {
    const { patch, inputs } = open(association);
    expect([(await patch("/projects/2", { tasks })).status, inputs]).toEqual([403, [{ card: "2" }]]);
    expect(await rows("tasks")).toEqual([{ id: 1, owner_id: 1, owner_type: null }]);
  });

  it("is not taken for the parent where a nested association has `rows`", async () => {
    const { patch, inputs } = open({
      write: { nested: true },
      rows: () => ({ owner_type: { eq: "Project" } }),
    });
    expect([(await patch("/projects/2", { tasks: [{}] })).status, inputs]).toEqual([200, [{}]]);
    expect((await rows("tasks"))[1]).toMatchObject({ owner_id: 2, owner_type: "Project" });
  });
});
