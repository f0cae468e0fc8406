import { printType } from "graphql";
import { memory, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { identities, mistakesOf, open } from "../adapters/harness.js";
import { books, library } from "../adapters/library.js";

const hundred = Array.from({ length: 100 }, (_, index) => ({ id: index + 1 }));

describe("polymorphic associations", () => {
  const Image = serializer("Image", {
    source: memory(hundred.map(({ id }) => ({ id, alt: `image ${id}` }))),
    rows: () => ({ id: { ne: 99 } }),
    fields: () => ({ id: t.id, alt: t.string }),
  });
  const Video = serializer("Video", {
    source: memory(hundred.map(({ id }) => ({ id, seconds: id }))),
    fields: () => ({ id: t.id, seconds: t.integer }),
  });
  const targets = () => ({ img: Image, vid: Video });
  const pinned = hundred.flatMap(({ id }) =>
    ["vid", "img"].map((kind) => ({ pin_id: id, kind, item_id: id })),
  );
  const Pin = serializer("Pin", {
    source: memory(hundred.map(({ id }) => ({ id, kind: id === 100 ? null : id % 2 ? "img" : "vid" }))),
    fields: (f) => ({
      cover: f.belongsTo(targets, { foreignKey: "id", typeColumn: "kind" }),
      items: f.hasMany(targets, {
        through: memory(pinned, { key: [] }),
        foreignKey: "pin_id",
        otherKey: "item_id",
        typeColumn: "kind",
      }),
    }),
  });
  const { gateway, get, show, data, calls } = open({ resources: [Pin] });
  const members = "{ ... on Image { alt } ... on Video { seconds } }";

  it("load a to-one in one batch for each type", async () => {
    const covers = (await get("/pins?include=cover")).map(({ cover }: any) => cover);
    expect(covers.slice(0, 2)).toEqual([
      { id: 1, alt: "image 1" },
      { id: 2, seconds: 2 },
    ]);
    expect(covers.slice(98)).toEqual([null, null]);
    expect(calls).toEqual(["Pin", "Pin.cover", "Pin.cover"]);
    const { pins } = await data(`{ pins { cover ${members} } }`);
    expect(pins.slice(0, 2)).toEqual([{ cover: { alt: "image 1" } }, { cover: { seconds: 2 } }]);
    expect(calls).toHaveLength(3);
  });

  it("load a to-many in the join table's order, with one more call for that table", async () => {
    const { pins } = await data(`{ pins { items ${members} } }`);
    expect([pins[0].items, pins[98].items]).toEqual([
      [{ seconds: 1 }, { alt: "image 1" }],
      [{ seconds: 99 }],
    ]);
    expect(calls).toHaveLength(4);
    const document = await get("/pins?adapter=json_api&include=items&fields[pins]=items");
    expect(identities(document.data[0].relationships.items.data)).toEqual(["images:1", "videos:1"]);
    expect([document.included.length, calls.length]).toEqual([199, 4]);
  });

  it("are unions in the schema", () => {
    expect(printType(gateway.schema.getType("PinCover")!)).toBe("union PinCover = Image | Video");
    expect(printType(gateway.schema.getType("Pin")!)).toMatch(/items\(.*\): \[PinItems!\]!/);
  });

  it("wrap each record with `polymorphic`, under keys that the transform reaches", async () => {
    const Framed = serializer("Framed", {
      fields: (f) => ({ art: f.hasOne(() => Video, { polymorphic: true }) }),
    });
    expect(await show(Framed, { art: { id: 1, seconds: 2 } }, { keyTransform: "camel" })).toEqual({
      Art: { Type: "video", Video: { Id: 1, Seconds: 2 } },
    });
  });

  it("name a type that has no serializer", async () => {
    await expect(show(Pin, { id: 1, kind: "song" })).rejects.toThrow(
      'Pin.cover has no serializer for the type "song". It has: img, vid.',
    );
  });
});

describe("merge", () => {
  const { Writer } = library({ Writer: { rows: ({ scope }: any) => !scope?.isGuest } });
  const Signed = serializer("Signed", {
    source: memory(books),
    fields: (f) => ({
      id: t.id,
      writer: f.belongsTo(() => Writer, { foreignKey: "writer_id", merge: true }),
    }),
  });
  const { get, show, data, calls } = open({ resources: [{ serializer: Signed, path: "books" }] });

  it("shows the other record's fields as the parent's own, in one call", async () => {
    expect(await get("/books?include=")).toEqual([
      { id: 1, pen_name: "Vale" },
      { id: 2, pen_name: "Orrin" },
      { id: 3, pen_name: null },
    ]);
    expect(calls).toEqual(["Signed", "Signed.writer"]);
    expect((await data("{ signeds { pen_name } }")).signeds).toEqual(
      ["Vale", "Orrin", null].map((pen_name) => ({ pen_name })),
    );
    expect(calls).toEqual(["Signed", "Signed.writer"]);
  });

  it("brings its associations along", async () => {
    expect((await get("/books/1")).mentor).toEqual({ id: 2, pen_name: "Orrin" });
    expect((await get("/books/1?adapter=json_api")).data).toEqual({
      id: "1",
      type: "signeds",
      attributes: { "pen-name": "Vale" },
      relationships: { mentor: { data: { id: "2", type: "writers" } } },
    });
    expect(await data("{ signed(id: 1) { mentor { id } } }")).toEqual({ signed: { mentor: { id: "2" } } });
  });

  it("keeps the other record's row rule", async () => {
    expect(await show(Signed, books[0], { scope: { isGuest: true } })).toEqual({
      id: 1,
      pen_name: null,
      mentor: null,
    });
  });

  it("refuses a clash at start-up, whichever field comes first", () => {
    const Before = serializer("Before", {
      fields: (f) => ({ pen_name: t.string, writer: f.hasOne(() => Writer, { merge: true }) }),
    });
    const After = serializer("After", {
      extends: Signed,
      fields: (f) => ({ pen_name: f.attribute(t.string, { from: "title" }) }),
    });
    const mistake =
      'pen_name: It clashes with a field merged from "writer". Rename one of them, or merge a serializer without "pen_name".';
    expect(mistakesOf({ serializers: [Before, After] })).toEqual([`Before.${mistake}`, `After.${mistake}`]);
  });
});

describe("a batched attribute", () => {
  const batches: number[] = [];
  const countEven = (ids: readonly number[]) => {
    batches.push(ids.length);
    return new Map(ids.filter((id) => id % 2 === 0).map((id) => [id, id * 10]));
  };
  const Post = serializer("Post", {
    source: memory(hundred),
    fields: (f) => ({ id: t.id, commentCount: f.attribute(t.integer, { load: countEven, default: 0 }) }),
  });
  const { get, data } = open({ resources: [Post] });

  it.each(["attributes", "json", "json_api", "embed"])(
    "is one call for 100 posts under %s",
    async (adapter) => {
      batches.length = 0;
      expect(JSON.stringify(await get(`/posts?adapter=${adapter}`))).toMatch(/ount":0\}.*ount":1000\}/);
      expect(batches).toEqual([100]);
    },
  );

  it("is one call in each GraphQL executor", async () => {
    batches.length = 0;
    const { posts } = await data("{ posts { commentCount again: commentCount } }");
    expect(posts.slice(0, 2)).toEqual([0, 20].map((count) => ({ commentCount: count, again: count })));
    expect(batches).toEqual([100, 100]);
  });

  it("is not loaded unless it is shown", async () => {
    batches.length = 0;
    await get("/posts?fields=id");
    await data("{ posts { id } }");
    expect(batches).toEqual([]);
  });
});
