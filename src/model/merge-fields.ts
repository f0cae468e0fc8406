import type { Problems } from "../errors/problems.js";
import type { DraftModel } from "./draft-model.js";
import type { Association, Field, Model } from "./model.js";

/** Replaces each association that has `merge` with the fields of its target, all but its `id`. */
export function mergeFields(drafts: readonly DraftModel[], problems: Problems): void {
  const unmerged = new Set<Model>(drafts);
  const merging = new Set<Model>();

  const fieldsMergedFrom = (via: Association): Field[] => {
    const target = via.targets[0]!;
    if (merging.has(target)) {
      const place = { serializer: via.owner.name, field: via.name };
      problems.add(place, `Merging ${target.name} leads back here.`, "Remove one `merge` from the cycle.");
      return [];
    }
    merge(target);
    return [...target.fields.values()]
      .filter(({ name }) => name !== "id")
      .map((field) => mergedField(via, field));
  };

  const merge = (model: Model): void => {
    if (!unmerged.delete(model)) return;
    merging.add(model);
    const fields = new Map<string, Field>();
    for (const declared of model.fields.values()) {
      const isMerge = declared.kind === "association" && declared.options.merge;
      for (const field of isMerge ? fieldsMergedFrom(declared) : [declared]) {
        const via = (field.merged ?? fields.get(field.name)?.merged)?.via;
        if (via && fields.has(field.name)) {
          const fix = `Rename one of them, or merge a serializer without "${field.name}".`;
          problems.add(
            { serializer: model.name, field: field.name },
            `It clashes with a field merged from "${via.name}".`,
            fix,
          );
        }
        fields.set(field.name, field);
      }
    }
    (model as DraftModel).fields = fields;
    merging.delete(model);
  };

  drafts.forEach(merge);
}

/** A field of the record behind an association, as a field of the association's owner. */
export function mergedField<Merged extends Field>(via: Association, field: Merged): Merged {
  const common = {
    owner: via.owner,
    merged: { via, field },
    // The other record may be missing, so in GraphQL the field is nullable.
    isConditional: true,
    needs: via.needs,
    filterable: via.filterable && field.filterable,
    sortable: via.sortable && field.sortable,
  };
  if (field.kind === "attribute") return { ...field, ...common };
  return { ...field, ...common, links: undefined, meta: undefined };
}
