// Serigraph project, format 2. `serigraph import rails` wrote these files, and they are yours to edit.
// The data comes from DATABASE_URL, if that is set in the environment or in .env: see database.ts.
import { createGateway } from "serigraph";
import { rails } from "serigraph/rails";
import { formatError } from "./errors.js";
import * as mutations from "./mutations.js";
import * as queries from "./queries.js";
import { authenticate } from "./scope.js";
import { Comment } from "./serializers/comment.js";
import { ListingDetail } from "./serializers/listing-detail.js";
import { PickupPoint } from "./serializers/pickup-point.js";
import { User } from "./serializers/user.js";

export default createGateway({
  ...rails({ timeZone: "Sydney" }),
  adapters: ["attributes", "json"],
  // Rails ignores `include`, `filter` and `sort` unless a controller reads them, and they could show more.
  builtInParameters: [],
  graphql: false,
  scope: authenticate,
  formatError,
  // Rails gets every request that is not switched over.
  fallback: process.env.RAILS_URL ?? "http://127.0.0.1:3000",
  // A resource's /:id would match this.
  fallbackRoutes: ["GET api/listings/export"],
  resources: [
    { serializer: PickupPoint, path: "api/pickup_points", actions: ["index", "show"], paging: false },
    { serializer: User, path: "api/users", param: "username", actions: ["show"] },
    { serializer: ListingDetail, path: "api/listings", actions: ["show", "create", "update", "destroy"] },
    { serializer: Comment, path: "api/comments", actions: ["destroy"] },
  ],
  queries,
  mutations,
});
