import { describe, expect, it } from "vitest";
import { serveShelf } from "../serving/shelf.js";
import { ids, linksOf } from "../serving/sockets.js";

describe("parameters", () => {
  it.each([
    ["filter[title]=Ink", [1]],
    ["filter%5Btitle%5D=%C3%89clat", [5]],
    ["filter[title]=Bolt,+small", [3]],
    ["filter[title][ne]=100%", [1, 2, 3, 4, 5]],
    ["filter[first-printed][gte]=2001&filter[first-printed][lt]=2010", [1, 3]],
    ["filter[id][in]=2,4", [2, 4]],
    ["filter[title][in][]=Bolt,+small&filter[title][in][]=Ink", [1, 3]],
    ["filter[author.name]=Amy", [2, 4]],
    ["filter[author][name][eq]=Amy", [2, 4]],
    ["filter[or][0][title]=Ink&filter[or][1][firstPrinted]=1999", [1, 2]],
    ["filter[not][title][contains]=E", [1, 3, 5]],
    ["sort=-firstPrinted,title", [4, 3, 1, 2, 5]],
    ["sort=-firstPrinted&sort=+title", [4, 3, 1, 2, 5]],
    ["sort=author.name", [2, 4, 1, 3, 5]],
    ["sort=&&", [1, 2, 3, 4, 5]],
  ])("reads %s", async (given, expected) => {
    const { client } = await serveShelf();
    expect(ids(await client.read(`/books?${given}`))).toEqual(expected);
  });

  it("limits, sorts and filters an included list for each parent, in one call", async () => {
    const { client, calls } = await serveShelf();
    const books = await client.read(
      "/books?include=reviews&includeLimit[reviews]=1&includeSort[reviews]=-stars&includeFilter[reviews][stars][lt]=5",
    );
    expect(books.map((book: any) => ids(book.reviews))).toEqual([[3], [4], [], [], []]);
    expect(calls).toHaveLength(2);
  });

  it.each([
    ["inclde=author", "inclde", 'Did you mean "include"?'],
    ["include=autor", "include", 'Did you mean "author"?'],
    ["include=**", "include", "wildcard"],
    ["include=author.*", "include", "wildcard"],
    ["include[a]=b", "include", "commas"],
    ["fields[books]=titel", "fields[books]", 'Did you mean "title"?'],
    ["fields[boks]=title", "fields[boks]", 'Did you mean "books"?'],
    ["sort=titel", "sort", 'Did you mean "title"?'],
    ["sort=-", "sort", '""'],
    ["filter=Ink", "filter", "filter"],
    ["filter[titel]=Ink", "filter[titel]", 'Did you mean "title"?'],
    ["filter[firstPrinted][gt]=soon", "filter[firstPrinted][gt]", "soon"],
    ["filter[title]=a&filter[title][eq]=b", "filter[title][eq]", "clashes"],
    ["filter[title=Ink", "filter[title", "well-formed"],
    ["filter[title]=%C9clat", "filter[title]", "not UTF-8"],
    ["page=2", "page", "page[number]=2"],
    ["page[limit]=2", "page[limit]", "size"],
    ["page[size]=0", "page[size]", "whole number from 1"],
    ["page[size]=1.5", "page[size]", "whole number"],
    ["page[size]=1001", "page[size]", "limits.maxPageSize"],
    ["page[size]=1&page[size]=2", "page[size]", "one value"],
    ["page[number]=99999999999999999999", "page[number]", "99999999999999999999"],
    ["page[number]=9007199254740991", "page[number]", "9007199254740991"],
    ["page[number]=2&page[after]=x", "page[number]", "not both"],
    ["page[after]=nonsense", "page[after]", "cursor"],
    ["page[total]=maybe", "page[total]", "true or false"],
    ["includeLimit=3", "includeLimit", "brackets"],
    ["include=author&includeLimit[reviews]=3", "includeLimit[reviews]", "not an included list"],
    ["adapter=jsn", "adapter", 'Did you mean "json"?'],
    ["__proto__[admin]=1", "__proto__", "no parameter"],
    ["fields[__proto__]=title", "fields[__proto__]", "no type"],
    ["filter[constructor]=1", "filter[constructor]", "constructor"],
    [`filter${"[not]".repeat(70)}[title]=Ink`, "filter", "limits.nesting"],
  ])("refuses %s before any source is called", async (given, parameter, detail) => {
    const { client, calls } = await serveShelf();
    const { status, json } = await client.get(`/books?${given}`);
    expect({ status, ...json }).toMatchObject({
      status: 400,
      parameter,
      detail: expect.stringContaining(detail),
    });
    expect(calls).toEqual([]);
  });

  it("refuses a GraphQL query string that is not UTF-8", async () => {
    const { client } = await serveShelf();
    const { status, json } = await client.get("/graphql?query={book(id:%22%C9%22){id}}");
    expect([status, json.errors[0].message]).toEqual([400, expect.stringContaining("not UTF-8")]);
  });

  it("refuses a list's parameters on one record", async () => {
    const { client } = await serveShelf();
    expect(await client.read("/books/1?sort=title")).toMatchObject({ status: 400, parameter: "sort" });
  });

  it("lets the application's own parameters through, and keeps them in links", async () => {
    const { client } = await serveShelf({ parameters: ["locale"] });
    expect(linksOf(await client.get("/books?locale=fr&page[size]=2")).next).toContain("locale=fr");
  });
});

describe("pages", () => {
  async function walk(start: string, direction: string, entry?: string) {
    const { client } = await serveShelf();
    const pages = [];
    let url = entry ? linksOf(await client.get(start))[entry] : start;
    while (url !== undefined) {
      const reply = await client.get(url);
      pages.push(ids(reply.json));
      url = linksOf(reply)[direction];
    }
    return pages;
  }

  it.each([
    ["/books?sort=firstPrinted&page[size]=2", "next", undefined, [[5, 2], [1, 3], [4]]],
    ["/books?sort=firstPrinted&page[size]=2", "prev", "last", [[3, 4], [2, 1], [5]]],
    ["/books?page[size]=2&page[number]=1", "next", undefined, [[1, 2], [3, 4], [5]]],
    ["/books?page[size]=2&page[number]=1&page[total]=true", "prev", "last", [[5], [3, 4], [1, 2]]],
    ["/books/1/reviews?sort=-stars&page[size]=2", "next", undefined, [[2, 3], [1]]],
    ["/books.json?filter[author.name]=Amy&page[size]=1", "next", undefined, [[2], [4]]],
  ])("walks %s by the %s links", async (start, direction, entry, expected) => {
    expect(await walk(start, direction, entry)).toEqual(expected);
  });

  it("pages a resource by default, and a related list only when asked", async () => {
    const { client } = await serveShelf({ limits: { defaultPageSize: 2 } });
    expect(ids(await client.read("/books"))).toEqual([1, 2]);
    expect(ids(await client.read("/books/1/reviews"))).toEqual([1, 2, 3]);
  });

  it("counts only when asked", async () => {
    const { client, calls } = await serveShelf();
    expect((await client.get("/books?include=&page[size]=2")).headers).not.toHaveProperty("x-total-count");
    expect(calls).toHaveLength(1);
    expect((await client.get("/books?include=&page[size]=2&page[total]=true")).headers["x-total-count"]).toBe(
      "5",
    );
    expect(calls).toHaveLength(3);
  });

  it("gives an empty page past the end", async () => {
    const { client } = await serveShelf();
    const reply = await client.get("/books?page[size]=2&page[number]=9");
    expect([reply.json, Object.keys(linksOf(reply))]).toEqual([[], ["first", "prev"]]);
  });

  it("refuses a cursor that was made for another order", async () => {
    const { client } = await serveShelf();
    const { next } = linksOf(await client.get("/books?sort=title&page[size]=2"));
    expect(await client.read(next!.replace("sort=title", "sort=-title"))).toMatchObject({
      status: 400,
      parameter: "page[after]",
    });
  });

  it("keeps the Link header of a long query within what clients take", async () => {
    const wanted = Array.from({ length: 1000 }, (_, index) => index + 1).join();
    expect(await walk(`/books?filter[id][in]=${wanted}&page[size]=2`, "next")).toEqual([[1, 2], [3, 4], [5]]);
  });
});
