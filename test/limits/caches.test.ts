import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { graphql } from "graphql";
import { createGateway, type Gateway, type Limits, memory, serializer, t } from "serigraph";
import { describe, expect, test } from "vitest";

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc") as () => void;

function heapInUse(): number {
  collect();
  return process.memoryUsage().heapUsed;
}

const Part = serializer("Part", {
  source: memory([{ id: 1, name: "a", parent_id: 1 }]),
  fields: (f) => ({
    id: t.id,
    name: f.attribute(t.string, { filter: true }),
    children: f.hasMany(() => Part, { foreignKey: "parent_id" }),
  }),
});

/** Kept for good, the requests of one test would take 30 MB. */
const [REQUESTS, LENGTH, MOST_GROWTH] = [300, 100_000, 10e6];

const queryWith = (text: string) => `{ parts(filter: { name: { eq: "${text}" } }) { id } }`;
const get = async (gateway: Gateway, path: string) =>
  (await gateway.fetch(new Request(`http://localhost${path}`))).text();

const PROTOCOLS: Record<string, (gateway: Gateway, text: string) => Promise<string>> = {
  REST: (gateway, text) => get(gateway, `/parts?includeFilter[children][name]=${text}`),
  "REST, beside a short include": (gateway, text) =>
    get(
      gateway,
      `/parts?include=children.children&includeLimit[children]=${parseInt(text)}&filter[name]=${text}`,
    ),
  GraphQL: (gateway, text) => get(gateway, `/graphql?query=${queryWith(text)}`),
  "gateway.schema": async ({ schema }, text) =>
    JSON.stringify(await graphql({ schema, source: queryWith(text) })),
};

describe.each<Partial<Limits>>([{ cachedPlans: 10, cachedPlanBytes: 1e12 }, { cachedPlanBytes: 1e6 }])(
  "with %o",
  (limits) => {
    test.each(Object.entries(PROTOCOLS))(
      "memory stays bounded under distinct requests to %s",
      async (_, send) => {
        const gateway = createGateway({ resources: [Part], limits });
        const first = await send(gateway, "0");
        expect(first).toContain("[]");
        const before = heapInUse();
        for (let n = 1; n <= REQUESTS; n++)
          expect(await send(gateway, `${n}`.padEnd(LENGTH, "x"))).toBe(first);
        expect(heapInUse() - before).toBeLessThan(MOST_GROWTH);
        expect(await send(gateway, "0")).toBe(first);
      },
    );
  },
);
