import { query, t } from "serigraph";
import { db } from "./database.js";
import { found } from "./errors.js";
import { requireUser } from "./scope.js";
import { Comment } from "./serializers/comment.js";
import { Listing, techniqueEnum } from "./serializers/listing.js";
import { Profile } from "./serializers/profile.js";

// config/initializers/kaminari.rb
const KAMINARI = { style: "page", size: 10, maxSize: 20 } as const;
// BaseController#limit
const LIMIT = { size: 5, maxSize: 10 };

export const profile = query({
  route: "GET api/profile",
  returns: Profile,
  rows: (_, { scope }) => ({ id: { eq: requireUser(scope) } }),
});

export const listings = query({
  route: "GET api/listings",
  returns: [Listing],
  args: { sort: t.optional(t.string), technique: t.optional(techniqueEnum), framed: t.optional(t.boolean) },
  rows: ({ technique, framed }) => ({
    and: [
      technique == null || { technique: { eq: technique } },
      framed == null || { framed: { eq: framed } },
    ],
  }),
  order({ sort }) {
    if (sort === "cheapest") return { price: "asc" };
    return sort === "newest" ? { created_at: "desc" } : { id: "asc" };
  },
  paging: { ...KAMINARI, headers: true },
});

export const popularListings = query({
  route: "GET api/listings/popular",
  returns: [Listing],
  resolve: () =>
    db
      .selectFrom("listings")
      .leftJoin("favourites", "favourites.listing_id", "listings.id")
      .selectAll("listings")
      .where("status", "=", 1)
      .groupBy("listings.id")
      .orderBy(({ fn }) => fn.count("favourites.id"), "desc")
      .orderBy("listings.id")
      .limit(3)
      .execute(),
});

export const userListings = query({
  route: "GET api/users/:username/listings",
  returns: [Listing],
  args: { username: t.string },
  async rows({ username }) {
    const seller = await db
      .selectFrom("users")
      .select("id")
      .where("username", "=", username)
      .executeTakeFirst();
    return { seller_id: { eq: found(seller).id } };
  },
  order: { created_at: "desc" },
  adapter: "json",
  paging: { ...KAMINARI, parameters: { size: "per" }, meta: true, link: false },
});

export const feed = query({
  route: "GET api/feed",
  returns: [Listing],
  rows: (_, { scope }) => ({ status: { eq: "published" }, seller_id: { ne: requireUser(scope) } }),
  paging: { style: "id", ...LIMIT },
});

export const listingComments = query({
  route: "GET api/listings/:listing_id/comments",
  returns: [Comment],
  args: { listing_id: t.id },
  rows: async ({ listing_id }, { find }) => ({
    listing_id: { eq: found(await find(Listing, listing_id)).id },
  }),
  order: { created_at: "asc" },
  paging: { style: "offset", ...LIMIT, headers: { "X-Total-Count": "total" }, link: false },
});
