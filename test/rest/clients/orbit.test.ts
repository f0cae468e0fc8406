import { JSONAPISerializers, JSONAPISource, type JSONAPISourceSettings } from "@orbit/jsonapi";
import { type InitializedRecord, RecordKeyMap, RecordSchema } from "@orbit/records";
import { describe, expect, it } from "vitest";
import { ids } from "../../serving/sockets.js";
import { serveBlog } from "./blog-server.js";

const text = { type: "string" };
const one = (type: string) => ({ kind: "hasOne" as const, type });
const many = (type: string) => ({ kind: "hasMany" as const, type });

const schema = new RecordSchema({
  models: {
    post: {
      attributes: { title: text, publishedAt: { type: "datetime" }, commentCount: { type: "number" } },
      relationships: { author: one("user"), comments: many("comment"), tags: many("tag") },
    },
    user: { attributes: { name: text }, relationships: { posts: many("post") } },
    comment: { attributes: { body: text }, relationships: { author: one("user"), post: one("post") } },
    tag: { attributes: { name: text }, relationships: { posts: many("post") } },
  },
});

// Orbit expects singular types and camel-case fields unless it is told otherwise.
const INFLECTORS: Record<string, string[]> = {
  [JSONAPISerializers.ResourceType]: ["pluralize", "dasherize"],
  [JSONAPISerializers.ResourceField]: ["dasherize"],
};

async function connect(settings?: Partial<JSONAPISourceSettings>) {
  const { origin, statements, db } = await serveBlog();
  const remote = new JSONAPISource({
    schema,
    host: origin,
    ...settings,
    serializerSettingsFor: (type) =>
      INFLECTORS[type] && { serializationOptions: { inflectors: INFLECTORS[type] } },
  });
  // What Orbit would put in a store, included records too.
  const stored = new Map<string, InitializedRecord>();
  remote.on("transform", ({ operations }: any) => {
    for (const { op, record } of [operations].flat())
      if (op === "updateRecord") stored.set(`${record.type} ${record.id}`, record);
  });
  return { remote, stored, statements, db };
}

describe("Orbit reading the blog", () => {
  it("stores a record and what it includes", async () => {
    const { remote, stored } = await connect();
    const post = await remote.query((q) => q.findRecord({ type: "post", id: "5" }), {
      include: ["author", "comments.author"],
    });
    expect(post).toMatchObject({
      attributes: { publishedAt: new Date("2024-03-13T09:00:00Z"), commentCount: 1 },
      relationships: { author: { data: { type: "user", id: "2" } } },
    });
    expect([...stored.keys()].sort()).toEqual(["comment 10", "post 5", "user 2", "user 3"]);
    expect(stored.get("user 3")!.attributes).toEqual({ name: "Cleo Halftone" });
  });

  it("filters, sorts and picks fields, in one statement for each type", async () => {
    const { remote, stored, statements } = await connect();
    const posts = await remote.query<InitializedRecord[]>(
      (q) =>
        q
          .findRecords("post")
          .filter({ attribute: "title", value: "Three inks, seven colours" })
          .sort("-publishedAt"),
      { include: ["author"], fields: { post: ["title", "author"], user: ["name"] } },
    );
    expect(posts.map(({ attributes }) => attributes)).toEqual([{ title: "Three inks, seven colours" }]);
    expect([...stored.keys()]).toEqual(["post 3", "user 3"]);
    expect(statements).toHaveLength(2);
  });

  it("pages by number", async () => {
    const { remote } = await connect();
    const posts = await remote.query<InitializedRecord[]>((q) => q.findRecords("post").sort("-publishedAt"), {
      page: { size: 3, number: 2 },
    });
    expect(ids(posts)).toEqual(["5", "4", "3"]);
  });

  it("pages by the next link, with includes on every page", async () => {
    const { remote, stored } = await connect();
    const pages = [];
    let options: object | undefined = { include: ["author"], page: { size: 3 } };
    while (options) {
      const { data, details }: any = await remote.query((q) => q.findRecords("post"), {
        ...options,
        fullResponse: true,
      });
      const { links, included } = details[0].document;
      pages.push([ids(data).join(), ids(included).join()]);
      options = links.next && { url: links.next };
    }
    expect(pages).toEqual([
      ["1,2,3", "1,2,3"],
      ["4,5,6", "4,2,3"],
      ["7,8", "1,4"],
    ]);
    expect(stored.size).toBe(12);
  });

  it("finds related records", async () => {
    const { remote } = await connect();
    const post = { type: "post", id: "1" };
    expect(await remote.query((q) => q.findRelatedRecord(post, "author"))).toMatchObject({
      type: "user",
      id: "1",
    });
    expect(
      ids(await remote.query<InitializedRecord[]>((q) => q.findRelatedRecords(post, "tags").sort("-name"))),
    ).toEqual(["3", "1"]);
  });

  it("gets error objects", async () => {
    const { remote } = await connect();
    await expect(remote.query((q) => q.findRecords("post").sort("commentCount"))).rejects.toMatchObject({
      data: { errors: [{ status: "400", source: { parameter: "sort" } }] },
    });
  });
});

describe("Orbit writing to the blog", () => {
  // The blog gives records their ids, which Orbit keeps as keys beside ids of its own.
  const models = Object.fromEntries(
    Object.entries(schema.models).map(([name, model]) => [name, { ...model, keys: { remoteId: {} } }]),
  );

  async function connectAsBen() {
    const keyMap = new RecordKeyMap();
    const defaultFetchSettings = { headers: { Authorization: "Bearer demo-ben" } };
    const known = (type: string, remoteId: string) => {
      keyMap.pushRecord({ type, id: `${type} ${remoteId}`, keys: { remoteId } });
      return { type, id: `${type} ${remoteId}` };
    };
    return {
      ...(await connect({ schema: new RecordSchema({ models }), keyMap, defaultFetchSettings })),
      known,
    };
  }

  it("creates, updates and deletes a comment", async () => {
    const { remote, db, known } = await connectAsBen();
    const comment = { type: "comment", id: "local" };
    const stored = () =>
      db.selectFrom("comments").select(["body", "author_id"]).where("post_id", "=", 4).execute();
    const relationships = { post: { data: known("post", "4") } };
    await remote.update((t) => t.addRecord({ ...comment, attributes: { body: "Fine." }, relationships }));
    expect(await stored()).toEqual([{ body: "Fine.", author_id: 2 }]);
    await remote.update((t) => t.replaceAttribute(comment, "body", "Very fine."));
    expect(await stored()).toEqual([{ body: "Very fine.", author_id: 2 }]);
    await remote.update((t) => t.removeRecord(comment));
    expect(await stored()).toEqual([]);
  });

  it("adds, removes and replaces a post's tags", async () => {
    const { remote, db, known } = await connectAsBen();
    const post = known("post", "2");
    const stored = async () =>
      (await db.selectFrom("post_tags").select("tag_id").where("post_id", "=", 2).execute()).map(
        (row) => row.tag_id,
      );
    await remote.update((t) => t.addToRelatedRecords(post, "tags", known("tag", "4")));
    await remote.update((t) => t.removeFromRelatedRecords(post, "tags", known("tag", "1")));
    expect(await stored()).toEqual([3, 4]);
    await remote.update((t) => t.replaceRelatedRecords(post, "tags", [known("tag", "6")]));
    expect(await stored()).toEqual([6]);
  });
});
