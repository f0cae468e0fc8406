import { describe, expect, it } from "vitest";
import { describeEachStore, memoryOf } from "../sources/stores.js";
import { ADAPTERS, blogOf, idsIn, linksIn, LISTS, queryOf, refusalIn, VISIBLE } from "./support.js";

describeEachStore('paging: "page"', ({ define }) => {
  const { open } = blogOf(define);
  const plain = open({ paging: "page" });
  const told = open({ paging: { style: "page", headers: true, meta: true } });

  describe.each(LISTS)("%s", (list) => {
    it.each(ADAPTERS)("shows each visible record once, in full pages, under %s", async (adapter) => {
      const pages = await plain.follow(`${list}?per_page=4&adapter=${adapter}`, "next");
      expect(pages.map(idsIn)).toEqual([[1, 2, 3, 5], [6, 7, 9, 10], [11]]);
    });

    it("is paged without being asked", async () => {
      const { request } = open({ paging: { style: "page", size: 2, headers: true } });
      const { body, headers } = await request(list);
      expect([idsIn(body), headers.get("total")]).toEqual([[1, 2], "9"]);
    });

    it("breaks the ties of a sort by the key, forward and back", async () => {
      const expected = [[1, 3, 5], [7, 9, 11], [2, 6, 10]]; // prettier-ignore
      const url = `${list}?sort=-score&per_page=3`;
      expect((await plain.follow(url, "next")).map(idsIn)).toEqual(expected);
      expect((await plain.follow(`${url}&page=3`, "prev")).map(idsIn).reverse()).toEqual(expected);
    });

    it("counts only what the caller may see and the filter matches", async () => {
      const totalFor = async (scope: object, more = "") =>
        (await told.as(scope).request(`${list}?per_page=2${more}`)).headers.get("total");
      expect(await totalFor({})).toBe("9");
      expect(await totalFor({ admin: true })).toBe("12");
      expect(await totalFor({}, "&filter[score]=0")).toBe("3");
    });

    it("is empty past its end", async () => {
      const answer = await told.request(`${list}?per_page=4&page=9&adapter=json`);
      expect(answer.body).toEqual({
        posts: [],
        meta: { current_page: 9, next_page: null, prev_page: null, total_pages: 3, total_count: 9 },
      });
      expect(linksIn(answer)).toEqual({
        first: "adapter=json&page=1&per_page=4",
        prev: "adapter=json&page=8&per_page=4",
      });
    });

    it("refuses a sort or filter on a hidden field before it reads anything", async () => {
      for (const parameter of ["sort=draft", "filter[draft]=true"]) {
        expect((await told.request(`${list}?page=1&${parameter}`)).status).toBe(403);
        expect(told.calls).toEqual([]);
      }
    });
  });
});

describe('the parameters of paging: "page"', () => {
  const { open } = blogOf(memoryOf);
  const { get, request } = open({ paging: { style: "page", size: 4 } });

  it.each([
    ["", [1, 2, 3, 5]],
    ["page=2", [6, 7, 9, 10]],
    ["page=2&per_page=2", [3, 5]],
    ["page[number]=2&page[size]=2", [3, 5]],
    ["page[number]=2&per_page=2", [3, 5]],
    ["page=&per_page=", [1, 2, 3, 5]],
  ])("reads %j", async (parameters, expected) => {
    expect(idsIn(await get(`/posts?${parameters}`))).toEqual(expected);
  });

  it.each([
    ["page=0", "page", 'page must be a whole number from 1, not "0".'],
    ["page=-1", "page", 'page must be a whole number from 1, not "-1".'],
    ["page=2x", "page", 'page must be a whole number from 1, not "2x".'],
    ["page=1&page=2", "page", "page takes one value."],
    ["per_page=0", "per_page", 'per_page must be a whole number from 1, not "0".'],
    ["per_page=1001", "per_page", "per_page can be at most 1000 (limits.maxPageSize)."],
    ["page[size]=1001", "page[size]", "page[size] can be at most 1000 (limits.maxPageSize)."],
    ["page=9007199254740991", "page", "No list has as many as 9007199254740991 pages."],
    ["page[after]=x", "page[after]", expect.stringContaining('There is no parameter "page[after]" here.')],
    ["limit=2", "limit", expect.stringContaining('There is no parameter "limit" here.')],
  ])("refuses %s", async (parameters, parameter, message) => {
    expect(refusalIn(await request(`/posts?${parameters}`))).toEqual([400, parameter, message]);
  });

  it("takes other names, and then refuses the usual ones", async () => {
    const renamed = open({ paging: { style: "page", parameters: { number: "p", size: "per" } } });
    const answer = await renamed.request("/posts?p=2&per=2");
    expect(idsIn(answer.body)).toEqual([3, 5]);
    expect(linksIn(answer).next).toBe("p=3&per=2");
    for (const name of ["per_page", "page"])
      expect(refusalIn(await renamed.request(`/posts?${name}=2`)).slice(0, 2)).toEqual([400, name]);
  });
});

describe('the links of paging: "page"', () => {
  const { open } = blogOf(memoryOf);
  const { request } = open({ paging: { style: "page", size: 4 } });

  it("has `last` only if the list is counted", async () => {
    expect(linksIn(await request("/posts?page=2"))).toEqual({
      first: "page=1",
      prev: "page=1",
      next: "page=3",
    });
    const counted = open({ paging: { style: "page", size: 4, headers: true } });
    expect(linksIn(await counted.request("/posts"))).toEqual({ last: "page=3", next: "page=2" });
  });

  it("has no `next` where the list ends with a full page", async () => {
    expect(linksIn(await request("/posts?per_page=3&page=3")).next).toBeUndefined();
    expect((await request("/posts?per_page=9")).headers.has("link")).toBe(false);
  });

  it("keeps the client's spelling and other parameters, sorted by name as in Rails", async () => {
    const answer = await request("/posts?page[number]=1&page[size]=2&filter[score]=1&fields=score");
    expect(linksIn(answer)).toEqual({ next: "fields=score&filter[score]=1&page[number]=2&page[size]=2" });
  });

  it("puts all five in a JSON:API document, and no total in its meta", async () => {
    const { body } = await request("/posts?adapter=json_api&per_page=5");
    const page = (number: number) => `adapter=json_api&page[number]=${number}&page[size]=5`;
    const links = Object.entries<string | null>(body.links).map(([name, url]) => [name, url && queryOf(url)]);
    expect(links).toEqual([
      ["self", page(1)],
      ["first", page(1)],
      ["prev", null],
      ["next", page(2)],
      ["last", page(2)],
    ]);
    expect(body.meta).toBeUndefined();
  });

  it("pages the ids of a relationship", async () => {
    const { body } = await request("/users/1/relationships/posts?page=2");
    expect(idsIn(body)).toEqual(VISIBLE.slice(4, 8));
    expect(body.links.related).toBe("http://localhost/users/1/posts");
    expect(queryOf(body.links.next)).toBe("page[number]=3&page[size]=4");
  });
});
