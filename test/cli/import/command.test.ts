import { rmSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { defaultLocation } from "../../../src/cli/import/rails/database-config.js";
import { loadParser } from "../../../src/cli/import/ruby/parser.js";
import { type Project, useProjects } from "../project.js";
import { editConfig, fixture, get, importApp, lockOf, switchOver, writeApp } from "./rails-app.js";

const makeProject = useProjects();

const written = (project: Project): string[] =>
  project.files().filter((name) => !/^(rails\/|package)/.test(name));

describe("serigraph import rails", () => {
  it("reports its coverage on one screen", async () => {
    const { out } = await importApp(makeProject(), "ams-0.10", {
      "app/serializers/review_serializer.rb":
        "class ReviewSerializer < ActiveModel::Serializer\n  attributes :id, :url\nend",
      "app/serializers/search_serializer.rb":
        "class SearchSerializer < ActiveModel::Serializer\n  attributes :hits\nend",
    });
    expect(out.slice(out.indexOf("Imported"))).toMatchInlineSnapshot(`
      "Imported ActiveModel::Serializers 0.10.

        Serializers    11  9 whole, 2 partly
                              1 have no model with a table, so their bare names are plain fields
        Fields         82  80 translated, 1 plain, 1 marked
        Routes         14  10 ready, 4 not ready
                              4 wait for a marked place

      Search for TODO(rails). A marked field is hidden until you translate it.
      Least to finish: Review (1 marked field).
      No route is switched over, because your controllers decide who sees what. The config says how to begin.

      The database is rails/db/gallery.sqlite unless you set DATABASE_URL, in the environment or in .env.
      To type-check the code: npm install --save-dev typescript
      To serve it in front of Rails: npx serigraph serve"
    `);
  });

  it("tells marked fields from the marks on a serializer", async () => {
    const { out } = await importApp(makeProject(), "ams-0.10", {
      "app/serializers/review_serializer.rb":
        "class ReviewSerializer < ActiveModel::Serializer\n  attributes :id\n  attribute :url, if: -> { scope }\n  def attributes(*) = super.compact\nend",
    });
    expect(out).toMatch(/Fields .* 1 marked\n/);
    expect(out).toContain("Least to finish: Review (1 marked field and 1 mark on the serializer).");
  });

  it("writes nothing over a file that exists, unless it is forced", async () => {
    const project = makeProject();
    writeApp(project, "ams-0.10");
    project.write("serializers/work.ts", "mine");
    const { code, err } = await project.run("import", "rails", "rails");
    expect([code, err]).toEqual([
      1,
      "error: serializers/work.ts exists already, so nothing was written. Overwrite with --force.",
    ]);
    expect(written(project)).toEqual(["serializers/work.ts"]);
    expect((await project.do("import", "rails", "rails", "--force")).out).toContain(
      "replace  serializers/work.ts",
    );
  });

  it("writes a project on which generate, doctor and codegen work", async () => {
    const project = makeProject({ manifest: {} });
    await importApp(project, "ams-0.10");
    expect(project.files()).toContain("database.mts");
    editConfig(project, (text) => text.replace("actions: []", 'actions: ["show"]'));
    await project.do("generate", "serializer", "loan", "work:belongs_to");
    await project.do("codegen");
    expect(Object.keys(JSON.parse(project.read("schema/openapi.json")).paths)).toEqual(["/works/{id}"]);
    expect((await project.do("doctor")).out).toContain("Checked 8 tables: 0 mismatches");
  });

  it("reads files with a byte-order mark, CRLF, or the encoding that they name", async () => {
    const path = "app/serializers/work_facts_serializer.rb";
    const [plain, windows] = [makeProject(), makeProject()];
    const source = fixture(`ams-0.10/${path}`).replace('"work"', 'translate(\n"œuvre"\n)');
    const asWindows = (text: string): string => `\uFEFF${text.replaceAll("\n", "\r\n")}`;
    await importApp(plain, "ams-0.10", { [path]: source });
    await importApp(windows, "ams-0.10", {
      [path]: asWindows(source),
      "config/database.yml": asWindows(fixture("shared/config/database.yml")),
      "Gemfile.lock": asWindows(fixture("ams-0.10/Gemfile.lock")),
    });
    for (const name of written(plain)) expect(windows.read(name)).toBe(plain.read(name));

    const latin = makeProject();
    await importApp(latin, "ams-0.10", {
      [path]: Buffer.from(`# encoding: iso-8859-1\n${source.replace(/translate\([^)]*\)/, '"é"')}`, "latin1"),
    });
    expect(latin.read("serializers/work-facts.ts")).toContain('from: () => "é"');
  });

  it("takes the version from --ams, and says so if it has to assume one", async () => {
    const project = makeProject();
    writeApp(project, "ams-0.8", { "Gemfile.lock": "" });
    expect((await project.do("import", "rails", "rails")).err).toContain(
      "0.10 is assumed. Name another with --ams.",
    );
    const { out, err } = await project.do("import", "rails", "rails", "--ams", "0.8", "--force");
    expect([err, out]).toEqual(["", expect.stringContaining("Imported ActiveModel::Serializers 0.8.")]);
  });

  it("serves two libraries side by side", async () => {
    const project = makeProject();
    await importApp(project, "ams-0.8", {
      "app/serializers/v2.rb":
        "class V2::WorkSerializer\n  include JSONAPI::Serializer\n  attributes :made_on\nend",
    });
    expect(project.read("serializers/v2/work.ts")).toContain(
      'adapter: "json_api",\n  keyTransform: "unaltered",',
    );
    await project.gateway();
  });

  it("takes the sizes of pages from Kaminari's settings", async () => {
    const project = makeProject();
    const settings =
      "Kaminari.configure do |config|\n  config.default_per_page = 2\n  config.max_per_page = 500\nend";
    await importApp(project, "ams-0.10", { "config/initializers/kaminari.rb": settings });
    editConfig(project, (text) => text.replace("actions: []", 'actions: ["index"]'));
    const gateway = await project.gateway();
    expect(await get(gateway, "/works")).toHaveLength(2);
    expect(await get(gateway, "/works?per_page=999")).toHaveLength(3);
  });

  it("passes a rule on to the serializers that inherit in Ruby", async () => {
    const project = makeProject();
    await importApp(project, "ams-0.10");
    const rule = '  rows: () => ({ status: { eq: "sold" } }),\n  fields:';
    const edited = project
      .read("serializers/work.ts")
      .replace("  fields:", rule)
      .replace('foreignKey: "artist_id"', "$&, allow: () => false");
    project.write("serializers/work.ts", edited);
    const gateway = await switchOver(project);
    for (const path of ["/details", "/facts"]) {
      const works = await get(gateway, path);
      expect(works).toMatchObject([{ id: "1" }]);
      expect(works[0]).not.toHaveProperty("artist");
    }
  });

  it("gives clients no parameter that shows more than Rails did", async () => {
    const project = makeProject();
    await importApp(project, "ams-0.10");
    const gateway = await switchOver(project);
    expect(await get(gateway, "/works/1?include=**&adapter=json_api")).toEqual(
      await get(gateway, "/works/1"),
    );
  });

  it("copies no password from database.yml", async () => {
    const project = makeProject();
    const yaml =
      "development:\n  adapter: postgresql\n  database: gallery\n  password: secret\n  url: postgres://a:secret@db/gallery\n";
    const { out } = await importApp(project, "ams-0.10", { "config/database.yml": yaml });
    expect(out).toContain("The database is postgres://localhost/gallery unless");
    expect(out + project.read("database.ts")).not.toContain("secret");
  });

  it.each(["\n", "\r\n", "\r"])("reads a database.yml whose lines end in %j", (end) => {
    const yaml = [
      "test:",
      "  database: other",
      "development:",
      "  adapter: mysql2",
      "  database: gallery",
      "",
    ];
    expect(defaultLocation(yaml.join(end), "", "/app", "/")?.address).toBe("mysql://localhost/gallery");
  });

  it("leaves out a file of lib/ that is not Ruby, with a note", async () => {
    const { err } = await importApp(makeProject(), "ams-0.10", { "lib/template.rb": "class <%= name %>" });
    expect(err).toMatch(/^note: lib\/template\.rb:1 is not valid Ruby: .* The file is left out\.$/);
  });

  it.each<[string, Record<string, string>, string[], string]>([
    [
      "a broken serializer",
      { "app/serializers/work_serializer.rb": "class A\n  def (\nend" },
      [],
      "app/serializers/work_serializer.rb:2 is not valid Ruby",
    ],
    [
      "no schema",
      {},
      ["db/schema.rb"],
      "The application has no db/schema.rb. Name its database with --database.",
    ],
    ["an empty schema", { "db/schema.rb": "" }, [], "db/schema.rb has no tables."],
    [
      "no known database",
      {},
      ["config/database.yml"],
      "says which database the application uses. Name it with --database.",
    ],
    [
      "no serializers",
      lockOf("0.10.12"),
      ["app/serializers"],
      "has no serializers of ActiveModel::Serializers or jsonapi-serializer",
    ],
    ["no folder", {}, [""], "There is no folder rails."],
  ])("refuses an application with %s", async (_, files, removed, message) => {
    const project = makeProject();
    writeApp(project, "ams-0.10", files);
    for (const path of removed) rmSync(project.path(`rails/${path}`), { recursive: true });
    expect(await project.run("import", "rails", "rails")).toEqual({
      code: 1,
      out: "",
      err: expect.stringContaining(message),
    });
    expect(written(project)).toEqual([]);
  });

  it("says how to install Prism if it is missing or too old", async () => {
    const project = makeProject();
    const install = "Run: npm install --save-dev @ruby/prism@2";
    await expect(loadParser([project.folder])).rejects.toThrow(
      `Reading Ruby needs @ruby/prism, which is not installed. ${install}`,
    );
    const old = makeProject();
    old.write("node_modules/@ruby/prism/package.json", '{ "version": "1.9.0" }');
    old.write("node_modules/@ruby/prism/index.js", "");
    await expect(loadParser([old.folder])).rejects.toThrow(
      `Reading Ruby needs @ruby/prism 2.1 or later. ${install}`,
    );
  });
});
