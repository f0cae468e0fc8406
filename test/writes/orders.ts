import { createGateway, serializer, t } from "serigraph";

// Serializers with no source and no `writes`, for a program that stores orders itself.

const Product = serializer("Product", { fields: () => ({ id: t.id }) });

export const Order = serializer("Order", {
  fields: (f) => ({
    id: t.id,
    dueAt: f.attribute(t.timestamp, { write: true }),
    note: f.attribute(t.optional(t.string), { write: true }),
    copies: f.attribute(t.bigint, {
      write: { default: () => 1n, validate: (copies) => (copies > 0n ? null : "Order at least one.") },
    }),
    discount: f.attribute(t.optional(t.decimal), { allow: ({ scope }) => scope.admin, write: true }),
    total: t.decimal,
    gift: f.belongsTo(() => Product, { write: true }),
    products: f.hasMany(() => Product, { write: true }),
  }),
});

export const gateway = createGateway({});
