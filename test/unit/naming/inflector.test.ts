import { describe, expect, it } from "vitest";
import { Inflector } from "../../../src/naming/inflector.js";

const pairs = (text: string) =>
  text
    .trim()
    .split(/\s+/)
    .map((pair) => pair.split(":") as [string, string]);

// The expected words follow from the default rules of ActiveSupport 6.1, which Rails keeps frozen.
describe("Rails' English inflection", () => {
  const inflector = new Inflector();

  it.each(
    pairs(`
    post:posts key:keys reply:replies soliloquy:soliloquies tax:taxes batch:batches class:classes brush:brushes
    knife:knives shelf:shelves scarf:scarves beehive:beehives motive:motives movie:movies shoe:shoes
    status:statuses alias:aliases minibus:minibuses tomato:tomatoes buffalo:buffaloes piano:pianos quiz:quizzes
    axis:axes crisis:crises thesis:theses synopsis:synopses analysis:analyses database:databases
    index:indices vertex:vertices matrix:matrices octopus:octopi virus:viri medium:media stratum:strata
    mouse:mice louse:lice blouse:blouses ox:oxen fox:foxes
    person:people chairwoman:chairwomen grandchild:grandchildren sex:sexes move:moves zombie:zombies human:humen
    line_item:line_items blog-entry:blog-entries SalesPerson:SalesPeople MediaType:MediaTypes Person:People
  `),
  )("turns %s into %s and back, and leaves each as it is", (singular, plural) => {
    expect([singular, plural].map((word) => inflector.plural(word))).toEqual([plural, plural]);
    expect([singular, plural].map((word) => inflector.singular(word))).toEqual([singular, singular]);
  });

  it.each(
    "equipment fish information jeans money news police rice series sheep species Sheep pocket-money".split(
      " ",
    ),
  )("has one form of %s", (word) =>
    expect([inflector.plural(word), inflector.singular(word)]).toEqual([word, word]),
  );

  it.each(
    pairs("price:prices pocket_money:pocket_moneys staff:staffs schema:schemas hero:heros campus:campus"),
  )("gives %s the plural %s", (word, plural) => expect(inflector.plural(word)).toBe(plural));

  it.each(pairs("caches:cach bases:basis cookies:cooky heroes:hero drives:drife"))(
    "gives %s the singular %s",
    (word, singular) => expect(inflector.singular(word)).toBe(singular),
  );
});

describe("added inflections", () => {
  it("win over the rules, in any case of the name", () => {
    const inflector = new Inflector({
      irregular: { cactus: "cacti", human: "humans" },
      uncountable: ["staff"],
    });
    expect(["BarrelCactus", "human", "staff"].map((word) => inflector.plural(word))).toEqual([
      "BarrelCacti",
      "humans",
      "staff",
    ]);
    expect(inflector.singular("barrel_cacti")).toBe("barrel_cactus");
  });

  it("make only a whole last word uncountable", () => {
    const inflector = new Inflector({ uncountable: ["art"] });
    const plurals = ["Art", "clip_art", "clip-art", "ClipArt", "cart", "PieChart"].map((word) =>
      inflector.plural(word),
    );
    expect(plurals).toEqual(["Art", "clip_art", "clip-art", "ClipArt", "carts", "PieCharts"]);
  });

  it("take the nearest of several, and stay out of other inflectors", () => {
    const inflector = new Inflector({ uncountable: ["index"] }, undefined, {
      irregular: { index: "indexes" },
    });
    expect([inflector.plural("index"), new Inflector().plural("index")]).toEqual(["indexes", "indices"]);
  });
});
