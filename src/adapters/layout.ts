import type { DocumentSummary, RenderOptions } from "../declare/render-options.js";
import type { ResultBatch } from "../engine/execute/result-batch.js";
import type { ResultNode } from "../engine/execute/result-node.js";
import type { Plan } from "../engine/plan/plan.js";
import type { Selection } from "../engine/plan/selection.js";
import type { Execution } from "../engine/request/execution.js";
import type { StepwiseWriter } from "../engine/serialize/stepwise-writer.js";
import type { Problems } from "../errors/problems.js";
import type { Model } from "../model/model.js";
import type { KeyTransform } from "../naming/case.js";
import type { Steps } from "../util/steps.js";
import type { Selector } from "./selector.js";

/** A document that is loaded and ready to be written. */
export interface LoadedDocument {
  readonly execution: Execution;
  readonly data: ResultNode | readonly ResultNode[] | null;
  readonly batches: readonly ResultBatch[];
  readonly options: RenderOptions;
  readonly summary: DocumentSummary;
  /** Present over HTTP. */
  readonly routes?: Routes | undefined;
}

export interface Routes {
  /** Links to this page and its neighbours. */
  readonly links: Readonly<Record<string, string | null>>;
  /** What the document's meta tells of this page. */
  readonly meta?: object | undefined;
  /** The URL of a record, if a resource serves `action` there, which by default is `"show"`. */
  readonly urlOf: (
    model: Model,
    id: string,
    record: object,
    action?: "show" | "related",
  ) => string | undefined;
}

export type WriteDocument = (steps: StepwiseWriter, document: LoadedDocument) => Steps;

/** How documents are laid out. The built-in adapters and those made with `adapter()` are each one of these. */
export interface Layout {
  readonly name: string;
  readonly mediaType: string;
  readonly keyTransform: KeyTransform;
  /** What is included unless the caller says. */
  readonly include: string;
  /** Each record shows once, however often it is referred to. */
  readonly isNormalized?: boolean;
  /** Reports what this layout cannot show. */
  check?(models: readonly Model[], selector: Selector, problems: Problems): void;
  /** What to load for a primary record. */
  select(model: Model, selector: Selector): Selection;
  /** Does once for a plan what need not be done for each document. */
  prepare(plan: Plan, selector: Selector): WriteDocument;
  /** How to ask for fewer records, if the layout itself has asked for those of a field. `from` is that or its name. */
  adviseOnRecords?(plan: Plan, from: object | string): string | undefined;
}
