import { typeNameOf } from "../../graphql/schema/names.js";
import type { Association, Field } from "../../model/model.js";
import { isNested, isRequired, nestedFields } from "../../model/writable.js";
import { t } from "../../types/t.js";
import type { ValueOutline } from "./protocol.js";
import { sampleOf, valueOutline } from "./value-outline.js";

/** Describes what a client sends for a writable field. */
export function inputOutline(field: Field): ValueOutline {
  if (field.kind === "attribute") return valueOutline(field.type);
  return isNested(field) ? nestedOutline(field, 1) : referenceOutline(field);
}

/** Nested input may be recursive. Below this depth it is plain JSON, whose enums GraphQL takes by name. */
const MAX_DEPTH = 3;

function nestedOutline(association: Association, depth: number): ValueOutline {
  const fields = nestedFields(association);
  const members = fields.flatMap((field): [string, ValueOutline][] => {
    if (field.kind === "attribute" || !isNested(field)) return [[field.name, inputOutline(field)]];
    return depth < MAX_DEPTH ? [[field.name, nestedOutline(field, depth + 1)]] : [];
  });
  const samples = fields.flatMap((field) =>
    field.kind === "attribute" && isRequired(field) ? [[field.name, sampleOf(field.type)]] : [],
  );
  return oneOrMany(association, {
    name: association.targets[0]!.name,
    kind: "object",
    isNullable: false,
    sample: JSON.stringify(Object.fromEntries(samples)),
    members,
  });
}

function referenceOutline(association: Association): ValueOutline {
  const { targets, targetNames, many } = association;
  const name = `${targets.map((target) => target.name).join(" | ")} id`;
  const isNullable = !many && !isRequired(association);
  if (!association.isUnion)
    return many
      ? { ...valueOutline(t.array(t.id)), name: `${name}s` }
      : { ...valueOutline(t.id), name, isNullable };
  const choices = targets.map((target, index) => [typeNameOf(target), targetNames[index]!] as const);
  return oneOrMany(association, {
    name: "{ type, id }",
    kind: "object",
    isNullable,
    sample: JSON.stringify({ type: targetNames[0], id: sampleOf(t.id) }),
    members: [["type", { ...valueOutline(t.string), kind: "enum", choices }]],
  });
}

function oneOrMany({ many }: Association, element: ValueOutline): ValueOutline {
  if (!many) return element;
  return {
    name: `[${element.name}]`,
    kind: "array",
    isNullable: false,
    sample: `[${element.sample}]`,
    element,
  };
}
