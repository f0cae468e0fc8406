import fc from "fast-check";
import { createGateway, type Gateway, serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, expect } from "vitest";
import type { ScratchDatabase } from "../support/databases.js";

// PROPERTY_SCALE=20 makes a long run, and PROPERTY_SEED=n one with other requests.
const SCALE = Number(process.env.PROPERTY_SCALE ?? 1);
const SEED = Number(process.env.PROPERTY_SEED ?? 0);

const COLUMNS = {
  sqlite: { id: "integer", time: "text" },
  postgres: { id: "serial", time: "timestamptz" },
  mysql: { id: "integer auto_increment", time: "datetime(3)" },
};

export interface Sending {
  readonly path: string;
  readonly method?: string;
  readonly headers?: Record<string, string>;
  readonly body?: string | Uint8Array<ArrayBuffer>;
}

const builtIns = () =>
  [Object, Array, Function, String, Map].flatMap((type) =>
    [type, type.prototype].flatMap((holder) =>
      Reflect.ownKeys(holder).flatMap((key) => [key, Object.getOwnPropertyDescriptor(holder, key)!.value]),
    ),
  );

export function openThings({ db, kind, run }: ScratchDatabase) {
  beforeAll(() =>
    run(`
      create table things (
        id ${COLUMNS[kind].id} primary key, name varchar(40), size integer, price decimal(10, 2),
        made_at ${COLUMNS[kind].time}, kind varchar(10), data text, shape text, parent_id integer
      );
      insert into things (name, size, price, made_at, kind, parent_id) values
        ('a', 1, 1.5, '2021-01-01 00:00:00', 'ink', 1), ('b', 2, null, null, null, 1), ('c', null, 3, null, 'ink', 2);
    `),
  );
  const open = { filter: true, sort: true, write: true } as const;
  const Thing = serializer("Thing", {
    source: table(db, "things"),
    writes: { create: true, update: true, delete: ({ record }) => record.id > 3 },
    fields: (f) => ({
      id: f.attribute(t.id, { filter: true, sort: true }),
      name: f.attribute(t.optional(t.string), open),
      size: f.attribute(t.optional(t.integer), open),
      price: f.attribute(t.optional(t.decimal), open),
      madeAt: f.attribute(t.optional(t.timestamp), { ...open, from: "made_at" }),
      kind: f.attribute(t.optional(t.enum("ink", "paper")), open),
      data: f.attribute(t.optional(t.json), { write: true }),
      shape: f.attribute(t.optional(t.object({ size: t.optional(t.integer) })), { write: true }),
      parent: f.belongsTo(() => Thing, { foreignKey: "parent_id", write: true }),
      children: f.hasMany(() => Thing, { foreignKey: "parent_id", write: true }),
    }),
  });
  const faults: unknown[] = [];
  const gateway = createGateway({ resources: [Thing], onError: ({ error }) => void faults.push(error) });
  return clientOf(gateway, faults);
}

/** `faults` is where the gateway's `onError` puts them. */
export function clientOf(gateway: Gateway<any>, faults: unknown[]) {
  async function send({ path, headers, ...rest }: Sending) {
    const request = new Request(`http://localhost${path}`, {
      ...rest,
      headers: { "content-type": "application/json", ...headers },
    });
    const response = await gateway.fetch(request);
    const text = await response.text();
    if (faults.length > 0) throw faults.splice(0)[0];
    expect(response.status).toBeLessThan(500);
    return { status: response.status, text, headers: response.headers, json: text && JSON.parse(text) };
  }

  return {
    send,
    /** No request may be a server fault or change a built-in, and the requests must be neither all good nor all bad. */
    async survives(requests: fc.Arbitrary<Sending>, numRuns = 300): Promise<void> {
      const before = builtIns();
      const verdicts = new Set<boolean>();
      const check = async (sending: Sending) => {
        const { status, json } = await send(sending);
        verdicts.add(status < 400 && !json.errors);
      };
      await fc.assert(fc.asyncProperty(requests, check), {
        seed: 20_240_310 + SEED,
        numRuns: numRuns * SCALE,
      });
      expect(builtIns().filter((member, index) => !Object.is(member, before[index]))).toEqual([]);
      expect(verdicts).toEqual(new Set([true, false]));
    },
  };
}
