import { describe, expect, it } from "vitest";
import { serveShelf } from "../serving/shelf.js";
import { ids, JSON_API, linksOf, varyOf } from "../serving/sockets.js";
import { hasJsonApiSchema, jsonApiFaults } from "../support/json-api-schema.js";

// Each group is named for a section's anchor at https://jsonapi.org/format/1.1/

const TYPE = "application/vnd.api+json";
const names = (resources: any[]) => resources.map(({ type, id }) => `${type}/${id}`);

async function get(path: string, headers: Record<string, string> = JSON_API) {
  return (await serveShelf()).client.get(path, headers);
}
const read = async (path: string) => (await get(path)).json;

describe("#content-negotiation-all", () => {
  it.each(["/books", "/books/9", "/nowhere", "/books/1/relationships/author"])(
    "sends %s as the media type, with no parameter",
    async (path) => expect((await get(path)).headers["content-type"]).toBe(TYPE),
  );
});

describe("#content-negotiation-servers", () => {
  it.each([
    [`${TYPE}; charset=utf-8`, 415],
    [`${TYPE}; ext="https://example.com/ext"`, 415],
    [`${TYPE}; q=1`, 415],
    [`${TYPE}; profile="https://example.com/a https://example.com/b"`, 200],
    [TYPE, 200],
  ])("answers Content-Type: %s with %i", async (type, status) => {
    const reply = await get("/books", { ...JSON_API, "content-type": type });
    expect(reply.status).toBe(status);
    if (status === 415) expect(reply.json.errors[0].source).toEqual({ header: "Content-Type" });
  });

  it.each([
    [`${TYPE}; charset=utf-8`, 406],
    [`${TYPE}; charset=utf-8, */*`, 406],
    [`${TYPE}; version=1`, 406],
    [`${TYPE}; ext="https://example.com/ext"`, 406],
    [`${TYPE}; charset=utf-8, ${TYPE}`, 200],
    [`${TYPE}; ext="https://example.com/ext", ${TYPE}; q=0.5`, 200],
    [`${TYPE}; profile="https://example.com/a,b;c=d"`, 200],
    [`${TYPE}; q=0.9`, 200],
  ])("answers Accept: %s with %i", async (accept, status) => {
    const reply = await get("/books", { accept });
    expect([reply.status, reply.headers["content-type"]]).toEqual([status, TYPE]);
    if (status === 406) expect(reply.json.errors[0].source).toEqual({ header: "Accept" });
  });

  it.each(["/books", "/books/9"])("varies %s on Accept", async (path) => {
    expect(varyOf(await get(path))).toContain("Accept");
  });
});

describe("#document-top-level", () => {
  it("has data or errors, never both, and no included beside errors", async () => {
    expect(Object.keys(await read("/books/1"))).toEqual(["data"]);
    expect(Object.keys(await read("/books/9?include=author"))).toEqual(["errors"]);
  });

  it("gives a collection of one as an array", async () => {
    expect(names((await read("/books?filter[title]=Ink")).data)).toEqual(["books/1"]);
  });

  it("keeps every parameter in the self link", async () => {
    const { client } = await serveShelf();
    const path = "/books?include=author&fields[books]=author&sort=-title&page[size]=2&page[number]=2";
    const document = await client.read(path, JSON_API);
    expect(await client.read(document.links.self, JSON_API)).toEqual(document);
  });
});

describe("#document-resource-objects", () => {
  it("has a string id, a type, attributes and relationships", async () => {
    expect((await read("/books/2")).data).toEqual({
      id: "2",
      type: "books",
      attributes: { title: "Mesh", "first-printed": 1999 },
      relationships: {
        author: { data: { id: "2", type: "authors" } },
        reviews: { data: [{ id: "4", type: "reviews" }] },
      },
    });
  });
});

describe("#document-resource-object-linkage", () => {
  it("is null for an empty to-one and [] for an empty to-many", async () => {
    expect((await read("/books/5")).data.relationships).toEqual({
      author: { data: null },
      reviews: { data: [] },
    });
  });
});

describe("#document-resource-object-related-resource-links", () => {
  it("gives a relationship without linkage a link that can be fetched, and loads nothing for it", async () => {
    const { client, calls } = await serveShelf();
    const relationship = (await client.read("/authors/1", JSON_API)).data.relationships["own-books"];
    expect(relationship).toEqual({ links: { related: `${client.origin}/authors/1/own-books` } });
    expect(calls).toHaveLength(1);
    expect(ids((await client.read(relationship.links.related, JSON_API)).data)).toEqual(["1", "3"]);
  });
});

describe("#document-compound-documents", () => {
  it.each([
    "/books?include=author,reviews.author.own-books",
    "/books/1?include=reviews.book.author,author.own-books.reviews",
    "/books/1/reviews?include=book.reviews,author",
    "/books/1/relationships/reviews?include=reviews.author.own-books",
  ])("holds each resource of %s once, with full linkage", async (path) => {
    const { data, included } = await read(path);
    const full = [...[data].flat(), ...included].filter((resource) => resource.attributes);
    expect(new Set(names(full)).size).toBe(full.length);
    const reached = new Set(names([data].flat()));
    for (const name of reached) {
      const { relationships = {} } = full[names(full).indexOf(name)] ?? {};
      for (const each of Object.values<any>(relationships))
        for (const linked of names([each.data ?? []].flat())) reached.add(linked);
    }
    expect(included.length).toBeGreaterThan(0);
    expect([...reached]).toEqual(expect.arrayContaining(names(included)));
  });
});

describe("#fetching-resources-responses", () => {
  it("answers 200 with [] for an empty collection and null for an empty to-one", async () => {
    expect(await get("/books?filter[title]=None")).toMatchObject({ status: 200, json: { data: [] } });
    expect(await get("/books/5/reviews")).toMatchObject({ status: 200, json: { data: [] } });
    expect(await get("/books/5/author")).toMatchObject({ status: 200, json: { data: null } });
  });

  it.each(["/books/9", "/books/9/author"])("answers 404 for %s", async (path) => {
    expect((await get(path)).status).toBe(404);
  });
});

describe("#fetching-relationships-responses", () => {
  it.each([
    ["/books/1/relationships/author", { id: "1", type: "authors" }],
    ["/books/2/relationships/reviews", [{ id: "4", type: "reviews" }]],
    ["/books/5/relationships/author", null],
    ["/books/5/relationships/reviews", []],
  ])("answers %s with linkage, and self and related links", async (path, data) => {
    const { client } = await serveShelf();
    const self = client.origin + path;
    expect(await client.read(path)).toEqual({
      data,
      links: { self, related: self.replace("/relationships", "") },
    });
  });

  it("gives linkage alone where the related resource includes others by default", async () => {
    const { client } = await serveShelf(({ Book, Review }) => ({
      resources: [Book, { serializer: Review, include: "author" }],
    }));
    expect(Object.keys(await client.read("/books/1/relationships/reviews"))).toEqual(["data", "links"]);
  });

  it.each(["/books/9/relationships/author", "/books/1/relationships/title"])(
    "answers 404 for %s",
    async (path) => {
      expect((await get(path)).status).toBe(404);
    },
  );
});

describe("#fetching-includes", () => {
  it.each([
    "/books/5?include=author,reviews",
    "/books/1?include=",
    "/books/5/author?include=own-books",
    "/books/5/relationships/reviews?include=reviews",
    "/books/1/relationships/reviews?include=",
  ])("has an empty included for %s", async (path) => expect((await read(path)).included).toEqual([]));

  it("includes the resources along a path, and no others, in one call for each step", async () => {
    const { client, calls } = await serveShelf();
    const { included } = await client.read("/books/2?include=reviews.author", JSON_API);
    expect(names(included)).toEqual(["reviews/4", "authors/1"]);
    expect(calls).toHaveLength(3);
  });

  it("replaces a route's default with what the client asks for", async () => {
    const { client } = await serveShelf(({ Book }) => ({
      resources: [{ serializer: Book, include: "author" }],
    }));
    expect(names((await client.read("/books/2", JSON_API)).included)).toEqual(["authors/2"]);
    expect(names((await client.read("/books/2?include=reviews", JSON_API)).included)).toEqual(["reviews/4"]);
  });

  it("starts paths at the owner on a relationship route", async () => {
    const { data, included } = await read("/books/2/relationships/reviews?include=reviews.author");
    expect(data).toEqual([{ id: "4", type: "reviews" }]);
    expect(names(included)).toEqual(["reviews/4", "authors/1"]);
    const limited = await read(
      "/books/1/relationships/author?include=author.own-books&includeLimit[author.own-books]=1",
    );
    expect(names(limited.included)).toEqual(["authors/1", "books/1"]);
  });

  it.each([
    "/books?include=publisher",
    "/books?include=title",
    "/books?include=reviews..author",
    "/books/1/relationships/reviews?include=author",
  ])("answers 400 for %s", async (path) => {
    expect((await read(path)).errors).toMatchObject([{ status: "400", source: { parameter: "include" } }]);
  });
});

describe("#fetching-sparse-fieldsets", () => {
  it("restricts primary and included resources by type", async () => {
    expect(await read("/books/2?include=author&fields[books]=first-printed&fields[authors]=name")).toEqual({
      data: { id: "2", type: "books", attributes: { "first-printed": 1999 } },
      included: [{ id: "2", type: "authors", attributes: { name: "Amy" } }],
    });
  });

  it("gives no fields for an empty value", async () => {
    expect((await read("/books/2?fields[books]=")).data).toEqual({ id: "2", type: "books" });
  });
});

describe("#fetching-sorting", () => {
  it("applies the fields in order, descending after a minus", async () => {
    expect(ids((await read("/books?sort=-first-printed,title")).data)).toEqual(["4", "3", "1", "2", "5"]);
  });

  it("sorts linkage too", async () => {
    expect(ids((await read("/books/1/relationships/reviews?sort=-stars")).data)).toEqual(["2", "3", "1"]);
  });

  it.each(["/books?sort=weight", "/books?sort=reviews.stars", "/printed-in?anyYear=1&sort=title"])(
    "answers 400 for %s",
    async (path) => {
      expect((await read(path)).errors).toMatchObject([{ status: "400", source: { parameter: "sort" } }]);
    },
  );
});

describe("#fetching-pagination", () => {
  it("has first, prev, next and last at the top level, as in the Link header", async () => {
    const reply = await get("/books?page[size]=2&page[number]=2&page[total]=true");
    const { self, ...links } = reply.json.links;
    expect(self).toContain("page%5Bnumber%5D=2");
    expect(Object.keys(links)).toEqual(["first", "prev", "next", "last"]);
    expect(links).toEqual(linksOf(reply));
  });

  it("omits the links that are unavailable", async () => {
    expect((await read("/books?page[size]=2")).links).not.toHaveProperty("prev");
    expect((await read("/books?page[size]=2&page[number]=3")).links).not.toHaveProperty("next");
  });

  it("pages the linkage of a relationship route", async () => {
    const { client } = await serveShelf();
    const { links } = await client.read("/books/1/relationships/reviews?page[size]=2");
    expect((await client.read(links.next)).data).toEqual([{ id: "3", type: "reviews" }]);
  });
});

describe("#query-parameters-custom", () => {
  it.each(["foo", "fooBar", "atomic:x", "page[cursor]", "filter[_]"])(
    "answers 400 for %s",
    async (parameter) => {
      expect((await read(`/books?${parameter}=1`)).errors).toMatchObject([
        { status: "400", source: { parameter } },
      ]);
    },
  );
});

describe("#error-objects", () => {
  it("has the status as a string, a code, a title and a detail", async () => {
    expect((await read("/books/9")).errors).toEqual([
      { status: "404", code: "NOT_FOUND", title: "Not Found", detail: 'There is no Book with the id "9".' },
    ]);
  });

  it("is used wherever json_api is the adapter", async () => {
    const { client } = await serveShelf({ adapter: "json_api" });
    expect(await client.read("/nowhere")).toHaveProperty("errors");
    expect(await client.read("/books/9?adapter=json")).toHaveProperty("detail");
    expect(await client.read("/books?adapter=jsn")).toHaveProperty("errors");
    expect((await get("/books/9?adapter=json_api", {})).json).toHaveProperty("errors");
    expect((await get("/books/9/relationships/author", {})).json).toHaveProperty("errors");
  });
});

describe.skipIf(!hasJsonApiSchema)("the published schema", () => {
  it.each([
    "/books?include=author,reviews.author&page[size]=2&filter[title][ne]=a|b",
    "/books?page[size]=2&page[number]=2&page[total]=true",
    "/authors",
    "/books/5/author",
    "/books/1/relationships/reviews?include=reviews.author&page[size]=1",
    "/printed-in?anyYear=2001",
    "/books?page[size]=5000",
    "/books/9",
  ])("accepts the answer to %s", async (path) => expect(jsonApiFaults(await read(path))).toEqual([]));
});
