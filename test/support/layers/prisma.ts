import { getPrismaClient } from "@prisma/client/runtime/client";
import { table } from "serigraph/prisma";
import { afterAll } from "vitest";
import type { ScratchDatabase } from "../databases.js";
import type { Layer, LayerTable } from "../layer.js";
import { adapterFor, logQueries, PROVIDERS } from "../prisma-adapters.js";

/** The type that `prisma db pull` gives a column, by the start of its SQL. Any other is a `String`. */
const TYPES: readonly (readonly [RegExp, string])[] = [
  [/^(integer|int|smallint)\b/, "Int"],
  [/^bigint/, "BigInt"],
  [/^(real|double|float)/, "Float"],
  [/^(numeric|decimal)/, "Decimal"],
  [/^bool/, "Boolean"],
  [/^(date|timestamp)/, "DateTime"],
  [/^(blob|bytea|varbinary)/, "Bytes"],
  [/^json/, "Json"],
  [/^(size|enum)/, "Size"],
];

const SIZE = 'enum Size {\n  small\n  medium\n  large\n\n  @@map("size")\n}';

/** A field's name has only letters, digits and underscores. */
function fieldNameOf(column: string): string {
  return column.replace(/\W/g, "_");
}

function fieldOf(name: string, sql: string, isKey: boolean): string {
  const type = TYPES.find(([start]) => start.test(sql))?.[1] ?? "String";
  // Without a scale, a Decimal is shown without its trailing zeros. The suites' lists of decimals have two digits.
  const digits = type === "Decimal" ? (/^\w+(\(.*?\))/.exec(sql)?.[1] ?? "(30, 2)") : undefined;
  const native = digits ? ` @db.Decimal${digits}` : /^date\b/.test(sql) ? " @db.Date" : "";
  return `  ${fieldNameOf(name)} ${type}${/^\w+\[\]/.test(sql) ? "[]" : isKey ? "" : "?"}${native} @map(${JSON.stringify(name)})`;
}

function modelOf(model: string, { name, columns, key }: LayerTable): string {
  const keys = [key].flat();
  return [
    `model ${model} {`,
    ...Object.entries(columns).map(([column, sql]) => fieldOf(column, sql, keys.includes(column))),
    keys.length > 0 ? `  @@id([${keys.map(fieldNameOf).join(", ")}])` : "",
    `  @@map(${JSON.stringify(name)})`,
    "}",
  ].join("\n");
}

/** What `prisma generate` would write, without the models' methods: these suites never call them. */
function openClient(database: ScratchDatabase) {
  const provider = PROVIDERS[database.kind];
  const runtime = `@prisma/client/runtime/query_compiler_fast_bg.${provider}`;
  const PrismaClient = getPrismaClient({
    previewFeatures: [],
    clientVersion: "7.0.0",
    engineVersion: "",
    activeProvider: provider,
    inlineSchema: `datasource db {\n  provider = "${provider}"\n}\n`,
    runtimeDataModel: { models: {}, enums: {}, types: {} },
    parameterizationSchema: { strings: [], graph: "AAAA" },
    compilerWasm: {
      getRuntime: () => import(`${runtime}.mjs`),
      getQueryCompilerWasmModule: async () =>
        new WebAssembly.Module(Buffer.from((await import(`${runtime}.wasm-base64.mjs`)).wasm, "base64")),
      importName: "./query_compiler_fast_bg.js",
    },
  });
  const client = new PrismaClient({
    adapter: adapterFor(database),
    log: [{ level: "query", emit: "event" }],
  });
  // Prisma names the schema of every table. The suites look for statements as they are under a search path.
  const log = (sql: string, parameters: readonly unknown[]) =>
    database.log(sql.replaceAll(`"${database.name}".`, ""), parameters);
  logQueries(client, { log });
  return client;
}

const clients = new WeakMap<ScratchDatabase, ReturnType<typeof openClient>>();

/**
 * Tables are joined only if they share a client, but a suite declares them one by one, and a schema is read once. So
 * each table gets a view of its database's one client, in which the schema has that table's model.
 */
export const sourceOf: Layer = (database, definition) => {
  const client = clients.get(database) ?? openClient(database);
  clients.set(database, client);
  afterAll(() => client.$disconnect());
  const { _engineConfig: config } = client;
  const inlineSchema = [config.inlineSchema, SIZE, modelOf("Row", definition)].join("\n\n");
  const view: any = Object.create(client, {
    _engineConfig: { value: { ...config, inlineSchema } },
    _originalClient: { get: () => view },
  });
  return table(view, "row", { batching: definition.batching });
};
