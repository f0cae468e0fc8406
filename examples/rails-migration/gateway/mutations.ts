import { mutation, t } from "serigraph";
import { found } from "./errors.js";
import { requireUser } from "./scope.js";
import { Comment } from "./serializers/comment.js";
import { Listing } from "./serializers/listing.js";
import { Profile } from "./serializers/profile.js";
import { Publication } from "./serializers/publication.js";
import { FavouriteRow } from "./serializers/rows/favourite-row.js";

export const updateProfile = mutation({
  route: "PATCH api/profile",
  returns: Profile,
  args: { username: t.optional(t.string), display_name: t.optional(t.string), email: t.optional(t.string) },
  resolve: ({ username, display_name, email }, { scope, transaction }) =>
    transaction((tx) =>
      tx.update(Profile, requireUser(scope), {
        display_name,
        // These may be left out, but not cleared. Rails' validations take null as they take "".
        username: username === null ? "" : username,
        email: email === null ? "" : email,
      }),
    ),
});

export const publish = mutation({
  route: "POST api/listings/:id/publish",
  returns: Listing,
  args: { id: t.id },
  resolve: ({ id }, { transaction }) => transaction((tx) => tx.update(Publication, id, {})),
});

export const favourite = mutation({
  route: "POST api/listings/:listing_id/favourite",
  returns: Listing,
  args: { listing_id: t.id },
  resolve: ({ listing_id }, { scope, transaction }) =>
    transaction(async (tx) => {
      const listing = found(await tx.find(Listing, listing_id, { lock: true }));
      const existing = await tx.db
        .selectFrom("favourites")
        .select("id")
        .where("listing_id", "=", listing.id)
        .where("user_id", "=", requireUser(scope))
        .executeTakeFirst();
      if (!existing) await tx.create(FavouriteRow, { listing_id: listing.id });
      return listing;
    }),
});

export const unfavourite = mutation({
  route: "DELETE api/listings/:listing_id/favourite",
  status: 204,
  returns: t.id,
  args: { listing_id: t.id },
  resolve: ({ listing_id }, { scope, transaction }) =>
    transaction(async (tx) => {
      const listing = found(await tx.find(Listing, listing_id));
      const deleted = await tx.db
        .deleteFrom("favourites")
        .where("listing_id", "=", listing.id)
        .where("user_id", "=", requireUser(scope))
        .returning("id")
        .executeTakeFirst();
      return found(deleted).id;
    }),
});

export const createComment = mutation({
  route: "POST api/listings/:listing_id/comments",
  status: 201,
  returns: Comment,
  args: { listing_id: t.id, body: t.string },
  resolve: ({ listing_id, body }, { transaction }) =>
    transaction(async (tx) => {
      const listing = found(await tx.find(Listing, listing_id));
      return tx.create(Comment, { listing: listing.id, body });
    }),
});
