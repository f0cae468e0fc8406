import { serializer, t } from "serigraph";
import { expect, it } from "vitest";
import { type Answer, connect, identifiers, JSON_API } from "./client.js";
import { ADMIN, describeJournal } from "./journal.js";
import { describeEachStore } from "./tables.js";

const twenty = (request: (index: number) => Promise<Answer>) =>
  Promise.all(Array.from({ length: 20 }, (_, index) => request(index)));
const statusesOf = (answers: Answer[]) => answers.map(({ status }) => status).sort();
const matching = ({ headers }: Answer) => ({ "if-match": headers.get("etag")! });
const versionIn = ({ headers }: Answer) => headers.get("etag")!.split(".")[0];

describeJournal("If-Match", ({ as, send, post, patch, column, inVain }) => {
  it("lets exactly one of 20 concurrent updates through", async () => {
    const held = matching(await send("GET", "/posts/1"));
    const answers = await twenty((index) => patch("/posts/1", { title: `By ${index}` }, held));
    expect(statusesOf(answers)).toEqual([200, ...Array(19).fill(412)]);
    expect((await column("posts", "title"))[0]).toBe(
      `By ${answers.findIndex(({ status }) => status === 200)}`,
    );
  });

  it.each(["adapter=json", "adapter=json_api&include=comments", "adapter=embed", "fields[posts]=title"])(
    "takes the ETag of a read with %s",
    async (query) => {
      const held = matching(await send("GET", `/posts/1?${query}`));
      await patch("/comments/1", { body: "Another record" });
      expect((await patch("/posts/1", { subTitle: "a" }, held)).status).toBe(200);
      expect((await inVain(() => patch("/posts/1", { subTitle: "b" }, held))).status).toBe(412);
    },
  );

  it("takes the ETag of a write, for an update, a relationship or a delete", async () => {
    const created = await post("/posts", { title: "a", publishedAt: "2024-03-10T09:00:00.5Z" });
    const url = `/posts/${created.body.id}`;
    const updated = await patch(url, { title: "b" }, matching(created));
    const link = (held: Answer) =>
      send(
        "PATCH",
        `${url}/relationships/editor`,
        { data: { type: "users", id: "2" } },
        { "content-type": JSON_API, ...matching(held) },
      );
    expect((await link(created)).status).toBe(412);
    const linked = await link(updated);
    expect((await send("DELETE", url, undefined, matching(updated))).body).toMatchObject({
      status: 412,
      header: "If-Match",
    });
    expect((await send("DELETE", url, undefined, matching(linked))).status).toBe(204);
  });

  it("takes a star, a list and a tag that a proxy made weak, and nothing else", async () => {
    const tag = matching(await send("GET", "/posts/1"))["if-match"];
    const statusWith = async (held: string) => (await patch("/posts/1", {}, { "if-match": held })).status;
    for (const held of ["*", `"other", ${tag}`, `W/${tag}`]) expect(await statusWith(held)).toBe(200);
    for (const held of ["", '""', "nonsense"]) expect(await statusWith(held)).toBe(412);
  });

  it("has a version that says nothing of hidden fields and links", async () => {
    const versions = async () => [
      versionIn(await send("GET", "/users/2")),
      versionIn(await send("GET", "/posts/1")),
    ];
    const before = await versions();
    await as(ADMIN).patch("/users/2", { rating: 1, email: "new@example.com" });
    await as(ADMIN).patch("/posts/1", { editor: null });
    expect(await versions()).toEqual(before);
  });
});

const TABLES = {
  sheets: { columns: { id: "SERIAL", revision: "integer not null" }, rows: [{ id: 1, revision: 4 }] },
  marks: { columns: { id: "SERIAL", sheet_id: "integer", revision: "integer" }, rows: [{ id: 1 }] },
  drafts: { columns: { id: "SERIAL", name: "varchar(9)" }, rows: [{ id: 1, name: "First" }] },
};

describeEachStore("A version column", TABLES, ({ sources, rows }) => {
  const writes = { create: true, update: true, versionColumn: "revision" };
  const Mark = serializer("Mark", { source: sources.marks, writes, fields: () => ({ id: t.id }) });
  const Sheet = serializer("Sheet", {
    source: sources.sheets,
    writes,
    fields: (f) => ({ id: t.id, marks: f.hasMany(() => Mark, { foreignKey: "sheet_id", write: true }) }),
  });
  const { send, post, patch, jsonApi } = connect({ resources: [Sheet] });

  it("lets exactly one of 20 concurrent updates through, though they change no field", async () => {
    const held = matching(await send("GET", "/sheets/1"));
    expect(statusesOf(await twenty(() => patch("/sheets/1", {}, held)))).toEqual([
      200,
      ...Array(19).fill(412),
    ]);
    expect(await rows("sheets")).toEqual([{ id: 1, revision: 5 }]);
  });

  it("counts each of 20 concurrent updates without If-Match", async () => {
    expect(statusesOf(await twenty(() => patch("/sheets/1", {})))).toEqual(Array(20).fill(200));
    expect(await rows("sheets")).toEqual([{ id: 1, revision: 24 }]);
  });

  it("is a 500 that names it, and writes nothing, if it holds text", async () => {
    const Draft = serializer("Draft", {
      source: sources.drafts,
      writes: { update: true, versionColumn: "name" },
      fields: () => ({ id: t.id }),
    });
    const { patch, logged } = connect({ resources: [Draft] });
    expect((await patch("/drafts/1", {})).status).toBe(500);
    expect(String(logged)).toContain('The `versionColumn` of Draft must hold integers, and "name" does not.');
    expect(await rows("drafts")).toEqual([{ id: 1, name: "First" }]);
  });

  it("starts at 0, and rises on both sides of a hasMany", async () => {
    expect(versionIn(await post("/sheets", {}))).toBe('"v0');
    expect(versionIn(await jsonApi("POST", "/sheets/1/relationships/marks", identifiers("marks", 1)))).toBe(
      '"v5',
    );
    expect(await rows("marks")).toEqual([{ id: 1, sheet_id: 1, revision: 1 }]);
  });
});
