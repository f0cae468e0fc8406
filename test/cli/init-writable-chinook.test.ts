import type { Gateway } from "serigraph";
import { beforeAll, expect, it } from "vitest";
import { adaptersOf, includeQueries, openApiOf, sample, validatorsFor } from "../codegen/support.js";
import { describeEachChinook } from "../support/chinook.js";
import { get, graphql } from "./crawl.js";
import { locateChinook } from "./databases.js";
import { type Outcome, type Project, useProjects } from "./project.js";
import { inputOf, refusal, send, write } from "./send.js";
import { typeErrors } from "./type-errors.js";

describeEachChinook("init --writable on Chinook", (chinook) => {
  const makeProject = useProjects();
  let project: Project;
  let gateway: Gateway;
  let said: Outcome;

  beforeAll(async () => {
    project = makeProject();
    said = await project.do("init", await locateChinook(chinook, project), "--writable");
    gateway = await project.gateway();
  });

  it("warns, and says in the code, that every caller can write", () => {
    expect(said.err).toMatch(/^warning: Writes are open to every caller/m);
    expect(project.read("serigraph.config.ts")).toContain("can read, change and delete its records");
    for (const name of project.files("serializers")) {
      expect(project.read(name)).toMatch(
        /\/\/ Open to every caller.*\n {2}writes: { create: true, update: true, delete: true },/,
      );
    }
  });

  it("passes the strict compiler", () => {
    expect(typeErrors(project)).toEqual([]);
  });

  it("requires what the database does, and takes a key only on create", () => {
    // SQLite numbers an integer primary key that is left out.
    const id = chinook.kind === "sqlite" ? "id" : "id!";
    expect(inputOf(gateway, "CreateTrackInput")).toBe(
      `${id} name! composer milliseconds! bytes unitPrice! album mediaType! genre playlists`,
    );
    expect(inputOf(gateway, "UpdateTrackInput")).toBe(
      "name composer milliseconds bytes unitPrice album mediaType genre playlists",
    );
  });

  it("creates, updates and deletes through REST", async () => {
    const invoice = {
      id: 900,
      invoiceDate: "2024-03-10T09:00:00.000Z",
      total: "12.34",
      billingCity: "Århus",
    };
    expect(await send(gateway, "POST /invoices", { ...invoice, customer: 2 })).toMatchObject({
      status: 201,
      body: { ...invoice, customerId: 2 },
    });
    const relationships = { customer: { data: { type: "customers", id: "3" } } };
    await write(gateway, "PATCH /invoices/900", {
      data: { type: "invoices", id: "900", attributes: { "billing-city": null }, relationships },
    });
    expect(await get(gateway, "/invoices/900?include=customer")).toMatchObject({
      ...invoice,
      billingCity: null,
      customer: { id: 3 },
    });
    expect(await refusal(gateway, "DELETE /invoices/900")).toBe("204");
    expect(await refusal(gateway, "GET /invoices/900")).toBe("404");
  });

  it("creates, updates and deletes through GraphQL, with the rows of a join table", async () => {
    const fields = "{ name tracks { id } }";
    const operations = [
      `made: createPlaylist(input: { id: 900, name: "Ink", tracks: [1, 2] }) ${fields}`,
      `changed: updatePlaylist(id: 900, input: { name: "Paper", tracks: [2, 3] }) ${fields}`,
      `emptied: updatePlaylist(id: 900, input: { tracks: [] }) ${fields}`,
      "gone: deletePlaylist(id: 900)",
    ];
    expect(await graphql(gateway, `mutation { ${operations.join(" ")} }`)).toEqual({
      made: { name: "Ink", tracks: [{ id: "1" }, { id: "2" }] },
      changed: { name: "Paper", tracks: [{ id: "2" }, { id: "3" }] },
      emptied: { name: "Paper", tracks: [] },
      gone: "900",
    });
    expect(await graphql(gateway, "{ playlist(id: 900) { id } }")).toEqual({ playlist: null });
  });

  it("refuses by name what the database would", async () => {
    const album = { id: 900, title: "Ink", artist: 1 };
    expect([
      await refusal(gateway, "POST /albums", { id: 900 }),
      await refusal(gateway, "POST /albums", { ...album, id: 1 }),
      await refusal(gateway, "POST /albums", { ...album, id: "one" }),
      await refusal(gateway, "POST /albums", { ...album, artist: 9000 }),
      await refusal(gateway, "PATCH /albums/1", { artist: null }),
      await refusal(gateway, "PATCH /albums/1", { tracks: [] }),
      await refusal(gateway, "DELETE /albums/1"),
    ]).toEqual([
      "422 REQUIRED/title REQUIRED/artist",
      "409 TAKEN/id",
      expect.stringMatching(/^422 INVALID/),
      "422 NOT_FOUND/artist",
      "422 REQUIRED/artist",
      "422 READ_ONLY/tracks",
      "409 IN_USE",
    ]);
  });

  // The document and the values are the same on each database, so one is enough.
  if (chinook.kind !== "sqlite") return;

  it("answers reads as its OpenAPI document says, under each adapter", async () => {
    const document = openApiOf(gateway);
    const faults = validatorsFor(document, true);
    const queriesFor = (_: string, parameters: any[]) => {
      const page = parameters.some(({ name }) => name === "page[size]") ? "&page[size]=2" : "";
      return includeQueries(parameters).map((query) => query + page);
    };
    const idsFor = (path: string) => [/^\/(genres|media-types|playlists)/.test(path) ? 4 : 2];
    const samples = await sample(gateway, document, idsFor, queriesFor);
    expect(new Set(samples.map(({ adapter }) => adapter))).toEqual(
      new Set(["attributes", "json", "json_api", "embed"]),
    );
    expect(new Set(samples.map(({ path }) => path)).size).toBe(Object.keys(document.paths).length - 1);
    const found = samples.map(({ adapter, url, schema, body }) => [adapter, url, faults(schema, body)]);
    expect(found.filter(([, , fault]) => fault)).toEqual([]);
  }, 120_000);

  it("takes and answers writes as that document says, under each adapter", async () => {
    const document = openApiOf(gateway);
    const faults = validatorsFor(document);
    const { requestBody, responses } = document.paths["/albums"].post;
    const relationships = { artist: { data: { type: "artists", id: "1" } } };
    const bodies: Record<string, object> = {
      attributes: { title: "Ink", artist: 1 },
      json: { album: { title: "Ink", artist: 1 } },
      embed: { album: { title: "Ink", artist: 1 } },
      json_api: { data: { type: "albums", attributes: { title: "Ink" }, relationships } },
    };
    for (const [adapter, body] of Object.entries(bodies)) {
      const schemaIn = (part: unknown) => adaptersOf(part).find((each) => each.adapter === adapter)!.schema;
      const answer = await write(gateway, `POST /albums?adapter=${adapter}`, body);
      expect([faults(schemaIn(requestBody), body), faults(schemaIn(responses[201]), answer)]).toEqual([
        "",
        "",
      ]);
    }
  });
});
