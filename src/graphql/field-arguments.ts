import { type FieldNode, getArgumentValues, type GraphQLField, Kind, type ValueNode } from "graphql";
import type { SelectedField, Variables } from "../engine/plan/selection.js";
import { isListQuery } from "../model/operations.js";
import type { Members } from "../util/objects.js";
import { withoutOmitted } from "./omitted-variables.js";
import type { Binding } from "./schema/definitions.js";
import { type FieldSite, type Fragments, namesBelow } from "./selected-fields.js";

/** A list of an association that is given no arguments takes the engine's fast path. */
export function takesArguments({ field, want, toArguments }: Binding, node: FieldNode): boolean {
  return (
    toArguments !== undefined &&
    (field.kind !== "association" || want !== undefined || Boolean(node.arguments?.length))
  );
}

/** A field's coerced arguments, in the form that the engine takes. */
export function toEngineArguments({ field, toArguments }: Binding, site: FieldSite, values: Members): object {
  const hasFilter =
    field.kind === "query" ? isListQuery(field) : ["list", "association", "aggregation"].includes(field.kind);
  const written = hasFilter
    ? site.nodes[0]!.arguments?.find(({ name }) => name.value === "filter")
    : undefined;
  return toArguments!(
    written ? { ...values, filter: withoutOmitted(written.value, values.filter) } : values,
    (...path) => namesBelow(site, path),
  );
}

/** Reads a generated field's arguments from a request's variables. Those without variables are read once. */
export function argumentsReader(
  binding: Binding,
  definition: GraphQLField<unknown, unknown>,
  nodes: readonly FieldNode[],
  fragments: Fragments,
): SelectedField["arguments"] {
  const node = nodes[0]!;
  if (!takesArguments(binding, node)) return undefined;
  const read = (variables: Variables): object =>
    toEngineArguments(
      binding,
      { nodes, fragments, variables },
      getArgumentValues(definition, node, variables),
    );
  const isForUser = ["query", "change", "attribute"].includes(binding.field.kind);
  let varies: boolean | undefined;
  let constant: object | undefined;
  return (variables) => {
    if ((varies ??= variablesIn(node).length > 0)) return read(variables);
    if (!isForUser) return (constant ??= read(variables));
    // The user's code may change what it is given, so it gets a copy, and only plain values are shared.
    if (constant) return { ...constant };
    const values = read(variables);
    if (Object.values(values).every((value) => typeof value !== "object")) constant = { ...values };
    else varies = true;
    return values;
  };
}

/** The variables in a field's arguments, once for each use. */
export function variablesIn({ arguments: args = [] }: FieldNode): string[] {
  const within = (value: ValueNode): string[] => {
    if (value.kind === Kind.LIST) return value.values.flatMap(within);
    if (value.kind === Kind.OBJECT) return value.fields.flatMap((field) => within(field.value));
    return value.kind === Kind.VARIABLE ? [value.name.value] : [];
  };
  return args.flatMap(({ value }) => within(value));
}
