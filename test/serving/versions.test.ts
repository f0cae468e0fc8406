import { printSchema } from "graphql";
import { createGateway, type GatewayOptions, memory, serializer, t } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { describe, expect, it } from "vitest";
import { JSON_API, linksOf, listen, varyOf } from "./sockets.js";

const source = memory([
  { id: 1, first: "Ada", last: "Inkwell" },
  { id: 2, first: "Ben", last: "Squeegee" },
]);
const Old = serializer("User", {
  source,
  fields: (f) => ({ id: t.id, name: f.attribute(t.string, { from: "first" }) }),
});
const New = serializer("User", {
  source,
  fields: (f) => ({
    id: t.id,
    last: t.string,
    edition: f.attribute(t.optional(t.string), { from: (_, { options }) => options.edition }),
  }),
});
const versions = { v1: { resources: [Old] }, v2: { resources: [New], options: { edition: "second" } } };
const V1 = { id: 1, name: "Ada" };
const V2 = { id: 1, last: "Inkwell", edition: "second" };

const serve = (options?: GatewayOptions) =>
  listen(nodeHandler(createGateway({ versions, versioning: { default: "v2" }, ...options })));

describe("versions", () => {
  it.each<[string, Record<string, string>, object]>([
    ["/users/1", {}, V2],
    ["/v1/users/1", {}, V1],
    ["/v2/users/1", {}, V2],
    ["/users/1", { "api-version": "v1" }, V1],
    ["/users/1", { "api-version": "1" }, V1],
    ["/users/1", { "api-version": "" }, V2],
    ["/users/1", { accept: "application/json; version=1" }, V1],
    ["/users/1", { accept: '*/*; Version="v1"' }, V1],
    ["/users/1", { accept: "application/json; version=2; q=0.5, application/json; version=1" }, V1],
    ["/v1/users/1", { "api-version": "v2" }, V1],
    ["/users/1", { "api-version": "v1", accept: "application/json; version=2" }, V1],
  ])("answers %s with %j from the right one", async (path, headers, expected) => {
    expect(await (await serve()).read(path, headers)).toEqual(expected);
  });

  it("serves the first version by default, so that adding one moves no client", async () => {
    expect(await (await serve({ versioning: {} })).read("/users/1")).toEqual(V1);
  });

  it("takes a default, a header and a parameter of your own", async () => {
    const client = await serve({ versioning: { default: "v1", header: "X-Edition", parameter: "v" } });
    expect(await client.read("/users/1")).toEqual(V1);
    expect(await client.read("/users/1", { "x-edition": "2" })).toEqual(V2);
    expect(await client.read("/users/1", { accept: "application/json; v=2" })).toEqual(V2);
    expect(varyOf(await client.get("/users/1"))).toEqual(["Accept", "Accept-Encoding", "X-Edition"]);
  });

  it("ignores the parameter on a media type that it does not serve, as in a browser's Accept", async () => {
    const client = await serve({ versioning: { default: "v2", parameter: "v" } });
    const accept = "text/html,*/*;q=0.8,application/signed-exchange;v=b3;q=0.7";
    expect(await client.read("/users/1", { accept })).toEqual(V2);
  });

  it("allows the parameter on the JSON:API media type", async () => {
    const { data } = await (await serve()).read("/users/1", { accept: `${JSON_API.accept}; version=1` });
    expect(data.attributes).toEqual({ name: "Ada" });
  });

  it("names the known ones when asked for another", async () => {
    const client = await serve();
    const detail = 'There is no version "3". Known versions: v1, v2.';
    expect(await client.read("/users", { "api-version": "3" })).toMatchObject({
      status: 400,
      header: "Api-Version",
      detail,
    });
    expect(await client.read("/users", { accept: "application/json; version=3" })).toMatchObject({
      status: 406,
      detail,
    });
    expect((await client.get("/v3/users")).status).toBe(404);
  });

  it("keeps the prefix in links, under a base path", async () => {
    const client = await serve({ basePath: "/api" });
    const { next } = linksOf(await client.get("/api/v1/users?page[size]=1"));
    expect(await client.read(next!)).toEqual([{ id: 2, name: "Ben" }]);
  });

  it("lays a version's options over the gateway's", async () => {
    const client = await serve({
      adapter: "json",
      versions: { ...versions, v1: { resources: [Old], adapter: "json_api" } },
    });
    expect(await client.read("/v2/users/1")).toEqual({ user: V2 });
    expect(await client.read("/v1/users/1")).toHaveProperty("data.id", "1");
  });

  it("gives each its own GraphQL schema, chosen in the same three ways", async () => {
    const client = await serve();
    const query = "{ user(id: 1) { name } }";
    const expected = { data: { user: { name: "Ada" } } };
    expect((await client.graphql(query, {}, "/v1/graphql")).json).toEqual(expected);
    expect((await client.graphql(query, { "api-version": "v1" })).json).toEqual(expected);
    expect((await client.graphql(query, { accept: "application/json; version=1" })).json).toEqual(expected);
    expect((await client.graphql(query)).json.errors[0].message).toContain('Cannot query field "name"');
  });

  it("gives a version's options to its functions in GraphQL too", async () => {
    const { json } = await (await serve()).graphql("{ user(id: 1) { edition } }", {}, "/v2/graphql");
    expect(json).toEqual({ data: { user: { edition: "second" } } });
  });

  it("offers each to your own code", async () => {
    const gateway = createGateway({ versions, versioning: { default: "v2" } });
    expect(printSchema(gateway.version("v1").schema)).toContain("name: String!");
    expect(printSchema(gateway.version("v2").schema)).not.toContain("name: String!");
    expect(gateway.schema).toBe(gateway.version("v2").schema);
    expect(() => gateway.version("v3")).toThrow("Known versions: v1, v2.");
  });

  it.each<[GatewayOptions, string]>([
    [{ versions, resources: [Old] }, "belongs to no version"],
    [{ versions, versioning: { default: "v3" } }, "v3"],
    [{ versions: { "a/b": {} } }, "cannot stand in a URL"],
    [{ versions: {} }, "It is empty."],
  ])("refuses mistaken options at start-up (%#)", (options, message) => {
    expect(() => createGateway(options)).toThrow(message);
  });
});
