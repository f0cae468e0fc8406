import { Kysely, MysqlDialect, PostgresDialect } from "kysely";
import { createPool } from "mysql2";
import pg from "pg";
import { type GatewayOptions, InputError, serializer, t, type Transaction } from "serigraph";
import { table } from "serigraph/sql";
import { describe, onTestFinished } from "vitest";
import { type DatabaseKind, describeEachDatabase, type ScratchDatabase } from "../support/databases.js";
import { mysqlUrl, postgresUrl } from "../support/environment.js";
import { type Answer, connect, EXECUTORS } from "./client.js";
import { inDatabase, inMemory, type TableDefinition, type Tables } from "./tables.js";

// A help desk to which each test adds its own rules and hooks. Queue 2 and ticket 3 belong to another team.

export const HELP_DESK = {
  queues: {
    columns: { id: "SERIAL", team: "integer not null", size: "integer not null" },
    rows: [
      { id: 1, team: 1, size: 0 },
      { id: 2, team: 2, size: 0 },
    ],
  },
  tickets: {
    columns: {
      id: "SERIAL",
      title: "varchar(80) not null",
      code: "varchar(20) unique",
      number: "integer",
      team: "integer not null",
      revision: "integer not null",
      queue_id: "integer references queues (id)",
    },
    rows: [
      { id: 1, title: "First", code: "A", number: 1, team: 1, revision: 4, queue_id: 1 },
      { id: 2, title: "Second", code: "B", number: 2, team: 1, revision: 0 },
      { id: 3, title: "Theirs", code: "C", number: 3, team: 2, revision: 0, queue_id: 2 },
    ],
  },
  notes: {
    columns: {
      id: "SERIAL",
      body: "varchar(80) not null",
      ticket_id: "integer references tickets (id) on delete cascade",
    },
    rows: [{ id: 1, body: "Hello", ticket_id: 1 }],
  },
  labels: { columns: { id: "varchar(20) primary key" }, rows: [{ id: "bug" }] },
  ticket_labels: {
    columns: {
      ticket_id: "integer not null references tickets (id) on delete cascade",
      label_id: "varchar(20) not null references labels (id)",
    },
    key: ["ticket_id", "label_id"],
  },
  audits: { columns: { id: "SERIAL", entry: "varchar(80) not null" } },
};

export const KEYS = {
  idempotency_keys: {
    columns: {
      id: "varchar(64) primary key",
      request: "varchar(64) not null",
      response: "text not null",
      created_at: "TIME not null",
    },
  },
};

export const ANN = { userId: 1, team: 1 };
export const BOB = { userId: 2, team: 1 };
export const TITLES = ["First", "Second", "Theirs"];

type Name = keyof typeof HELP_DESK;
type Writes = Record<string, ((context: any) => unknown) | string[] | string | boolean | undefined>;

/** More `writes` for each serializer, and the gateway's options. */
export interface Additions extends Partial<Record<"queue" | "ticket" | "note" | "audit", Writes>> {
  readonly cache?: { ttl: number };
  readonly options?: GatewayOptions | ((serializers: ReturnType<typeof declare>) => GatewayOptions);
}

function declare(sources: Tables<Name>["sources"], { queue, ticket, note, audit, cache }: Additions) {
  const ownTeam = ({ scope }: any) => ({ team: { eq: scope.team ?? 0 } });
  const everything = { create: true, update: true, delete: true };

  const Queue = serializer("Queue", {
    source: sources.queues,
    rows: ownTeam,
    cache,
    writes: { update: true, ...queue },
    fields: (f) => ({
      id: t.id,
      size: f.attribute(t.integer, { write: true }),
      tickets: f.hasMany(() => Ticket, { foreignKey: "queue_id", write: true }),
    }),
  });

  const Ticket = serializer("Ticket", {
    source: sources.tickets,
    rows: ownTeam,
    cache,
    writes: { ...everything, bulk: true, versionColumn: "revision", ...ticket },
    fields: (f) => ({
      id: t.id,
      title: f.attribute(t.string, {
        write: { validate: (title) => (title === "" ? "A title cannot be blank." : undefined) },
      }),
      code: f.attribute(t.optional(t.string), { write: true }),
      number: t.optional(t.integer),
      team: f.attribute(t.integer, { write: { default: ({ scope }) => scope.team } }),
      queue: f.belongsTo(() => Queue, { foreignKey: "queue_id", write: true }),
      notes: f.hasMany(() => Note, { foreignKey: "ticket_id", write: { nested: true } }),
      labels: f.hasMany(() => Label, {
        through: sources.ticket_labels,
        foreignKey: "ticket_id",
        otherKey: "label_id",
        write: true,
      }),
    }),
  });

  const Note = serializer("Note", {
    source: sources.notes,
    writes: { ...everything, ...note },
    fields: (f) => ({
      id: t.id,
      body: f.attribute(t.string, { write: true }),
      ticket: f.belongsTo(() => Ticket, { foreignKey: "ticket_id", write: true }),
    }),
  });

  const Label = serializer("Label", {
    source: sources.labels,
    writes: { create: true },
    fields: (f) => ({ id: f.attribute(t.string, { write: true }) }),
  });

  const Audit = serializer("Audit", {
    source: sources.audits,
    writes: { create: true, ...audit },
    fields: (f) => ({ id: t.id, entry: f.attribute(t.string, { write: true }) }),
  });

  return { Queue, Ticket, Note, Label, Audit };
}

/** The clients write as Ann. `Audit` is not a resource. */
export function openDesk(sources: Tables<Name>["sources"], additions: Additions = {}) {
  const serializers = declare(sources, additions);
  const { Queue, Ticket, Note, Label } = serializers;
  const options =
    typeof additions.options === "function" ? additions.options(serializers) : additions.options;
  const client = connect({ resources: [Queue, Ticket, Note, Label], ...options }, ANN);
  const transaction = <T>(work: (tx: Transaction) => Promise<T>, scope: object = ANN) =>
    client.gateway.transaction({ scope }, work);
  return { ...client, ...serializers, transaction };
}

export type Desk = ReturnType<typeof openDesk>;

function helpersOver<More extends string>(tables: Tables<Name | More>) {
  const column = async (name: Name | More, of: string) => (await tables.rows(name)).map((row) => row[of]);
  return {
    ...tables,
    column,
    open: (additions?: Additions) => openDesk(tables.sources, additions),
    titles: () => column("tickets", "title"),
    entries: () => column("audits", "entry"),
    /** The outcome of a request that must leave every table as it was. */
    async inVain<T>(request: () => Promise<T>): Promise<T> {
      const before = JSON.stringify(await tables.everything());
      const outcome = await request();
      if (JSON.stringify(await tables.everything()) === before) return outcome;
      throw new Error(`The store changed. The answer was ${JSON.stringify(outcome)}.`);
    },
  };
}

type Store<More extends string = never> = ReturnType<typeof helpersOver<More>>;

/** One suite for each database. */
export function describeDeskInDatabases<More extends string = never>(
  title: string,
  suite: (store: Store<More>, database: ScratchDatabase) => void,
  kinds?: readonly DatabaseKind[],
  more = {} as Record<More, TableDefinition>,
): void {
  describeEachDatabase(
    title,
    (database) => suite(helpersOver<More>(inDatabase(database, { ...HELP_DESK, ...more })), database),
    kinds,
  );
}

export function describeDeskInMemory<More extends string = never>(
  title: string,
  suite: (store: Store<More>) => void,
  more = {} as Record<More, TableDefinition>,
): void {
  describe(`${title} (memory)`, () => suite(helpersOver<More>(inMemory({ ...HELP_DESK, ...more }))));
}

/** One suite for memory, and one for each database. */
export function describeDesk<More extends string = never>(
  title: string,
  suite: (store: Store<More>) => void,
  more?: Record<More, TableDefinition>,
): void {
  describeDeskInMemory(title, suite, more);
  describeDeskInDatabases(title, suite, undefined, more);
}

/** The desk's tables in another Kysely instance. */
export function tablesIn(db: Kysely<any>): Tables<Name>["sources"] {
  const entries = Object.entries<TableDefinition>(HELP_DESK);
  return Object.fromEntries(
    entries.map(([name, { key = ["id"] }]) => [name, table(db, name, { key })]),
  ) as any;
}

/** The same database through a pool of one connection, until the test ends. SQLite never has more. */
export function withOneConnection({ kind, name, db }: ScratchDatabase): Kysely<any> {
  if (kind === "sqlite") return db;
  const dialect =
    kind === "postgres"
      ? new PostgresDialect({
          pool: new pg.Pool({ connectionString: postgresUrl, options: `-c search_path=${name}`, max: 1 }),
        })
      : new MysqlDialect({
          pool: createPool({ uri: new URL(`/${name}`, mysqlUrl).href, connectionLimit: 1 }),
        });
  const single = new Kysely<any>({ dialect });
  onTestFinished(() => single.destroy());
  return single;
}

/** What a client learns from a write: the record that it shows, or the code of its first error. */
interface Outcome {
  readonly record?: any;
  readonly code?: string;
}

type Action = "create" | "update" | "delete";
/** Creates a ticket, or updates or deletes ticket 2. */
type Way = (desk: Desk, action: Action, title?: string) => Promise<Outcome>;

const METHODS = { create: "POST", update: "PATCH", delete: "DELETE" };
const pathOf = (action: Action) => (action === "create" ? "/tickets" : "/tickets/2");
const resourceOf = (action: Action, title?: string) => ({
  type: "tickets",
  ...(action !== "create" && { id: "2" }),
  ...(action !== "delete" && { attributes: { title } }),
});

function outcomeOf({ status, body }: Answer, recordIn: (body: any) => unknown): Outcome {
  if (status >= 400) return { code: (body.errors?.[0] ?? body).code };
  return body === undefined ? {} : { record: recordIn(body) };
}

const plainly =
  (adapter: string, root?: string): Way =>
  async ({ send }, action, title) => {
    const body = action === "delete" ? undefined : root ? { [root]: { title } } : { title };
    const answer = await send(METHODS[action], `${pathOf(action)}?adapter=${adapter}`, body);
    return outcomeOf(answer, (shown) => (root ? shown[root] : shown));
  };

const inGraphql =
  (executor: (typeof EXECUTORS)[number]): Way =>
  async (desk, action, title) => {
    const rest = `input: { title: "${title}" }) { title number }`;
    const field = {
      create: `createTicket(${rest}`,
      update: `updateTicket(id: 2, ${rest}`,
      delete: "deleteTicket(id: 2)",
    };
    const { data, errors } = await desk[executor](`mutation { record: ${field[action]} }`);
    if (errors) return { code: (errors[0].extensions.faults?.[0] ?? errors[0].extensions).code };
    return action === "delete" ? {} : data;
  };

/** Every way to write one ticket, by name. */
const WAYS = Object.entries<Way>({
  attributes: plainly("attributes"),
  json: plainly("json", "ticket"),
  embed: plainly("embed", "ticket"),
  async json_api({ send, jsonApi }, action, title) {
    const path = `${pathOf(action)}?adapter=json_api`;
    const answer =
      action === "delete" ? send("DELETE", path) : jsonApi(METHODS[action], path, resourceOf(action, title));
    return outcomeOf(await answer, ({ data }) => data.attributes);
  },
  async "atomic operations"({ atomic }, action, title) {
    const resource = resourceOf(action, title);
    const operation =
      action === "delete"
        ? { op: "remove", ref: resource }
        : { op: action === "create" ? "add" : "update", data: resource };
    return outcomeOf(await atomic(operation), (body) => body["atomic:results"][0].data.attributes);
  },
  ...Object.fromEntries(EXECUTORS.map((executor) => [`${executor} GraphQL`, inGraphql(executor)])),
  "gateway.transaction": ({ transaction, Ticket }, action, title) =>
    transaction(async (tx): Promise<Outcome> => {
      if (action === "create") return { record: await tx.create(Ticket, { title: title! }) };
      if (action === "update") return { record: await tx.update(Ticket, 2, { title }) };
      await tx.delete(Ticket, 2);
      return {};
    }).catch((error) => ({ code: error.faults?.[0].code ?? error.code ?? "INTERNAL_SERVER_ERROR" })),
});

/** The ways differ before they reach a store, so a database gets only a few. */
export const waysFor = (kind: Tables["kind"]) =>
  WAYS.filter(([name]) => kind === "memory" || /attributes|atomic|planned/.test(name));

/** What a promise is rejected with. */
export function failureOf(promise: PromiseLike<unknown>): Promise<any> {
  return Promise.resolve(promise).then(
    (value) => Promise.reject(new Error(`It did not fail, and gave ${JSON.stringify(value)}.`)),
    (error: unknown) => error,
  );
}

/** Each fault of an `InputError` as `path CODE`. */
export function faultsOf(error: unknown): string[] {
  if (!(error instanceof InputError)) throw error;
  return error.faults.map(({ path, code }) => `${path.join(".")} ${code}`.trim());
}

/** A promise that a test resolves when it chooses. */
export function gate() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

/** Lets everything run that does not wait for a database or a timer. */
export const nextTurn = () => new Promise((resolve) => setImmediate(resolve));

export const titled = (...titles: string[]) => titles.map((title) => ({ title }));
export const manyTitles = (count: number) =>
  Array.from({ length: count }, (_, index) => ({ title: `T${index}` }));
