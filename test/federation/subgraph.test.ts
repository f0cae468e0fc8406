import { composeServices } from "@apollo/composition";
import { parse } from "graphql";
import {
  createGateway,
  federated,
  type GatewayOptions,
  memory,
  serializer,
  source,
  SourceError,
  t,
} from "serigraph";
import { describe, expect, it } from "vitest";
import { createProject } from "../codegen/project.js";
import { openProtocols, range } from "../support/protocols.js";

const people = range(100).map((id) => ({ id, name: `Person ${id}`, hidden: id === 2 }));
const User = serializer("User", {
  source: memory(people),
  rows: ({ scope }) => scope.admin === true || { hidden: { eq: false } },
  fields: (f) => ({ id: t.id, name: t.string, badge: f.belongsTo(() => Badge, { foreignKey: "id" }) }),
});
const Badge = serializer("Badge", { source: memory([{ id: 1 }]), fields: () => ({ id: t.id }) });
const Profile = serializer("Profile", { source: memory(people), fields: () => ({ id: t.id }) });
const Outage = serializer("Outage", {
  source: source<{ id: number }>({ load: () => Promise.reject(new SourceError("It is down.", 502)) }),
  fields: () => ({ id: t.id }),
});

const subgraph = (options: GatewayOptions) => openProtocols({ federation: true, ...options });
const sdlOf = async (options: GatewayOptions): Promise<string> =>
  (await subgraph(options).data("{ _service { sdl } }"))._service.sdl;
const faultsIn = (...sdls: string[]) =>
  composeServices(sdls.map((sdl, index) => ({ name: `s${index}`, typeDefs: parse(sdl) }))).errors?.map(
    String,
  ) ?? [];

describe("_entities", () => {
  const query =
    "query ($all: [_Any!]!) { _entities(representations: $all) { __typename ... on User { name } } }";
  const of = (__typename: string, id: unknown) => ({ __typename, id });
  const person = (id: number) => ({ __typename: "User", name: `Person ${id}` });
  const open = () => subgraph({ resources: [User, Profile, Outage] });

  it("makes one call for each type, and answers in the order asked", async () => {
    const { data, calls } = open();
    const wanted = range(98).map((id) => 101 - id);
    // The two serializers show the very same objects.
    const all = [...wanted.map((id) => of("User", String(id))), of("Profile", 3), of("User", 3)];
    expect((await data(query, { all }))._entities).toEqual([
      ...wanted.map(person),
      { __typename: "Profile" },
      person(3),
    ]);
    expect(calls.map(({ target, keys }) => [target, keys])).toEqual([
      ["User", 98],
      ["Profile", 1],
    ]);
  });

  it("gives the same null for a hidden record as for a missing one", async () => {
    const all = [of("User", 1), of("User", 2), of("User", 999)];
    expect(await open().data(query, { all })).toEqual({ _entities: [person(1), null, null] });
    expect(await open().as({ admin: true }).data(query, { all })).toEqual({
      _entities: [person(1), person(2), null],
    });
  });

  it.each([
    [of("Outage", 1), "A service behind this one failed."],
    [of("Badge", 1), 'There is no entity "Badge" here.'],
    [of("User", null), "A representation must have an id."],
    ["User:1", "A representation must have a __typename."],
  ])("fails %j alone", async (representation, message) => {
    expect(await open().planned(query, { all: [representation, of("User", 1)] })).toMatchObject({
      data: { _entities: [null, person(1)] },
      errors: [{ message, path: ["_entities", 0] }],
    });
  });

  it("is held to the limit on records", async () => {
    const { refusal } = subgraph({ resources: [User], limits: { records: 10 } });
    expect(await refusal(query, { all: Array(11).fill(of("User", 1)) })).toBe("LIMIT_EXCEEDED");
  });
});

describe("a subgraph's schema", () => {
  it("keys the resources, and lets other subgraphs share the rest", async () => {
    const sdl = await sdlOf({ resources: [User] });
    expect(sdl.match(/^type .*(?= \{)/gm)!.sort()).toEqual([
      "type Badge @shareable",
      "type PageInfo @shareable",
      "type Query",
      'type User @key(fields: "id")',
      "type UserConnection @shareable",
      "type UserEdge @shareable",
    ]);
    expect(faultsIn(sdl)).toEqual([]);
  });

  it("composes when it only adds fields to another's entity", async () => {
    const Guest = serializer("User", {
      source: federated(),
      fields: (f) => ({
        id: t.id,
        visits: f.attribute(t.integer, { key: "id", load: (ids) => ids.map(Number) }),
      }),
    });
    const options = { serializers: [Guest] };
    expect(faultsIn(await sdlOf({ resources: [User] }), await sdlOf(options))).toEqual([]);
    expect(
      await subgraph(options).data(
        '{ _entities(representations: [{ __typename: "User", id: 7 }]) { ... on User { visits } } }',
      ),
    ).toEqual({ _entities: [{ visits: 7 }] });
  });

  it("has your own typeDefs, which may be shareable", async () => {
    const own = (field: string) => ({
      typeDefs: `type Clock @shareable { at: DateTime } extend type Query { ${field}: Clock }`,
      resolvers: { Query: { [field]: () => ({ at: new Date(0) }) } },
    });
    const options = { resources: [User], ...own("opened") };
    expect(faultsIn(await sdlOf(options), await sdlOf({ resources: [Profile], ...own("closed") }))).toEqual(
      [],
    );
    expect(await subgraph(options).data("{ opened { at } }")).toEqual({
      opened: { at: "1970-01-01T00:00:00.000Z" },
    });
  });

  it("has nothing of federation unless asked", () => {
    const fields = createGateway({ resources: [User] })
      .schema.getQueryType()!
      .getFields();
    expect(Object.keys(fields)).toEqual(["user", "users", "usersConnection"]);
  });

  it("refuses an entity whose id some callers cannot see, and a subgraph without GraphQL", () => {
    const Secret = serializer("Secret", {
      source: memory(people),
      fields: (f) => ({ id: f.attribute(t.id, { allow: () => false }) }),
    });
    expect(() => subgraph({ resources: [Secret] })).toThrow(
      "Secret.id: An entity needs an id that every caller may see.",
    );
    expect(() => subgraph({ resources: [User], graphql: false })).toThrow("A subgraph is served by GraphQL.");
  });

  it("is what codegen writes and compares", async () => {
    const config = (fields: string) => `import { createGateway, memory, serializer, t } from "serigraph";
      const Tag = serializer("Tag", { source: memory([]), fields: () => ({ id: t.id, ${fields} }) });
      export default createGateway({ resources: [Tag], federation: true });`;
    const project = createProject({ "serigraph.config.ts": config("name: t.string"), "next.ts": config("") });
    expect(await project.run("codegen")).toMatchObject({ code: 0, err: "" });
    const sdl = project.read("schema/schema.graphql");
    expect(sdl).toContain('type Tag @key(fields: "id") {');
    expect(sdl).not.toContain("_entities");
    expect(faultsIn(sdl)).toEqual([]);
    expect((await project.run("codegen", "--check", "--config", "next.ts")).out).toContain(
      "Tag.name was removed.",
    );
  });
});
