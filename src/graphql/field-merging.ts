import {
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  getNamedType,
  type GraphQLCompositeType,
  GraphQLError,
  type GraphQLOutputType,
  type GraphQLSchema,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
  Kind,
  type ArgumentNode,
  type ObjectFieldNode,
  type SelectionSetNode,
  type ValueNode,
} from "graphql";
import type { Limits } from "../engine/request/limits.js";
import { LimitError } from "../errors/errors.js";
import { fieldOf, tooNested } from "./operation.js";

// https://spec.graphql.org/October2021/#sec-Field-Selection-Merging
//
// graphql-js compares every pair of fields under one key, which takes quadratic time. Both conditions
// are equivalences, so here each field is compared with the first of its group, and no other.

interface Selected {
  readonly node: FieldNode;
  readonly parent: GraphQLCompositeType;
  readonly type: GraphQLOutputType;
}

type Within = readonly [type: GraphQLCompositeType, set: SelectionSetNode];

/** Operations that share fragments make a document's fields outnumber its tokens. */
const VISITS_PER_TOKEN = 10;

/** Finds two fields that cannot share their response key, in a document that is otherwise valid. */
export class FieldMerging {
  readonly #calls = new Map<FieldNode, number>();
  readonly #callNumbers = new Map<string, number>();
  #visits = 0;

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly fragments: Readonly<Record<string, FragmentDefinitionNode>>,
    private readonly limits: Limits,
  ) {}

  conflictIn({ definitions }: DocumentNode): GraphQLError | undefined {
    for (const definition of definitions) {
      if (definition.kind !== Kind.OPERATION_DEFINITION) continue;
      const root = this.schema.getRootType(definition.operation);
      const conflict = root && this.#conflict([[root, definition.selectionSet]], true, 1);
      if (conflict) return conflict;
    }
    return undefined;
  }

  /** Fields under one key have one shape. If they `mayMeet` on one object, they are also one call. */
  #conflict(sets: readonly Within[], mayOverlap: boolean, nesting: number): GraphQLError | undefined {
    if (sets.length === 0) return undefined;
    if (nesting > this.limits.nesting) throw tooNested(this.limits);
    const groups = new Map<string, Selected[]>();
    const spread = new Set<string>();
    for (const set of sets) this.#collect(set, groups, spread);
    for (const group of groups.values()) {
      const parts = mayOverlap ? this.#splitByParentType(group) : [];
      const conflict =
        firstOf(parts, (part) => firstOf(part, (other) => this.#callConflict(part[0]!, other))) ??
        firstOf(group, (other) => shapeConflict(group[0]!, other)) ??
        firstOf(parts, (part) => this.#conflict(setsBelow(part), true, nesting + 1)) ??
        (parts.length === 1 ? undefined : this.#conflict(setsBelow(group), false, nesting + 1));
      if (conflict) return conflict;
    }
    return undefined;
  }

  #collect([parent, set]: Within, groups: Map<string, Selected[]>, spread: Set<string>): void {
    this.#visit(set.selections.length);
    for (const node of set.selections) {
      if (node.kind === Kind.FIELD) {
        const key = (node.alias ?? node.name).value;
        const group = groups.get(key) ?? [];
        // The other rules do not look into an operation of a type that the schema lacks.
        const type = fieldOf(parent, node.name.value)?.type;
        if (type && group.push({ node, parent, type }) === 1) groups.set(key, group);
      } else if (node.kind === Kind.INLINE_FRAGMENT || !spread.has(node.name.value)) {
        const isInline = node.kind === Kind.INLINE_FRAGMENT;
        if (!isInline) spread.add(node.name.value);
        const { typeCondition, selectionSet } = isInline ? node : this.fragments[node.name.value]!;
        const type = typeCondition ? this.schema.getType(typeCondition.name.value) : parent;
        this.#collect([type as GraphQLCompositeType, selectionSet], groups, spread);
      }
    }
  }

  /** Splits a group by object type. A field of an interface or union belongs to every part. */
  #splitByParentType(group: readonly Selected[]): (readonly Selected[])[] {
    if (group.length === 1) return [group];
    const types = [...new Set(group.map(({ parent }) => parent))].filter(isObjectType);
    if (types.length <= 1) return [group];
    this.#visit(types.length * group.length);
    return types.map((type) => group.filter(({ parent }) => parent === type || !isObjectType(parent)));
  }

  #visit(fields: number): void {
    const most = VISITS_PER_TOKEN * this.limits.tokens;
    if ((this.#visits += fields) <= most) return;
    throw new LimitError("tokens", `With its fragments spread, the document has more than ${most} fields`);
  }

  #callConflict(first: Selected, other: Selected): GraphQLError | undefined {
    if (first === other || this.#callOf(first.node) === this.#callOf(other.node)) return undefined;
    const [one, another] = [first.node.name.value, other.node.name.value];
    const reason = one === another ? "their arguments differ" : `one is "${one}" and the other "${another}"`;
    return conflictOf(first, other, reason);
  }

  /** The same number for the same field with the same arguments, which may be long. */
  #callOf(node: FieldNode): number {
    let number = this.#calls.get(node);
    if (number !== undefined) return number;
    const text = node.name.value + membersText(node.arguments ?? []);
    number = this.#callNumbers.get(text) ?? this.#callNumbers.size;
    this.#callNumbers.set(text, number);
    this.#calls.set(node, number);
    return number;
  }
}

function firstOf<T>(
  all: readonly T[],
  find: (each: T) => GraphQLError | undefined,
): GraphQLError | undefined {
  for (const each of all) {
    const found = find(each);
    if (found) return found;
  }
  return undefined;
}

function setsBelow(group: readonly Selected[]): Within[] {
  return group
    .filter(({ node }) => node.selectionSet)
    .map(({ node, type }) => [getNamedType(type) as GraphQLCompositeType, node.selectionSet!]);
}

function shapeConflict(first: Selected, other: Selected): GraphQLError | undefined {
  if (haveOneShape(first.type, other.type)) return undefined;
  return conflictOf(first, other, `one is ${String(first.type)} and the other ${String(other.type)}`);
}

function haveOneShape(one: GraphQLOutputType, other: GraphQLOutputType): boolean {
  if (one === other) return true;
  if (isNonNullType(one)) return isNonNullType(other) && haveOneShape(one.ofType, other.ofType);
  if (isListType(one)) return isListType(other) && haveOneShape(one.ofType, other.ofType);
  return !isLeafType(one) && !isLeafType(other) && !isNonNullType(other) && !isListType(other);
}

function conflictOf({ node }: Selected, other: Selected, reason: string): GraphQLError {
  const key = (node.alias ?? node.name).value;
  return new GraphQLError(`Fields "${key}" conflict because ${reason}. Give one of them an alias.`, {
    nodes: [node, other.node],
  });
}

function membersText(members: readonly (ArgumentNode | ObjectFieldNode)[]): string {
  const texts = members.map(({ name, value }) => `${name.value}:${valueText(value)}`);
  return `{${texts.sort().join()}}`;
}

function valueText(value: ValueNode): string {
  switch (value.kind) {
    case Kind.OBJECT:
      return membersText(value.fields);
    case Kind.LIST:
      return `[${value.values.map(valueText).join()}]`;
    case Kind.VARIABLE:
      return `$${value.name.value}`;
    case Kind.STRING:
      return JSON.stringify(value.value);
    case Kind.NULL:
      return "null";
    default:
      return String(value.value);
  }
}
