import type { CacheOptions } from "../../declare/cache-options.js";
import { toExactJson } from "../../json/exact.js";
import { type Field, type Model, targetsOf } from "../../model/model.js";
import { AGGREGATE_FUNCTIONS } from "../../sources/contract/aggregate.js";
import {
  ALWAYS,
  type Condition,
  deepLeavesOf,
  isLocal,
  type Leaf,
} from "../../sources/contract/condition.js";
import type { Context, Untyped } from "../../sources/contract/context.js";
import type { Routing } from "../../sources/contract/routing.js";
import type { Column, Relation, Source, SourceContext } from "../../sources/contract/source.js";
import { memoize } from "../../util/memo.js";
import type { Execution } from "../request/execution.js";
import type { ModelRelation } from "../request/relation.js";
import { keyHash } from "./key-hashes.js";
import { sourcesOfCondition, stampsOfCondition, stampsOfPolicies } from "./stamps.js";

/** Everything that entries of one kind depend on, besides the caller and the record that each is for. */
export interface Variant<Subject extends Model | Field = Model | Field> {
  readonly subject: Subject;
  /** The row rule, with this caller's operands. */
  readonly rule?: Condition;
  /** The client's filter, sort and page, or its arguments. */
  readonly signature?: string | undefined;
}

/** What such entries have in common for one caller. */
export interface EntryTerms {
  /** What their keys start with: a hash of the declaration and of all that this caller's answer depends on. */
  readonly prefix: string;
  /** Those of the other records that decide whether the caller may see them. */
  readonly accessStamps: readonly string[];
}

/** Gives nothing for a caller who cannot be told from others. */
export async function entryTerms(
  { context, runtime }: Execution,
  { subject, rule = ALWAYS, signature }: Variant,
): Promise<EntryTerms | undefined> {
  const name = "owner" in subject ? `${subject.owner.name}.${subject.name}` : subject.name;
  if (!isTrackable(rule)) {
    const message =
      "Its row rule runs SQL of your own, or passes through a tree or a function, so no write would invalidate it.";
    return void runtime.cache.reportUnstorable(name, new Error(message));
  }
  const condition = rule === ALWAYS ? undefined : describeCondition(rule, context);
  const parts = [condition, signature, ...describeCaller(subject, context)];
  const sources = [...sourcesOf(subject), ...sourcesOfCondition(rule)];
  const routings = routingsOf(sources, "owner" in subject ? runtime.models.routings : []);
  if (routings.some((routing) => routing.readsSnapshot(context))) return undefined;
  parts.push(...routings.map((routing) => routing.cacheKey(context)));
  const source = await sessionDependent(sources, context);
  if (source) {
    const { key, perScope } = subject.options.cache!;
    if (!key && !perScope) {
      const message = `The database may show each caller other rows of "${source.name}". If the scope decides which, give its \`cache\` \`perScope: true\`.`;
      return void runtime.cache.reportUnstorable(name, new Error(message));
    }
    // A `key` may be there only to tell releases apart.
    parts.push([context.scope, context.options]);
  }
  const declaration = await declarationHash(subject);
  const accessStamps = [
    ...stampsOfCondition(rule),
    ...(routings.length > 0 ? await stampsOfPolicies(sources, context) : []),
  ];
  if (parts.every((part) => part === undefined)) return { prefix: `${name}:${declaration}:`, accessStamps };
  try {
    return {
      prefix: `${name}:${await runtime.cache.hashOf(toExactJson([declaration, ...parts]))}:`,
      accessStamps,
    };
  } catch (error) {
    const message = `Give its \`cache\` a \`key\` that tells callers apart by plain data. ${(error as Error).message}`;
    return void runtime.cache.reportUnstorable(name, new Error(message));
  }
}

const declarationHash = memoize((subject: Model | Field) =>
  keyHash(toExactJson([subject.options.cache!.ttl, ...modelsOf(subject).map(describeModel)])),
);

function modelsOf(subject: Model | Field): readonly Model[] {
  return "owner" in subject ? [subject.owner, ...targetsOf(subject)] : [subject];
}

function sourcesOf(subject: Model | Field): Source[] {
  const through = "targets" in subject ? subject.options.through : undefined;
  return [...modelsOf(subject).map(({ source }) => source), through].filter((source) => source !== undefined);
}

/** A field's function may look up records in any of the gateway's databases, which are the `others`. */
function routingsOf(sources: readonly Source[], others: Iterable<Routing>): Routing[] {
  return [...new Set([...sources.flatMap(({ routing }) => routing ?? []), ...others])];
}

/** A source of the entries that tells callers apart by itself, as under row-level security. */
async function sessionDependent(
  sources: readonly Source[],
  context: SourceContext,
): Promise<Source | undefined> {
  for (const source of sources) if (await source.dependsOnSession?.(context)) return source;
  return undefined;
}

/** Where two callers have different records under one id, a field of that record differs too, whatever it says. */
function describeCaller(subject: Model | Field, context: Context): unknown[] {
  const by = (options: CacheOptions<Untyped> | undefined, seesScope?: boolean): unknown => {
    if (options?.key) return [options.key(context)];
    return options && (options.perScope ?? seesScope) ? [context.scope, context.options] : undefined;
  };
  const records = modelsOf(subject).flatMap(({ options, source }) => [
    by(options.cache, source?.seesScope),
    source?.variesBy?.(context),
  ]);
  if (!("owner" in subject)) return records;
  const through = subject.kind === "association" ? subject.options.through : undefined;
  return [by(subject.options.cache), through?.variesBy?.(context), ...records];
}

function describeModel({ source, key, columns, fields }: Model): unknown {
  return [
    source?.name,
    [...key, ...columns].map(({ name, type }) => [name, type?.definition.name]),
    [...fields.values()].map(describeField),
  ];
}

/** A function counts by its text, so an entry does not outlive the code that computed it. */
function describeField(field: Field): unknown {
  const options = Object.entries(field.options).filter(([name]) => VALUE_OPTIONS.includes(name));
  const type =
    field.kind === "attribute"
      ? field.type.definition.name
      : [field.relationship, field.options.through?.name];
  return [
    field.name,
    type,
    options.map(([name, value]: [string, unknown]) => [
      name,
      typeof value === "function" ? String(value) : value,
    ]),
  ];
}

const VALUE_OPTIONS = [
  "from",
  "load",
  "key",
  "foreignKey",
  "primaryKey",
  "otherKey",
  "order",
  "ids",
  "maxDepth",
  ...AGGREGATE_FUNCTIONS,
];

/** Whether it is known which sources a condition reads, so that their stamps can stand for it. */
export function isTrackable(condition: Condition): boolean {
  const isKnown = (leaf: Leaf): boolean => {
    if (leaf.kind !== "some") return leaf.kind === "compare" && !leaf.column.isComputed;
    const { join, parentKey, order } = leaf.relation;
    const columns = [...parentKey, ...(join?.columns ?? []), ...order.map(({ column }) => column)];
    return join !== undefined && !columns.some(({ isComputed }) => isComputed);
  };
  return isLocal(condition) || deepLeavesOf(condition).every(isKnown);
}

function describeCondition(condition: Condition, context: Context): unknown {
  const describe = (part: Condition): unknown => describeCondition(part, context);
  if (condition.kind === "compare") return [condition.column.name, condition.operator, condition.operand];
  if ("conditions" in condition) return [condition.kind, condition.conditions.map(describe)];
  if (condition.kind === "not") return [condition.kind, describe(condition.condition)];
  const { relation, condition: inner } = condition as Extract<Leaf, { kind: "some" }>;
  return ["some", describeRelation(relation, context), describe(relation.where), describe(inner)];
}

function describeRelation(relation: Relation, context: Context): unknown {
  const { name, target, parentKey, join, order, takesFirst } = relation as ModelRelation;
  const { source, columns, through } = join!;
  const names = (key: readonly Column[] = []): string[] => key.map(({ name }) => name);
  const describeSource = ({ name, seesScope }: Source, variant: unknown): unknown => [
    name,
    variant,
    seesScope && [context.scope, context.options],
  ];
  return [
    // Sources need not have names of their own.
    [name, target.name],
    [parentKey, columns, through?.parentKey, through?.targetKey].map(names),
    [source, through?.source].map((each) => each && describeSource(each, each.variesBy?.(context))),
    takesFirst && order.map(({ column, descending }) => [column.name, descending]),
  ];
}
