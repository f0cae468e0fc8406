import { type AssociationLayout, LAYOUT_OPTIONS } from "../declare/field-options.js";
import type { RenderOptions } from "../declare/render-options.js";
import {
  type MismatchHandler,
  Serializer,
  SERIALIZER_OPTIONS,
  TIE_BREAKS,
  type TieBreak,
} from "../declare/serializer.js";
import { kindOf } from "../errors/describe.js";
import { SerigraphError } from "../errors/errors.js";
import { type Place, Problems } from "../errors/problems.js";
import type { Routing } from "../sources/contract/routing.js";
import { KEY_TRANSFORMS } from "../naming/case.js";
import { isZoneName } from "../types/time-zone.js";
import { checkCache } from "./check-cache.js";
import { checkInternalFields, checkNamedFilters } from "./check-fields.js";
import { checkWrites } from "./check-writes.js";
import { DraftModel } from "./draft-model.js";
import { checkBatching, checkFunctions, checkLayoutChoices } from "./field-common.js";
import { flatten } from "./inheritance.js";
import { mergeFields } from "./merge-fields.js";
import type { Model } from "./model.js";
import { resolveFields, resolveRelatedAttributes } from "./resolve-fields.js";
import { checkSubtypes } from "./resolve-subtypes.js";
import { SoftDeletes } from "./soft-delete.js";

/** What a gateway sets for all of its serializers. */
export interface ModelDefaults {
  readonly associations?: AssociationLayout | undefined;
  readonly onMismatch?: MismatchHandler | undefined;
  readonly tieBreak?: TieBreak | undefined;
}

/** One gateway's models. A serializer is resolved once, on first use, with everything it refers to. */
export class ModelRegistry {
  /** The models that were known at start-up. */
  readonly all = new Set<Model>();
  /** Those of all the models' sources. */
  readonly routings = new Set<Routing>();
  readonly #resolved = new WeakMap<Serializer, DraftModel>();
  readonly #softDeletes = new SoftDeletes();

  constructor(private readonly defaults: ModelDefaults) {}

  of(serializer: Serializer): Model {
    const known = this.#resolved.get(serializer);
    if (known) return known;
    if (!(serializer instanceof Serializer)) {
      throw new SerigraphError(`Expected a serializer, but got ${kindOf(serializer)}.`);
    }
    const problems = new Problems();
    const drafts = this.#resolveDrafts([serializer], problems, false);
    problems.throwIfAny();
    this.#register(drafts);
    return drafts.get(serializer)!;
  }

  /**
   * For start-up: adds to `problems` instead of throwing, so that the caller can report all of them together.
   */
  resolveAll(serializers: readonly Serializer[], problems: Problems): void {
    const drafts = this.#resolveDrafts(serializers, problems, true);
    this.#register(drafts);
    for (const draft of drafts.values()) this.all.add(draft);
  }

  #register(drafts: ReadonlyMap<Serializer, DraftModel>): void {
    for (const [serializer, draft] of drafts) {
      this.#resolved.set(serializer, draft);
      if (draft.source?.routing) this.routings.add(draft.source.routing);
    }
  }

  #resolveDrafts(
    serializers: readonly Serializer[],
    problems: Problems,
    atStartUp: boolean,
  ): Map<Serializer, DraftModel> {
    const drafts = new Map<Serializer, DraftModel>();
    const draftOf = (serializer: Serializer): DraftModel => {
      const known = this.#resolved.get(serializer) ?? drafts.get(serializer);
      if (known) return known;
      const draft = this.#createDraft(serializer, problems);
      drafts.set(serializer, draft);
      return draft;
    };
    serializers.forEach(draftOf);
    // Resolving fields adds their targets to the map, and this loop then visits those too.
    for (const draft of drafts.values()) resolveFields(draft, problems, draftOf);
    this.#softDeletes.resolve([...drafts.values()], problems, atStartUp);
    resolveRelatedAttributes([...drafts.values()], problems, draftOf);
    mergeFields([...drafts.values()], problems);
    for (const draft of drafts.values()) {
      checkSubtypes(draft, problems);
      checkInternalFields(draft, problems);
      checkNamedFilters(draft, problems);
      checkCache(draft, problems);
      checkWrites(draft, problems);
    }
    return drafts;
  }

  #createDraft(serializer: Serializer, problems: Problems): DraftModel {
    const flattened = flatten(serializer, problems);
    const { associations, onMismatch = this.defaults.onMismatch, tieBreak, source } = flattened.options;
    const place = { serializer: serializer.name };
    const isSource = source === undefined || typeof source?.read === "function";
    if (!isSource) problems.add(place, "`source` is not a source.", "Use `table`, `memory` or `source`.");
    const options = {
      ...flattened.options,
      source: isSource ? source : undefined,
      associations: { ...this.defaults.associations, ...associations },
      onMismatch,
      tieBreak: tieBreak ?? this.defaults.tieBreak,
    };
    problems.checkChoice(place, "tieBreak", tieBreak, TIE_BREAKS);
    problems.checkOptions(place, flattened.options, SERIALIZER_OPTIONS);
    problems.checkOptions(place, associations ?? {}, LAYOUT_OPTIONS);
    checkLayoutChoices(place, associations, problems);
    problems.checkOptions(place, options.document ?? {}, ["fields", "meta", "links"]);
    checkFunctions(place, options, ["rows", "pick", "rewrite", "onMismatch", "class"], problems);
    checkRenderOptions(place, options as RenderOptions, problems);
    checkBatching(place, options.source?.batching, problems);
    return new DraftModel(serializer, options, flattened);
  }
}

export function checkRenderOptions(place: Place, options: RenderOptions, problems: Problems): void {
  problems.checkChoice(place, "keyTransform", options.keyTransform, Object.keys(KEY_TRANSFORMS));
  problems.checkChoice(place, "decimals", options.decimals, ["stored", "trimmed"]);
  if (options.timeZone !== undefined && !isZoneName(options.timeZone)) {
    const message = `${JSON.stringify(options.timeZone)} is not a time zone.`;
    problems.add(place, message, 'Give `timeZone` an IANA name, such as "Australia/Sydney".');
  }
  problems.checkOptions(place, options.collection ?? {}, ["root", "meta", "metaKey", "links"]);
}
