import type { DocumentSummary, PageSummary, RenderOptions } from "../declare/render-options.js";
import { PlanExecutor } from "../engine/execute/plan-executor.js";
import type { ObjectPlan, Plan } from "../engine/plan/plan.js";
import { listShape, objectShape, type Shape } from "../engine/plan/selection.js";
import { Execution } from "../engine/request/execution.js";
import type { Caller, Runtime } from "../engine/request/runtime.js";
import { ResultWriter } from "../engine/serialize/result-writer.js";
import { StepwiseWriter } from "../engine/serialize/stepwise-writer.js";
import { LimitError } from "../errors/errors.js";
import type { JsonWriter } from "../json/json-writer.js";
import { untyped } from "../model/typed-record.js";
import { isList, toList } from "../util/objects.js";
import { andThen, type Awaitable, isPromiseLike } from "../util/promises.js";
import type { Layout, LoadedDocument, Routes, WriteDocument } from "./layout.js";
import type { Selector } from "./selector.js";

/** A cached plan, with the adapter's own preparations for it. */
export interface DocumentPlan {
  readonly plan: Plan;
  readonly layout: Layout;
  readonly selector: Selector;
  readonly write: WriteDocument;
}

/** What a document is about. Where it has several models, each record is a `TypedRecord`. */
export interface Primary {
  readonly data: object | readonly object[] | null;
  readonly page?: PageSummary | undefined;
  readonly routes?: Routes | undefined;
}

/** A document whose plan and options are settled. Every REST response and `render` call is rendered here. */
export class PreparedDocument {
  readonly selector: Selector;
  readonly layout: Layout;

  constructor(
    private readonly runtime: Runtime,
    private readonly compiled: DocumentPlan,
    readonly options: RenderOptions,
  ) {
    this.selector = compiled.selector;
    this.layout = compiled.layout;
  }

  /** Starts a request that reads the columns of this document. */
  start(caller: Caller): Execution {
    const options: unknown = this.options.options ?? caller.options;
    return new Execution(this.runtime, { ...caller, options }, this.compiled.plan);
  }

  /**
   * Checks the plan's arguments, finds the primary data, loads the rest and writes it to a writer from the pool.
   * If `findPrimary` gives nothing, so does this.
   */
  render(execution: Execution, findPrimary: () => Awaitable<Primary>): Promise<JsonWriter>;
  render(
    execution: Execution,
    findPrimary: () => Awaitable<Primary | undefined>,
  ): Promise<JsonWriter | undefined>;
  async render(
    execution: Execution,
    findPrimary: () => Awaitable<Primary | undefined>,
  ): Promise<JsonWriter | undefined> {
    try {
      return await execution.run(() => this.#render(execution, findPrimary));
    } catch (error) {
      throw this.#withAdvice(execution, error);
    }
  }

  /** The primary data as users' functions get it. */
  summaryOf({ data, page }: Primary): DocumentSummary {
    const records = toList<object>(data ?? []);
    return { records: this.#isMixed ? records.map(untyped) : records, page };
  }

  async #render(
    execution: Execution,
    findPrimary: () => Awaitable<Primary | undefined>,
  ): Promise<JsonWriter | undefined> {
    const { plan, layout, write } = this.compiled;
    const executor = new PlanExecutor(execution, plan, layout);
    const finding = findPrimary();
    const primary = isPromiseLike(finding) ? await finding : finding;
    if (!primary) return undefined;
    const { data, batches } = await executor.execute(this.#shapeOf(primary), primary.data);
    const out = this.runtime.writers.acquire();
    const steps = new StepwiseWriter(new ResultWriter(out, execution, plan), execution);
    const document = {
      execution,
      data: data as LoadedDocument["data"],
      batches,
      options: this.options,
      summary: this.summaryOf(primary),
      routes: primary.routes,
    };
    return andThen(steps.run(write(steps, document)), () => out);
  }

  #withAdvice({ budget, limits }: Execution, error: unknown): unknown {
    if (!(error instanceof LimitError) || error.limit !== "records" || !budget.largest) return error;
    const advice = this.layout.adviseOnRecords?.(this.compiled.plan, budget.largest.from);
    if (advice === undefined) return error;
    return new LimitError("records", `The request needs more than ${limits.records} records. ${advice}`);
  }

  get #isMixed(): boolean {
    return this.selector.request.models.length > 1;
  }

  #shapeOf({ data }: Primary): Shape<ObjectPlan> {
    const one = objectShape(
      this.compiled.plan.roots,
      this.#isMixed ? this.selector.request.models : undefined,
    );
    return isList(data) ? listShape(one) : one;
  }
}
