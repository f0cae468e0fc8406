import { serializer, t } from "serigraph";
import { expect, it } from "vitest";
import { ids, openProtocols, range } from "../support/protocols.js";
import { describeEachStore } from "./stores.js";

const COUNT = 70_000;
const CHUNKS = { memory: 1, sqlite: 7, postgres: 3, mysql: 7 };
const COMPOSITE_CHUNKS = { memory: 1, sqlite: 14, postgres: 5, mysql: 14 };

describeEachStore("more keys than a statement can bind", (store) => {
  const columns = { id: "integer", next_id: "integer", a: "integer", b: "text" } as const;
  const rows = range(COUNT).map((id) => ({ id, next_id: (id % COUNT) + 1, a: id, b: `b${id}` }));
  const Link = serializer("Link", {
    source: store.define("links", columns, rows),
    rows: ({ scope }) => (scope.ids ? { id: { in: scope.ids } } : true),
    fields: (f) => ({
      id: t.id,
      previous: f.hasMany(() => Link, { foreignKey: "next_id" }),
      twin: f.belongsTo(() => Link, { foreignKey: ["a", "b"], primaryKey: ["a", "b"] }),
    }),
  });
  const { gateway, calls, planned } = openProtocols({ resources: [Link], limits: { maxPageSize: COUNT } });

  it("load whole, with one call for each chunk", async () => {
    const { data } = await planned(`{ links(limit: ${COUNT}) { id previous(limit: 2) { id } } }`);
    expect(data.links).toHaveLength(COUNT);
    expect(
      data.links.filter(({ id, previous }: any) => ids(previous).join() !== String(id - 1 || COUNT)),
    ).toEqual([]);
    expect(calls).toHaveLength(1 + CHUNKS[store.kind]);
  });

  it("load whole when the key has several columns", async () => {
    calls.length = 0;
    const links = (await gateway.serialize(Link, rows, { include: "twin", scope: {} })) as any[];
    expect(links).toHaveLength(COUNT);
    expect(links.filter(({ id, twin }) => twin?.id !== id)).toEqual([]);
    expect(calls).toHaveLength(COMPOSITE_CHUNKS[store.kind]);
  });

  it("can stand in a row rule", async () => {
    const scope = { ids: range(COUNT).map((id) => id * 2) };
    const answer = await gateway.graphql({ query: "{ linksConnection { totalCount } }", scope });
    expect(JSON.parse(new TextDecoder().decode(answer))).toEqual({
      data: { linksConnection: { totalCount: COUNT / 2 } },
    });
  });
});
