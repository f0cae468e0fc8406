import { type GatewayOptions, InputError } from "serigraph";
import { type Answer, connect, EXECUTORS } from "./client.js";
import type { Tables } from "./tables.js";

type Input = Record<string, any>;
type Id = string | number;

/** What a write came to, in the same form for every way of writing. */
export interface Outcome {
  /** The ids of the records in the answer, in its order. */
  readonly ids: string[];
  /** Each fault as `path CODE`. The path starts at the input, as in `comments.1.body`. */
  readonly faults: string[];
}

/** Takes a serializer's name, and input by field name. */
export interface Writer {
  create(name: string, input: Input): Promise<Outcome>;
  update(name: string, id: Id, input: Input): Promise<Outcome>;
  createMany(name: string, inputs: Input[]): Promise<Outcome>;
  updateMany(name: string, ids: Id[], input: Input): Promise<Outcome>;
  deleteMany(name: string, ids: Id[]): Promise<Outcome>;
  upsertMany(name: string, inputs: Input[]): Promise<Outcome>;
}

const ADAPTERS = ["attributes", "json", "embed"] as const;
export const WAYS = [...ADAPTERS, "json_api", "atomic", ...EXECUTORS, "tx"] as const;
type Way = (typeof WAYS)[number];

/** The others differ from these only in how they read input, which is the same for every store. */
const DATABASE_WAYS = ["attributes", "atomic", "planned", "tx"] as const;
export const waysFor = ({ kind }: Pick<Tables, "kind">): readonly Way[] =>
  kind === "memory" ? WAYS : DATABASE_WAYS;

/** The JSON:API type of each association, by its name. A polymorphic one has null. */
type Relationships = Record<string, string | null>;
type Client = ReturnType<ReturnType<typeof connect>["as"]>;

const plural = (name: string) => `${name.toLowerCase()}s`;
const fault = (path: readonly unknown[], code: string) => `${path.join(".")} ${code}`.trim();
const idsOf = (records: any) => [records ?? []].flat().map((each: any) => String(each.id ?? each));

function outcomeOf({ status, faults, body }: Answer, records: unknown, strip: (keys: string[]) => string[]) {
  if (status < 400) return { ids: idsOf(records), faults: [] };
  const relative = (each: string) => {
    const [code, pointer = ""] = each.split(" ").reverse();
    return fault(strip(pointer.split("/").slice(1)), code!);
  };
  return { ids: [], faults: faults.length > 0 ? faults.map(relative) : [body.code] };
}

function plainWriter({ send }: Client, hasRoot: boolean): Writer {
  async function write(method: string, name: string, given: unknown, id?: Id) {
    const root = Array.isArray(given) ? plural(name) : name.toLowerCase();
    const path = `/${plural(name)}${id === undefined ? "" : `/${id}`}`;
    const answer = await send(method, path, hasRoot ? { [root]: given } : given);
    const records = hasRoot ? answer.body?.[root] : answer.body;
    return outcomeOf(answer, records, (keys) => (hasRoot && keys[0] === root ? keys.slice(1) : keys));
  }
  return {
    create: (name, input) => write("POST", name, input),
    update: (name, id, input) => write("PATCH", name, input, id),
    createMany: (name, inputs) => write("POST", name, inputs),
    updateMany: (name, ids, input) =>
      write(
        "PATCH",
        name,
        ids.map((id) => ({ id, ...input })),
      ),
    deleteMany: (name, ids) => write("DELETE", name, ids),
    upsertMany: (name, inputs) => write("PUT", name, inputs),
  };
}

function resourceOf(type: string | null, given: Input | Id | null, types: Relationships): object | null {
  if (given === null) return null;
  if (typeof given !== "object") return { type, id: String(given) };
  if (type === null) return { type: plural(given.type), id: String(given.id) };
  const { id, _destroy, ...fields } = given;
  const resource: Input = {
    type,
    id: id?.toString(),
    meta: _destroy === undefined ? undefined : { _destroy },
  };
  for (const [name, value] of Object.entries(fields)) {
    const related = (each: any) => resourceOf(types[name]!, each, types);
    if (!(name in types)) (resource.attributes ??= {})[name] = value;
    else
      (resource.relationships ??= {})[name] = {
        data: Array.isArray(value) ? value.map(related) : related(value),
      };
  }
  return resource;
}

const withoutLayout = (keys: string[]) =>
  keys.filter((key) => !["atomic:operations", "ref", "data", "attributes", "relationships"].includes(key));

function jsonApiWriter({ jsonApi }: Client, types: Relationships): Writer {
  async function write(method: string, name: string, given: any, id?: Id) {
    const resource = (each: any) => resourceOf(plural(name), each, types);
    const path = `/${plural(name)}${id === undefined ? "" : `/${id}`}`;
    const answer = await jsonApi(method, path, Array.isArray(given) ? given.map(resource) : resource(given));
    return outcomeOf(answer, answer.body?.data, withoutLayout);
  }
  return {
    create: (name, input) => write("POST", name, input),
    update: (name, id, input) => write("PATCH", name, { id, ...input }, id),
    createMany: (name, inputs) => write("POST", name, inputs),
    updateMany: (name, ids, input) =>
      write(
        "PATCH",
        name,
        ids.map((id) => ({ id, ...input })),
      ),
    deleteMany: (name, ids) => write("DELETE", name, ids),
    upsertMany: (name, inputs) => write("PUT", name, inputs),
  };
}

function atomicWriter({ atomic }: Client, types: Relationships): Writer {
  async function write(op: string, name: string, given: any) {
    const operations = [given].flat().map((each) => ({
      op,
      [op === "remove" ? "ref" : "data"]: resourceOf(plural(name), each, types),
    }));
    const answer = await atomic(...operations);
    const records = answer.body?.["atomic:results"]?.map(({ data }: any) => data);
    return outcomeOf(answer, records, (keys) => withoutLayout(keys).slice(Array.isArray(given) ? 0 : 1));
  }
  return {
    create: (name, input) => write("add", name, input),
    update: (name, id, input) => write("update", name, { id, ...input }),
    createMany: (name, inputs) => write("add", name, inputs),
    updateMany: (name, ids, input) =>
      write(
        "update",
        name,
        ids.map((id) => ({ id, ...input })),
      ),
    deleteMany: (name, ids) => write("remove", name, ids),
    upsertMany: () => Promise.reject(new Error("Atomic operations have no upsert.")),
  };
}

function graphqlWriter(run: Client["planned"]): Writer {
  async function write(field: string, args: Record<string, [type: string, value: unknown]>) {
    const entries = Object.entries(args);
    const declared = entries.map(([name, [type]]) => `$${name}: ${type}`);
    const passed = entries.map(([name]) => `${name}: $${name}`);
    const selection = field.startsWith("delete") ? "" : "{ id }";
    const { data, errors = [] } = await run(
      `mutation (${declared.join()}) { result: ${field}(${passed.join()}) ${selection} }`,
      Object.fromEntries(entries.map(([name, [, value]]) => [name, value])),
    );
    const faults = errors.flatMap(
      ({ extensions, message }: any) =>
        extensions?.faults?.map(({ path, code }: any) => fault(path.slice(1), code)) ?? message,
    );
    return { ids: selection ? idsOf(data?.result) : [], faults };
  }
  return {
    create: (name, input) => write(`create${name}`, { input: [`Create${name}Input!`, input] }),
    update: (name, id, input) =>
      write(`update${name}`, { id: ["ID!", id], input: [`Update${name}Input!`, input] }),
    createMany: (name, inputs) => write(`create${name}s`, { inputs: [`[Create${name}Input!]!`, inputs] }),
    updateMany: (name, ids, input) =>
      write(`update${name}s`, { ids: ["[ID!]!", ids], input: [`Update${name}Input!`, input] }),
    deleteMany: (name, ids) => write(`delete${name}s`, { ids: ["[ID!]!", ids] }),
    upsertMany: (name, inputs) => write(`upsert${name}s`, { inputs: [`[Upsert${name}Input!]!`, inputs] }),
  };
}

function transactionWriter(gateway: any, scope: object, serializers: Record<string, unknown>): Writer {
  const call =
    (method: keyof Writer) =>
    async (name: string, ...given: unknown[]) => {
      try {
        const rows = await gateway.transaction({ scope }, (tx: any) =>
          tx[method](serializers[name], ...given),
        );
        return { ids: method === "deleteMany" ? [] : idsOf(rows), faults: [] };
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        return { ids: [], faults: error.faults.map(({ path, code }) => fault(path, code)) };
      }
    };
  return {
    create: call("create"),
    update: call("update"),
    createMany: call("createMany"),
    updateMany: call("updateMany"),
    deleteMany: call("deleteMany"),
    upsertMany: call("upsertMany"),
  };
}

interface Settings extends GatewayOptions {
  readonly relationships?: Relationships;
  readonly caller?: object;
}

/** Serves the serializers, which are given by name, and has a writer for each way of writing. */
export function openWriters<Name extends string>(
  tables: Tables<Name>,
  serializers: Record<string, any>,
  { relationships = {}, caller = {}, ...options }: Settings = {},
) {
  const open = (more?: GatewayOptions) =>
    connect({ resources: Object.values(serializers), ...options, ...more }, caller);
  const client = open();
  const byAdapter: Record<string, Client> = { attributes: client };

  return {
    ...client,
    by(way: Way): Writer {
      if (way === "json_api") return jsonApiWriter(client, relationships);
      if (way === "atomic") return atomicWriter(client, relationships);
      if (way === "planned" || way === "reference") return graphqlWriter(client[way]);
      if (way === "tx") return transactionWriter(client.gateway, caller, serializers);
      return plainWriter((byAdapter[way] ??= open({ adapter: way })), way !== "attributes");
    },
    /** Each stored row as these columns, joined by spaces. */
    stored: async (name: Name, ...columns: string[]) =>
      (await tables.rows(name)).map((row) => columns.map((column) => String(row[column] ?? null)).join(" ")),
    /** The outcome of a request that must leave every table as it was. */
    async inVain<T>(request: () => Promise<T>): Promise<T> {
      const before = JSON.stringify(await tables.everything());
      const outcome = await request();
      if (JSON.stringify(await tables.everything()) === before) return outcome;
      throw new Error(`The store changed. The answer was ${JSON.stringify(outcome)}.`);
    },
  };
}

/** A REST answer as its status, followed by its faults. */
export const refusal = ({ status, faults }: Answer) => [status, ...faults];

export const times = <T>(length: number, make: (index: number) => T) =>
  Array.from({ length }, (_, index) => make(index));

export const ALL = { create: true, update: true, delete: true } as const;
