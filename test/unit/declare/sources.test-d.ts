import type { Kysely } from "kysely";
import { memory, serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { it } from "vitest";

declare const db: Kysely<{ tags: { id: number }; taggings: { post_id: number; tag_id: number } }>;

it("asks for the key of a table that has no id", () => {
  table(db, "tags");
  table(db, "taggings", { key: ["post_id", "tag_id"] });
  table(db, "taggings", { key: [] });
  // @ts-expect-error -- it has no id
  table(db, "taggings");
  // @ts-expect-error -- nor with other options
  table(db, "taggings", { timeZone: "UTC" });
});

it("takes a member of an enum as a default, and nothing else", () => {
  const status = t.enum("open", "closed");
  serializer("Ticket", {
    source: memory([{ id: 1, status: "open", earlier: "open" }]),
    fields: (f) => ({
      status: f.attribute(status, { write: { default: () => "open" } }),
      earlier: f.attribute(t.enum("open", "closed"), { write: { set: () => "closed" } }),
      shown: f.attribute(t.enum("open", "closed"), { from: () => "open" }),
      // @ts-expect-error -- no member
      other: f.attribute(status, { from: "status", write: { default: () => "pending" } }),
    }),
  });
});
