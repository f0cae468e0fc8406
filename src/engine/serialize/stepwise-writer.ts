import type { Awaitable } from "../../util/promises.js";
import { runAtOnce, type Steps } from "../../util/steps.js";
import { ResultNode } from "../execute/result-node.js";
import type { FieldPlan, ObjectPlan } from "../plan/plan.js";
import type { Shape } from "../plan/selection.js";
import type { Execution } from "../request/execution.js";
import type { ResultWriter } from "./result-writer.js";

/** A step ends after about this much text. */
const STEP_BYTES = 32 * 1024;

/** Records that repeat take little memory, but time to write. */
const MAX_UNINTERRUPTED_RECORDS = 10_000;

/**
 * Writes the same bytes as its `ResultWriter`, in steps. Generators are slow, so it follows only the way to the
 * lists of a large result. All else is left to the `ResultWriter`, and takes one step.
 */
export class StepwiseWriter {
  readonly isLarge: boolean;
  #stepStart = 0;

  constructor(
    readonly writer: ResultWriter,
    private readonly execution: Execution,
  ) {
    this.isLarge = execution.memory.isLarge || execution.budget.shownRecords > MAX_UNINTERRUPTED_RECORDS;
  }

  /** Runs steps that use this writer. Those of a large result let other requests in, and count their text as memory. */
  run<Result>(steps: Steps<Result>): Awaitable<Result> {
    if (!this.isLarge) return runAtOnce(steps);
    const { runtime, cancellation, memory } = this.execution;
    const { out } = this.writer;
    let counted = out.position;
    // What is written after the request was stopped is the answer that says so.
    const wasStopped = cancellation.stopped !== undefined;
    return runtime.scheduler.run(steps, () => {
      if (!wasStopped) cancellation.checkpoint();
      memory.count(Math.max(0, out.position - counted));
      counted = Math.max(counted, out.position);
    });
  }

  /** Whether enough has been written since this last said so. */
  isStepOver(): boolean {
    const { position } = this.writer.out;
    if (!this.isLarge || Math.abs(position - this.#stepStart) < STEP_BYTES) return false;
    this.#stepStart = position;
    return true;
  }

  /** Writes a node or a list of them, or null, as the primary data of a document. */
  *data(data: ResultNode | readonly ResultNode[] | null): Steps {
    const { out } = this.writer;
    if (data === null) return out.null();
    if (data instanceof ResultNode) return void (yield* this.node(data));
    const start = out.position;
    for (let next = 0; next < data.length;) {
      if (this.#isSplit(data[next])) {
        out.comma();
        yield* this.node(data[next++]!);
      } else next = this.#elements(data, next);
      if (this.isLarge) yield;
    }
    out.closeArray(start);
  }

  *node(node: ResultNode): Steps<boolean> {
    const { writer } = this;
    if (!this.#isSplit(node)) return writer.node(node);
    if (writer.repeat(node)) return true;
    const opened = writer.openNode(node);
    return writer.closeNode(node, opened, yield* this.members(node));
  }

  *members(node: ResultNode): Steps<boolean> {
    const { writer } = this;
    if (!this.#isSplit(node)) return writer.members(node);
    const fields = node.plan.members;
    let from = 0;
    for (let index = 0; index < fields.length; index++) {
      const field = fields[index]!;
      const value = field.shape.kind === "value" ? undefined : node.at(field);
      if (!this.#isSplit(value)) continue;
      if (!writer.someMembers(node, fields.slice(from, index))) return false;
      from = index + 1;
      if (!writer.openMember(field, value)) continue;
      if (!(yield* this.#child(field, field.shape, value, field.key))) return false;
    }
    return writer.someMembers(node, fields.slice(from));
  }

  #isSplit(value: unknown): boolean {
    return this.isLarge && (value instanceof ResultNode ? value.plan.holdsLists : Array.isArray(value));
  }

  /** One step's elements of the primary data. Gives the index of the next. */
  #elements(nodes: readonly ResultNode[], next: number): number {
    const { writer } = this;
    do {
      writer.out.comma();
      writer.node(nodes[next++]!);
    } while (next < nodes.length && !this.#isSplit(nodes[next]) && !this.isStepOver());
    return next;
  }

  *#child(field: FieldPlan, shape: Shape<ObjectPlan>, value: unknown, key: string | number): Steps<boolean> {
    const { writer } = this;
    const start = writer.out.position;
    const firstError = writer.errorCount;
    const isWritten = yield* shape.kind === "list"
      ? this.#list(field, shape.element, value as unknown[])
      : this.node(value as ResultNode);
    return writer.closeChild(shape, key, start, firstError, isWritten);
  }

  *#list(field: FieldPlan, shape: Shape<ObjectPlan>, elements: readonly unknown[]): Steps<boolean> {
    const { writer } = this;
    const { out } = writer;
    const start = out.position;
    for (let index = 0; index < elements.length; index++) {
      const element = elements[index];
      out.comma();
      const isWritten =
        shape.kind !== "value" && this.#isSplit(element)
          ? yield* this.#child(field, shape, element, index)
          : writer.child(field, shape, element, index);
      if (!isWritten) return false;
      if (this.isStepOver()) yield;
    }
    out.closeArray(start);
    return true;
  }
}
