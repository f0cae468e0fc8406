import { createGateway, type GatewayOptions, memory, query, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { graphqlChanges } from "../../src/cli/codegen/graphql-changes.js";
import { restChanges } from "../../src/cli/codegen/rest-changes.js";
import { createGallery } from "./gallery.js";
import { filesOf, openApiOf } from "./support.js";

interface Edit {
  readonly fields?: (f: any) => object;
  readonly user?: object;
  readonly post?: object;
  readonly args?: Record<string, any>;
  readonly gateway?: GatewayOptions;
}

const withoutNulls = (fields: object) =>
  Object.fromEntries(Object.entries(fields).filter(([, field]) => field !== null));

function filesFor({ fields, user, post, args = { days: t.integer }, gateway }: Edit) {
  const User = serializer("User", {
    source: memory<any>([]),
    fields: () => ({ id: t.id, name: t.string }),
    ...user,
  });
  const Post = serializer("Post", {
    source: memory<any>([]),
    fields: (f): any =>
      withoutNulls({
        id: t.id,
        title: f.attribute(t.string, { filter: true, sort: true }),
        rank: f.attribute(t.integer, { filter: true, sort: true }),
        state: t.enum("draft", "live"),
        note: t.optional(t.string),
        author: f.belongsTo(() => User, { foreignKey: "authorId" }),
        ...fields?.(f),
      }),
    ...post,
  });
  const queries = { recent: query({ returns: [Post], args, resolve: () => [] }) };
  return filesOf(createGateway({ resources: [Post], queries, ...gateway }));
}

function changesAfter(edit: Edit, earlier: Edit = {}) {
  const [before, after] = [filesFor(earlier), filesFor(edit)];
  const rest = restChanges(JSON.parse(before.get("openapi.json")!), JSON.parse(after.get("openapi.json")!));
  const graphql = graphqlChanges(before.get("schema.graphql")!, after.get("schema.graphql"));
  return {
    rest: [...rest.breaking],
    graphql: [...graphql.breaking],
    risky: [...graphql.risky, ...rest.risky],
  };
}

/** The same change, as each adapter's record shows it. */
const inEachRecord = (change: string) => [
  `Post.${change}`,
  `PostEmbed.${change}`,
  `PostResource.attributes.${change}`,
];

describe("changes that break no client", () => {
  it.each<[string, Edit]>([
    ["nothing", {}],
    ["a new field", { fields: () => ({ body: t.string }) }],
    ["a field that is no longer null", { fields: () => ({ note: t.string }) }],
    [
      "a new filter and sort key",
      { fields: (f) => ({ state: f.attribute(t.enum("draft", "live"), { filter: true, sort: true }) }) },
    ],
    [
      "a deprecation",
      { fields: (f) => ({ note: f.attribute(t.optional(t.string), { deprecated: "Gone soon." }) }) },
    ],
    ["an optional argument", { args: { days: t.integer, tag: t.optional(t.string) } }],
    ["an argument that became optional", { args: { days: t.optional(t.integer) } }],
    ["larger pages", { gateway: { limits: { maxPageSize: 5000 } } }],
  ])("include %s", (_, edit) => {
    expect(changesAfter(edit)).toEqual({ rest: [], graphql: [], risky: [] });
  });

  it("include none at all, however awkward the document", () => {
    const { breaking, risky } = restChanges(openApiOf(createGallery()), openApiOf(createGallery()));
    expect([...breaking, ...risky]).toEqual([]);
  });
});

describe("changes that break clients", () => {
  it.each<[string, Edit, string[], string[]]>([
    [
      "a removed field",
      { fields: () => ({ note: null }) },
      inEachRecord("note was removed."),
      ["Post.note was removed."],
    ],
    [
      "a field that can now be null",
      { fields: () => ({ state: t.optional(t.enum("draft", "live")) }) },
      inEachRecord("state can now be null."),
      ["Post.state changed type from PostState! to PostState."],
    ],
    [
      "a field of another type",
      { fields: () => ({ note: t.optional(t.integer) }) },
      inEachRecord("note can now be an integer."),
      ["Post.note changed type from String to Int."],
    ],
    [
      "a field that a rule now hides",
      { fields: (f) => ({ note: f.attribute(t.optional(t.string), { allow: () => false }) }) },
      inEachRecord("note can now be absent."),
      [],
    ],
    [
      "a removed filter and sort key",
      { fields: () => ({ rank: t.integer }) },
      [
        "PostFilter.rank was removed.",
        'The parameter sort no longer takes "rank" (GET /posts).',
        'The parameter sort no longer takes "-rank" (GET /posts).',
      ],
      ["PostFilter.rank was removed.", "PostSort.rank was removed.", "IntFilter was removed."],
    ],
    [
      "a new required argument",
      { args: { days: t.integer, tag: t.string } },
      ["The parameter tag is now required (GET /recent)."],
      ["A required arg tag on Query.recent was added."],
    ],
    [
      "an argument of another type",
      { args: { days: t.date } },
      ["The parameter days no longer takes an integer (GET /recent)."],
      ["Query.recent arg days has changed type from Int! to Date!."],
    ],
    [
      "a removed query",
      { gateway: { queries: {} } },
      ["GET /recent was removed."],
      ["Query.recent was removed."],
    ],
    [
      "another default adapter",
      { gateway: { adapter: "json" } },
      ["The default adapter changed from attributes to json (GET /posts and 3 more)."],
      [],
    ],
    [
      "an adapter that is no longer served",
      { gateway: { adapters: ["attributes", "json", "json_api"] } },
      [
        'The parameter adapter no longer takes "embed" (GET /posts and 4 more).',
        "The adapter embed is no longer served (GET /posts and 3 more).",
      ],
      [],
    ],
    [
      "another root key",
      { post: { collection: { root: "items" } } },
      ["PostListJsonDocument.posts was removed.", "PostListEmbedDocument.posts was removed."],
      [],
    ],
    [
      "another JSON:API type",
      { user: { type: "people" } },
      [
        'UserIdentifier.type can now be "people".',
        'UserResource.type can now be "people".',
        "UserOrNullJsonDocument.user was removed.",
      ],
      [],
    ],
    [
      "linkage that is no longer there",
      { gateway: { associations: { linkage: "included" } } },
      ["PostResource.relationships.author.data can now be absent."],
      [],
    ],
    [
      "smaller pages",
      { gateway: { limits: { maxPageSize: 200 } } },
      [
        "The parameter page[size] no longer takes an integer (from 1 up to 1000) (GET /posts).",
        "The parameter includeLimit[…] no longer takes an integer (from 0 up to 1000) (GET /posts and 3 more).",
      ],
      [],
    ],
    [
      "an association that a route no longer includes by default",
      { post: { include: "" } },
      ["attributes", "json", "embed"].map(
        (name) => `The adapter ${name} no longer includes author by default (GET /posts and 2 more).`,
      ),
      [],
    ],
    ["another base path", { gateway: { basePath: "/api" } }, ["Every route moved from / to /api."], []],
    ["the end of GraphQL", { gateway: { graphql: false } }, [], ["This schema is no longer served."]],
  ])("include %s", (_, edit, rest, graphql) => {
    const found = changesAfter(edit);
    expect(found.rest.toSorted()).toEqual(rest.toSorted());
    expect(found.graphql.toSorted()).toEqual(graphql.toSorted());
  });

  it("include a removed association, with its routes", () => {
    expect(changesAfter({ fields: () => ({ author: null }) }).rest).toEqual(
      expect.arrayContaining([
        "Post.author was removed.",
        "PostResource.relationships was removed.",
        "GET /posts/{id}/author was removed.",
        "GET /posts/{id}/relationships/author was removed.",
        "The parameter include was removed (GET /posts and 2 more).",
      ]),
    );
  });

  it("include a new required member of an argument", () => {
    const near = (members: Record<string, any>) => ({ args: { near: t.object(members) } });
    expect(changesAfter(near({ x: t.float, y: t.float }), near({ x: t.integer })).rest).toEqual([
      "The parameter near.y is now required (GET /recent).",
    ]);
  });
});

it("sets a new enum value apart, since only some clients mind it", () => {
  expect(changesAfter({ fields: () => ({ state: t.enum("draft", "live", "gone") }) })).toEqual({
    rest: [],
    graphql: [],
    risky: ["gone was added to enum type PostState.", ...inEachRecord('state can now also be "gone".')],
  });
});
