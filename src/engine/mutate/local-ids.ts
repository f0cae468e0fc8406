import { quote } from "../../errors/describe.js";
import { InputError, malformed } from "../../errors/input-error.js";
import { recordId } from "../../model/identity.js";
import type { Association, Model } from "../../model/model.js";
import { isNested } from "../../model/writable.js";
import type { CheckedChange, InputField } from "./input.js";
import type { Reference } from "./raw-input.js";

/** The ids of the records that earlier changes have created under a JSON:API `lid`. */
export class LocalIds {
  readonly #ids = new Map<string, string>();

  add(model: Model, local: Reference, record: object): void {
    const name = referenceName(model, local);
    if (this.#ids.has(name))
      throw new InputError([malformed(local.path, `Another ${model.name} has the lid ${quote(local.id)}.`)]);
    this.#ids.set(name, recordId(model, record)!);
  }

  /** The change with real ids in place of local ones. */
  resolve(change: CheckedChange): CheckedChange {
    const { action, model, target, entries } = change;
    const refersLocally =
      (action !== "create" && target?.isLocal) || referencesIn(change).some(([, { isLocal }]) => isLocal);
    if (!refersLocally) return change;
    return {
      ...change,
      entries: entries.map((entry) => this.#resolveEntry(entry)),
      target: action === "create" ? target : target && this.#resolveReference(model, target),
    };
  }

  #resolveEntry(entry: InputField): InputField {
    const { field, value } = entry;
    if (field.kind === "attribute") return entry;
    const resolved = isNested(field)
      ? (value as CheckedChange[]).map((change) => this.resolve(change))
      : (value as Reference[]).map((each) => this.#resolveReference(targetOf(field, each), each));
    return { ...entry, value: resolved };
  }

  #resolveReference<Kind extends Reference>(model: Model, reference: Kind): Kind {
    if (!reference.isLocal) return reference;
    const id = this.#ids.get(referenceName(model, reference));
    if (id !== undefined) return { ...reference, id, isLocal: false };
    const message = `No earlier operation created a ${model.name} with the lid ${quote(reference.id)}.`;
    throw new InputError([malformed(reference.path, message)]);
  }
}

/** Several serializers may show one model, and an id holds for all of them. */
export function referenceName(
  { modelName }: Model,
  { id, isLocal }: Pick<Reference, "id" | "isLocal">,
): string {
  return `${modelName} ${isLocal ? "lid" : "id"} ${id}`;
}

/** Every id that a change links to, also from its nested records. */
export function referencesIn({ entries }: CheckedChange): (readonly [Association, Reference])[] {
  const references: (readonly [Association, Reference])[] = [];
  for (const { field, value } of entries) {
    if (field.kind === "attribute") continue;
    if (isNested(field))
      for (const nested of value as CheckedChange[])
        for (const each of referencesIn(nested)) references.push(each);
    else for (const each of value as Reference[]) references.push([field, each]);
  }
  return references;
}

export function targetOf({ targets }: Association, { targetIndex = 0 }: Reference): Model {
  return targets[targetIndex]!;
}
