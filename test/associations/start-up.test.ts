import { createGateway, DeclarationError, memory, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";

const Tag = serializer("Tag", { source: memory<any>([]), fields: () => ({ id: t.id }) });
const Loose = serializer("Loose", { fields: () => ({ id: t.id }) });
const Line = serializer("Line", {
  source: memory<any>([], { key: ["a", "b"] }),
  fields: () => ({ id: t.id }),
});

type Declare = (f: any, self: () => any) => unknown;

function mistakes(field: Declare): string[] {
  const declared: any = { source: memory([]), writes: { update: true } };
  const Post: any = serializer("Post", {
    ...declared,
    fields: (f: any) => ({ id: t.id, field: field(f, () => Post) }),
  });
  try {
    createGateway({ resources: [Post] });
    return [];
  } catch (error) {
    if (!(error instanceof DeclarationError)) throw error;
    return error.problems.map(({ message, fix }) => `${message} ${fix}`);
  }
}

const ids = "tag_ids";
const foreignKey = "parent_id";

describe("Start-up", () => {
  it.each<[string, Declare]>([
    [
      "`ids` makes a list. Use `f.hasMany`, or name a single key with `foreignKey`.",
      (f) => f.hasOne(() => Tag, { ids }),
    ],
    ["It has both `foreignKey` and `ids`. Keep one.", (f) => f.hasMany(() => Tag, { ids, foreignKey })],
    ["It has both `ids` and `load`. Keep one.", (f) => f.hasMany(() => Tag, { ids, load: () => [] })],
    [
      "`ids` reads the source of Loose, which has none. Give Loose a `source`, or use `{ key, load }`.",
      (f) => f.hasMany(() => Loose, { ids }),
    ],
    ["`ids` needs a single target. Remove it.", (f) => f.hasMany(() => [Tag], { ids, typeOf: () => "Tag" })],
    ["It matches 1 key columns with 2.", (f) => f.hasMany(() => Line, { ids })],
    ["`ids` must name a column.", (f) => f.hasMany(() => Tag, { ids: (post: any) => post.tag_ids })],
  ])("refuses an association over ids: %s", (message, field) => {
    expect(mistakes(field)).toEqual([expect.stringContaining(message)]);
  });

  const ONE_SOURCE =
    "A tree stays within one source. Give Post a source with a key, and make the target a serializer of that source.";

  it.each<[string, Declare]>([
    [
      'Nothing says which column holds a record\'s parent. Add `foreignKey: "parent_id"`.',
      (f, self) => f.ancestors(self),
    ],
    ...[0, 1.5, "2"].map((maxDepth): [string, Declare] => [
      "`maxDepth` must be a whole number above 0. Correct it, or leave it out.",
      (f, self) => f.descendants(self, { foreignKey, maxDepth }),
    ]),
    [ONE_SOURCE, (f) => f.ancestors(() => Tag, { foreignKey })],
    [ONE_SOURCE, (f) => f.ancestors(() => Loose, { foreignKey })],
    [
      "A tree needs a single target. For several types, give that `subtypes`.",
      (f, self) => f.ancestors(() => [self()], { foreignKey }),
    ],
    ["It matches 2 key columns with 1.", (f, self) => f.ancestors(self, { foreignKey: ["a", "b"] })],
    ['Did you mean "maxDepth"?', (f, self) => f.ancestors(self, { foreignKey, maxdepth: 2 })],
    ['There is no option "maxDepth"', (f, self) => f.hasMany(self, { foreignKey, maxDepth: 2 })],
  ])("refuses a tree: %s", (message, field) => {
    expect(mistakes(field)).toEqual([expect.stringContaining(message)]);
  });
});
