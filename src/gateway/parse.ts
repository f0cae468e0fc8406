import type { DocumentRenderer } from "../adapters/document-renderer.js";
import { asDocument, readBody } from "../adapters/input/read-body.js";
import type { RenderOptions } from "../declare/render-options.js";
import { inputValues, readInput } from "../engine/mutate/input.js";
import { Execution } from "../engine/request/execution.js";
import type { Caller, Runtime } from "../engine/request/runtime.js";
import { throwIfFaults } from "../errors/input-error.js";
import { parseBody } from "../http/body.js";
import type { Model } from "../model/model.js";
import type { InputAction } from "../model/writable.js";
import type { Members } from "../util/objects.js";

export interface ParseOptions<Action extends InputAction = InputAction> extends Pick<
  RenderOptions,
  "adapter" | "keyTransform" | "root" | "options"
> {
  /** A create must have its required fields and gets its defaults, and an update has only what was sent. `"create"` unless given. */
  readonly action?: Action;
  /** The record that an update is for. A body that names another is refused. */
  readonly id?: string | number | bigint;
}

/** Checks a body as a write would, short of anything that needs the stored record. */
export async function parseInput(
  runtime: Runtime,
  documents: DocumentRenderer,
  model: Model,
  body: unknown,
  options: ParseOptions,
  caller: Caller,
): Promise<Members> {
  const { action = "create" } = options;
  const prepared = documents.prepare({ models: [model], many: false, overrides: [options] });
  const document = asDocument(
    typeof body === "string" || body instanceof Uint8Array ? parseBody(body) : body,
    runtime.limits,
  );
  const input = readBody(model, prepared, document, action, options.id?.toString());
  const execution = new Execution(runtime, { ...caller, options: prepared.options.options as unknown });
  const { entries, faults } = await execution.cancellation.guard(() => readInput(execution, input, action));
  throwIfFaults(faults);
  return inputValues(entries);
}
