import fc from "fast-check";
import { anyCharacter } from "../support/properties.js";

export const INHERITED = [
  "__proto__",
  "constructor",
  "prototype",
  "toString",
  "valueOf",
  "hasOwnProperty",
  "length",
];

const FIELDS = ["id", "name", "size", "price", "madeAt", "kind", "data", "shape", "parent", "children"];
const WORDS = [
  "and",
  "or",
  "not",
  "eq",
  "in",
  "gt",
  "contains",
  "isNull",
  "0",
  "1",
  "*",
  "things",
  "thing",
  "type",
];
const NUMBERS = [
  "",
  " ",
  "0",
  "1",
  "2",
  "-1",
  "1.5",
  "1e400",
  "NaN",
  "2147483648",
  "9".repeat(25),
  "true",
  "null",
];
const TIMES = ["2021-01-01T00:00:00Z", "0000-00-00", "0000-01-01T00:00:00Z", "9999-12-31T23:59:59-23:59"];

export const escape = (text: string) => encodeURIComponent(text.toWellFormed());

export const noise = fc.string({ unit: anyCharacter, maxLength: 6 });

/** Mostly words that the API knows, since noise alone would never get past the first check. */
export const name = fc.oneof(
  { weight: 8, arbitrary: fc.constantFrom(...FIELDS) },
  { weight: 3, arbitrary: fc.constantFrom(...WORDS) },
  { weight: 2, arbitrary: fc.constantFrom(...INHERITED) },
  noise,
);

export const scalarText = fc.oneof(fc.constantFrom(...NUMBERS), fc.constantFrom(...TIMES, "ink", "\0"), name);

export const joined = (part: fc.Arbitrary<string>, ...separators: string[]) =>
  fc
    .array(fc.tuple(fc.constantFrom(...separators), part), { minLength: 1, maxLength: 4 })
    .map((parts) => parts.flat().slice(1).join(""));

// `fromEntries` makes `__proto__` a member like any other, as `JSON.parse` does.
export const json: fc.Arbitrary<unknown> = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(scalarText, fc.constantFrom(null, true, 0, 1, 2, -1, 0.5, 2 ** 31, 2 ** 53, 1e308)),
    fc.array(tie("value"), { maxLength: 3 }),
    fc.array(fc.tuple(name, tie("value")), { maxLength: 3 }).map(Object.fromEntries),
  ),
})).value;

/** A sound document in which one value is replaced, or one member is added or taken out. */
export function damaged(document: unknown): fc.Arbitrary<unknown> {
  if (typeof document !== "object" || document === null) return json;
  const entries = Object.entries(document);
  const rebuild = (changed: [string, unknown][]) =>
    Array.isArray(document) ? changed.map(([, value]) => value) : Object.fromEntries(changed);
  return fc.oneof(
    json,
    fc.tuple(name, json).map((added) => rebuild([...entries, added])),
    fc.nat(entries.length).map((index) => rebuild(entries.toSpliced(index, 1))),
    ...entries.map(([key, value], index) => ({
      weight: JSON.stringify(value).length > 20 ? 8 : 2,
      arbitrary: damaged(value).map((changed) => rebuild(entries.with(index, [key, changed]))),
    })),
  );
}

/** A header's value, from pieces of its grammar in any order. */
export const headerFrom = (...pieces: string[]) =>
  fc
    .array(fc.constantFrom(...pieces, ...INHERITED.slice(0, 2), ...'",;= \\*/é'), { maxLength: 7 })
    .map((parts) => parts.join(""));

/** Requests for a list with a damaged copy of the cursor that the `headers` of its first page gave. */
export function forgedCursors(path: string, headers: Headers) {
  const stored = fc.dictionary(
    fc.constantFrom("d", "n", "b", "f"),
    fc.oneof(json, fc.constantFrom(8e15, -8e15, "AP8=")),
    { maxKeys: 1 },
  );
  const value = fc.oneof(json, stored, fc.constant(1));
  const next = /<([^>]*)>; rel="next"/.exec(headers.get("link")!)![1]!;
  const cursor = new URL(next, "http://localhost").searchParams.get("page[after]")!;
  const real: unknown[] = JSON.parse(Buffer.from(cursor, "base64url").toString());
  const forged = fc.oneof(
    damaged(real),
    fc.tuple(value, value).map((values) => [...real.slice(0, 2), ...values]),
  );
  const text = fc.oneof(
    {
      weight: 5,
      arbitrary: forged.map((each) => Buffer.from(JSON.stringify(each)).toString("base64url")),
    },
    fc.tuple(fc.nat(cursor.length), name).map(([end, tail]) => escape(cursor.slice(0, end) + tail)),
  );
  return fc
    .tuple(fc.constantFrom("after", "before"), text)
    .map(([side, each]) => ({ path: `${path}&page[${side}]=${each}` }));
}
