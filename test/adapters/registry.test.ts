import { adapter, type AdapterDocument, UnknownAdapterError } from "serigraph";
import { describe, expect, it } from "vitest";
import { open } from "./harness.js";
import { books, library, moss } from "./library.js";

const { Book, resources } = library({ Book: { links: { home_page: "/" }, meta: { is_new: true } } });
const naming = (name: string) => adapter(name, { render: () => name });
const BUILT_IN = ["attributes", "embed", "json", "json_api"];

describe("the registry", () => {
  it("lists the built-in adapters, and knows attributes as flatten_json too", async () => {
    const { gateway, get } = open({ resources });
    expect(gateway.adapters.list()).toEqual(BUILT_IN);
    expect(gateway.adapters.get("FlattenJson")).toBe(gateway.adapters.get("attributes"));
    expect(gateway.adapters.get("JsonApi").mediaType).toBe("application/vnd.api+json");
    expect(await get("/books/2?adapter=flatten_json&include=")).toEqual(moss);
  });

  it.each([
    ["my_adapter", "my_adapter", "MyAdapter"],
    ["MyAdapter", "my_adapter", "MyAdapter"],
    ["Example::Useful", "example/useful", "Example::Useful"],
  ])("finds %s as %s, as %s and by value", async (name, listed, other) => {
    const { gateway, get, show } = open({ resources });
    const mine = naming(name);
    gateway.adapters.register(mine);
    expect(gateway.adapters.list()).toContain(listed);
    for (const choice of [listed, other, mine]) {
      expect(gateway.adapters.get(choice)).toBe(mine);
      expect(await show(Book, [], { adapter: choice })).toBe(name);
    }
    expect(await get(`/books?adapter=${listed}`)).toBe(name);
  });

  it("belongs to one gateway, where a name can be replaced", async () => {
    const [first, second] = [open({ resources }), open({ resources })];
    await first.get("/books?adapter=json");
    first.gateway.adapters.register(naming("json"));
    expect(await first.get("/books?adapter=json")).toBe("json");
    expect(await second.get("/books?adapter=json")).toHaveProperty("books");
  });

  it("lists the known names for an unknown one", async () => {
    const error = await open()
      .show(Book, [], { adapter: "jsn" })
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(UnknownAdapterError);
    expect(error).toMatchObject({
      known: BUILT_IN,
      message:
        'There is no adapter "jsn". Did you mean "json"? Known adapters: attributes, embed, json, json_api.',
    });
  });

  it("serves only the adapters that the gateway lists, the first by default", async () => {
    const { get, request } = open({ resources, adapters: ["json"] });
    expect(await get("/books")).toHaveProperty("books");
    expect((await request("/books?adapter=embed")).body.detail).toContain("Known adapters: json.");
  });

  it("refuses what is no adapter", () => {
    for (const value of [{ name: "csv" }, undefined, null])
      expect(() => open().gateway.adapters.register(value as any)).toThrow(
        "An adapter must be made with `adapter()`.",
      );
  });
});

describe("an adapter of your own", () => {
  it("gets records with their keys transformed, and the envelope", async () => {
    const echo = adapter("echo", {
      keyTransform: "camel_lower",
      include: "writer",
      render: (document: AdapterDocument, { scope }) => ({ ...document, scope }),
    });
    const { get, calls } = open({
      resources,
      adapters: [echo],
      meta: { api_level: 1 },
      scope: () => "Odile",
    });
    const record = { associations: {}, links: {}, meta: {} };
    expect(await get("/books/2")).toEqual({
      data: {
        type: "book",
        id: "2",
        url: "http://localhost/books/2",
        attributes: { id: 2, title: "Moss", pageCount: 40 },
        associations: {
          writer: {
            ...record,
            type: "writer",
            id: "2",
            url: "http://localhost/writers/2",
            attributes: { id: 2, penName: "Orrin" },
          },
        },
        links: { homePage: "/" },
        meta: { isNew: true },
      },
      root: "book",
      meta: { apiLevel: 1 },
      links: {},
      scope: "Odile",
    });
    expect(calls).toEqual(["Book", "Book.writer"]);
  });

  it("must give its document at once", async () => {
    const late = adapter("late", { render: async () => ({}) });
    await expect(open().show(Book, books, { adapter: late })).rejects.toThrow(
      'The adapter "late" must give its document at once, but gave a promise.',
    );
  });
});
