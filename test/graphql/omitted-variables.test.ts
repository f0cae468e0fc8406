import { serializer, t } from "serigraph";
import { expect, it } from "vitest";
import { describeEachStore } from "../sources/stores.js";
import { ids, openProtocols, texts } from "../support/protocols.js";

describeEachStore("a filter with an omitted variable", (store) => {
  const Author = serializer("Author", {
    source: store.define("authors", { id: "integer" }, [{ id: 7 }]),
    fields: (f) => ({
      id: f.attribute(t.id, { filter: true }),
      posts: f.hasMany(() => Post, { foreignKey: "author_id" }),
    }),
  });
  const Post = serializer("Post", {
    source: store.define("posts", { id: "integer", author_id: "integer" }, [
      { id: 1, author_id: 7 },
      { id: 2 },
      { id: 3, author_id: 7 },
    ]),
    fields: (f) => ({
      id: f.attribute(t.id, { filter: true }),
      author: f.belongsTo(() => Author, { foreignKey: "author_id" }),
    }),
  });
  const { data } = openProtocols({ resources: [Post, Author] });
  const TYPES = { $id: "ID", $operators: "IDFilter", $author: "AuthorFilter", $filter: "PostFilter" };
  const posts = async (filter: string, variables?: Record<string, unknown>) => {
    const used = Object.entries(TYPES).filter(([name]) => filter.includes(name));
    const head = used.length === 0 ? "" : `query (${used.map((each) => each.join(": "))})`;
    return ids((await data(`${head} { posts(filter: ${filter}) { id } }`, variables)).posts);
  };

  it.each([
    ["{ id: { eq: $id } }", [1, 2, 3]],
    ["{ author: { id: { eq: $id } } }", [1, 2, 3]],
    ["{ author: { id: $operators } }", [1, 2, 3]],
    ["{ author: $author }", [1, 2, 3]],
    ["{ author: { posts: { id: { eq: $id } } } }", [1, 2, 3]],
    ["{ not: { id: { eq: $id } } }", [1, 2, 3]],
    ["{ not: { author: $author } }", [1, 2, 3]],
    ["{ not: { and: { author: { id: { eq: $id } } } } }", [1, 2, 3]],
    ["{ not: { id: { eq: 1 }, author: { id: { eq: $id } } } }", [2, 3]],
    ["{ or: [{ id: { eq: $id } }, { author: $author }] }", [1, 2, 3]],
    ["{ or: [{ id: { eq: $id } }, { id: { eq: 2 } }] }", [2]],
    ["{ author: { id: { eq: $id, ne: 8 } } }", [1, 3]],
  ])("leaves that condition out: %s", async (filter, expected) => {
    expect(await posts(filter)).toEqual(texts(...expected));
  });

  it("leaves out a field without operators, which is what JSON makes of an undefined operand", async () => {
    for (const filter of [{ author: { id: {} } }, { not: { id: {} } }])
      expect(await posts("$filter", { filter })).toEqual(texts(1, 2, 3));
  });

  it("does so in the list of an association too", async () => {
    const query = "query ($id: ID) { author(id: 7) { posts(filter: { not: { id: { eq: $id } } }) { id } } }";
    expect(ids((await data(query)).author.posts)).toEqual(texts(1, 3));
    expect(ids((await data(query, { id: 1 })).author.posts)).toEqual(texts(3));
  });

  it.each([
    ["{ author: {} }", [1, 3]],
    ["{ not: { author: {} } }", [2]],
    ["{ or: [] }", []],
    ["{ id: { in: [] } }", []],
  ])("differs from one that is written empty: %s", async (filter, expected) => {
    expect(await posts(filter)).toEqual(texts(...expected));
  });
});
