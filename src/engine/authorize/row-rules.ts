import type { RowRule } from "../../declare/field-options.js";
import { SerigraphError } from "../../errors/errors.js";
import { type Association, hasRowRule, type Hierarchy, type Model } from "../../model/model.js";
import {
  allOf,
  ALWAYS,
  anyOf,
  comparisonsOf,
  type Condition,
  notDeleted,
  unless,
} from "../../sources/contract/condition.js";
import type { Untyped } from "../../sources/contract/context.js";
import { memoize } from "../../util/memo.js";
import type { Execution } from "../request/execution.js";
import { type ModelRelation, relationTo } from "../request/relation.js";
import { RowFilterReader } from "./row-filter-reader.js";

// Turns `rows` into a condition. A source applies it to what it reads, and `authorize` to every other record.

/** The names of the rules that are being read, each for the sake of the one before it. */
type Trail = readonly string[];

/** The records of a model that the caller may see. An association that leads to them may narrow that. */
export function rowRule(execution: Execution, model: Model, through?: Association): Condition {
  if (!through?.options.rows) return modelRule(execution, model, []);
  return execution.memos.rowRules.get(model, through, () => {
    const narrowed = associationRule(execution, through, model);
    return allOf([modelRule(execution, model, []), narrowed]);
  });
}

/** What an association's own `rows` says of the records of one target. */
export function associationRule(
  execution: Execution,
  association: Association,
  target: Model,
  trail: Trail = [],
): Condition {
  const { owner, name, options } = association;
  if (!options.rows) return ALWAYS;
  return execution.memos.associationRules.get(target, association, () =>
    runRule(execution, options.rows!, target, `${owner.name}.${name}`, trail),
  );
}

/** Whether a row rule may hide any of an association's records from this caller. */
export function isRestricted(execution: Execution, association: Association): boolean {
  return association.targets.some((target) => rowRule(execution, target, association) !== ALWAYS);
}

/** Leads to the records of an association that the caller may see. */
export function visibleRelation(execution: Execution, association: Association): ModelRelation {
  return execution.memos.visibleRelations.get(association, () => {
    const { finder, targets } = association;
    const target = targets[0]!;
    const relation = relationTo(association, 0, rowRule(execution, target, association));
    if (finder.by !== "tree") return relation;
    return { ...relation, tree: { ...finder, source: target.source!, passing: rowRule(execution, target) } };
  });
}

/** Reads what a `rows` function gave for the records of a model. `owner` says whose function it is. */
export function readRows(
  execution: Execution,
  given: unknown,
  model: Model,
  owner: string,
  trail: Trail = [],
): Condition {
  const reader = new RowFilterReader(owner, {
    ruleOf: (target) => modelRule(execution, target, trail),
    relationTo: (association, index) =>
      execution.memos.ruleRelations.get(association, index, () => {
        const target = association.targets[index]!;
        const where = allOf([existing(target), associationRule(execution, association, target, trail)]);
        return { ...relationTo(association, index, where), ruleOf: association.owner.name };
      }),
  });
  return reader.read(given, model);
}

function modelRule(execution: Execution, model: Model, trail: Trail): Condition {
  if (!hasRowRule(model)) return ALWAYS;
  return execution.memos.rowRules.get(model, undefined, () => {
    const { rows } = model.options;
    const own = rows ? runRule(execution, rows, model, model.name, trail) : ALWAYS;
    return allOf([existing(model), own, model.hierarchy ? subtypeRule(execution, model, trail) : ALWAYS]);
  });
}

/**
 * The records that are not soft-deleted, which are all that even a rule sees. A table's row has every column, so one
 * that lacks this one must not pass. Other records may leave it out.
 */
export const existing = memoize(({ softDelete, source, name }: Model): Condition =>
  notDeleted(softDelete, source?.joins && name),
);

/** A subtype has only the records of its type. Each record must also pass the rule of the subtype that it is of. */
function subtypeRule(execution: Execution, { name, hierarchy }: Model, trail: Trail): Condition {
  const { column, values, restricted } = hierarchy!;
  const compare = comparisonsOf(column, name);
  const ofSubtype = ({ subtype, rules }: Hierarchy["restricted"][number]): Condition =>
    unless(
      anyOf([compare("isNull", true), compare("notIn", subtype.hierarchy!.values)]),
      allOf(rules.map((rule) => runRule(execution, rule, subtype, subtype.name, trail))),
    );
  return allOf([values ? compare("in", values) : ALWAYS, ...restricted.map(ofSubtype)]);
}

function runRule(
  execution: Execution,
  rule: RowRule<Untyped>,
  model: Model,
  owner: string,
  trail: Trail,
): Condition {
  if (trail.includes(owner)) {
    const cycle = [...trail.slice(trail.indexOf(owner)), owner].join(" → ");
    throw new SerigraphError(
      `These row rules depend on each other: ${cycle}. In one of them, write a filter in place of true.`,
    );
  }
  return readRows(execution, rule(execution.context), model, owner, [...trail, owner]);
}
