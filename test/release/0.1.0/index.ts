import { once } from "node:events";
import { cpSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { Project, repository } from "../../cli/project.js";
import { DATABASE_KINDS } from "../../support/databases.js";
import type { Program } from "../releases.js";
import { createArchive } from "./programs/archive/archive.js";
import { tables } from "./programs/archive/tables.js";
import { createBlog } from "./programs/blog/blog.js";
import { createAccounts } from "./programs/gateway/accounts.js";
import { openDatabase } from "./programs/gateway/database.js";
import { joinSources } from "./programs/gateway/gateway.js";
import { createShop } from "./programs/hal/shop.js";

export { calls } from "./programs/calls.js";

const FORMAT_1 = join(repository, "test/cli/fixtures/format-1");

const ignore = () => undefined;

export const programs: Record<string, Program> = {
  blog: {
    async open() {
      const { gateway, db } = createBlog();
      return { gateway, close: () => db.destroy() };
    },
  },
  gateway: {
    async open() {
      const accounts = createAccounts(ignore);
      await once(accounts.listen(0, "127.0.0.1"), "listening");
      const db = openDatabase(ignore);
      return {
        gateway: joinSources(db, `http://127.0.0.1:${(accounts.address() as AddressInfo).port}`),
        async close() {
          accounts.close().closeAllConnections();
          await db.destroy();
        },
      };
    },
  },
  hal: { open: async () => createShop() },
  archive: {
    databases: DATABASE_KINDS,
    async open({ kind, db, run }, options = {}) {
      await run(tables(kind));
      return createArchive(db, options);
    },
  },
  "generated-project": {
    folder: FORMAT_1,
    withoutOpenApi: true,
    async open() {
      const project = new Project({});
      cpSync(FORMAT_1, project.folder, { recursive: true });
      new Sqlite(project.path("shop.sqlite")).exec(project.read("shop.sql")).close();
      return { gateway: await project.gateway(), close: () => project.remove() };
    },
  },
};
