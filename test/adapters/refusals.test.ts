import { describe, expect, it } from "vitest";
import { open } from "./harness.js";
import { library } from "./library.js";

describe("a request for something unknown", () => {
  const { request, data, calls } = open({ resources: library().resources });

  it.each<[string, number, RegExp, string?]>([
    ["/books/99", 404, /Book.*"99"/],
    ["/books/99/reviews", 404, /Book.*"99"/],
    ["/boks", 404, /^There is no route "\/boks"\. Did you mean "books"\?$/],
    ["/books/1/reviws", 404, /^Book has no association "reviws"\. Did you mean "reviews"\?$/],
    ["/books?include=writr", 400, /^Cannot include "writr": .* Did you mean "writer"\?$/, "include"],
    ["/books?include=title", 400, /Book has no association "title"/, "include"],
    [
      "/books?fields[books]=titel",
      400,
      /^Book has no field "titel"\. Did you mean "title"\?$/,
      "fields[books]",
    ],
    [
      "/books?fields[boks]=title",
      400,
      /^There is no type "boks" here\. Did you mean "books"\?$/,
      "fields[boks]",
    ],
    ["/books?adapter=xml", 400, /^There is no adapter "xml"\. Known adapters: attributes, /, "adapter"],
  ])("%s gets %i with the cause", async (path, status, message, parameter) => {
    const detail = expect.stringMatching(message);
    const plain = await request(path);
    expect([plain.status, plain.headers.get("content-type")]).toEqual([status, "application/problem+json"]);
    expect([plain.body.detail, plain.body.parameter]).toEqual([detail, parameter]);

    const jsonApi = await request(path, { accept: "application/vnd.api+json" });
    const [error] = jsonApi.body.errors;
    expect([jsonApi.status, error.detail, error.source?.parameter]).toEqual([status, detail, parameter]);
    expect(calls).toEqual(path.includes("99") ? ["Book"] : []);
  });

  it("is null in GraphQL, for an id", async () => {
    expect(await data("{ book(id: 99) { id } }")).toEqual({ book: null });
  });
});
