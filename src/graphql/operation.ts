import {
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLCompositeType,
  type GraphQLField,
  type OperationDefinitionNode,
  SchemaMetaFieldDef,
  TypeMetaFieldDef,
  TypeNameMetaFieldDef,
} from "graphql";
import type { SelectedField } from "../engine/plan/selection.js";
import type { Limits } from "../engine/request/limits.js";
import { LimitError } from "../errors/errors.js";

export interface OperationSource {
  readonly operation: OperationDefinitionNode;
  readonly fragments: Readonly<Record<string, FragmentDefinitionNode>>;
}

/** A selected field that knows where its operation names it. */
export interface OperationField extends SelectedField {
  readonly nodes?: readonly FieldNode[];
}

export function nodesOf({ selected }: { readonly selected: OperationField }): readonly FieldNode[] {
  return selected.nodes ?? [];
}

const META_FIELDS = new Map(
  [SchemaMetaFieldDef, TypeMetaFieldDef, TypeNameMetaFieldDef].map((field) => [field.name, field]),
);

export function fieldOf(
  parent: GraphQLCompositeType,
  name: string,
): GraphQLField<unknown, unknown> | undefined {
  return META_FIELDS.get(name) ?? ("getFields" in parent ? parent.getFields()[name] : undefined);
}

export function tooNested({ nesting }: Pick<Limits, "nesting">): LimitError {
  return new LimitError("nesting", `The request nests deeper than ${nesting}`);
}
