import { expect, it } from "vitest";
import { describeEachChinook } from "./chinook.js";
import { hasJsonApiSchema, jsonApiFaults } from "./json-api-schema.js";

describeEachChinook("the Chinook fixture", ({ db, spell, statements }) => {
  it("holds every track, and logs the statement that reads them", async () => {
    const tracks = await db.selectFrom(spell("Track")).select(spell("MediaTypeId")).execute();
    expect(tracks).toHaveLength(3503);
    expect(statements).toHaveLength(1);
  });

  it("keeps the backslashes in names", async () => {
    const track = await db
      .selectFrom(spell("Track"))
      .selectAll()
      .where(spell("TrackId"), "=", 3435)
      .executeTakeFirstOrThrow();
    expect(track[spell("Name")]).toContain(" \\ ");
  });
});

it.skipIf(!hasJsonApiSchema)("the JSON:API schema tells a valid document from an invalid one", () => {
  expect(jsonApiFaults({ data: { type: "posts", id: "1" } })).toEqual([]);
  expect(jsonApiFaults({ data: { type: "posts", id: 1 } })).toContain("/data/id must be string");
});

it.skipIf(!hasJsonApiSchema)("the JSON:API schema notices a repeat, in any order of its members", () => {
  const post = { type: "posts", id: "1", attributes: { a: 1, b: 2 } };
  const faultsWith = (other: object) => jsonApiFaults({ data: [], included: [post, other] });
  expect(faultsWith({ ...post, id: "2" })).toEqual([]);
  expect(faultsWith({ attributes: { b: 2, a: 1 }, id: "1", type: "posts" })).toEqual([
    "/included must NOT have duplicate items",
  ]);
});
