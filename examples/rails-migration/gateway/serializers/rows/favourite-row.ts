import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { timestamps } from "../../active-record.js";
import { db } from "../../database.js";
import { requireUser } from "../../scope.js";

// The rows of Favourite, for the counts, ids and single values that other serializers show.
export const FavouriteRow = serializer("FavouriteRow", {
  source: table(db, "favourites", { key: "id", timeFormat: "YYYY-MM-DD HH:MM:SS[.SSSSSS]" }),
  model: "favourite",
  fields: (f) => ({
    id: t.id,
    listing_id: f.attribute(t.integer, { write: true }),
    user_id: f.attribute(t.integer, { write: { set: ({ scope }) => requireUser(scope) } }),
  }),
  writes: { create: true, before: timestamps },
});
