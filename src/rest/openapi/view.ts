import type { RenderRequest } from "../../adapters/document-renderer.js";
import type { Layout } from "../../adapters/layout.js";
import { nearestOptions, type RenderOptions } from "../../declare/render-options.js";
import { associationsOf, type Model, reachableFrom } from "../../model/model.js";
import type { DescribedApi } from "./described-api.js";
import type { Schema } from "./schema.js";
import { type Survey, SchemaSelector } from "./schema-selector.js";

/** The primary data of a route. */
export interface Subject extends Pick<RenderRequest, "models" | "many" | "overrides"> {
  readonly isNullable: boolean;
}

export interface Naming {
  /** Follows the model's name. */
  readonly suffix: string;
  /** The layout under whose defaults the schema needs no further name. */
  readonly home?: Layout;
  readonly isPrimary?: boolean;
  /** What the schema is of, where that is not just the model that it is named for. */
  readonly key?: unknown;
}

/** How one adapter shows records under one route's options. Views that spell records alike share their schemas. */
export class View {
  readonly options: RenderOptions;
  readonly surveyor: SchemaSelector;
  /** Everything that decides how a record's keys are spelled. */
  readonly spelling: string;

  constructor(
    readonly api: DescribedApi,
    readonly layout: Layout,
    readonly subject: Subject,
  ) {
    const { models, many, overrides } = subject;
    const levels = api.documents.levels(models[0]!, overrides);
    this.options = nearestOptions(levels, many);
    this.surveyor = new SchemaSelector(
      { models, known: [], many, options: this.options, levels },
      layout,
      api.limits,
    );
    this.spelling = spellingOf(api, layout, models, overrides);
  }

  /** Whether `only` or `except` makes the primary records differ from the others. */
  get trimsPrimary(): boolean {
    return (this.options.only ?? this.options.except) !== undefined;
  }

  survey(model: Model): Survey {
    return this.layout.select(model, this.surveyor) as Survey;
  }

  /** A schema that is named for a model: `PostResource`, or where this view spells it otherwise, `PostResourceCamel`. */
  refer(model: Model, naming: Naming, build: () => Schema): Schema {
    const { api, layout, options, spelling } = this;
    const { suffix, home = layout, isPrimary = false, key = api.identify(model) } = naming;
    const isUsual = spelling === spellingOf(api, home, [model], []);
    const trimming = isPrimary && this.trimsPrimary ? [options.only, options.except] : undefined;
    const words = [
      model.name,
      trimming ? "Trimmed" : "",
      suffix,
      isUsual ? "" : (options.keyTransform ?? layout.keyTransform),
    ];
    return api.refer("schemas", words, [suffix, key, spelling, trimming], build);
  }

  includedByDefault(): string[] {
    const { layout, options, subject, surveyor } = this;
    const { including } = surveyor.positionFor(subject.models, options.include, layout.include, true);
    const fields = subject.models.flatMap((model) => surveyor.fieldsAt(model, surveyor.root));
    const included = fields.filter((field) => field.kind === "association" && including.into(field));
    return [...new Set(included.map(({ name }) => name))];
  }

  /** The models that `include` can bring into the document. */
  includable(): Model[] {
    const below = (model: Model): Model[] => associationsOf(model).flatMap(({ targets }) => targets);
    const { api, subject } = this;
    return api.once(["includable", api.identify(...subject.models)], () => {
      const reached = new Set(subject.models.flatMap(below));
      for (const model of reached) for (const target of below(model)) reached.add(target);
      return api.inOrder(reached);
    });
  }
}

function spellingOf(
  api: DescribedApi,
  layout: Layout,
  models: readonly Model[],
  overrides: readonly RenderOptions[],
): string {
  const levels = api.documents.levels(models[0]!, overrides);
  const reached = api.once(["inflections", api.identify(...models)], () =>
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
