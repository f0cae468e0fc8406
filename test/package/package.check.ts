import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { tour } from "../../examples/blog/tour.js";
import { Folder } from "./folder.js";
import { checkout, install, installSqlite, type Release, release } from "./release.js";

const scratch = mkdtempSync(join(tmpdir(), "serigraph-package-"));
let released: Release;

beforeAll(async () => void (released = await release(scratch)));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const getJson = async (url: string): Promise<unknown> => (await fetch(url)).json();

describe("the tarball", () => {
  it("satisfies publint", async () => {
    expect(await checkout.bin("publint", "run", released.tarball, "--strict")).toContain("All good!");
  });

  it("has types that resolve, by attw", async () => {
    expect(await checkout.bin("attw", released.tarball, "--profile", "esm-only")).toContain("serigraph/sql");
  });

  it("holds the build and its papers, and nothing else", async () => {
    const paths = (await checkout.run("tar", "-tzf", released.tarball)).trim().split("\n");
    expect([...new Set(paths.map((path) => path.split("/")[1]))].sort()).toEqual([
      "CHANGELOG.md",
      "LICENSE",
      "README.md",
      "dist",
      "package.json",
    ]);
  });
});

describe("a fresh clone", () => {
  const clone = new Folder(join(scratch, "clone"));
  let printed: string;

  beforeAll(async () => {
    await checkout.run("git", "clone", released.gitUrl.replace(/^git\+/, ""), clone.path);
    printed = await clone.run("sh", "-c", "npm install --engine-strict --prefer-offline --no-audit 2>&1");
  });

  it("installs without a warning, and changes no file", async () => {
    // These two depend on the day and on the user's settings.
    expect(printed.match(/^npm warn (?!deprecated|Unknown \w+ config).*/gm)).toBeNull();
    expect(await clone.run("git", "status", "--short")).toBe("");
  });

  it("leaves the tools for later", () => expect(existsSync(clone.file("node_modules/eslint"))).toBe(false));

  it("answers each request that `npm start` prints, without a binary of better-sqlite3", async () => {
    // An npm that does not know `allowScripts` has installed one.
    rmSync(clone.file("node_modules/better-sqlite3/build"), { recursive: true, force: true });
    await clone.start(async (origin) => {
      const answers: string[] = [];
      for (const command of tour(origin).match(/curl .*/g)!)
        answers.push(await clone.run("sh", "-c", `${command} --fail --noproxy 127.0.0.1`));
      expect(answers.filter((answer) => !answer.includes('"title"'))).toEqual([]);
      expect(JSON.parse(answers.at(-1)!)).toEqual({
        data: { publishPost: { title: "Cleaning up", published: true } },
      });
    });
  });
});

describe.each(["tarball", "gitUrl"] as const)("installed from the %s", (origin) => {
  const project = new Folder(join(scratch, origin));
  const post = { id: 1, title: "Mixing ink", state: "live", author: { id: 7, name: "Ada" } };

  beforeAll(async () => {
    cpSync(join(import.meta.dirname, "project"), project.path, { recursive: true });
    writeFileSync(project.file("package.json"), JSON.stringify({ private: true, type: "module" }));
    await install(project, ["typescript", "@types/node"], released[origin], "--engine-strict");
  });

  describe("alone", () => {
    it("brings graphql, and no other peer", () => {
      const { peerDependencies } = JSON.parse(readFileSync(checkout.file("package.json"), "utf8"));
      const isInstalled = (name: string) => existsSync(project.file("node_modules", name));
      expect(Object.keys(peerDependencies).filter(isInstalled)).toEqual(["graphql"]);
    });

    it("compiles strictly, with declarations, and serves both protocols", async () => {
      await project.bin("tsc");
      expect(JSON.parse(await project.run("node", "out/main.js"))).toEqual({
        serialized: post,
        rest: [post],
        graphql: { data: { posts: [{ title: "Mixing ink", author: { name: "Ada" } }] } },
        calls: 2,
      });
    });

    it("keeps its types for whoever reads the project's declarations, as a bundler resolves them", async () => {
      expect(await project.bin("tsc", "--project", "tsconfig.bundler.json")).toBe("");
    });

    it("can be required from CommonJS", async () => {
      expect(await project.run("node", "out/required.cjs")).toBe('{"id":1} function\n');
    });

    it("loads its main entry without any module of Node's", async () => {
      // Dependencies are resolved as for a runtime that is not Node.
      const flags = ["--conditions", "browser", "--import", "./without-node.js"];
      const load = (entry: string) => project.run("node", ...flags, "--eval", `import("${entry}")`);
      await load("serigraph");
      await expect(load("serigraph/node")).rejects.toThrow("needs node:");
    });

    it("serves a config, and the explorer with its files", () =>
      project.serve(async (url) => {
        expect(await getJson(`${url}/posts/1`)).toEqual(post);
        const page = await (await fetch(url, { headers: { accept: "text/html" } })).text();
        const script = /<script[^>]* src="([^"]+)"/.exec(page)![1]!;
        expect((await fetch(new URL(script, url))).headers.get("content-type")).toContain("javascript");
      }));

    it("writes schemas, and explains a request", async () => {
      await project.bin("serigraph", "codegen");
      expect(readFileSync(project.file("schema/schema.graphql"), "utf8")).toContain("type Post {");
      expect(await project.bin("serigraph", "explain", "/posts?include=author")).toContain("Post.author");
    });

    it("generates a serializer whose test passes", async () => {
      await project.bin("serigraph", "generate", "serializer", "account", "name:string");
      expect(await project.bin("jiti", "test/serializers/account.test.ts")).toMatch(/pass 1\b/);
    });

    it("says what to install for a database", async () => {
      const database = new Sqlite(project.file("shop.sqlite"));
      database.exec(`
        create table makers (id integer primary key, name text not null);
        create table inks (id integer primary key, name text not null, maker_id integer not null references makers);
        insert into makers values (3, 'Halftone');
        insert into inks values (1, 'Cyan', 3);`);
      database.close();
      await expect(project.bin("serigraph", "init", "shop.sqlite")).rejects.toThrow(
        "npm install better-sqlite3 kysely",
      );
    });
  });

  describe("with Kysely and SQLite", () => {
    beforeAll(() => installSqlite(project));

    it("writes a project for a database, which compiles strictly and serves it", async () => {
      await project.bin("serigraph", "init", "shop.sqlite", "--force");
      await project.bin("tsc", "--project", "tsconfig.sql.json");
      await project.serve(async (url) => {
        expect(await getJson(`${url}/graphql?query={inks{name,maker{name}}}`)).toEqual({
          data: { inks: [{ name: "Cyan", maker: { name: "Halftone" } }] },
        });
      });
    });
  });
});
