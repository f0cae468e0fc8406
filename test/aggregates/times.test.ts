import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { expect, it } from "vitest";
import { storeOf } from "../sources/stores.js";
import { describeEachDatabase } from "../support/databases.js";
import { ids, openProtocols } from "../support/protocols.js";

describeEachDatabase("aggregates over times", (database) => {
  const { define } = storeOf(database);
  const times = ["2024-01-31T23:30:00Z", "2024-02-01T00:30:00Z", "2024-02-01T15:00:00Z"];
  define(
    "visits",
    { id: "integer", page_id: "integer", clock: "timestamp", instant: "instant" },
    times.map((time, index) => ({
      id: index + 1,
      page_id: index < 2 ? 1 : 2,
      clock: new Date(time),
      instant: new Date(time),
    })),
  );
  const pages = define("pages", { id: "integer" }, [{ id: 1 }, { id: 2 }]);

  function open(timeZone?: string) {
    const Visit = serializer("Visit", {
      source: table(database.db, "visits", { timeZone }),
      fields: (f) => ({
        id: t.id,
        clock: f.attribute(t.timestamp, { filter: true }),
        instant: f.attribute(t.timestamp, { filter: true }),
      }),
    });
    const Page = serializer("Page", {
      source: pages,
      fields: (f) => ({
        id: t.id,
        visits: f.hasMany(() => Visit, { foreignKey: "page_id", internal: true }),
        last: f.aggregate(t.optional(t.timestamp), {
          over: "visits",
          max: "clock",
          filter: true,
          sort: true,
        }),
      }),
    });
    const protocols = openProtocols({ resources: [Page, { serializer: Visit, aggregate: true }] });
    const counts = async (key: string) =>
      (await protocols.get(`/visits/aggregate?groupBy=${key}`)).map(
        (each: any) => `${each.key[key]}=${each.count}`,
      );
    return { ...protocols, counts };
  }

  it("count days in UTC by default", async () => {
    const { counts } = open();
    for (const key of ["clockDay", "instantDay"])
      expect(await counts(key)).toEqual(["2024-01-31=1", "2024-02-01=2"]);
  });

  it("read a time without a zone in the table's zone", async () => {
    const { counts, get, walkRest } = open("Asia/Tokyo");
    expect(await counts("clockDay")).toEqual(["2024-01-31=1", "2024-02-01=2"]);
    expect(await get("/visits/aggregate?min=clock")).toMatchObject([
      { min: { clock: "2024-01-31T14:30:00.000Z" } },
    ]);
    expect(await get("/pages?filter[last]=2024-01-31T15:30:00Z")).toEqual([
      { id: 1, last: "2024-01-31T15:30:00.000Z" },
    ]);
    expect(ids(await walkRest("/pages?sort=-last&page[size]=1", "forward"))).toEqual(["2", "1"]);
  });

  // MySQL's DATETIME holds no zone.
  if (database.kind !== "mysql")
    it.each([
      ["Asia/Tokyo", ["2024-02-01=2", "2024-02-02=1"], ["2024-02-01=3"]],
      ["America/Los_Angeles", ["2024-01-31=2", "2024-02-01=1"], ["2024-01-01=2", "2024-02-01=1"]],
    ])("count the days and months of a time with a zone in %s", async (zone, days, months) => {
      const { counts } = open(zone);
      expect([await counts("instantDay"), await counts("instantMonth")]).toEqual([days, months]);
    });
});
