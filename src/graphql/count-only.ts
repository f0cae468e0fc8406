import {
  type FieldNode,
  type FragmentDefinitionNode,
  getNamedType,
  type GraphQLOutputType,
  Kind,
  type SelectionSetNode,
} from "graphql";
import type { FieldUse } from "../engine/plan/selection.js";
import type { Binding, Definitions } from "./schema/definitions.js";

/** What is wanted of a generated field. A connection that is selected only for its `totalCount` needs no records. */
export function wantOf(
  { bindings }: Definitions,
  { want }: Binding,
  type: GraphQLOutputType,
  nodes: readonly FieldNode[],
  fragments: Readonly<Record<string, FragmentDefinitionNode>>,
): FieldUse["want"] {
  // A resolver in place of the generated one may read the records.
  if (want !== "page" || !bindings.get(getNamedType(type).name)?.has("totalCount")) return want;
  // The loop also visits the sets that it adds, each once.
  const sets = new Set<SelectionSetNode | undefined>(nodes.map(({ selectionSet }) => selectionSet));
  for (const set of sets) {
    for (const node of set?.selections ?? []) {
      if (node.kind === Kind.INLINE_FRAGMENT) sets.add(node.selectionSet);
      else if (node.kind === Kind.FRAGMENT_SPREAD) sets.add(fragments[node.name.value]?.selectionSet);
      else if (node.name.value !== "totalCount" && node.name.value !== "__typename") return want;
    }
  }
  return "count";
}
