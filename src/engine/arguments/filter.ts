import { quote } from "../../errors/describe.js";
import { LimitError, RequestError } from "../../errors/errors.js";
import { didYouMean } from "../../errors/suggest.js";
import { type Attribute, attributesOf, type Model, type Stored } from "../../model/model.js";
import {
  allOf,
  ALWAYS,
  anyOf,
  type Condition,
  EQUALITY_OPERATORS,
  type Operator,
  OPERATORS,
  RANGE_OPERATORS,
  takesList,
} from "../../sources/contract/condition.js";
import { t } from "../../types/t.js";
import { type AnyType, kindOfType, Mismatch } from "../../types/type.js";
import { isList, isPlainObject, toList } from "../../util/objects.js";
import type { Execution } from "../request/execution.js";
import { walkPath } from "./field-path.js";

export function operatorsFor(type: AnyType): readonly Operator[] {
  const kind = kindOfType(type);
  if (kind === "string") return OPERATORS;
  const isUnordered = kind === "boolean" || kind === "enum" || kind === "bytes";
  return isUnordered ? EQUALITY_OPERATORS : [...EQUALITY_OPERATORS, ...RANGE_OPERATORS];
}

/** Where in a filter we are. */
interface Spot {
  readonly parameter: string;
  readonly nesting: number;
  readonly depth: number;
}

/**
 * Checks a client's filter, `{ track: { name: { eq: "x" } }, or: […] }`, and turns it into a condition.
 * A field without operators, which is what an omitted variable leaves, drops out. So does whatever holds nothing
 * but such fields, and the private methods give `undefined` for it.
 */
export class FilterReader {
  #values = 0;

  /** With `isText`, the filter comes from a URL. */
  constructor(
    private readonly execution: Execution,
    private readonly isText: boolean,
  ) {}

  read(model: Model, filter: unknown, parameter: string): Condition {
    return this.#filter(model, filter, { parameter, nesting: 0, depth: 0 }) ?? ALWAYS;
  }

  #filter(model: Model, filter: unknown, spot: Spot): Condition | undefined {
    if (!isPlainObject(filter)) {
      const example = this.#example(model, filter, spot);
      throw new RequestError(`${spot.parameter} must name fields of ${model.name}${example}.`, spot);
    }
    return combineGiven(
      allOf,
      Object.entries(filter).map(([name, value]) => this.#entry(model, name, value, this.#into(spot, name))),
    );
  }

  #example(model: Model, given: unknown, { parameter, depth }: Spot): string {
    const usable = attributesOf(model).filter(({ filterable }) => filterable);
    const name = (usable.find((field) => field.name === "id") ?? usable[0])?.name;
    if (name === undefined || !this.isText) return "";
    const isAssociation = depth > 0 && !/\[(not|\d+)\]$/.test(parameter);
    const path = isAssociation ? `${parameter.slice(0, -1)}.${name}]` : `${parameter}[${name}]`;
    return `, as in ${path}=${typeof given === "string" && /^[\w-]{1,40}$/.test(given) ? given : "1"}`;
  }

  #entry(model: Model, name: string, value: unknown, spot: Spot): Condition | undefined {
    if (value === null) throw nullOperand(spot);
    if (!model.fields.has(name)) {
      if (name === "not") {
        const condition = this.#filter(model, value, spot);
        return condition && { kind: "not", condition };
      }
      if (name === "and" || name === "or")
        return combineGiven(name === "and" ? allOf : anyOf, this.#branches(model, value, spot));
    }
    const names = model.fields.has(name) ? [name] : name.split(".");
    const { relations, field } = walkPath(this.execution, model, names, { ...spot, use: "filter" });
    const innermost =
      field.kind === "attribute"
        ? this.#comparisons(field, value, spot)
        : this.#filter(field.targets[0]!, value, { ...spot, depth: spot.depth + relations.length });
    if (!innermost) return undefined;
    return relations.reduceRight<Condition>(
      (condition, relation) => ({ kind: "some", relation, condition }),
      innermost,
    );
  }

  /** A URL numbers them: `filter[or][0][name]=x`. */
  #branches(model: Model, value: unknown, spot: Spot): (Condition | undefined)[] {
    const isNumbered = isPlainObject(value) && Object.keys(value).every((key) => /^\d+$/.test(key));
    if (!isList(value) && !isNumbered) {
      throw new RequestError(
        `${spot.parameter} takes numbered filters, as in ${spot.parameter}[0][name]=x.`,
        spot,
      );
    }
    return Object.entries(value).map(([index, branch]) =>
      this.#filter(model, branch, this.#into(spot, index)),
    );
  }

  #comparisons(attribute: Attribute, value: unknown, spot: Spot): Condition | undefined {
    if (!isPlainObject(value)) return this.#comparison(attribute, "eq", value, spot);
    if (Object.keys(value).length === 0) return undefined;
    const operators = operatorsFor(attribute.type);
    return allOf(
      Object.entries(value).map(([name, operand]) => {
        const inner = this.#into(spot, name);
        if (operators.includes(name as Operator))
          return this.#comparison(attribute, name as Operator, operand, inner);
        const hint = didYouMean(name, operators) || ` Use one of: ${operators.join(", ")}.`;
        throw new RequestError(`${quote(attribute.name)} has no operator ${quote(name)}.${hint}`, inner);
      }),
    );
  }

  #comparison(attribute: Attribute, operator: Operator, given: unknown, spot: Spot): Condition {
    const type = operator === "isNull" ? t.boolean : attribute.type;
    const list = this.isText && typeof given === "string" ? given.split(",") : toList(given);
    if (this.isText && isList(given) && !takesList(operator)) {
      throw new RequestError(`${spot.parameter} takes one value. To match any of several, use [in].`, spot);
    }
    const operand = takesList(operator)
      ? list.map((each) => this.#operand(type, each, spot))
      : this.#operand(type, given, spot);
    return { kind: "compare", column: (attribute.value as Stored).column, operator, operand };
  }

  #operand(type: AnyType, input: unknown, spot: Spot): unknown {
    this.#count(spot);
    if (input === null) throw nullOperand(spot);
    const operand = type.definition.parse(input, { text: this.isText });
    if (operand instanceof Mismatch) {
      const { expected, found } = operand.faults[0]!;
      const shown = typeof input === "string" && found === "a string" ? quote(input) : found;
      throw new RequestError(`${spot.parameter}: expected ${expected}, found ${shown}.`, spot);
    }
    if (typeof operand === "string" && operand.includes("\0")) {
      throw new RequestError(`${spot.parameter} cannot hold a NUL character.`, spot);
    }
    return operand;
  }

  #into(spot: Spot, name: string): Spot {
    const { nesting } = this.execution.limits;
    if (spot.nesting >= nesting)
      throw new LimitError("nesting", `The filter nests deeper than ${nesting}`, spot);
    this.#count(spot);
    const parameter = this.isText ? `${spot.parameter}[${name}]` : `${spot.parameter}.${name}`;
    return { ...spot, parameter, nesting: spot.nesting + 1 };
  }

  #count(spot: Spot): void {
    const { tokens } = this.execution.limits;
    if (++this.#values > tokens)
      throw new LimitError("tokens", `The filter has more than ${tokens} parts`, spot);
  }
}

/** What was written empty keeps its meaning: `{ comments: {} }` asks for records that have a comment. */
function combineGiven(
  combine: (conditions: readonly Condition[]) => Condition,
  parts: readonly (Condition | undefined)[],
): Condition | undefined {
  const given = parts.filter((part) => part !== undefined);
  return given.length === 0 && parts.length > 0 ? undefined : combine(given);
}

function nullOperand(spot: Spot): RequestError {
  return new RequestError(`${spot.parameter} cannot be null. Leave it out, or use isNull.`, spot);
}
