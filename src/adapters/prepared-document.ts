import type { PageSummary, RenderOptions } from "../declare/render-options.js";
import { PlanExecutor } from "../engine/execute/plan-executor.js";
import type { ObjectPlan, Plan } from "../engine/plan/plan.js";
import { listShape, objectShape, type Shape } from "../engine/plan/selection.js";
import { Execution } from "../engine/request/execution.js";
import type { Caller, Runtime } from "../engine/request/runtime.js";
import { ResultWriter } from "../engine/serialize/result-writer.js";
import type { JsonWriter } from "../json/json-writer.js";
import { untyped } from "../model/typed-record.js";
import { isList, toList } from "../util/objects.js";
import type { Awaitable } from "../util/promises.js";
import type { Layout, LoadedDocument, Routes } from "./layout.js";
import type { Selector } from "./selector.js";

/** A cached plan, with the adapter's own preparations for it. */
export interface DocumentPlan {
  readonly plan: Plan;
  readonly layout: Layout;
  readonly selector: Selector;
  readonly write: (writer: ResultWriter, document: LoadedDocument) => void;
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
  render(
    execution: Execution,
    findPrimary: () => Awaitable<Primary | undefined>,
  ): Promise<JsonWriter | undefined> {
    const { plan, layout, write } = this.compiled;
    return execution.cancellation.guard(async () => {
      const executor = new PlanExecutor(execution, plan, layout);
      const primary = await findPrimary();
      if (!primary) return undefined;
      const { data, batches } = await executor.execute(this.#shapeOf(primary), primary.data);
      const out = this.runtime.writers.acquire();
      write(new ResultWriter(out, execution, plan), {
        execution,
        data: data as LoadedDocument["data"],
        batches,
        options: this.options,
        summary: { records: this.#recordsOf(primary), page: primary.page },
        routes: primary.routes,
      });
      return out;
    });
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

  #recordsOf({ data }: Primary): readonly object[] {
    const records = toList<object>(data ?? []);
    return this.#isMixed ? records.map(untyped) : records;
  }
}
