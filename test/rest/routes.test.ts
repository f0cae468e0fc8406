import { memory, query, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { serveShelf } from "../serving/shelf.js";
import { ids, JSON_API } from "../serving/sockets.js";

const INK = { id: 1, title: "Ink", firstPrinted: 2001 };

describe("routes", () => {
  it("lists records with their associations, in one call for each", async () => {
    const { client, calls } = await serveShelf();
    const { status, headers, json } = await client.get("/books");
    expect([status, headers["content-type"]]).toEqual([200, "application/json; charset=utf-8"]);
    expect(ids(json)).toEqual([1, 2, 3, 4, 5]);
    expect(json[1]).toMatchObject({ author: { name: "Amy" }, reviews: [{ id: 4, stars: 1 }] });
    expect(calls).toHaveLength(3);
  });

  it.each(["/books/1", "/books/1/", "/books/1.json", "/books/1.json/", "/b%6Foks/%31", "//books//1"])(
    "finds a record at %s",
    async (path) => {
      const { client } = await serveShelf();
      expect(await client.read(`${path}?include=`)).toEqual(INK);
    },
  );

  it("serves related records, under any spelling of the association", async () => {
    const { client } = await serveShelf();
    expect(await client.read("/books/1/author?include=")).toEqual({ id: 1, name: "Zed" });
    expect(await client.read("/books/5/author")).toBeNull();
    for (const name of ["ownBooks", "own-books", "own_books"])
      expect(ids(await client.read(`/authors/1/${name}`))).toEqual([1, 3]);
  });

  it("filters and sorts related records", async () => {
    const { client, calls } = await serveShelf();
    expect(ids(await client.read("/books/1/reviews?filter[stars][gt]=3&sort=stars&include="))).toEqual([
      3, 2,
    ]);
    expect(calls).toHaveLength(2);
  });

  it.each([
    ["/boks", 404, 'Did you mean "books"?'],
    ["/", 404, 'There is no route "/".'],
    ["/books/9", 404, 'There is no Book with the id "9".'],
    ["/books/%201", 404, 'There is no Book with the id " 1".'],
    ["/books/9/author", 404, "There is no Book"],
    ["/books/1/autor", 404, 'Did you mean "author"?'],
    ["/books/1/title", 404, 'Book has no association "title".'],
    ["/books/1/author/name", 404, "There is no route"],
    ["/books/1/__proto__", 404, "has no association"],
    ["/printed-in/1", 404, "There is no route"],
    ["/books/%E0%A4%A", 400, "broken escape"],
  ])("answers %s with problem details", async (path, status, detail) => {
    const { client, faults } = await serveShelf();
    const reply = await client.get(path);
    expect([reply.status, reply.headers["content-type"]]).toEqual([status, "application/problem+json"]);
    expect(reply.json).toMatchObject({
      type: "about:blank",
      status,
      detail: expect.stringContaining(detail),
    });
    expect(faults).toEqual([]);
  });

  it("gives no routes to a serializer that is not a resource", async () => {
    const { client } = await serveShelf(({ Book }) => ({ resources: [Book] }));
    expect((await client.get("/authors/1")).status).toBe(404);
    expect((await client.get("/books/1/author")).status).toBe(200);
  });

  it("takes a path of several segments", async () => {
    const { client } = await serveShelf(({ Book }) => ({
      resources: [{ serializer: Book, path: "/shop/títulos/" }],
    }));
    expect(ids(await client.read("/shop/t%C3%ADtulos/1/reviews"))).toEqual([1, 2, 3]);
  });

  it("links to ids that need escaping, and finds them again", async () => {
    const names = ["a/b", "50%", "x.json", "?#", "東京", " padded ", "relationships"];
    const File = serializer("File", {
      source: memory(names.map((id) => ({ id }))),
      fields: (f) => ({ id: t.id, same: f.belongsTo(() => File, { foreignKey: "id", linkage: "never" }) }),
    });
    const { client } = await serveShelf({ resources: [File] });
    const { data } = await client.read("/files", JSON_API);
    expect(data).toHaveLength(names.length);
    for (const { id, relationships } of data)
      expect((await client.read(relationships.same.links.related, JSON_API)).data.id).toBe(id);
  });

  it("gives the client an id for a server fault, and the log the cause", async () => {
    const cause = new Error("password authentication failed");
    const { client, faults } = await serveShelf(({ Book }) => ({
      queries: { broken: query({ returns: Book, resolve: () => Promise.reject(cause) }) },
    }));
    const { status, json, bytes } = await client.get("/broken");
    expect([status, json.id]).toEqual([500, expect.stringMatching(/^[\da-f-]{36}$/)]);
    expect(bytes.toString()).not.toContain("password");
    expect(faults).toEqual([cause]);
  });
});

describe("a query's route", () => {
  it.each(["anyYear=1999,2010", "any-year[]=1999&any-year[]=2010", "any_year=1999&any_year=2010"])(
    "reads %s",
    async (given) => {
      const { client } = await serveShelf();
      expect(ids(await client.read(`/printed-in?${given}`))).toEqual([2, 4]);
    },
  );

  it.each(["", "anyYear=soon", "anyYear[a][b]=1"])("names the argument at fault in ?%s", async (given) => {
    const { client } = await serveShelf();
    expect(await client.read(`/printed-in?${given}`)).toMatchObject({ status: 400, parameter: "anyYear" });
  });

  it("refuses one argument under two spellings", async () => {
    const { client } = await serveShelf();
    expect(await client.read("/printed-in?anyYear=1999&any_year=2010")).toMatchObject({
      status: 400,
      detail: expect.stringContaining("any_year"),
    });
  });
});

describe("the choice of adapter", () => {
  it("goes by the parameter, then Accept, then the resource, then the gateway", async () => {
    const { client } = await serveShelf(({ Book, Author }) => ({
      adapter: "json",
      resources: [{ serializer: Book, adapter: "attributes" }, Author],
    }));
    expect(await client.read("/books/1?adapter=json", JSON_API)).toHaveProperty("book.id", 1);
    expect(await client.read("/books/1", JSON_API)).toHaveProperty("data.id", "1");
    expect(await client.read("/books/1")).toHaveProperty("id", 1);
    expect(await client.read("/authors/1")).toHaveProperty("author.id", 1);
  });

  it.each([
    ["text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8", "application/json; charset=utf-8"],
    ["application/json, text/plain, */*", "application/json; charset=utf-8"],
    ["application/vnd.api+json;q=0.5, application/json", "application/json; charset=utf-8"],
    ["application/vnd.api+json;q=0, */*", "application/json; charset=utf-8"],
    ["", "application/json; charset=utf-8"],
    ["*/*, Application/VND.API+JSON", "application/vnd.api+json"],
    ["text/html", "application/problem+json"],
  ])("answers Accept: %s with %s", async (accept, type) => {
    const { client } = await serveShelf();
    expect((await client.get("/books/1", { accept })).headers["content-type"]).toBe(type);
  });

  it("serves only the listed adapters", async () => {
    const { client } = await serveShelf({ adapters: ["json"] });
    expect(await client.read("/books/1")).toHaveProperty("book.id", 1);
    expect(await client.read("/books/1?adapter=embed")).toMatchObject({ code: "UNKNOWN_ADAPTER" });
    expect((await client.get("/books/1", JSON_API)).status).toBe(406);
    expect((await client.get("/books/1/relationships/author")).status).toBe(404);
  });
});
