import fc from "fast-check";
import { memory, serializer, type Source, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { type Answer, connect, identifiers } from "./client.js";
import { inDatabase, type TableDefinition } from "./tables.js";
import { ALL, times } from "./writers.js";

// Consecutive operations of one type and op are written as a batch. That must not show: the outcome is that
// of sending them one at a time to memory. Clients choose the ids, so that every store has the same.

const SEED = Number(process.env.PROPERTY_SEED ?? 1);
const SCALE = Number(process.env.PROPERTY_SCALE ?? 1);

const id = "integer primary key";
const TABLES = {
  issues: {
    columns: { id, points: "integer", title: "varchar(9)", parent_id: "integer", version: "integer" },
    rows: times(4, (index) => ({
      id: index + 1,
      points: index,
      title: "old",
      parent_id: index || null,
      version: 0,
    })),
  },
  tasks: {
    columns: { id, issue_id: "integer" },
    rows: [1, 1, 2].map((issue_id, index) => ({ id: index + 1, issue_id })),
  },
  notes: {
    columns: { id, issue_id: "integer", title: "varchar(9)" },
    rows: [1, 2].map((each) => ({ id: each, issue_id: each, title: "old" })),
  },
  links: {
    columns: { from_id: "integer not null", to_id: "integer not null" },
    key: ["from_id", "to_id"],
    rows: [{ from_id: 1, to_id: 2 }],
  },
} satisfies Record<string, TableDefinition>;

type Name = keyof typeof TABLES;
type Rows = Record<string, any>[];
const NAMES = Object.keys(TABLES) as Name[];

function open(sources: Record<Name, Source<any>>) {
  const key = (f: any) => f.attribute(t.integer, { write: { on: ["create"] } });
  const title = (f: any) => f.attribute(t.optional(t.string), { write: true });
  const Note = serializer("Note", {
    source: sources.notes,
    writes: ALL,
    fields: (f) => ({ id: t.id, title: title(f) }),
  });
  const Task: any = serializer("Task", {
    source: sources.tasks,
    writes: ALL,
    fields: (f) => ({ id: key(f), issue: f.belongsTo(() => Issue, { foreignKey: "issue_id", write: true }) }),
  });
  const Issue: any = serializer("Issue", {
    source: sources.issues,
    rows: () => ({ points: { ne: 3 } }),
    writes: {
      create: true,
      update: ({ record }: any) => record.title !== "locked",
      delete: ({ record }: any) => record.points !== 0,
      before: ({ action }: any) => (action === "create" ? { version: 0 } : undefined),
      versionColumn: "version",
    },
    fields: (f) => ({
      id: key(f),
      title: title(f),
      points: f.attribute(t.integer, { write: { default: () => 1 } }),
      parent: f.belongsTo(() => Issue, { foreignKey: "parent_id", write: true }),
      children: f.hasMany(() => Issue, { foreignKey: "parent_id", write: true }),
      tasks: f.hasMany(() => Task, { foreignKey: "issue_id", write: true }),
      notes: f.hasMany(() => Note, { foreignKey: "issue_id", write: { nested: true } }),
      blocks: f.hasMany(() => Issue, {
        through: sources.links,
        foreignKey: "from_id",
        otherKey: "to_id",
        write: true,
      }),
      blockers: f.hasMany(() => Issue, {
        through: sources.links,
        foreignKey: "to_id",
        otherKey: "from_id",
        write: true,
      }),
    }),
  });
  return connect({ resources: [Issue, Task] });
}

const anyId = fc.constantFrom("1", "2", "3", "1", "2", "3", "4", "5", "6");
const newId = fc.constantFrom("3", "5", "6", "7", "8");
const some = (type: string) =>
  fc.uniqueArray(anyId, { maxLength: 2 }).map((ids) => identifiers(type, ...ids));
const one = (type: string) => fc.option(anyId.map((each) => ({ type, id: each })));
const anyTitle = fc.constantFrom("a", "b", "c", "locked", null);
const anyNote = fc.oneof(
  fc.record({
    type: fc.constant("notes"),
    id: fc.constantFrom("1", "2"),
    attributes: fc.record({ title: anyTitle }),
  }),
  fc.record({
    type: fc.constant("notes"),
    id: fc.constantFrom("1", "2"),
    meta: fc.constant({ _destroy: true }),
  }),
);
const LINKAGE = {
  parent: one("issues"),
  children: some("issues"),
  tasks: some("tasks"),
  blocks: some("issues"),
  blockers: some("issues"),
  notes: anyNote.map((note) => [note]),
};
const relationships = fc
  .array(
    fc.oneof(
      ...Object.entries(LINKAGE).map(([name, data]) => fc.tuple(fc.constant(name), fc.record({ data }))),
    ),
    {
      maxLength: 2,
    },
  )
  .map((entries) => Object.fromEntries(entries));
const attributes = fc.record(
  { title: anyTitle, points: fc.constantFrom(0, 1, 2, 5, 6, 3) },
  { requiredKeys: [] },
);

const issue = (ids: fc.Arbitrary<string>) =>
  fc.record({ type: fc.constant("issues"), id: ids, attributes, relationships });
const task = (ids: fc.Arbitrary<string>) =>
  fc.record({
    type: fc.constant("tasks"),
    id: ids,
    relationships: one("issues").map((data) => ({ issue: { data } })),
  });
const withData = (op: string, data: fc.Arbitrary<object>) => fc.record({ op: fc.constant(op), data });
const removal = (type: string) => anyId.map((each) => ({ op: "remove", ref: { type, id: each } }));
const relinking = fc
  .tuple(
    fc.constantFrom("add", "update", "remove"),
    anyId,
    fc.constantFrom("children", "tasks", "blocks", "blockers"),
  )
  .chain(([op, each, relationship]) =>
    LINKAGE[relationship].map((data) => ({ op, ref: { type: "issues", id: each, relationship }, data })),
  );

const KINDS: fc.Arbitrary<object>[] = [
  withData("add", issue(newId)),
  withData("update", issue(anyId)),
  withData("update", issue(anyId)),
  withData("add", task(newId)),
  withData("update", task(anyId)),
  removal("issues"),
  removal("tasks"),
  relinking,
];

/** Runs of one kind, since those are what is batched. */
const anyOperations = fc
  .array(fc.oneof(...KINDS.map((kind) => fc.array(kind, { minLength: 2, maxLength: 5 }))), {
    minLength: 2,
    maxLength: 4,
  })
  .map((runs) => runs.flat());

const startingRows = (name: Name): Rows => structuredClone(TABLES[name].rows);
const sorted = (tables: Rows[]) =>
  tables.map((rows, index) =>
    rows
      .map((row) =>
        Object.keys(TABLES[NAMES[index]!].columns)
          .map((column) => String(row[column] ?? null))
          .join(" "),
      )
      .sort(),
  );
const START = sorted(NAMES.map(startingRows));

interface Store {
  readonly atomic: (...operations: unknown[]) => Promise<Answer>;
  readonly reset: () => unknown;
  readonly rows: () => Promise<string[][]>;
}

function memoryStore(): Store {
  const arrays = NAMES.map(startingRows);
  const sources: any = Object.fromEntries(
    NAMES.map((name, index) => [
      name,
      memory(arrays[index]!, { key: (TABLES[name] as TableDefinition).key }),
    ]),
  );
  return {
    atomic: open(sources).atomic,
    reset: () => NAMES.forEach((name, index) => arrays[index]!.splice(0, Infinity, ...startingRows(name))),
    rows: async () => sorted(arrays),
  };
}

/** Relationships are left out: they are read after the commit. */
const resultsOf = ({ body }: Answer, count: number) =>
  times(count, (index) => body?.["atomic:results"]?.[index].data?.attributes);

/** Sends each operation alone. Those that succeed make one request, and each that fails ends another. */
async function oneAtATime(store: Store, operations: object[]) {
  store.reset();
  const accepted: object[] = [];
  const results: unknown[] = [];
  const refused: { operations: object[]; status: number; faults: string[] }[] = [];
  for (const operation of operations) {
    const answer = await store.atomic(operation);
    const faults = answer.faults.map((fault) =>
      fault.replace("operations/0", `operations/${accepted.length}`),
    );
    if (answer.status >= 400)
      refused.push({ operations: [...accepted, operation], status: answer.status, faults });
    else {
      accepted.push(operation);
      results.push(...resultsOf(answer, 1));
    }
  }
  return { accepted, results, refused, rows: await store.rows() };
}

async function checkAgreement(store: Store, cases: number) {
  const oracle = memoryStore();
  const counts = { accepted: 0, refused: 0 };
  const property = fc.asyncProperty(anyOperations, async (operations) => {
    const { accepted, results, refused, rows } = await oneAtATime(oracle, operations);
    await store.reset();
    for (const { operations, ...expected } of refused.slice(-2)) {
      const { status, faults } = await store.atomic(...operations);
      expect({ status, faults }).toEqual(expected);
      expect(status).toBeLessThan(500);
    }
    expect(await store.rows()).toEqual(START);
    if (accepted.length === 0) return;
    const answer = await store.atomic(...accepted);
    expect([answer.faults, resultsOf(answer, accepted.length), await store.rows()]).toEqual([
      [],
      results,
      rows,
    ]);
    counts.accepted += accepted.length;
    counts.refused += refused.length;
  });
  await fc.assert(property, { seed: SEED, numRuns: cases * SCALE });
  expect(Math.min(counts.accepted, counts.refused)).toBeGreaterThan(cases);
}

const TITLE = "Atomic operations that are sent at once";
const AGREES = "do what they do one at a time, or nothing";

describe(`${TITLE} (memory)`, () => it(AGREES, () => checkAgreement(memoryStore(), 30)));

describeEachDatabase(TITLE, (database) => {
  const { sources, everything } = inDatabase(database, TABLES);
  const reset = () =>
    database.db.transaction().execute(async (db) => {
      for (const name of NAMES) {
        await db.deleteFrom(name).execute();
        await db.insertInto(name).values(startingRows(name)).execute();
      }
    });
  const store = { atomic: open(sources).atomic, reset, rows: async () => sorted(await everything()) };
  it(AGREES, () => checkAgreement(store, 5));
});
