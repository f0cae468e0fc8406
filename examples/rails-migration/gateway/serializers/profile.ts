import { serializer, t } from "serigraph";
import { presence, timestamps } from "../active-record.js";
import { User } from "./user.js";

// From ProfileSerializer, at app/serializers/profile_serializer.rb:1.
export const Profile = serializer("Profile", {
  extends: User,
  model: "user",
  fields: (f) => ({
    // The unique index gives "has already been taken".
    username: f.attribute(t.string, { write: { validate: presence } }),
    display_name: f.attribute(t.optional(t.string), { write: true }),
    email: f.attribute(t.string, {
      write: { validate: (email) => (/^[^@\s]+@[^@\s]+$/.test(email) ? undefined : "is invalid") },
    }),
    admin: t.boolean,
  }),
  writes: { update: ({ scope, record }) => record.id === scope.userId, before: timestamps },
});
