import { join } from "node:path";
import { expect, it } from "vitest";
import { isInstalledBelow } from "../../src/cli/project/installed.js";
import { describeEachDatabase } from "../support/databases.js";
import { prepare } from "./databases.js";
import { repository, useProjects } from "./project.js";

const makeProject = useProjects();

function projectWithPg(version: string) {
  const project = makeProject({ packages: ["kysely"] });
  project.write("node_modules/pg/package.json", JSON.stringify({ version, exports: "./index.js" }));
  project.write("node_modules/pg/index.js", 'throw new Error("The driver was loaded.");');
  return project;
}

it.each([
  ["8.0.0", "Install 8.0.3 or later: npm install pg@8"],
  ["8.0.2", "Install 8.0.3 or later: npm install pg@8"],
  ["8.0.3", "The driver was loaded."],
])("init refuses only a pg that cannot connect: %s", async (version, message) => {
  const outcome = await projectWithPg(version).run("init", "postgres://localhost/shop");
  expect(outcome).toMatchObject({ code: 1, err: expect.stringContaining(message) });
});

it("compares the parts of a version as numbers", () => {
  const { folder } = projectWithPg("8.9.0");
  const answers = ["8.2.0", "8.9.0", "8.10.0"].map((version) => isInstalledBelow(folder, "pg", version));
  expect(answers).toEqual([false, false, true]);
});

describeEachDatabase(
  "init with a mysql2 before 3.10",
  (database) => {
    it("refuses a column whose name the driver would run as code", async () => {
      const project = makeProject({ packages: ["kysely"] });
      const driver = JSON.stringify(join(repository, "node_modules/mysql2/promise.js"));
      project.write("node_modules/mysql2/package.json", '{ "version": "3.9.0" }');
      for (const file of ["index.js", "promise.js"])
        project.write(`node_modules/mysql2/${file}`, `module.exports = require(${driver});`);
      const url = await prepare(database, project, "create table inks (id int primary key, `a\u2028b` int)");
      expect(await project.run("init", url)).toMatchObject({
        code: 1,
        err: expect.stringContaining('"a\\u2028b" of "inks". Install 3.10 or later: npm install mysql2@3'),
      });
    });
  },
  ["mysql"],
);
