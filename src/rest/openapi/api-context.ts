import type { DocumentRenderer } from "../../adapters/document-renderer.js";
import type { Limits } from "../../engine/request/limits.js";
import type { Catalog } from "../../model/catalog.js";
import type { Model } from "../../model/model.js";
import { type Components, joinWords } from "./components.js";
import type { Reference, Sections } from "./objects.js";

export interface ApiVersion {
  /** Absent for a gateway without `versions`. */
  readonly name: string | undefined;
  readonly catalog: Catalog;
  readonly documents: DocumentRenderer;
}

/** One version of an API while it is being described. */
export class ApiContext {
  readonly catalog: Catalog;
  readonly documents: DocumentRenderer;
  readonly #name: string;
  readonly #numbers: ReadonlyMap<Model, number>;
  readonly #memo = new Map<string, unknown>();

  constructor(
    { name = "", catalog, documents }: ApiVersion,
    readonly limits: Limits,
    readonly components: Components,
  ) {
    this.catalog = catalog;
    this.documents = documents;
    this.#name = name;
    this.#numbers = new Map(catalog.models.map((model, index) => [model, index]));
  }

  /** Returns a `$ref` to a component that belongs to this version. */
  ref<Section extends keyof Sections>(
    section: Section,
    words: readonly string[],
    key: readonly unknown[],
    build: () => Sections[Section],
  ): Reference {
    const name = joinWords(this.#name.replace(/^(?=\d)/, "v"), ...words);
    return this.components.ref(section, { name, key: JSON.stringify([this.#name, key]) }, build);
  }

  /** Identifies the models within a key. Names would be ambiguous, since two models may share one. */
  keyOf(...models: readonly Model[]): string {
    return models.map((model) => this.#numbers.get(model)).join();
  }

  /** The models in the order of the catalog, so that equal sets have equal keys. */
  inOrder(models: Iterable<Model>): Model[] {
    return [...new Set(models)].sort(
      (first, second) => this.#numbers.get(first)! - this.#numbers.get(second)!,
    );
  }

  memoize<Value>(key: readonly unknown[], compute: () => Value): Value {
    const text = JSON.stringify(key);
    if (!this.#memo.has(text)) this.#memo.set(text, compute());
    return this.#memo.get(text) as Value;
  }
}
