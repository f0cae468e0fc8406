import { Validator } from "@seriousme/openapi-schema-validator";
import { type GatewayOptions, memory } from "serigraph";
import { describe, expect, it } from "vitest";
import { restChanges } from "../../src/cli/codegen/rest-changes.js";
import { compilerErrors } from "./compile.js";
import { createLibrary } from "./library.js";
import { adaptersOf, openApiOf, resolved, validatorsFor } from "./support.js";

const ADAPTERS = ["attributes", "json", "embed", "json_api"];

/** Sends writes, and checks each request and its response against the document. */
function clientFor(options: GatewayOptions = {}) {
  const document = openApiOf(createLibrary(options).gateway);
  const faults = validatorsFor(document, true);
  const open = (adapter: string, library = createLibrary(options)) => {
    const send = async (route: string, body: unknown, headers: Record<string, string> = {}) => {
      const [method, path, list] = route.split(" ") as [string, string, string?];
      const { requestBody, responses } = document.paths[path][method.toLowerCase()];
      const chosen = (part: unknown) =>
        adaptersOf(part).find((each) => each.adapter === adapter && !each.schema["x-list"] === !list)!;
      const { mediaType, schema } = chosen(requestBody);
      const response = await library.gateway.fetch(
        new Request(`http://localhost${path.replace("{id}", "1")}?adapter=${adapter}`, {
          method,
          headers: { ...headers, "content-type": mediaType },
          body: JSON.stringify(body),
        }),
      );
      const text = await response.text();
      const described = resolved(document, responses[response.status] ?? responses.default);
      if (response.ok) expect(Object.keys(responses)).toContain(String(response.status));
      if (text !== "") {
        const type = response.headers.get("content-type")!.split(";")[0]!;
        const answer = response.ok ? chosen(described) : described.content[type];
        expect(faults(answer.schema, JSON.parse(text)), text).toBe("");
      }
      // The document and the server have to agree on what is refused.
      const mistakes = faults(schema, JSON.parse(JSON.stringify(body)));
      expect(mistakes === "", `${mistakes} ${text}`).toBe(response.ok);
      return response.status;
    };
    return { ...library, send };
  };
  return { document, faults, open };
}

const TYPES: Record<string, string> = {
  ...{ sections: "sections", subSections: "sections", cover: "covers", notes: "notes", book: "books" },
  ...{ Person: "people", Club: "reading-clubs" },
};
const dashed = (key: string) => key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

function resourceOf(type: string, value: any): unknown {
  if (Array.isArray(value)) return value.map((each) => resourceOf(type, each));
  if (typeof value !== "object") return { type, id: String(value) };
  if (value === null) return null;
  const { id, _destroy, type: named, ...fields } = value;
  const resource: any = { type: named ? (TYPES[named] ?? named) : type, id: id && String(id) };
  for (const [key, each] of Object.entries(fields)) {
    if (key in TYPES || key === "owner")
      (resource.relationships ??= {})[dashed(key)] = { data: resourceOf(TYPES[key]!, each) };
    else (resource.attributes ??= {})[dashed(key)] = each;
  }
  return JSON.parse(JSON.stringify({ ...resource, meta: _destroy && { _destroy } }));
}

/** One book or a list, in an adapter's shape. */
function bodyOf(adapter: string, value: unknown): unknown {
  if (adapter === "json_api") return { data: resourceOf("books", value) };
  return adapter === "attributes" ? value : { [Array.isArray(value) ? "books" : "book"]: value };
}

const { document, open } = clientFor();
const BOOK = { isbn: "b", fullTitle: "Papers" };

describe.each(ADAPTERS)("the OpenAPI document of the %s adapter", (adapter) => {
  it("describes nested records at any depth, and polymorphic references", async () => {
    const { send, rows } = open(adapter);
    const subSections = [{ heading: "Cotton", subSections: [{ heading: "Linters", state: "done" }] }];
    const created = {
      ...BOOK,
      owner: { type: "Club", id: 1 },
      cover: { inkColor: "teal" },
      sections: [{ heading: "Rag", subSections }],
    };
    expect(await send("POST /books", bodyOf(adapter, created))).toBe(201);
    const sections = [{ id: 1, heading: "Lamp black" }, { id: 2, _destroy: true }, { heading: "Blue" }];
    expect(
      await send("PATCH /books/{id}", bodyOf(adapter, { id: jsonApiId(adapter), owner: null, sections })),
    ).toBe(200);
    expect(rows.sections.map(({ heading }) => heading)).toEqual([
      "Lamp black",
      "Rag",
      "Cotton",
      "Linters",
      "Blue",
    ]);
    expect(rows.books.map(({ ownerType }) => ownerType)).toEqual([null, "Club"]);
    expect(rows.covers).toMatchObject([{ bookId: 2, inkColor: "teal" }]);
  });

  it("describes lists to create, update, upsert and delete", async () => {
    const { send, rows } = open(adapter);
    const titles = () => rows.books.map(({ fullTitle }) => fullTitle);
    const created = [BOOK, { isbn: "c", fullTitle: "Pens", sections: [{ heading: "Nibs" }] }];
    expect(await send("POST /books (list)", bodyOf(adapter, created))).toBe(201);
    expect(await send("PATCH /books", bodyOf(adapter, [{ id: 2, fullTitle: "Card" }, { id: 3 }]))).toBe(200);
    const upserted = [
      { isbn: "a", sections: [{ id: 2, _destroy: true }] },
      { isbn: "d", fullTitle: "Glue" },
    ];
    expect(await send("PUT /books", bodyOf(adapter, upserted))).toBe(200);
    expect(await send("PUT /books", bodyOf(adapter, []))).toBe(200);
    expect(titles()).toEqual(["Inks", "Card", "Pens", "Glue"]);
    expect(await send("DELETE /books", bodyOf(adapter, [1, { id: 3 }]))).toBe(204);
    expect(titles()).toEqual(["Card", "Glue"]);
  });

  it("refuses what the server refuses", async () => {
    const { send, rows } = open(adapter);
    const before = structuredClone(rows);
    const refused: [string, unknown][] = [
      ["POST /books", { ...BOOK, sections: [{ heading: "Rag", subSections: [{}] }] }],
      ["POST /books", { ...BOOK, sections: [{ heading: "Rag", book: 1 }] }],
      ["POST /books", { ...BOOK, sections: [{ id: 1 }] }],
      ["POST /books", { ...BOOK, notes: [{ text: "New" }] }],
      ["POST /books", { ...BOOK, cover: null }],
      ["POST /books", { ...BOOK, owner: { type: "Shop", id: 1 } }],
      ["POST /books (list)", [BOOK, { isbn: "c" }]],
      ["PATCH /books", [{ fullTitle: "No id" }]],
      ["PATCH /books", [{ id: 1, sections: [{ id: 1, state: "done" }] }]],
      ["PATCH /books", [{ id: 1, cover: { id: 1, _destroy: true } }]],
      ["PUT /books", [{ fullTitle: "No key" }]],
      ["DELETE /books", [{}]],
    ];
    for (const [route, value] of refused)
      expect([400, 403, 404, 409, 422], JSON.stringify(value)).toContain(
        await send(route, bodyOf(adapter, value)),
      );
    expect(rows).toEqual(before);
  });
});

/** Only JSON:API repeats the route's id in the body. */
function jsonApiId(adapter: string): number | undefined {
  return adapter === "json_api" ? 1 : undefined;
}

describe("nested and bulk writes in the OpenAPI document", () => {
  it.each([
    [{ bulk: true }, "get post patch delete put"],
    [{}, "get post put"],
    [{ bulk: true, delete: undefined, upsertBy: undefined }, "get post patch"],
  ])("are valid, and have the methods that the server allows, given %j", async (writes, expected) => {
    const { gateway } = createLibrary({}, writes);
    const own = openApiOf(gateway);
    expect(await new Validator().validate(structuredClone(own))).toEqual({ valid: true });
    expect(Object.keys(own.paths["/books"]).join(" ")).toBe(expected);
    for (const [path, methods] of Object.entries<any>(own.paths)) {
      const url = `http://localhost${path.replace("{id}", "1")}`;
      const { headers } = await gateway.fetch(new Request(url, { method: "OPTIONS" }));
      expect(headers.get("allow")!.toLowerCase().split(", ").sort(), path).toEqual(
        [...Object.keys(methods), ...(methods.get ? ["head"] : []), "options"].sort(),
      );
    }
  });

  it("follow a key transform", async () => {
    const { send, rows } = clientFor({ keyTransform: "camel" }).open("json");
    const Sections = [{ Heading: "Rag", SubSections: [{ Heading: "Cotton" }] }];
    const Books = [{ Isbn: "b", FullTitle: "Papers", Sections, Owner: { type: "Club", id: 1 } }];
    expect(await send("POST /books (list)", { Books })).toBe(201);
    expect(await send("PATCH /books", { Books: [{ id: 1, Sections: [{ id: 1, _destroy: true }] }] })).toBe(
      200,
    );
    expect(rows.sections.map(({ heading }) => heading)).toEqual(["Red", "Rag", "Cotton"]);
  });

  it("give recursive types, and keep those of one record apart from those of a list", async () => {
    const use = `const sections: own.BookSectionsCreateInput[] = [{ heading: "A", subSections: [{ heading: "B", subSections: [] }] }];
      const book: own.Requests["POST /books"]["attributes"] = { isbn: "b", fullTitle: "C", sections, owner: { type: "Club", id: 1 } };
      export const list: own.Requests["POST /books (list)"]["json"] = { books: [book] };
      export const same: paths["/books"]["post"]["requestBody"]["content"]["application/json"] = list;
      export const changes: own.Requests["PATCH /books"]["attributes"] = [{ id: 1, sections: [{ id: 1, _destroy: true }] }];
      export const upserts: own.Requests["PUT /books"]["json_api"] = { data: [{ type: "books", attributes: { isbn: "b" } }] };
      export const ids: own.Requests["DELETE /books"]["attributes"] = [1, { id: "2" }];
      export const one = (created: own.Responses["POST /books"]["attributes"]): string => created.isbn;
      export const all = (created: own.Responses["POST /books (list)"]["attributes"]): string => created[0].isbn;
      // @ts-expect-error
      export const deep: own.BookSectionsCreateInput = { heading: "A", subSections: [{}] };
      // @ts-expect-error
      export const owner: own.BookUpdateInput = { owner: { type: "Shop", id: 1 } };`;
    expect(await compilerErrors(createLibrary().gateway, use)).toEqual([]);
  });

  it("count turning on bulk as harmless, and turning it off as breaking", () => {
    const single = openApiOf(createLibrary({}, {}).gateway);
    const { breaking, risky } = restChanges(single, document);
    expect([...breaking, ...risky]).toEqual([]);
    expect([...restChanges(document, single).breaking]).toEqual([
      "POST /books (list) was removed.",
      "PATCH /books was removed.",
      "DELETE /books was removed.",
    ]);
  });
});

describe("Idempotency-Key in the OpenAPI document", () => {
  const { gateway, rows } = createLibrary({ idempotency: { source: memory([]), caller: () => "ada" } });
  const own = openApiOf(gateway);

  it("is on every write and no read, and only with the option", async () => {
    expect(await new Validator().validate(structuredClone(own))).toEqual({ valid: true });
    expect(JSON.stringify(document)).not.toContain("Idempoten");
    for (const [path, methods] of Object.entries<any>(own.paths)) {
      for (const [method, { parameters, responses }] of Object.entries<any>(methods)) {
        const successes = Object.entries<any>(responses).filter(([status]) => status.startsWith("2"));
        const found = [
          parameters.some((each: unknown) => resolved(own, each).name === "Idempotency-Key"),
          "422" in responses,
          ...successes.map(([, { headers = {} }]) => "Idempotent-Replayed" in headers),
        ];
        expect(new Set(found), `${method} ${path}`).toEqual(new Set([method !== "get"]));
      }
    }
  });

  it("describes a replay, and the refusal of a key that is used again", async () => {
    const faults = validatorsFor(own);
    const { responses } = own.paths["/books/{id}"].delete;
    const remove = (id: number) =>
      gateway.fetch(
        new Request(`http://localhost/books/${id}`, {
          method: "DELETE",
          headers: { "idempotency-key": "k" },
        }),
      );
    const [first, replay, reuse] = [await remove(1), await remove(1), await remove(2)];
    expect([first.status, replay.status, reuse.status, rows.books]).toEqual([204, 204, 422, []]);
    const { schema } = resolved(own, responses[204].headers["Idempotent-Replayed"]);
    expect(faults(schema, replay.headers.get("idempotent-replayed"))).toBe("");
    const { content } = resolved(own, responses[422]);
    expect(faults(content["application/problem+json"].schema, await reuse.json())).toBe("");
  });
});
