// `release` runs this against the last release too, so it must not use newer API.
import type { Kysely } from "kysely";
import { type Context, type Fields, memory, type Serializer, serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import type { Kind } from "./kinds.js";
import { type Attribute, type Model, type Row, TABLE_COUNT, targetsOf } from "./models.js";

// The declarations are made in a loop, so the compiler cannot infer their types.
export type AnySerializer = Serializer<any, any>;

const TYPES: Record<Kind, () => any> = {
  word: () => t.string,
  text: () => t.string,
  integer: () => t.integer,
  float: () => t.float,
  boolean: () => t.boolean,
  timestamp: () => t.timestamp,
  date: () => t.date,
  decimal: () => t.decimal,
  bigint: () => t.bigint,
  uuid: () => t.uuid,
  enum: () => t.enum("draft", "active", "closed"),
  list: () => t.array(t.string),
  object: () => t.object({ city: t.string, floor: t.optional(t.integer) }),
  json: () => t.json,
};

// V8 tells callbacks apart by their source code, so closures of one function would look like a single callback.
const COMPUTED: Partial<Record<Kind, (row: Row, context: Context) => unknown>> = {
  word: (row) => `item-${row.id}`,
  text: (row) => Promise.resolve("note ".repeat(row.id)),
  integer: (row) => row.id * 3,
  float: (row) => row.id / 3,
  boolean: (row) => row.id > 4,
  timestamp: (row) => new Date(row.id * 1e11),
  decimal: (row) => `${row.id}.50`,
};
const CONDITIONS = [(row: Row) => row.id % 2 === 0, (row: Row) => row.id > 3, (row: Row) => row.id !== 5];

export const isSortable = ({ kind, style }: Attribute): boolean =>
  style === "plain" && ["word", "integer", "timestamp"].includes(kind);

function declareAttribute(f: Fields<any>, attribute: Attribute, position: number): unknown {
  const { name, column: from, kind, isOptional, style } = attribute;
  const type = isOptional ? t.optional(TYPES[kind]()) : TYPES[kind]();
  const computed = style === "computed" && COMPUTED[kind];
  if (computed) return f.attribute(type, { from: computed, needs: ["id"] });
  if (style === "conditional")
    return f.attribute(type, { from, if: CONDITIONS[position % CONDITIONS.length] });
  if (style === "restricted") return f.attribute(type, { from, allow: ({ signal }) => !signal.aborted });
  if (isSortable(attribute)) return f.attribute(type, { from, filter: true, sort: true });
  return from === name ? type : f.attribute(type, { from });
}

/** One serializer for each model, in the same order. */
export function declareSerializers(models: readonly Model[], db?: Kysely<any>): AnySerializer[] {
  const serializers: AnySerializer[] = models.map((model) => {
    const { index, name, attributes, ownerColumn, rows } = model;
    const { owner, parts, origin, notes } = targetsOf(model, models);
    const target = (other: Model) => (): any => serializers[other.index];
    const findOrigins = async (ids: readonly number[]) => ids.map((id) => origin.rows[id % 5]);
    const findNotes = async (ids: readonly number[]) =>
      new Map(ids.map((id) => [id, notes.rows.slice(0, id % 4)]));
    return serializer(`Model${index}`, {
      source: db && index < TABLE_COUNT ? table(db, name) : memory(rows),
      ...(index % 6 === 0 && { rows: () => ({ id: { ne: 2 } }) }),
      fields: (f: any) => ({
        id: t.id,
        ...Object.fromEntries(attributes.map((each, at) => [each.name, declareAttribute(f, each, at)])),
        owner: f.belongsTo(target(owner), { foreignKey: ownerColumn }),
        parts: f.hasMany(target(parts), { foreignKey: parts.ownerColumn }),
        origin: f.belongsTo(target(origin), { key: "id", load: findOrigins }),
        notes: f.hasMany(target(notes), { key: "id", load: findNotes }),
      }),
    } as any);
  });
  return serializers;
}
