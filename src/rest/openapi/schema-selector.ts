import { Including } from "../../adapters/include-tree.js";
import type { Layout } from "../../adapters/layout.js";
import { type DocumentRequest, Selector, type DocumentPosition } from "../../adapters/selector.js";
import type { SelectedField, Selection } from "../../engine/plan/selection.js";
import type { Limits } from "../../engine/request/limits.js";
import type { Field, Model } from "../../model/model.js";

/** A record's selection that is not made until it is asked for, so that cycles cost nothing. */
export interface Survey extends Selection {
  readonly model: Model;
  /** Which of the adapters' ways to show a record this is: `nested`, `attribute`, `embed` or `resource`. */
  readonly kind: string;
  /** What the record shows with every association included. `isPrimary` applies `only` and `except`. */
  readonly most: (isPrimary?: boolean) => SelectedField[];
  /** What it shows with none included. */
  readonly least: (isPrimary?: boolean) => SelectedField[];
}

export function isSurvey(selection: Selection): selection is Survey {
  return "most" in selection;
}

/** Unlike `**`, it also enters the associations that a request has to name. */
class IncludingAll extends Including {
  override into(): Including {
    return this;
  }
}

const ALL = new IncludingAll([], true);

/** Asks an adapter what it could select for any request. That is how schemas follow the adapters' own code. */
export class SchemaSelector extends Selector {
  constructor(request: DocumentRequest, layout: Layout, limits: Limits) {
    // A request may replace both of these, so they rule nothing out.
    const options = { ...request.options, include: undefined, fields: undefined };
    super({ ...request, options }, layout, { ...limits, tokens: Infinity });
  }

  override selection(
    kind: string,
    model: Model,
    _: DocumentPosition,
    fill: (position: DocumentPosition) => SelectedField[],
  ): Survey {
    const at = (including: Including, isPrimary = false): SelectedField[] =>
      fill({ including, path: isPrimary ? [] : undefined });
    return {
      model,
      kind,
      fields: [],
      most: (isPrimary) => at(ALL, isPrimary),
      least: (isPrimary) => at(Including.nothing, isPrimary),
    };
  }

  override fieldsAt(model: Model, position: DocumentPosition): Field[] {
    return super.fieldsAt(model, position.path?.length === 0 ? this.root : position);
  }
}
