import { repeat } from "../graphql/costly-documents.js";
import { nest, update, upTo } from "./crossings.js";
import { type Asking, onSchema, operations, planned, read, write } from "./requests.js";

/** A request that is far larger than any real one, under the default limits, and the outcome that it must have. */
export type Flood = readonly [name: string, outcome: string, asking: Asking];

const members = (count: number) => Object.fromEntries(upTo(count).map((n) => [`x${n.toString(36)}`, 0]));
const FILTERED = "query ($f: PartFilter) { parts(filter: $f) { id } }";
const CYCLE = "children.parent.children.parent.children";

function doubling(levels: number): string {
  const twice = (n: number) => `a: parent { ...F${n + 1} } b: parent { ...F${n + 1} }`;
  return `{ part(id: 1) { ...F0 } } ${repeat(levels, (n) => `fragment F${n} on Part { ${twice(n)} }`)}
    fragment F${levels} on Part { ${repeat(30, (n) => `a${n}: id`)} }`;
}

/** Every path of two associations, to that depth. */
const paths = (depth: number): string[] =>
  depth === 1
    ? ["parent", "children"]
    : paths(depth - 1).flatMap((path) => [`${path}.parent`, `${path}.children`]);

export function floods(): Flood[] {
  const wide = `{ parts(limit: 1000) { ${repeat(4000, (n) => `a${n}: id`)} } }`;
  const deepFilter = `{"f":${nest(100_000, '{"not":', "{}", "}")}}`;
  return [
    ...[planned, onSchema].flatMap((protocol): Flood[] => [
      [
        "a cycle that multiplies its output",
        "records",
        protocol(`{ part(id: 1) { ${nest(5, "children { parent {", "id", "} }")} } }`),
      ],
      [
        "4,000 aliases of 1,000 records",
        "responseBytes",
        protocol(`{ parts(limit: 1000) { ${repeat(4000, (n) => `${"a".repeat(40)}${n}: id`)} } }`),
      ],
      [
        "2,000 aliases of an association of 1,000 records",
        "records",
        protocol(`{ parts(limit: 1000) { ${repeat(2000, (n) => `a${n}: parent { id }`)} } }`),
      ],
      [
        "200 aliases of an association of 50,000 records",
        "records",
        protocol(
          `{ part(id: 1) { children(limit: 50) { parent { children { ${repeat(200, (n) => `a${n}: parent { id }`)} } } } } }`,
        ),
      ],
      [
        "2,000 aliases of a list",
        "sourceCalls",
        protocol(`{ ${repeat(2000, (n) => `a${n}: parts { id }`)} }`),
      ],
      ["fragments that double 9 times", "tokens", protocol(doubling(9))],
      [
        "a filter of 3,000 alternatives",
        "ok",
        protocol(FILTERED, { f: { or: upTo(3000).map((n) => ({ id: { eq: n } })) } }),
      ],
      [
        "a mutation with 400,000 links to one record",
        "tokens",
        protocol("mutation ($c: [ID!]) { updatePart(id: 3, input: { children: $c }) { id } }", {
          c: Array(400_000).fill(4),
        }),
      ],
    ]),
    ["4,000 short aliases of 1,000 records", "ok", planned(wide)],
    ["4,000 short aliases of 1,000 records", "records", onSchema(wide)],
    [
      "4,000 short aliases beside introspection",
      "ok",
      planned(wide.replace("{", "{ __schema { __typename }")),
    ],
    ["one field 14,000 times", "ok", planned(`{ parts(limit: 1000) { ${"id ".repeat(14_000)} } }`)],
    ["a filter 100,000 deep", "nesting", planned(FILTERED, deepFilter)],
    ["a filter of 300,000 alternatives", "tokens", planned(FILTERED, { f: { or: Array(300_000).fill({}) } })],
    ["a document 100,000 deep", "nesting", planned(nest(100_000, "{ a", "", "}"))],
    ["a cycle that multiplies its output", "records", read(`/parts/1?include=${CYCLE}`)],
    ["a cycle, each record once", "ok", read(`/parts/1?adapter=json_api&include=${CYCLE}`)],
    ["1,024 include paths", "records", read(`/parts/1?include=${paths(10).join()}`)],
    ["one include 10,000 times", "ok", read(`/parts/1?include=${"parent,".repeat(10_000)}`)],
    ["a filter 10,000 deep", "nesting", read(`/parts?filter${"[not]".repeat(10_000)}[name]=a`)],
    [
      "a filter of 3,000 alternatives",
      "ok",
      read(
        `/parts?${upTo(3000)
          .map((n) => `filter[or][${n}][id]=${n}`)
          .join("&")}`,
      ),
    ],
    [
      "a JSON value of 60 lists, one within another",
      "ok",
      write("/parts/5", `{"data":${nest(60, "[", '"a"', "]")}}`),
    ],
    ["a body 500,000 deep", "nesting", write("/parts/2", `{"data":${nest(500_000, "[", "", "]")}}`)],
    ["100,000 unknown fields", "INVALID_INPUT", write("/parts/2", members(100_000))],
    [
      "340,000 links that are not ids",
      "INVALID_INPUT",
      write("/parts/2", `{"children":[${"[],".repeat(340_000)}[]]}`),
    ],
    ["400,000 links to one record", "tokens", write("/parts/3", { children: Array(400_000).fill(4) })],
    [
      "140,000 links to nothing",
      "tokens",
      write("/parts/3", { children: upTo(140_000).map((n) => n + 10_000) }),
    ],
    ["a body 500,000 deep", "nesting", operations(nest(500_000, "[", "", "]"))],
    ["500,000 operations that are not objects", "BAD_REQUEST", operations(Array(500_000).fill(0))],
    ["20,000 operations", "tokens", operations(Array(20_000).fill({ op: "add", data: { type: "parts" } }))],
    [
      "100,000 unknown fields",
      "UNKNOWN_FIELD",
      operations([update("parts", 2, { attributes: members(100_000) })]),
    ],
    [
      "300,000 links that are not ids",
      "BAD_REQUEST",
      operations([update("parts", 2, { relationships: { children: { data: Array(300_000).fill(0) } } })]),
    ],
  ];
}

/** Requests that never repeat, each with a large plan or document. */
export const DISTINCT: ((n: number) => Asking)[] = [
  (n) => planned(`{ a${n}: part(id: 2) { ${repeat(300, (each) => `a${each}: id`)} } }`),
  (n) => onSchema(`{ a${n}: part(id: 2) { ${repeat(300, (each) => `a${each}: id`)} } }`),
  (n) =>
    read(
      `/parts/2?include=parent.parent.parent.children&includeLimit[parent.parent.parent.children]=1&includeFilter[parent.parent.parent.children][name]=${"x".repeat(5000)}${n}`,
    ),
];
