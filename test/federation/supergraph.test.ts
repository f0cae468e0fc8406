import { federated, memory, serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, expect, it } from "vitest";
import { openProtocols, range } from "../support/protocols.js";
import { describeEachDatabase } from "../support/databases.js";
import { route } from "./router.js";

describeEachDatabase("two subgraphs behind Apollo's gateway", ({ db, run, statements }) => {
  const authorOf = (review: number) => ((review - 1) % 10) + 1;

  beforeAll(() =>
    run(`create table users (id integer primary key, name varchar(20) not null, email varchar(20) not null);
      insert into users values ${range(11).map((id) => `(${id}, 'User ${id}', '${id}@example.com')`)};
      create table reviews (id integer primary key, author_id integer not null, stars integer not null);
      insert into reviews values ${range(50).map((id) => `(${id}, ${authorOf(id)}, ${Math.ceil(id / 10)})`)};`),
  );

  function accounts() {
    const User = serializer("User", {
      source: table(db, "users"),
      rows: ({ scope }) => (scope.hides ? { id: { ne: scope.hides } } : true),
      fields: (f) => ({
        id: t.id,
        name: f.attribute(t.string, { filter: true, sort: true }),
        email: f.attribute(t.string, { if: (user, { scope }) => scope.userId === user.id }),
      }),
    });
    return openProtocols({ federation: true, resources: [User] }).gateway;
  }

  function reviews() {
    const likes = memory(
      [2, 3].map((user_id) => ({ review_id: 1, user_id })),
      { key: ["review_id", "user_id"] },
    );
    const User = serializer("User", {
      source: federated(),
      fields: (f) => ({
        id: f.attribute(t.id, { filter: true, sort: true }),
        reviews: f.hasMany(() => Review, { foreignKey: "author_id" }),
      }),
    });
    const Review = serializer("Review", {
      source: table(db, "reviews"),
      rows: ({ scope }) => ({ stars: { gte: scope.leastStars ?? 0 } }),
      fields: (f) => ({
        id: t.id,
        stars: f.attribute(t.integer, { filter: true, sort: true }),
        author: f.belongsTo(() => User, { foreignKey: "author_id" }),
        fans: f.hasMany(() => User, { through: likes, foreignKey: "review_id", otherKey: "user_id" }),
      }),
    });
    return openProtocols({ federation: true, resources: [Review] }).gateway;
  }

  const open = () => route({ accounts: accounts(), reviews: reviews() });

  it("follow 50 references with one statement in each", async () => {
    const ask = await open();
    expect(await ask("{ reviews { author { name } } }")).toEqual({
      data: { reviews: range(50).map((id) => ({ author: { name: `User ${authorOf(id)}` } })) },
    });
    expect(statements).toHaveLength(2);
  });

  it("add a field to the other's entity, limited for each parent in one statement", async () => {
    const ask = await open();
    const best = (id: number) => (id > 10 ? [] : [{ id: String(id + 40) }, { id: String(id + 30) }]);
    expect(await ask("{ users { name reviews(sort: [{ stars: DESC }], limit: 2) { id } } }")).toEqual({
      data: { users: range(11).map((id) => ({ name: `User ${id}`, reviews: best(id) })) },
    });
    expect(statements).toHaveLength(2);
  });

  it("have connections of the same type in both", async () => {
    const ask = await open();
    const { data, errors } = await ask(`{
      usersConnection(first: 1) {
        totalCount
        nodes {
          reviewsConnection(first: 1) {
            totalCount
            pageInfo { hasNextPage }
            nodes { fansConnection(last: 1) { totalCount edges { node { name } } } }
          }
        }
      }
    }`);
    const fansConnection = { totalCount: 2, edges: [{ node: { name: "User 3" } }] };
    const reviewsConnection = { totalCount: 5, pageInfo: { hasNextPage: true }, nodes: [{ fansConnection }] };
    expect([data, errors]).toEqual([
      { usersConnection: { totalCount: 11, nodes: [{ reviewsConnection }] } },
      undefined,
    ]);
  });

  it("keep the owner's filters and sorts of an entity that the other refers to", async () => {
    const ask = await open();
    expect(
      await ask(`{
        users(filter: { name: { startsWith: "User 1" } }, sort: [{ name: DESC }]) { id }
        reviews(filter: { author: { id: { eq: 4 } }, stars: { gt: 3 } }) { id }
      }`),
    ).toEqual({
      data: { users: [{ id: "11" }, { id: "10" }, { id: "1" }], reviews: [{ id: "34" }, { id: "44" }] },
    });
  });

  it("hold their own rules for the caller, on entities and on added fields", async () => {
    const ask = await open();
    const { data } = await ask("{ reviews(limit: 3) { author { name email reviews { id } } } }", {
      userId: 1,
      hides: 2,
      leastStars: 5,
    });
    expect(data.reviews).toEqual([
      { author: { name: "User 1", email: "1@example.com", reviews: [{ id: "41" }] } },
      { author: null },
      { author: { name: "User 3", email: null, reviews: [{ id: "43" }] } },
    ]);
  });
});
