import { describe, expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { DIRECTIONS, ids, type Protocols, range } from "../support/protocols.js";
import { attributesOf, Cases, listsOf, MODELS } from "./agreement-cases.js";
import { measure, Oracle, type SortKey } from "./agreement-oracle.js";
import { defineTables, type ModelName, openTracker, type Row, TARGETS } from "./agreement-tracker.js";
import { storeOf } from "./stores.js";

// Random rules and requests over related records. Memory must answer as the oracle does, and a database as memory.
// PROPERTY_SCALE=50 makes a long run, and PROPERTY_SEED=n one with other records and cases.

const SCALE = Number(process.env.PROPERTY_SCALE ?? 1);
const SEED = Number(process.env.PROPERTY_SEED ?? 0);

interface Case {
  readonly scope: object;
  readonly query: string;
  readonly variables?: Row;
  readonly expected: unknown;
}

const rootOf = (model: ModelName) => `${model.toLowerCase()}s`;
const nodes = (records: Row[]) => records.map(({ id }) => ({ id }));
const sortText = (sort: readonly SortKey[]) =>
  `sort: [${sort.map(([path, direction]) => path.split(".").reduceRight<string>((inner, name) => `{ ${name}: ${inner} }`, direction))}]`;

/** The oracle computes with floats, so it cannot vouch for a decimal's last digits. */
const rounded = (data: unknown): unknown =>
  JSON.parse(JSON.stringify(data), (_, value) =>
    /^-?[\d.]+$/.test(value) && typeof value !== "object" ? Number(Number(value).toFixed(9)) + 0 : value,
  );

const TOPICS: Record<string, [count: number, make: (cases: Cases) => Case]> = {
  "rules, for stored and for supplied records": [
    30,
    (cases) => {
      const [scope, model] = [cases.rules(3), cases.model()];
      const all = nodes(new Oracle(scope).visible(model));
      const query = `{ page: ${rootOf(model)}(limit: 3, offset: 1) { id } supplied: supplied${model}s { id }
        all: ${rootOf(model)}Connection { totalCount nodes { id } } }`;
      return {
        scope,
        query,
        expected: { page: all.slice(1, 4), supplied: all, all: { totalCount: all.length, nodes: all } },
      };
    },
  ],
  "derived attributes": [
    8,
    (cases) => {
      const [scope, model] = [cases.rules(1), cases.model()];
      const [oracle, names] = [new Oracle(scope), attributesOf(model).filter(() => cases.chance(60))];
      const records = oracle
        .visible(model)
        .map((record) =>
          Object.fromEntries(["id", ...names].map((name) => [name, oracle.value(model, record, name)])),
        );
      const root = cases.chance(30) ? `supplied${model}s` : rootOf(model);
      return { scope, query: `{ records: ${root} { id ${names} } }`, expected: { records } };
    },
  ],
  "filters and sorts, of resources and of queries": [
    40,
    (cases) => {
      const model = cases.model();
      const scope = {
        ...cases.rules(cases.below(2)),
        chosen: cases.chance(25) ? cases.rule(model, 2) : true,
      };
      const [oracle, filter, sort] = [new Oracle(scope), cases.filter(model), cases.sort(model, 0)];
      const all = oracle
        .list(model, filter, sort)
        .filter((each) => oracle.passesRule(model, each, scope.chosen));
      const root = scope.chosen === true ? rootOf(model) : `chosen${model}s`;
      return {
        scope,
        query: `query ($filter: ${model}Filter) {
          page: ${root}Connection(filter: $filter, ${sortText(sort)}, first: 8) { totalCount nodes { id } } }`,
        variables: { filter },
        expected: { page: { totalCount: all.length, nodes: nodes(all.slice(0, 8)) } },
      };
    },
  ],
  "each parent's page, in trees and lists of ids too": [
    20,
    (cases) => {
      const [scope, model] = [
        cases.rules(cases.below(2)),
        cases.pick([...MODELS, "Project", "Project"] as const),
      ];
      const [oracle, name] = [new Oracle(scope), cases.pick(listsOf(model))];
      const target = TARGETS[model][name]!;
      const [filter, sort] = [cases.chance(50) ? cases.filter(target, 1) : {}, cases.sort(target, 0)];
      const parents = oracle.visible(model).map((parent) => {
        const all = oracle.list(target, filter, sort, oracle.related(model, parent, name));
        return { id: parent.id, page: nodes(all.slice(0, 4)), all: { totalCount: all.length } };
      });
      const query = `query ($filter: ${target}Filter) { parents: ${rootOf(model)} { id
        page: ${name}(filter: $filter, ${sortText(sort)}, limit: 4) { id }
        all: ${name}Connection(filter: $filter) { totalCount } } }`;
      return { scope, query, variables: { filter }, expected: { parents } };
    },
  ],
  groups: [
    25,
    (cases) => {
      const [scope, model] = [cases.rules(cases.below(2)), cases.model()];
      const [filter, keys, offset] = [
        cases.chance(40) ? cases.filter(model, 1) : {},
        cases.groupBy(model),
        cases.pick([0, 0, 1]),
      ];
      const measures = ["sum", "avg", "min", "max"].map((kind) => {
        const ofIssue = kind.startsWith("m") ? ["cost", "at"] : ["cost"];
        return [kind, cases.pick(["rank", "twice", ...(model === "Issue" ? ofIssue : [])])] as const;
      });
      const groups = new Oracle(scope).groups(model, filter, keys).map(({ key, members }) => ({
        ...(keys.length > 0 && { key }),
        count: members.length,
        ...Object.fromEntries(
          measures.map(([kind, name]) => [kind, { [name]: measure(kind, name, members) }]),
        ),
      }));
      const query = `query ($filter: ${model}Filter) {
        groups: ${rootOf(model)}Aggregate(filter: $filter, groupBy: [${keys}], limit: 9, offset: ${offset}) {
          ${keys.length > 0 ? `key { ${keys} }` : ""} count ${measures.map(([kind, name]) => `${kind} { ${name} }`)} } }`;
      return { scope, query, variables: { filter }, expected: { groups: groups.slice(offset, offset + 9) } };
    },
  ],
};

const describeCase = ({ scope, query, variables }: Case) =>
  `${query}\n${JSON.stringify({ variables, scope })}\n`;

/** The shortest come first, so that a failure names a small case. */
function casesOf(topic: string, share = 1, skipped = 0): Case[] {
  const [count, make] = TOPICS[topic]!;
  return range(Math.ceil(count * SCALE * share))
    .map((index) => make(new Cases(1_000_000 * SEED + index + Math.floor(count * SCALE * skipped))))
    .sort((a, b) => describeCase(a).length - describeCase(b).length);
}

async function answer(tracker: Protocols, each: Case): Promise<unknown> {
  const { data, errors } = await tracker.as(each.scope).planned(each.query, each.variables);
  expect.soft(errors, describeCase(each) + tracker.faults.join()).toBeUndefined();
  return data;
}

async function checkWalks(tracker: Protocols, count: number): Promise<void> {
  for (const index of range(Math.ceil(count * SCALE))) {
    const cases = new Cases(1_000_000 * SEED + index);
    const [scope, model] = [cases.rules(cases.below(2)), cases.model()];
    const sort = cases.sort(model);
    const expected = ids(new Oracle(scope).list(model, {}, sort) as { id: number }[]);
    const size = Math.ceil((expected.length + 1) / 4);
    const walked = await tracker
      .as(scope)
      .walkGraphQL(`${rootOf(model)}Connection`, sortText(sort), size, cases.pick(DIRECTIONS))
      .catch((error) => `${error} ${error.cause}`);
    expect.soft(walked, `${model} ${sortText(sort)} ${JSON.stringify(scope)}`).toEqual(expected);
  }
}

const inMemory = openTracker();

describe("memory agrees with the oracle", () => {
  it.each(Object.keys(TOPICS))("on %s", async (topic) => {
    const cases = casesOf(topic, 1.5);
    for (const each of cases)
      expect.soft(rounded(await answer(inMemory, each)), describeCase(each)).toEqual(rounded(each.expected));
    // Answers that were mostly empty would prove little.
    expect(new Set(cases.map(({ expected }) => JSON.stringify(expected))).size).toBeGreaterThan(
      Math.min(cases.length / 3, 50),
    );
  });

  it("on cursor walks", () => checkWalks(inMemory, 20));
});

describeEachDatabase("related records in a database agree with memory", (database) => {
  const { Project, Issue, Tag, taggings } = defineTables(database, storeOf(database));

  describe.each([
    { where: "in one database", tables: { Project, Issue, Tag, taggings }, share: 0.7, skipped: 0 },
    { where: "with the issues elsewhere", tables: { Project, Tag, taggings }, share: 0.1, skipped: 1 },
    { where: "with only the issues there", tables: { Issue }, share: 0.1, skipped: 1.2 },
  ])("$where", ({ tables, share, skipped }) => {
    const tracker = openTracker(tables);

    it.each(Object.keys(TOPICS))("on %s", async (topic) => {
      for (const each of casesOf(topic, share, skipped))
        expect.soft(await answer(tracker, each), describeCase(each)).toEqual(await answer(inMemory, each));
    });

    it("on cursor walks", () => checkWalks(tracker, 15 * share));
  });
});
