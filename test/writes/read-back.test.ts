import { memory, serializer, source, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, expect, it } from "vitest";
import { describeEachStore } from "../sources/stores.js";
import { describeEachDatabase } from "../support/databases.js";
import { connect, graphqlFaults } from "./client.js";

const STATES = ["draft", "live"] as const;
const state = t.enum(...STATES);

describeEachStore("a field whose type has `coerce`", (store) => {
  const columns = { id: "integer", number: "integer", text: "text" } as const;
  const posts = store.define("posts", columns, [{ id: 1, number: 0, text: "0" }]);
  const open = (from: string, type: any) =>
    connect({
      resources: [
        serializer("Post", {
          source: posts,
          writes: { create: true, update: true },
          fields: (f) => ({
            id: f.attribute(t.integer, { write: true }),
            value: f.attribute(type, { from, write: true }),
          }),
        }),
      ],
    });

  it.each([
    ["fails", "number", state.coerce((index: number) => STATES[index]!), "live"],
    ["throws", "text", state.coerce((text: string) => STATES[Number(BigInt(text))]!), "live"],
    [
      "gives another value",
      "text",
      state.coerce((text: string) => (text === "1" ? "live" : "draft")),
      "live",
    ],
    ["converts the unit", "number", t.float.coerce((cents: number) => cents / 100), 5],
  ])("is refused where reading the value back %s", async (_, column, type, value) => {
    const { get, post, patch, planned } = open(column, type);
    const before = await get("/posts");
    expect((await post("/posts", { id: 2, value })).status).toBe(422);
    expect((await patch("/posts/1", { value })).status).toBe(422);
    const [fault] = graphqlFaults(
      await planned(`mutation { updatePost(id: 1, input: { value: ${value} }) { id } }`),
    );
    expect(fault).toMatch(/INVALID$/);
    expect([before, await get("/posts")]).toMatchObject([[{ id: 1 }], before]);
  });

  it("is refused where `coerce` cannot take the list that was sent", async () => {
    const { patch } = open(
      "text",
      t.array(t.string).coerce((text: string) => text.split(",")),
    );
    expect((await patch("/posts/1", { value: ["a", "b"] })).faults).toEqual(["/value INVALID"]);
  });

  it("names the field", async () => {
    const { patch } = open(
      "text",
      state.coerce((text: string) => STATES[Number(text)]!),
    );
    expect((await patch("/posts/1", { value: "live" })).faults).toEqual(["/value INVALID"]);
  });

  it.each([
    ["number", t.integer.coerce(Number), 5, 5],
    ["text", t.string.coerce((text: string) => text.trim()), " ink ", "ink"],
    ["text", t.string.coerce((name: string) => `/files/${name}`), "a.png", "/files/a.png"],
    ["text", state.coerce((text: string) => text.toLowerCase() as "live"), "live", "live"],
  ])(
    "is written where the value comes back, or a tidier form of it (%#)",
    async (column, type, value, shown) => {
      expect((await open(column, type).patch("/posts/1", { value })).body).toEqual({ id: 1, value: shown });
    },
  );
});

describeEachDatabase(
  "a value that the database converts",
  ({ db, run }) => {
    beforeAll(() => run("create table parts (id integer primary key, code numeric)"));

    it("is refused if it then no longer has its type", async () => {
      const Part = serializer("Part", {
        source: table(db, "parts"),
        writes: { create: true },
        fields: (f) => ({ code: f.attribute(t.string, { write: true }) }),
      });
      const { post, get } = connect({ resources: [Part] });
      expect((await post("/parts", { code: "007" })).faults).toEqual(["/code INVALID"]);
      await post("/parts", { code: "A7" });
      expect(await get("/parts")).toEqual([{ code: "A7" }]);
    });
  },
  ["sqlite"],
);

it("a source of your own gets the value as it was sent, and can convert it", async () => {
  const row = { id: 1, state: 0 };
  const Post = serializer("Post", {
    source: source({
      list: () => [row],
      update: (_, values) => (row.state = STATES.indexOf(values.state as never)),
    }),
    writes: { update: true },
    fields: (f) => ({
      state: f.attribute(
        state.coerce((index: number) => STATES[index]!),
        { write: true },
      ),
    }),
  });
  expect((await connect({ resources: [Post] }).patch("/posts/1", { state: "live" })).body).toEqual({
    state: "live",
  });
});

it("reads back the value of `before` in place of the one that was sent for a field with `coerce`", async () => {
  const posts: any[] = [];
  const Post = serializer("Post", {
    source: memory<any>(posts),
    writes: { create: true, before: () => ({ live: false }) },
    fields: (f) => ({ id: t.id, live: f.attribute(t.boolean.coerce(Boolean), { write: true }) }),
  });
  const { body } = await connect({ resources: [Post] }).post("/posts", { live: true });
  expect([body, posts]).toEqual([{ id: 1, live: false }, [{ id: 1, live: false }]]);
});
