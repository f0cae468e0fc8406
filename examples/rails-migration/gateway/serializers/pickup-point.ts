import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { db } from "../database.js";

// From PickupPointSerializer, at app/serializers/pickup_point_serializer.rb:1.
export const PickupPoint = serializer("PickupPoint", {
  source: table(db, "pickup_points", { key: "id" }),
  fields: () => ({
    id: t.id,
    name: t.string,
    suburb: t.string,
    opening_hours: t.json,
  }),
});
