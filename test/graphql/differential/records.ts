import type { Random } from "./random.js";

export type Row = Record<string, unknown>;
export type Tables = ReturnType<typeof generateTables>;

export const TEXTS = ["", "ink", "Ink pot", "screen", 'a "b" \\ c', "é東京😀", "line\nbreak\u2028", "100%_"];
export const TIMES = ["2024-03-10T09:00:00.000Z", "1969-12-31T23:59:59.999Z", "2031-01-01T00:00:00.000Z"];
export const DECIMALS = ["12.50", "-0.001", "7"];
export const UUID = "3F2504E0-4F89-11D3-9A0C-0305E82C3301";

const STORABLE_STRAYS = [null, "stray", 1.5, 2 ** 31, -1];
const STRAYS = [
  ...STORABLE_STRAYS,
  ...[undefined, true, NaN, Infinity, -0, 2n ** 70n, 5n, "\ud800", new Date(NaN), new Date(8e15)],
  ...[[], [null], [[1]], {}, { id: 1 }, new Map(), new Error("held"), Symbol("stray")],
];

/**
 * A few records of each kind, of whose values `flawed` percent have the wrong type.
 * With `isStored`, the tables that go into SQLite hold only what it can.
 */
export function generateTables(random: Random, flawed: number, isStored: boolean) {
  const spoiled = (strays: readonly unknown[]) => (values: Row) =>
    Object.fromEntries(
      Object.entries(values).map(([name, value]) => [
        name,
        random.chance(flawed) ? random.pick(strays) : value,
      ]),
    );
  const held = spoiled(STRAYS);
  const columns = isStored ? spoiled(STORABLE_STRAYS) : held;
  const text = () => random.pick(TEXTS);
  const flag = () => (isStored ? random.below(2) : random.chance(50));
  const time = () => (isStored || random.chance(30) ? random.pick(TIMES) : new Date(random.pick(TIMES)));
  const maybe = (value: unknown) => (random.chance(25) ? null : value);
  // Some point at a record that does not exist.
  const pointer = () => 1 + random.below(6);
  const rows = (make: () => Row): Row[] => random.several(3, 6, (index) => ({ id: index + 1, ...make() }));
  const badge = () => ({ id: pointer(), secret: random.chance(30), ...held({ label: text() }) });
  const place = () => held({ city: text(), zone: maybe(random.pick(["pt-BR", 24])), badge: badge() });
  const asset = () => ({
    post_id: pointer(),
    type: random.pick(["Image", "Image", "Clip", "Clip", "Unlisted", null]),
    ...columns({ name: text(), extent: random.below(9) }),
  });
  const attachment = () =>
    random.chance(30)
      ? { id: pointer(), kind: "Asset", ...asset() }
      : random.chance(50)
        ? {
            id: pointer(),
            kind: random.chance(flawed) ? "Sound" : "Badge",
            ...held({ label: text() }),
            secret: false,
          }
        : { id: pointer(), kind: "Tag", ...held({ name: text() }) };
  return {
    users: rows(() => ({
      manager_id: maybe(pointer()),
      ...columns({ name: text(), email: text(), salary: random.pick(DECIMALS), age: maybe(random.below(4)) }),
    })),
    posts: rows(() => ({
      author_id: maybe(pointer()),
      published: flag(),
      ...columns({
        title: text(),
        body: text(),
        status: random.pick(["draft", "in review"]),
        score: random.pick([0, 0.1, -3, 1e21, 1e-7]),
        created_at: maybe(time()),
      }),
    })),
    comments: rows(() => ({
      post_id: pointer(),
      author_id: pointer(),
      subject_id: pointer(),
      subject_type: random.chance(flawed) ? "Sound" : maybe(random.pick(["Post", "User", "Asset"])),
      ...columns({ body: text(), votes: random.below(4) }),
    })),
    tags: rows(() => columns({ name: text() })),
    assets: rows(asset),
    post_tags: [1, 2, 3, 4].flatMap((post) =>
      [1, 2, 6].filter(() => random.chance(50)).map((tag): Row => ({ post_id: post, tag_id: tag })),
    ),
    profiles: rows(() => ({
      user_id: pointer(),
      asset_ids: random.several(0, 3, pointer),
      ...held({
        uuid: UUID,
        born: random.pick(["2000-02-29", new Date(0)]),
        visits: random.pick([2n ** 64n, "12", 3]),
        avatar: maybe(new Uint8Array([0, 255, random.below(256)])),
        ratio: random.pick([1, 2.5, 7n]),
        verified: random.chance(50),
        settings: random.pick([null, 1, "x", { b: [1, { a: null }], 2: true, at: new Date(0) }]),
        either: random.pick([1, "one", 2 ** 40]),
        colour: random.pick(["#fff", "#000"]),
        height: random.pick(["170", "181"]),
        lucky: random.below(9),
        grid: random.several(0, 2, () => random.several(0, 2, () => maybe(random.below(9)))),
        zones: random.several(0, 2, () => random.pick(["pt-BR", 24])),
        home: place(),
        places: random.several(0, 2, () => maybe(place())),
        badge: badge(),
        badges: random.several(0, 3, badge),
        awards: random.several(0, 3, badge),
        pinned: maybe(attachment()),
        attachments: random.several(0, 3, attachment),
      }),
    })),
  };
}
