import { type GraphQLSchema, Kind, type OperationDefinitionNode, visit } from "graphql";
import type { Limits } from "../engine/limits.js";
import { PlanCache } from "../engine/plan-cache.js";
import { compilePlan, type Plan } from "../engine/plan.js";
import type { Variables } from "../engine/selection.js";
import type { Definitions } from "./schema/definitions.js";
import { OperationSelector, type OperationSource } from "./select-operation.js";

export interface OperationPlan {
  readonly plan: Plan;
  /** Only graphql-js can run it. The plan then serves to check its limits and arguments. */
  readonly isForeign: boolean;
}

interface Known {
  readonly key: string;
  /** The variables of its `@skip` and `@include` directives. */
  readonly conditions: readonly string[];
}

const BYTES_PER_SOURCE_CHARACTER = 50;

/** Plans operations, once for each combination of the values that switch their fields on and off. */
export class Planner {
  readonly #known = new WeakMap<OperationDefinitionNode, Known>();
  readonly #plans: PlanCache<OperationPlan & { readonly bytes: number }>;
  #operations = 0;

  constructor(
    private readonly definitions: Definitions,
    private readonly limits: Limits,
  ) {
    this.#plans = new PlanCache(limits, ({ bytes }) => bytes);
  }

  plan(schema: GraphQLSchema, source: OperationSource, variables: Variables): OperationPlan {
    const known = this.#known.get(source.operation) ?? this.#meet(source);
    let { key } = known;
    for (const name of known.conditions) key += ` ${String(variables[name])}`;
    const cached = this.#plans.get(key);
    if (cached) return cached;
    const selector = new OperationSelector(schema, this.definitions, this.limits, source, variables);
    const plan = compilePlan([selector.select()]);
    // A plan keeps its document alive, for the locations of errors.
    const bytes = plan.bytes + documentBytes(source.operation.loc?.source.body ?? "");
    return this.#plans.add(key, { plan, isForeign: selector.isForeign, bytes });
  }

  #meet({ operation, fragments }: OperationSource): Known {
    const conditions = new Set<string>();
    for (const definition of [operation, ...Object.values(fragments)]) {
      visit(definition, {
        Directive({ arguments: args = [] }) {
          for (const { value } of args) if (value.kind === Kind.VARIABLE) conditions.add(value.name.value);
        },
      });
    }
    const known = { key: String(this.#operations++), conditions: [...conditions] };
    this.#known.set(operation, known);
    return known;
  }
}

/** Roughly, the memory of a parsed document. */
export function documentBytes(text: string): number {
  return BYTES_PER_SOURCE_CHARACTER * text.length;
}
