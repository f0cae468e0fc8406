import { IncludeScope } from "../../adapters/include-tree.js";
import type { Layout } from "../../adapters/layout.js";
import { type DocumentRequest, Selector, type DocumentPosition } from "../../adapters/selector.js";
import type { SelectedField, Selection } from "../../engine/plan/selection.js";
import type { Limits } from "../../engine/request/limits.js";
import type { Field, Model } from "../../model/model.js";

/** A record's selection, computed on demand so that cycles between models cost nothing. */
export interface LazySelection extends Selection {
  readonly model: Model;
  /** Which of the adapters' ways to show a record this is: `nested`, `attribute`, `embed` or `resource`. */
  readonly kind: string;
  /** The fields with every association included. `isPrimary` applies `only` and `except`. */
  readonly maxFields: (isPrimary?: boolean) => SelectedField[];
  /** The fields with no association included. */
  readonly minFields: (isPrimary?: boolean) => SelectedField[];
}

export function isLazySelection(selection: Selection): selection is LazySelection {
  return "maxFields" in selection;
}

/** Unlike `**`, it also enters the associations that a request has to name. */
class IncludingAll extends IncludeScope {
  override into(): IncludeScope {
    return this;
  }
}

const ALL = new IncludingAll([], true);

/**
 * Finds what an adapter could select for any request, so that schemas are derived from the adapters' own
 * code.
 */
export class SchemaSelector extends Selector {
  constructor(request: DocumentRequest, layout: Layout, limits: Limits) {
    // A request may override each of these, so they must not restrict the schema.
    const options = { ...request.options, include: undefined, fields: undefined, fieldArgs: undefined };
    super({ ...request, options }, layout, { ...limits, tokens: Infinity });
  }

  override selection(
    kind: string,
    model: Model,
    _: DocumentPosition,
    fill: (position: DocumentPosition) => SelectedField[],
  ): LazySelection {
    const at = (including: IncludeScope, isPrimary = false): SelectedField[] =>
      fill({ including, path: isPrimary ? [] : undefined });
    return {
      model,
      kind,
      fields: [],
      maxFields: (isPrimary) => at(ALL, isPrimary),
      minFields: (isPrimary) => at(IncludeScope.nothing, isPrimary),
    };
  }

  protected override lacksArguments(): boolean {
    return false;
  }

  override fieldsAt(model: Model, position: DocumentPosition): Field[] {
    return super.fieldsAt(model, position.path?.length === 0 ? this.root : position);
  }
}
