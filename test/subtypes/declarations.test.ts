import { memory, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { mistakesOf } from "../adapters/harness.js";
import { declare, expectDocumented } from "../queries/support.js";
import { openProtocols } from "../support/protocols.js";

const source = memory(
  ["Dog", "Puppy", "dog", "constructor"].map((type, index) => ({ id: index + 1, type, name: "n", age: 1 })),
);

function animals(dog: object = {}, base: (Dog: () => any) => object = () => ({})) {
  const Animal = declare("Animal", {
    source,
    subtypes: () => ({ Dog }),
    fields: (f: any) => ({ id: t.id, name: f.attribute(t.string, { filter: true }), age: t.integer }),
    ...base(() => Dog),
  });
  const Dog = declare("Dog", { extends: Animal, ...dog });
  return { Animal, Dog };
}

function penOf(Animal: any) {
  return declare("Pen", {
    source: memory([{ id: 1 }]),
    fields: (f: any) => ({
      id: t.id,
      animal: f.hasOne(() => Animal, { foreignKey: "id", internal: true }),
      animals: f.hasMany(() => Animal, { foreignKey: "id", internal: true }),
      age: f.attribute(t.integer, { through: "animal" }),
      years: f.aggregate(t.optional(t.integer), { over: "animals", sum: "age" }),
    }),
  });
}

async function typesOf(resources: any[], field = "animals") {
  const data = await openProtocols({ resources }).data(`{ ${field} { __typename } }`);
  return data[field].map(({ __typename }: any) => __typename).join(" ");
}

describe("`subtypes`", () => {
  it("matches the type column exactly, and may list several values for one serializer", async () => {
    expect(await typesOf([animals().Animal])).toBe("Dog BaseAnimal BaseAnimal BaseAnimal");
    const { Animal, Dog } = animals({}, (dog) => ({ subtypes: () => ({ Dog: dog(), dog: dog() }) }));
    expect([await typesOf([Animal]), await typesOf([Dog], "dogs")]).toEqual([
      "Dog BaseAnimal Dog BaseAnimal",
      "Dog Dog",
    ]);
  });

  it("takes digits in a column of text for a type like any other", async () => {
    const { Animal } = animals({}, () => ({
      source: memory(["Dog", "911"].map((type, id) => ({ id, type, name: "n", age: 1 }))),
    }));
    expect(await typesOf([Animal])).toBe("Dog BaseAnimal");
  });

  it.each([1, 1n, "1"])(
    "shows no record when they have names and a column of integers holds %o",
    async (age) => {
      const { Animal } = animals({}, () => ({
        source: memory([{ id: 1, name: "n", age }]),
        typeColumn: "age",
      }));
      const { gateway, faults } = openProtocols({ resources: [Animal] });
      const response = await gateway.fetch(new Request("http://localhost/animals"));
      expect(response.status).toBe(500);
      expect(String(faults.splice(0))).toContain('have names, but "age" holds numbers');
    },
  );

  it("may list a subtype of a subtype, which keeps its parent's rule", async () => {
    const { Animal, Dog } = animals({ rows: ({ scope }: any) => !scope.hides }, (dog) => ({
      subtypes: () => [dog(), Puppy],
    }));
    const Puppy = declare("Puppy", { extends: Dog });
    expect(await typesOf([Animal])).toBe("Dog Puppy BaseAnimal BaseAnimal");
    expect(
      await openProtocols({ resources: [Animal] })
        .as({ hides: true })
        .get("/animals"),
    ).toMatchObject([{ id: 3 }, { id: 4 }]);
  });

  it("lets subtypes give one name to fields of different types", async () => {
    const { Animal } = animals(
      { fields: (f: any) => ({ tag: f.attribute(t.enum("n"), { from: "name" }) }) },
      (dog) => ({
        subtypes: () => [dog(), Puppy],
      }),
    );
    const Puppy = declare("Puppy", {
      extends: Animal,
      fields: (f: any) => ({ tag: f.attribute(t.integer, { from: "age" }) }),
    });
    const { gateway, get } = openProtocols({ resources: [Animal] });
    expect(await get("/animals?fields[animals]=tag")).toEqual([{ tag: "n" }, { tag: 1 }, {}, {}]);
    await expectDocumented(gateway, { "/animals": ["/animals"] });
  });

  it("keeps a subtype's rule in a serializer that extends the base", async () => {
    const { Animal } = animals({ rows: () => false });
    const Preview = declare("Preview", { extends: Animal, fields: () => ({ age: null }) });
    expect(await openProtocols({ resources: [Preview] }).get("/previews")).toMatchObject([
      { id: 2 },
      { id: 3 },
      { id: 4 },
    ]);
  });

  it("keeps a subtype's hidden field out of `through` and aggregates over the base", async () => {
    const { Animal } = animals(
      { fields: (f: any) => ({ age: f.attribute(t.integer, { allow: () => false }) }) },
      () => ({ fields: () => ({ id: t.id }) }),
    );
    const Pen = penOf(Animal);
    expect(await openProtocols({ resources: [Pen] }).get("/pens")).toEqual([{ id: 1 }]);
  });

  it("gives every subtype a resolver of yours for the base", async () => {
    const { data } = openProtocols({
      resources: [animals().Animal],
      resolvers: { Animal: { name: () => "x" } },
    });
    expect(await data("{ animals(limit: 2) { name } }")).toEqual({ animals: [{ name: "x" }, { name: "x" }] });
  });

  it("uses a subtype's own `links` and `rewrite`", async () => {
    const { Animal } = animals({ links: { walk: "/walk" }, rewrite: ({ id }: any) => ({ dog: id }) });
    const { get } = openProtocols({ resources: [Animal] });
    expect(await get("/animals?page[size]=2")).toEqual([{ dog: 1 }, { id: 2, name: "n", age: 1 }]);
    expect((await get("/animals/1?adapter=json_api")).data.links).toMatchObject({ walk: "/walk" });
  });
});

describe("start-up", () => {
  const REPLACED =
    "Keep its type, arguments, `if` and `allow`, or move the field from Animal to the subtypes.";

  it.each<[string, object]>([
    [
      "Animal.subtypes: Dog is no subtype of it. Give Dog `extends: Animal`, and no `source` of its own.",
      { source: memory([]) },
    ],
    [
      "Dog: A subtype cannot have a `pick` of its own. Move it to Animal.",
      { pick: (names: string[]) => names },
    ],
    [
      "Dog.subtypes: `typeColumn` has no effect without `subtypes`. Add `subtypes`, or remove it.",
      { typeColumn: "kind" },
    ],
    ["Animal has `subtypes` already. List every subtype in Animal.", { subtypes: () => ({}) }],
    [REPLACED, { fields: () => ({ age: t.string }) }],
    [REPLACED, { fields: () => ({ age: null }) }],
    [REPLACED, { fields: (f: any) => ({ age: f.attribute(t.integer, { allow: Boolean }) }) }],
    [REPLACED, { fields: (f: any) => ({ name: f.attribute(t.string, { from: String }) }) }],
  ])("says of a subtype: %s", (words, dog) => {
    expect(mistakesOf({ resources: [animals(dog).Animal] })).toContainEqual(expect.stringContaining(words));
  });

  it.each<[string, unknown]>([
    ["Animal.subtypes: Its target must be a function.", {}],
    ["Animal.subtypes: Its target is not a serializer.", () => ({ Dog: "Dog" })],
    ["Stone is no subtype of it.", () => [declare("Stone", { source, fields: () => ({ id: t.id }) })]],
  ])("says once of `subtypes`: %s", (words, subtypes) => {
    expect(mistakesOf({ resources: [animals({}, () => ({ subtypes })).Animal] })).toEqual([
      expect.stringContaining(words),
    ]);
  });

  it("refuses `through` and aggregates over a field that a subtype replaces", () => {
    const { Animal } = animals({ fields: (f: any) => ({ age: f.attribute(t.integer, { from: () => 0 }) }) });
    const Pen = penOf(Animal);
    expect(mistakesOf({ resources: [Pen] })).toEqual([
      expect.stringMatching(/^Pen\.age: /),
      expect.stringMatching(/^Pen\.years: /),
    ]);
  });

  it("refuses a serializer with the name of the base's own type", () => {
    const BaseAnimal = declare("BaseAnimal", { source, fields: () => ({ id: t.id }) });
    expect(mistakesOf({ resources: [animals().Animal, BaseAnimal] })).toContainEqual(
      expect.stringContaining("BaseAnimal"),
    );
  });
});
