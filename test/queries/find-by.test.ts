import { adapter, memory, serializer, source, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { mistakesOf } from "../adapters/harness.js";
import { openApiOf } from "../codegen/support.js";
import { describeEachStore, memoryOf, type Store } from "../sources/stores.js";
import { openProtocols } from "../support/protocols.js";
import { connect, JSON_API } from "../writes/client.js";
import { declare, expectDocumented, sdlOf } from "./support.js";

const ODD = ["2", "aggregate", "a.json", "a/b", "a b?#%", "東京", "relationships", "a,b", "a.ndjson"];
const urls = adapter("urls", { render: ({ data }) => [data ?? []].flat().map(({ url }) => url ?? null) });

function declarations(define: Store["define"]) {
  const Note = serializer("Note", {
    source: define("notes", { id: "integer", project_id: "integer" }, [
      { id: 1, project_id: 1 },
      { id: 2, project_id: 2 },
    ]),
    writes: { update: true },
    fields: (f) => ({
      id: t.id,
      project: f.belongsTo(() => Project, { foreignKey: "project_id", write: true }),
    }),
  });
  const Project = serializer("Project", {
    source: define(
      "projects",
      { id: "integer", handle: "text", org: "integer", number: "integer", token: "text" },
      ["ink", "mesh", "secret", ...ODD].map((handle, index) => ({
        id: index + 1,
        handle,
        org: index % 2,
        number: index >> 1,
        token: `t${index + 1}`,
      })),
    ),
    rows: () => ({ id: { ne: 3 } }),
    writes: { create: true, update: true, delete: true },
    fields: (f) => ({
      id: f.attribute(t.id, { write: true }),
      slug: f.attribute(t.string, { from: "handle", write: true }),
      org: t.optional(t.enum("ink-works", "other").stored({ "ink-works": 0, other: 1 })),
      number: f.attribute(t.optional(t.integer), { write: true }),
      token: f.attribute(t.optional(t.string), { allow: ({ scope }) => scope.isAdmin }),
      notes: f.hasMany(() => Note, { foreignKey: "project_id", write: true }),
    }),
  });
  const findBy = ["slug", ["org", "number"], "token"];
  return { resources: [{ serializer: Project, findBy, param: "slug", aggregate: true }, Note] };
}

describeEachStore("`findBy` and `param`", ({ define }) => {
  const options = { ...declarations(define), adapters: ["attributes", "json_api", urls] };
  const { get, data, request, refusal, calls, as } = openProtocols(options);
  const { post, patch, send, jsonApi, atomic } = connect(options);

  it("find records in one call, and give null for one that is missing or hidden", async () => {
    const fields = ["ink", "mesh", "secret", "none", "INK"].map(
      (slug) => `${slug}: projectBySlug(slug: "${slug}") { id }`,
    );
    expect(await data(`{ ${fields} }`)).toEqual({
      ink: { id: "1" },
      mesh: { id: "2" },
      secret: null,
      none: null,
      INK: null,
    });
    expect(calls).toHaveLength(1);
  });

  it("find a record by several attributes, one of them a stored enum", async () => {
    const query = `query ($org: ProjectOrg!) { a: projectByOrgAndNumber(org: $org, number: 0) { slug }
      b: projectByOrgAndNumber(org: other, number: 0) { slug } project(id: 2) { slug } }`;
    expect(await data(query, { org: "ink_works" })).toEqual({
      a: { slug: "ink" },
      b: { slug: "mesh" },
      project: { slug: "mesh" },
    });
  });

  it("refuse a caller who may not see the attribute", async () => {
    const query = '{ projectByToken(token: "t1") { id } }';
    expect([await refusal(query), calls]).toEqual(["FORBIDDEN", []]);
    expect(await as({ isAdmin: true }).data(query)).toEqual({ projectByToken: { id: "1" } });
  });

  it("serve a record and its associations under its slug, and not its id", async () => {
    expect((await get("/projects/ink.json")).id).toBe(1);
    expect(await get("/projects/mesh/notes?include=")).toEqual([{ id: 2 }]);
    const { data, links } = await get("/projects/mesh/relationships/notes?adapter=json_api");
    expect([data, links.related]).toEqual([
      [{ type: "notes", id: "2" }],
      "http://localhost/projects/mesh/notes",
    ]);
    for (const path of ["1", "secret", "secret/notes", "a%00"])
      expect((await request(`/projects/${path}`)).status, path).toBe(404);
  });

  it("give URLs that lead back to their records, whatever the slug", async () => {
    const found = [];
    for (const url of await get("/projects?adapter=urls&fields[projects]=id&include="))
      found.push((await get(url)).slug);
    expect(found).toEqual(["ink", "mesh", ...ODD]);
    expect(await get("/projects/aggregate")).toEqual([{ key: {}, count: ODD.length + 2 }]);
    expect(await get("/notes/1/project?adapter=urls&fields[projects]=id")).toEqual([
      "http://localhost/projects/ink",
    ]);
  });

  it("create, rename and delete a record", async () => {
    const created = await post("/projects", { id: 20, slug: "new one" });
    expect([created.status, created.headers.get("location")]).toEqual([
      201,
      "http://localhost/projects/new%20one",
    ]);
    expect((await patch("/projects/new%20one", { slug: "renamed" })).body).toMatchObject({
      id: 20,
      slug: "renamed",
    });
    for (const path of ["new%20one", "20", "secret"])
      expect((await send("DELETE", `/projects/${path}`)).status).toBe(404);
    expect((await send("DELETE", "/projects/renamed")).status).toBe(204);
    expect((await request("/projects/renamed")).status).toBe(404);
  });

  it("write the record whose slug looks like another's id", async () => {
    expect((await patch("/projects/2", { number: 40 })).body).toMatchObject({ id: 4, number: 40 });
    expect((await patch("/projects/2", { id: 4, number: 41 })).body).toMatchObject({ id: 4, number: 41 });
    expect((await get("/projects/mesh")).number).toBe(0);
  });

  it("keep the id in JSON:API documents, and refuse that of another record", async () => {
    const body = (id: string) => ({ type: "projects", id, attributes: { number: 50 } });
    expect((await jsonApi("PATCH", "/projects/2", body("2"))).status).toBe(409);
    expect((await jsonApi("PATCH", "/projects/a%2Fb", body("a/b"))).status).toBe(409);
    expect((await jsonApi("PATCH", "/projects/2", body("4"))).body.data).toMatchObject(body("4"));
  });

  it("write a relationship under the slug", async () => {
    const data = [{ type: "notes", id: "2" }];
    const { status } = await send(
      "POST",
      "/projects/2/relationships/notes",
      { data },
      { "content-type": JSON_API },
    );
    expect([status, (await get("/notes/2")).project.id]).toEqual([204, 4]);
  });

  it("take a slug in an atomic href, and an id in a ref", async () => {
    const update = (id: string, number: number) => ({ type: "projects", id, attributes: { number } });
    const { body } = await atomic(
      { op: "add", data: { type: "projects", id: "21", attributes: { slug: "brief" } } },
      { op: "update", href: "/projects/brief", data: update("21", 60) },
      { op: "update", ref: { type: "projects", id: "21" }, data: update("21", 61) },
      { op: "remove", href: "/projects/brief" },
    );
    expect(body["atomic:results"].map(({ data }: any) => data?.attributes.number)).toEqual([
      null,
      60,
      61,
      undefined,
    ]);
    expect((await atomic({ op: "update", href: "/projects/2", data: update("2", 62) })).status).toBe(409);
    expect((await atomic({ op: "remove", href: "/projects/1" })).faults).toEqual([
      "/atomic:operations/0/href NOT_FOUND",
    ]);
  });
});

describe("`findBy` and `param`", () => {
  const { gateway } = openProtocols(declarations(memoryOf));

  it("are in the schema", () => {
    expect(sdlOf(gateway, "Query")).toEqual(
      expect.arrayContaining([
        "project(id: ID!): Project",
        "projectBySlug(slug: String!): Project",
        "projectByOrgAndNumber(org: ProjectOrg!, number: Int!): Project",
      ]),
    );
  });

  it("are in the OpenAPI document", async () => {
    const paths = Object.keys(openApiOf(gateway).paths).filter((path) => path.startsWith("/projects/{"));
    expect(paths).toEqual([
      "/projects/{slug}",
      "/projects/{slug}/notes",
      "/projects/{slug}/relationships/notes",
    ]);
    await expectDocumented(gateway, {
      "/projects/{slug}": ["/projects/ink"],
      "/projects/{slug}/notes": ["/projects/ink/notes"],
    });
  });

  const open = (rows: object[], type: any) => {
    const Page = declare("Page", { source: memory(rows), fields: () => ({ id: t.id, name: type }) });
    return openProtocols({
      resources: [{ serializer: Page, param: "name" }],
      adapters: ["attributes", urls],
    });
  };

  it("give no URL for a slug that a URL cannot hold", async () => {
    const { get } = open(
      [null, "", ".", ".."].map((name, id) => ({ id, name })),
      t.optional(t.string),
    );
    expect(await get("/pages?adapter=urls")).toEqual([null, null, null, null]);
  });

  it("answer 404 for a value of another type", async () => {
    const { get, request } = open([{ id: 1, name: 7 }], t.integer);
    expect(await get("/pages/7")).toEqual({ id: 1, name: 7 });
    for (const name of ["x", "7.5", "99999999999999999999"])
      expect((await request(`/pages/${name}`)).status).toBe(404);
  });
});

describe("start-up", () => {
  const fields = (f: any) => ({
    id: t.id,
    slug: t.string,
    at: t.timestamp,
    upper: f.attribute(t.string, { from: String }),
    mine: f.attribute(t.string, { if: Boolean }),
    token: f.attribute(t.string, { allow: Boolean }),
    inner: f.attribute(t.string, { internal: true }),
  });
  const Page = declare("Page", { source: memory([{ id: 1 }]), fields });
  const Lead = declare("Lead", { source: source({ name: "crm", load: () => [] }), fields });

  it.each<[string, object]>([
    [
      'Page.slog: `findBy` cannot use it, because it is no attribute. Did you mean "slug"?',
      { findBy: ["slog"] },
    ],
    ["because it is computed. Name an attribute that reads a column.", { findBy: [["slug", "upper"]] }],
    ["`if` or `pick` hides it per record. Use `allow`.", { findBy: ["mine"] }],
    ["it is timestamp. Name an id, a text, an integer or an enum.", { param: "at" }],
    ["URLs would show it to everyone. Remove `allow`.", { param: "token" }],
    ["`internal`", { param: "inner" }],
    ["the source cannot find records by it. Give it `loadBy: { slug }`", { serializer: Lead, param: "slug" }],
    ["pageBySlug", { findBy: ["slug", "slug"] }],
    ["`findBy`", { findBy: [[]] }],
  ])("says: %s", (words, options) => {
    expect(mistakesOf({ resources: [{ serializer: Page, ...options }] })).toEqual([
      expect.stringContaining(words),
    ]);
  });
});
