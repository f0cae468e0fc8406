import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { nodeHandler } from "serigraph/node";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { createShop } from "../../examples/hal/shop.js";

describe("the HAL example", () => {
  const calls: string[] = [];
  const { gateway, Customer } = createShop({ onBatch: ({ target }) => calls.push(target) });
  const server = createServer(nodeHandler(gateway));
  const accept = "application/hal+json";
  let base: string;

  beforeAll(async () => {
    await once(server.listen(0, "127.0.0.1"), "listening");
    base = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  });
  afterAll(() => void server.close().closeAllConnections());

  async function get(path: string, headers: Record<string, string> = { accept }) {
    calls.length = 0;
    const response = await fetch(new URL(path, base), { headers });
    return {
      status: response.status,
      type: response.headers.get("content-type"),
      body: (await response.json()) as any,
    };
  }

  it("is chosen by name and by media type, and answers as its README says", async () => {
    const readme = readFileSync(new URL("../../examples/hal/README.md", import.meta.url), "utf8");
    const body = JSON.parse(/```json([^`]+)/.exec(readme)![1]!.replaceAll("http://127.0.0.1:4000", base));
    expect(await get("/orders/3")).toEqual({ status: 200, type: accept, body });
    expect(await get("/orders/3?adapter=hal", {})).toEqual({ status: 200, type: accept, body });
    expect((await get("/orders/3", {})).body).toEqual({ total: "8.00", customer: { name: "Heron Books" } });
  });

  it("embeds a list, and links its pages", async () => {
    const first = (await get("/orders?page[size]=2&page[total]=true")).body;
    expect([first.total, first._embedded.orders.map(({ total }: any) => total)]).toEqual([
      3,
      ["30.00", "8.00"],
    ]);
    const next = (await get(first._links.next.href)).body;
    expect(next._embedded.orders).toEqual([
      { _links: { self: { href: `${base}/orders/4` }, receipt: { href: "/receipts/4.pdf" } }, total: "5.00" },
    ]);
  });

  it("takes one source call for each level", async () => {
    const { body } = await get("/orders?include=customer.orders");
    expect(body._embedded.orders[1]._embedded.customer._embedded.orders).toMatchObject([{ total: "8.00" }]);
    expect(calls).toEqual(["Order", "Order.customer", "Customer.orders"]);
  });

  it("shows only what the caller may see", async () => {
    const margins = async (headers?: Record<string, string>) =>
      (await get("/customers/1", headers)).body._embedded.orders.map(({ margin }: any) => margin);
    expect(await margins()).toEqual([undefined]);
    expect(await margins({ accept, authorization: "Bearer staff" })).toEqual(["4.10", "1.75"]);
    expect((await get("/orders/2")).status).toBe(404);
  });

  it("ends on a cycle", async () => {
    const options = { adapter: "hal", include: "**", scope: {} };
    const document: any = await gateway.serialize(Customer, { id: 2, name: "Heron Books" }, options);
    expect(document._embedded.orders[0]._embedded.customer).toEqual({ _links: {}, name: "Heron Books" });
  });
});
