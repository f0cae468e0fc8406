import { describe, expect, it } from "vitest";
import { describeEachStore, memoryOf } from "../sources/stores.js";
import { ADAPTERS, blogOf, idsIn, linksIn, LISTS, queryOf, refusalIn } from "./support.js";

describeEachStore('paging: "offset"', ({ define }) => {
  const { open } = blogOf(define);
  const { follow, get, request } = open({ paging: { style: "offset", headers: { Total: "total" } } });

  describe.each(LISTS)("%s", (list) => {
    it.each(ADAPTERS)("shows each visible record once, in full pages, under %s", async (adapter) => {
      const pages = await follow(`${list}?limit=4&adapter=${adapter}`, "next");
      expect(pages.map(idsIn)).toEqual([[1, 2, 3, 5], [6, 7, 9, 10], [11]]);
    });

    it("skips and counts only visible records", async () => {
      const { body, headers } = await request(`${list}?offset=3&limit=2`);
      expect([idsIn(body), headers.get("total")]).toEqual([[5, 6], "9"]);
    });

    it("skips after the filter and the sort", async () => {
      expect(idsIn(await get(`${list}?sort=-score&offset=5&limit=3`))).toEqual([11, 2, 6]);
      expect(idsIn(await get(`${list}?filter[score]=0&offset=1`))).toEqual([6, 10]);
    });

    it("is empty past its end, however far", async () => {
      expect(await get(`${list}?offset=9&adapter=json`)).toEqual({ posts: [] });
      expect(await get(`${list}?offset=${Number.MAX_SAFE_INTEGER}`)).toEqual([]);
    });
  });
});

describe('the parameters and links of paging: "offset"', () => {
  const { open } = blogOf(memoryOf);
  const { request } = open({ paging: { style: "offset", size: 4 } });

  it.each([
    ["", { next: "offset=4" }],
    ["offset=0&limit=9", {}],
    ["offset=1", { first: "offset=0", prev: "offset=0", next: "offset=5" }],
    ["offset=5", { first: "offset=0", prev: "offset=1" }],
    ["offset=2&limit=1", { first: "limit=1&offset=0", prev: "limit=1&offset=1", next: "limit=1&offset=3" }],
  ])("links from %j", async (parameters, links) => {
    expect(linksIn(await request(`/posts?${parameters}`))).toEqual(links);
  });

  it("puts the links in a JSON:API document too", async () => {
    const { body } = await request("/posts?adapter=json_api");
    expect(queryOf(body.links.next)).toBe("adapter=json_api&offset=4");
  });

  it.each([
    ["offset=-1", "offset", 'offset must be a whole number from 0, not "-1".'],
    ["offset=1e3", "offset", 'offset must be a whole number from 0, not "1e3".'],
    ["offset=99999999999999999999", "offset", "offset is out of range."],
    ["limit=0", "limit", 'limit must be a whole number from 1, not "0".'],
    ["limit=1001", "limit", "limit can be at most 1000 (limits.maxPageSize)."],
    ["page[size]=2", "page", expect.stringContaining('There is no parameter "page" here.')],
  ])("refuses %s", async (parameters, parameter, message) => {
    expect(refusalIn(await request(`/posts?${parameters}`))).toEqual([400, parameter, message]);
  });

  it("takes other names", async () => {
    const renamed = open({ paging: { style: "offset", parameters: { size: "$top", offset: "$skip" } } });
    const answer = await renamed.request("/posts?$top=2&$skip=1");
    expect([idsIn(answer.body), linksIn(answer).next]).toEqual([[2, 3], "$skip=3&$top=2"]);
    expect((await renamed.request("/posts?$top=5000")).body.parameter).toBe("$top");
    expect((await renamed.request("/posts?offset=1")).status).toBe(400);
  });
});
