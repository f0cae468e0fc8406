import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, it } from "vitest";
import { describeEachDatabase } from "../../support/databases.js";
import { urlOf } from "../databases.js";
import { repository, useProjects } from "../project.js";
import { writeApp } from "./rails-app.js";

const makeProject = useProjects();

const SCRIPT = `
  import { createJiti } from "jiti";
  const offset = new Date().getTimezoneOffset();
  const { db } = await createJiti(process.cwd(), { fsCache: false }).import(process.argv[1]);
  const { at } = await db.selectFrom("moments").select("at").executeTakeFirstOrThrow();
  await db.updateTable("moments").set({ at: new Date("2024-06-01T20:30:00Z") }).execute();
  await db.destroy();
  console.log(JSON.stringify({ offset, at }));
`;

describeEachDatabase(
  "the db of an imported project",
  (database) => {
    it("reads and writes times in UTC, in a process that starts in another zone", async () => {
      const isMysql = database.kind === "mysql";
      await database.run(`
        create table moments (at ${isMysql ? "datetime" : "timestamp"});
        insert into moments values ('2024-03-10 09:00:00');
      `);
      const project = makeProject();
      writeApp(project, "ams-0.10", {
        "config/database.yml": `development:\n  adapter: ${isMysql ? "mysql2" : "postgresql"}\n`,
      });
      await project.do("import", "rails", "rails");
      const { stdout } = await promisify(execFile)(
        process.execPath,
        ["--input-type=module", "--eval", SCRIPT, project.path("database.ts")],
        { cwd: repository, env: { ...process.env, TZ: "Asia/Tokyo", DATABASE_URL: urlOf(database) } },
      );
      expect(JSON.parse(stdout)).toEqual({ offset: -540, at: "2024-03-10T09:00:00.000Z" });
      const written = database.db.selectFrom("moments").select("at").where("at", "=", "2024-06-01 20:30:00");
      expect(await written.execute()).toHaveLength(1);
    });
  },
  ["postgres", "mysql"],
);
