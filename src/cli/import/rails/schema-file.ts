import type { Column, Dialect, Scalar, Table, ValueType } from "../../init/schema.js";
import { referenceTo } from "../../init/schema.js";
import {
  argumentsOf,
  type Call,
  callsIn,
  type Node,
  type Options,
  scalarOf,
  textOf,
  textsOf,
} from "../ruby/syntax.js";

type DriverTypes = Readonly<Record<Dialect, string>>;

const same = (type: string): DriverTypes => ({ sqlite: type, postgres: type, mysql: type });
const TIME: DriverTypes = { ...same("Date"), sqlite: "string" };

/** Each column type of Rails, with the TypeScript types that the drivers return for it. */
const TYPES: readonly (readonly [RegExp, Scalar, DriverTypes])[] = [
  [/^(string|text|citext|enum|ltree|xml)$/, "string", same("string")],
  [/^(integer|serial|unsigned_integer)$/, "integer", same("number")],
  [/^(bigint|bigserial|unsigned_bigint)$/, "bigint", { ...same("number"), postgres: "string" }],
  [/^float$/, "float", same("number")],
  [/^(decimal|numeric)$/, "decimal", { ...same("string"), sqlite: "number" }],
  [/^boolean$/, "boolean", { ...same("number"), postgres: "boolean" }],
  [/^(datetime|timestamp|timestamptz)$/, "timestamp", TIME],
  [/^date$/, "date", TIME],
  [/^jsonb?$/, "json", same("unknown")],
  [/^uuid$/, "uuid", same("string")],
  [/^(binary|blob)$/, "bytes", same("Uint8Array")],
];

const NOT_COLUMNS = /^(index|foreign_key|\w+_constraint)$/;

/** The tables that `db/schema.rb` creates. */
export function readSchemaFile(statements: readonly Node[], dialect: Dialect): Table[] {
  return callsIn(statements).flatMap((call) => {
    const name = call.name === "create_table" ? textOf(call.args[0]) : undefined;
    return name === undefined ? [] : tableOf(name, call, dialect);
  });
}

function tableOf(name: string, call: Call, dialect: Dialect): Table {
  const { options } = argumentsOf(call);
  const id = options.get("id");
  const key = scalarOf(id) === false ? [] : (textsOf(options.get("primary_key")) ?? ["id"]);
  const listed = (call.block?.body ?? []).flatMap((node) =>
    node.kind === "call" && !NOT_COLUMNS.test(node.name) ? columnsOf(node, dialect) : [],
  );
  const idType = textOf(id?.kind === "hash" ? id.entries.find(([each]) => textOf(each) === "type")?.[1] : id);
  const implied = key
    .filter((each) => !listed.some((column) => column.name === each))
    .map((each): Column => ({
      ...columnOf(each, idType ?? (dialect === "sqlite" ? "integer" : "bigint"), new Map(), dialect),
      isNullable: false,
      hasDefault: idType !== "string",
    }));
  const [, schema, bare = name] = (dialect === "postgres" && /^(.+)\.(.+)$/.exec(name)) || [];
  return {
    name: bare,
    reference: referenceTo(bare, schema === "public" ? undefined : schema),
    isView: false,
    columns: [...implied, ...listed],
    uniqueKeys: key.length > 0 ? [key] : [],
    foreignKeys: [],
  };
}

function columnsOf(call: Call, dialect: Dialect): Column[] {
  const { values, options } = argumentsOf(call);
  const names = values.flatMap((value) => textOf(value) ?? []);
  const column = (name: string, type: string): Column => columnOf(name, type, options, dialect);
  switch (call.name) {
    case "column":
      return names.slice(0, 1).map((name) => column(name, names[1] ?? ""));
    case "virtual":
      return names.map((name) => column(name, textOf(options.get("type")) ?? ""));
    // Rails does not dump these, but a schema that was written by hand may have them.
    case "timestamps":
      return ["created_at", "updated_at"].map((name) => column(name, "datetime"));
    case "references":
    case "belongs_to":
      return names.flatMap((name) => [
        ...(options.has("polymorphic") ? [column(`${name}_type`, "string")] : []),
        column(`${name}_id`, textOf(options.get("type")) ?? "bigint"),
      ]);
    default:
      return names.map((name) => column(name, call.name));
  }
}

function columnOf(name: string, declared: string, options: Options, dialect: Dialect): Column {
  const railsType = declared === "integer" && scalarOf(options.get("limit")) === 8 ? "bigint" : declared;
  const [, kind, driverTypes = same("unknown")] = TYPES.find(([pattern]) => pattern.test(railsType)) ?? [];
  const scalar: ValueType = { kind: kind ?? "opaque" };
  const tsType = driverTypes[dialect];
  const isArray = scalarOf(options.get("array")) === true;
  const isWholeDecimal = kind === "decimal" && options.has("precision") && !scalarOf(options.get("scale"));
  return {
    name,
    type: isArray ? { kind: "array", element: scalar } : scalar,
    tsType: isArray && tsType !== "unknown" ? `(${tsType} | null)[]` : tsType,
    isIdCompatible:
      !isArray && (isWholeDecimal || ["integer", "bigint", "string", "uuid"].includes(kind ?? "")),
    isNullable: scalarOf(options.get("null")) !== false,
    hasDefault: options.has("default"),
    input: "optional",
  };
}
