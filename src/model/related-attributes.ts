import {
  AGGREGATE_OPTIONS,
  type AggregateOptions,
  COUNT_OPTIONS,
  type FieldOptions,
  THROUGH_OPTIONS,
} from "../declare/field-options.js";
import type { AttributeDeclaration } from "../declare/fields.js";
import { didYouMean } from "../errors/suggest.js";
import { AGGREGATE_FUNCTIONS, type AggregateFunction, type Measure } from "../sources/contract/aggregate.js";
import type { Untyped } from "../sources/contract/context.js";
import { holdsNumbers } from "../sources/evaluate/compare.js";
import { type AnyType, kindOfType, Mismatch, type Structure, tryEncode } from "../types/type.js";
import { isPromiseLike } from "../util/promises.js";
import {
  checkFunctions,
  type FieldContext,
  hasRecordRule,
  isConditional,
  neededColumns,
} from "./field-common.js";
import { mergedField } from "./merge-fields.js";
import {
  type Association,
  type Attribute,
  attributesOf,
  declaredAssociationsOf,
  type Field,
  type Model,
  storedColumnOf,
} from "./model.js";
import { checkQueryable, resolveAttribute } from "./resolve-attribute.js";

// Attributes that take their values from related records. They are resolved after all other fields, whose
// rules they take on: none may show what the association or the target's own field hides.

/** Finds a declared field of any model, and resolves it first if need be. */
export type FieldOf = (model: Model, name: string) => Field | undefined;

type Conditions = Pick<FieldOptions<Untyped>, "allow" | "if">;

/** Resolves `through`, as a field that is merged in from the last record of its path. */
export function resolveThrough(
  fieldContext: FieldContext,
  { type, options }: AttributeDeclaration,
  fieldOf: FieldOf,
): Attribute | undefined {
  const { owner, name, place, problems } = fieldContext;
  problems.checkOptions(place, options, THROUGH_OPTIONS);
  checkFunctions(place, options, ["if", "allow"], problems);
  const { from = name } = options;
  if (typeof from !== "string") {
    problems.add(place, "With `through`, `from` must name a field or column.", 'Write `from: "name"`.');
    return undefined;
  }
  const path: Association[] = [];
  for (const step of String(options.through).split(".")) {
    const association = findAssociation(fieldContext, path.at(-1)?.targets[0] ?? owner, step);
    if (!association) return undefined;
    if (association.many) {
      problems.add(place, `"${step}" has many records.`, "Use `f.aggregate`, or a `hasOne` with an `order`.");
      return undefined;
    }
    path.push(association);
  }
  const shown = targetAttribute(fieldContext, path.at(-1)!.targets[0]!, from, type, fieldOf);
  if (!shown) return undefined;
  // The attribute's own conditions decide together with those of its first association.
  const conditions = allConditions([options, path[0]!.options]);
  path[0] = {
    ...path[0]!,
    name,
    options: { ...path[0]!.options, ...conditions, internal: options.internal },
    isConditional: isConditional(fieldContext, { ...conditions, internal: options.internal }),
    needs: neededColumns(fieldContext, options, path[0]!.needs),
  };
  const attribute: Attribute = {
    ...path.reduceRight((field, via) => mergedField(via, field), shown),
    name,
    options,
    filterable: options.filter === true,
    sortable: options.sort === true,
  };
  const guarded = path.find((each) => hasRecordRule(each.owner, each.options));
  checkQueryable(fieldContext, attribute, {
    ...shown,
    ...(guarded && { owner: guarded.owner, options: guarded.options }),
  });
  return attribute;
}

/** Resolves `f.count`, `f.exists` and `f.aggregate`. */
export function resolveSummary(
  fieldContext: FieldContext,
  declaration: AttributeDeclaration,
): Attribute | undefined {
  const { owner, name, place, problems } = fieldContext;
  const { type } = declaration;
  const { kind, over } = declaration.summary!;
  const declared = declaration.options as AggregateOptions<Untyped, unknown>;
  problems.checkOptions(place, declared, kind === "aggregate" ? AGGREGATE_OPTIONS : COUNT_OPTIONS);
  checkFunctions(place, declared, ["if", "allow", "rows"], problems);
  const association = findAssociation(fieldContext, owner, over);
  if (!association) return undefined;
  if (!association.many && kind !== "exists") {
    problems.add(place, `"${over}" has only one record.`, "Use `f.exists`, or an attribute with `through`.");
    return undefined;
  }
  const measure =
    kind === "aggregate" ? resolveMeasure(fieldContext, type, declared, association) : { function: kind };
  if (!measure) return undefined;
  const guard = "guard" in measure ? measure.guard : undefined;
  const options = { ...declared, ...allConditions([declared, association.options, guard?.options ?? {}]) };
  const attribute: Attribute = {
    kind: "attribute",
    owner,
    name,
    type,
    options,
    value: { by: "aggregate", ...measure, association, rows: declared.rows },
    fallback: declared.default,
    nested: new Map(),
    isConditional: isConditional(fieldContext, options),
    needs: neededColumns(fieldContext, options, association.needs),
    filterable: declared.filter === true,
    sortable: declared.sort === true,
  };
  checkQueryable(fieldContext, attribute);
  return attribute;
}

function resolveMeasure(
  { place, problems, draftOf }: FieldContext,
  type: AnyType,
  options: AggregateOptions<Untyped, unknown>,
  { targets }: Association,
): (Pick<Measure, "function" | "column"> & { readonly guard: Field | undefined }) | undefined {
  const [name, ...others] = AGGREGATE_FUNCTIONS.filter((each) => options[each] !== undefined);
  if (!name || others.length > 0) {
    problems.add(
      place,
      "It needs exactly one of `sum`, `avg`, `min` and `max`.",
      'Write `sum: "price"`, or the like.',
    );
    return undefined;
  }
  const target = draftOf(targets[0]!.serializer);
  const given = options[name]!;
  const named = target.declaredFields.get(given);
  const stored = named && (named.kind === "attribute" ? storedColumnOf(named) : undefined);
  if (!stored?.type && target.declarations.has(given)) {
    const fix = "Name a column. To use an expression, make it a `computed` column of the table.";
    problems.add(place, `${target.name}.${given} does not show a column as it is stored.`, fix);
    return undefined;
  }
  const column = stored ?? target.keyColumn(given, type);
  const guard = named ?? guardOf(target, column.name);
  if (guard && hasRecordRule(target, guard.options)) {
    const message = `\`if\` or \`pick\` hides ${target.name}.${guard.name} per record, and this would give it away.`;
    problems.add(place, message, "Hide it with `allow`.");
  }
  const fix = typeFix(name, kindOfType(type), column.type!);
  if (fix)
    problems.add(
      place,
      `The ${name} of ${column.type!.definition.name} cannot be ${type.definition.name}.`,
      fix,
    );
  if (
    options.default === undefined
      ? !type.definition.nullable
      : tryEncode(type, options.default) instanceof Mismatch
  ) {
    const message = `With no records it is null, unless it has a \`default\` that is ${type.definition.name}.`;
    problems.add(place, message, "Add such a `default`, or use `t.optional` without one.");
  }
  return { function: name, column, guard };
}

function typeFix(name: AggregateFunction, kind: Structure["kind"], column: AnyType): string | undefined {
  if (!holdsNumbers(column)) {
    if (name === "sum" || name === "avg") return "Name a column of numbers.";
    if (!["timestamp", "date", "string"].includes(kindOfType(column)))
      return "Name a column of numbers, times or text.";
    return kind === kindOfType(column) ? undefined : `Use \`t.${kindOfType(column)}\`.`;
  }
  if (["float", "number", "decimal"].includes(kind)) return undefined;
  const isWhole = name !== "avg" && ["integer", "bigint"].includes(kindOfType(column));
  return isWhole && ["integer", "bigint"].includes(kind) ? undefined : "Use `t.decimal` or `t.float`.";
}

function findAssociation(
  { place, problems }: FieldContext,
  model: Model,
  name: string,
): Association | undefined {
  const associations = declaredAssociationsOf(model);
  const found = associations.find((each) => each.name === name);
  if (found && !found.isUnion) return found;
  if (found) problems.add(place, `"${name}" has several targets.`, "Declare an association to one of them.");
  else {
    const hint = didYouMean(
      String(name),
      associations.map((each) => each.name),
    ).trim();
    const fix = hint || "Declare it, with `internal: true` if clients must not see it.";
    problems.add(place, `${model.name} has no association "${name}".`, fix);
  }
  return undefined;
}

/** The target's field of that name, or else an attribute that shows the column of that name. */
function targetAttribute(
  fieldContext: FieldContext,
  target: Model,
  name: string,
  type: AnyType,
  fieldOf: FieldOf,
): Attribute | undefined {
  const { place, problems, draftOf } = fieldContext;
  const owner = draftOf(target.serializer);
  if (!owner.declarations.has(name)) {
    const { allow, if: condition } = guardOf(target, name)?.options ?? {};
    const options = { from: name, allow, if: condition, internal: true };
    return resolveAttribute({ ...fieldContext, owner, name }, { kind: "attribute", type, options });
  }
  const field = fieldOf(target, name);
  if (field?.kind === "attribute" && field.type.definition.name === type.definition.name) return field;
  if (field?.kind === "attribute")
    problems.add(place, `${target.name}.${name} is ${field.type.definition.name}.`, "Declare the same type.");
  else if (field)
    problems.add(place, `${target.name}.${name} is an association.`, "Add it to the path in `through`.");
  return undefined;
}

/** The attribute whose rules hide a column, unless another shows that to everyone. */
function guardOf(model: Model, column: string): Attribute | undefined {
  const showing = attributesOf(model).filter((attribute) => storedColumnOf(attribute)?.name === column);
  return showing.every(({ isConditional }) => isConditional) ? showing[0] : undefined;
}

function allConditions(parts: readonly Conditions[]): Conditions {
  return { allow: allOfRules(parts.map(({ allow }) => allow)), if: allOfRules(parts.map((part) => part.if)) };
}

function allOfRules<Args extends unknown[]>(
  rules: readonly (((...args: Args) => unknown) | undefined)[],
): ((...args: Args) => unknown) | undefined {
  const [first, ...rest] = rules.filter((rule) => rule !== undefined);
  if (rest.length === 0) return first;
  const others = allOfRules(rest)!;
  return (...args) => {
    const answer = first!(...args);
    // A promise is passed on, to be refused.
    return answer && !isPromiseLike(answer) ? others(...args) : answer;
  };
}
