import {
  type FieldNode,
  type FragmentDefinitionNode,
  getNamedType,
  type GraphQLOutputType,
  Kind,
  type SelectionSetNode,
} from "graphql";
import type { FieldUse, Variables } from "../engine/plan/selection.js";
import { isIncluded } from "./collect-fields.js";
import type { Binding, Definitions } from "./schema/definitions.js";
export type Fragments = Readonly<Record<string, FragmentDefinitionNode>>;

/** Where a field stands in an operation. Without `variables`, `@skip` and `@include` are ignored. */
export interface FieldSite {
  readonly nodes: readonly FieldNode[];
  readonly fragments: Fragments;
  readonly variables?: Variables;
}

/** The names of the fields that are selected at a path of names below a field, whatever their type conditions. */
export function namesBelow(site: FieldSite, [name, ...rest]: readonly string[]): string[] {
  const fields = fieldsBelow(site);
  if (name === undefined) return fields.map((field) => field.name.value);
  return namesBelow({ ...site, nodes: fields.filter((field) => field.name.value === name) }, rest);
}

function fieldsBelow({ nodes, fragments, variables }: FieldSite): FieldNode[] {
  const fields: FieldNode[] = [];
  // The loop also visits the sets that it adds, each once.
  const sets = new Set<SelectionSetNode | undefined>(nodes.map(({ selectionSet }) => selectionSet));
  for (const set of sets) {
    for (const node of set?.selections ?? []) {
      if (variables && !isIncluded(node, variables)) continue;
      if (node.kind === Kind.INLINE_FRAGMENT) sets.add(node.selectionSet);
      else if (node.kind === Kind.FRAGMENT_SPREAD) sets.add(fragments[node.name.value]?.selectionSet);
      else fields.push(node);
    }
  }
  return fields;
}

/** What is wanted of a generated field. A connection that is selected only for its `totalCount` needs no records. */
export function wantOf(
  { bindings }: Definitions,
  { want }: Binding,
  type: GraphQLOutputType,
  nodes: readonly FieldNode[],
  fragments: Fragments,
): FieldUse["want"] {
  // A resolver in place of the generated one may read the records.
  if (want !== "page" || !bindings.get(getNamedType(type).name)?.has("totalCount")) return want;
  return namesBelow({ nodes, fragments }, []).every((name) => name === "totalCount" || name === "__typename")
    ? "count"
    : want;
}
