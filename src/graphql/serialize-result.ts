import type { FieldNode } from "graphql";
import type { ResultNode } from "../engine/execute/result-node.js";
import type { Plan, FieldPlan } from "../engine/plan/plan.js";
import { ErrorMasker } from "../engine/request/error-masker.js";
import type { Execution } from "../engine/request/execution.js";
import { type FieldError, ResultWriter } from "../engine/serialize/result-writer.js";
import { Fragment } from "../json/fragment.js";
import type { JsonWriter } from "../json/json-writer.js";
import { formatError, locationsOf, toGraphQLError } from "./errors.js";

const DATA = new Fragment('{"data":');

/** Writes the response to a planned operation. */
export function serializeResult(out: JsonWriter, execution: Execution, plan: Plan, root: ResultNode): void {
  const errors: FieldError[] = [];
  out.fragment(DATA);
  if (!new ResultWriter(out, execution, plan, errors).node(root)) {
    out.position = DATA.length;
    out.null();
  }
  if (execution.stopped) throw execution.stopped.reason;
  if (errors.length > 0) serializeErrors(out, execution, errors);
  out.byte(0x7d);
  out.checkSize();
}

/** Whether a written result has `errors`, which is its only list and always comes last. */
export function hasErrors(result: Uint8Array): boolean {
  return result.at(-2) === 0x5d;
}

/** One failure often spoils a field of many records, so what their errors share is worked out once. */
function serializeErrors(out: JsonWriter, execution: Execution, errors: readonly FieldError[]): void {
  const faults = new ErrorMasker(execution.runtime.hooks, execution.caller.scope);
  const published = new Map<unknown, ReturnType<typeof formatError>>();
  const located = new Map<FieldPlan, string>();
  out.raw(',"errors":');
  const start = out.position;
  for (const { error, step, path } of errors) {
    if (!published.has(error)) published.set(error, formatError(toGraphQLError(error, faults)));
    if (!located.has(step)) located.set(step, JSON.stringify(locationsOf(step.selected.note as FieldNode[])));
    const { message, locations, extensions } = published.get(error)!;
    out.raw(`,{"message":${JSON.stringify(message)},"locations":`);
    out.raw(locations ? JSON.stringify(locations) : located.get(step)!);
    out.raw(`,"path":${JSON.stringify(path)}`);
    out.raw(extensions ? `,"extensions":${JSON.stringify(extensions)}}` : "}");
  }
  out.closeArray(start);
}
