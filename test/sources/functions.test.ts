import { type Batching, createGateway, serializer, source, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { ids, openProtocols, range, texts } from "../support/protocols.js";
import { describeEachStore } from "./stores.js";

const USERS = range(5).map((id) => ({ id, name: "edcba"[id - 1]! }));
const POSTS = range(10).map((id) => ({ id, user_id: ((id - 1) % 5) + 1 }));

describe("a source of functions", () => {
  function open() {
    const log: unknown[][] = [];
    const noting =
      <T>(name: string, answer: (keys: any) => T) =>
      (keys: any) => (log.push(Array.isArray(keys) ? [name, ...keys] : [name]), answer(keys));
    const User = serializer("User", {
      source: source({
        list: noting("users", () => USERS),
        load: noting("users by id", (keys) => USERS.filter(({ id }) => keys.includes(id)).reverse()),
      }),
      fields: (f) => ({
        id: t.id,
        name: f.attribute(t.string, { filter: true, sort: true }),
        posts: f.hasMany(() => Post, { foreignKey: "user_id" }),
      }),
    });
    const postsOf = (keys: number[]) =>
      new Map(keys.map((key) => [key, POSTS.filter((post) => post.user_id === key)]));
    const Post = serializer("Post", {
      source: source<(typeof POSTS)[number]>({
        list: noting("posts", async () => POSTS),
        loadBy: { user_id: noting("posts by user", postsOf) },
      }),
      fields: (f) => ({
        id: f.attribute(t.id, { sort: true }),
        user: f.belongsTo(() => User, { foreignKey: "user_id" }),
      }),
    });
    return { log, ...openProtocols({ resources: [User, Post] }) };
  }

  it("calls the function that suits each lookup, once, with distinct keys", async () => {
    const { get, log } = open();
    const posts = await get("/posts?include=user.posts");
    expect(log).toEqual([["posts"], ["users by id", ...range(5)], ["posts by user", ...range(5)]]);
    expect(posts[6]).toEqual({ id: 7, user: { id: 2, name: "d", posts: [{ id: 2 }, { id: 7 }] } });
  });

  it("falls back on list", async () => {
    const { get, log } = open();
    expect(await get("/posts/3?include=")).toEqual({ id: 3 });
    expect(log).toEqual([["posts"]]);
  });

  it("is filtered, sorted and paged, through associations and for each parent", async () => {
    const { get, walkRest } = open();
    const path = "/posts?filter[user.name][lt]=c&sort=user.name,-id&page[size]=3";
    expect(ids(await walkRest(path, "forward"))).toEqual(texts(10, 5, 9, 4));
    const users = await get("/users?includeSort[posts]=-id&includeLimit[posts]=1");
    expect(users.flatMap((user: any) => ids(user.posts))).toEqual(texts(6, 7, 8, 9, 10));
  });

  it("is told at start-up which function it lacks", () => {
    const Post = serializer("Post", { source: source({ load: () => POSTS }), fields: () => ({ id: t.id }) });
    const User = serializer("User", {
      source: source({ list: () => USERS }),
      fields: (f) => ({ id: t.id, posts: f.hasMany(() => Post, { foreignKey: "user_id" }) }),
    });
    expect(() => createGateway({ resources: [User] })).toThrow("`loadBy: { user_id }`");
  });

  it.each([
    [{ rows: [] }, 'The source "crm" must give an array, but gave an object.'],
    [[1], 'The source "crm" must give records, but gave'],
  ])("is at fault when it gives %j", async (answer, message) => {
    const User = serializer("User", {
      source: source({ name: "crm", list: () => answer as never }),
      fields: () => ({ id: t.id }),
    });
    const { request, faults } = openProtocols({ resources: [User] });
    expect((await request("/users")).status).toBe(500);
    expect(String(faults[0])).toContain(message);
  });
});

describeEachStore("batching settings", (store) => {
  const users = store.define("users", { id: "integer", name: "text" }, USERS);
  const usersInThrees = store.define("trios", { id: "integer", name: "text" }, USERS, {
    batching: { maxBatchSize: 3 },
  });
  const posts = store.define("posts", { id: "integer", user_id: "integer" }, POSTS);

  function open(gateway: Batching | undefined, userSource = users, batching?: Batching) {
    const User = serializer("User", {
      source: userSource,
      fields: (f) => ({ id: t.id, posts: f.hasMany(() => Post, { foreignKey: "user_id" }) }),
    });
    const Post = serializer("Post", {
      source: posts,
      fields: (f) => ({ id: t.id, user: f.belongsTo(() => User, { foreignKey: "user_id", batching }) }),
    });
    const protocols = openProtocols({ resources: [Post], batching: gateway });
    const batches = () =>
      protocols.calls.filter(({ target }) => target === "Post.user").map(({ keys }) => keys);
    return { ...protocols, batches };
  }

  it.each([
    ["none", () => open(undefined), [5]],
    ["the gateway's", () => open({ maxBatchSize: 2 }), [1, 2, 2]],
    ["the source's over the gateway's", () => open({ maxBatchSize: 2 }, usersInThrees), [2, 3]],
    [
      "the association's over both",
      () => open({ maxBatchSize: 2 }, usersInThrees, { maxBatchSize: 4 }),
      [1, 4],
    ],
    [
      "the source's, where the association sets another option",
      () => open(undefined, usersInThrees, { cache: true }),
      [2, 3],
    ],
  ])("cut batches by maxBatchSize: %s", async (_, make, sizes) => {
    const { get, planned, reference, batches } = make();
    const query = "{ posts { user { id } } }";
    for (const read of [
      () => get("/posts"),
      async () => (await planned(query)).data.posts,
      async () => (await reference(query)).data.posts,
    ]) {
      expect(ids((await read()).map((post: any) => post.user))).toEqual(texts(...range(5), ...range(5)));
      expect(batches().sort()).toEqual(sizes);
    }
  });

  it.each([
    [true, [5]],
    [false, [5, 5]],
  ])("with cache: %s, load a key that comes up again in batches of %j", async (cache, sizes) => {
    const { get, batches } = open({ cache });
    expect((await get("/posts?include=user.posts.user"))[0].user.posts[1].user).toEqual({ id: 1 });
    expect(batches()).toEqual(sizes);
  });

  it("send a batch when batchScheduleFn says", async () => {
    let schedule: (dispatch: () => void) => void;
    const scheduled = new Promise<() => void>((resolve) => (schedule = resolve));
    const { get, batches } = open(undefined, users, { batchScheduleFn: (dispatch) => schedule(dispatch) });
    const answer = get("/posts");
    const dispatch = await scheduled;
    await new Promise(setImmediate);
    expect(batches()).toEqual([]);
    dispatch();
    expect(await answer).toHaveLength(10);
    expect(batches()).toEqual([5]);
  });

  it("keep nothing from one request to the next", async () => {
    const { get, batches } = open({ cache: true });
    await get("/posts");
    await get("/posts");
    expect(batches()).toEqual([5]);
  });
});
