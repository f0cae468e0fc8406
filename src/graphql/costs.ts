import {
  type FieldNode,
  getArgumentValues,
  getNamedType,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  isEnumType,
  SchemaMetaFieldDef,
  TypeMetaFieldDef,
} from "graphql";
import type { FieldPlan, ObjectPlan, Plan } from "../engine/plan/plan.js";
import { optionsIn, type Variables } from "../engine/plan/selection.js";
import type { Limits } from "../engine/request/limits.js";
import { LimitError } from "../errors/errors.js";
import { memoize } from "../util/memo.js";
import { toList } from "../util/objects.js";
import { variablesIn } from "./field-arguments.js";
import { nodesOf } from "./operation.js";

// Work that a short document can multiply, and that the engine's limits on records and calls do not see.

/** Arguments are read once for each place in the plan, and a fragment or variable can stand in many. */
export class RepeatedArguments {
  #bytes = 0;
  readonly #repeats: [variable: string, repeats: number][];

  constructor(plan: Plan) {
    const seen = new Map<FieldNode, readonly string[]>();
    const uses = new Map<string, number>();
    for (const fieldPlan of plan.fieldsWithArguments) {
      const node = nodeOf(fieldPlan);
      const args = node.arguments ?? [];
      if (seen.has(node)) this.#bytes += (args.at(-1)?.loc?.end ?? 0) - (args[0]?.loc?.start ?? 0);
      else seen.set(node, variablesIn(node));
      for (const name of seen.get(node)!) uses.set(name, (uses.get(name) ?? 0) + 1);
    }
    this.#repeats = [...uses].filter(([, count]) => count > 1).map(([name, count]) => [name, count - 1]);
  }

  check(variables: Variables, { bodyBytes }: Limits): void {
    let bytes = this.#bytes;
    for (const [name, repeats] of this.#repeats) bytes += repeats * sizeOf(variables[name]);
    if (bytes <= bodyBytes) return;
    throw new LimitError(
      "bodyBytes",
      `Fragments and variables repeat more than ${bodyBytes} bytes of arguments`,
    );
  }
}

/** Roughly, the length of a value's JSON. */
function sizeOf(value: unknown): number {
  if (typeof value === "string" || value instanceof Uint8Array) return value.length + 3;
  if (typeof value !== "object" || value === null) return 4;
  return Object.values(value).reduce<number>((size, member) => size + sizeOf(member), 8);
}

const META_FIELDS = [SchemaMetaFieldDef, TypeMetaFieldDef] as GraphQLField<unknown, unknown>[];
const VALUES_PER_TOKEN = 5;
/** The query that tools send takes about a dozen, so it is answered however large the schema is. */
const VALUES_PER_MEMBER = 40;

/** Counts the values that an operation's introspection would give, and stops where they are too many. */
export function checkIntrospection(
  schema: GraphQLSchema,
  plan: Plan,
  variables: Variables,
  limits: Limits,
): void {
  const info = { schema } as GraphQLResolveInfo;
  let max: number | undefined;
  let values = 0;

  const countField = (
    field: GraphQLField<unknown, unknown>,
    fieldPlan: FieldPlan,
    parents: readonly unknown[],
  ): void => {
    const [below] = optionsIn(fieldPlan.shape);
    const args = below && argumentsOf(field, fieldPlan, variables);
    if (!below || !args) return;
    for (const parent of parents) {
      const found = toList<unknown>(field.resolve!(parent, args, undefined, info) ?? []);
      if (found.length > 0) countObjects(getNamedType(field.type) as GraphQLObjectType, below, found);
    }
  };

  const countObjects = (type: GraphQLObjectType, node: ObjectPlan, objects: readonly unknown[]): void => {
    max ??= VALUES_PER_TOKEN * limits.tokens + VALUES_PER_MEMBER * membersOf(schema);
    values += objects.length * (1 + node.fields.length);
    if (values > max) throw new LimitError("tokens", `The introspection would give more than ${max} values`);
    for (const fieldPlan of node.loaded)
      countField(type.getFields()[nodeOf(fieldPlan).name.value]!, fieldPlan, objects);
  };

  for (const fieldPlan of introspectionFields(plan)) {
    const field = META_FIELDS.find(({ name }) => name === nodeOf(fieldPlan).name.value);
    if (field) countField(field, fieldPlan, [undefined]);
  }
}

const introspectionFields = memoize(({ objects }: Plan) =>
  objects
    .flatMap(({ loaded }) => loaded)
    .filter(({ selected: { field } }) => field.kind === "resolver" && field.isIntrospection),
);

/** A field whose arguments are wrong gives nothing, and fails when it runs. */
function argumentsOf(
  field: GraphQLField<unknown, unknown>,
  fieldPlan: FieldPlan,
  variables: Variables,
): object | undefined {
  try {
    return getArgumentValues(field, nodeOf(fieldPlan), variables);
  } catch {
    return undefined;
  }
}

function membersOf(schema: GraphQLSchema): number {
  const within = (type: GraphQLNamedType): number => {
    if (isEnumType(type)) return type.getValues().length;
    const fields = Object.values<{ name: string; args?: readonly unknown[] }>(
      "getFields" in type ? type.getFields() : {},
    );
    return fields.reduce((count, { args }) => count + 1 + (args?.length ?? 0), 0);
  };
  return Object.values(schema.getTypeMap()).reduce((count, type) => count + 1 + within(type), 0);
}

function nodeOf(field: FieldPlan): FieldNode {
  return nodesOf(field)[0]!;
}
