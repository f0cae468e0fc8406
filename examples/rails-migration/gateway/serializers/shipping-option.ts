import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { presence } from "../active-record.js";
import { db } from "../database.js";

// From ShippingOptionSerializer, at app/serializers/shipping_option_serializer.rb:1.
export const ShippingOption = serializer("ShippingOption", {
  source: table(db, "shipping_options", { key: "id" }),
  fields: (f) => ({
    id: t.id,
    region: f.attribute(t.string, { write: { validate: presence } }),
    cost: f.attribute(t.decimal, {
      write: { validate: (cost) => (Number(cost) >= 0 ? undefined : "must be greater than or equal to 0") },
    }),
  }),
  // It has no routes, so it is written only within a listing that the caller may write.
  writes: { create: true, update: true, delete: true },
});
