import { LimitError, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { connect } from "./client.js";
import { describeEachStore, inMemory, type Tables } from "./tables.js";
import { ALL, times } from "./writers.js";

const TABLES = {
  issues: {
    columns: { id: "SERIAL", title: "varchar(900)", token: "varchar(20)" },
    rows: times(22, (index) => ({ id: index + 1 })),
  },
  comments: {
    columns: { id: "varchar(20) primary key", body: "varchar(900) not null", issue_id: "integer not null" },
  },
};
const UPDATE =
  "mutation ($ids: [ID!]!, $input: UpdateIssueInput!) { updateIssues(ids: $ids, input: $input) { id } }";

function open({ sources }: Tables<keyof typeof TABLES>) {
  const validated: unknown[] = [];
  let [tokens, ids] = [0, 0];
  const Comment = serializer("Comment", {
    source: sources.comments,
    writes: ALL,
    fields: (f) => ({
      id: f.attribute(t.string, { write: { default: () => `c${++ids}` } }),
      body: f.attribute(t.string, { write: true }),
    }),
  });
  const Issue = serializer("Issue", {
    source: sources.issues,
    writes: { update: true, bulk: true },
    fields: (f) => ({
      id: t.id,
      title: f.attribute(t.optional(t.string), {
        write: { validate: (title) => void validated.push(title) },
      }),
      token: f.attribute(t.optional(t.string), { write: { set: () => `t${++tokens}` } }),
      comments: f.hasMany(() => Comment, { foreignKey: "issue_id", write: { nested: true } }),
    }),
  });
  return { ...connect({ resources: [Issue], limits: { bodyBytes: 1000 } }), Issue, validated };
}

describeEachStore("One input for many ids", TABLES, (tables) => {
  it.each(["GraphQL", "tx"])("is validated once, and gets each record its own `set` by %s", async (way) => {
    const { planned, gateway, Issue, validated } = open(tables);
    const [ids, input] = [[1, 2], { title: "a" }];
    if (way === "tx") await gateway.transaction({}, (tx) => tx.updateMany(Issue, ids, input));
    else await planned(UPDATE, { ids, input });
    expect([(await tables.rows("issues")).slice(0, 2), validated]).toEqual([
      [
        { id: 1, title: "a", token: "t1" },
        { id: 2, title: "a", token: "t2" },
      ],
      ["a"],
    ]);
  });

  it("gets each nested record its own `default`", async () => {
    await open(tables).planned(UPDATE, { ids: [1, 2], input: { comments: [{ body: "a" }] } });
    expect(await tables.rows("comments")).toEqual([
      { id: "c1", body: "a", issue_id: 1 },
      { id: "c2", body: "a", issue_id: 2 },
    ]);
  });
});

describe("The size of one input for many ids", () => {
  const tables = inMemory(TABLES);
  const text = "x".repeat(740);
  const idsUpTo = (count: number) => times(count, (index) => index + 1);

  it.each([
    ["an attribute", { title: text }],
    ["a nested record", { comments: [{ body: text }] }],
  ])("counts %s once for each id, up to 16 bodies", async (_, input) => {
    const { planned, targets, gateway, Issue } = open(tables);
    const { errors } = await planned(UPDATE, { ids: idsUpTo(22), input });
    expect([errors[0].message, targets()]).toEqual([
      "The input, once for each id, is larger than 16000 bytes (limits.bodyBytes).",
      [],
    ]);
    await expect(gateway.transaction({}, (tx) => tx.updateMany(Issue, idsUpTo(22), input))).rejects.toThrow(
      LimitError,
    );
    expect((await planned(UPDATE, { ids: idsUpTo(21), input })).data.updateIssues).toHaveLength(21);
  });
});
