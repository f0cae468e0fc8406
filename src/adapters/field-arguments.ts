import type { RenderOptions } from "../declare/render-options.js";
import { parseParameterArguments, spellingsOf } from "../engine/arguments/query-arguments.js";
import { quote } from "../errors/describe.js";
import { RequestError } from "../errors/errors.js";
import { didYouMean } from "../errors/suggest.js";
import { type Attribute, attributesOf, type Field, type Model } from "../model/model.js";
import { withSubtypes } from "../model/subtypes.js";
import type { Inflector } from "../naming/inflector.js";
import type { MemberTypes } from "../types/object.js";
import { isPlainObject, type Members } from "../util/objects.js";
import { modelsOfType } from "./fieldsets.js";

/** Checks and decodes an attribute's arguments. It is called for each request, which may then change them. */
export type ReadArguments = () => Members;

/** The arguments that the render option `fieldArgs` gives to the attributes of one document. */
export class FieldArguments {
  readonly #given = new Map<Field, { readonly parameter: string; readonly values: Members }>();

  /** With `isLenient`, a name that matches nothing is ignored. */
  constructor(
    fieldArgs: RenderOptions["fieldArgs"] = {},
    known: readonly Model[],
    inflector: Inflector,
    isLenient: boolean,
  ) {
    // Those for one type come last, and win.
    const entries = Object.entries(fieldArgs).sort(
      ([one], [other]) => Number(one.includes(".")) - Number(other.includes(".")),
    );
    for (const [key, values] of entries) {
      const parameter = `fieldArgs[${key}]`;
      const dot = key.lastIndexOf(".");
      const models = dot < 0 ? known : withSubtypes(modelsOfType(key.slice(0, dot), known, inflector));
      const fields = models.flatMap((model) => model.field(key.slice(dot + 1)) ?? []).filter(hasArguments);
      if (fields.length === 0 && !isLenient) {
        const hint = didYouMean(
          key,
          known
            .flatMap(attributesOf)
            .filter(hasArguments)
            .map(({ name }) => name),
        );
        throw new RequestError(`There is no attribute ${quote(key)} that takes arguments.${hint}`, {
          parameter,
        });
      }
      if (!isPlainObject(values))
        throw new RequestError(`${parameter} must name an argument, as in ${parameter}[size]=64.`, {
          parameter,
        });
      for (const field of fields) this.#given.set(field, { parameter, values });
    }
  }

  /** Whether a field needs an argument and was given none. */
  areMissing(field: Field): boolean {
    return needsArguments(field) && !this.#given.has(field);
  }

  readerFor(attribute: Attribute): ReadArguments | undefined {
    const { args, name } = attribute;
    const { parameter = `fieldArgs[${name}]`, values = {} } = this.#given.get(attribute) ?? {};
    const read = args && ((): Members => readArguments(args, values, parameter));
    // Reading them now finds a mistake in a route's own option at start-up.
    if (this.#given.has(attribute)) read?.();
    return read;
  }
}

export function hasArguments(field: Field): field is Attribute {
  return field.kind === "attribute" && field.args !== undefined;
}

export function needsArguments(field: Field): boolean {
  return hasArguments(field) && Object.values(field.args!).some(({ definition }) => !definition.nullable);
}

function readArguments(args: MemberTypes, given: Members, within: string): Members {
  const known = Object.keys(args);
  for (const name of Object.keys(given).filter((each) => !known.flatMap(spellingsOf).includes(each))) {
    const parameter = `${within}[${name}]`;
    const hint = didYouMean(name, known) || ` Known here: ${known.join(", ")}.`;
    throw new RequestError(`There is no parameter ${quote(parameter)} here.${hint}`, { parameter });
  }
  return parseParameterArguments(args, given, (name) => `${within}[${name}]`);
}
