import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { openProtocols } from "../support/protocols.js";

describeEachDatabase("a function that reads a column which `needs` lacks", ({ db, run, statements }) => {
  beforeAll(() =>
    run(`create table posts (id integer primary key, title varchar(20), slug varchar(20), note varchar(20));
      insert into posts values (1, 'T', 'ink', null)`),
  );
  const open = (declare: (f: any) => unknown) =>
    openProtocols({
      resources: [
        serializer("Post", {
          source: table(db, "posts"),
          fields: (f) => ({ id: t.id, path: declare(f) as any }),
        }),
      ],
    });
  const computed = (from: (post: any) => unknown, needs = ["title"]) =>
    open((f) => f.attribute(t.string, { from, needs }));
  const MESSAGE = 'Post.path reads the column "slug", which was not selected. Add it to `needs`.';

  it.each<[string, (post: any) => unknown]>([
    ["uses it", (post) => `${post.title}/${post.slug}`],
    ["has a default for it", ({ slug = "none" }) => slug],
    ["throws for it", (post) => post.slug.trim()],
    ["reads it later", (post) => Promise.resolve().then(() => String(post.slug))],
  ])("fails with the column's name where it %s", async (_, from) => {
    const { request, planned, faults } = computed(from);
    expect([(await request("/posts")).status, String(faults[0])]).toEqual([
      500,
      `SerigraphError: ${MESSAGE}`,
    ]);
    expect([(await planned("{ posts { path } }")).data, String(faults[0])]).toEqual([
      null,
      `SerigraphError: ${MESSAGE}`,
    ]);
  });

  it("fails in the links of an association too", async () => {
    const Other = serializer("Other", { source: table(db, "posts"), fields: () => ({ id: t.id }) });
    const links = { related: (post: any) => `/${post.slug}` };
    const { request, faults } = open((f) => f.belongsTo(() => Other, { foreignKey: "id", needs: [], links }));
    expect((await request("/posts?adapter=json_api")).status).toBe(500);
    expect(String(faults[0])).toContain('reads the column "slug"');
  });

  it("may clone its record", async () => {
    expect(await computed((post) => structuredClone(post).title).get("/posts")).toEqual([
      { id: 1, path: "T" },
    ]);
  });

  it("works once it is named, and may read a null or what is no column", async () => {
    const { get } = computed((post) => `${post.slug}/${post.note}/${post.score ?? 0}`, ["slug", "note"]);
    expect(await get("/posts")).toEqual([{ id: 1, path: "ink/null/0" }]);
    expect(statements).toEqual([expect.not.stringMatching(/title|\*/)]);
  });
});
