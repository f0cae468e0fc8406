import { serializer, t } from "serigraph";
import type { Store } from "../sources/stores.js";

const at = (text: string) => new Date(`2024-${text}Z`);
export const BIG = "12345678901234567.10";

// prettier-ignore
const ORDERS = [
  [1, 1, 0, 1, BIG, 0.1, 9007199254740993n, at("01-31T23:30:00"), "2024-02-01", "b", false],
  [2, 1, 1, 2, "0.20", 0.2, 2n, at("02-01T00:30:00.250"), "2024-02-29", "a", false],
  [3, 1, 0, 100, "5.00", 8, 50n, at("06-01T00:00:00"), "2024-06-01", "z", true],
  [4, 2, 0, null, "0.10", 1.5, 10n, at("02-01T12:00:00"), null, null, false],
  [5, 2, 1, 3, "0.20", 2, 9n, at("03-05T12:00:00"), "2024-03-10", "c", false],
  [6, 4, 0, 3, "0.30", 0.25, -1n, at("01-02T12:00:00"), "2024-02-01", "B", false],
  [7, 5, 1, 7, "9.00", 4, 1n, at("01-01T12:00:00"), "2024-01-01", "y", true],
  [8, null, 0, 4, "10.00", 1, 0n, null, null, "a", false],
];

const ORDER_COLUMNS = {
  id: "integer",
  customer_id: "integer",
  state: "integer",
  quantity: "integer",
  price: "decimal",
  weight: "float",
  serial: "bigint",
  placed_at: "timestamp",
  due_on: "date",
  note: "text",
  secret: "boolean",
} as const;

export const ADMIN = { isAdmin: true };
const isAdmin = ({ scope }: { scope: any }) => scope.isAdmin === true;
const queried = { filter: true, sort: true } as const;

/**
 * Only an admin sees orders 3 and 7, region 2, tag 3 and any `margin`. Customer 3 has no orders and no region.
 * `defineRelated` makes the sources of everything but the customers.
 */
export function shop(define: Store["define"], defineRelated = define) {
  const names = Object.keys(ORDER_COLUMNS);
  const orderRows = ORDERS.map((row): any => ({
    ...Object.fromEntries(names.map((name, index) => [name, row[index]])),
    margin: row[0],
  }));
  const orders = defineRelated("orders", { ...ORDER_COLUMNS, margin: "integer" }, orderRows);
  const regions = defineRelated("regions", { id: "integer", name: "text", tax: "integer" }, [
    { id: 1, name: "North", tax: 5 },
    { id: 2, name: "Hidden", tax: 6 },
    { id: 3, name: "East", tax: 7 },
  ]);
  const tags = defineRelated(
    "tags",
    { id: "integer", points: "integer" },
    [1, 2, 3].map((id) => ({ id, points: 10 ** id })),
  );
  const taggings = defineRelated(
    "taggings",
    { customer_id: "integer", tag_id: "integer" },
    ["11", "12", "13", "22", "43"].map(([left, right]) => ({ customer_id: +left!, tag_id: +right! })),
    { key: ["customer_id", "tag_id"] },
  );
  const customers = define(
    "customers",
    { id: "integer", name: "text", region_id: "integer" },
    [1, 2, null, 1, 3].map((region_id, index) => ({ id: index + 1, name: "ABCDE"[index], region_id })),
  );

  const Region = serializer("Region", {
    source: regions,
    rows: (context) => isAdmin(context) || { id: { ne: 2 } },
    fields: (f) => ({ id: t.id, name: t.string, tax: f.attribute(t.integer, { allow: isAdmin }) }),
  });
  const Tag = serializer("Tag", {
    source: tags,
    rows: (context) => isAdmin(context) || { id: { ne: 3 } },
    fields: () => ({ id: t.id }),
  });
  const Order = serializer("Order", {
    source: orders,
    rows: (context) => isAdmin(context) || { secret: { eq: false } },
    fields: (f) => ({
      id: t.id,
      status: f.attribute(t.enum("open", "done").stored({ open: 0, done: 1 }), { from: "state", ...queried }),
      quantity: f.attribute(t.optional(t.integer), queried),
      price: f.attribute(t.decimal, queried),
      weight: f.attribute(t.float, queried),
      serial: f.attribute(t.bigint, queried),
      placedAt: f.attribute(t.optional(t.timestamp), { from: "placed_at", ...queried }),
      due_on: f.attribute(t.optional(t.date), queried),
      note: f.attribute(t.optional(t.string), queried),
      secret: f.attribute(t.boolean, queried),
      margin: f.attribute(t.integer, { allow: isAdmin, ...queried }),
      unfiltered: f.attribute(t.optional(t.integer), { from: "quantity" }),
      customer: f.belongsTo(() => Customer, { foreignKey: "customer_id" }),
      regionName: f.attribute(t.string, { through: "customer.region", from: "name", ...queried }),
      siblings: f.attribute(t.integer, { through: "customer", from: "orderCount", ...queried }),
    }),
  });
  const Customer = serializer("Customer", {
    source: customers,
    fields: (f) => {
      const over = { over: "orders", ...queried } as const;
      const open = () => ({ state: { eq: "open" } });
      return {
        id: t.id,
        name: f.attribute(t.string, queried),
        region: f.belongsTo(() => Region, { foreignKey: "region_id" }),
        orders: f.hasMany(() => Order, { foreignKey: "customer_id" }),
        audits: f.hasMany(() => Order, { foreignKey: "customer_id", allow: isAdmin }),
        lastOrder: f.hasOne(() => Order, { foreignKey: "customer_id", order: { id: "desc" } }),
        tags: f.hasMany(() => Tag, { through: taggings, foreignKey: "customer_id", otherKey: "tag_id" }),
        orderCount: f.count("orders", queried),
        openCount: f.count("orders", { rows: open, ...queried }),
        hasOpen: f.exists("orders", { rows: open, ...queried }),
        isLastOpen: f.exists("lastOrder", { rows: open, ...queried }),
        hasRegion: f.exists("region", queried),
        auditCount: f.count("audits", queried),
        tagCount: f.count("tags", queried),
        points: f.aggregate(t.integer, { over: "tags", sum: "points", default: 0, ...queried }),
        items: f.aggregate(t.integer, { ...over, sum: "quantity", default: -1 }),
        meanItems: f.aggregate(t.optional(t.float), { ...over, avg: "quantity" }),
        spent: f.aggregate(t.optional(t.decimal), { ...over, sum: "price" }),
        meanPrice: f.aggregate(t.optional(t.decimal), { ...over, avg: "price" }),
        topPrice: f.aggregate(t.optional(t.decimal), { ...over, max: "price" }),
        weight: f.aggregate(t.optional(t.float), { ...over, sum: "weight" }),
        serials: f.aggregate(t.optional(t.bigint), { ...over, sum: "serial" }),
        topSerial: f.aggregate(t.optional(t.bigint), { ...over, max: "serial" }),
        lastAt: f.aggregate(t.optional(t.timestamp), { ...over, max: "placedAt" }),
        firstDue: f.aggregate(t.optional(t.date), { ...over, min: "due_on" }),
        firstNote: f.aggregate(t.optional(t.string), { ...over, min: "note" }),
        margins: f.aggregate(t.optional(t.integer), { ...over, sum: "margin" }),
        regionName: f.attribute(t.string, { through: "region", from: "name", ...queried }),
        tax: f.attribute(t.integer, { through: "region", ...queried }),
        lastStatus: f.attribute(t.enum("open", "done"), { through: "lastOrder", from: "status", ...queried }),
      };
    },
  });
  return { Customer, Order, Tag, customers, orders, orderRows };
}
