import { Validator } from "@seriousme/openapi-schema-validator";
import { createGateway, type GatewayOptions, memory, mutation, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { restChanges } from "../../src/cli/codegen/rest-changes.js";
import { compilerErrors } from "./compile.js";
import { adaptersOf, openApiOf, resolved, validatorsFor } from "./support.js";

function createShop(options: GatewayOptions = {}, more: (f: any) => object = () => ({})) {
  const write = { write: true } as const;
  const orders = [
    { id: 1, itemName: "ink", dueOn: null, shipTo: { postCode: "A1" }, state: "open", buyerId: 1 },
  ];
  const Buyer = serializer("Buyer", { source: memory([{ id: 1 }, { id: 2 }]), fields: () => ({ id: t.id }) });
  const Tag = serializer("Tag", {
    source: memory([{ id: "red" }]),
    writes: { create: true },
    fields: (f) => ({ id: f.attribute(t.id, { write: { required: true } }) }),
  });
  const orderTags = memory<any>([], { key: ["orderId", "tagId"] });
  const Order = serializer("Order", {
    source: memory<any>(orders),
    writes: { create: true, update: true, delete: true },
    fields: (f): any => ({
      id: t.id,
      itemName: f.attribute(t.string, { write: { on: ["create"] } }),
      dueOn: f.attribute(t.optional(t.date), write),
      shipTo: f.attribute(t.object({ postCode: t.string, careOf: t.optional(t.string) }), write),
      state: f.attribute(t.enum("open", "sent"), { write: { default: () => "open" as const } }),
      buyer: f.belongsTo(() => Buyer, { foreignKey: "buyerId", write: { required: true } }),
      tags: f.hasMany(() => Tag, { through: orderTags, foreignKey: "orderId", otherKey: "tagId", ...write }),
      ...more(f),
    }),
  });
  const reorder = mutation({
    returns: Order,
    args: { orderId: t.id, note: t.optional(t.string) },
    resolve: () => orders[0],
  });
  return createGateway({ resources: [Order, Buyer, Tag], mutations: { reorder }, ...options });
}

/** A value with every member that a schema offers, or with the required ones alone. */
function exampleOf(document: any, given: any, isLeast: boolean, key = "", idOf = "1"): unknown {
  const schema = resolved(document, given);
  if (schema.anyOf) return exampleOf(document, schema.anyOf[0], isLeast, key, idOf);
  if (schema.const ?? schema.enum) return schema.const ?? schema.enum.at(-1);
  const id = key === "tags" ? "red" : idOf;
  if (schema.items) return [exampleOf(document, schema.items, isLeast, key, id)];
  if (!schema.properties) return schema.format === "date" ? "2024-03-10" : id;
  const keys = isLeast ? (schema.required ?? []) : Object.keys(schema.properties);
  return Object.fromEntries(
    keys.map((name: string) => [name, exampleOf(document, schema.properties[name], isLeast, name, id)]),
  );
}

const document = openApiOf(createShop());
const faults = validatorsFor(document, true);
const writes = Object.entries<any>(document.paths).flatMap(([path, methods]) =>
  Object.keys(methods).flatMap((method) => (method === "get" ? [] : `${method.toUpperCase()} ${path}`)),
);

function operationOf(route: string, within = document): any {
  const [method, path] = route.split(" ") as [string, string];
  return within.paths[path][method.toLowerCase()];
}

/** Sends a write to a new shop, and checks that the document lists the status and describes the answer. */
async function send(
  route: string,
  mediaType: string,
  body: unknown,
  query = "",
  options: GatewayOptions = {},
) {
  const [method, path] = route.split(" ") as [string, string];
  const gateway = createShop(options);
  const own = options.keyTransform ? openApiOf(gateway) : document;
  const url = `http://localhost${path.replace("{id}", "1")}${query}`;
  const response = await gateway.fetch(
    new Request(url, { method, headers: { "content-type": mediaType }, body: JSON.stringify(body) }),
  );
  const text = await response.text();
  const { responses } = operationOf(route, own);
  expect(Object.keys(responses), `${route}${query} ${text}`).toContain(String(response.status));
  const { content } = resolved(own, responses[response.status]);
  const type = response.headers.get("content-type")?.replace("; charset=utf-8", "");
  expect(
    type && (own === document ? faults : validatorsFor(own))(content[type].schema, JSON.parse(text)),
  ).toBe(content && "");
  return response.status;
}

describe("write routes in the OpenAPI document", () => {
  it("are valid, and are the ones that the server allows", async () => {
    expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
    expect(writes).toEqual([
      "POST /orders",
      "PATCH /orders/{id}",
      "DELETE /orders/{id}",
      "PATCH /orders/{id}/relationships/buyer",
      "PATCH /orders/{id}/relationships/tags",
      "POST /orders/{id}/relationships/tags",
      "DELETE /orders/{id}/relationships/tags",
      "POST /tags",
      "POST /reorder",
      "POST /operations",
    ]);
    const gateway = createShop();
    for (const [path, methods] of Object.entries<any>(document.paths)) {
      const response = await gateway.fetch(
        new Request(`http://localhost${path.replace("{id}", "1")}`, { method: "OPTIONS" }),
      );
      const allowed = response.headers.get("allow")!.toLowerCase().split(", ");
      expect(
        allowed.filter((method) => !["head", "options"].includes(method)),
        path,
      ).toEqual(Object.keys(methods));
    }
  });

  it.each([{}, { keyTransform: "underscore" }] as const)(
    "describe bodies that the server takes, whole or least, given %j",
    async (options) => {
      const own = openApiOf(createShop(options));
      const statuses = [];
      for (const route of writes.filter(
        (each) => operationOf(each).requestBody && !/operations|reorder/.test(each),
      )) {
        for (const { adapter, mediaType, schema } of adaptersOf(operationOf(route, own).requestBody)) {
          for (const isLeast of [false, true]) {
            const body = exampleOf(
              own,
              schema,
              isLeast,
              "",
              route.endsWith("relationships/tags") ? "red" : "1",
            );
            statuses.push(await send(route, mediaType, body, `?adapter=${adapter}`, options));
          }
        }
      }
      expect(statuses).toEqual([201, 200, 204, 201].flatMap((status) => Array(8).fill(status)));
    },
  );

  it.each([
    ["lacks a required field", { shipTo: { postCode: "A1" }, buyer: 1 }],
    ["empties a required association", { itemName: "ink", shipTo: { postCode: "A1" }, buyer: null }],
    ["has a field that cannot be written", { id: 7, itemName: "ink", shipTo: { postCode: "A1" }, buyer: 1 }],
    ["has a value of the wrong type", { itemName: "ink", shipTo: { postCode: 5 }, buyer: 1 }],
  ])("refuse, as the server does, a body that %s", async (_, body) => {
    expect(faults(operationOf("POST /orders").requestBody.content["application/json"].schema, body)).not.toBe(
      "",
    );
    expect(await send("POST /orders", "application/json", body)).toBe(422);
  });

  it("describe a deletion, a mutation, atomic operations and JSON:API's refusals", async () => {
    const [atomic] = Object.keys(operationOf("POST /operations").requestBody.content) as [string];
    const operations = [
      { op: "add", data: { type: "tags", id: "blue" } },
      { op: "remove", ref: { type: "orders", id: "1" } },
    ];
    for (const [route, mediaType, body] of [
      ["POST /reorder", "application/json", { orderId: 1 }],
      ["POST /operations", atomic, { "atomic:operations": operations }],
    ] as const) {
      expect(faults(operationOf(route).requestBody.content[mediaType].schema, body)).toBe("");
      expect(await send(route, mediaType, body)).toBe(200);
    }
    expect(await send("DELETE /orders/{id}", "application/json", undefined)).toBe(204);
    expect(await send("POST /orders", "application/vnd.api+json", { data: { type: "orders" } })).toBe(422);
  });

  it("give types for the bodies", async () => {
    const use = `export const order: own.Requests["POST /orders"]["json"] = { order: { itemName: "ink", shipTo: { postCode: "A1" }, buyer: 1 } };
      export const same: paths["/orders"]["post"]["requestBody"]["content"]["application/json"] = order;
      // @ts-expect-error
      export const renamed: own.OrderUpdateInput = { itemName: "paper" };`;
    expect(await compilerErrors(createShop(), use)).toEqual([]);
  });

  it("count a new required field as breaking, and an optional one as harmless", () => {
    const breaking = (type: any) => [
      ...restChanges(
        document,
        openApiOf(createShop({}, (f) => ({ size: f.attribute(type, { write: true }) }))),
      ).breaking,
    ];
    expect(breaking(t.optional(t.integer))).toEqual([]);
    expect(breaking(t.integer)).toEqual([
      "OrderCreateInput.size is now required.",
      "OrderCreateResource.attributes.size is now required.",
    ]);
  });
});
