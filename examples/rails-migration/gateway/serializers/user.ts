import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { db } from "../database.js";

// From UserSerializer, at app/serializers/user_serializer.rb:1.
export const User = serializer("User", {
  source: table(db, "users", { key: "id", timeFormat: "YYYY-MM-DD HH:MM:SS[.SSSSSS]" }),
  fields: (f) => ({
    id: t.id,
    username: t.string,
    name: f.attribute(t.string, {
      from: (row) => (/\P{White_Space}/u.test(row.display_name ?? "") ? row.display_name! : row.username),
      needs: ["display_name", "username"],
    }),
    member_since: f.attribute(t.timestamp, { from: "created_at" }),
  }),
});
