import { kindOf } from "../../errors/describe.js";
import { SerigraphError } from "../../errors/errors.js";
import type { BatchLoaded, Field } from "../../model/model.js";
import { type CanonicalKey, canonicalKey } from "../../sources/contract/key.js";
import { isList } from "../../util/objects.js";
import type { AttributeArguments } from "../arguments/query-arguments.js";
import type { Execution } from "../request/execution.js";
import { createLoader, type Loader, nearestBatching } from "../request/loader.js";
import { Failure, type Outcome } from "../request/outcome.js";
import { callSource } from "../request/source-calls.js";

/** The loader around a batch function of the user's. */
export function userLoader(
  execution: Execution,
  field: Field,
  loaded: BatchLoaded,
  args?: AttributeArguments,
): Loader<unknown> {
  return execution.memos.userLoaders.get(loaded, args?.signature ?? args, () => {
    const target = `${field.owner.name}.${field.name}`;
    const source = field.kind === "association" ? field.targets[0]!.source : undefined;
    const batching = nearestBatching(execution.runtime.batching, source?.batching, loaded.batching);
    return createLoader(execution.reads, batching, async (keys) => {
      const call = { target, source: "load", keys: keys.length };
      const answer = await callSource(execution, call, (context) =>
        args ? loaded.load(keys, context, args.values) : loaded.load(keys, context),
      );
      return inKeyOrder(answer, keys, target).map(errorAsFailure);
    });
  });
}

function errorAsFailure(value: unknown): Outcome {
  return value instanceof Error ? new Failure(value) : value;
}

function inKeyOrder(answer: unknown, keys: readonly unknown[], target: string): readonly unknown[] {
  if (answer instanceof Map) {
    const byKey = new Map<CanonicalKey, unknown>();
    for (const [key, value] of answer) byKey.set(canonicalKey(key), value);
    return keys.map((key) => byKey.get(canonicalKey(key)));
  }
  const length =
    typeof answer === "object" ? (answer as Partial<ArrayLike<unknown>> | null)?.length : undefined;
  if (length === keys.length) return isList(answer) ? answer : Array.from(answer as ArrayLike<unknown>);
  const gave = length === undefined ? kindOf(answer) : `${length} values`;
  throw new SerigraphError(
    `${target}: \`load\` must give a Map, or an array in key order. It got ${keys.length} keys and gave ${gave}.`,
  );
}
