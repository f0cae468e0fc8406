import { describe, expect, it } from "vitest";
import { describeEachStore } from "../sources/stores.js";
import { ids, openProtocols, texts } from "../support/protocols.js";
import { ANN, BOB, CY, declare, defineTables, memberOr, withInMemory } from "./association-rules-data.js";

const user = (id: number) => ({ user_id: { eq: id } });
const named = (name: string) => ({ name: { eq: name } });

/** The first rule of each case is that of the serializer which is read. */
const CASES: [title: string, rules: Record<string, unknown>, visible: number[]][] = [
  ["hasMany", { Project: { memberships: user(BOB) } }, [2, 3]],
  ["belongsTo", { Project: { org: { open: { eq: true } } } }, [1, 2]],
  ["a join table", { Project: { members: named("ann") } }, [2]],
  ["an array of ids", { Project: { watchers: named("cy") } }, [1, 3]],
  ["hasOne, by its first record", { Project: { first: user(BOB) } }, [3]],
  ["hasOne, in its own order", { Project: { latest: user(BOB) } }, [2, 3]],
  ["an association's own rows", { Project: { admins: user(BOB) } }, [3]],
  [
    "conditions that one row must meet",
    { Project: { memberships: { ...user(ANN), role: { eq: "guest" } } } },
    [],
  ],
  [
    "conditions that two rows may meet",
    { Project: { and: [{ memberships: user(ANN) }, { memberships: { role: { eq: "guest" } } }] } },
    [2],
  ],
  ["or", { Project: memberOr(ANN) }, [1, 2]],
  [
    "a column that each of several targets has",
    { Note: { subject: { id: { eq: 3 } } }, Issue: false },
    [2, 3],
  ],
  ["three associations", { Issue: { project: { org: { projects: { members: named("ann") } } } } }, [1, 2, 6]],
  ["rows that their own rule hides", { Project: { memberships: user(BOB) }, Membership: false }, [2, 3]],
  ["true", { Issue: { project: true }, Project: memberOr(ANN) }, [1, 2, 6]],
  ["true, where the target shows everything", { Issue: { project: true } }, [1, 2, 3, 6]],
  ["true, where the target shows nothing", { Issue: { project: true }, Project: false }, []],
  [
    "true, twice over",
    { Issue: { project: true }, Project: { org: true }, Org: { open: { eq: false } } },
    [3],
  ],
  ["true below a filter", { Issue: { project: { org: true } }, Project: false, Org: { id: { eq: 2 } } }, [3]],
  [
    "true within and",
    { Issue: { project: { and: [true, { private: { eq: true } }] } }, Project: memberOr(ANN) },
    [2, 6],
  ],
  ["true within or", { Issue: { project: { or: [true, named("b")] } }, Project: memberOr(CY) }, [1, 3]],
  ["true within not", { Issue: { project: { not: true } }, Project: memberOr(ANN) }, [3]],
  ["true for hasOne", { Project: { first: true }, Membership: user(BOB) }, [3]],
  ["false", { Issue: { project: false } }, []],
  ["not false", { Issue: { not: { project: false } } }, [1, 2, 3, 4, 5, 6]],
  ["not, with rows whose column is null", { Project: { not: { memberships: user(BOB) } } }, [1, 4]],
  [
    "not, with null and dangling keys",
    { Issue: { not: { project: true } }, Project: memberOr(ANN) },
    [3, 4, 5],
  ],
  ["not within the association", { Project: { memberships: { not: user(ANN) } } }, [2, 3]],
  ["every, as two nots", { Project: { not: { memberships: { role: { ne: "admin" } } } } }, [1, 3, 4]],
  ["not, through a join table", { Project: { not: { members: true } } }, [1, 4]],
  ["not, through an array of ids", { Project: { not: { watchers: named("bob") } } }, [2, 3, 4]],
  ["not, through hasOne", { Project: { not: { first: user(BOB) } } }, [1, 2, 4]],
  ["several targets", { Note: { subject: true }, Project: memberOr(ANN), Issue: { project: true } }, [1, 4]],
  ["not, with several targets", { Note: { not: { subject: true } }, Project: false }, [1, 2, 5]],
  ["a loop of filters", { Project: { issues: { project: { issues: { id: { eq: 6 } } } } } }, [2]],
  ["a column with an association's name", { Project: { owner: { eq: BOB } } }, [2, 3]],
  ["null in such a column", { Project: { owner: { isNull: true } } }, [4]],
  ["an association with a column's name", { Project: { owner: named("ann") } }, [1]],
];

describeEachStore("A rule through an association", ({ kind, define }) => {
  const sources = defineTables(define);
  const isSql = kind !== "memory";
  const layouts = {
    "in one store": sources,
    // The supplied records of each case make the other databases answer in batches too.
    ...(kind === "sqlite" && {
      "with memberships elsewhere": withInMemory(sources, "memberships", "orgs"),
      "with projects elsewhere": withInMemory(sources, "projects"),
    }),
  };

  describe.each(Object.entries(layouts))("%s", (_, layout) => {
    const { resources, queries } = declare(layout);
    const { as, calls } = openProtocols({ resources, queries });
    const isOneDatabase = isSql && layout === sources;
    const targets = () => calls.map(({ target }) => target);

    it.each(CASES)("decides by %s", async (_, rules, visible) => {
      const name = Object.keys(rules)[0]!;
      const one = name.toLowerCase();
      const client = as(rules);
      expect(ids(await client.get(`/${one}s`))).toEqual(texts(...visible));
      if (isOneDatabase) expect(calls.length).toBeLessThan(2);
      const { data, errors } = await client.planned(
        `{ all: ${one}sConnection { totalCount } given: given${name}s { id } second: ${one}(id: 2) { id } }`,
      );
      expect(errors).toBeUndefined();
      expect({ ...data, given: ids(data.given) }).toEqual({
        all: { totalCount: visible.length },
        given: texts(...visible),
        second: visible.includes(2) ? { id: "2" } : null,
      });
    });

    it("calls a load function once for all records", async () => {
      expect(ids(await as({ Project: { loaded: user(BOB) } }).get("/projects"))).toEqual(texts(2, 3));
      expect(targets()).toEqual(["Project", "Project.loaded"]);
      expect(ids(await as({ Project: { not: { loaded: user(BOB) } } }).get("/projects"))).toEqual(
        texts(1, 4),
      );
    });

    const ann = as({ Project: memberOr(ANN), Issue: { project: true } });

    it("hides a record from every route that leads to it", async () => {
      for (const path of ["/projects/3", "/projects/3/issues", "/issues/3", "/issues/3/project"])
        expect((await ann.request(path)).status).toBe(404);
      expect(await ann.get("/orgs/2/projects")).toEqual([]);
      expect((await ann.get("/orgs/2?include=projects")).projects).toEqual([]);
      const { data } = await ann.get("/orgs/2/relationships/projects?adapter=json_api");
      expect(data).toEqual([]);
    });

    it("holds at each level of a GraphQL operation, in pages and in totals", async () => {
      const { orgs } = await ann.data(
        "{ orgs { projectsConnection(last: 1) { totalCount nodes { id issues { id } } } } }",
      );
      expect(orgs.map((org: any) => org.projectsConnection)).toEqual([
        { totalCount: 2, nodes: [{ id: "2", issues: [{ id: "2" }, { id: "6" }] }] },
        { totalCount: 0, nodes: [] },
      ]);
    });

    it("makes one call for a level, and one for each step of a rule that leaves the database", async () => {
      await ann.get("/issues");
      const steps = isOneDatabase ? [] : ["Issue.project", "Project.memberships"];
      expect(targets()).toEqual(["Issue", ...steps]);
    });

    it("keeps a hidden record from deciding a client's filter", async () => {
      const client = as({ Project: memberOr(ANN) });
      const found = async (filter: string) => ids(await client.get(`/issues?${filter}`));
      expect(await found("filter[project.name][in]=b,c")).toEqual(texts(2, 6));
      if (isOneDatabase) expect(targets()).toEqual(["Issue"]);
      expect(await found("filter[not][project.name]=b")).toEqual(texts(1, 2, 3, 4, 5, 6));
      const { issuesConnection } = await client.data(
        '{ issuesConnection(filter: { project: { name: { in: ["b", "d"] } } }) { totalCount } }',
      );
      expect(issuesConnection.totalCount).toBe(1);
    });

    it("keeps a hidden record from deciding a client's sort", async () => {
      const client = as({ Project: memberOr(ANN) });
      const path = "/issues?sort=project.name&page[size]=4";
      expect(ids(await client.walkRest(path, "forward"))).toEqual(texts(2, 6, 1, 3, 4, 5));
      expect(ids(await client.walkRest(path, "backward"))).toEqual(texts(2, 6, 1, 3, 4, 5));
    });
  });
});
