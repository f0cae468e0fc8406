import type { Limits } from "serigraph";
import { repeat } from "../graphql/costly-documents.js";
import { type Asking, onSchema, operations, planned, read, write } from "./requests.js";
import { SLACK } from "./workshop.js";

/** One way to reach a limit through one protocol. */
export interface Crossing {
  readonly limit: keyof Limits;
  readonly by: string;
  readonly within: Asking;
  readonly beyond: Asking;
}

export const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index + 1);
export const nest = (depth: number, open: string, core: string, close: string): string =>
  open.repeat(depth) + core + close.repeat(depth);
export const update = (type: string, id: number, rest: object = { attributes: { name: "0" } }) => ({
  op: "update",
  data: { type, id: String(id), ...rest },
});

const lists = (depth: number): string => nest(depth, "[", "", "]");
const parents = (depth: number): string => Array(depth).fill("parent").join(".");
const padded = (asking: Asking, bytes: number): Asking => ({ ...asking, body: asking.body!.padEnd(bytes) });
const linkage = (type: string, ids: number[]) => ({ data: ids.map((id) => ({ type, id: String(id) })) });

export function crossingsOf(limits: Limits): Crossing[] {
  const all: Crossing[] = [];
  /** `make` is given the size that just fits, and then the one that does not. */
  const reaching =
    (limit: Exclude<keyof Limits, "memoryBytes">) =>
    (by: string, make: (size: number) => Asking, within = limits[limit], beyond = within + 1) =>
      all.push({ limit, by, within: make(within), beyond: make(beyond) });
  const graphQLProtocols = [planned, onSchema];

  const bodyBytes = reaching("bodyBytes");
  for (const asking of [
    write("/parts/2", { name: "a" }),
    operations([update("parts", 2)]),
    planned("{ part(id: 1) { id } }"),
  ])
    bodyBytes("a long body", (n) => padded(asking, n));

  const tokens = reaching("tokens");
  tokens("a long document", (n) => planned(`{ part(id: 1) { ${"id ".repeat(n - 10)}} }`));
  tokens("a long filter", (n) => read(`/parts?filter[id][in]=${"1,".repeat(n - 3)}1`));
  tokens("a long filter", (n) =>
    write(`/parts/2?include=children&includeFilter[children][id][in]=${"1,".repeat(n - 3)}1`, {}),
  );
  tokens("links", (n) => write("/parts/3", { children: Array(n).fill(4) }));
  tokens("links", (n) =>
    operations([update("parts", 3, { relationships: { children: linkage("parts", Array(n).fill(4)) } })]),
  );
  for (const protocol of graphQLProtocols) {
    tokens("links", (n) =>
      protocol("mutation ($c: [ID!]) { updatePart(id: 3, input: { children: $c }) { id } }", {
        c: Array(n).fill(4),
      }),
    );
    tokens("a long filter", (n) =>
      protocol("query ($f: PartFilter) { parts(filter: $f) { id } }", { f: { id: { in: upTo(n - 2) } } }),
    );
    const side = Math.floor(Math.sqrt(limits.tokens));
    const fragment = `fragment F on Part { ${repeat(side - 2, (n) => `a${n}: id`)} }`;
    const spread = (count: number) => `{ ${repeat(count, (n) => `a${n}: part(id: 1) { ...F }`)} }`;
    tokens(
      "a fragment that is spread",
      (n) => protocol(spread(n) + fragment),
      Math.floor(limits.tokens / side),
    );
  }

  const nesting = reaching("nesting");
  nesting("a filter", (n) => read(`/parts?filter${"[not]".repeat(n - 1)}[name]=a`));
  nesting("a sort", (n) => read(`/parts?sort=${Array(n).fill("name").join()}`));
  nesting("a body", (n) => write("/parts/2", `{"data":${lists(n - 1)}}`));
  nesting("a body", (n) =>
    operations(
      JSON.stringify([update("parts", 2, { attributes: { data: 0 } })]).replace(":0", `:${lists(n - 5)}`),
    ),
  );
  nesting("a document", (n) => planned(`{ ${nest(n - 1, "... {", "__typename", "}")} }`));
  for (const protocol of graphQLProtocols) {
    nesting("a filter", (n) =>
      protocol(
        "query ($f: PartFilter) { parts(filter: $f) { id } }",
        `{"f":${nest(n - 2, '{"not":', '{"name":{"eq":"a"}}', "}")}}`,
      ),
    );
    nesting("a JSON variable", (n) =>
      protocol("mutation ($d: JSON) { updatePart(id: 2, input: { data: $d }) { id } }", `{"d":${lists(n)}}`),
    );
  }

  const depth = reaching("depth");
  depth("an include", (n) => read(`/parts/2?include=${parents(n)}`));
  depth("a filter", (n) => read(`/parts?filter[${parents(n)}.name]=a`));
  depth("a sort", (n) => read(`/parts?sort=${parents(n)}.name`));
  depth("an include", (n) => write(`/parts/2?include=${parents(n)}`, {}));
  for (const protocol of graphQLProtocols) {
    depth("a selection", (n) => protocol(`{ part(id: 2) { ${nest(n, "parent {", "id", "}")} } }`));
    depth("a filter", (n) =>
      protocol(`{ parts(filter: { ${nest(n, "parent: {", "id: { eq: 1 }", "}")} }) { id } }`),
    );
  }

  const maxPageSize = reaching("maxPageSize");
  maxPageSize("a page", (n) => read(`/parts?page[size]=${n}`));
  maxPageSize("a nested list", (n) => read(`/parts/1?include=children&includeLimit[children]=${n}`));
  maxPageSize("a nested list", (n) => write(`/parts/1?include=children&includeLimit[children]=${n}`, {}));
  for (const protocol of graphQLProtocols) {
    maxPageSize("a page", (n) => protocol(`{ partsConnection(last: ${n}) { nodes { id } } }`));
    maxPageSize("a nested list", (n) => protocol(`{ part(id: 1) { children(limit: ${n}) { id } } }`));
  }

  const sourceCalls = reaching("sourceCalls");
  const calls = [limits.sourceCalls - SLACK.calls, limits.sourceCalls] as const;
  sourceCalls("small batches", (n) => read(`/labels?include=same&page[size]=${n - 1}`));
  sourceCalls("links", (n) => write("/jars/3", { labels: upTo(n) }), ...calls);
  sourceCalls(
    "many operations",
    // Each locks its record, writes it and reads it back.
    (n) => operations(upTo(Math.floor(n / 3)).map(() => update("parts", 2, { attributes: { name: "a" } }))),
    limits.sourceCalls,
    limits.sourceCalls + 3,
  );
  for (const protocol of graphQLProtocols)
    sourceCalls("aliases", (n) =>
      protocol(`{ ${repeat(n, (index) => `a${index}: labels(limit: 1) { id }`)} }`),
    );

  // The first jar has one bead more than the limit, and the second a few less.
  const records = reaching("records");
  records("a nested list", (n) => read(`/jars/1?include=beads&includeFilter[beads][id][lt]=${n}`));
  records("links", (jar) => write(`/jars/${jar}/relationships/beads`, { data: [] }, "POST"), 2, 1);
  records(
    "links",
    (jar) => operations([{ op: "add", href: `/jars/${jar}/relationships/beads`, ...linkage("beads", []) }]),
    2,
    1,
  );
  for (const protocol of graphQLProtocols)
    records("a nested list", (n) =>
      protocol(`{ jar(id: 1) { beads(filter: { id: { lt: ${n} } }) { id } } }`),
    );

  // The first sheet is as long as the limit, the second a little shorter, and the third under half of it.
  const responseBytes = reaching("responseBytes");
  responseBytes("a long text", (sheet) => read(`/sheets/${sheet}`), 2, 1);
  for (const protocol of graphQLProtocols)
    responseBytes("a long text", (sheet) => protocol(`{ sheet(id: ${sheet}) { text } }`), 2, 1);

  const timeout = reaching("timeout");
  const pauses = [limits.timeout * 0.9, limits.timeout * 1000] as const;
  timeout("a slow query", (ms) => read(`/pause?ms=${ms}`), ...pauses);
  timeout("a slow check", (ms) => write("/jars/3", { name: `${ms}` }), ...pauses);
  timeout(
    "a slow check",
    (ms) => operations([update("jars", 3, { attributes: { name: `${ms}` } })]),
    ...pauses,
  );
  for (const protocol of graphQLProtocols)
    timeout("a slow query", (ms) => protocol(`{ pause(ms: ${ms}) { id } }`), ...pauses);
  return all;
}
