import { memory, query, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { identities, mistakesOf, open } from "./harness.js";
import { library, orrin, vale } from "./library.js";

describe("a document", () => {
  const { Book, resources } = library();
  const { get, request, data, execute, calls } = open({ resources });

  it("has a person who is reached by two paths once, with what each path includes", async () => {
    const Company = serializer("Company", { source: memory([{ id: 4 }]), fields: () => ({ id: t.id }) });
    const Photo = serializer("Photo", {
      source: memory([{ id: 5, person_id: 9 }]),
      fields: () => ({ id: t.id }),
    });
    const Person = serializer("Person", {
      source: memory([{ id: 9, company_id: 4 }]),
      associations: { linkage: "included" },
      fields: (f) => ({
        id: t.id,
        company: f.belongsTo(() => Company, { foreignKey: "company_id" }),
        photos: f.hasMany(() => Photo, { foreignKey: "person_id" }),
      }),
    });
    const Post = serializer("Post", {
      source: memory([{ id: 1, author_id: 9, editor_id: 9 }]),
      fields: (f) => ({
        author: f.belongsTo(() => Person, { foreignKey: "author_id" }),
        editor: f.belongsTo(() => Person, { foreignKey: "editor_id" }),
      }),
    });
    const { get, data, calls } = open({ resources: [Post], adapter: "json_api" });
    const { included } = await get("/posts/1?include=author.company,editor.photos");
    expect(identities(included)).toEqual(["companies:4", "people:9", "photos:5"]);
    expect(included.find(({ type }: any) => type === "people").relationships).toEqual({
      company: { data: { id: "4", type: "companies" } },
      photos: { data: [{ id: "5", type: "photos" }] },
    });
    expect(calls).toHaveLength(4);
    expect(await data("{ post(id: 1) { author { company { id } } editor { photos { id } } } }")).toEqual({
      post: { author: { company: { id: "4" } }, editor: { photos: [{ id: "5" }] } },
    });
    expect(calls).toHaveLength(4);
  });

  it("has a primary record in `data` only, though a path leads back to it", async () => {
    const document = await get("/books/1?adapter=json_api&include=reviews.book");
    expect(identities([document.data])).toEqual(["books:1"]);
    expect(identities(document.included)).toEqual(["reviews:11", "reviews:12"]);
  });

  it("tells no record, no records and records that were not loaded apart", async () => {
    const Shelved = serializer("Shelved", {
      extends: Book,
      fields: (f) => ({ tags: f.hasMany(() => Book, { foreignKey: "writer_id", linkage: "included" }) }),
    });
    const { get, calls } = open({ resources: [Shelved], adapter: "json_api" });
    const { attributes, relationships } = (await get("/shelveds/3")).data;
    expect(attributes).toEqual({ title: "Untitled", "page-count": 0 });
    expect(relationships).toEqual({
      writer: { data: null },
      reviews: { data: [] },
      tags: { links: { related: "http://localhost/shelveds/3/tags" } },
    });
    expect(calls).toEqual(["Shelved", "Shelved.reviews"]);
    expect(await data("{ book(id: 3) { writer { id } reviews { id } } }")).toEqual({
      book: { writer: null, reviews: [] },
    });
  });

  it("keeps its root when nothing matches", async () => {
    expect(await get("/books?adapter=json&page[number]=9")).toEqual({ books: [] });
    expect(await data("{ books(offset: 9) { id } }")).toEqual({ books: [] });
  });

  it("nests a cycle as deep as was asked, and no deeper than the limit", async () => {
    expect(await get("/writers/1?include=mentor.mentor")).toEqual({
      ...vale,
      mentor: { ...orrin, mentor: vale },
    });
    const { status, body } = await request(`/writers/1?include=${Array(11).fill("mentor").join(".")}`);
    expect([status, body.limit, calls]).toEqual([400, "depth", []]);
    const { errors } = await execute(`{ writer(id: 1) { ${"mentor { ".repeat(11)} id ${"}".repeat(11)} } }`);
    expect([errors[0].extensions.code, calls]).toEqual(["LIMIT_EXCEEDED", []]);
  });

  it("keeps apart records of two types with one id", async () => {
    const Car = serializer("Car", { fields: () => ({ id: t.id, seats: t.integer }) });
    const Truck = serializer("Truck", { fields: () => ({ id: t.id, tons: t.integer }) });
    const vehicles = [
      { id: 1, seats: 4 },
      { id: 1, tons: 9 },
    ];
    const Garage = serializer("Garage", {
      source: memory([{ id: 1, vehicles }]),
      fields: (f) => ({
        vehicles: f.hasMany(() => [Car, Truck], { typeOf: (each) => ("tons" in each ? "Truck" : "Car") }),
      }),
    });
    const { get, data } = open({ resources: [Garage] });
    const resources = [
      { id: "1", type: "cars", attributes: { seats: 4 } },
      { id: "1", type: "trucks", attributes: { tons: 9 } },
    ];
    expect((await get("/garages/1?adapter=json_api&include=vehicles")).included).toEqual(resources);
    expect((await get("/garages/1/vehicles?adapter=json_api")).data).toEqual(resources);
    expect(await get("/garages/1")).toEqual({ vehicles });
    expect(await data("{ garages { vehicles { ... on Car { seats } ... on Truck { tons } } } }")).toEqual({
      garages: [{ vehicles: [{ seats: 4 }, { tons: 9 }] }],
    });
  });
});

describe("names", () => {
  it("keeps an attribute named type wherever it may, and never drops it quietly", async () => {
    const source = memory([{ id: 1, type: "bolt" }]);
    const Part = serializer("Part", { source, fields: () => ({ type: t.string }) });
    const { get, data } = open({ resources: [Part], adapters: ["attributes", "json"] });
    expect(await get("/parts/1")).toEqual({ type: "bolt" });
    expect(await data("{ parts { type } }")).toEqual({ parts: [{ type: "bolt" }] });
    expect(mistakesOf({ resources: [Part] })).toEqual([
      expect.stringContaining("Part.type: JSON:API forbids"),
    ]);
    await expect(open().show(Part, { id: 1, type: "bolt" }, { adapter: "json_api" })).rejects.toThrow(
      "Part.type: JSON:API forbids",
    );
  });

  it("transforms declared keys at every level, and not the inside of free-form JSON", async () => {
    const Step = serializer("Step", {
      fields: (f) => ({ created_at: t.integer, user_prefs: t.json, next_step: f.hasOne(() => Step) }),
    });
    const chain = (length: number): object | undefined =>
      length === 0
        ? undefined
        : { created_at: length, user_prefs: { dark_mode: 1 }, next_step: chain(length - 1) };
    const document = await open({ keyTransform: "camel_lower" }).show(Step, chain(4), { include: "**" });
    expect(document.userPrefs).toEqual({ dark_mode: 1 });
    expect(document.nextStep.nextStep.nextStep).toEqual({
      createdAt: 1,
      userPrefs: { dark_mode: 1 },
      nextStep: null,
    });
  });

  it("refuses two fields that a transform gives one key", async () => {
    const Twin = serializer("Twin", { fields: () => ({ full_name: t.string, fullName: t.string }) });
    expect(mistakesOf({ serializers: [Twin] })).toEqual([
      'Twin.fullName: It and "full_name" both show as "full-name" under json_api. Rename one, or choose another `keyTransform`.',
    ]);
    const { show } = open({ serializers: [Twin], adapters: ["attributes"] });
    const twin = { full_name: "a", fullName: "b" };
    expect(await show(Twin, twin)).toEqual(twin);
    await expect(show(Twin, twin, { keyTransform: "camel" })).rejects.toThrow('both show as "FullName"');
  });

  describe("of enum values that GraphQL cannot spell", () => {
    const stored = ["pt-BR", "pt_BR", "24h", "東京", ""];
    const rows = stored.map((zone, id) => ({ id, zone }));
    const gatewayWith = (zone: any) => {
      const Place = serializer("Place", {
        source: memory(rows),
        fields: (f) => ({ zone: f.attribute(zone, { filter: true }) }),
      });
      const resolve = (args: any) => rows.filter((row) => row.zone === args.zone);
      return { resources: [Place], queries: { near: query({ returns: [Place], args: { zone }, resolve }) } };
    };

    it("are asked for at start-up", () => {
      expect(mistakesOf(gatewayWith(t.enum(stored)))).toContain(
        'Place.zone: These enum values need GraphQL names of their own: "pt-BR", "pt_BR", "東京", "". Name them: `t.enum({ PT_BR: "pt-BR" })`.',
      );
    });

    it("then work as output and input, while REST shows the stored values", async () => {
      const names = { DASHED: "pt-BR", SCORED: "pt_BR", ALL_DAY: "24h", TOKYO: "東京", NONE: "" };
      const { get, data } = open(gatewayWith(t.enum(names, { name: "Zone" })));
      expect(await get("/places")).toEqual(stored.map((zone) => ({ zone })));
      for (const [name, zone] of Object.entries(names)) {
        expect(
          await data(`{ places(filter: { zone: { eq: ${name} } }) { zone } near(zone: ${name}) { zone } }`),
        ).toEqual({
          places: [{ zone: name }],
          near: [{ zone: name }],
        });
        expect(await get(`/places?filter[zone]=${encodeURIComponent(zone)}`)).toEqual([{ zone }]);
      }
    });
  });
});
