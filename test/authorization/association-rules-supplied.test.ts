import { memory, query, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { describeEachStore, memoryOf } from "../sources/stores.js";
import { ids, openProtocols, texts } from "../support/protocols.js";
import { ANN, declare, defineTables, memberOr, ROWS } from "./association-rules-data.js";

const scope = { Project: memberOr(ANN), Issue: { project: true } };

describeEachStore("A rule through an association, for records that did not come from the source", (store) => {
  const { serializers, resources, queries } = declare(defineTables(store.define));
  const { Issue } = serializers;
  const halves = [ROWS.issues.slice(0, 3), ROWS.issues.slice(3)];
  const Board = serializer("Board", {
    source: memory(halves.map((issues, index) => ({ id: index + 1, issues }))),
    fields: (f) => ({
      id: t.id,
      issues: f.hasMany(() => Issue, { includeByDefault: false }),
      pinned: f.attribute(t.array(t.nested(() => Issue)), { from: ({ issues }) => issues }),
      last: f.attribute(t.optional(t.nested(() => Issue)), { from: ({ issues }) => issues.at(-1) }),
    }),
  });
  const { gateway, as, calls, faults } = openProtocols({
    resources: [...resources, Board],
    queries: {
      ...queries,
      givenIssue: query({
        returns: Issue,
        args: { n: t.integer },
        resolve: ({ n }) => ROWS.issues[n - 1],
      }),
      keyless: query({ returns: [Issue], resolve: () => [{ id: 3 }] }),
    },
    typeDefs: "extend type Board { resolved: [Issue!]! }",
    resolvers: { Board: { resolved: (board: any) => board.issues } },
  });
  const ann = as(scope);
  const ruleCalls = store.kind === "memory" ? ["Issue.project", "Project.memberships"] : ["Issue.project"];
  const targets = () => calls.map(({ target }) => target).filter((target) => /^(Issue|Project)/.test(target));

  it("checks a query's list in one batch", async () => {
    expect(ids(await ann.get("/given-issues"))).toEqual(texts(1, 2, 6));
    expect(targets()).toEqual(ruleCalls);
  });

  it("checks the records of sibling queries in one batch", async () => {
    const data = await ann.data("{ a: givenIssue(n: 2) { id } b: givenIssue(n: 3) { id } }");
    expect(data).toEqual({ a: { id: "2" }, b: null });
    expect(targets()).toEqual(ruleCalls);
    expect(await ann.get("/given-issue?n=3")).toBeNull();
  });

  it.each(["issues", "pinned", "resolved"])("checks each parent's %s in one batch", async (field) => {
    const { boards } = await ann.data(`{ boards { found: ${field} { id } } }`);
    expect(boards.map(({ found }: any) => ids(found))).toEqual([texts(1, 2), texts(6)]);
    expect(targets()).toEqual(ruleCalls);
  });

  it("turns a hidden nested record into null", async () => {
    expect(await ann.get("/boards?fields[boards]=last")).toEqual([{ last: null }, { last: { id: 6 } }]);
  });

  it("checks what is given to serialize in one batch", async () => {
    calls.length = 0;
    expect(await gateway.serialize(Issue, ROWS.issues, { scope })).toEqual([{ id: 1 }, { id: 2 }, { id: 6 }]);
    expect(targets()).toEqual(ruleCalls);
  });

  it("judges a record by the key that it holds, and not by its row", async () => {
    const moved = [
      { id: 1, project_id: 3 },
      { id: 3, project_id: "2" },
    ];
    expect(await gateway.serialize(Issue, moved, { scope })).toEqual([{ id: 3 }]);
  });

  it.each([{ project: true }, { not: { project: true } }])(
    "fails for a record without the key: %j",
    async (rule) => {
      expect((await as({ ...scope, Issue: rule }).request("/keyless")).status).toBe(500);
      expect(String(faults[0])).toContain('The row rule of Issue names the column "project_id"');
    },
  );
});

describe("A rule through records that their parent holds", () => {
  const Guest = serializer("Guest", { fields: () => ({ name: t.string }) });
  const Party = serializer("Party", {
    rows: () => ({ not: { banned: { name: { eq: "ann" } } } }),
    fields: (f) => ({ id: t.id, banned: f.hasMany(() => Guest, { internal: true }) }),
  });
  const { gateway } = openProtocols({});

  it("reads them from the record", async () => {
    const parties = [[], [{ name: "bob" }], [{ name: "bob" }, { name: "ann" }], null].map((banned, id) => ({
      id,
      banned,
    }));
    expect(await gateway.serialize(Party, parties)).toEqual([{ id: 0 }, { id: 1 }, { id: 3 }]);
  });

  it("fails where they were never loaded", async () => {
    await expect(gateway.serialize(Party, [{ id: 1 }])).rejects.toThrow('"banned", which the record lacks');
  });
});

describe("A faulty rule through an association", () => {
  const sources = defineTables(memoryOf);
  const { resources, queries } = declare(sources);
  const { as, faults } = openProtocols({ resources, queries });

  it.each([
    [{ Issue: { project: {} } }, "The row rule of Issue gave an empty filter."],
    [{ Issue: { project: null } }, "must give true, false or a filter, but gave null"],
    [{ Issue: { project: 1 } }, "must give true, false or a filter, but gave a number"],
    [{ Issue: { project: [true] } }, "must give true, false or a filter, but gave an array"],
    [{ Issue: { projcet: true } }, 'Did you mean "project"?'],
    [{ Issue: { projcet: { name: { eq: "a" } } } }, 'Did you mean "project"?'],
    [{ Issue: { project: { membership: true } } }, 'Did you mean "memberships"?'],
    [{ Issue: { project: { name: "a" } } }, 'must give operators for "name"'],
    [{ Issue: { not: { project: { nmae: { eq: "a" } } } } }, 'names the column "nmae"'],
    [{ Issue: { not: { project: { memberships: { user_id: {} } } } } }, 'must give operators for "user_id"'],
    [
      { Issue: { project: true }, Project: { issues: true } },
      "These row rules depend on each other: Issue → Project → Issue. In one of them, write a filter in place of true.",
    ],
    [{ Issue: { project: true }, Project: { org: { projects: true } } }, "each other: Project → Project."],
  ])("fails the request: %j", async (rules, message) => {
    for (const path of ["/issues", "/issues/1", "/given-issues"]) {
      const { status, body } = await as(rules).request(path);
      expect(status).toBe(500);
      expect(JSON.stringify(body)).not.toContain("rule");
      expect(String(faults[0])).toContain(message);
    }
  });

  it("fails where a part of the scope is missing", async () => {
    const { gateway } = openProtocols({ resources });
    const missing = { Issue: { not: { project: { memberships: { user_id: { eq: undefined } } } } } };
    await expect(gateway.serialize(resources[4], ROWS.issues, { scope: missing })).rejects.toThrow(
      'cannot compare "user_id" by eq with undefined',
    );
  });

  it("shows nothing when the related source fails, under not too", async () => {
    const memberships = Object.assign(memory<any>([]), { read: () => Promise.reject(new Error("down")) });
    const broken = openProtocols({ resources: declare({ ...sources, memberships }).resources });
    const client = broken.as({ Project: { not: { memberships: { user_id: { eq: ANN } } } } });
    expect((await client.request("/projects")).status).toBeGreaterThanOrEqual(500);
    expect((await client.planned("{ project(id: 2) { id } }")).data).toEqual({ project: null });
  });
});
