import { createGateway, memory, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { createBlog } from "../../examples/blog/blog.js";
import { compilerErrors } from "./compile.js";
import { createGallery } from "./gallery.js";
import { includeQueries, openApiOf, sample } from "./support.js";

describe("the generated types, and those of openapi-typescript", () => {
  it.each([
    ["blog", () => createBlog().gateway],
    ["gallery", () => createGallery()],
  ])("compile, and fit the %s's real responses", async (_, create) => {
    const gateway = create();
    const samples = await sample(
      gateway,
      openApiOf(gateway),
      (path) => [path.startsWith("/notes") ? "a" : 2],
      (path, parameters) => [includeQueries(parameters).at(-1) + (path === "/trending" ? "&days=9" : "")],
    );
    const uses = samples
      .filter(({ adapter }) => adapter !== "error")
      .flatMap(({ path, adapter, mediaType, body }, index) => [
        `export const own${index}: own.Responses["GET ${path}"]["${adapter}"] = ${JSON.stringify(body)};`,
        `export const other${index}: paths["${path}"]["get"]["responses"][200]["content"]["${mediaType}"] = own${index};`,
      ]);
    expect(uses.length).toBeGreaterThan(100);
    expect(await compilerErrors(gateway, uses.join("\n"))).toEqual([]);
  });

  it("refuse what the API never gives", async () => {
    const wrong = [
      `const state: own.Print["state"] = "sold";`,
      `const day: string = print.shownOn;`,
      `const artist: own.Person | null = print.artist;`,
      `const secret: string = person.secret;`,
      `const price: number = print.price;`,
      `const type: own.PrintResource["type"] = "people";`,
      `print.nothing;`,
      `const query: paths["/prints"]["get"]["parameters"]["query"] = { sort: ["size"] as number[] };`,
      `const filter: paths["/prints"]["get"]["parameters"]["query"] = { filter: { state: { gt: "draft" } } };`,
    ];
    const use = `declare const print: own.Print, person: own.Person;
      const size: number = print.size.widthCm;
      const right: paths["/prints"]["get"]["parameters"]["query"] = { filter: { state: { in: ["draft"] } }, sort: ["-state"] };
      ${wrong.map((line) => `// @ts-expect-error\n${line}`).join("\n")}`;
    expect(await compilerErrors(createGallery(), use)).toEqual([]);
  });

  it("keep awkward names and descriptions as text", async () => {
    const fields = {
      id: t.id,
      'say "hi"\\': t.enum('a"b', "`${c}`", "*/"),
      "東京 name": t.string,
      constructor: t.string,
    };
    const resources = [
      "Responses",
      "Array",
      "admin/account",
      "Admin Account",
      "東京",
      "3d",
      "ProblemDetails",
    ].map((name, index) => ({
      path: `things "${index}"/{all}`,
      serializer: serializer(name, {
        source: memory<any>([]),
        description: "Ends */ here\u2028and goes on",
        fields: () => fields,
      }),
    }));
    const gateway = createGateway({ resources, graphql: false });
    const names = Object.keys(openApiOf(gateway).components.schemas);
    expect(names).toEqual(
      expect.arrayContaining(["Responses", "AdminAccount", "AdminAccount_2", "Unnamed", "Unnamed3d"]),
    );
    expect(await compilerErrors(gateway, `export const said: own.Array['say "hi"\\\\'] = 'a"b';`)).toEqual(
      [],
    );
  });
});
