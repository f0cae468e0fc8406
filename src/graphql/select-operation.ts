import {
  type FieldNode,
  getNamedType,
  GraphQLError,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLSchema,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
  OperationTypeNode,
  type SelectionSetNode,
} from "graphql";
import { tooDeep } from "../engine/arguments/field-path.js";
import { type Selection, selectWithSubtypes, type Shape, type Variables } from "../engine/plan/selection.js";
import { ASYNC_RESOLVER_WEIGHT } from "../engine/request/budget.js";
import type { Limits } from "../engine/request/limits.js";
import { Failure } from "../engine/request/outcome.js";
import type { Model } from "../model/model.js";
import type { Encoding } from "../types/type.js";
import { Memo } from "../util/memo.js";
import { FieldCollector } from "./collect-fields.js";
import { argumentsReader } from "./field-arguments.js";
import { fieldOf, type OperationField, type OperationSource, tooNested } from "./operation.js";
import { modelOrType } from "./resolvers/complete-value.js";
import { resolverStep } from "./resolvers/resolver-step.js";
import type { Binding, Definitions, UserResolver } from "./schema/definitions.js";
import { objectNameOf } from "./schema/names.js";
import { wantOf } from "./selected-fields.js";

interface Level {
  /** The associations followed so far. */
  readonly depth: number;
  readonly nesting: number;
  /** The object here came from a resolver, so nothing has checked its values yet. */
  readonly isFromResolver: boolean;
}

const ENCODING: Encoding = { graphql: "names" };

/**
 * Turns a valid operation into selections. Of the variables it reads only those of `@skip` and
 * `@include`, so the selections serve every request in which those have the same values.
 */
export class OperationSelector {
  /** A resolver of the user's has a page or an edge as its parent, and may read the records in it. */
  exposesPages = false;
  readonly #collector: FieldCollector;

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly definitions: Definitions,
    private readonly limits: Limits,
    private readonly source: OperationSource,
    variables: Variables,
  ) {
    this.#collector = new FieldCollector(schema, source.fragments, variables, limits);
  }

  /** One selection, or for a mutation, whose root fields run one after another, one for each of those. */
  select(): Selection[] {
    const { operation } = this.source;
    const type = this.schema.getRootType(operation.operation);
    if (!type) {
      const message = `Schema is not configured to execute ${operation.operation} operation.`;
      return [{ fields: [], failure: new Failure(new GraphQLError(message, { nodes: operation })) }];
    }
    const root = this.#selection(type, [operation.selectionSet], {
      depth: 0,
      nesting: 1,
      isFromResolver: false,
    });
    if (operation.operation !== OperationTypeNode.MUTATION || root.failure) return [root];
    return root.fields.map((field) => ({ ...root, fields: [field] }));
  }

  #selection(type: GraphQLObjectType, sets: readonly SelectionSetNode[], level: Level): Selection {
    if (level.nesting > this.limits.nesting) throw tooNested(this.limits);
    const object = { model: this.definitions.models.get(type.name), typename: type.name };
    let groups;
    try {
      groups = this.#collector.collect(type, sets);
    } catch (error) {
      if (!(error instanceof GraphQLError)) throw error;
      return { ...object, fields: [], failure: new Failure(error) };
    }
    const fields = [...groups].flatMap(([key, nodes]) => this.#field(type, key, nodes, level) ?? []);
    // As under graphql-js, this bounds the records that a client can ask for, and not those that a resolver gives.
    const resolvers =
      object.model && !level.isFromResolver ? fields.filter(({ field }) => field.kind === "resolver") : [];
    return { ...object, fields, resolverWeight: resolvers.length * ASYNC_RESOLVER_WEIGHT };
  }

  #field(
    parentType: GraphQLObjectType,
    key: string,
    nodes: readonly FieldNode[],
    level: Level,
  ): OperationField | undefined {
    const { schema, definitions } = this;
    const name = nodes[0]!.name.value;
    if (name === "__typename")
      return {
        key,
        field: { kind: "constant", value: parentType.name },
        shape: { kind: "value", nullable: false },
      };
    const definition = fieldOf(parentType, name);
    if (!definition) return undefined;
    const binding = definitions.bindings.get(parentType.name)?.get(name);
    const isResolver = !binding || (level.isFromResolver && binding.field.kind === "derived");
    const shape = this.#shape(definition.type, nodes, {
      depth: this.#depthBelow(level, parentType, definition, binding),
      nesting: level.nesting + 1,
      isFromResolver: isResolver,
    });
    if (!isResolver) {
      return {
        key,
        field: binding.field,
        want: wantOf(definitions, binding, definition.type, nodes, this.source.fragments),
        encoding: ENCODING,
        shape,
        arguments: argumentsReader(binding, definition, nodes, this.source.fragments),
        nodes,
      };
    }
    const { operation, fragments } = this.source;
    const site = { schema, definitions, operation, fragments, parentType, definition, key, nodes, shape };
    return {
      key,
      field: resolverStep(site, this.#userResolver(parentType, definition, binding)),
      shape,
      nodes,
    };
  }

  #depthBelow(
    level: Level,
    parentType: GraphQLObjectType,
    { type }: GraphQLField<unknown, unknown>,
    binding: Binding | undefined,
  ): number {
    const leavesRecord = this.definitions.models.has(parentType.name) && !isLeafType(getNamedType(type));
    const isValue = binding?.field.kind === "attribute" && binding.field.nested.size === 0;
    const depth = level.depth + Number(leavesRecord && !isValue);
    if (depth > this.limits.depth) throw tooDeep(this.limits.depth);
    return depth;
  }

  /** Introspection has none. A generated type's field that reads a resolver's value is checked like a resolver. */
  #userResolver(
    parentType: GraphQLObjectType,
    { name, type }: GraphQLField<unknown, unknown>,
    binding: Binding | undefined,
  ): UserResolver | undefined {
    const { userResolvers, models, bindings } = this.definitions;
    if (binding?.field.kind === "derived") {
      const { read } = binding.field;
      const model = models.get(getNamedType(type).name);
      return { resolve: (parent) => read(parent as never), type, model, isMutation: false };
    }
    const isGenerated = bindings.has(parentType.name) && !models.has(parentType.name);
    if (isGenerated && /(Connection|Edge|^PageInfo)$/.test(parentType.name)) this.exposesPages = true;
    return userResolvers.get(`${parentType.name}.${name}`);
  }

  #shape(type: GraphQLOutputType, nodes: readonly FieldNode[], level: Level, nullable = true): Shape {
    if (isNonNullType(type)) return this.#shape(type.ofType, nodes, level, false);
    // An attribute is checked as a whole, but each element of a resolver's list can fail on its own.
    if (isLeafType(level.isFromResolver ? type : getNamedType(type))) return { kind: "value", nullable };
    if (isListType(type)) return { kind: "list", nullable, element: this.#shape(type.ofType, nodes, level) };
    const sets = nodes.flatMap(({ selectionSet }) => selectionSet ?? []);
    const selections = new Memo<GraphQLObjectType, Selection>();
    const selectExactly = (object: GraphQLObjectType): Selection =>
      selections.get(object, () => this.#selection(object, sets, level));
    const objectOf = (model: Model): GraphQLObjectType =>
      this.schema.getType(objectNameOf(model)) as GraphQLObjectType;
    const select = (object: GraphQLObjectType): Selection => {
      const model = this.definitions.models.get(object.name);
      // What a resolver gives has been told its type already.
      if (!model || level.isFromResolver) return selectExactly(object);
      return selectWithSubtypes(model, (each) => selectExactly(objectOf(each)));
    };
    if (isObjectType(type)) return { kind: "object", nullable, options: [select(type)] };
    const base = level.isFromResolver ? undefined : this.definitions.models.get(getNamedType(type).name);
    if (base) return { kind: "object", nullable, options: [select(objectOf(base))] };
    const members = this.schema.getPossibleTypes(type as never);
    const models = members.map((member) => modelOrType(this.definitions, member));
    return { kind: "object", nullable, options: members.map(select), models };
  }
}
