import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, describe, expect, it } from "vitest";
import { openProtocols } from "../support/protocols.js";
import { describeEachDatabase } from "../support/databases.js";

/** Column types on each database, and a second spelling of "US" that they hold equal to it, or not. */
const COLUMNS = [
  [
    "folded",
    "us",
    true,
    ["text collate nocase", "text collate folding", "varchar(9) collate utf8mb4_general_ci"],
  ],
  ["padded", "US ", true, ["text collate rtrim", "bpchar", "varchar(9) collate utf8mb4_bin"]],
  ["exact", "us", false, ["text", "text", "varchar(9) collate utf8mb4_bin"]],
] as const;

describeEachDatabase("text keys", ({ db, kind, run, statements }) => {
  if (kind === "postgres") {
    beforeAll(() =>
      run("create collation folding (provider = icu, locale = 'und-u-ks-level2', deterministic = false)"),
    );
  }

  describe.each(COLUMNS)("in a column that is %s", (name, other, isEqual, types) => {
    const text = types[["sqlite", "postgres", "mysql"].indexOf(kind)]!;
    beforeAll(() =>
      run(`
        create table ${name}_lands (id ${text} primary key);
        create table ${name}_sales (id integer primary key, land_id ${text}, year integer);
        create table ${name}_rates (land_id ${text}, year integer, rate integer, primary key (land_id, year));
        insert into ${name}_lands values ('FR'), ('US');
        insert into ${name}_sales values (1, '${other}', 1), (2, 'US', 1), (3, 'FR', 1), (4, '${other}', 2);
        insert into ${name}_rates values ('US', 1, 10), ('US', 2, 20);
      `),
    );
    const sales = table(db, `${name}_sales`);
    const Rate = serializer("Rate", {
      source: table(db, `${name}_rates`, { key: ["land_id", "year"] }),
      fields: () => ({ rate: t.integer }),
    });
    const Land = serializer("Land", {
      source: table(db, `${name}_lands`),
      fields: (f) => ({
        id: t.id,
        sales: f.hasMany(() => Sale, { foreignKey: "land_id" }),
        linked: f.hasMany(() => Sale, { through: sales, foreignKey: "land_id", otherKey: "id" }),
      }),
    });
    const Sale = serializer("Sale", {
      source: sales,
      fields: (f) => ({
        id: t.id,
        land: f.belongsTo(() => Land, { foreignKey: "land_id" }),
        rate: f.belongsTo(() => Rate, { foreignKey: ["land_id", "year"] }),
      }),
    });
    const { planned } = openProtocols({ resources: [Land, Sale] });
    const ifEqual = <T>(value: T) => (isEqual ? value : null);
    const withIds = (...ids: string[]) => ids.map((id) => ({ id }));

    it("finds the parent as the database does, with both spellings in one batch", async () => {
      const { data } = await planned("{ sales { land { id } rate { rate } } }");
      expect(data.sales).toEqual([
        { land: ifEqual({ id: "US" }), rate: ifEqual({ rate: 10 }) },
        { land: { id: "US" }, rate: { rate: 10 } },
        { land: { id: "FR" }, rate: null },
        { land: ifEqual({ id: "US" }), rate: ifEqual({ rate: 20 }) },
      ]);
      expect(statements).toHaveLength(5);
    });

    it("finds the parent of a lone record", async () => {
      expect((await planned("{ sale(id: 1) { land { id } } }")).data.sale.land).toEqual(
        ifEqual({ id: "US" }),
      );
    });

    it("lists, limits and counts the children as the database does", async () => {
      const { data } = await planned(
        "{ lands { sales { id } linked { id } two: sales(limit: 2) { id } salesConnection { totalCount } } }",
      );
      const all = isEqual ? withIds("1", "2", "4") : withIds("2");
      expect(data.lands[0].sales).toEqual(withIds("3"));
      expect(data.lands[1]).toEqual({
        sales: all,
        linked: all,
        two: all.slice(0, 2),
        salesConnection: { totalCount: all.length },
      });
    });

    it("never serves a cached record that has changed, under any spelling", async () => {
      await run(`create table ${name}_notes (id ${text} primary key, stars integer);
        insert into ${name}_notes values ('US', 1)`);
      const Note = serializer("Note", {
        source: table(db, `${name}_notes`),
        cache: { ttl: 600_000 },
        writes: { update: true },
        fields: (f) => ({ id: t.id, stars: f.attribute(t.integer, { write: true }) }),
      });
      const protocols = openProtocols({ resources: [Note] });
      const read = async () => (await protocols.planned(`{ note(id: "${other}") { stars } }`)).data.note;
      expect(await read()).toEqual(ifEqual({ stars: 1 }));
      await protocols.planned('mutation { updateNote(id: "US", input: { stars: 2 }) { id } }');
      expect(await read()).toEqual(ifEqual({ stars: 2 }));
    });

    it("asks nothing more while the spellings agree", async () => {
      await planned("{ sales(offset: 1, limit: 2) { land { id } } }");
      expect(statements).toHaveLength(2);
    });
  });
});
