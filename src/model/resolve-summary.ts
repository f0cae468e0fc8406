import { AGGREGATE_OPTIONS, type AggregateOptions, COUNT_OPTIONS } from "../declare/field-options.js";
import type { AttributeDeclaration } from "../declare/fields.js";
import { AGGREGATE_FUNCTIONS, type AggregateFunction, type Measure } from "../sources/contract/aggregate.js";
import type { Untyped } from "../sources/contract/context.js";
import { holdsNumbers } from "../sources/evaluate/compare.js";
import { type AnyType, kindOfType, Mismatch, type Structure, tryEncode } from "../types/type.js";
import {
  checkFunctions,
  type FieldContext,
  hasRecordRule,
  isConditional,
  neededColumns,
} from "./field-common.js";
import { type Association, type Attribute, type Field, storedColumnOf } from "./model.js";
import { allConditions, findAssociation, guardOf, isSameInSubtypes } from "./related-attributes.js";
import { checkQueryable } from "./resolve-attribute.js";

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
  if (over === undefined) {
    const fix =
      kind === "aggregate"
        ? 'Add `over: "items"`, or the like.'
        : `Write \`f.${kind}("items")\`, or the like.`;
    problems.add(place, "It names no association.", fix);
    return undefined;
  }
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
  fieldContext: FieldContext,
  type: AnyType,
  options: AggregateOptions<Untyped, unknown>,
  { targets }: Association,
): (Pick<Measure, "function" | "column"> & { readonly guard: Field | undefined }) | undefined {
  const { place, problems, draftOf } = fieldContext;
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
  if (!isSameInSubtypes(fieldContext, target, given)) return undefined;
  const named = target.declaredFields.get(given);
  const stored = named && (named.kind === "attribute" ? storedColumnOf(named) : undefined);
  if (!stored?.type && target.declarations.has(given)) {
    const fix = "Name a column. To use an expression, make it a `computed` column of the table.";
    problems.add(place, `${target.name}.${given} does not show a column as it is stored.`, fix);
    return undefined;
  }
  const column = stored ?? target.keyColumn(given, type);
  const guard = named ?? guardOf(target, column.name);
  if (guard && hasRecordRule(guard.owner, guard.options)) {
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
