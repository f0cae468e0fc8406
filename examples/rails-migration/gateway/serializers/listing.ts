import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { presence } from "../active-record.js";
import { db } from "../database.js";
import { type Caller, requireUser } from "../scope.js";
import { FavouriteRow } from "./rows/favourite-row.js";
import { User } from "./user.js";

export const statusEnum = t
  .enum("draft", "published", "sold")
  .stored({ draft: 0, published: 1, sold: 2 })
  .ordered();
export const techniqueEnum = t
  .enum("screen_print", "linocut", "etching")
  .stored({ screen_print: 0, linocut: 1, etching: 2 })
  .ordered();

// From ListingSerializer, at app/serializers/listing_serializer.rb:1.
export const Listing = serializer("Listing", {
  source: table(db, "listings", { key: "id", timeFormat: "YYYY-MM-DD HH:MM:SS[.SSSSSS]" }),
  // Listing.visible_to
  rows({ scope }) {
    if (scope.admin) return true;
    const notDraft = { status: { ne: "draft" } } as const;
    return scope.userId === undefined ? notDraft : { or: [notDraft, { seller_id: { eq: scope.userId } }] };
  },
  fields: (f) => ({
    id: t.id,
    title: f.attribute(t.string, {
      write: {
        validate: (title) =>
          [...title].length > 60 ? "is too long (maximum is 60 characters)" : presence(title),
      },
    }),
    price: f.attribute(t.decimal, {
      write: { validate: (price) => (Number(price) > 0 ? undefined : "must be greater than 0") },
    }),
    status: statusEnum,
    technique: f.attribute(techniqueEnum, { write: { required: false } }),
    framed: f.attribute(t.boolean, { write: { required: false } }),
    favourites_count: f.count("favourites"),
    created_at: t.timestamp,
    favourited: f.exists("favourites", {
      rows: ({ scope }) => ({ user_id: { eq: scope.userId } }),
      allow: ({ scope }) => scope.userId !== undefined,
    }),
    seller: f.belongsTo(() => User, {
      foreignKey: "seller_id",
      write: { on: ["create"], set: ({ scope }) => requireUser(scope) },
    }),
    favourites: f.hasMany(() => FavouriteRow, { foreignKey: "listing_id", internal: true }),
  }),
});

/** `require_owner!`, as a rule for writes. */
export function isSeller({ scope, record }: { scope: Caller; record: { seller_id: number } }): boolean {
  return scope.admin || record.seller_id === scope.userId;
}
