import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { buildSchema } from "graphql";
import { describe, expect, it } from "vitest";
import { createProject } from "./project.js";

function config(fields: string, options = "resources: [Tag]"): string {
  return `import { createGateway, memory, serializer, t } from "serigraph";
    const Tag = serializer("Tag", { source: memory([]), fields: () => ({ id: t.id, ${fields} }) });
    export default createGateway({ ${options} });`;
}

/** A project whose files were generated from `serigraph.config.ts`, with a changed config in `next.ts`. */
async function generated(before = config("name: t.string"), next = before) {
  const project = createProject({ "serigraph.config.ts": before, "next.ts": next });
  expect(await project.run("codegen")).toMatchObject({ code: 0, err: "" });
  return { ...project, check: () => project.run("codegen", "--check", "--config", "next.ts") };
}

describe("serigraph codegen", () => {
  it("writes the SDL, the OpenAPI document and the types", async () => {
    const project = createProject({ "serigraph.config.ts": config("name: t.string") });
    expect(await project.run("codegen", "--out", "api/v1", "--title", "Tags", "--api-version", "2")).toEqual({
      code: 0,
      out: "Wrote api/v1/schema.graphql\nWrote api/v1/openapi.json\nWrote api/v1/types.ts",
      err: "",
    });
    expect(
      Object.keys(buildSchema(project.read("api/v1/schema.graphql")).getQueryType()!.getFields()),
    ).toEqual(["tag", "tags", "tagsConnection"]);
    expect(JSON.parse(project.read("api/v1/openapi.json")).info).toEqual({ title: "Tags", version: "2" });
    expect(project.read("api/v1/types.ts")).toContain(
      "export interface Tag {\n  id: string | number;\n  name: string;\n}",
    );
  });

  it("leaves files alone that are up to date", async () => {
    const project = await generated();
    expect((await project.run("codegen")).out).toBe("The files in schema are up to date.");
  });

  it("writes no SDL for a gateway without GraphQL", async () => {
    const { folder } = await generated(config("", "resources: [Tag], graphql: false"));
    expect(readdirSync(join(folder, "schema")).sort()).toEqual(["openapi.json", "types.ts"]);
  });

  it("removes the schema of a version that is gone, and no file of the user's", async () => {
    const versions = (names: string[]) =>
      config("", `versions: { ${names.map((name) => `${name}: { resources: [Tag] }`)} }`);
    const project = await generated(versions(["v1", "v2"]), versions(["v2"]));
    project.write("schema/schema.extra.graphql", "scalar Mine");
    const { out } = await project.check();
    expect(out).toContain("schema/schema.v1.graphql is no longer generated.");
    expect(out).toContain("- GET /v1/tags was removed.");
    expect((await project.run("codegen", "-c", "next.ts")).out).toContain("Removed schema/schema.v1.graphql");
    expect(readdirSync(join(project.folder, "schema")).sort()).toEqual([
      "openapi.json",
      "schema.extra.graphql",
      "schema.graphql",
      "schema.v2.graphql",
      "types.ts",
    ]);
  });

  it("fails with a plain message", async () => {
    const project = createProject({ "broken.ts": config("name: 5"), "good.ts": config("") });
    for (const [args, message] of [
      [[], /^error: There is no serigraph.config.ts here/],
      [["-c", "broken.ts"], /Tag.name: It is neither an attribute/],
      [["-c", "good.ts", "--out", "good.ts"], /^error: good.ts is not a folder/],
      [["--chek"], /Did you mean --check/],
    ] as const) {
      expect(await project.run("codegen", ...args)).toEqual({
        code: 1,
        out: "",
        err: expect.stringMatching(message),
      });
    }
  });

  it("has help", async () => {
    expect(await createProject().run("codegen", "--help")).toMatchObject({
      code: 0,
      out: expect.stringContaining("--check"),
    });
  });
});

describe("serigraph codegen --check", () => {
  it("passes without drift, whatever the line ends", async () => {
    const project = await generated();
    project.write(
      "schema/openapi.json",
      `\uFEFF${project.read("schema/openapi.json").replaceAll("\n", "\r\n")}`,
    );
    expect(await project.check()).toEqual({ code: 0, out: "The files in schema are up to date.", err: "" });
  });

  it("fails on harmless drift, says so, and writes nothing", async () => {
    const project = await generated(config("name: t.string"), config("name: t.string, slug: t.string"));
    const { code, out, err } = await project.check();
    expect([code, err]).toEqual([
      1,
      "error: The generated files are out of date. Run the same command without --check.",
    ]);
    expect(out).toMatch(/No change would break clients\.$/);
    expect(project.read("schema/types.ts")).not.toContain("slug");
  });

  it("says what would break the clients of each protocol", async () => {
    const project = await generated(
      config('name: t.string, hue: t.enum("red")'),
      config('hue: t.enum("red", "blue")'),
    );
    expect((await project.check()).out).toBe(`schema/schema.graphql is out of date.
schema/openapi.json is out of date.
schema/types.ts is out of date.

These changes would break clients:
  GraphQL (schema.graphql)
    - Tag.name was removed.
  REST (openapi.json)
    - Tag.name was removed.
    - TagEmbed.name was removed.
    - TagResource.attributes.name was removed.

These could break a client that expects no new values:
  GraphQL (schema.graphql)
    - blue was added to enum type TagHue.
  REST (openapi.json)
    - Tag.hue can now also be "blue".
    - TagEmbed.hue can now also be "blue".
    - TagResource.attributes.hue can now also be "blue".`);
  });

  it("promises nothing about files that are missing or cannot be read", async () => {
    const project = await generated();
    project.write("schema/openapi.json", "{}");
    project.write("schema/schema.graphql", "<<<<<<< ours");
    expect((await project.check()).out.split("\n").slice(2)).toEqual([
      "schema/schema.graphql cannot be read, so it was not compared.",
      "schema/openapi.json cannot be read, so it was not compared.",
    ]);
    rmSync(join(project.folder, "schema"), { recursive: true });
    expect(await project.check()).toMatchObject({
      code: 1,
      out: expect.stringMatching(/^(schema\S+ is missing\.\n?){3}$/),
    });
    expect(existsSync(join(project.folder, "schema"))).toBe(false);
  });
});
