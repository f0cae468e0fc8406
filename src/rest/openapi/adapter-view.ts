import type { RenderRequest } from "../../adapters/document-renderer.js";
import { JSON_API } from "../../adapters/json-api/json-api.js";
import type { Layout } from "../../adapters/layout.js";
import { nearestOptions, type RenderOptions } from "../../declare/render-options.js";
import { associationsOf, type Model } from "../../model/model.js";
import { reachableFrom } from "../../model/reachable.js";
import { withSubtypes } from "../../model/subtypes.js";
import type { ApiContext } from "./api-context.js";
import { type Listing, type PageMembers, pageMembersOf } from "./paging.js";
import { type LazySelection, SchemaSelector } from "./schema-selector.js";
import type { Schema } from "./schema.js";

/** The primary data of a route. */
export interface PrimaryData extends Pick<RenderRequest, "models" | "many" | "overrides"> {
  readonly isNullable: boolean;
  readonly listing?: Listing | undefined;
  /** The route has `lenientInput`. Only request bodies depend on it. */
  readonly isLenient?: boolean;
}

export interface Naming {
  /** Follows the model's name. */
  readonly suffix: string;
  /** The layout whose default key format needs no suffix in the schema's name. */
  readonly defaultLayout?: Layout;
  readonly isPrimary?: boolean;
  /** Identifies the schema, if the model alone does not. */
  readonly key?: unknown;
}

/**
 * How one adapter formats records under one route's options. Views with the same key format share their
 * schemas.
 */
export class AdapterView {
  readonly options: RenderOptions;
  readonly selector: SchemaSelector;
  /** Everything that decides how a record's keys are formatted. */
  readonly keyFormat: string;

  constructor(
    readonly api: ApiContext,
    readonly layout: Layout,
    readonly primary: PrimaryData,
  ) {
    const { models, many, overrides } = primary;
    const levels = api.documents.levels(models[0]!, overrides);
    this.options = nearestOptions(levels, many);
    this.selector = new SchemaSelector(
      { models, known: [], many, options: this.options, levels },
      layout,
      api.limits,
    );
    this.keyFormat = keyFormatOf(api, layout, models, overrides);
  }

  /** Whether `only` or `except` makes the primary records differ from the others. */
  get trimsPrimary(): boolean {
    return (this.options.only ?? this.options.except) !== undefined;
  }

  get page(): PageMembers | undefined {
    return pageMembersOf(this.primary.listing, this.layout.mediaType === JSON_API);
  }

  select(model: Model): LazySelection {
    return this.layout.select(model, this.selector) as LazySelection;
  }

  /**
   * A `$ref` to a schema named for a model: `PostResource`, or `PostResourceCamel` for a non-default key
   * format.
   */
  ref(model: Model, naming: Naming, build: () => Schema): Schema {
    const { api, layout, options, keyFormat } = this;
    const { suffix, defaultLayout = layout, isPrimary = false, key = api.keyOf(model) } = naming;
    const isDefaultFormat = keyFormat === keyFormatOf(api, defaultLayout, [model], []);
    const trimming = isPrimary && this.trimsPrimary ? [options.only, options.except] : undefined;
    const words = [
      model.name,
      trimming ? "Trimmed" : "",
      suffix,
      isDefaultFormat ? "" : (options.keyTransform ?? layout.keyTransform),
    ];
    return api.ref("schemas", words, [suffix, key, keyFormat, trimming], build);
  }

  includedByDefault(): string[] {
    const { layout, options, primary, selector } = this;
    const { including } = selector.positionFor(primary.models, options.include, layout.include, true);
    const fields = withSubtypes(primary.models).flatMap((model) => selector.fieldsAt(model, selector.root));
    const included = fields.filter((field) => field.kind === "association" && including.into(field));
    return [...new Set(included.map(({ name }) => name))];
  }

  /** The models that `include` can bring into the document. */
  includable(): Model[] {
    const below = (model: Model): Model[] =>
      withSubtypes([model])
        .flatMap(associationsOf)
        .flatMap(({ targets }) => targets);
    const { api, primary } = this;
    return api.memoize(["includable", api.keyOf(...primary.models)], () => {
      const reached = new Set(primary.models.flatMap(below));
      for (const model of reached) for (const target of below(model)) reached.add(target);
      return api.inOrder(reached);
    });
  }
}

function keyFormatOf(
  api: ApiContext,
  layout: Layout,
  models: readonly Model[],
  overrides: readonly RenderOptions[],
): string {
  const levels = api.documents.levels(models[0]!, overrides);
  const reached = api.memoize(["inflections", api.keyOf(...models)], () =>
    [
      ...new Set(
        reachableFrom(models).flatMap(({ renderOptions }) => JSON.stringify(renderOptions.inflections) ?? []),
      ),
    ].sort(),
  );
  return JSON.stringify([
    nearestOptions(levels, false).keyTransform ?? layout.keyTransform,
    nearestOptions(overrides, false).keyTransform,
    overrides.flatMap(({ inflections }) => inflections ?? []),
    reached,
  ]);
}
