import { createGateway, memory, serializer, t } from "serigraph";
import { beforeEach, describe, expect, it } from "vitest";
import { describeEachStore, inMemory, type Tables } from "./tables.js";
import { ALL, openWriters, refusal, times, waysFor } from "./writers.js";

const named = (...names: string[]) => ({
  columns: { id: "SERIAL", name: "varchar(40)" },
  rows: names.map((name, index) => ({ id: index + 1, name })),
});

// The two targets share their ids, and the third of each is hidden.
const TABLES = {
  posts: named("Inks", "Meshes", "secret"),
  photos: named("Red", "Blue", "secret", "Green"),
  likes: {
    columns: { id: "SERIAL", subject_type: "varchar(40)", subject_id: "integer" },
    rows: [
      { id: 1, subject_type: "Post", subject_id: 1 },
      { id: 2, subject_type: "picture", subject_id: 3 },
    ],
  },
  boards: named("Mine", "Other"),
  pins: {
    columns: { board_id: "integer not null", item_type: "varchar(40) not null", item_id: "integer not null" },
    key: ["board_id", "item_type", "item_id"],
    rows: [
      { board_id: 1, item_type: "Post", item_id: 1 },
      { board_id: 1, item_type: "picture", item_id: 1 },
      { board_id: 1, item_type: "picture", item_id: 3 },
      { board_id: 2, item_type: "Post", item_id: 1 },
    ],
  },
};

function open(tables: Tables<keyof typeof TABLES>) {
  const { sources } = tables;
  const inputs: any[] = [];
  beforeEach(() => void inputs.splice(0));
  const watch = ({ input }: any) => inputs.push(input);
  const target = { rows: () => ({ name: { ne: "secret" } }), fields: () => ({ id: t.id, name: t.string }) };
  const Post = serializer("Post", { source: sources.posts, ...target });
  const Photo = serializer("Photo", { source: sources.photos, ...target });
  const targets = () => ({ Post, picture: Photo });
  const Like = serializer("Like", {
    source: sources.likes,
    writes: { create: watch, update: watch, bulk: true },
    fields: (f) => ({
      id: t.id,
      subject: f.belongsTo(targets, { foreignKey: "subject_id", typeColumn: "subject_type", write: true }),
    }),
  });
  const Board = serializer("Board", {
    source: sources.boards,
    writes: { create: watch, update: watch, bulk: true },
    fields: (f) => ({
      id: t.id,
      items: f.hasMany(targets, {
        through: sources.pins,
        foreignKey: "board_id",
        otherKey: "item_id",
        typeColumn: "item_type",
        write: true,
      }),
    }),
  });
  const client = openWriters(tables, { Like, Board }, { relationships: { subject: null, items: null } });
  return {
    ...client,
    inputs,
    likes: () => client.stored("likes", "subject_type", "subject_id"),
    pinsOf: async (board: unknown) =>
      (await tables.rows("pins"))
        .filter(({ board_id }) => board_id === Number(board))
        .map((row) => `${row.item_type} ${row.item_id}`)
        .sort(),
  };
}

const post = (id: number) => ({ type: "Post", id });
const photo = (id: number) => ({ type: "Photo", id });

describeEachStore("A polymorphic association", TABLES, (tables) => {
  const { by, patch, jsonApi, atomic, inVain, likes, pinsOf, targets, ...client } = open(tables);

  it.each(waysFor(tables))("is written by %s", async (way) => {
    const writer = by(way);
    await writer.create("Like", { subject: photo(2) });
    await writer.update("Like", 1, { subject: photo(1) });
    expect(await likes()).toEqual(["picture 1", "picture 3", "picture 2"]);
    await writer.update("Like", 1, { subject: null });
    expect((await likes())[0]).toBe("null null");

    const { ids } = await writer.create("Board", { items: [post(2), photo(2), post(2)] });
    await writer.update("Board", 1, { items: [photo(1), post(2)] });
    expect([await pinsOf(ids[0]), await pinsOf(1), await pinsOf(2)]).toEqual([
      ["Post 2", "picture 2"],
      ["Post 2", "picture 1", "picture 3"],
      ["Post 1"],
    ]);

    const { faults } = await inVain(() =>
      writer.update("Board", 1, { items: [photo(4), post(4), photo(3)] }),
    );
    expect(faults).toEqual([1, 2].map((index) => expect.stringMatching(`^items.${index}(.id)? NOT_FOUND$`)));
  });

  it("does not link to a hidden record, or to one that only another type has", async () => {
    for (const subject of [post(3), post(4)])
      expect(refusal(await inVain(() => patch("/likes/1", { subject })))).toEqual([
        422,
        "/subject NOT_FOUND",
      ]);
  });

  it("keeps a hidden link that is set to null, and replaces it with a new one", async () => {
    expect((await inVain(() => patch("/likes/2", { subject: null }))).status).toBe(200);
    await patch("/likes/2", { subject: post(2) });
    expect(await likes()).toEqual(["Post 1", "Post 2"]);
  });

  it("is changed through its relationship, one type at a time", async () => {
    const path = "/boards/1/relationships/items";
    await jsonApi("POST", path, [
      { type: "posts", id: "2" },
      { type: "photos", id: "1" },
    ]);
    await jsonApi("DELETE", path, [
      { type: "posts", id: "1" },
      { type: "photos", id: "2" },
      { type: "photos", id: "3" },
    ]);
    expect(await pinsOf(1)).toEqual(["Post 2", "picture 1", "picture 3"]);
    await jsonApi("PATCH", path, []);
    await jsonApi("PATCH", "/likes/1/relationships/subject", { type: "photos", id: "1" });
    expect([await pinsOf(1), await likes()]).toEqual([["picture 3"], ["picture 1", "picture 3"]]);
  });

  it("is written in bulk with one lookup for each type", async () => {
    const callsFor = async (count: number) => {
      const subjects = times(count, (index) => (index % 2 ? post : photo)(1 + (index % 3 ? 0 : 1)));
      const { body } = await client.post(
        "/likes",
        subjects.map((subject) => ({ subject })),
      );
      expect(body.map(({ subject }: any) => subject.name)).toEqual(
        subjects.map(({ type, id }) => TABLES[type === "Post" ? "posts" : "photos"].rows[id - 1]!.name),
      );
      return targets();
    };
    expect(await callsFor(12)).toEqual(await callsFor(2));
  });

  it("gives each record of a batch its own type", async () => {
    const update = (id: string, type: string) => ({
      op: "update",
      data: { type: "likes", id, relationships: { subject: { data: { type, id: "2" } } } },
    });
    await atomic(update("1", "photos"), update("2", "posts"));
    await patch("/boards", [
      { id: 1, items: [post(1)] },
      { id: 2, items: [photo(1)] },
    ]);
    expect([await likes(), await pinsOf(1), await pinsOf(2)]).toEqual([
      ["picture 2", "Post 2"],
      ["Post 1", "picture 3"],
      ["picture 1"],
    ]);
  });
});

describe("Polymorphic input", () => {
  const { gateway, patch, jsonApi, inVain, likes, inputs } = open(inMemory(TABLES));

  it.each([
    ...["picture", "Picture", "Photo", "photo"].map((type) => ({ subject: { type, id: 2 } })),
    { subject_type: "picture", subject_id: 2 },
    { subjectId: "2", subjectType: "Photo" },
  ])("can be %j, and rules see the key of the declaration", async (body) => {
    await patch("/likes/1", body);
    expect((await likes())[0]).toBe("picture 2");
    expect(inputs.map(({ subject }) => ({ ...subject, id: Number(subject.id) }))).toEqual([
      { type: "picture", id: 2 },
    ]);
  });

  it("clears the link with null in both of Rails' keys", async () => {
    await patch("/likes/1", { subject_type: null, subject_id: null });
    expect((await likes())[0]).toBe("null null");
  });

  it.each([
    [{ subject: 2 }, /^\/subject INVALID/],
    [{ subject: { id: 2 } }, /^\/subject(\/type)? (INVALID|REQUIRED)/],
    [{ subject: { type: "Post" } }, /^\/subject(\/id)? (INVALID|REQUIRED)/],
    [{ subject: { type: "Board", id: 1 } }, /^\/subject(\/type)? INVALID/],
    [{ subject: { type: "constructor", id: 1 } }, /^\/subject(\/type)? INVALID/],
    [{ subject: { type: "Post", id: 2, name: "New" } }, /^\/subject\/name READ_ONLY/],
    [{ subject_id: 2 }, /^\/subject_(id|type) /],
    [{ subject_type: "Photo" }, /^\/subject_(id|type) /],
    [{ subject_type: "Board", subject_id: 1 }, /^\/subject_(id|type) INVALID/],
    [{ subject: post(2), subject_type: "Photo" }, /^\/subject/],
  ])("cannot be %j", async (body, fault) => {
    expect(refusal(await inVain(() => patch("/likes/1", body)))).toEqual([422, expect.stringMatching(fault)]);
  });

  it("cannot have a type that is no target in JSON:API", async () => {
    const answer = await inVain(() =>
      jsonApi("PATCH", "/likes/1/relationships/subject", { type: "boards", id: "1" }),
    );
    expect(refusal(answer)).toEqual([409, "/data/type CONFLICT"]);
  });

  it("has an input type and an enum of the targets in GraphQL", () => {
    const type = (name: string): any => gateway.schema.getType(name);
    const fieldsOf = (name: string) =>
      Object.values<any>(type(name).getFields()).map((field) => `${field.name}: ${field.type}`);
    expect(fieldsOf("UpdateBoardInput")).toEqual(["items: [BoardItemsInput!]"]);
    expect(fieldsOf("LikeSubjectInput")).toEqual(["type: LikeSubjectInputType!", "id: ID!"]);
    expect(
      type("LikeSubjectInputType")
        .getValues()
        .map(({ name }: any) => name),
    ).toEqual(["Post", "Photo"]);
  });
});

describe("A polymorphic association to writable targets", () => {
  const records: Record<string, any[]> = { posts: [], photos: [], likes: [] };
  const target = (name: string, rows: any[]) =>
    serializer(name, { source: memory(rows), writes: ALL, fields: () => ({ id: t.id }) });
  const targets = { Post: target("Post", records.posts!), Photo: target("Photo", records.photos!) };
  const likeWith = (fields: (f: any) => object) =>
    serializer("Like", {
      source: memory(records.likes!),
      writes: ALL,
      fields: (f) => ({ id: t.id, ...fields(f) }),
    });
  const subject = (f: any, write?: unknown) =>
    f.belongsTo(() => targets, { foreignKey: "subject_id", typeColumn: "subject_type", write });

  it("tells apart the local ids of two types", async () => {
    const Like = likeWith((f) => ({ subject: subject(f, true) }));
    const tables: any = {};
    const { atomic } = openWriters(tables, { Like, ...targets });
    const add = (type: string, lid: string) => ({ op: "add", data: { type, lid } });
    const like = (type: string) => ({
      op: "add",
      data: { type: "likes", relationships: { subject: { data: { type, lid: "new" } } } },
    });
    await atomic(
      add("posts", "other"),
      add("posts", "new"),
      add("photos", "new"),
      like("photos"),
      like("posts"),
    );
    expect(records.likes).toEqual([
      { id: 1, subject_type: "Photo", subject_id: 1 },
      { id: 2, subject_type: "Post", subject_id: 2 },
    ]);
  });

  it.each(["attributes", "json_api", "planned", "reference"] as const)(
    "takes the name that a response shows for a target whose key is another's name, by %s",
    async (way) => {
      const likes: object[] = [];
      const Like = serializer("Like", {
        source: memory<any>(likes),
        writes: ALL,
        fields: (f) => ({
          id: t.id,
          subject: f.belongsTo(() => ({ Post: Story, Legacy: Post }), {
            foreignKey: "subject_id",
            typeColumn: "subject_type",
            write: true,
          }),
        }),
      });
      const [Story, Post] = ["Story", "Post"].map((name) => target(name, [{ id: 1 }])) as [any, any];
      const { by } = openWriters({} as any, { Like }, { relationships: { subject: null } });
      await by(way).create("Like", { subject: post(1) });
      // In plain input, the key of the declaration comes first.
      expect(likes).toMatchObject([{ subject_type: way === "attributes" ? "Post" : "Legacy" }]);
    },
  );

  it("can be the key of an upsert", async () => {
    const likes: object[] = [];
    const Like = serializer("Like", {
      source: memory<any>(likes),
      writes: { ...ALL, upsertBy: ["subject_type", "subject_id"] },
      fields: (f) => ({
        id: t.id,
        stars: f.attribute(t.integer, { write: true }),
        subject: f.belongsTo(() => ({ Post, Photo }), {
          foreignKey: "subject_id",
          typeColumn: "subject_type",
          write: { on: ["create"] },
        }),
      }),
    });
    const [Post, Photo] = ["Post", "Photo"].map((name) => target(name, [{ id: 1 }])) as [any, any];
    const { upsertMany } = openWriters({} as any, { Like }).by("attributes");
    await upsertMany("Like", [{ subject: post(1), stars: 1 }]);
    await upsertMany("Like", [
      { subject: photo(1), stars: 2 },
      { subject: post(1), stars: 3 },
    ]);
    expect(likes).toMatchObject([
      { subject_type: "Post", stars: 3 },
      { subject_type: "Photo", stars: 2 },
    ]);
  });

  it("leaves the key of its type to a writable attribute of that name too", async () => {
    const Like = likeWith((f) => ({
      subjectType: f.attribute(t.string, { from: "subject_type", write: true }),
      subject: subject(f, true),
    }));
    expect(
      await createGateway({ resources: [Like] }).parse(Like, { subjectType: "Post", subject_id: 1 }),
    ).toEqual({
      subjectType: "Post",
      subject: { type: "Post", id: "1" },
    });
  });

  it("is refused at start-up if a join table has two names for one target", () => {
    const Like = likeWith((f) => ({
      items: f.hasMany(() => ({ ...targets, Article: targets.Post }), {
        through: memory<any>([]),
        foreignKey: "like_id",
        otherKey: "item_id",
        typeColumn: "item_type",
        write: true,
      }),
    }));
    expect(() => createGateway({ resources: [Like] })).toThrow(
      "Like.items: It cannot be written, because one of its targets has two names.",
    );
  });

  it("is refused at start-up without a column for the type", () => {
    const Like = likeWith((f) => ({
      subject: f.belongsTo(() => targets, {
        key: "subject_id",
        load: () => [],
        typeOf: () => "Post",
        write: true,
      }),
    }));
    expect(() => createGateway({ resources: [Like] })).toThrow(/Like.subject: It cannot be written/);
  });

  it("is refused at start-up if an attribute lets clients change the type behind a rule", () => {
    const Secret = serializer("Secret", {
      source: memory<any>([]),
      rows: () => false,
      fields: () => ({ id: t.id }),
    });
    const Like = likeWith((f) => ({
      kind: f.attribute(t.string, { from: "subject_type", write: true }),
      subject: f.belongsTo(() => ({ ...targets, Secret }), {
        foreignKey: "subject_id",
        typeColumn: "subject_type",
        write: true,
      }),
    }));
    expect(() => createGateway({ resources: [Like] })).toThrow(/Like.kind: It would let callers link/);
  });
});
