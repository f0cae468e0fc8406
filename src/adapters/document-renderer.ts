import { nearestOptions, type RenderOptions } from "../declare/render-options.js";
import type { ListArguments } from "../engine/arguments/criteria.js";
import { PlanCache } from "../engine/plan/plan-cache.js";
import { compilePlan } from "../engine/plan/plan.js";
import type { Runtime } from "../engine/request/runtime.js";
import { RequestError } from "../errors/errors.js";
import { Problems } from "../errors/problems.js";
import type { Association, Attribute, Model } from "../model/model.js";
import { checkRenderOptions } from "../model/models.js";
import { reachableFrom } from "../model/reachable.js";
import { KEY_TRANSFORMS } from "../naming/case.js";
import { memoize } from "../util/memo.js";
import { withBigints } from "../util/objects.js";
import type { Layout } from "./layout.js";
import { type DocumentPlan, PreparedDocument } from "./prepared-document.js";
import type { AdapterRegistry } from "./registry.js";
import { Selector } from "./selector.js";

/** What is to be rendered, before there are any records. */
export interface RenderRequest {
  readonly models: readonly Model[];
  readonly many: boolean;
  /** The options of the route and of the call, the nearest last. */
  readonly overrides: readonly RenderOptions[];
  readonly listArguments?: ReadonlyMap<string, ListArguments> | undefined;
  /** The association whose records these are, on a related route. */
  readonly via?: Association | undefined;
  /** A function of the user's is given the primary records, so they are read with all their columns. */
  readonly needsWholeRecords?: boolean | undefined;
}

/** Turns render options into documents that are ready to render, by way of cached plans. */
export class DocumentRenderer {
  readonly #plans: PlanCache<DocumentPlan>;
  /** The gateway's options with the serializer's over them: for one record, and for a list. */
  readonly #baseOptions = memoize((model: Model) =>
    [false, true].map((many) => nearestOptions(this.levels(model, []), many)),
  );
  /** Stands for a layout, model or association in a plan's key. */
  readonly #numberOf = memoize((_: object) => this.#nextNumber++);
  #nextNumber = 0;
  #known: readonly Model[] = [];

  constructor(
    private readonly runtime: Runtime,
    readonly adapters: AdapterRegistry,
    readonly defaults: RenderOptions,
    /** The attributes that stand in records' URLs in place of their ids. */
    private readonly params: readonly Attribute[] = [],
  ) {
    this.#plans = new PlanCache(runtime.limits, ({ plan }) => plan.bytes);
  }

  /** The options of each level, the farthest first. */
  levels(model: Model, overrides: readonly RenderOptions[]): RenderOptions[] {
    return [this.defaults, model.renderOptions, ...overrides];
  }

  layoutFor({ adapter }: RenderOptions): Layout {
    return adapter === undefined ? this.adapters.fallback : this.adapters.get(adapter);
  }

  prepare(request: RenderRequest): PreparedDocument {
    const { models, many, overrides } = request;
    const options = nearestOptions(overrides, many, this.#baseOptions(models[0]!)[Number(many)]);
    const layout = this.layoutFor(options);
    const key = this.#keyOf(request, layout, options);
    const plan = this.#plans.get(key) ?? this.#plans.add(key, this.#compile(request, layout, options));
    return new PreparedDocument(this.runtime, plan, options);
  }

  /** Reports, at start-up, what the served adapters cannot show and what the default options get wrong. */
  check(models: readonly Model[], problems: Problems): void {
    const { defaults, runtime } = this;
    this.#known = models;
    // A key transform that does not exist has been reported, and nothing can be named without one.
    const transforms = [defaults, ...models.map((model) => model.renderOptions)].map(
      (level) => level.keyTransform,
    );
    if (transforms.some((name) => name !== undefined && !Object.hasOwn(KEY_TRANSFORMS, name))) return;
    const selectorFor = (layout: Layout, primary: readonly Model[], options: RenderOptions): Selector =>
      new Selector(
        { models: primary, known: models, many: false, options, levels: [{}, options] },
        layout,
        runtime.limits,
      );
    const { keyTransform, typeAttribute } = defaults;
    for (const layout of this.adapters.layouts)
      checkLayout(layout, models, selectorFor(layout, [], { keyTransform, typeAttribute }), problems);
    const checkNames = (serializer: string, primary: readonly Model[], options: RenderOptions): void => {
      if ((options.include ?? options.fields ?? options.only ?? options.except) === undefined) return;
      try {
        selectorFor(this.adapters.fallback, primary, { inflections: defaults.inflections, ...options });
      } catch (error) {
        if (!(error instanceof RequestError)) throw error;
        problems.add({ serializer }, error.message, `Correct \`${error.parameter}\`.`);
      }
    };
    // Each name that the gateway gives must mean something to at least one serializer.
    if (models.length > 0) checkNames("createGateway", models, defaults);
    for (const model of models) {
      const { include, only, except, document } = model.serializer.declared;
      checkNames(model.name, [model], { include, only, except, fields: document?.fields });
    }
  }

  #compile(request: RenderRequest, layout: Layout, options: RenderOptions): DocumentPlan {
    const { models, many, via, listArguments } = request;
    const levels = this.levels(models[0]!, request.overrides);
    const problems = new Problems();
    checkRenderOptions({ serializer: models[0]!.name }, options, problems);
    problems.throwIfAny();
    const selector = new Selector(
      { models, known: this.#known, many, options, levels, listArguments },
      layout,
      this.runtime.limits,
    );
    checkLayout(layout, reachableFrom(models), selector, problems);
    problems.throwIfAny();
    const selections = models.map((model) => layout.select(model, selector));
    selector.checkArgumentsUsed();
    const plan = compilePlan(selections, {
      alsoRead: via ? [via, ...this.params] : this.params,
      whole: seesRecords(request, options) ? models : [],
    });
    return { plan, layout, selector, write: layout.prepare(plan, selector) };
  }

  /** Everything that decides a plan. The gateway's and the serializer's own options never change. */
  #keyOf(request: RenderRequest, layout: Layout, options: RenderOptions): string {
    const { models, many, overrides, via, listArguments } = request;
    let key = `${this.#numberOf(layout)} ${Number(many)}${Number(seesRecords(request, options))} ${via ? this.#numberOf(via) : ""}`;
    for (const model of models) key += ` ${this.#numberOf(model)}`;
    for (const {
      include,
      fields,
      fieldArgs,
      only,
      except,
      keyTransform,
      transformJson,
      inflections,
      timeZone,
      decimals,
      typeAttribute,
    } of overrides) {
      if ((timeZone ?? decimals ?? typeAttribute) !== undefined)
        key += JSON.stringify({ timeZone, decimals, typeAttribute });
      if (fieldArgs) key += JSON.stringify(fieldArgs, withBigints);
      const isSimple =
        (fields ?? only ?? except ?? keyTransform ?? transformJson ?? inflections) === undefined;
      if (isSimple && typeof include !== "object")
        key += include === undefined ? "|" : `|${include.length}:${include}`;
      else key += JSON.stringify([include, fields, only, except, keyTransform, transformJson, inflections]);
    }
    return listArguments ? key + JSON.stringify([...listArguments]) : key;
  }
}

function checkLayout(layout: Layout, models: readonly Model[], selector: Selector, problems: Problems): void {
  layout.check?.(models, selector, problems);
  for (const model of models) {
    const names = new Map<string, string>();
    for (const field of model.fields.keys()) {
      const key = selector.rename(model)(field);
      if (names.has(key)) {
        const message = `It and "${names.get(key)}" both show as "${key}" under ${layout.name}.`;
        problems.add(
          { serializer: model.name, field },
          message,
          "Rename one, or choose another `keyTransform`.",
        );
      }
      names.set(key, field);
    }
  }
}

function seesRecords({ needsWholeRecords }: RenderRequest, { meta, links }: RenderOptions): boolean {
  return needsWholeRecords === true || typeof meta === "function" || typeof links === "function";
}
