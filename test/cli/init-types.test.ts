import type { Gateway } from "serigraph";
import { beforeAll, expect, it } from "vitest";
import { describeEachDatabase, type ScratchDatabase } from "../support/databases.js";
import { crawl, get, graphql, pathsOf } from "./crawl.js";
import { prepare } from "./databases.js";
import { expectNoMismatch } from "./doctor.js";
import { CASES, script } from "./own-types.js";
import { type Project, useProjects } from "./project.js";
import { typeErrors } from "./type-errors.js";

describeEachDatabase("init on a database's own types", (database: ScratchDatabase) => {
  const { kind } = database;
  const makeProject = useProjects();
  let project: Project;
  let gateway: Gateway;
  let notes: string;

  beforeAll(async () => {
    project = makeProject();
    notes = (await project.do("init", await prepare(database, project, script(kind)))).err;
    gateway = await project.gateway();
  });

  it("shows each stored value", async () => {
    const rows = await get(gateway, "/things");
    const shown = CASES[kind].map(([type], index) => [type, ...rows.map((row: any) => row[`c${index}`])]);
    expect(shown).toEqual(CASES[kind].map((each) => [each[0], each[2], each.length > 3 ? each[4] : each[2]]));
  });

  it("answers on every route, under every adapter", async () => {
    expect(await crawl(gateway)).toEqual([]);
  });

  it("leaves doctor no mismatch to find", () => expectNoMismatch(project));

  it("passes the strict compiler", () => {
    expect(typeErrors(project)).toEqual([]);
  });

  it("leaves out a view that cannot be read, and says so", () => {
    expect(notes).toMatch(/^note: "broken" is left out, since /m);
    expect(pathsOf(gateway)).not.toContain("brokens");
  });

  if (kind === "sqlite") {
    it("follows a foreign key however it was typed, and ignores one to nowhere", async () => {
      expect(await get(gateway, "/kids/1?include=*")).toEqual({
        id: 1,
        parentId: 1,
        lost: 9,
        parent: { id: 1, twice: 2 },
      });
    });

    it("serves a virtual table without its shadows, and keys that are loose", async () => {
      expect(pathsOf(gateway).join(" ")).toBe("codes copies kids looses notes parents things");
      expect(await get(gateway, "/notes")).toEqual([{ body: "hello" }]);
      expect(await get(gateway, "/codes/1")).toEqual({ id: "1" });
      expect(await get(gateway, "/looses")).toEqual([{ name: "a" }, { name: null }]);
    });
  }

  if (kind === "postgres") {
    it("serves a partitioned table as one, with the foreign keys of its partitions", async () => {
      expect(pathsOf(gateway).join(" ")).toBe("copies parents parent-sizes payments things totals");
      expect(await graphql(gateway, "{ parents { payments { id paymentId paidOn } } }")).toEqual({
        parents: [{ payments: [{ id: "1,2024-03-10", paymentId: "1", paidOn: "2024-03-10" }] }],
      });
    });

    it("keeps comments as descriptions, and names an enum around a table", () => {
      const type: any = gateway.schema.getType("Parent");
      expect(type.description).toBe('Who pays. */ "Really"');
      expect(type.getFields().size).toMatchObject({
        description: "How much.",
        type: { name: "ParentSizeEnum" },
      });
    });
  }

  if (kind === "mysql") {
    it("follows binary and unsigned keys", async () => {
      expect(await get(gateway, "/kids/18446744073709551615?include=parent")).toEqual({
        id: "18446744073709551615",
        parentId: "+/8=",
        parent: { id: "+/8=", born: "2024-03-10" },
      });
    });

    it("is ready for the zero dates that a default promises", async () => {
      await database.run("set sql_mode = ''; insert into parents (id) values ('ab')");
      expect(await get(gateway, "/parents/YWI=")).toEqual({ id: "YWI=", born: null });
    });
  }
});
