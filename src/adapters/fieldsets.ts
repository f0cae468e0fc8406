import type { Fieldsets, RenderOptions } from "../declare/render-options.js";
import { quote } from "../errors/describe.js";
import { RequestError } from "../errors/errors.js";
import { didYouMean } from "../errors/suggest.js";
import type { Field, Model } from "../model/model.js";
import { withSubtypes } from "../model/subtypes.js";
import { caseVariantsOf, underscore } from "../naming/case.js";
import type { Inflector } from "../naming/inflector.js";
import { isList } from "../util/objects.js";

// With `isLenient`, a name that matches nothing is ignored instead of rejected.

/** The fields that `fields` keeps of each model that it names. */
export function resolveFieldsets(
  fieldsets: Fieldsets,
  primary: readonly Model[],
  known: readonly Model[],
  inflector: Inflector,
  isLenient: boolean,
): Map<Model, Set<Field>> {
  const kept = new Map<Model, Set<Field>>();
  // A subtype has the fieldset of its base, unless it has one of its own.
  const inherited = new Map<Model, Set<Field>>();
  const keep = (models: readonly Model[], names: readonly string[], parameter: string): void => {
    const fields = namedFields(withSubtypes(models), names, parameter, isLenient);
    for (const model of withSubtypes(models)) {
      const sets = models.includes(model) ? kept : inherited;
      sets.set(model, new Set([...(sets.get(model) ?? []), ...fields]));
    }
  };

  const entries: readonly unknown[] = isList(fieldsets) ? fieldsets : [fieldsets];
  const bareNames = entries.filter((entry) => typeof entry === "string");
  if (bareNames.length > 0 || entries.length === 0) {
    keep(
      known.filter((model) => primary.some((root) => typeOf(root) === typeOf(model))),
      bareNames,
      "fields",
    );
  }
  for (const entry of entries.filter((each) => typeof each !== "string")) {
    for (const [type, names] of Object.entries(entry as Record<string, readonly string[]>)) {
      const models = modelsOfType(type, known, inflector);
      const parameter = `fields[${type}]`;
      if (models.length === 0 && !isLenient) {
        const hint = didYouMean(
          type,
          known.map((model) => inflector.plural(typeOf(model))),
        );
        throw new RequestError(`There is no type ${quote(type)} here.${hint}`, { parameter });
      }
      keep(models, names, parameter);
    }
  }
  return new Map([...inherited, ...kept]);
}

/** The models that a request means by a type, in the singular or plural and in any case. */
export function modelsOfType(type: string, known: readonly Model[], inflector: Inflector): Model[] {
  const forms = (name: string): string[] => [name, inflector.plural(name), inflector.singular(name)];
  return known.filter(
    (model) => forms(typeOf(model)).flatMap(caseVariantsOf).includes(type) || model.options.type === type,
  );
}

function typeOf(model: Model): string {
  return underscore(model.type);
}

/** Whether `only` and `except` let the primary records show a field. */
export function primaryFilter(
  { only, except }: RenderOptions,
  primary: readonly Model[],
  isLenient: (option: "only" | "except") => boolean,
): ((field: Field) => boolean) | undefined {
  if (!only && !except) return undefined;
  const kept = only && namedFields(primary, only, "only", isLenient("only"));
  const dropped = namedFields(primary, except ?? [], "except", isLenient("except"));
  return (field) => (kept?.includes(field) ?? true) && !dropped.includes(field);
}

function namedFields(
  models: readonly Model[],
  names: readonly string[],
  parameter: string,
  isLenient: boolean,
): Field[] {
  return names.flatMap((given) => {
    const name = given.trim();
    const fields = models.flatMap((model) => model.field(name) ?? []);
    // Every JSON:API resource has an id, declared or not.
    if (fields.length > 0 || name === "id" || isLenient) return fields;
    const hint = didYouMean(
      name,
      models.flatMap((model) => [...model.fields.keys()]),
    );
    throw new RequestError(
      `${models.map((model) => model.name).join(" or ")} has no field ${quote(name)}.${hint}`,
      { parameter },
    );
  });
}
