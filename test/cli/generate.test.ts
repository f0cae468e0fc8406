import { createJiti } from "jiti";
import * as serigraph from "serigraph";
import * as sql from "serigraph/sql";
import { describe, expect, it } from "vitest";
import { TYPE_NAMES } from "../../src/cli/generate/arguments.js";
import { writeSqlite } from "./databases.js";
import { type Project, useProjects } from "./project.js";
import { typeErrors } from "./type-errors.js";

const makeProject = useProjects();

const BASE = `import { serializer, t } from "serigraph";
export const ApplicationSerializer = serializer("ApplicationSerializer", {
  adapter: "json",
  keyTransform: "underscore",
  fields: () => ({ createdAt: t.timestamp }),
});`;

/** Runs a generated test file, with its runner's `test` standing in for the runner, and gives the tests' names. */
async function runTests(project: Project, path: string): Promise<string[]> {
  const tests = new Map<string, () => Promise<void>>();
  const runner = { test: tests.set.bind(tests), expect };
  const virtualModules = { serigraph, "serigraph/sql": sql, vitest: runner, "test-runner": runner };
  const source = project.read(path).replace('"node:test"', '"test-runner"');
  const jiti = createJiti(project.folder, { virtualModules, moduleCache: false });
  await jiti.evalModule(source, { filename: project.path(path), async: true });
  for (const run of tests.values()) await run();
  return [...tests.keys()];
}

describe("generate serializer", () => {
  it("writes a serializer, its missing target, and a test that notices a change", async () => {
    const project = makeProject();
    await project.do("generate", "serializer", "admin/account", "name:string", "business:references");
    expect(project.read("serializers/admin/account.ts"))
      .toBe(`import { type Fields, serializer, t } from "serigraph";
import { Business } from "../business.js";

export interface AdminAccountRecord {
  id: string | number;
  name: string;
  business: object | null;
}

export const AdminAccount = serializer("Admin::Account", {
  fields: (f: Fields<AdminAccountRecord>) => ({
    id: t.id,
    name: t.string,
    business: f.belongsTo(() => Business),
  }),
});
`);
    const test = "test/serializers/admin/account.test.ts";
    expect(await runTests(project, test)).toEqual(["AdminAccount shows its fields"]);
    project.write(
      "serializers/admin/account.ts",
      project.read("serializers/admin/account.ts").replace("name: t.string,", ""),
    );
    await expect(runTests(project, test)).rejects.toThrow(/name/);
  });

  it("writes code that compiles and passes its test for every type, parent and target", async () => {
    const project = makeProject({ manifest: {} });
    await project.do(
      "init",
      writeSqlite(project, "create table artists (ArtistId integer primary key, name text not null)"),
    );
    const fields = TYPE_NAMES.map((type) => `a_${type}:${type}`);
    const more = [
      "born:date?",
      "type",
      "price:decimal{8,2}:index",
      "artist:references",
      "boss:references:Everything",
    ];
    await project.do("generate", "serializer", "everything", ...fields, ...more);
    await project.do("generate", "serializer", "FamousArtist", "fame:integer", "--parent", "artist");
    project.write("serializers/application-serializer.ts", `\ufeff${BASE}`);
    await project.do("generate", "serializer", "blog_post", "sub_title", "comments:has_many");
    await project.do("generate", "serializer", "bare");

    expect(project.read("serializers/everything.ts")).toContain(
      'everythingType: f.attribute(t.string, { from: "type" })',
    );
    expect(project.read("serializers/famous-artist.ts")).toContain("extends: Artist,");
    expect(project.read("serializers/blog-post.ts")).toContain("extends: ApplicationSerializer,");
    expect(project.read("serializers/comment.ts")).toContain("extends: ApplicationSerializer,");
    for (const name of ["everything", "famous-artist", "blog-post", "bare"])
      expect(await runTests(project, `test/serializers/${name}.test.ts`)).toHaveLength(1);
    expect(typeErrors(project)).toEqual([]);
  });

  it("does not take the serializer of an applications table for the base", async () => {
    const project = makeProject();
    await project.do("init", writeSqlite(project, "create table applications (id integer primary key)"));
    await project.do("generate", "serializer", "note");
    expect(project.read("serializers/note.ts")).not.toContain("extends");
  });

  it("writes for Vitest where the project has it", async () => {
    const project = makeProject({ manifest: { devDependencies: { vitest: "*" } } });
    const { out } = await project.do("generate", "serializer", "note", "body");
    expect(out).toContain("npx vitest run test/serializers/note.test.ts");
    expect(project.read("test/serializers/note.test.ts")).toContain('import { expect, test } from "vitest";');
    expect(await runTests(project, "test/serializers/note.test.ts")).toEqual(["Note shows its fields"]);
  });

  it("overwrites only with --force", async () => {
    const project = makeProject();
    await project.do("generate", "serializer", "note", "body");
    expect((await project.run("generate", "serializer", "note", "title")).err).toContain("--force");
    expect(project.read("serializers/note.ts")).not.toContain("title");
    await project.do("generate", "serializer", "note", "title", "--force");
    expect(project.read("serializers/note.ts")).toContain("title: t.string");
  });

  it.each([
    [["../note"], '"../note" cannot name a serializer.'],
    [["object"], "A serializer named Object would hide"],
    [["note", "body:strnig"], 'There is no type "strnig". Did you mean "string"?'],
    [["note", "a b:string"], '"a b:string" is not a field.'],
    [["note", "body:string:User"], "has too many parts."],
    [["note", "first_name", "firstName"], "The field firstName is given twice."],
    [["note", "--parent", "Base"], "No file in serializers/ exports a serializer named Base."],
    [[], "missing required argument 'name'"],
  ])("refuses %j, and writes nothing", async (args, message) => {
    const project = makeProject();
    const { code, err } = await project.run("generate", "serializer", ...args);
    expect([code, err, project.files()]).toEqual([1, expect.stringContaining(message), ["package.json"]]);
  });
});
