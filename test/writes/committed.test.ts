import { type GatewayOptions, memory, serializer, source, type Source, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, describe, expect, it } from "vitest";
import { range } from "../support/protocols.js";
import { describeEachStore } from "../sources/stores.js";
import { describeEachDatabase } from "../support/databases.js";
import { connect, EXECUTORS } from "./client.js";

const never = () => new Promise<never>(() => undefined);
const issuesOf = (count: number) => range(count).map((id) => ({ id, title: "old" }));

function open(issues: Source<any>, options: GatewayOptions = {}) {
  const Issue = serializer("Issue", {
    source: issues,
    writes: { update: true },
    fields: (f) => ({
      id: t.id,
      title: f.attribute(t.string, {
        write: { validate: (title) => (title === "stall" ? never() : undefined) },
      }),
      broken: f.attribute(t.string, { from: () => null as never }),
      stalled: f.attribute(t.string, { from: never }),
    }),
  });
  const client = connect({ resources: [Issue], only: ["id", "title"], ...options });
  const titles = async (): Promise<string[]> =>
    (await client.get("/issues?page[size]=200")).map(({ title }: any) => title);
  return { ...client, titles };
}

const update = (id: number, title: string, selection = "title") =>
  `m${id}: updateIssue(id: ${id}, input: { title: "${title}" }) { ${selection} }`;

const named = ({ errors }: any) => errors.flatMap(({ extensions }: any) => extensions.committed ?? []);

describeEachStore("200 mutations that cross a limit", (store) => {
  const issues = store.define("issues", { id: "integer", title: "text" }, issuesOf(200));

  it.each(EXECUTORS)(
    "show the result of each that was written, and an error for each other (%s)",
    async (executor) => {
      const client = open(issues);
      const { data, errors } = await client[executor](
        `mutation { ${range(200).map((id) => update(id, executor))} }`,
      );
      const written = (await client.titles()).map((title) => (title === executor ? { title } : null));
      expect(Object.values(data)).toEqual(written);
      expect(written.indexOf(null)).toBeGreaterThan(100);
      expect(errors.map(({ path, extensions }: any) => [path, extensions.limit])).toEqual(
        range(200)
          .slice(written.indexOf(null))
          .map((id) => [[`m${id}`], "sourceCalls"]),
      );
    },
  );
});

describe.each(EXECUTORS)("a committed mutation (%s)", (executor) => {
  const run = async (fields: string[], options?: GatewayOptions) => {
    const client = open(memory(issuesOf(2)), options);
    const result = await client[executor](`mutation { ${fields.join(" ")} }`);
    return { data: result.data, committed: named(result), titles: await client.titles() };
  };

  it("is named by an error that makes its result null", async () => {
    expect(await run([update(1, "new", "broken"), update(2, "new")])).toEqual({
      data: { m1: null, m2: { title: "new" } },
      committed: ["m1"],
      titles: ["new", "new"],
    });
  });

  it("is named by a later error that makes all the data null", async () => {
    const failing = {
      typeDefs: "extend type Mutation { fail: Int! }",
      resolvers: { Mutation: { fail: () => Promise.reject(new Error("No.")) } },
    };
    expect(await run([update(1, "new"), update(3, "new"), "fail", update(2, "new")], failing)).toEqual({
      data: null,
      committed: ["m1"],
      titles: ["new", "old"],
    });
  });

  it("keeps its result when the time runs out in a later one", async () => {
    expect(await run([update(1, "new"), update(2, "stall")], { limits: { timeout: 500 } })).toEqual({
      data: { m1: { title: "new" }, m2: null },
      committed: [],
      titles: ["new", "old"],
    });
  });
});

describe("a committed mutation whose result cannot be given", () => {
  it.each([
    ["timeout", { timeout: 500 }, "stalled"],
    [
      "responseBytes",
      { responseBytes: 100 },
      range(20)
        .map((each) => `t${each}: id`)
        .join(" "),
    ],
  ])("is named by the error of the limit %s", async (limit, limits, selection) => {
    const result = await open(memory(issuesOf(1)), { limits }).planned(
      `mutation { ${update(1, "new", selection)} }`,
    );
    expect([result.data?.m1 ?? null, result.errors[0].extensions.limit, named(result)]).toEqual([
      null,
      limit,
      ["m1"],
    ]);
  });

  it("is named where graphql-js itself refuses the result of your own resolver", async () => {
    const { planned } = open(memory(issuesOf(1)), {
      typeDefs: "extend type Mutation { count: Int! }",
      resolvers: { Mutation: { count: () => "many" } },
    });
    const result = await planned(`mutation { ${update(1, "new")} count }`);
    expect([result.data, named(result)]).toEqual([null, ["m1", "count"]]);
  });
});

it("logs nothing when the client leaves between the commit and the response", async () => {
  const leaving = new AbortController();
  let title = "old";
  const list = () => {
    if (title === "new") leaving.abort();
    return [{ id: 1, title }];
  };
  const { gateway, logged } = open(source<any>({ list, update: (_, values) => (title = values.title) }));
  await gateway.fetch(
    new Request("http://localhost/issues/1", {
      method: "PATCH",
      headers: { "content-type": "application/json" },
      body: '{ "title": "new" }',
      signal: leaving.signal,
    }),
  );
  expect([title, leaving.signal.aborted, logged]).toEqual(["new", true, []]);
});

describe("a write to a source of your own, whose record cannot be read again", () => {
  function failing() {
    let title = "old";
    const list = () => (title === "old" ? [{ id: 1, title }] : Promise.reject(new Error("Away.")));
    return open(source<any>({ list, update: (_, values) => (title = values.title) }));
  }

  it("is a 204", async () => {
    const { patch, logged } = failing();
    expect([(await patch("/issues/1", { title: "new" })).status, String(logged)]).toEqual([
      204,
      "Error: Away.",
    ]);
  });

  it.each(EXECUTORS)("is named in GraphQL (%s)", async (executor) => {
    expect(named(await failing()[executor](`mutation { ${update(1, "new")} }`))).toEqual(["m1"]);
  });
});

describeEachDatabase(
  "a commit that outlasts the request's time",
  ({ db, run }) => {
    beforeAll(() =>
      run(`
        create table issues (id int primary key, title text);
        insert into issues values (1, 'old');
        create function linger() returns trigger language plpgsql
          as $$ begin perform pg_sleep_until(now() + new.title::interval); return null; end $$;
        create constraint trigger linger after update on issues initially deferred
          for each row execute function linger();
      `),
    );
    const openSlow = () => open(table(db, "issues"), { limits: { timeout: 1500 } });

    it("is waited for, and reported as made", async () => {
      const { patch, titles } = openSlow();
      expect([200, 204]).toContain((await patch("/issues/1", { title: "1600 ms" })).status);
      expect(await titles()).toEqual(["1600 ms"]);
    });

    it("is reported as unknown after twice that time", async () => {
      const { body } = await openSlow().patch("/issues/1", { title: "3600 ms" });
      expect(body).toMatchObject({ status: 504, detail: expect.stringContaining("may have been made") });
    });
  },
  ["postgres"],
);
