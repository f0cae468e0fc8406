import { kindOf } from "../../errors/describe.js";
import { SerigraphError } from "../../errors/errors.js";
import { didYouMean } from "../../errors/suggest.js";
import { type Association, declaredAssociationsOf, type Model } from "../../model/model.js";
import {
  allOf,
  ALWAYS,
  anyOf,
  comparisonsOf,
  type Condition,
  isTextOperator,
  NEVER,
  type Operator,
  OPERATORS,
  takesList,
} from "../../sources/contract/condition.js";
import { SqlFilter } from "../../sources/contract/row-filter.js";
import { columnOf, type Relation } from "../../sources/contract/source.js";
import { toStoredComparison } from "../../sources/evaluate/stored-comparison.js";
import { t } from "../../types/t.js";
import { isList, isPlainObject } from "../../util/objects.js";
import { ruleResult } from "./rule-result.js";

/** What a filter needs to know of other rules, to pass through an association. */
export interface RelatedRules {
  readonly ruleOf: (target: Model) => Condition;
  /** Leads to the records of one target as they are stored, within the association's own `rows`. */
  readonly relationTo: (association: Association, targetIndex: number) => Relation;
}

/** Turns what a `rows` function gave into a condition. It fails closed: an answer that is not clear is an error. */
export class RowFilterReader {
  constructor(
    private readonly owner: string,
    private readonly related: RelatedRules,
  ) {}

  /** Within an association, `true` stands for the target's own rule. */
  read(filter: unknown, model: Model, isRelated = false): Condition {
    if (filter === true) return isRelated ? this.related.ruleOf(model) : ALWAYS;
    if (filter === false) return NEVER;
    if (filter instanceof SqlFilter) {
      if (!model.source?.computed)
        this.#refuse(`has a sqlFilter, but the source of ${model.name} is no table.`);
      return { kind: "sql", filter };
    }
    ruleResult(filter, "rows", { name: this.owner });
    if (!isPlainObject(filter))
      return this.#refuse(`must give true, false or a filter, but gave ${kindOf(filter)}.`);
    // `{ ...(scope.tenant && { … }) }` must not come to mean everything.
    if (Object.keys(filter).length === 0)
      return this.#refuse("gave an empty filter. To show every record, give true.");
    return allOf(Object.entries(filter).map(([name, value]) => this.#entry(name, value, model, isRelated)));
  }

  #entry(name: string, value: unknown, model: Model, isRelated: boolean): Condition {
    const read = (filter: unknown): Condition => this.read(filter, model, isRelated);
    if (name === "not") return { kind: "not", condition: read(value) };
    if ((name === "and" || name === "or") && isList(value))
      return (name === "and" ? allOf : anyOf)(value.map(read));
    const field = model.declaredFields.get(name);
    // A column may have the name of an association.
    if (field?.kind === "association" && !isComparison(value)) return this.#through(field, value);
    if (!isPlainObject(value) || Object.keys(value).length === 0) {
      const hint = typeof value === "boolean" ? associationHint(name, model) : "";
      return this.#refuse(
        `must give operators for "${name}", such as { eq: … }, but gave ${kindOf(value)}.${hint}`,
      );
    }
    return allOf(
      Object.entries(value).map(([operator, operand]) => this.#compare(model, name, operator, operand)),
    );
  }

  #through(association: Association, filter: unknown): Condition {
    const { finder, targets, targetNames } = association;
    const typeColumn =
      finder.by === "foreignKey" && !finder.joins[0]!.through ? finder.typeColumn : undefined;
    const toTarget = (target: Model, index: number): Condition => {
      const condition = this.read(filter, target, true);
      const relation = this.related.relationTo(association, index);
      if (condition === NEVER || relation.where === NEVER) return NEVER;
      const some: Condition = { kind: "some", relation, condition };
      if (!typeColumn) return some;
      const hasType = comparisonsOf(typeColumn, this.owner);
      // Without a type there is no related record, which is false and not unknown.
      return allOf([hasType("isNull", false), hasType("eq", targetNames[index]), some]);
    };
    return anyOf(targets.map(toTarget));
  }

  #compare(model: Model, name: string, given: string, operand: unknown): Condition {
    const operator = given as Operator;
    if (!OPERATORS.includes(operator))
      this.#refuse(
        `has no operator "${given}".${didYouMean(given, OPERATORS) || associationHint(name, model)}`,
      );
    if (!suits(operator, operand))
      this.#refuse(`cannot compare "${name}" by ${operator} with ${kindOf(operand)}.`);
    let column = model.column(name);
    // A database may give an array as JSON text.
    if (operator === "has" && !column.type) column = columnOf(model.source, name, t.array(t.json));
    const comparison = toStoredComparison({ kind: "compare", column, operator, operand, ruleOf: this.owner });
    return comparison ?? this.#refuse(`compares "${name}" with a value that its enum does not show.`);
  }

  #refuse(reason: string): never {
    throw new SerigraphError(`The row rule of ${this.owner} ${reason}`);
  }
}

function isComparison(value: unknown): boolean {
  const entries = isPlainObject(value) ? Object.entries(value) : [];
  const isOperation = ([name, operand]: [string, unknown]): boolean =>
    OPERATORS.includes(name as Operator) && !isPlainObject(operand);
  return entries.length > 0 && entries.every(isOperation);
}

function associationHint(name: string, model: Model): string {
  return didYouMean(
    name,
    declaredAssociationsOf(model).map((association) => association.name),
  );
}

function suits(operator: Operator, operand: unknown): boolean {
  if (takesList(operator)) return isList(operand) && Array.from(operand).every(isOperand);
  if (operator === "isNull") return typeof operand === "boolean";
  if (operator === "has") return ["string", "bigint"].includes(typeof operand) || Number.isFinite(operand);
  return isTextOperator(operator) ? typeof operand === "string" : isOperand(operand);
}

function isOperand(value: unknown): boolean {
  if (value instanceof Date || typeof value === "number") return !Number.isNaN(Number(value));
  return (
    value === null || value instanceof Uint8Array || ["string", "bigint", "boolean"].includes(typeof value)
  );
}
