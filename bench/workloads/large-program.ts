export const SERIALIZER_COUNT = 200;

const numbers = Array.from({ length: SERIALIZER_COUNT }, (_, index) => index);
const around = (index: number, step: number): number => (index + step + SERIALIZER_COUNT) % SERIALIZER_COUNT;

const tableType = (index: number): string => `
  table${index}: {
    id: number; name${index}: string; note: string | null; rank: number; created_at: Date;
    owner_id: number; group_id: number; origin_id: number;
  };`;

/** Three associations lead forward and two back, so every serializer reaches every other, in cycles. */
const declaration = (index: number): string => `
const Model${index} = serializer("Model${index}", {
  source: table(db, "table${index}", { key: "id" }),
  fields: (f) => ({
    id: t.id,
    name: f.attribute(t.string, { from: "name${index}", filter: true, sort: true }),
    note: t.optional(t.string),
    rank: f.attribute(t.integer, { filter: true, sort: true }),
    createdAt: f.attribute(t.timestamp, { from: "created_at", sort: true }),
    label: f.attribute(t.string, { from: (row) => row.name${index}.toUpperCase() }),
    owner: f.belongsTo(() => Model${around(index, 1)}, { foreignKey: "owner_id" }),
    group: f.belongsTo(() => Model${around(index, 7)}, { foreignKey: "group_id" }),
    origin: f.belongsTo(() => Model${around(index, 31)}, { foreignKey: "origin_id" }),
    belongings: f.hasMany(() => Model${around(index, -1)}, { foreignKey: "owner_id" }),
    members: f.hasMany(() => Model${around(index, -7)}, { foreignKey: "group_id" }),
  }),
});`;

const use = (index: number): string => `
  show((await gateway.serialize(Model${index}, rows.table${index})).label);`;

/** A program that starts a gateway, answers a request through each protocol, and prints when it reached each stage. */
export const LARGE_PROGRAM = `
import { DummyDriver, Kysely, PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler } from "kysely";
import { createGateway, serializer, t } from "serigraph";
import { table } from "serigraph/sql";

const imported = performance.now();

interface Tables {${numbers.map(tableType).join("")}
}

// Its statements find no rows, so no database is needed.
const db = new Kysely<Tables>({
  dialect: {
    createAdapter: () => new PostgresAdapter(),
    createDriver: () => new DummyDriver(),
    createIntrospector: (db) => new PostgresIntrospector(db),
    createQueryCompiler: () => new PostgresQueryCompiler(),
  },
});
${numbers.map(declaration).join("\n")}

const gateway = createGateway({ resources: [${numbers.map((index) => `Model${index}`).join(", ")}] });
const created = performance.now();

const answer = new TextDecoder().decode(await gateway.graphql({ query: "{ found: model0(id: 1) { name owner { name } } }" }));
if (answer !== '{"data":{"found":null}}') throw new Error(answer);
const response = await gateway.fetch(new Request("http://localhost/model0s?include=owner"));
if (!response.ok) throw new Error(await response.text());
console.log(JSON.stringify({ imported, created, answered: performance.now() }));

// Never called. It makes the compiler work out each serializer's output.
export async function labels(rows: Tables, show: (label: string) => void): Promise<void> {${numbers.map(use).join("")}
}
`;
