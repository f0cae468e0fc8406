import type { NamedFilter } from "../../declare/filter-options.js";
import type { ListArguments, SortKey } from "../../engine/arguments/criteria.js";
import { operandTypeOf, operatorsFor } from "../../engine/arguments/filter.js";
import { RequestError } from "../../errors/errors.js";
import { namedFiltersOf } from "../../model/check-fields.js";
import type { Attribute, Field, Model } from "../../model/model.js";
import { camel } from "../../naming/case.js";
import { takesList } from "../../sources/contract/condition.js";
import { elementTypeOf, isComparable, isSearchableArray } from "../../types/type.js";
import { isObject, type Members } from "../../util/objects.js";
import type { Definitions } from "./definitions.js";
import { siteOf, typeNameOf } from "./names.js";
import { nullableReference } from "./value-types.js";

type Use = "filterable" | "sortable";

type InputField = readonly [name: string, type: string, description?: string | undefined];

/** Defines the `filter` and `sort` arguments of lists. */
export class ListInputs {
  readonly #usable: Readonly<Record<Use, ReadonlySet<Model>>>;

  constructor(
    private readonly definitions: Definitions,
    models: readonly Model[],
  ) {
    this.#usable = {
      filterable: usableModels(models, "filterable"),
      sortable: usableModels(models, "sortable"),
    };
  }

  argumentsFor(model: Model): string[] {
    const filter = this.filterArgument(model);
    return this.#usable.sortable.has(model) ? [...filter, `sort: [${this.#sort(model)}!]`] : filter;
  }

  filterArgument(model: Model): string[] {
    return this.#usable.filterable.has(model) ? [`filter: ${this.#filter(model)}`] : [];
  }

  #filter(model: Model): string {
    const name = `${inputNameOf(model)}Filter`;
    const joining = Object.entries({ and: `[${name}!]`, or: `[${name}!]`, not: name }).filter(
      ([key]) => !model.fields.has(key),
    );
    return this.#input(name, model, () => [
      ...this.#fields(
        model,
        "filterable",
        (attribute) => this.#operators(attribute),
        (target) => this.#filter(target),
      ),
      ...namedFiltersOf(model).map(([field, filter]) => this.#namedFilter(model, field, filter)),
      ...joining,
    ]);
  }

  #sort(model: Model): string {
    const place = { serializer: model.name };
    const direction = this.definitions.define(
      "SortDirection",
      this,
      place,
      () => "enum SortDirection {\n  ASC\n  DESC\n}",
    );
    return this.#input(`${inputNameOf(model)}Sort`, model, () =>
      this.#fields(
        model,
        "sortable",
        () => direction,
        (target) => this.#sort(target),
      ),
    );
  }

  #namedFilter(model: Model, field: string, { type, description }: NamedFilter): InputField {
    const place = { serializer: model.name, field: `filters.${field}` };
    const site = { name: `${typeNameOf(model)}Filter${camel(field)}`, place, isInput: true };
    return [field, nullableReference(this.definitions, type, site), description];
  }

  #operators(attribute: Attribute): string {
    const type = nullableReference(this.definitions, operandTypeOf(attribute), siteOf(attribute));
    const name = `${type}${elementTypeOf(attribute.type) ? "List" : ""}Filter`;
    const operators = operatorsFor(attribute.type);
    const typeFor = (operator: Parameters<typeof takesList>[0]): string =>
      operator === "isNull" ? "Boolean" : takesList(operator) ? `[${type}!]` : type;
    const fields = (): InputField[] => operators.map((operator) => [operator, typeFor(operator)]);
    // It is a clash if one named enum is ordered in one place and not in another.
    return this.#input(name, attribute.owner, fields, operators.join());
  }

  #fields(
    model: Model,
    use: Use,
    ofAttribute: (attribute: Attribute) => string,
    ofModel: (model: Model) => string,
  ): [string, string][] {
    return [...model.fields.values()]
      .filter((field) => isUsable(field, use, this.#usable[use]))
      .map((field) => [
        field.name,
        field.kind === "attribute" ? ofAttribute(field) : ofModel(field.targets[0]!),
      ]);
  }

  #input(name: string, owner: Model, fields: () => readonly InputField[], identity: unknown = this): string {
    const place = { serializer: owner.name };
    return this.definitions.define(name, identity, place, () =>
      this.definitions.fields(
        "input",
        name,
        fields().map(([field, type, description]) => ({ name: field, type, description })),
        place,
      ),
    );
  }
}

/**
 * A composer keeps only those fields of an input that every subgraph gives it. So the inputs of another subgraph's
 * entity have a name of their own, which leaves the owner's whole, and hold the id alone, as they do everywhere.
 */
function inputNameOf(model: Model): string {
  return typeNameOf(model) + (model.source?.isFederated ? "Reference" : "");
}

export function isUsable(field: Field, use: Use, usable: ReadonlySet<Model>): boolean {
  if (field.owner.source?.isFederated && field.name !== "id") return false;
  if (!field[use]) return false;
  // Start-up is about to report any other type.
  return field.kind === "attribute"
    ? isComparable(field.type) || isSearchableArray(field.type)
    : usable.has(field.targets[0]!);
}

/** The models from which some path leads to an attribute that opts in. */
export function usableModels(models: readonly Model[], use: Use): Set<Model> {
  const usable = new Set(models.filter((model) => use === "filterable" && namedFiltersOf(model).length > 0));
  for (let size = -1; size !== usable.size;) {
    size = usable.size;
    for (const model of models) {
      if (!usable.has(model) && [...model.fields.values()].some((field) => isUsable(field, use, usable)))
        usable.add(model);
    }
  }
  return usable;
}

/** A null argument counts as one that was left out. */
export function toListArguments(values: Members): ListArguments {
  const given = Object.fromEntries(Object.entries(values).filter(([, value]) => value !== null));
  return { ...given, sort: (given.sort as Members[] | undefined)?.map((element) => toSortKey(element, [])) };
}

function toSortKey(element: Members, path: readonly string[]): SortKey {
  const entries = Object.entries(element).filter(([, value]) => value !== null);
  if (entries.length !== 1) {
    throw new RequestError("Each element of sort takes one key, as in [{ name: ASC }, { id: DESC }].", {
      parameter: "sort",
    });
  }
  const [name, value] = entries[0]!;
  return isObject(value)
    ? toSortKey(value, [...path, name])
    : { path: [...path, name], descending: value === "DESC" };
}
