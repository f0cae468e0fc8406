import { type Serializer, serializer, type Source, t } from "serigraph";
import { scopeOf, unlessFailing } from "./scope.js";

/** One table of three types. Each subtype adds fields, one replaces a field, and one has a row rule. */
export function defineAssets(source: Source<any>, post: () => Serializer, user: () => Serializer) {
  const args = { count: t.optional(t.integer) };
  const Asset: Serializer = serializer("Asset", {
    source,
    subtypes: () => ({ Image, Clip }),
    fields: (f) => ({
      id: t.id,
      name: f.attribute(t.string, { filter: true, sort: true }),
      url: f.attribute(t.string, { args, from: ({ id }, _, { count }) => `/${id}?${count}`, needs: ["id"] }),
      post: f.belongsTo(post, { foreignKey: "post_id" }),
    }),
  });
  const Image: Serializer = serializer("Image", {
    extends: Asset,
    fields: (f) => ({
      url: f.attribute(t.string, {
        args,
        from: ({ id }, context, { count }) => unlessFailing("url", context, `/images/${id}?${count}`, id),
        needs: ["id"],
      }),
      width: f.attribute(t.integer, { from: "extent" }),
    }),
  });
  const Clip: Serializer = serializer("Clip", {
    extends: Asset,
    rows: (context) => scopeOf(context).admin || { id: { ne: scopeOf(context).userId } },
    fields: (f) => ({
      seconds: f.attribute(t.optional(t.integer), { from: "extent" }),
      speaker: f.belongsTo(user, { foreignKey: "id" }),
    }),
  });
  return { Asset, Image, Clip };
}
