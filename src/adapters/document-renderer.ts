import { nearestOptions, type PageSummary, type RenderOptions } from "../declare/render-options.js";
import type { ListArguments } from "../engine/arguments/criteria.js";
import { PlanExecutor } from "../engine/execute/plan-executor.js";
import { compilePlan, type ObjectPlan, type Plan } from "../engine/plan/plan.js";
import { PlanCache } from "../engine/plan/plan-cache.js";
import type { Shape } from "../engine/plan/selection.js";
import type { Execution } from "../engine/request/execution.js";
import type { Runtime } from "../engine/request/runtime.js";
import { ResultWriter } from "../engine/serialize/result-writer.js";
import { RequestError } from "../errors/errors.js";
import { Problems } from "../errors/problems.js";
import type { JsonWriter } from "../json/json-writer.js";
import { type Association, type Model, reachableFrom } from "../model/model.js";
import { checkRenderOptions } from "../model/models.js";
import { modelFor } from "../model/typed-record.js";
import { KEY_TRANSFORMS } from "../naming/case.js";
import type { Layout, LoadedDocument, Routes } from "./layout.js";
import type { AdapterRegistry } from "./registry.js";
import { Selector } from "./selector.js";

/** What a door wants rendered, before it has any records. */
export interface RenderRequest {
  readonly models: readonly Model[];
  readonly many: boolean;
  /** The options of the route and of the call, the nearest last. */
  readonly overrides: readonly RenderOptions[];
  readonly listArguments?: ReadonlyMap<string, ListArguments> | undefined;
  /** The association whose records these are, on a related route. */
  readonly via?: Association | undefined;
}

/** A cached plan, with the adapter's own preparations for it. */
export interface Compiled {
  readonly plan: Plan;
  readonly layout: Layout;
  readonly selector: Selector;
  readonly write: (writer: ResultWriter, document: LoadedDocument) => void;
}

export interface Prepared {
  readonly compiled: Compiled;
  readonly options: RenderOptions;
}

export interface Primary {
  readonly data: object | readonly object[] | null;
  /** Says which of several models a record belongs to. By default its class does. */
  readonly choose?: ((record: object) => number) | undefined;
  readonly page?: PageSummary | undefined;
  readonly routes?: Routes | undefined;
}

/** Turns render options into cached plans, and plans and records into documents. */
export class DocumentRenderer {
  readonly #compiled: PlanCache<Compiled>;
  readonly #baseOptions = new WeakMap<Model, readonly RenderOptions[]>();
  readonly #numbers = new WeakMap<object, number>();
  #nextNumber = 0;
  #known: readonly Model[] = [];

  constructor(
    private readonly runtime: Runtime,
    readonly adapters: AdapterRegistry,
    readonly defaults: RenderOptions,
  ) {
    this.#compiled = new PlanCache(runtime.limits, ({ plan }) => plan.bytes);
  }

  /** The options of each level, the farthest first. */
  levels(model: Model, overrides: readonly RenderOptions[]): RenderOptions[] {
    return [this.defaults, model.renderOptions, ...overrides];
  }

  layoutFor({ adapter }: RenderOptions): Layout {
    return adapter === undefined ? this.adapters.fallback : this.adapters.get(adapter);
  }

  prepare(request: RenderRequest): Prepared {
    const { models, many, overrides } = request;
    const options = nearestOptions(overrides, many, this.#baseOptionsOf(models[0]!)[Number(many)]);
    const layout = this.layoutFor(options);
    const key = this.#keyOf(request, layout, options);
    const cached = this.#compiled.get(key);
    return {
      options,
      compiled: cached ?? this.#compiled.add(key, this.#compile(request, layout, options)),
    };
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
    for (const layout of this.adapters.layouts)
      checkLayout(layout, models, selectorFor(layout, [], { keyTransform: defaults.keyTransform }), problems);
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

  /** Checks the plan's arguments. Call it before the primary records are fetched. */
  begin(execution: Execution, { plan, layout }: Compiled): PlanExecutor {
    return new PlanExecutor(execution, plan, layout);
  }

  /** Loads what the primary records need, and gives what `use` makes of a writer from the pool that holds the document. */
  render<T = JsonWriter>(
    execution: Execution,
    loading: PlanExecutor,
    prepared: Prepared,
    primary: Primary,
    use = (written: JsonWriter): T => written as T,
  ): Promise<T> {
    const { plan, write } = prepared.compiled;
    const data = loading.addRoot(rootShape(plan, primary), primary.data) as LoadedDocument["data"];
    const records = primary.data === null ? [] : Array.isArray(primary.data) ? primary.data : [primary.data];
    const summary = { records, page: primary.page };
    const document = {
      execution,
      data,
      batches: loading.batches,
      options: prepared.options,
      summary,
      routes: primary.routes,
    };
    const fill = (out: JsonWriter): void => write(new ResultWriter(out, execution, plan), document);
    return loading.finish(() => use(this.runtime.writers.fill(fill)));
  }

  /** The gateway's options with the serializer's over them: for one record, and for a list. */
  #baseOptionsOf(model: Model): readonly RenderOptions[] {
    let both = this.#baseOptions.get(model);
    if (!both)
      this.#baseOptions.set(
        model,
        (both = [false, true].map((many) => nearestOptions(this.levels(model, []), many))),
      );
    return both;
  }

  #compile(request: RenderRequest, layout: Layout, options: RenderOptions): Compiled {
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
      alsoRead: via ? [via] : [],
      whole: seesRecords(options) ? models : [],
    });
    return { plan, layout, selector, write: layout.prepare(plan, selector) };
  }

  /** Everything that decides a plan. The gateway's and the serializer's own options never change. */
  #keyOf(
    { models, many, overrides, via, listArguments }: RenderRequest,
    layout: Layout,
    options: RenderOptions,
  ): string {
    let key = `${this.#numberOf(layout)} ${Number(many)}${Number(seesRecords(options))} ${via ? this.#numberOf(via) : ""}`;
    for (const model of models) key += ` ${this.#numberOf(model)}`;
    for (const { include, fields, only, except, keyTransform, transformJson, inflections } of overrides) {
      const isSimple =
        (fields ?? only ?? except ?? keyTransform ?? transformJson ?? inflections) === undefined;
      if (isSimple && typeof include !== "object")
        key += include === undefined ? "|" : `|${include.length}:${include}`;
      else key += JSON.stringify([include, fields, only, except, keyTransform, transformJson, inflections]);
    }
    return listArguments ? key + JSON.stringify([...listArguments]) : key;
  }

  #numberOf(thing: object): number {
    let number = this.#numbers.get(thing);
    if (number === undefined) this.#numbers.set(thing, (number = this.#nextNumber++));
    return number;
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

function seesRecords({ meta, links }: RenderOptions): boolean {
  return typeof meta === "function" || typeof links === "function";
}

function rootShape({ roots }: Plan, { data, choose }: Primary): Shape<ObjectPlan> {
  const byClass = (record: object): number => {
    const models = roots.map(({ model }) => model!);
    return models.indexOf(modelFor(models, record, "This collection"));
  };
  const one: Shape<ObjectPlan> = {
    kind: "object",
    nullable: true,
    options: roots,
    choose: roots.length > 1 ? (choose ?? byClass) : undefined,
  };
  return Array.isArray(data) ? { kind: "list", nullable: true, element: one } : one;
}
