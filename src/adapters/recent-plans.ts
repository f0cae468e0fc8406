import type { RenderOptions } from "../declare/render-options.js";
import type { Model } from "../model/model.js";

/** What decides a plan, besides the serializer. */
export interface PlanChoice {
  readonly layout: object;
  readonly many: boolean;
  readonly seesRecords: boolean;
  readonly nearer: readonly RenderOptions[];
}

/**
 * The plan that each model last used. Spelling out a cache key takes a tenth of a small request's time,
 * and most requests for a model ask for the same as the one before.
 */
export class RecentPlans<Value> {
  readonly #last = new WeakMap<Model, { readonly choice: PlanChoice; readonly value: Value }>();

  get(model: Model, { layout, many, seesRecords, nearer }: PlanChoice): Value | undefined {
    const last = this.#last.get(model);
    if (!last) return undefined;
    const { choice } = last;
    if (choice.layout !== layout || choice.many !== many || choice.seesRecords !== seesRecords)
      return undefined;
    const isSame =
      choice.nearer.length === nearer.length &&
      nearer.every((level, index) => selectsAlike(level, choice.nearer[index]!));
    return isSame ? last.value : undefined;
  }

  /** The caller may change its options afterwards, so they are copied. */
  set(model: Model, choice: PlanChoice, value: Value): void {
    if (!choice.nearer.every(isFlat)) return;
    const nearer = choice.nearer.map(({ include, keyTransform, transformJson, only, except }) => ({
      include,
      keyTransform,
      transformJson,
      only: only?.slice(),
      except: except?.slice(),
    }));
    this.#last.set(model, { choice: { ...choice, nearer }, value });
  }
}

function isFlat({ include, fields, inflections }: RenderOptions): boolean {
  return typeof include !== "object" && fields === undefined && inflections === undefined;
}

function selectsAlike(given: RenderOptions, kept: RenderOptions): boolean {
  return (
    isFlat(given) &&
    given.include === kept.include &&
    given.keyTransform === kept.keyTransform &&
    given.transformJson === kept.transformJson &&
    sameNames(given.only, kept.only) &&
    sameNames(given.except, kept.except)
  );
}

function sameNames(given: readonly string[] | undefined, kept: readonly string[] | undefined): boolean {
  return (
    given === kept || (given?.length === kept?.length && given!.every((name, index) => name === kept![index]))
  );
}
