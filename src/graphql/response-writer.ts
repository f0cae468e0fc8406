import type { GraphQLFormattedError } from "graphql";
import type { ResultNode } from "../engine/execute/result-node.js";
import type { FieldPlan, Plan } from "../engine/plan/plan.js";
import { ErrorMasker } from "../engine/request/error-masker.js";
import type { Execution } from "../engine/request/execution.js";
import { type FieldError, ResultWriter } from "../engine/serialize/result-writer.js";
import { StepwiseWriter } from "../engine/serialize/stepwise-writer.js";
import { Fragment } from "../json/fragment.js";
import { JsonWriter } from "../json/json-writer.js";
import { Memo } from "../util/memo.js";
import type { Members } from "../util/objects.js";
import { andThen, type Awaitable } from "../util/promises.js";
import { formatError, locationsOf, toGraphQLError } from "./errors.js";
import { nodesOf } from "./operation.js";

const DATA = new Fragment('{"data":');

/** Serializes the response to one operation, into a writer from the pool. */
export class ResponseWriter {
  readonly errors: FieldError[] = [];
  readonly #out: JsonWriter;
  readonly #results: ResultWriter;
  readonly #extensions = new Map<FieldError, Members>();
  #isDataNull = false;

  constructor(
    private readonly execution: Execution,
    plan: Plan,
  ) {
    this.#out = execution.runtime.writers.acquire();
    this.#out.fragment(DATA);
    this.#results = new ResultWriter(this.#out, execution, plan, this.errors);
  }

  /** Whether a null has propagated up to `data` itself. */
  get isDataNull(): boolean {
    return this.#isDataNull;
  }

  /** Whether the field that was added last is null. Of all JSON values, only `null` ends in "l". */
  get isLastFieldNull(): boolean {
    return this.#out.written().at(-1) === 0x6c;
  }

  /** Adds a root's fields to `data`. */
  addFields(root: ResultNode): Awaitable<void> {
    const steps = new StepwiseWriter(this.#results, this.execution);
    const writing = steps.isLarge ? steps.run(steps.members(root)) : this.#results.members(root);
    return andThen(writing, (isWritten) => void (this.#isDataNull ||= !isWritten));
  }

  /** Makes `data` null, whatever has been added to it. */
  discardData(): void {
    this.#isDataNull = true;
  }

  extendError(error: FieldError, extensions: Members): void {
    this.#extensions.set(error, extensions);
  }

  finish(): JsonWriter {
    const out = this.#out;
    if (this.#isDataNull) {
      out.position = DATA.length;
      out.null();
    } else out.closeObject(DATA.length);
    if (this.errors.length > 0) this.#writeErrors();
    out.byte(0x7d);
    out.checkSize();
    return out;
  }

  /** One failure often hits a field of many records, so what their errors share is worked out once. */
  #writeErrors(): void {
    const out = this.#out;
    const masker = new ErrorMasker(this.execution.runtime.hooks, this.execution.caller.scope);
    const masked = new Memo<unknown, GraphQLFormattedError>();
    const located = new Memo<FieldPlan, string>();
    out.raw(',"errors":');
    const start = out.position;
    for (const fieldError of this.errors) {
      const { error, field, path } = fieldError;
      const { message, locations, extensions } = masked.get(error, () =>
        formatError(toGraphQLError(error, masker)),
      );
      const more = this.#extensions.get(fieldError);
      const all = more ? { ...extensions, ...more } : extensions;
      out.raw(`,{"message":${JSON.stringify(message)},"locations":`);
      out.raw(
        locations
          ? JSON.stringify(locations)
          : located.get(field, () => JSON.stringify(locationsOf(nodesOf(field)))),
      );
      out.raw(`,"path":${JSON.stringify(path)}`);
      out.raw(all ? `,"extensions":${JSON.stringify(all)}}` : "}");
    }
    out.closeArray(start);
  }
}

/** A response with one error and no data. It is written whatever the limit on a response's size. */
export function responseWithoutData(
  { runtime, caller }: Execution,
  error: unknown,
  extensions?: Members,
): JsonWriter {
  const masker = new ErrorMasker(runtime.hooks, caller.scope);
  const out = new JsonWriter();
  out.value({ data: null, errors: [formatError(toGraphQLError(error, masker, undefined, extensions))] });
  return out;
}

/** Whether a written response has `errors`, which is its only list and always comes last. */
export function hasErrors(response: Uint8Array): boolean {
  return response.at(-2) === 0x5d;
}
