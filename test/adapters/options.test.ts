import { memory, query, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { identities, open } from "./harness.js";
import { books, library, moss, orrin, soft, vale, writers } from "./library.js";

describe("the nearest option wins", () => {
  const keysOf = (document: any) => Object.keys(document).join();
  const fieldsOf = (document: any) => keysOf(document.book);

  // Each option has a value for the gateway, the serializer, the route and the call, and what each gives.
  it.each<[string, unknown[], (document: any) => unknown, unknown[]]>([
    [
      "adapter",
      ["json_api", "attributes", "json", "json_api"],
      (d) => Object.keys(d)[0],
      ["data", "id", "book", "data"],
    ],
    ["root", ["a", false, "c", "d"], (d) => Object.keys(d)[0], ["a", "id", "c", "d"]],
    ["meta", [1, 2, 3, 4].map((n) => ({ n })), (d) => d.meta.n, [1, 2, 3, 4]],
    ["metaKey", ["a", "b", "c", "d"], keysOf, ["book,a", "book,b", "book,c", "book,d"]],
    ["only", [["id"], ["title"], ["writer"], []], fieldsOf, ["id", "title", "writer", ""]],
    [
      "except",
      [["id"], [], ["title", "id"], ["id"]],
      (d) => Object.keys(d.book)[0],
      ["title", "id", "page_count", "title"],
    ],
    [
      "fields",
      [["id"], ["title"], { books: ["page_count"] }, []],
      (d) => Object.keys(d.book)[0],
      ["id", "title", "page_count", "writer"],
    ],
    [
      "include",
      ["writer", "", ["reviews"], { writer: true }],
      (d) => Object.keys(d.book).at(-1),
      ["writer", "page_count", "reviews", "writer"],
    ],
    [
      "keyTransform",
      ["dash", "camel", "camel_lower", "unaltered"],
      (d) => Object.keys(d.book ?? d.Book)[2],
      ["page-count", "PageCount", "pageCount", "page_count"],
    ],
  ])("for %s", async (name, values, observe, expected) => {
    const levels = values.map((value) => ({ [name]: value }));
    const own = ["meta", "fields"].includes(name) ? { document: levels[1] } : levels[1];
    const [Plain, Own] = [library().Book, library({ Book: own }).Book];
    const { get, show } = open({
      adapter: "json",
      meta: { n: 0 },
      graphql: false,
      ...levels[0],
      resources: [
        { serializer: Plain, path: "gateway" },
        { serializer: Own, path: "serializer" },
        { serializer: Own, path: "route", ...levels[2] },
      ],
    });
    const documents = [await get("/gateway/2"), await get("/serializer/2"), await get("/route/2")];
    expect([...documents, await show(Own, books[1], levels[3])].map(observe)).toEqual(expected);
  });

  it("for a request's own parameters, which still cannot undo `except`", async () => {
    const { Book } = library();
    const route = {
      serializer: Book,
      adapter: "json",
      include: "reviews",
      fields: ["id"],
      except: ["page_count"],
    };
    const { get } = open({ resources: [route] });
    expect(await get("/books/2?adapter=attributes&include=writer&fields=title,page_count")).toEqual({
      title: "Moss",
      writer: orrin,
    });
  });

  it("for a nested serializer's key transform, unless the call has one", async () => {
    const { Book } = library({ Book: { keyTransform: "dash" }, Writer: { keyTransform: "camel_lower" } });
    const { show } = open();
    expect(await show(Book, books[1])).toMatchObject({ "page-count": 40, writer: { penName: "Orrin" } });
    expect((await show(Book, books[1], { keyTransform: "underscore" })).writer).toEqual(orrin);
  });
});

describe("a gateway's options", () => {
  const { Writer, resources } = library();

  it("may name what only some serializers have", async () => {
    const { get } = open({
      resources,
      include: "writer",
      except: ["page_count"],
      fields: { reviews: ["id"] },
    });
    expect(await get("/books/2")).toEqual({ id: 2, title: "Moss", writer: orrin });
    expect(await get("/reviews/13")).toEqual({ id: 13, writer: vale });
    expect(await get("/writers/1")).toEqual(vale);
  });

  it("let a client name the fields of a type that this document cannot hold", async () => {
    expect(await open({ resources }).get("/writers/1?fields[books]=title&include=")).toEqual(vale);
  });

  it("do not excuse a call's mistakes", async () => {
    const { show } = open({ resources, except: ["page_count"] });
    await expect(show(Writer, writers[0], { except: ["page_count"] })).rejects.toThrow(
      'Writer has no field "page_count".',
    );
    await expect(show(Writer, writers[0], { keyTransform: "kebab" as any })).rejects.toThrow(
      '`keyTransform` cannot be "kebab"',
    );
  });
});

describe("include", () => {
  const { Book } = library();
  const { show, calls } = open();

  it.each<[any]>([
    ["writer,reviews.writer"],
    [["writer", "reviews.writer"]],
    [{ writer: true, reviews: "writer" }],
    [["writer", { reviews: { writer: [] } }]],
    ["*,reviews.writer"],
  ])("takes %j", async (include) => {
    expect(await show(Book, books[1], { include })).toEqual({
      ...moss,
      writer: orrin,
      reviews: [{ ...soft, writer: vale }],
    });
    expect(calls).toHaveLength(3);
  });

  it("leaves an association out of the default with `includeByDefault: false`", async () => {
    const { Book } = library({ "Book.reviews": { includeByDefault: false } });
    expect(await show(Book, books[1])).toEqual({ ...moss, writer: orrin });
    expect(await show(Book, books[1], { include: "*" })).toHaveProperty("reviews");
  });
});

describe("inflections", () => {
  const source = memory([{ id: 1 }]);
  const inflections = { irregular: { cactus: "cacti" }, uncountable: ["moss"] };
  const declare = (name: string, options?: object) =>
    serializer(name, { source, fields: () => ({ id: t.id }), ...options });

  it("of a gateway name routes, roots, types and GraphQL fields", async () => {
    const { get, data } = open({
      resources: [declare("Cactus"), declare("Moss"), declare("Person")],
      inflections,
    });
    expect(await get("/cacti?adapter=json")).toEqual({ cacti: [{ id: 1 }] });
    expect(identities((await get("/moss?adapter=json_api")).data)).toEqual(["moss:1"]);
    expect(Object.keys(await data("{ cacti { id } mossList { id } people { id } }"))).toHaveLength(3);
  });

  it("of a serializer hold in the documents of others", async () => {
    const Cactus = declare("Cactus", { inflections });
    const Pot = serializer("Pot", { fields: (f) => ({ cacti: f.hasMany(() => Cactus, { embed: "ids" }) }) });
    const pot = { id: 1, cacti: [{ id: 2 }] };
    const { data } = await open().show(Pot, pot, { adapter: "json_api" });
    expect(identities(data.relationships.cacti.data)).toEqual(["cacti:2"]);
    expect(await open().show(Pot, pot, { adapter: "embed" })).toEqual({ pot: { cactus_ids: [2] } });
  });

  it("of a call win, and stay with that call", async () => {
    const Cactus = declare("Cactus");
    const { show } = open({ inflections, adapter: "json" });
    expect(await show(Cactus, [], { inflections: { irregular: { cactus: "cactuses" } } })).toEqual({
      cactuses: [],
    });
    expect(await show(Cactus, [])).toEqual({ cacti: [] });
  });
});

describe("a collection's envelope", () => {
  const collection = {
    root: "items",
    metaKey: "info",
    meta: ({ records }: any) => ({ count: records.length }),
  };
  const { Writer, resources } = library({
    Writer: { adapter: "json", include: "", root: "item", collection },
  });
  const { get, show } = open({ resources });

  it("holds for lists alone", async () => {
    expect(await get("/writers")).toEqual({ items: [vale, orrin], info: { count: 2 } });
    expect(await get("/writers/1")).toEqual({ item: vale });
  });

  it("yields to a nearer root", async () => {
    expect(await show(Writer, [], { root: "crew" })).toEqual({ crew: [], info: { count: 0 } });
  });
});

describe("a route's scope", () => {
  const { Book } = library({ Book: { rows: ({ scope }: any) => scope.drafts || { page_count: { gt: 0 } } } });
  const widen = (request: Request, scope: any) => ({
    ...scope,
    drafts: scope.staff && request.headers.has("drafts"),
  });
  const { get, data } = open({
    scope: () => ({ staff: true, drafts: false }),
    resources: [Book, { serializer: Book, path: "desk/books", scope: widen, graphql: false }],
    queries: { all: query({ returns: [Book], resolve: () => books, scope: widen }) },
  });

  it("is made from the request and the gateway's scope, for that route alone", async () => {
    const counts = [];
    for (const path of ["/desk/books", "/all", "/books"])
      counts.push((await get(path, { drafts: "1" })).length);
    expect(counts).toEqual([3, 3, 2]);
    expect((await data("{ all { id } }", { staff: true })).all).toHaveLength(2);
  });
});
