import { type GraphQLSchema, Kind, type OperationDefinitionNode, visit } from "graphql";
import { compilePlan, type Plan } from "../engine/plan/plan.js";
import { PlanCache } from "../engine/plan/plan-cache.js";
import type { Variables } from "../engine/plan/selection.js";
import type { Limits } from "../engine/request/limits.js";
import { RepeatedArguments } from "./costs.js";
import type { OperationSource } from "./operation.js";
import type { Definitions } from "./schema/definitions.js";
import { OperationSelector } from "./select-operation.js";

interface OperationInfo {
  readonly key: string;
  /** The variables of its `@skip` and `@include` directives. */
  readonly conditions: readonly string[];
  /** A plan keeps its whole document alive, for the locations of errors. */
  readonly bytes: number;
}

interface CachedPlan {
  readonly plan: Plan;
  readonly repeated: RepeatedArguments;
  readonly bytes: number;
}

const BYTES_PER_SOURCE_CHARACTER = 50;

/** Plans operations, once for each combination of the values that switch their fields on and off. */
export class Planner {
  readonly #operations = new WeakMap<OperationDefinitionNode, OperationInfo>();
  readonly #plans: PlanCache<CachedPlan>;
  #nextKey = 0;

  constructor(
    private readonly definitions: Definitions,
    private readonly limits: Limits,
  ) {
    this.#plans = new PlanCache(limits, ({ bytes }) => bytes);
  }

  plan(schema: GraphQLSchema, source: OperationSource, variables: Variables): Plan {
    const known = this.#operations.get(source.operation) ?? this.#analyze(source);
    let { key } = known;
    for (const name of known.conditions) key += ` ${String(variables[name])}`;
    const planned =
      this.#plans.get(key) ?? this.#plans.add(key, this.#compile(schema, source, variables, known));
    planned.repeated.check(variables, this.limits);
    return planned.plan;
  }

  #compile(
    schema: GraphQLSchema,
    source: OperationSource,
    variables: Variables,
    { bytes }: OperationInfo,
  ): CachedPlan {
    const selector = new OperationSelector(schema, this.definitions, this.limits, source, variables);
    const selections = selector.select();
    const plan = compilePlan(selections, {
      whole: selector.exposesPages ? [...this.definitions.models.values()] : [],
    });
    return { plan, repeated: new RepeatedArguments(plan), bytes: bytes + plan.bytes };
  }

  #analyze({ operation, fragments }: OperationSource): OperationInfo {
    const conditions = new Set<string>();
    for (const definition of [operation, ...Object.values(fragments)]) {
      visit(definition, {
        Directive({ name, arguments: args = [] }) {
          if (name.value !== "skip" && name.value !== "include") return;
          for (const { value } of args) if (value.kind === Kind.VARIABLE) conditions.add(value.name.value);
        },
      });
    }
    let last = operation.loc?.endToken;
    while (last?.next) last = last.next;
    const known = {
      key: String(this.#nextKey++),
      conditions: [...conditions],
      bytes: documentBytes(last?.end ?? 0),
    };
    this.#operations.set(operation, known);
    return known;
  }
}

/** Roughly, the memory of a parsed document. */
export function documentBytes(length: number): number {
  return BYTES_PER_SOURCE_CHARACTER * length;
}
