import type { AdapterChoice } from "../declare/render-options.js";
import { quote } from "../errors/describe.js";
import { SerigraphError, UnknownAdapterError } from "../errors/errors.js";
import { didYouMean } from "../errors/suggest.js";
import { underscore } from "../naming/case.js";
import { isObject } from "../util/objects.js";
import type { Adapter } from "./custom.js";
import { embed } from "./embed.js";
import { jsonApi } from "./json-api/json-api.js";
import type { Layout } from "./layout.js";
import { attributes, json } from "./plain.js";

/**
 * The adapters of one gateway, which you reach as `gateway.adapters`.
 *
 * @example
 * const adapters: Adapters = createGateway().adapters;
 * adapters.register(adapter("meta", { render: ({ meta }) => meta }));
 * console.log(adapters.list());
 * // => ["attributes", "embed", "json", "json_api", "meta"]
 */
export interface Adapters {
  /** Adds an adapter that was made with `adapter()`, or replaces the one with the same name. */
  register(adapter: Adapter): void;
  /** Returns the names of the adapters, in alphabetical order. */
  list(): string[];
  /**
   * Returns the adapter with this name, which you can spell as `my_adapter` or `MyAdapter`. Throws an
   * `UnknownAdapterError` if there is none.
   */
  get(adapter: AdapterChoice): Adapter;
}

const BUILT_IN: readonly Layout[] = [attributes, json, jsonApi, embed];

function normalizeName(name: string): string {
  const normalized = underscore(name.trim());
  return normalized === "flatten_json" ? "attributes" : normalized;
}

export class AdapterRegistry implements Adapters {
  readonly #layouts = new Map<string, Layout>();

  constructor(served: readonly AdapterChoice[] = BUILT_IN) {
    for (const choice of served) {
      const found =
        typeof choice === "string" ? BUILT_IN.find(({ name }) => name === normalizeName(choice)) : choice;
      if (!found)
        throw unknownAdapterError(
          choice as string,
          BUILT_IN.map(({ name }) => name),
        );
      this.register(found as Adapter);
    }
  }

  get layouts(): Layout[] {
    return [...this.#layouts.values()];
  }

  register(adapter: Adapter): void {
    if (!isLayout(adapter)) throw new SerigraphError("An adapter must be made with `adapter()`.");
    this.#layouts.set(normalizeName(adapter.name), adapter);
  }

  list(): string[] {
    return [...this.#layouts.keys()].sort();
  }

  get(choice: AdapterChoice): Layout {
    if (typeof choice !== "string") return isLayout(choice) ? choice : this.get(choice.name);
    const layout = this.#layouts.get(choice) ?? this.#layouts.get(normalizeName(choice));
    if (!layout) throw unknownAdapterError(choice, this.list());
    return layout;
  }

  /** The `attributes` adapter, or the first registered one if `attributes` is not registered. */
  get fallback(): Layout {
    return this.#layouts.get("attributes") ?? this.layouts[0] ?? attributes;
  }
}

function isLayout(value: unknown): value is Layout {
  return isObject(value) && typeof value.prepare === "function";
}

function unknownAdapterError(name: string, known: readonly string[]): UnknownAdapterError {
  return new UnknownAdapterError(`There is no adapter ${quote(name)}.${didYouMean(name, known)}`, known);
}
