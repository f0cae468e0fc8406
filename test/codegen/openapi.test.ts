import { Validator } from "@seriousme/openapi-schema-validator";
import { buildSchema } from "graphql";
import { adapter, createGateway, type Gateway, memory, query, serializer, source, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { createBlog } from "../../examples/blog/blog.js";
import { createGallery } from "./gallery.js";
import {
  adaptersOf,
  filesOf,
  includeQueries,
  openApiOf,
  resolved,
  sample,
  validatorsFor,
} from "./support.js";

const galleryIds = (path: string) => (path.startsWith("/notes") ? ["a", "b", "c"] : [1, 2]);
const DEEP: Record<string, string> = {
  "/prints": "include=artist.prints.signer,artist.mentor,artist.colleagues,signer",
  "/notes": "include=aboutWhat.prints,wrapped.artist",
  "/posts": "include=comments.author.posts,tags&includeLimit[comments]=1",
};

function queriesFor(path: string, parameters: any[]): string[] {
  const queries = [...includeQueries(parameters), ...(DEEP[path] ? [DEEP[path]] : [])];
  if (parameters.some(({ name }) => name === "page[size]")) queries.push("page[size]=1&page[total]=true");
  return path === "/trending" ? queries.map((each) => `${each}&days=30`) : queries;
}

async function faultsOf(gateway: Gateway<any>, ids: typeof galleryIds, headers?: Record<string, string>) {
  const document = openApiOf(gateway);
  const faults = validatorsFor(document, true);
  const samples = await sample(gateway, document, ids, queriesFor, headers);
  const found = samples.map(({ url, adapter, schema, body }) => [`${adapter} ${url}`, faults(schema, body)]);
  return { samples, faults: found.filter(([, fault]) => fault !== "") };
}

function schemasIn(value: any, key = ""): unknown[] {
  if (typeof value !== "object" || value === null) return [];
  if (key === "schemas") return Object.values(value);
  return key === "schema"
    ? [value]
    : Object.entries(value).flatMap(([name, member]) => schemasIn(member, name));
}

describe.each([
  ["the blog", () => createBlog().gateway],
  ["the gallery", () => createGallery()],
])("the OpenAPI document of %s", (_, create) => {
  const document = openApiOf(create());

  it("is valid OpenAPI 3.1", async () => {
    const validator = new Validator();
    expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
    expect(validator.version).toBe("3.1");
  });

  it("holds only schemas that ajv compiles in strict mode", () => {
    const faults = validatorsFor(document);
    const schemas = schemasIn(document);
    expect(schemas.length).toBeGreaterThan(100);
    for (const schema of schemas) expect(() => faults(schema, null)).not.toThrow();
  });

  it("gives each operation an id of its own, and each parameter once", () => {
    const operations = Object.values<any>(document.paths).flatMap((methods) => Object.values<any>(methods));
    expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length);
    for (const { parameters } of operations)
      expect(new Set(parameters.map((each: unknown) => resolved(document, each).name)).size).toBe(
        parameters.length,
      );
  });

  it("is the same for the same declarations", () => {
    expect(filesOf(create())).toEqual(filesOf(create()));
  });
});

describe("real responses", () => {
  it.each([{}, { authorization: "Bearer demo-ada" }])(
    "of every blog route and adapter validate, given %j",
    async (headers) => {
      const { samples, faults } = await faultsOf(createBlog().gateway, () => [1, 4], headers as never);
      expect(faults).toEqual([]);
      expect(new Set(samples.map(({ adapter }) => adapter))).toEqual(
        new Set(["attributes", "json", "json_api", "embed", "ndjson"]),
      );
      expect(new Set(samples.map(({ path }) => path)).size).toBe(23);
    },
  );

  it.each([
    {},
    { keyTransform: "camel", transformJson: true, inflections: { irregular: { print: "printen" } } },
    { associations: { embed: "ids", linkage: "included", includeByDefault: false, idSuffix: false } },
  ] as const)("of every gallery route and adapter validate, given %j", async (options) => {
    const { samples, faults } = await faultsOf(createGallery(options), galleryIds);
    expect(faults).toEqual([]);
    expect(samples.length).toBeGreaterThan(500);
  });

  const { gateway } = createBlog();
  const document = openApiOf(gateway);
  const faults = validatorsFor(document);
  const get = (url: string, headers = {}) =>
    gateway.fetch(new Request(`http://localhost${url}`, { headers }));

  it.each(["attributes", "json", "json_api", "embed"])(
    "validate under %s with sparse fieldsets",
    async (adapter) => {
      const response = await get(
        `/posts?adapter=${adapter}&include=author&fields[posts]=title&fields[users]=`,
      );
      const { schema } = adaptersOf(document.paths["/posts"].get.responses[200]).find(
        (each) => each.adapter === adapter,
      )!;
      const body = await response.json();
      expect(faults(schema, body)).toBe("");
      expect(validatorsFor(document, true)(schema, body)).toContain("must have required property");
    },
  );

  it.each([
    ["/posts/1?include=nothing", 400, {}],
    ["/posts/99?", 404, {}],
    ["/posts/1?", 401, { authorization: "Bearer nobody" }],
    ["/posts/1?include=**", 400, {}],
  ])("validate for the failure of %s with %i", async (url, status, headers) => {
    const { responses } = document.paths["/posts/{id}"].get;
    const { content } = resolved(document, responses[status] ?? responses.default);
    for (const adapter of ["json", "json_api"]) {
      const response = await get(`${url}&adapter=${adapter}`, headers);
      expect(response.status).toBe(status);
      expect(faults(content[response.headers.get("content-type")!].schema, await response.json())).toBe("");
    }
  });

  it.each(["attributes", "json", "json_api", "embed"])(
    "do not validate under %s once they are tampered with",
    async (adapter) => {
      const text = await (await get(`/posts/1?adapter=${adapter}&include=author`)).text();
      const { schema } = adaptersOf(document.paths["/posts/{id}"].get.responses[200]).find(
        (each) => each.adapter === adapter,
      )!;
      expect(faults(schema, JSON.parse(text))).toBe("");
      for (const [from, to] of [
        ['"published":true', '"published":1'],
        ['"title":', '"headline":'],
        ['"Ada Inkwell"', "null"],
        ["2024-03-01T", "yesterday "],
        [/^\{/, '{"more":1,'],
      ] as const) {
        expect(faults(schema, JSON.parse(text.replace(from, to))), `${from}`).not.toBe("");
      }
    },
  );
});

describe("what the document says", () => {
  const gateway = createGallery();
  const document = openApiOf(gateway);
  const { schemas, parameters } = document.components;

  it("gives a nullable date, an enum and a to-many their types", () => {
    expect(schemas.Print.properties.shownOn).toEqual({ type: ["string", "null"], format: "date" });
    expect(schemas.Print.properties.state).toEqual({ type: "string", enum: ["draft", "pt-BR"] });
    expect(schemas.Person.properties.prints).toEqual({
      type: "array",
      items: { $ref: "#/components/schemas/Print" },
    });
  });

  it("promises no field that a rule or a cycle can hide, and shows none that a route drops", () => {
    expect(schemas.Person["x-required-unless-sparse"]).toEqual(["id", "fullName"]);
    expect(Object.keys(schemas.PersonTrimmedCamel.properties)).toEqual(["Id", "FullName"]);
  });

  it("carries descriptions and deprecations", () => {
    expect(schemas.Person.description).toMatch(/^Someone who prints/);
    expect(schemas.Person.properties.fullName).toMatchObject({
      deprecated: true,
      description: "Deprecated: Use a name of your own.",
    });
  });

  it("offers only sort keys and filters that work", async () => {
    const operands: Record<string, string> = { state: "draft", shownOn: "2024-03-10" };
    const filters = Object.entries(operands).flatMap(([field, operand]) =>
      Object.keys(resolved(document, schemas.PrintFilter.properties[field]).anyOf[1].properties).map(
        (operator) => `filter[${field}][${operator}]=${operator === "isNull" ? true : operand}`,
      ),
    );
    const sorts = parameters.PrintSort.schema.items.anyOf[0].enum.map((key: string) => `sort=${key}`);
    expect([filters.length, sorts]).toEqual([14, ["sort=state", "sort=-state"]]);
    for (const query of [...filters, ...sorts])
      expect((await gateway.fetch(new Request(`http://localhost/prints?${query}`))).status, query).toBe(200);
  });

  const Tag = serializer("Tag", {
    source: memory([{ id: 1, name: "ink", parentId: null }]),
    fields: (f) => ({ id: t.id, name: t.string, parent: f.belongsTo(() => Tag, { foreignKey: "parentId" }) }),
  });

  it("lists only the routes and adapters that are served", () => {
    const Key = serializer("Key", {
      source: source({ load: () => [{ id: 1 }] }),
      fields: () => ({ id: t.id }),
    });
    const hal = adapter("hal", { mediaType: "application/hal+json", render: ({ data }) => data });
    const { paths, servers } = openApiOf(
      createGateway({ resources: [Tag, Key], adapters: ["json", hal], basePath: "api/" }),
    );
    expect(servers).toEqual([{ url: "/api" }]);
    expect(Object.keys(paths)).toEqual(["/tags", "/tags/{id}", "/tags/{id}/parent", "/keys/{id}"]);
    expect(
      adaptersOf(paths["/tags"].get.responses[200]).map(({ adapter, mediaType }) => [adapter, mediaType]),
    ).toEqual([
      ["json", "application/json"],
      ["hal", "application/hal+json"],
    ]);
  });

  it("spells a query's arguments as the URL takes them", () => {
    const args = {
      ids: t.array(t.integer),
      near: t.optional(t.object({ x: t.float, y: t.optional(t.float) })),
    };
    const { paths } = openApiOf(
      createGateway({ queries: { findTags: query({ returns: [Tag], args, resolve: () => [] }) } }),
    );
    expect(paths["/find-tags"].get.parameters.slice(0, 2)).toMatchObject([
      { name: "ids", required: true, style: "form", explode: false, schema: { type: "array" } },
      { name: "near", required: false, style: "deepObject", schema: { type: "object", required: ["x"] } },
    ]);
  });

  it("describes each version under its name, and the default one without it too", async () => {
    const Old = serializer("Tag", { extends: Tag, fields: () => ({ name: null, parent: null }) });
    const versioned = createGateway({
      versions: { v1: { resources: [Old], adapter: "json" }, "2.0": { resources: [Tag] } },
      versioning: { default: "2.0" },
    });
    const { paths, components } = openApiOf(versioned);
    expect(Object.keys(paths).filter((path) => path.endsWith("/tags"))).toEqual([
      "/v1/tags",
      "/tags",
      "/2.0/tags",
    ]);
    expect(
      [components.schemas.V1Tag, components.schemas.V20Tag].map(({ properties }) => "name" in properties),
    ).toEqual([false, true]);
    expect((await faultsOf(versioned, () => [1])).faults).toEqual([]);
    expect(await new Validator().validate(openApiOf(versioned))).toEqual({ valid: true });
    expect([...filesOf(versioned).keys()].sort()).toEqual([
      "openapi.json",
      "schema.2.0.graphql",
      "schema.graphql",
      "schema.v1.graphql",
      "types.ts",
    ]);
  });
});

describe("200 serializers with 5 associations each, in cycles", () => {
  function filesFor(count: number) {
    const all: any[] = Array.from({ length: count }, (_, index) =>
      serializer(`Thing${index}`, {
        source: memory<any>([]),
        fields: (f): any => ({
          id: t.id,
          name: f.attribute(t.string, { filter: true, sort: true }),
          ...Object.fromEntries(
            [1, 2, 3, 5, 8].map((step) => {
              const at = (index + step) % count;
              const options = { foreignKey: `key${step}` };
              return step > 2
                ? [`thing${at}s`, f.hasMany(() => all[at], options)]
                : [`thing${at}`, f.belongsTo(() => all[at], options)];
            }),
          ),
        }),
      }),
    );
    const files = filesOf(createGateway({ resources: all, associations: { embed: "ids" } }));
    return {
      schemas: Object.keys(JSON.parse(files.get("openapi.json")!).components.schemas).length,
      graphqlTypes: Object.keys(buildSchema(files.get("schema.graphql")!).getTypeMap()).length,
      bytes: [...files.values()].join("").length,
    };
  }

  it("give schemas that grow linearly with the declarations", () => {
    const [small, large] = [filesFor(20), filesFor(200)];
    expect(large.schemas).toBeGreaterThan(200);
    expect(large.schemas).toBeLessThanOrEqual(small.schemas * 10);
    expect(large.graphqlTypes).toBeLessThanOrEqual(small.graphqlTypes * 10);
    // The names grow by a digit.
    expect(large.bytes).toBeLessThan(small.bytes * 11);
  });
});
