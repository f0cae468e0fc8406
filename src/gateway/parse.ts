import type { DocumentRenderer } from "../adapters/document-renderer.js";
import { asDocument, readBody } from "../adapters/input/read-body.js";
import type { RenderOptions } from "../declare/render-options.js";
import { checkChanges, inputValues } from "../engine/mutate/input.js";
import { Execution } from "../engine/request/execution.js";
import type { Caller, Runtime } from "../engine/request/runtime.js";
import { parseBody } from "../http/body.js";
import type { Model } from "../model/model.js";
import type { InputAction } from "../model/writable.js";
import type { Members } from "../util/objects.js";

export interface ParseOptions<Action extends InputAction = InputAction> extends Pick<
  RenderOptions,
  "adapter" | "keyTransform" | "root" | "timeZone" | "options"
> {
  /**
   * Whether the body is for a create or an update. A create must send its required fields, and gets their
   * defaults. An update has only what was sent. Defaults to `"create"`.
   */
  readonly action?: Action;
  /** Reads the body as routes with `lenientInput` do. Defaults to the gateway's option of that name. */
  readonly lenientInput?: boolean | undefined;
  /** The id of the record that an update is for. A body that has another id is rejected. */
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
  const { action = "create", lenientInput = false } = options;
  const prepared = documents.prepare({ models: [model], many: false, overrides: [options] });
  const document = asDocument(
    typeof body === "string" || body instanceof Uint8Array ? parseBody(body) : body,
    runtime.limits,
  );
  const input = readBody(model, prepared, document, action, options.id?.toString(), lenientInput).input;
  const execution = new Execution(runtime, { ...caller, options: prepared.options.options as unknown });
  const changes = [{ action, model, target: undefined, input }];
  const [checked] = await execution.cancellation.guard(() => checkChanges(execution, { changes }));
  return inputValues(checked!.entries);
}
