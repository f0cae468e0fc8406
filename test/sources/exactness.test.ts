import { sql } from "kysely";
import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, expect, it } from "vitest";
import { type Answer, openProtocols } from "../support/protocols.js";
import { describeEachDatabase } from "../support/databases.js";

const TIMES = ["122999", "123000", "123456", "123999", "124000"];
const FLOATS = [-0.1, 0, 0.1, 0.7, 0.700001];
const BODIES = [`${"x".repeat(1100)}b`, `${"x".repeat(1100)}a`, ..."cba"].map((end, index) =>
  index < 2 ? end : "y".repeat(3000) + end,
);

describeEachDatabase("values with more to them than is shown or sorted", ({ db, kind, run }) => {
  const time = { sqlite: "text", postgres: "timestamp(6)", mysql: "datetime(6)" }[kind];
  const rows = TIMES.map(
    (fraction, at) => `(${at + 1}, '2024-01-01 00:00:00.${fraction}', ${FLOATS[at]}, '${BODIES[at]}')`,
  );
  beforeAll(() =>
    run(`
      create table samples (id integer primary key, at ${time}, level float4, body text);
      insert into samples values ${rows.join()};
      create table events (id varchar(9) primary key, at ${time} not null, sample_id integer);
    `),
  );
  const open = { filter: true, sort: true };
  const Sample = serializer("Sample", {
    source: table(db, "samples"),
    fields: (f) => ({
      id: f.attribute(t.id, open),
      at: f.attribute(t.timestamp, open),
      level: f.attribute(t.float, open),
      body: f.attribute(t.string, open),
    }),
  });
  const Event = serializer("Event", {
    source: table(db, "events"),
    writes: { create: true },
    fields: (f) => ({
      id: f.attribute(t.id, { write: true }),
      at: f.attribute(t.timestamp, { ...open, write: true }),
      sample: f.belongsTo(() => Sample, { foreignKey: "sample_id", filter: true }),
    }),
  });
  const { request, planned } = openProtocols({ resources: [Sample, Event] });

  /** The ids on every page, up to a number of pages that no list here has. */
  async function walk(path: string): Promise<string> {
    const found: unknown[] = [];
    let next: string | undefined = `${path}&fields=id`;
    for (let page = 0; next && page < 9; page++) {
      const response: Answer = await request(next);
      expect(response.status).toBe(200);
      found.push(...(response.body as { id: unknown }[]).map(({ id }) => id));
      next = /<(?:https?:\/\/[^/]+)?([^>]*)>; rel="next"/.exec(response.headers.get("link") ?? "")?.[1];
    }
    return found.join("");
  }

  it.each([
    ["eq", "234", "3"],
    ["ne", "15", "1245"],
    ["in", "234", "3"],
    ["notIn", "15", "1245"],
    ["gt", "5", "45"],
    ["gte", "2345", "345"],
    ["lt", "1", "12"],
    ["lte", "1234", "123"],
  ])("compares by %s the time and the float that are shown", async (operator, times, floats) => {
    expect(await walk(`/samples?filter[at][${operator}]=2024-01-01T00:00:00.123Z`)).toBe(times);
    expect(await walk(`/samples?filter[level][${operator}]=0.1`)).toBe(floats);
  });

  it("tells close floats apart, and finds several values at once", async () => {
    expect(await walk("/samples?filter[level][in]=-0.1,0,0.7")).toBe("124");
    expect(await walk("/samples?filter[level][gte]=0.7")).toBe("45");
    expect(await walk("/samples?filter[at][in]=2024-01-01T00:00:00.122Z,2024-01-01T00:00:00.124Z")).toBe(
      "15",
    );
  });

  it("walks times within one millisecond and floats once each", async () => {
    expect(await walk("/samples?sort=at&page[size]=1")).toBe("12345");
    expect(await walk("/samples?sort=-level&page[size]=1")).toBe("54321");
  });

  it("walks texts that share a long start once each", async () => {
    const [up, down] = kind === "mysql" ? ["21345", "34512"] : ["21543", "34512"];
    expect(await walk("/samples?sort=body")).toBe(up);
    expect(await walk("/samples?sort=body&page[size]=1")).toBe(up);
    expect(await walk("/samples?sort=-body&page[size]=1")).toBe(down);
  });

  it("shows how to filter on an association", async () => {
    expect((await request("/events?filter[sample]=7")).body).toMatchObject({
      detail: "filter[sample] must name fields of Sample, as in filter[sample.id]=7.",
    });
  });

  const create = (id: string, at: string) =>
    planned(`mutation { createEvent(input: { id: "${id}", at: "${at}" }) { id } }`);

  it("refuses an empty id", async () => {
    const { errors } = await create("", "2024-01-01T00:00:00Z");
    expect(errors![0]!.message).toContain("id: expected an id, found empty text.");
  });

  if (kind === "sqlite") {
    it("stores a whole second without a fraction", async () => {
      await create("a", "2024-01-01T00:00:00Z");
      await create("b", "2024-01-01T00:00:00.100Z");
      const { rows: held } = await sql`select at from events order by id`.execute(db);
      expect(held).toEqual([{ at: "2024-01-01 00:00:00" }, { at: "2024-01-01 00:00:00.100" }]);
    });
  }

  if (kind === "mysql") {
    it("walks zero dates as the earliest, and not as nulls", async () => {
      await run(`set sql_mode = '';
        insert into events (id, at) values ('a', 0), ('b', 0), ('c', 0), ('d', '2024-01-01')`);
      expect(await walk("/events?sort=at&page[size]=2")).toBe("abcd");
      expect(await walk("/events?sort=-at&page[size]=2")).toBe("dabc");
      expect(await walk("/events?filter[at][isNull]=true")).toBe("");
    });

    it("walks dates whose month or day is zero", async () => {
      await run(`set sql_mode = ''; delete from events;
        insert into events (id, at) values ('a', '2024-01-01'), ('b', '2024-01-00 10:00:02'),
          ('c', '2024-01-00 10:00:01'), ('d', '2024-00-00'), ('e', '2023-12-31')`);
      expect(await walk("/events?sort=at&page[size]=1")).toBe("edcba");
      expect(await walk("/events?sort=-at&page[size]=1")).toBe("abcde");
    });
  }
});
