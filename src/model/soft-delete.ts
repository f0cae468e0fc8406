import type { Problems } from "../errors/problems.js";
import { type Column, columnOf, isSameSource, type Source } from "../sources/contract/source.js";
import { kindOfType } from "../types/type.js";
import type { DraftModel } from "./draft-model.js";
import { declaredAssociationsOf, type Model } from "./model.js";

/**
 * The sources whose rows are marked in place of being deleted. One serializer declares that, and it holds for every
 * use of the source, so that no other serializer or join table shows a deleted row by oversight.
 */
export class SoftDeletes {
  readonly #declaring: Model[] = [];
  /** The sources that resolved models read without hiding any row. It is too late for those to change. */
  readonly #settled = new Set<Source>();

  /** Call it once the drafts have their associations. */
  resolve(drafts: readonly DraftModel[], problems: Problems, atStartUp: boolean): void {
    for (const draft of drafts) this.#declare(draft, problems);
    for (const draft of drafts) {
      const name = draft.options.writes?.softDelete === false ? undefined : this.#columnIn(draft.source);
      if (name !== undefined) draft.softDelete = draft.column(name);
      else if (draft.source?.mutator && draft.options.writes?.softDelete !== false && atStartUp)
        this.#settled.add(draft.source);
      for (const { finder } of declaredAssociationsOf(draft)) {
        for (const { through } of finder.by === "foreignKey" ? finder.joins : []) {
          const inJoinTable = this.#columnIn(through?.source);
          if (inJoinTable !== undefined) through!.softDelete = columnOf(through!.source, inJoinTable);
          else if (through && atStartUp) this.#settled.add(through.source);
        }
      }
    }
  }

  #declare(model: Model, problems: Problems): void {
    const name: unknown = model.options.writes?.softDelete;
    if (name === undefined || name === false) return;
    const place = { serializer: model.name, field: "writes" };
    if (typeof name !== "string" || !holdsOptionalTime(model.column(name))) {
      const fix =
        'Write `softDelete: "deleted_at"`, and declare it, if at all, as `t.optional(t.timestamp)`.';
      return problems.add(place, "`softDelete` must name a column that holds a time or null.", fix);
    }
    if (model.source?.mutator?.lacks?.("update"))
      problems.add(place, "A soft delete is an update.", "Give `source` a function `update`.");
    if ([...this.#settled].some((source) => isSameSource(source, model.source)))
      problems.add(
        place,
        "The gateway has started, and shows the rows that this would hide.",
        "List it in `serializers`.",
      );
    const other = this.#columnIn(model.source) ?? name;
    if (other !== name)
      problems.add(
        place,
        `Another serializer of its source has \`softDelete: "${other}"\`.`,
        "Name one column.",
      );
    else if (model.source) this.#declaring.push(model);
  }

  #columnIn(source: Source | undefined): string | undefined {
    const declaring = this.#declaring.find((model) => isSameSource(model.source!, source));
    return declaring?.options.writes!.softDelete as string | undefined;
  }
}

function holdsOptionalTime({ type, isComputed }: Column): boolean {
  return !isComputed && (!type || (kindOfType(type) === "timestamp" && type.definition.nullable === true));
}
