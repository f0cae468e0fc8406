import { createGateway, type GatewayOptions, memory, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { nameBreaks, openApiBreaks, responseBreaks, sdlBreaks } from "./compare.js";
import { expectNoBreaks } from "./corrections.js";
import { type Answer, mask, type Sent } from "./exchange.js";
import { readSchemas } from "./surface.js";

describe("a response", () => {
  const headers = { "content-type": "application/json", vary: { Accept: true } };
  const body = { id: 1, note: null, tags: [{ id: 1 }, { id: 2 }] };
  const recorded: Answer = { status: 200, headers, body };
  const breaks = (change: Partial<Answer>, more?: Partial<Sent>) =>
    responseBreaks({ request: { route: "GET /", ...more }, response: recorded }, { ...recorded, ...change });

  it.each<[string, Partial<Answer>]>([
    ["nothing changed", {}],
    ["a new member", { body: { ...body, title: "Ink" } }],
    ["a new member within a list", { body: { ...body, tags: [{ id: 1, name: "ink" }, { id: 2 }] } }],
    ["a new header", { headers: { ...headers, deprecation: "@0" } }],
    ["a new name in Vary", { headers: { ...headers, vary: { Origin: true, Accept: true } } }],
  ])("passes with %s", (_, change) => {
    expect(breaks(change)).toEqual([]);
  });

  it.each<[Partial<Answer>, string]>([
    [{ status: 201 }, "$.status was 200, and is 201"],
    [{ body: { ...body, id: 2 } }, "$.body.id was 1, and is 2"],
    [{ body: { ...body, id: "1" } }, '$.body.id was 1, and is "1"'],
    [{ body: { id: 1, tags: body.tags } }, "$.body.note was null, and is missing"],
    [{ body: { ...body, tags: [{ id: 1 }, {}] } }, "$.body.tags[1].id was 2, and is missing"],
    [{ body: { ...body, tags: [{ id: 2 }, { id: 1 }] } }, "$.body.tags[0].id was 1, and is 2"],
    [{ body: { ...body, tags: [...body.tags, { id: 3 }] } }, "$.body.tags was"],
    [{ body: undefined }, "$.body was"],
    [{ body: { ...body, errors: [{}] } }, "$.body now has the errors"],
    [{ headers: { vary: headers.vary } }, "$.headers.content-type was"],
    [{ headers: { ...headers, vary: { Origin: true } } }, "$.headers.vary.Accept was"],
  ])("fails with %j", (change, message) => {
    expect(breaks(change)[0]).toContain(message);
  });

  it("fails with a new member that was withheld", () => {
    expect(breaks({ body: { ...body, email: "a" } }, { withholds: ["email"] })).toEqual([
      "$.body now shows email",
    ]);
  });
});

describe("masking", () => {
  it("hides the text of cursors and ETags, but not whether they are there", () => {
    const link = { next: "/posts?page%5Bafter%5D=WzF&sort=id", last: "/posts?page%5Bbefore%5D=" };
    const body = { startCursor: "WzF", endCursor: null, title: "WzF" };
    expect(mask({ status: 200, headers: { etag: 'W/"abc"', link }, body })).toEqual({
      status: 200,
      headers: { etag: "W/<etag>", link: { ...link, next: "/posts?page%5Bafter%5D=<cursor>&sort=id" } },
      body: { ...body, startCursor: "<cursor>" },
    });
  });

  it("hides the wording of errors, unless it is the program's own", () => {
    const body = { data: { message: "Hello." }, errors: [{ message: "No.", code: "FORBIDDEN" }] };
    const answer = { status: 200, headers: {}, body };
    expect(mask(answer).body).toEqual({ ...body, errors: [{ message: "<message>", code: "FORBIDDEN" }] });
    expect(mask(answer, { ownMessage: true }).body).toEqual(body);
  });
});

describe("generated schemas", () => {
  function schemasOf(fields: object, options: GatewayOptions = {}) {
    const Post = serializer("Post", { source: memory<any>([]), fields: () => ({ id: t.id, ...fields }) });
    return readSchemas(createGateway({ resources: [Post], ...options }));
  }
  const recorded = schemasOf({ title: t.string });

  it("pass with a new field", () => {
    const { sdl, openApi } = schemasOf({ title: t.string, body: t.string });
    expect([...sdlBreaks(recorded.sdl, sdl), ...openApiBreaks(recorded.openApi, openApi)]).toEqual([]);
  });

  it.each([
    ["is removed", {}],
    ["has another type", { title: t.integer }],
    ["may be null", { title: t.optional(t.string) }],
  ])("fail when a field %s", (_, fields) => {
    const { sdl, openApi } = schemasOf(fields);
    expect(sdlBreaks(recorded.sdl, sdl).join()).toContain("title");
    expect(openApiBreaks(recorded.openApi, openApi).join()).toContain("title");
  });

  it("fail when an argument has another default", () => {
    expect(sdlBreaks("type Query { a(n: Int = 1): Int }", "type Query { a(n: Int = 2): Int }")).toHaveLength(
      1,
    );
  });

  it("fail when an operation or a component has another name", () => {
    const renamed = (name: string) =>
      JSON.parse(JSON.stringify(recorded.openApi).replace(new RegExp(`(?<=["/])${name}"`, "g"), 'Other"'));
    const [component] = Object.keys(recorded.openApi.components.schemas);
    for (const name of [recorded.openApi.paths["/posts"].get.operationId, component])
      expect(openApiBreaks(recorded.openApi, renamed(name))).toEqual([expect.stringContaining(name)]);
  });
});

it("a list of names may grow, but not shrink", () => {
  expect(nameBreaks(["a"], ["b", "a"])).toEqual([]);
  expect(nameBreaks(["a", "b"], ["a"])).toEqual(["b is missing"]);
});

describe("a correction", () => {
  const corrections = [
    { check: "one", differences: ["$.id was 1, and is 2"], changelog: "Ids count from 2." },
  ];

  it("lets its own difference pass", () => {
    expect(() => expectNoBreaks("one", ["$.id was 1, and is 2"], corrections)).not.toThrow();
  });

  it.each([
    ["another difference", "one", ["$.id was 1, and is 3"]],
    ["the same difference in another check", "two", ["$.id was 1, and is 2"]],
    ["the wrong result again", "one", []],
  ])("fails with %s", (_, check, differences) => {
    expect(() => expectNoBreaks(check, differences, corrections)).toThrow();
  });
});
