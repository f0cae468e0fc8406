import { describe, expect, it } from "vitest";
import { createTracker } from "../codegen/tracker.js";
import { browserPath } from "../support/environment.js";
import { type Explorer, useBrowser } from "./browser.js";
import { serveExplorer } from "./server.js";

/** The plain JSON, and the value of GraphQL's root field. It ends on the GraphQL tab. */
async function answers(explorer: Explorer): Promise<[rest: any, graphql: any]> {
  await explorer.tab("attributes");
  const rest = await explorer.json();
  await explorer.tab("GraphQL");
  const { data, errors } = await explorer.json();
  expect(errors).toBeUndefined();
  return [rest, Object.values(data)[0]];
}

async function expectIds(explorer: Explorer, ids: number[]): Promise<void> {
  const [rest, graphql] = await answers(explorer);
  for (const list of [rest, graphql.nodes]) expect(list.map(({ id }: any) => Number(id))).toEqual(ids);
}

describe.skipIf(!browserPath)("the explorer on rules, aggregates and subtypes", () => {
  const open = useBrowser();
  async function openTracker(resource: string, more = "") {
    const { origin } = await serveExplorer(createTracker());
    const explorer = await open(`${origin}/#resource=${resource}&action=read&format=GraphQL${more}&v=1`);
    await explorer.text("#status");
    return explorer;
  }
  /** The address has to bring back all that the controls said. */
  async function reload(explorer: Explorer): Promise<void> {
    const operation = await explorer.value("Operation");
    await explorer.page.reload();
    expect(await explorer.text("#notice-text")).toBe("");
    expect(await explorer.value("Operation")).toBe(operation);
  }

  it("asks for plain values, and never learns of internal fields", async () => {
    const explorer = await openTracker("version");
    expect(await answers(explorer)).toEqual(["1.2", "1.2"]);
    expect(await explorer.page.getByRole("checkbox").count()).toBe(0);
    await explorer.pick("limits");
    expect(await answers(explorer)).toEqual([{ seats: 5 }, { seats: 5 }]);
    await explorer.pick("double");
    await explorer.run();
    expect(await explorer.json()).toEqual({ data: { double: 2 } });
    await explorer.tab("json_api");
    await explorer.run();
    expect(await explorer.json()).toMatchObject({ meta: { double: 2 } });

    const outline = await (await fetch(new URL("/?explorer=outline", explorer.page.url()))).text();
    expect(outline).toContain("openIssues");
    expect(outline).not.toMatch(/salt|membership/i);
  });

  it("filters, sorts and pages a query's rows, also by named filters and has", async () => {
    const explorer = await openTracker("backlog", "&size=2");
    expect(await explorer.text("#status")).toBe("Fill in least");
    await explorer.fill("Value of least", "2");
    await expectIds(explorer, [4, 3]);
    await explorer.press("Next page");
    await expectIds(explorer, [2]);
    await explorer.press("Add sort");
    await explorer.choose({ "Sort 1 field": "hours" });
    await explorer.press("Add filter");
    await explorer.choose({ "Filter 1 field": "search" });
    await explorer.fill("Filter 1 value", "Wet");
    await expectIds(explorer, [2, 4]);
    await explorer.press("Add filter");
    await explorer.choose({ "Filter 2 field": "words" });
    expect(await explorer.options("Filter 2 operator")).toEqual(["has", "isNull"]);
    await explorer.choose({ "Filter 2 operator": "has" });
    await explorer.fill("Filter 2 value", "paper");
    await expectIds(explorer, [2]);
    await reload(explorer);
  });

  it("finds and changes a record by its param", async () => {
    const explorer = await openTracker("projects", "&fields[Project]=slug");
    await explorer.fill("By slug", "aggregate");
    expect(await answers(explorer)).toEqual([{ slug: "aggregate" }, { slug: "aggregate" }]);
    await reload(explorer);
    await explorer.choose({ Action: "update" });
    await explorer.fill("Value of slug", "paper");
    await explorer.tab("json_api");
    expect(await explorer.text("#status")).toBe("Fill in the id");
    await explorer.fill("Id", "2");
    await explorer.run();
    expect((await explorer.json()).data).toMatchObject({ id: "2", attributes: { slug: "paper" } });
  });

  it("selects the fields of subtypes, and gives attributes their arguments", async () => {
    const explorer = await openTracker("tags", "&fields[Project]=slug");
    await explorer.toggle("id", "name", "project", "short");
    expect(await explorer.text("#status")).toBe("Fill in short.length");
    await explorer.fill("Value of short.length", "2");
    await explorer.choose({ "Value of short.letters": "upper-case" });
    const project = { slug: "ink" };
    expect(await answers(explorer)).toMatchObject([
      [{ short: "BU", detail: "red" }, { short: "V1", detail: 3, project }, { short: "MI" }],
      {
        nodes: [
          { __typename: "Label", short: "BU", detail: "red" },
          { __typename: "Milestone", short: "V1", detailOfMilestone: 3, project },
          { __typename: "BaseTag", short: "MI" },
        ],
      },
    ]);
    await reload(explorer);
  });

  it("groups and sums up the filtered records", async () => {
    const explorer = await openTracker("issues/aggregate", "&filter[estimate][gt]=1");
    await explorer.choose({ "Value of groupBy": ["status"], "Value of sum": ["estimate", "hours"] });
    const groups = [
      { key: { status: "open" }, count: 2, sum: { estimate: 8, hours: 64 } },
      { key: { status: "done" }, count: 1, sum: { estimate: 2, hours: 16 } },
    ];
    expect(await answers(explorer)).toEqual([groups, groups]);
    await reload(explorer);
  });
});
