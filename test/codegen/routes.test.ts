import { Validator } from "@seriousme/openapi-schema-validator";
import { createGateway, mutation, query, t } from "serigraph";
import { rails } from "serigraph/rails";
import { describe, expect, it } from "vitest";
import { compilerErrors } from "./compile.js";
import { createSocial, FORWARDED, REPLACING, type SocialChanges } from "./social.js";
import { adaptersOf, openApiOf, resolved, validatorsFor } from "./support.js";

const METHODS = ["get", "post", "put", "patch", "delete"];
const JSON_BODY = { "content-type": "application/json" };

const documentOf = (changes?: SocialChanges) => openApiOf(createSocial(changes).gateway);

/** By name, for one place. */
function parametersOf(document: any, operation: any, place = "query"): Record<string, any> {
  const all = operation.parameters.map((each: unknown) => resolved(document, each));
  return Object.fromEntries(
    all.filter((each: any) => each.in === place).map((each: any) => [each.name, each]),
  );
}

/** Gives the function that checks a response's status, headers and body against an operation, and returns the body. */
function checkerFor(document: any) {
  const faultsIn = validatorsFor(document, true);
  return async (operation: any, response: Response, adapter?: string) => {
    const text = await response.text();
    expect(operation.responses, text).toHaveProperty([response.status]);
    const { content, headers = {} } = resolved(document, operation.responses[response.status]);
    const own = [...response.headers.keys()].filter((name) =>
      /^(x-|link|total|per-page|location)/.test(name),
    );
    expect(Object.keys(headers).map((name) => name.toLowerCase())).toEqual(expect.arrayContaining(own));
    if (!content) return void expect(text).toBe("");
    const { schema } = adapter
      ? adaptersOf({ content }).find((each) => each.adapter === adapter)!
      : content[response.headers.get("content-type")!.split(";")[0]!];
    expect(faultsIn(schema, JSON.parse(text)), text).toBe("");
    return JSON.parse(text);
  };
}

describe("the described routes", () => {
  const everyPath = Object.keys(documentOf({ post: { aggregate: true } }).paths);

  it.each<[string, SocialChanges]>([
    ["routes of queries and mutations", {}],
    ["routes that replace a resource's", { ...REPLACING, gateway: { put: true } }],
    [
      "fallbackRoutes",
      { gateway: { put: true, fallbackRoutes: ["PATCH posts/:slug", "GET posts", "GET accounts/:a/posts"] } },
    ],
    ["no actions", { post: { actions: [] } }],
    ["only reads", { post: { actions: ["index", "related"], aggregate: true } }],
    ["only an update", { post: { actions: ["update"], put: true } }],
    ["the Rails preset", { gateway: rails(), post: { actions: ["create", "update", "related"] } }],
  ])("are valid, and are those that are served, given %s", async (_, changes) => {
    const { gateway, send } = createSocial(changes);
    const document = openApiOf(gateway);
    expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
    const urlOf = (path: string) => path.replace(/\{\w+\}/g, "1");
    const described = Object.entries<any>(document.paths).flatMap(([path, operations]) =>
      Object.entries<any>(operations).map(([method, operation]) => {
        expect(Object.keys(parametersOf(document, operation, "path"))).toEqual(
          path.match(/(?<=\{)\w+/g) ?? [],
        );
        return `${method} ${urlOf(path)}`;
      }),
    );
    const urls = Object.keys(document.paths).map(urlOf);
    expect(urls).toEqual([...new Set(urls)]);
    const served: string[] = [];
    // Without `aggregate`, that word is an id.
    for (const url of new Set([
      ...urls,
      ...everyPath.filter((path) => !path.endsWith("aggregate")).map(urlOf),
    ])) {
      for (const method of METHODS)
        if ((await send(method.toUpperCase(), url)).status !== FORWARDED) served.push(`${method} ${url}`);
    }
    expect(described.sort()).toEqual(served.sort());
  });

  it("have a replacement in place of the resource's route, under the path that the others keep", () => {
    const document = documentOf({ ...REPLACING, gateway: { put: true } });
    const { get, patch, put } = document.paths["/posts/{id}"];
    expect([get, patch, put, document.paths["/posts"].post].map((each) => each.operationId)).toEqual([
      "queryShow",
      "updatePost",
      "updatePostWithPut",
      "runPublish",
    ]);
    expect(parametersOf(document, get, "path").id).toMatchObject({
      description: "The argument `number`.",
      schema: { type: "integer" },
    });
    expect(document.components.schemas).not.toHaveProperty("PostCreateInput");
  });

  it("follow pathTransform, in each version", () => {
    const queries = { postCount: query({ returns: t.integer, resolve: () => 1 }) };
    const gateway = createGateway({
      versions: { v1: { queries }, v2: { queries, pathTransform: "underscore" } },
    });
    expect(Object.keys(openApiOf(gateway).paths)).toEqual([
      "/post-count",
      "/v1/post-count",
      "/v2/post_count",
    ]);
  });
});

describe("the arguments of a route", () => {
  const document = documentOf();

  it("are in the path where it names them, and otherwise in the query string", () => {
    const [nested, plain] = ["/accounts/{owner}/timeline", "/timeline"].map(
      (path) => document.paths[path].get,
    );
    expect(parametersOf(document, nested, "path").owner).toMatchObject({ required: true });
    expect(parametersOf(document, nested)).not.toHaveProperty("owner");
    expect(parametersOf(document, plain).owner).toMatchObject({ required: false });
    expect([404 in nested.responses, 404 in plain.responses]).toEqual([true, false]);
  });

  it("take the place of a built-in parameter of their name", () => {
    const sorts = document.paths["/timeline"].get.parameters.filter(
      (each: unknown) => resolved(document, each).name === "sort",
    );
    expect(sorts).toMatchObject([{ schema: { enum: ["new", "hot"] } }]);
    const args = { adapter: t.string, include: t.string };
    const other = documentOf({
      queries: (Post) => ({ plug: query({ route: "GET plug", returns: Post, args, resolve: () => null }) }),
    });
    const { get } = other.paths["/plug"];
    expect(get.parameters.map((each: unknown) => resolved(other, each).name).slice(0, 4)).toEqual([
      "adapter",
      "include",
      "fields",
      "includeLimit",
    ]);
    expect(adaptersOf(get.responses[200]).map(({ adapter }) => adapter)).toEqual(["attributes", "json_api"]);
  });

  it("make a body that is required only if one of them is", () => {
    const { post, delete: remove } = document.paths["/posts/{postId}/like"];
    const { put } = document.paths["/posts/{id}/rating"];
    expect([post, remove, put].map(({ requestBody }) => requestBody?.required)).toEqual([
      undefined,
      false,
      true,
    ]);
    expect(Object.keys(put.requestBody.content["application/json"].schema.properties)).toEqual([
      "stars",
      "tags",
    ]);
    expect(parametersOf(document, put).stars.required).toBe(false);
  });
});

it("describes only the `builtInParameters`, and the adapters that are left to choose", async () => {
  const { gateway, send } = createSocial({
    gateway: { builtInParameters: ["sort"] },
    post: { aggregate: true },
  });
  const document = openApiOf(gateway);
  const names = Object.values<any>(document.paths)
    .flatMap((operations) => Object.values(operations))
    .flatMap((operation) => Object.keys(parametersOf(document, operation)));
  expect([...new Set(names.filter((name) => /^(adapter|include|field|filter|sort)/.test(name)))]).toEqual([
    "sort",
  ]);
  const { get } = document.paths["/posts"];
  const adapters = adaptersOf(get.responses[200]);
  expect(adapters.map(({ adapter }) => adapter)).toEqual(["attributes", "json_api"]);
  for (const { adapter, mediaType } of adapters)
    await checkerFor(document)(get, await send("GET", "/posts", { headers: { accept: mediaType } }), adapter);
});

describe("real responses", () => {
  const META = { page: { at: "number", after: "next" }, total_count: "total" };

  it.each<[object | string | false, string[], string[]]>([
    [
      { style: "page", size: 2, headers: true, meta: META },
      ["sort", "page", "per_page", "page[number]", "page[size]"],
      ["page=2", "page=9", "page[number]=2&page[size]=3"],
    ],
    [
      { style: "offset", parameters: { offset: "skip" }, headers: { "X-Next": "next" }, meta: true },
      ["sort", "limit", "skip"],
      ["limit=2&skip=2"],
    ],
    [
      { style: "id", meta: { total: "total" } },
      ["limit", "max_id", "since_id", "min_id"],
      ["limit=2&max_id=5"],
    ],
    [
      { style: "cursor", size: 2, meta: { pages: "pages" } },
      ["sort", "page[size]", "page[number]", "page[after]", "page[before]", "page[total]"],
      ["page[size]=2&page[total]=true"],
    ],
    [false, ["sort"], []],
  ])("fit the description of a list with the paging %j", async (paging, names, queries) => {
    const { gateway, send } = createSocial({
      gateway: { paging, keyTransform: "camel", timeZone: "Australia/Sydney", decimals: "trimmed" },
    });
    const document = openApiOf(gateway);
    const check = checkerFor(document);
    const offered = Object.keys(parametersOf(document, document.paths["/posts"].get));
    expect(offered.slice(1, offered.indexOf("adapter"))).toEqual(names);
    for (const path of [
      "/posts",
      "/timeline",
      "/accounts/{id}/posts",
      "/accounts/{id}/relationships/posts",
    ]) {
      const { get } = document.paths[path];
      for (const { adapter } of adaptersOf(get.responses[200])) {
        for (const parameters of ["", ...queries]) {
          const response = await send("GET", `${path.replace("{id}", "1")}?adapter=${adapter}&${parameters}`);
          expect(response.status).toBe(200);
          await check(get, response, adapter);
        }
      }
    }
  });

  it("have the default and the most records that the parameters name", async () => {
    const { gateway, send } = createSocial({
      post: { paging: { style: "page", size: 2, maxSize: 5, parameters: { size: "per" }, link: false } },
    });
    const document = openApiOf(gateway);
    const { get } = document.paths["/posts"];
    expect(parametersOf(document, get).per.schema).toEqual({
      type: "integer",
      minimum: 1,
      maximum: 5,
      default: 2,
    });
    expect(get.responses[200].headers).toEqual({});
    expect(await (await send("GET", "/posts")).json()).toHaveLength(2);
    expect(await (await send("GET", "/posts?per=6")).json()).toHaveLength(5);
  });

  it.each([
    [{ create: 200, update: 204, destroy: 200 }, [200, 200, 204, 204, 204, 200, 200]],
    [{ create: 204, update: 202 }, [204, 204, 202, 202, 202, 204, 204]],
  ])("have the statuses %j and the declared headers", async (status, expected) => {
    const { gateway, send } = createSocial({
      gateway: { headers: { "X-Served-By": "gateway" }, put: true },
      post: { status, headers: { "x-served-by": "posts", "X-Count": ({ records }: any) => records.length } },
    });
    const document = openApiOf(gateway);
    const check = checkerFor(document);
    const post = { title: "Ink", account: 1 };
    const statuses: number[] = [];
    for (const [method, path, body] of [
      ["post", "/posts", post],
      ["post", "/posts", [post]],
      ["patch", "/posts/{id}", post],
      ["put", "/posts/{id}", post],
      ["patch", "/posts", [{ id: 1 }]],
      ["delete", "/posts/{id}"],
      ["delete", "/posts", [2]],
      ["post", "/posts/{postId}/like"],
      ["delete", "/posts/{postId}/like"],
      ["put", "/posts/{id}/rating", { stars: 1 }],
      ["get", "/post-count"],
      ["get", "/@{name}"],
    ] as const) {
      const init = body && { headers: JSON_BODY, body: JSON.stringify(body) };
      const response = await send(method.toUpperCase(), path.replace(/\{\w+\}/, "1"), init);
      statuses.push(response.status);
      await check(document.paths[path][method], response);
    }
    expect(statuses).toEqual([...expected, 201, 204, 200, 203, 404]);
    expect(Object.keys(document.paths["/post-count"].get.responses)).toEqual([
      "203",
      "400",
      "503",
      "default",
    ]);
    expect(document.paths["/operations"].post.responses[200].headers).toHaveProperty("X-Served-By");
  });

  it("fit the errors of a route with formatError, while other routes keep the usual ones", async () => {
    const { formatError } = rails();
    const { gateway, send } = createSocial({
      post: {
        formatError: (error: any, context: any) =>
          error.status === 400 ? undefined : formatError(error, context),
      },
    });
    const document = openApiOf(gateway);
    const check = checkerFor(document);
    const { get, post } = document.paths["/posts"];
    const jsonApi = {
      headers: { "content-type": "application/vnd.api+json" },
      body: '{"data":{"type":"posts"}}',
    };
    expect(await check(post, await send("POST", "/posts", { headers: JSON_BODY, body: "{}" }))).toMatchObject(
      {
        errors: { title: ["can't be blank"] },
      },
    );
    expect((await check(post, await send("POST", "/posts", jsonApi))).errors[0]).not.toHaveProperty("status");
    expect(await check(get, await send("GET", "/posts?sort=x"))).toMatchObject({ status: 400 });
    const usual = resolved(document, document.paths["/accounts/{id}"].get.responses[404]);
    expect(usual.content).not.toHaveProperty(["application/json"]);
  });
});

describe("a body under lenientInput", () => {
  const post = { title: "Ink", type: "relief", account: 1, unknown: true };
  const { gateway, send, given } = createSocial({ gateway: rails() });
  const document = openApiOf(gateway);
  const faultsIn = validatorsFor(document);
  const schemaOf = (operation: any, adapter: string) =>
    adaptersOf({ content: { json: operation.requestBody.content["application/json"] } }).find(
      (each) => each.adapter === adapter,
    )!.schema;

  it.each(["attributes", "json", "embed"])(
    "may be wrapped or bare, with unknown keys, under %s",
    async (adapter) => {
      const schema = schemaOf(document.paths["/posts"].post, adapter);
      for (const [body, status] of [
        [post, 201],
        [{ post, commit: "Save" }, 201],
        [{ post: { type: "relief" } }, 422],
      ] as const) {
        const init = { headers: JSON_BODY, body: JSON.stringify(body) };
        expect((await send("POST", `/posts?adapter=${adapter}`, init)).status).toBe(status);
        expect(faultsIn(schema, body) === "").toBe(status === 201);
      }
    },
  );

  it("may have unknown attributes under JSON:API, and one named type", async () => {
    const { account: _, ...attributes } = post;
    const body = { data: { type: "posts", id: "1", attributes } };
    const type = "application/vnd.api+json";
    const { patch } = document.paths["/posts/{id}"];
    expect(faultsIn(patch.requestBody.content[type].schema, body)).toBe("");
    const response = await send("PATCH", "/posts/1", {
      headers: { "content-type": type },
      body: JSON.stringify(body),
    });
    expect((await checkerFor(document)(patch, response)).data.attributes.type).toBe("relief");
  });

  it("may be a form, with the names that the document gives", async () => {
    const forms = ["application/x-www-form-urlencoded", "multipart/form-data"];
    const [created, rated] = [document.paths["/posts"].post, document.paths["/posts/{id}/rating"].put].map(
      ({ requestBody }) => {
        expect(Object.keys(requestBody.content).slice(-2)).toEqual(forms);
        return requestBody.content[forms[0]!];
      },
    );
    expect(created.encoding).toEqual({ post: { style: "deepObject", explode: true } });
    expect(faultsIn(created.schema, { post })).toBe("");
    const body = new URLSearchParams("post[title]=Ink&post[account]=1");
    expect((await send("POST", "/posts", { body })).status).toBe(201);
    expect(Object.keys(rated.schema.properties)).toEqual(["stars", "tags[]"]);
    await send("PUT", "/posts/1/rating", { body: new URLSearchParams("stars=2&tags[]=a&tags[]=b") });
    expect(given.at(-1)).toEqual({ id: "1", stars: 2, tags: ["a", "b"] });
  });

  it("may wrap a mutation's arguments in the root key of what it returns", async () => {
    const { schema } = document.paths["/posts/{id}/rating"].put.requestBody.content["application/json"];
    for (const body of [{ stars: 3, unknown: 1 }, { post: { stars: 3 } }]) {
      expect(faultsIn(schema, body)).toBe("");
      const init = { headers: JSON_BODY, body: JSON.stringify(body) };
      expect((await send("PUT", "/posts/1/rating", init)).status).toBe(200);
    }
    expect(faultsIn(schema, { post: {} })).not.toBe("");
  });

  it("has schemas of its own on a route that differs from its gateway", () => {
    const { schemas } = documentOf({ post: { lenientInput: true } }).components;
    expect(schemas.PostCreateLenientInput.additionalProperties).toBe(true);
  });
});

it("gives types that compile, for routes, pages and lenient bodies", async () => {
  const { gateway } = createSocial({
    gateway: {
      ...rails(),
      paging: { style: "page", meta: true },
      adapters: ["json", "json_api"],
      adapter: "json",
    },
    mutations: (Post) => ({
      edit: mutation({ route: "PATCH drafts/:id", returns: Post, args: { id: t.id }, resolve: () => null }),
    }),
  });
  const use = `
    declare const page: own.Responses["GET /accounts/{owner}/timeline"];
    const total: number = page.json.meta.total_count;
    const next: string | null = page.json_api.links.next;
    // @ts-expect-error The last page has none.
    const number: number = page.json.meta.next_page;
    declare const profile: own.Responses["GET /@{name}"]["json"];
    const name: string = profile.account.name;
    const bodies: own.Requests["POST /posts"]["json"][] = [{ post: { title: "", account: 1 } }, { title: "", account: 1 }];
    const ratings: own.Requests["PUT /posts/{id}/rating"]["application/json"][] = [{ stars: 1 }, { post: { stars: 1 } }];
    // @ts-expect-error The stars are required.
    const rating: (typeof ratings)[number] = {};
    // @ts-expect-error A 204 has no body.
    type Unliked = own.Responses["DELETE /posts/{postId}/like"];
    const path: paths["/drafts/{id}"]["put"]["parameters"]["path"] = { id: 1 };
    const paging: paths["/posts"]["get"]["parameters"]["query"] = { page: 2, per_page: 5 };`;
  expect(await compilerErrors(gateway, use)).toEqual([]);
});
