import fc from "fast-check";
import { createGateway, serializer, t } from "serigraph";
import { expect, it } from "vitest";

const Author = serializer("Author", { fields: () => ({ id: t.id, fullName: t.string }) });
const Book = serializer("Book", {
  fields: (f) => ({ id: t.id, shortTitle: t.string, extra: t.json, author: f.belongsTo(() => Author) }),
});
const book = { id: 1, shortTitle: "Ink", extra: { in_print: true }, author: { id: 2, fullName: "A" } };

const names = fc.subarray(["id", "shortTitle", "author"]);
const options = fc.record(
  {
    adapter: fc.constantFrom("attributes", "json_api"),
    include: fc.constantFrom<any>("", "author", ["author"]),
    only: names,
    except: names,
    fields: names,
    keyTransform: fc.constantFrom("dash" as const, "camel" as const),
    transformJson: fc.boolean(),
  },
  { requiredKeys: [] },
);

it("renders the same whatever was rendered just before", async () => {
  const remembering = createGateway();
  const forgetful = createGateway({ limits: { cachedPlanBytes: 1 } });
  const property = fc.asyncProperty(
    options,
    options,
    fc.boolean(),
    fc.nat(),
    async (first, other, many, pick) => {
      const changed = Object.entries(other)[pick % 8];
      const second = { ...first, ...(changed && { [changed[0]]: changed[1] }) };
      for (const [data, given] of [
        [book, first],
        [book, first],
        [many ? [book] : book, second],
      ] as const) {
        expect(await remembering.serialize(Book, data, given)).toEqual(
          await forgetful.serialize(Book, data, given),
        );
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 400 });
});

it("sees a list of names that the caller has changed since", async () => {
  const gateway = createGateway();
  const only = ["id"];
  for (let time = 0; time < 3; time++) await gateway.serialize(Book, book, { only });
  only[0] = "shortTitle";
  expect(await gateway.serialize(Book, book, { only })).toEqual({ shortTitle: "Ink" });
});
