import { format } from "prettier";
import type { Gateway } from "serigraph";
import { describe, expect, it } from "vitest";
import { describeEachDatabase } from "../../support/databases.js";
import { prepare, urlOf } from "../databases.js";
import { type Project, useProjects } from "../project.js";
import { typeErrors } from "../type-errors.js";
import { fixture, get, importApp, switchOver, writeApp } from "./rails-app.js";

const makeProject = useProjects();

/** Compares the order of keys too, except among JSON:API's own members, 0.8's root keys and a subclass's fields. */
async function expectRailsResponses(gateway: Gateway, library: string): Promise<void> {
  for (const [path, expected] of Object.entries<any>(JSON.parse(fixture(`${library}/responses.json`)))) {
    const body = await get(gateway, path);
    expect(body, path).toEqual(expected);
    if (/^\/(details|facts)/.test(path)) continue;
    const ordered = (document: any): string =>
      JSON.stringify(
        document.data
          ? [document.data].flat().map((each) => [each.attributes, Object.keys(each.relationships ?? {})])
          : Array.isArray(document) || !/0\.8/.test(library)
            ? document
            : Object.entries(document).sort(),
      );
    expect(ordered(body), path).toBe(ordered(expected));
  }
}

async function expectReadable(project: Project): Promise<void> {
  for (const filepath of project.files().filter((name) => name.endsWith(".ts")))
    expect(project.read(filepath)).toBe(await format(project.read(filepath), { filepath, printWidth: 110 }));
  expect(typeErrors(project)).toEqual([]);
}

describe.each(["ams-0.10", "ams-0.10-json", "ams-0.10-json-api", "ams-0.9", "ams-0.8", "jsonapi"])(
  "an application on %s",
  (library) => {
    it("gives a typed and formatted project that answers as Rails did", { timeout: 120_000 }, async () => {
      const project = makeProject();
      const { out, err } = await importApp(project, library);
      expect(
        project
          .files("serializers")
          .map((name) => project.read(name))
          .join(""),
      ).not.toContain("TODO(rails)");
      expect(out).toMatch(/ 0 partly\n.* 0 marked\n.* 0 not ready\n/);
      expect(err).toBe("");
      await expectReadable(project);
      await expectRailsResponses(await switchOver(project), library);
    });
  },
);

describe("an application that is only partly translated", () => {
  it("gives a typed and formatted project that starts", { timeout: 120_000 }, async () => {
    const project = makeProject();
    await importApp(project, "ams-0.10", {
      "app/serializers/zz.rb": [
        "class WorkSerializer\n  has_one :original, serializer: WorkDetailSerializer\nend",
        "class ReviewSerializer\n  belongs_to :work, serializer: WorkFactsSerializer\nend",
        "class GuardedSerializer < ActiveModel::Serializer\n  redact :name\nend",
        "class MuseumSerializer < GuardedSerializer\n  attributes :name\n  def name = super.strip\nend",
        "class SearchSerializer < GuardedSerializer\n  attributes :id, :query",
        "  has_many :hits, serializer: WorkSerializer\nend",
      ].join("\n"),
    });
    await expectReadable(project);
    await project.gateway();
  });
});

describeEachDatabase("the schema", (database) => {
  const data = fixture("shared/db/data.sql");

  it(
    "is read from --database, and from schema.rb with the adapter of database.yml",
    { timeout: 120_000 },
    async () => {
      const live = makeProject();
      writeApp(live, "ams-0.10", { "db/schema.rb": "this is not read (" });
      await live.do("import", "rails", "rails", "--database", await prepare(database, live, data));
      await expectReadable(live);
      await expectRailsResponses(await switchOver(live), "ams-0.10");
      if (database.kind === "sqlite") return;

      const adapter = database.kind === "mysql" ? "mysql2" : "postgresql";
      for (const library of ["ams-0.10", "ams-0.10-json-api"]) {
        const project = makeProject();
        writeApp(project, library, { "config/database.yml": `development:\n  adapter: ${adapter}\n` });
        await project.do("import", "rails", "rails");
        if (library === "ams-0.10") await expectReadable(project);
        await expectRailsResponses(await switchOver(project, urlOf(database)), library);
      }
    },
  );
});
