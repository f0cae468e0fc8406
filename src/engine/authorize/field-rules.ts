import type { RowRule } from "../../declare/field-options.js";
import { kindOf } from "../../errors/describe.js";
import { SerigraphError } from "../../errors/errors.js";
import { didYouMean } from "../../errors/suggest.js";
import type { Association, Field, Model } from "../../model/model.js";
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
import type { Column, Rows } from "../../sources/contract/source.js";
import { filterRecords } from "../../sources/evaluate/evaluate.js";
import { isList, isPlainObject } from "../../util/objects.js";
import { isPromiseLike } from "../../util/promises.js";
import type { Execution } from "../request/execution.js";

// Who may see what. Every rule fails closed: one that gives no clear answer is an error.

/** The records of a model that the caller may see. */
export function rowRule(execution: Execution, model: Model): Condition {
  const { rows } = model.options;
  return rows ? execution.once(model.options, () => runRule(execution, rows, model, model.name)) : ALWAYS;
}

/** The records of one target that the caller may see through an association. */
export function associationRule(execution: Execution, association: Association, target: Model): Condition {
  const { rows } = association.options;
  if (!rows) return rowRule(execution, target);
  const narrowing = runRule(execution, rows, target, `${association.owner.name}.${association.name}`);
  return allOf([rowRule(execution, target), narrowing]);
}

/** Applies the row rule to records that did not come from the model's source. */
export function admit(execution: Execution, model: Model, records: Rows): Rows {
  return filterRecords(records, rowRule(execution, model));
}

export function isAllowed(execution: Execution, field: Field): boolean {
  const { allow } = field.options;
  return !allow || ruleResult(allow(execution.context), "allow", field);
}

/** Whether this caller sees the field of every record. */
export function isShownForAll(execution: Execution, field: Field): boolean {
  if (!field.isConditional) return true;
  return !field.merged && !(field.options.if ?? field.owner.options.pick) && isAllowed(execution, field);
}

/** Whether `if` and `pick` let one record show a field. */
export function isShown(execution: Execution, field: Field, record: object): boolean {
  const condition = field.options.if;
  if (condition && !ruleResult(condition(record, execution.context), "if", field)) return false;
  const isMergedAway = field.kind === "association" && field.options.merge === true;
  return isMergedAway || isPicked(execution, field, record);
}

export function isPicked(execution: Execution, { owner, name }: Field, record: object): boolean {
  const { pick } = owner.options;
  if (!pick) return true;
  const picked = execution.once(owner.fields, () => new Map<object, readonly string[]>());
  if (!picked.has(record)) {
    const names: unknown = pick([...owner.fields.keys()], record, execution.context);
    if (!isList(names))
      throw new SerigraphError(`${owner.name}: \`pick\` must give names, but gave ${kindOf(names)}.`);
    picked.set(record, names as string[]);
  }
  return picked.get(record)!.includes(name);
}

/** A promise is truthy, so an async condition would let everyone in. */
export function ruleResult(answer: unknown, option: string, of: { owner?: Model; name: string }): boolean {
  if (!isPromiseLike(answer)) return Boolean(answer);
  answer.then(undefined, () => undefined);
  const name = of.owner ? `${of.owner.name}.${of.name}` : of.name;
  throw new SerigraphError(`${name}: \`${option}\` cannot be async. Load what it needs in \`scope\`.`);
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
