import { sql } from "kysely";
import { createGateway, type Fields, query, serializer, t } from "serigraph";
import { sqlFilter, table } from "serigraph/sql";
import { storeOf } from "../sources/stores.js";
import type { ScratchDatabase } from "../support/databases.js";
import { clientOf } from "./things.js";

const UUID = "3f2504e0-4f89-11d3-9a0c-0305e82c3301";

/** Items with every kind of derived field and route, which the parameters of REST can name. */
export function openCatalog(database: ScratchDatabase) {
  const first = { code: UUID, size: "small", price: "1.50", made_at: new Date(0), words: ["ink"], serial: 1 };
  storeOf(database).define(
    "items",
    {
      ...{ id: "integer", type: "text", slug: "text", code: "uuid", kind: "integer", size: "size" },
      ...{ price: "decimal", serial: "bigint", made_at: "timestamp", parent_id: "integer" },
      ...{ words: "text[]", sizes: "size[]", part_ids: "integer[]" },
    },
    [
      { id: 1, type: "Tool", slug: "a", kind: 0, parent_id: 2, sizes: ["large"], part_ids: [2, 9], ...first },
      { id: 2, slug: "b", kind: 1, parent_id: 1, serial: 2, part_ids: [] },
      { id: 3, type: "Tool", slug: "aggregate", parent_id: 2, serial: 3 },
    ],
  );
  const open = { filter: true, sort: true } as const;
  const size = t.enum(["small", "medium", "large"], { name: "Size" }).ordered();
  const Item: any = serializer("Item", {
    source: table(database.db, "items", { computed: { twice: (row: any) => sql<number>`${row.id} * 2` } }),
    subtypes: () => ({ Tool }),
    rows: () => ({ or: [{ parent: { id: { gt: 0 } } }, { kind: { isNull: true } }] }),
    writes: { update: true },
    filters: {
      search: { type: t.string, rows: (text: string) => sqlFilter((row: any) => sql`${row.slug} = ${text}`) },
      among: { type: t.array(t.integer), rows: (ids: number[]) => ({ parent: { id: { in: ids } } }) },
      span: {
        type: t.object({ from: t.timestamp, size: t.optional(size) }),
        rows: ({ from, size = "small" }: any) => ({ made_at: { gte: from }, size: { gte: size ?? "small" } }),
      },
    },
    fields: (f: Fields<any>) => ({
      id: f.attribute(t.id, open),
      slug: f.attribute(t.string, open),
      code: f.attribute(t.optional(t.uuid), open),
      kind: f.attribute(t.optional(t.enum("ink", "paper").stored({ ink: 0, paper: 1 })), {
        ...open,
        write: true,
      }),
      size: f.attribute(t.optional(size), { ...open, write: true }),
      price: f.attribute(t.optional(t.decimal), open),
      serial: f.attribute(t.bigint, open),
      madeAt: f.attribute(t.optional(t.timestamp), { ...open, from: "made_at" }),
      twice: f.attribute(t.integer, open),
      words: f.attribute(t.optional(t.array(t.string)), { filter: true }),
      sizes: f.attribute(t.optional(t.array(size)), { filter: true }),
      numbers: f.attribute(t.optional(t.array(t.integer)), { filter: true, from: "part_ids" }),
      label: f.attribute(t.string, {
        args: {
          size: t.optional(t.integer),
          words: t.optional(t.array(t.string)),
          shape: t.optional(t.object({ size })),
        },
        from: (_item, _context, args) => JSON.stringify(args),
      }),
      parent: f.belongsTo(() => Item, { foreignKey: "parent_id", embed: "ids" }),
      children: f.hasMany(() => Item, { foreignKey: "parent_id", embed: "ids" }),
      parts: f.hasMany(() => Item, { ids: "part_ids", embed: "ids", write: true }),
      ancestors: f.ancestors(() => Item, { foreignKey: "parent_id" }),
      count: f.count("children", open),
      busy: f.exists("children", open),
      total: f.aggregate(t.decimal, { ...open, over: "children", sum: "price", default: "0" }),
      serials: f.aggregate(t.optional(t.bigint), { ...open, over: "children", sum: "serial" }),
      mean: f.aggregate(t.optional(t.float), { ...open, over: "children", avg: "twice" }),
      latest: f.aggregate(t.optional(t.timestamp), { ...open, over: "children", max: "madeAt" }),
      parentSize: f.attribute(t.optional(size), { ...open, through: "parent", from: "size" }),
    }),
  });
  const Tool: any = serializer("Tool", {
    extends: Item,
    fields: (f) => ({
      grip: f.attribute(t.integer, { args: { size: t.integer }, from: (_tool, _context, args) => args.size }),
    }),
  });
  const faults: unknown[] = [];
  const gateway = createGateway({
    resources: [
      { serializer: Item, aggregate: true, findBy: ["slug", "code", ["serial", "size"]], param: "slug" },
      { serializer: Tool, aggregate: true, findBy: ["serial"], param: "serial" },
    ],
    queries: {
      recent: query({
        returns: [Item],
        args: { least: t.optional(t.integer), slug: t.optional(t.string) },
        rows: ({ least, slug }) => ({ twice: { gte: least ?? 0 }, slug: { ne: slug ?? "" } }),
      }),
      answer: query({
        returns: t.integer,
        args: { least: t.optional(t.integer) },
        resolve: ({ least }) => least ?? 42,
      }),
    },
    onError: ({ error }) => void faults.push(error),
  });
  return clientOf(gateway, faults);
}
