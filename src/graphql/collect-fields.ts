import {
  type FieldNode,
  type FragmentDefinitionNode,
  getDirectiveValues,
  GraphQLIncludeDirective,
  type GraphQLObjectType,
  type GraphQLSchema,
  GraphQLSkipDirective,
  isAbstractType,
  Kind,
  type NamedTypeNode,
  type SelectionNode,
  type SelectionSetNode,
} from "graphql";
import type { Variables } from "../engine/plan/selection.js";
import type { Limits } from "../engine/request/limits.js";
import { LimitError } from "../errors/errors.js";

/** Spreads the fragments of one operation. https://spec.graphql.org/October2021/#sec-Field-Collection */
export class FieldCollector {
  #size = 0;

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly fragments: Readonly<Record<string, FragmentDefinitionNode>>,
    private readonly variables: Variables,
    private readonly limits: Limits,
  ) {}

  /** The nodes under each response key. It throws a `GraphQLError` for a condition that is null. */
  collect(type: GraphQLObjectType, sets: readonly SelectionSetNode[]): Map<string, FieldNode[]> {
    const groups = new Map<string, FieldNode[]>();
    const spread = new Set<string>();
    const visit = ({ selections }: SelectionSetNode): void => {
      for (const node of selections) {
        this.#count();
        const isSpread = node.kind === Kind.FRAGMENT_SPREAD;
        if ((isSpread && spread.has(node.name.value)) || !isIncluded(node, this.variables)) continue;
        if (node.kind === Kind.FIELD) {
          const key = (node.alias ?? node.name).value;
          if (!groups.get(key)?.push(node)) groups.set(key, [node]);
          continue;
        }
        if (isSpread) spread.add(node.name.value);
        const fragment = isSpread ? this.fragments[node.name.value] : node;
        if (fragment && this.#applies(fragment.typeCondition, type)) visit(fragment.selectionSet);
      }
    };
    sets.forEach(visit);
    return groups;
  }

  #count(): void {
    const { tokens } = this.limits;
    if (++this.#size <= tokens) return;
    throw new LimitError("tokens", `With its fragments spread, the operation has more than ${tokens} fields`);
  }

  #applies(condition: NamedTypeNode | undefined, type: GraphQLObjectType): boolean {
    const named = condition ? this.schema.getType(condition.name.value) : type;
    return named === type || (isAbstractType(named) && this.schema.isSubType(named, type));
  }
}

export function isIncluded(node: SelectionNode, variables: Variables): boolean {
  return (
    getDirectiveValues(GraphQLSkipDirective, node, variables)?.if !== true &&
    getDirectiveValues(GraphQLIncludeDirective, node, variables)?.if !== false
  );
}
