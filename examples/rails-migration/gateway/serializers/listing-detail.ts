import { serializer, t } from "serigraph";
import { timestamps } from "../active-record.js";
import { isSeller, Listing } from "./listing.js";
import { PickupPoint } from "./pickup-point.js";
import { ShippingOption } from "./shipping-option.js";

// From ListingDetailSerializer, at app/serializers/listing_detail_serializer.rb:1.
export const ListingDetail = serializer("ListingDetail", {
  extends: Listing,
  model: "listing",
  fields: (f) => ({
    description: f.attribute(t.optional(t.string), { write: true }),
    printed_on: f.attribute(t.optional(t.date), { write: true }),
    ends_at: f.attribute(t.optional(t.timestamp), { write: true }),
    pickup_point: f.belongsTo(() => PickupPoint, { foreignKey: "pickup_point_id", write: true }),
    shipping_options: f.hasMany(() => ShippingOption, {
      foreignKey: "listing_id",
      order: { id: "asc" },
      write: { nested: true },
    }),
  }),
  writes: {
    create: true,
    update: isSeller,
    delete: isSeller,
    async before({ action, record, tx }) {
      if (action !== "delete") return timestamps({ action });
      // dependent: :destroy
      for (const table of ["shipping_options", "comments", "favourites"] as const)
        await tx.db.deleteFrom(table).where("listing_id", "=", record.id).execute();
    },
  },
});
