import type { Page } from "../../engine/fetch/pages.js";
import { property, SELF } from "../../engine/plan/selection.js";
import type { Place } from "../../errors/problems.js";
import type { Binding, Definitions } from "./definitions.js";

interface Edge {
  readonly page: Page;
  readonly index: number;
}

const derived = <Parent>(read: (parent: Parent) => unknown): Binding => ({
  field: { kind: "derived", read },
});

/** https://relay.dev/graphql/connections.htm */
export function defineConnection(definitions: Definitions, node: string, place: Place): string {
  const define = (name: string, fields: Readonly<Record<string, readonly [string, Binding]>>): string =>
    definitions.define(name, defineConnection, place, () => {
      const list = Object.entries(fields).map(([field, [type, binding]]) => ({ name: field, type, binding }));
      return definitions.fields("type", name, list, place);
    });
  const pageInfo = define("PageInfo", {
    hasNextPage: ["Boolean!", { field: property("hasNext") }],
    hasPreviousPage: ["Boolean!", { field: property("hasPrevious") }],
    startCursor: ["String", derived((page: Page) => page.cursorAt(0))],
    endCursor: ["String", derived((page: Page) => page.cursorAt(-1))],
  });
  const edge = define(`${node}Edge`, {
    cursor: ["String!", derived(({ page, index }: Edge) => page.cursorAt(index))],
    node: [`${node}!`, derived(({ page, index }: Edge) => page.records[index])],
  });
  return define(`${node}Connection`, {
    totalCount: ["Int!", derived((page: Page) => page.count())],
    nodes: [`[${node}!]!`, { field: property("records") }],
    edges: [`[${edge}!]!`, derived((page: Page) => page.records.map((_, index): Edge => ({ page, index })))],
    pageInfo: [`${pageInfo}!`, { field: SELF }],
  });
}
