import fc from "fast-check";
import { type BatchEvent, createGateway, query, serializer, t } from "serigraph";
import { anyString } from "../support/properties.js";

// Random serializers, with records that often fit them and sometimes do not.

const KINDS = {
  string: [t.string, anyString],
  integer: [t.integer, fc.oneof(fc.integer(), fc.maxSafeInteger(), fc.bigInt({ min: -9n, max: 9n }))],
  float: [t.float, fc.double({ noNaN: true, noDefaultInfinity: true })],
  boolean: [t.boolean, fc.boolean()],
  id: [t.id, fc.oneof(fc.integer(), anyString, fc.bigInt())],
  timestamp: [t.timestamp, fc.oneof(fc.date({ noInvalidDate: true }), fc.constant("2024-03-10 09:00:00"))],
  date: [t.date, fc.date({ noInvalidDate: true })],
  decimal: [t.decimal, fc.constantFrom<unknown>("12.50", "-0.5", "007", "+1", "1e3", 2.5)],
  enum: [t.enum("open", "done").stored({ open: 0, done: 1 }), fc.constantFrom(0, 1)],
  array: [t.array(t.string), fc.array(anyString, { maxLength: 2 })],
  json: [t.json, fc.jsonValue({ maxDepth: 1 })],
  coerced: [t.string.coerce(String), fc.integer()],
} as Record<string, [any, fc.Arbitrary<unknown>]>;

/** Reading the property throws. */
const THROWS = "throws when read";

const FLAWS = fc.constantFrom<unknown>(null, undefined, NaN, "", "x", 1.5, true, new Date(NaN), {}, THROWS);

/** Each would end a string, a comment or a template, or is special as a property. */
export const HOSTILE_NAMES = [
  'a"];globalThis.injected=1;//',
  "a'];globalThis.injected=1;//",
  "`${globalThis.injected=1}`",
  "*/globalThis.injected=1/*",
  "a\nglobalThis.injected=1\u2028",
  "a\\",
  "0",
  "constructor",
  "length",
];

const attribute = fc.constantFrom(...Object.keys(KINDS)).chain((kind) =>
  fc.record({
    kind: fc.constant(kind),
    isOptional: fc.boolean(),
    how: fc.constantFrom("column", "column", "column", "computed", "conditional"),
    hostileName: fc.option(fc.constantFrom(...HOSTILE_NAMES), { freq: 2 }),
    values: fc.array(fc.oneof({ weight: 25, arbitrary: KINDS[kind]![1] }, { weight: 1, arbitrary: FLAWS }), {
      minLength: 3,
      maxLength: 3,
    }),
  }),
);

const model = fc.record({
  attributes: fc.array(attribute, { minLength: 1, maxLength: 6 }),
  handlesMismatch: fc.boolean(),
  rewrites: fc.constantFrom(false, false, false, true),
});

export const declarations = fc.record({ parent: model, child: model });

type Declarations = typeof declarations extends fc.Arbitrary<infer T> ? T : never;

/** `reads` lists each read of an attribute's property, and `calls` each call of a source. */
export function openGateway({ parent, child }: Declarations) {
  const reads: string[] = [];
  const calls: BatchEvent[] = [];

  function declare(
    name: string,
    { attributes, handlesMismatch, rewrites }: typeof parent,
    more: (f: any) => object,
  ) {
    const columns = attributes.map(({ hostileName }, index) =>
      hostileName === null || attributes.findIndex((other) => other.hostileName === hostileName) < index
        ? `column${index}`
        : hostileName,
    );
    const records = [0, 1, 2].map((row) => {
      const record = { id: row + 1, otherId: row === 2 ? null : 1 };
      for (const [index, { values }] of attributes.entries()) {
        const get = () => {
          reads.push(`${name} ${row} ${index}`);
          if (values[row] === THROWS) throw new Error("The getter failed.");
          return values[row];
        };
        Object.defineProperty(record, columns[index]!, { get });
      }
      return record;
    });
    const fieldsOf = (f: any) =>
      attributes.map(({ kind, isOptional, how }, index) => {
        const [type] = KINDS[kind]!;
        const from = how === "computed" ? (record: any) => record[columns[index]!] : columns[index];
        const condition = how === "conditional" ? { if: ({ id }: any) => id !== 2 } : {};
        return [`field${index}`, f.attribute(isOptional ? t.optional(type) : type, { from, ...condition })];
      });
    const declared: any = serializer(name, {
      ...(handlesMismatch && { onMismatch: () => null }),
      ...(rewrites && { rewrite: (output: object) => ({ ...output, rewritten: true }) }),
      fields: (f: any) => ({ id: t.id, ...Object.fromEntries(fieldsOf(f)), ...more(f) }),
    } as never);
    return { declared, records, selection: attributes.map((_, index) => `field${index}`).join(" ") };
  }

  const children: ReturnType<typeof declare> = declare("Child", child, (f) => ({
    parent: f.belongsTo(() => parents.declared, {
      key: "otherId",
      load: (ids: number[]) => ids.map((id) => parents.records[id - 1]),
    }),
  }));
  const parents = declare("Parent", parent, (f) => ({
    children: f.hasMany(() => children.declared, {
      key: "id",
      load: (ids: number[]) => ids.map((id) => children.records.slice(id - 1)),
    }),
  }));
  const gateway = createGateway({
    queries: { parents: query({ returns: [parents.declared], resolve: () => parents.records as never }) },
    onBatch: (event) => calls.push(event),
    onError: () => undefined,
  });
  const operation = `{ parents { __typename id ${parents.selection}
    children { id ${children.selection} parent { ${parents.selection} } } } }`;
  return { gateway, Parent: parents.declared, records: parents.records, operation, reads, calls };
}
