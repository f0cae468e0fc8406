import { memory, query, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { mistakesOf, open } from "../adapters/harness.js";
import { books, library, moss, orrin } from "../adapters/library.js";

describe("extends", () => {
  const { Book } = library({
    Book: { rows: () => ({ page_count: { gt: 0 } }), links: { self: "/a", up: "/" } },
  });
  const Teaser = serializer("Teaser", {
    extends: Book,
    links: { self: "/b" },
    fields: (f) => ({
      title: f.attribute(t.string, { from: (book) => book.title.toUpperCase() }),
      page_count: null,
      reviews: null,
      isLong: f.attribute(t.boolean, { from: (book) => book.page_count > 50 }),
    }),
  });
  const { gateway, get, data, calls } = open({ resources: [Book, Teaser] });

  it("replaces a field in its place, drops one and adds one", async () => {
    const teaser = await get("/teasers/2");
    expect(Object.entries(teaser)).toEqual(
      Object.entries({ id: 2, title: "MOSS", writer: orrin, isLong: false }),
    );
    expect(calls).toEqual(["Teaser", "Teaser.writer"]);
    expect(Object.keys((gateway.schema.getType("Teaser") as any).getFields())).toEqual(Object.keys(teaser));
  });

  it("leaves the parent as it was", async () => {
    expect(await get("/books/2?include=")).toEqual(moss);
  });

  it("inherits the source, the row rule and the model's name, and merges links", async () => {
    expect(await data("{ teasers { title } }")).toEqual({ teasers: [{ title: "TIDES" }, { title: "MOSS" }] });
    expect(await get("/teasers/2?adapter=json")).toHaveProperty("book");
    const { type, links } = (await get("/teasers/2?adapter=json_api")).data;
    expect([type, links]).toEqual(["books", { self: "/b", up: "/" }]);
  });
});

describe("an application base", () => {
  const Base = serializer("ApplicationSerializer", {
    adapter: "json",
    keyTransform: "camel_lower",
    fields: (f) => ({ id: t.id, seen_by: f.attribute(t.string, { from: (_, { scope }) => scope.name }) }),
  });
  const Shelf = serializer("Shelf", { extends: Base, source: memory([{ id: 1 }]) });
  const Label = serializer("Label", { extends: Base, fields: () => ({ text: t.string }) });
  const scope = { name: "Odile" };
  const { get, show, data } = open({ resources: [Shelf], scope: () => scope });

  it("gives its fields and options, but not its name", async () => {
    expect(await get("/shelves")).toEqual({ shelves: [{ id: 1, seenBy: "Odile" }] });
    expect(await show(Label, { id: 2, text: "new" }, { scope })).toEqual({
      label: { id: 2, seenBy: "Odile", text: "new" },
    });
    expect(await data("{ shelves { seen_by } }", scope)).toEqual({ shelves: [{ seen_by: "Odile" }] });
  });
});

describe("several serializers for one model", () => {
  const source = memory(books);
  const Preview = serializer("BookPreview", { source, model: "book", fields: () => ({ title: t.string }) });
  const Detail = serializer("BookDetail", { extends: Preview, fields: () => ({ page_count: t.integer }) });
  const Reader = serializer("Reader", {
    source: memory([1, 2].map((id) => ({ id, reading_id: id }))),
    fields: (f) => ({
      reading: f.belongsTo(() => Detail, { foreignKey: "reading_id" }),
      wrote: f.hasMany(() => Preview, { foreignKey: "writer_id" }),
    }),
  });
  const { get, show, data, calls } = open({ resources: [Reader] });

  it("are picked per association", async () => {
    const readers = [
      { reading: { title: "Tides", page_count: 90 }, wrote: [{ title: "Tides" }] },
      { reading: { title: "Moss", page_count: 40 }, wrote: [{ title: "Moss" }] },
    ];
    expect(await get("/readers")).toEqual(readers);
    expect(calls).toEqual(["Reader", "Reader.reading", "Reader.wrote"]);
    expect(await data("{ readers { reading { title page_count } wrote { title } } }")).toEqual({ readers });
    expect(calls).toHaveLength(3);
  });

  it("are picked per render, under one root", async () => {
    expect(await show(Preview, books[1], { adapter: "json" })).toEqual({ book: { title: "Moss" } });
    expect(await show(Detail, books[1], { adapter: "json" })).toEqual({
      book: { title: "Moss", page_count: 40 },
    });
  });
});

describe("finding a serializer by class", () => {
  class Animal {
    constructor(readonly id: number) {}
    get sound() {
      return "...";
    }
  }
  class Dog extends Animal {
    override get sound() {
      return "woof";
    }
  }
  class Puppy extends Dog {}
  class Stone {}

  const { Writer } = library();
  const AnyAnimal = serializer("Animal", { class: Animal, fields: () => ({ id: t.id, sound: t.string }) });
  const AnyDog = serializer("Dog", {
    extends: AnyAnimal,
    class: Dog,
    fields: (f) => ({ owner: f.belongsTo(() => Writer, { foreignKey: "id" }) }),
  });
  const Yard = serializer("Yard", { fields: (f) => ({ animals: f.hasMany(() => [AnyAnimal, AnyDog]) }) });
  const animals = [new Puppy(1), new Animal(1), new Dog(2)];
  const { gateway, show, data, calls } = open({
    queries: { yard: query({ returns: Yard, resolve: () => ({ animals }) }) },
  });

  it("takes the nearest class", () => {
    const found = [...animals, new Stone()].map((each) => gateway.serializerFor(each));
    expect(found).toEqual([AnyDog, AnyAnimal, AnyDog, undefined]);
  });

  it("renders a mixed collection in order, in one batch for each association", async () => {
    expect(await show([AnyAnimal, AnyDog], animals)).toEqual([
      { id: 1, sound: "woof", owner: { id: 1, pen_name: "Vale" } },
      { id: 1, sound: "..." },
      { id: 2, sound: "woof", owner: orrin },
    ]);
    expect(calls).toEqual(["Dog.owner"]);
    const document = await show([AnyAnimal, AnyDog], animals, { adapter: "json_api" });
    expect(document.data.map(({ type }: any) => type)).toEqual(["dogs", "animals", "dogs"]);
    expect(Object.keys(await show([AnyAnimal, AnyDog], animals, { adapter: "json" }))).toEqual(["dogs"]);
  });

  it("resolves a GraphQL union", async () => {
    const { yard } = await data("{ yard { animals { __typename ... on Dog { owner { id } } } } }");
    expect(yard.animals).toEqual([
      { __typename: "Dog", owner: { id: "1" } },
      { __typename: "Animal" },
      { __typename: "Dog", owner: { id: "2" } },
    ]);
    expect(calls).toHaveLength(2);
  });

  it("refuses a record of an unknown class, and shows none of it", async () => {
    await expect(show([AnyAnimal, AnyDog], [new Stone()])).rejects.toThrow(
      "This collection has no serializer for a record of class Stone.",
    );
    await expect(show(Yard, { animals: [new Stone()] })).rejects.toThrow("Yard.animals has no serializer");
  });

  it("asks at start-up for a way to tell targets apart", () => {
    const Pen = serializer("Pen", { fields: (f) => ({ held: f.hasMany(() => [AnyDog, Writer]) }) });
    expect(mistakesOf({ serializers: [Pen] })).toEqual([
      "Pen.held: Nothing says which of its targets a record is. Add `typeOf`, or give each target a `class`.",
    ]);
  });
});
