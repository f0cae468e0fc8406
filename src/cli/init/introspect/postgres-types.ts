import { doubleQuote } from "../../../sources/sql/dialects/standard/syntax.js";
import { literal } from "../../project/code.js";
import type { Column, Scalar, ValueType } from "../schema.js";
import { type Probe, whereAny } from "./probe.js";

export interface TypeRow {
  readonly oid: number;
  readonly name: string;
  /** `d` for a domain, `e` for an enum. */
  readonly kind: string;
  readonly base: number;
  readonly modifier: number;
  /** Only for an array whose text has commas between its elements. */
  readonly element: number | null;
  readonly labels: string[];
  readonly isOrdered: boolean;
  /** This and `hasDefault` describe a domain, and apply to every column of that domain. */
  readonly isNotNull: boolean;
  readonly hasDefault: boolean;
}

export const TYPES = `
  select oid, typname as name, typtype as kind, typbasetype as base, typtypmod as modifier,
    typnotnull as "isNotNull", typdefault is not null as "hasDefault",
    case when typinput = 'array_in'::regproc and typdelim = ',' then typelem end as element,
    array(select enumlabel::text from pg_enum where enumtypid = t.oid order by enumsortorder) as labels,
    typtype in ('r', 'm') or typname in ('varchar', 'cidr') or oid in (
      select opcintype from pg_opclass join pg_am on pg_am.oid = opcmethod where amname = 'btree' and opcdefault
    ) as "isOrdered"
  from pg_type t`;

/** The scalar, and the TypeScript type that the driver returns. It returns any other type as text. */
const SCALARS = new Map<string, readonly [Scalar, tsType: string]>([
  ["bool", ["boolean", "boolean"]],
  ["int2", ["integer", "number"]],
  ["int4", ["integer", "number"]],
  ["int8", ["bigint", "string"]],
  ["oid", ["number", "number"]],
  ["float4", ["float", "number"]],
  ["float8", ["float", "number"]],
  ["numeric", ["decimal", "string"]],
  ["date", ["date", "Date"]],
  ["timestamp", ["timestamp", "Date"]],
  ["timestamptz", ["timestamp", "Date"]],
  ["uuid", ["uuid", "string"]],
  ["bytea", ["bytes", "Uint8Array"]],
  ...["json", "jsonb", "interval", "point", "circle"].map((name) => [name, ["json", "unknown"]] as const),
]);

type Typed = Pick<Column, "type" | "tsType" | "isIdCompatible" | "isConverted">;

export function postgresType(oid: number, modifier: number, types: ReadonlyMap<number, TypeRow>): Typed {
  const row = types.get(oid)!;
  if (row.kind === "d") return postgresType(row.base, row.modifier, types);
  if (row.element !== null) return arrayOf(postgresType(row.element, modifier, types));
  if (row.labels.length > 0)
    return {
      type: { kind: "enum", values: row.labels },
      tsType: row.labels.map(literal).join(" | "),
      isIdCompatible: true,
    };
  const [kind, tsType] = SCALARS.get(row.name) ?? [row.isOrdered ? "string" : "opaque", "string"];
  // A numeric's modifier is 4 more than its precision and scale, which has the lower 16 bits.
  const isInteger = kind === "decimal" && modifier >= 0 && ((modifier - 4) & 0xffff) === 0;
  return {
    type: { kind },
    tsType,
    isIdCompatible: isInteger || ["integer", "bigint", "number", "string", "uuid"].includes(kind),
    isConverted: kind === "json" && !row.name.startsWith("json"),
  };
}

/** An array is read from its text, in which bytes are text as well. */
function arrayOf({ type, tsType, isConverted }: Omit<Typed, "isIdCompatible">): Typed {
  if (type.kind === "bytes") return { ...arrayOf({ type: { kind: "opaque" }, tsType }), tsType: "unknown" };
  const isOpaque = type.kind === "opaque";
  const element: ValueType = isOpaque ? { kind: "string" } : type;
  return {
    type: { kind: "array", element, isOpaque },
    tsType: tsType === "unknown" ? tsType : `(${tsType} | null)[]`,
    isIdCompatible: false,
    isConverted,
  };
}

export function postgresProbe({ name, type }: Column): Probe | undefined {
  const column = doubleQuote(name);
  switch (type.kind) {
    case "date":
    case "timestamp":
      return whereAny(`${column} < '0001-01-01' or ${column} >= '10000-01-01'`, {
        invalidValues: "infinite or far-off dates",
      });
    case "float":
    case "decimal":
      return whereAny(`${column}::text in ('NaN', 'Infinity', '-Infinity')`, {
        invalidValues: "NaN or infinities",
      });
    case "array":
      // PostgreSQL does not enforce an array's declared dimensions. The result is 0 for no arrays, and -1 for
      // mixed depths.
      return {
        sql: `case when min(array_ndims(${column})) < max(array_ndims(${column})) then -1 else max(array_ndims(${column})) end`,
        apply: withDimensions,
      };
    default:
      return undefined;
  }
}

function withDimensions(column: Column, depth: number): Column {
  if (depth < 0) return { ...column, type: { kind: "json" }, tsType: "unknown", isConverted: true };
  return depth <= 1 ? column : withDimensions({ ...column, ...arrayOf(column) }, depth - 1);
}
