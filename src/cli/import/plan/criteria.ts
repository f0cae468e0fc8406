import { isDeepStrictEqual } from "node:util";
import { columnNamed } from "../../init/schema.js";
import { noTranslation, Untranslatable, within } from "../mark.js";
import type { Model } from "../rails/models.js";
import type { App } from "../rails/read-app.js";
import {
  type Call,
  isOwnCall,
  membersOf,
  type Node,
  procOf,
  type Scalar,
  scalarOf,
  textOf,
} from "../ruby/syntax.js";
import type { Condition, Criteria } from "./plan.js";

// Scopes that only compare columns with literals, and order by columns.

export const NO_CRITERIA: Criteria = { conditions: [], order: [] };

const SAME_ROWS = ["all", "includes", "preload", "readonly", "strict_loading", "to_a", "load"];
const MAX_DEPTH = 10;

/** Translates the body of a scope, which goes on from `start`. */
export function scopeCriteria(
  app: App,
  model: Model,
  body: readonly Node[],
  start: Criteria,
  depth = 0,
): Criteria {
  const [node, second] = body;
  if (!node) return start;
  if (second || node.kind !== "call" || depth > MAX_DEPTH) throw noTranslation((second ?? node).place);
  const { receiver } = node;
  const isNegated =
    node.name === "not" &&
    receiver?.kind === "call" &&
    receiver.name === "where" &&
    receiver.args.length === 0;
  const before = isNegated ? receiver.receiver : receiver;
  const criteria =
    before && before.kind !== "self" ? scopeCriteria(app, model, [before], start, depth) : start;
  if (!isNegated) return narrowed(app, model, node, criteria, depth);
  const [condition, ...others] = conditionsIn(model, node);
  // With any other value, SQL would leave out the nulls too.
  if (others.length > 0 || condition?.values[0] !== null) throw noTranslation(node.place);
  return withConditions(criteria, [{ ...condition, isNegated: true }], node);
}

/** Applies one method of a relation, such as `where`, `order` or a scope. */
export function narrowed(app: App, model: Model, call: Call, criteria: Criteria, depth = 0): Criteria {
  const { name, args, block } = call;
  if (block) throw noTranslation(call.place);
  if (SAME_ROWS.includes(name)) return criteria;
  if (name === "where") return withConditions(criteria, conditionsIn(model, call), call);
  if (name === "order" || name === "reorder") {
    const order = [
      ...(name === "order" ? criteria.order : []),
      ...args.flatMap((arg) => orderIn(app, model, arg)),
    ];
    return {
      ...criteria,
      order: order.filter(([column], index) => order.findIndex(([other]) => other === column) === index),
    };
  }
  if (name === "kept" && model.discardColumn)
    return withConditions(criteria, [{ column: model.discardColumn, values: [null] }], call);
  const scope = model.scopes.get(name);
  const proc = procOf(scope?.args[1]);
  if (args.length === 0 && proc?.parameters.length === 0)
    return within(scope!.place, () => scopeCriteria(app, model, proc.body, criteria, depth + 1));
  const named = [...model.enums.values()].find(({ methods }) => methods.has(name));
  if (!named || scope) throw noTranslation(call.place);
  return withConditions(criteria, [{ column: named.column, values: [named.methods.get(name)!] }], call);
}

/** A filter has one test for a column, so a second one must be the same. */
function withConditions(criteria: Criteria, given: readonly Condition[], { place }: Node): Criteria {
  const added = given.filter((each) => !criteria.conditions.some((other) => isDeepStrictEqual(each, other)));
  if (added.some(({ column }) => criteria.conditions.some((other) => other.column === column)))
    throw noTranslation(place);
  return { ...criteria, conditions: [...criteria.conditions, ...added] };
}

function conditionsIn(model: Model, { args, place }: Call): Condition[] {
  const members = args.length === 1 ? membersOf(args[0]) : undefined;
  if (!members) throw noTranslation(place);
  return Array.from(members, ([column, node]) => {
    const values = (node.kind === "array" ? node.items : [node]).map((each) =>
      comparable(model, column, scalarOf(each)),
    );
    if (
      !values.every((value) => value !== undefined) ||
      (values.length !== 1 && !values.every((value) => value !== null)) ||
      values.length === 0
    )
      throw noTranslation(place);
    return { column, values };
  });
}

/** The value as a rule names it, if Rails would not cast it first. */
function comparable(model: Model, name: string, value: Scalar | undefined): Scalar | undefined {
  const column = columnNamed(model.table, name);
  if (!column || value === undefined || model.alteredColumns.has(name)) return undefined;
  if (value === null) return null;
  const named = model.enums.get(name);
  if (named) return [...(named.values ?? [])].find((pair) => pair.includes(value as string))?.[0];
  const { type } = column;
  if (type.kind === "enum") return type.values.find((each) => each === value);
  const fits = { string: ["string"], number: ["integer", "bigint"], boolean: ["boolean"] }[
    typeof value as "string"
  ];
  return fits.includes(type.kind) && !column.isConverted ? value : undefined;
}

function orderIn(app: App, model: Model, node: Node): Criteria["order"] {
  const text = textOf(node);
  const terms =
    text?.split(",") ??
    Array.from(membersOf(node) ?? new Map([["", node]]), ([name, value]) => `${name} ${textOf(value)}`);
  return terms.map((term) => {
    const [, table = model.table.name, name = "", direction = "asc"] =
      /^\s*(?:(\w+)\.)?(\w+)(?:\s+(asc|desc))?\s*$/i.exec(term) ?? [];
    const column = table === model.table.name ? columnNamed(model.table, name) : undefined;
    if (!column || ["json", "array", "opaque", "mixed"].includes(column.type.kind))
      throw noTranslation(node.place);
    // Rails always fills in its own timestamps.
    if (column.isNullable && app.location.dialect !== "postgres" && !/^(created|updated)_at$/.test(name))
      throw new Untranslatable(
        `\`${name}\` may be null. Serigraph sorts nulls last, and this database sorts them first.`,
      );
    return [name, direction.toLowerCase() as "asc" | "desc"];
  });
}

/** What every query of a model has: its default scope and, for a subclass, its types. */
export function defaultCriteria(app: App, model: Model): Criteria {
  const types = [model, ...app.models.descendantsOf(model)].map(({ name }) => name);
  const start = model.parent
    ? { conditions: [{ column: model.typeColumn!, values: types }], order: [] }
    : NO_CRITERIA;
  return model.defaultScopes.reduce<Criteria>(
    (criteria, node) =>
      within(node.place, () => {
        if (
          isOwnCall(node) &&
          node.name === "acts_as_paranoid" &&
          node.args.length === 0 &&
          columnNamed(model.table, "deleted_at")
        )
          return withConditions(criteria, [{ column: "deleted_at", values: [null] }], node);
        const block =
          isOwnCall(node) && node.name === "default_scope" ? (node.block ?? procOf(node.args[0])) : undefined;
        if (!block) throw new Untranslatable(`This narrows every query of ${model.name}.`);
        return scopeCriteria(app, model, block.body, criteria);
      }),
    start,
  );
}
