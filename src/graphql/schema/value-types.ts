import { parseArgument } from "../../engine/arguments/query-arguments.js";
import { property } from "../../engine/plan/selection.js";
import type { Place } from "../../errors/problems.js";
import { hasRowRule, type Model } from "../../model/model.js";
import { camel } from "../../naming/case.js";
import type { MemberTypes } from "../../types/object.js";
import type { AnyType, Structure } from "../../types/type.js";
import { type Members, ownMember } from "../../util/objects.js";
import { type Definitions, described, isLegalName } from "./definitions.js";
import { OWN_SCALARS, SCALAR_NAMES } from "./scalars.js";

/** Where a type is used. */
export interface TypeSite {
  /** The name for an enum or object that has none of its own. */
  readonly name: string;
  readonly place: Place;
  readonly isInput?: boolean;
  /** Resolves a `t.nested`, and gives its model's type name. */
  readonly nested?: (target: () => unknown) => readonly [Model, string];
}

/** The GraphQL type for a `t` type, with its `!`. */
export function typeReference(
  definitions: Definitions,
  type: AnyType,
  site: TypeSite,
  isElement = false,
): string {
  const { structure, nullable } = type.definition;
  // A row rule takes a record out of its list, but makes one that stands alone null.
  const mayBeHidden =
    structure.kind === "nested" && !isElement && hasRowRule(site.nested!(structure.target)[0]);
  return nullableReference(definitions, type, site) + (nullable || mayBeHidden ? "" : "!");
}

export function nullableReference(definitions: Definitions, type: AnyType, site: TypeSite): string {
  const { structure } = type.definition;
  switch (structure.kind) {
    case "array":
      return `[${typeReference(definitions, structure.element, site, true)}]`;
    case "nested":
      return site.nested!(structure.target)[1];
    case "enum":
      return defineEnum(definitions, structure, site);
    case "object":
      return defineObject(definitions, structure, site);
    case "custom":
      return definitions.define(
        structure.name,
        "custom scalar",
        site.place,
        () => `scalar ${structure.name}`,
      );
    default:
      return useScalar(
        definitions,
        structure.kind === "any" ? "JSON" : SCALAR_NAMES[structure.kind],
        site.place,
      );
  }
}

export function useScalar(definitions: Definitions, name: string, place: Place): string {
  const own = OWN_SCALARS.get(name);
  return own ? definitions.define(name, own, place, () => `${described(own[1])}scalar ${name}`) : name;
}

function defineEnum(
  definitions: Definitions,
  structure: Extract<Structure, { kind: "enum" }>,
  { name, place }: TypeSite,
): string {
  const typeName = structure.name ?? name;
  return definitions.define(typeName, JSON.stringify(structure.values), place, () => {
    const names = structure.values.map(([valueName]) => valueName);
    const unnamed = structure.values.filter(([valueName]) => {
      const isTelling =
        isLegalName(valueName) &&
        /[A-Za-z\d]/.test(valueName) &&
        !["true", "false", "null"].includes(valueName);
      return !isTelling || names.indexOf(valueName) !== names.lastIndexOf(valueName);
    });
    if (unnamed.length > 0 || names.length === 0) {
      const values = unnamed.map(([, value]) => JSON.stringify(value)).join(", ") || "none";
      definitions.problems.add(
        place,
        `These enum values need GraphQL names of their own: ${values}.`,
        'Name them: `t.enum({ PT_BR: "pt-BR" })`.',
      );
    }
    definitions.enums.set(typeName, Object.fromEntries(structure.values));
    return `enum ${typeName} {\n${names.map((valueName) => `  ${valueName}`).join("\n")}\n}`;
  });
}

function defineObject(
  definitions: Definitions,
  structure: Extract<Structure, { kind: "object" }>,
  site: TypeSite,
): string {
  const name = structure.name ?? site.name;
  const typeName = site.isInput ? `${name}Input` : name;
  return definitions.define(typeName, structure, site.place, () => {
    const fields = Object.entries(structure.members).map(([key, member]) => ({
      name: key,
      type: typeReference(definitions, member, { ...site, name: name + camel(key) }),
      binding: { field: property(key) },
    }));
    return definitions.fields(site.isInput ? "input" : "type", typeName, fields, site.place);
  });
}

/** The arguments of a query or an attribute. `site` names the field that takes them. */
export function defineArguments(
  definitions: Definitions,
  types: MemberTypes,
  site: Pick<TypeSite, "name" | "place">,
): { readonly args: string[]; readonly parse: (values: Members) => Members } {
  const entries = Object.entries(types);
  return {
    args: entries.map(([name, type]) => {
      const place = { field: name, ...site.place };
      definitions.checkName(name, place);
      return `${name}: ${typeReference(definitions, type, { name: site.name + camel(name), place, isInput: true })}`;
    }),
    parse: (values) =>
      Object.fromEntries(
        entries.map(([name, type]) => [name, parseArgument(name, type, ownMember(values, name), {})]),
      ),
  };
}
