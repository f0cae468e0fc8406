import {
  type FieldNode,
  type FragmentDefinitionNode,
  getArgumentValues,
  type GraphQLCompositeType,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLSchema,
  getNamedType,
  isAbstractType,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
  Kind,
  type NamedTypeNode,
  type OperationDefinitionNode,
  SchemaMetaFieldDef,
  type SelectionNode,
  type SelectionSetNode,
  TypeMetaFieldDef,
  TypeNameMetaFieldDef,
  type ValueNode,
} from "graphql";
import { tooDeep } from "../engine/arguments/field-path.js";
import {
  type SelectedField,
  type Selection,
  SELF,
  type Shape,
  type Variables,
} from "../engine/plan/selection.js";
import type { Limits } from "../engine/request/limits.js";
import { LimitError } from "../errors/errors.js";
import { targetIndex } from "../model/typed-record.js";
import type { Encoding } from "../types/type.js";
import type { Members } from "../util/objects.js";
import { withoutOmitted } from "./omitted-variables.js";
import type { Binding, Definitions } from "./schema/definitions.js";
import { typeNameOf } from "./schema/names.js";

export interface OperationSource {
  readonly operation: OperationDefinitionNode;
  readonly fragments: Readonly<Record<string, FragmentDefinitionNode>>;
}

const ENCODING: Encoding = { graphql: "names" };
const META_FIELDS = new Map(
  [SchemaMetaFieldDef, TypeMetaFieldDef, TypeNameMetaFieldDef].map((field) => [field.name, field]),
);

/**
 * Turns a valid operation into a selection. Of the variables it reads only those of `@skip` and
 * `@include`, so the selection serves every request in which those have the same values.
 */
export class OperationSelector {
  /** The operation has parts that only graphql-js can run: introspection, or the user's own fields. */
  isForeign = false;
  #size = 0;

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly definitions: Definitions,
    private readonly limits: Limits,
    private readonly source: OperationSource,
    private readonly variables: Variables,
  ) {}

  select(): Selection {
    const { operation } = this.source;
    const root = this.schema.getRootType(operation.operation);
    if (!root || root !== this.schema.getQueryType()) this.isForeign = true;
    return root ? this.#selection(root, [operation.selectionSet], { depth: 0, nesting: 1 }) : { fields: [] };
  }

  #selection(type: GraphQLObjectType, sets: readonly SelectionSetNode[], level: Level): Selection {
    if (level.nesting > this.limits.nesting) throw tooNested(this.limits);
    const groups = new Map<string, FieldNode[]>();
    const spread = new Set<string>();
    for (const set of sets) this.#collect(type, set, groups, spread);
    const fields = [...groups].flatMap(([key, nodes]) => this.#field(type, key, nodes, level) ?? []);
    return { model: this.definitions.models.get(type.name), fields };
  }

  /** https://spec.graphql.org/October2021/#sec-Field-Collection */
  #collect(
    type: GraphQLObjectType,
    set: SelectionSetNode,
    groups: Map<string, FieldNode[]>,
    spread: Set<string>,
  ): void {
    for (const node of set.selections) {
      if (++this.#size > this.limits.tokens) {
        throw new LimitError(
          "tokens",
          `With its fragments spread, the operation has more than ${this.limits.tokens} fields`,
        );
      }
      if (!this.#isIncluded(node)) continue;
      if (node.kind === Kind.FIELD) {
        const key = (node.alias ?? node.name).value;
        groups
          .set(key, groups.get(key) ?? [])
          .get(key)!
          .push(node);
        continue;
      }
      const isSpread = node.kind === Kind.FRAGMENT_SPREAD;
      if (isSpread && spread.has(node.name.value)) continue;
      if (isSpread) spread.add(node.name.value);
      const fragment = isSpread ? this.source.fragments[node.name.value] : node;
      if (fragment && this.#applies(fragment.typeCondition, type))
        this.#collect(type, fragment.selectionSet, groups, spread);
    }
  }

  #isIncluded({ directives = [] }: SelectionNode): boolean {
    return directives.every(({ name, arguments: args }) => {
      if (name.value !== "skip" && name.value !== "include") return true;
      const value = args?.[0]?.value;
      const condition =
        value?.kind === Kind.VARIABLE
          ? this.variables[value.name.value]
          : value?.kind === Kind.BOOLEAN && value.value;
      // A null condition is an error, which graphql-js raises where it meets it.
      if (typeof condition !== "boolean") return (this.isForeign = true);
      return condition === (name.value === "include");
    });
  }

  #applies(condition: NamedTypeNode | undefined, type: GraphQLObjectType): boolean {
    const named = condition ? this.schema.getType(condition.name.value) : type;
    return named === type || (isAbstractType(named) && this.schema.isSubType(named, type));
  }

  #field(
    parent: GraphQLObjectType,
    key: string,
    nodes: readonly FieldNode[],
    level: Level,
  ): SelectedField | undefined {
    const name = nodes[0]!.name.value;
    if (name === "__typename")
      return {
        key,
        field: { kind: "constant", value: parent.name },
        shape: { kind: "value", nullable: false },
      };
    const definition = fieldOf(parent, name);
    const binding = this.definitions.bindings.get(parent.name)?.get(name);
    if (!binding) this.isForeign = true;
    if (!definition) return undefined;
    const leavesRecord =
      this.definitions.models.has(parent.name) && !isLeafType(getNamedType(definition.type));
    const isValue = binding?.field.kind === "attribute" && binding.field.nested.size === 0;
    const depth = level.depth + Number(leavesRecord && !isValue);
    if (depth > this.limits.depth) throw tooDeep(this.limits.depth);
    return {
      key,
      field: binding?.field ?? SELF,
      want: binding?.want,
      encoding: ENCODING,
      shape: this.#shape(definition.type, nodes, { depth, nesting: level.nesting + 1 }),
      arguments: binding && argumentsOf(binding, definition, nodes[0]!),
      note: nodes,
    };
  }

  #shape(type: GraphQLOutputType, nodes: readonly FieldNode[], level: Level, nullable = true): Shape {
    if (isNonNullType(type)) return this.#shape(type.ofType, nodes, level, false);
    if (isLeafType(getNamedType(type))) return { kind: "value", nullable };
    if (isListType(type)) return { kind: "list", nullable, element: this.#shape(type.ofType, nodes, level) };
    const sets = nodes.flatMap(({ selectionSet }) => selectionSet ?? []);
    const select = (object: GraphQLObjectType): Selection => this.#selection(object, sets, level);
    if (isObjectType(type)) return { kind: "object", nullable, options: [select(type)] };
    const association = this.definitions.unions.get(getNamedType(type).name);
    if (!association)
      return { kind: "object", nullable, options: this.schema.getPossibleTypes(type as never).map(select) };
    return {
      kind: "object",
      nullable,
      options: association.targets.map((target) =>
        select(this.schema.getType(typeNameOf(target)) as GraphQLObjectType),
      ),
      choose: (record, execution) => targetIndex(execution, association, record),
    };
  }
}

interface Level {
  /** The associations followed so far. */
  readonly depth: number;
  readonly nesting: number;
}

export function fieldOf(
  parent: GraphQLCompositeType,
  name: string,
): GraphQLField<unknown, unknown> | undefined {
  return META_FIELDS.get(name) ?? ("getFields" in parent ? parent.getFields()[name] : undefined);
}

export function tooNested({ nesting }: Pick<Limits, "nesting">): LimitError {
  return new LimitError("nesting", `The request nests deeper than ${nesting}`);
}

/** A list of an association that is given no arguments takes the engine's plainest path. */
export function takesArguments({ field, want, toArguments }: Binding, node: FieldNode): boolean {
  return (
    toArguments !== undefined &&
    (field.kind !== "association" || want !== undefined || Boolean(node.arguments?.length))
  );
}

/** A field's coerced arguments, in the form that the engine takes. */
export function toEngineArguments({ field, toArguments }: Binding, node: FieldNode, values: Members): object {
  const isList = field.kind === "list" || field.kind === "association";
  const written = isList ? node.arguments?.find(({ name }) => name.value === "filter") : undefined;
  return toArguments!(written ? { ...values, filter: withoutOmitted(written.value, values.filter) } : values);
}

function argumentsOf(
  binding: Binding,
  definition: GraphQLField<unknown, unknown>,
  node: FieldNode,
): SelectedField["arguments"] {
  if (!takesArguments(binding, node)) return undefined;
  const read = (variables: Variables): object =>
    toEngineArguments(binding, node, getArgumentValues(definition, node, variables));
  const isForUser = binding.field.kind === "query" || binding.field.kind === "change";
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
