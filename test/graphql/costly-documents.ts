export const repeat = (count: number, make: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => make(index)).join(" ");

/** Fragments F0 to F`levels`, each of which refers to the next as `body` says. */
const chain = (levels: number, type: string, body: (next: string) => string, last: string): string =>
  `${repeat(levels, (level) => `fragment F${level} on ${type} { ${body(`...F${level + 1}`)} }`)}
   fragment F${levels} on ${type} { ${last} }`;

const numbers = (count: number): string => `[${repeat(count, String)}]`;

// Every document here is within the default limits on tokens and bytes.

/** Documents that come to the same as `{ book(id: 1) { title } }`. */
export const REDUNDANT = {
  "one field 14,000 times": `{ book(id: 1) { ${repeat(14_000, () => "title")} } }`,
  "one field with arguments and a selection 1,600 times": `{ ${repeat(1600, () => "book(id: 1) { title }")} }`,
  "1,500 fragments side by side": `{ book(id: 1) { ${repeat(1500, (n) => `...F${n}`)} } }
    ${repeat(1500, (n) => `fragment F${n} on Book { title }`)}`,
  "a chain of 1,500 fragments": `{ book(id: 1) { ...F0 } } ${chain(1500, "Book", (next) => `title ${next}`, "title")}`,
  "fragments that each spread the next twice": `{ book(id: 1) { ...F0 } }
    ${chain(1000, "Book", (next) => `${next} ${next}`, "title")}`,
};

/** Documents that are refused, each with the limit that it crosses. */
export const EXCESSIVE: Record<
  string,
  readonly [limit: string, query: string, variables?: Record<string, unknown>]
> = {
  "fragments that double at each level": [
    "tokens",
    `{ books { ...F0 } } ${chain(25, "Book", (next) => `a: author { books { ${next} } } b: author { books { ${next} } }`, "id")}`,
  ],
  "fragments that widen within the depth limit": [
    "tokens",
    `{ books { ...F0 } } ${chain(4, "Book", (next) => repeat(12, (n) => `a${n}: author { books { ${next} } }`), "id")}`,
  ],
  "fragments that nest without end": [
    "nesting",
    `{ books { ...F0 } } ${chain(900, "Book", (next) => `author { books { ${next} } }`, "id")}`,
  ],
  "1,000 operations that share a large fragment": [
    "tokens",
    `${repeat(1000, (n) => `query Q${n} { ...F }`)} fragment F on Query { ${repeat(8000, () => "__typename")} }`,
  ],
  "1,000 operations that share a chain of fragments": [
    "tokens",
    `${repeat(1000, (n) => `query Q${n} { ...F0 }`)} ${chain(1000, "Query", (next) => next, "__typename")}`,
  ],
  "2,000 aliases of a list": ["sourceCalls", `{ ${repeat(2000, (n) => `a${n}: books { id }`)} }`],
  "a long argument in a fragment that is spread 600 times": [
    "bodyBytes",
    `{ ${repeat(600, (n) => `a${n}: author(id: 1) { ...F }`)} }
     fragment F on Author { books(filter: { id: { in: ${numbers(7000)} } }) { id } }`,
  ],
  "a long variable that is used 1,000 times": [
    "bodyBytes",
    `query ($f: BookFilter) { ${repeat(1000, (n) => `a${n}: books(filter: $f) { id }`)} }`,
    { f: { title: { eq: "x".repeat(900_000) } } },
  ],
  "introspection with 4,000 aliases": [
    "tokens",
    `{ __schema { types { fields { type { ofType { fields { ${repeat(4000, (n) => `a${n}: name`)} } } } } } } }`,
  ],
  "introspection that doubles at each level": [
    "tokens",
    `{ __schema { types { ...F0 } } } ${chain(40, "__Type", (next) => `a: ofType { ${next} } b: ofType { ${next} }`, "name")}`,
  ],
  "the whole schema 1,000 times": [
    "tokens",
    `{ ${repeat(1000, (n) => `a${n}: __schema { ...F }`)} }
     fragment F on __Schema { types { name fields { name type { name } args { name } } } }`,
  ],
};

/** Invalid documents whose errors are costly to find or to locate. */
export const INVALID = {
  "14,000 unknown fields after 900,000 line breaks": `${"\n".repeat(900_000)}{ ${repeat(14_000, () => "x")} }`,
  "4,000 fields that conflict": `{ book(id: 1) { ${repeat(2000, () => "a: id a: title")} } }`,
  "one argument 4,000 times": `{ book(${repeat(4000, () => "id: 1\n")}) { id } }`,
  "a cycle of 1,200 fragments": `{ ...F0 } ${chain(1200, "Query", (next) => `${next} ...F0`, "...F0")}`,
  "unknown names of 9,000 letters": `{ ${repeat(100, (n) => "x".repeat(9000) + n)} }`,
  "introspection that lists fields of fields of fields":
    "{ __schema { types { fields { type { fields { type { fields { name } } } } } } } }",
};
