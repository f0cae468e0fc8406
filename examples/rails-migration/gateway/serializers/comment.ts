import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { presence, timestamps } from "../active-record.js";
import { db } from "../database.js";
import { requireUser } from "../scope.js";
import { Listing } from "./listing.js";
import { User } from "./user.js";

// From CommentSerializer, at app/serializers/comment_serializer.rb:1.
export const Comment = serializer("Comment", {
  source: table(db, "comments", { key: "id", timeFormat: "YYYY-MM-DD HH:MM:SS[.SSSSSS]" }),
  rows: () => ({ listing: true }),
  fields: (f) => ({
    id: t.id,
    listing_id: t.id,
    body: f.attribute(t.string, { write: { validate: presence } }),
    created_at: t.timestamp,
    author: f.belongsTo(() => User, {
      foreignKey: "author_id",
      write: { set: ({ scope }) => requireUser(scope) },
    }),
    listing: f.belongsTo(() => Listing, {
      foreignKey: "listing_id",
      includeByDefault: false,
      write: { required: true },
    }),
  }),
  writes: {
    create: true,
    delete: ({ scope, record }) => scope.admin || record.author_id === scope.userId,
    before: timestamps,
  },
});
