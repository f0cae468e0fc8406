import { createGateway, type GatewayOptions, memory, serializer, t } from "serigraph";
import { hal } from "./hal.js";

const Order = serializer("Order", {
  source: memory([
    { id: 1, total: "30.00", margin: "4.10", status: "shipped", customer_id: 1 },
    { id: 2, total: "12.50", margin: "1.75", status: "draft", customer_id: 1 },
    { id: 3, total: "8.00", margin: "0.90", status: "shipped", customer_id: 2 },
    { id: 4, total: "5.00", margin: "0.60", status: "shipped", customer_id: null },
  ]),
  rows: ({ scope }) => (scope.staff ? true : { status: { ne: "draft" } }),
  links: { receipt: (order) => `/receipts/${order.id}.pdf` },
  fields: (f) => ({
    total: t.decimal,
    margin: f.attribute(t.decimal, { allow: ({ scope }) => scope.staff }),
    customer: f.belongsTo(() => Customer, { foreignKey: "customer_id" }),
  }),
});

const Customer = serializer("Customer", {
  source: memory([
    { id: 1, name: "Lantern Press" },
    { id: 2, name: "Heron Books" },
  ]),
  fields: (f) => ({
    name: t.string,
    orders: f.hasMany(() => Order, { foreignKey: "customer_id" }),
  }),
});

/** A small shop that serves HAL beside plain JSON. */
export function createShop({ onBatch }: Pick<GatewayOptions, "onBatch"> = {}) {
  const gateway = createGateway({
    resources: [Order, Customer],
    adapters: ["attributes", hal],
    // A stand-in for real authentication.
    scope: (request) => ({ staff: request.headers.get("authorization") === "Bearer staff" }),
    onBatch,
  });
  return { gateway, Order, Customer };
}
