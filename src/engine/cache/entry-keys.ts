import type { CacheOptions } from "../../declare/cache-options.js";
import { toExactJson } from "../../json/exact.js";
import { sha256 } from "../../json/sha256.js";
import { type Field, type Model, targetsOf } from "../../model/model.js";
import type { Condition } from "../../sources/condition.js";
import type { Untyped } from "../../sources/context.js";
import type { Execution } from "../execution.js";

/** Everything that entries of one kind depend on, besides the record that each is for. */
export interface Variant {
  readonly subject: Model | Field;
  readonly options: CacheOptions<Untyped>;
  /** The row rule, with this caller's operands. */
  readonly rule?: Condition;
  /** The client's filter, sort and page. */
  readonly signature?: string;
}

/**
 * What the keys of such entries start with: a hash of the declaration and of all that this caller's
 * answer depends on. It gives nothing for a scope that cannot be told from others.
 */
export async function keyPrefix(
  execution: Execution,
  { subject, options, rule, signature }: Variant,
): Promise<string | undefined> {
  const { context, runtime } = execution;
  const isField = "owner" in subject;
  const name = isField ? `${subject.owner.name}.${subject.name}` : subject.name;
  const sources = (isField ? targetsOf(subject) : [subject]).map(({ source }) => source);
  const perScope = options.perScope ?? sources.some((source) => source?.seesScope);
  const caller: unknown = options.key ? [options.key(context)] : perScope && [context.scope, context.options];
  const forwarded = sources.map((source) => source?.variesBy?.(context));
  try {
    const declaration = isField
      ? [describeModel(subject.owner), describeField(subject), targetsOf(subject).map(describeModel)]
      : describeModel(subject);
    const text = toExactJson([declaration, rule && describeCondition(rule), signature, caller, forwarded]);
    return `${name}:${(await sha256(text)).slice(0, 32)}:`;
  } catch (error) {
    return void runtime.cache.reportUnstorable(
      name,
      new Error(`Its scope needs a \`key\`. ${(error as Error).message}`),
    );
  }
}

function describeModel({ source, key, columns, fields }: Model): unknown {
  return [
    source?.name,
    [...key, ...columns].map(({ name, type }) => [name, type?.definition.name]),
    [...fields.keys()],
  ];
}

/** A function counts by its text, so an entry does not outlive the code that computed it. */
function describeField(field: Field): unknown {
  const options = Object.entries(field.options).filter(([name]) => DECIDING.includes(name));
  const type =
    field.kind === "attribute"
      ? field.type.definition.name
      : [field.relationship, field.options.through?.name];
  return [
    type,
    options.map(([name, value]: [string, unknown]) => [
      name,
      typeof value === "function" ? String(value) : value,
    ]),
  ];
}

const DECIDING = ["from", "load", "key", "foreignKey", "primaryKey", "otherKey", "order"];

function describeCondition(condition: Condition): unknown {
  if (condition.kind === "compare") return [condition.column.name, condition.operator, condition.operand];
  return [
    condition.kind,
    "conditions" in condition
      ? condition.conditions.map(describeCondition)
      : describeCondition(condition.condition),
  ];
}
