import type { RowRule } from "../../declare/field-options.js";
import { kindOf } from "../../errors/describe.js";
import { SerigraphError } from "../../errors/errors.js";
import { didYouMean } from "../../errors/suggest.js";
import type { Association, Model } from "../../model/model.js";
import {
  allOf,
  ALWAYS,
  anyOf,
  type Condition,
  isTextOperator,
  NEVER,
  type Operator,
  OPERATORS,
  takesList,
} from "../../sources/contract/condition.js";
import type { Untyped } from "../../sources/contract/context.js";
import type { Column } from "../../sources/contract/source.js";
import { isList, isPlainObject } from "../../util/objects.js";
import type { Execution } from "../request/execution.js";
import { ruleResult } from "./rule-result.js";

// Turns `rows` into a condition. A source applies it to what it reads, and `authorize` to every other record.
// It fails closed: a rule that gives no clear answer is an error.

/** The records of a model that the caller may see. An association that leads to them may narrow that. */
export function rowRule(execution: Execution, model: Model, through?: Association): Condition {
  const narrowing = through?.options.rows;
  const { rows } = model.options;
  if (narrowing) {
    return execution.memos.rowRules.get(model, through, () => {
      const narrowed = runRule(execution, narrowing, model, `${through.owner.name}.${through.name}`);
      return allOf([rowRule(execution, model), narrowed]);
    });
  }
  if (!rows) return ALWAYS;
  return execution.memos.rowRules.get(model, undefined, () => runRule(execution, rows, model, model.name));
}

/** Whether a row rule may hide any of an association's records from this caller. */
export function isRestricted(execution: Execution, association: Association): boolean {
  return association.targets.some((target) => rowRule(execution, target, association) !== ALWAYS);
}

function runRule(execution: Execution, rule: RowRule<Untyped>, model: Model, owner: string): Condition {
  const refuse = (reason: string): never => {
    throw new SerigraphError(`The row rule of ${owner} ${reason}`);
  };

  const fromFilter = (filter: unknown): Condition => {
    if (typeof filter === "boolean") return filter ? ALWAYS : NEVER;
    ruleResult(filter, "rows", { name: owner });
    if (!isPlainObject(filter)) {
      return refuse(`must give true, false or a filter, but gave ${kindOf(filter)}.`);
    }
    // `{ ...(scope.tenant && { … }) }` must not come to mean everything.
    if (Object.keys(filter).length === 0)
      return refuse("gave an empty filter. To show every record, give true.");
    return allOf(Object.entries(filter).map(([name, value]) => fromEntry(name, value)));
  };

  const fromEntry = (name: string, value: unknown): Condition => {
    if (name === "not") return { kind: "not", condition: fromFilter(value) };
    if ((name === "and" || name === "or") && isList(value))
      return (name === "and" ? allOf : anyOf)(value.map(fromFilter));
    if (!isPlainObject(value) || Object.keys(value).length === 0) {
      return refuse(`must give operators for "${name}", such as { eq: … }, but gave ${kindOf(value)}.`);
    }
    return allOf(
      Object.entries(value).map(([operator, operand]) => compare(model.column(name), operator, operand)),
    );
  };

  const compare = (column: Column, name: string, operand: unknown): Condition => {
    const operator = name as Operator;
    if (!OPERATORS.includes(operator)) refuse(`has no operator "${name}".${didYouMean(name, OPERATORS)}`);
    if (!suits(operator, operand))
      refuse(`cannot compare "${column.name}" by ${operator} with ${kindOf(operand)}.`);
    return { kind: "compare", column, operator, operand, ruleOf: owner };
  };

  return fromFilter(rule(execution.context));
}

function suits(operator: Operator, operand: unknown): boolean {
  if (takesList(operator)) return isList(operand) && Array.from(operand).every(isOperand);
  if (operator === "isNull") return typeof operand === "boolean";
  return isTextOperator(operator) ? typeof operand === "string" : isOperand(operand);
}

function isOperand(value: unknown): boolean {
  if (value instanceof Date || typeof value === "number") return !Number.isNaN(Number(value));
  return (
    value === null || value instanceof Uint8Array || ["string", "bigint", "boolean"].includes(typeof value)
  );
}
