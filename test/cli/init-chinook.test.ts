import type { Gateway } from "serigraph";
import { beforeAll, expect, it } from "vitest";
import { startServer } from "../../src/cli/serve/server.js";
import { INTERNALS } from "../../src/gateway/internals.js";
import { describeEachChinook } from "../support/chinook.js";
import { crawl, get, graphql, pathsOf } from "./crawl.js";
import { locateChinook } from "./databases.js";
import { expectNoMismatch } from "./doctor.js";
import { type Project, useProjects } from "./project.js";
import { typeErrors } from "./type-errors.js";

describeEachChinook("init on Chinook", (chinook) => {
  const makeProject = useProjects();
  let project: Project;
  let gateway: Gateway;
  let location: string;

  beforeAll(async () => {
    // What `npm install serigraph` leaves in an empty folder is a CommonJS package.
    project = makeProject({ manifest: {} });
    location = await locateChinook(chinook, project);
    await project.do("init", location);
    gateway = await project.gateway();
  });

  it("gives each table a resource, except the join table", () => {
    expect(pathsOf(gateway).join(" ")).toBe(
      "albums artists customers employees genres invoices invoice-lines media-types playlists tracks",
    );
    expect(project.files("serializers")).toHaveLength(10);
  });

  it("names both sides of each foreign key", () => {
    const fieldsOf = (name: string) => [
      ...gateway[INTERNALS].defaultApi.catalog.models.find((model) => model.name === name)!.fields.keys(),
    ];
    expect(fieldsOf("Track").join(" ")).toBe(
      "id name albumId mediaTypeId genreId composer milliseconds bytes unitPrice album mediaType genre invoiceLines playlists",
    );
    expect(fieldsOf("Employee").slice(-3)).toEqual(["reportsTo", "customers", "employees"]);
    expect(fieldsOf("Customer").slice(-2)).toEqual(["supportRep", "invoices"]);
  });

  it("is served over HTTP, with ids in place of associations unless they are asked for", async () => {
    const server = await startServer(gateway, { port: 0, host: "127.0.0.1" });
    const album = await fetch(`${server.origin}/albums/4`).then((response) => response.json());
    await server.stop();
    expect(album).toEqual({ id: 4, title: "Let There Be Rock", artistId: 1 });
    expect((await get(gateway, "/albums/4?include=artist")).artist).toEqual({ id: 1, name: "AC/DC" });
    const { data } = await get(gateway, "/albums/4?adapter=json_api");
    expect(data.relationships.tracks).toEqual({ links: { related: "http://localhost/albums/4/tracks" } });
  });

  it("gives the same values on every database", async () => {
    expect(
      await graphql(
        gateway,
        `
          {
            invoices(filter: { total: { gt: "25" } }) {
              id
              invoiceDate
              total
              customer {
                lastName
              }
            }
            playlist(id: 18) {
              tracks {
                name
              }
            }
          }
        `,
      ),
    ).toEqual({
      invoices: [
        {
          id: "404",
          invoiceDate: "2025-11-13T00:00:00.000Z",
          total: "25.86",
          customer: { lastName: "Holý" },
        },
      ],
      playlist: { tracks: [{ name: "Now's The Time" }] },
    });
  });

  it("answers on every route, under every adapter", async () => {
    expect(await crawl(gateway)).toEqual([]);
  });

  it("leaves doctor no mismatch to find", () => expectNoMismatch(project));

  it("passes the strict compiler", () => {
    expect(typeErrors(project)).toEqual([]);
  });

  it("writes the same files again", async () => {
    const texts = () => project.files().flatMap((name) => (/ts$/.test(name) ? project.read(name) : []));
    const first = texts();
    await project.do("init", location, "--force");
    expect(texts()).toEqual(first);
  });
});
