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
import { resolvePath } from "./field-path.js";

export function operatorsFor(type: AnyType): readonly Operator[] {
  const kind = kindOfType(type);
  if (kind === "string") return OPERATORS;
  const isUnordered = kind === "boolean" || kind === "enum" || kind === "bytes";
  return isUnordered ? EQUALITY_OPERATORS : [...EQUALITY_OPERATORS, ...RANGE_OPERATORS];
}

/** Where in a filter we are. */
interface FilterLocation {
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

  #filter(model: Model, filter: unknown, location: FilterLocation): Condition | undefined {
    if (!isPlainObject(filter)) {
      const example = this.#example(model, filter, location);
      throw new RequestError(`${location.parameter} must name fields of ${model.name}${example}.`, location);
    }
    return combineGiven(
      allOf,
      Object.entries(filter).map(([name, value]) =>
        this.#entry(model, name, value, this.#into(location, name)),
      ),
    );
  }

  #example(model: Model, given: unknown, { parameter, depth }: FilterLocation): string {
    const usable = attributesOf(model).filter(({ filterable }) => filterable);
    const name = (usable.find((field) => field.name === "id") ?? usable[0])?.name;
    if (name === undefined || !this.isText) return "";
    const isAssociation = depth > 0 && !/\[(not|\d+)\]$/.test(parameter);
    const path = isAssociation ? `${parameter.slice(0, -1)}.${name}]` : `${parameter}[${name}]`;
    return `, as in ${path}=${typeof given === "string" && /^[\w-]{1,40}$/.test(given) ? given : "1"}`;
  }

  #entry(model: Model, name: string, value: unknown, location: FilterLocation): Condition | undefined {
    if (value === null) throw nullOperand(location);
    if (!model.fields.has(name)) {
      if (name === "not") {
        const condition = this.#filter(model, value, location);
        return condition && { kind: "not", condition };
      }
      if (name === "and" || name === "or")
        return combineGiven(name === "and" ? allOf : anyOf, this.#branches(model, value, location));
    }
    const names = model.fields.has(name) ? [name] : name.split(".");
    const { relations, field } = resolvePath(this.execution, model, names, { ...location, use: "filter" });
    const innermost =
      field.kind === "attribute"
        ? this.#comparisons(field, value, location)
        : this.#filter(field.targets[0]!, value, { ...location, depth: location.depth + relations.length });
    if (!innermost) return undefined;
    return relations.reduceRight<Condition>(
      (condition, relation) => ({ kind: "some", relation, condition }),
      innermost,
    );
  }

  /** A URL numbers them: `filter[or][0][name]=x`. */
  #branches(model: Model, value: unknown, location: FilterLocation): (Condition | undefined)[] {
    const isNumbered = isPlainObject(value) && Object.keys(value).every((key) => /^\d+$/.test(key));
    if (!isList(value) && !isNumbered) {
      throw new RequestError(
        `${location.parameter} takes numbered filters, as in ${location.parameter}[0][name]=x.`,
        location,
      );
    }
    return Object.entries(value).map(([index, branch]) =>
      this.#filter(model, branch, this.#into(location, index)),
    );
  }

  #comparisons(attribute: Attribute, value: unknown, location: FilterLocation): Condition | undefined {
    if (!isPlainObject(value)) return this.#comparison(attribute, "eq", value, location);
    if (Object.keys(value).length === 0) return undefined;
    const operators = operatorsFor(attribute.type);
    return allOf(
      Object.entries(value).map(([name, operand]) => {
        const inner = this.#into(location, name);
        if (operators.includes(name as Operator))
          return this.#comparison(attribute, name as Operator, operand, inner);
        const hint = didYouMean(name, operators) || ` Use one of: ${operators.join(", ")}.`;
        throw new RequestError(`${quote(attribute.name)} has no operator ${quote(name)}.${hint}`, inner);
      }),
    );
  }

  #comparison(attribute: Attribute, operator: Operator, given: unknown, location: FilterLocation): Condition {
    const type = operator === "isNull" ? t.boolean : attribute.type;
    const list = this.isText && typeof given === "string" ? given.split(",") : toList(given);
    if (this.isText && isList(given) && !takesList(operator)) {
      throw new RequestError(
        `${location.parameter} takes one value. To match any of several, use [in].`,
        location,
      );
    }
    const operand = takesList(operator)
      ? list.map((each) => this.#operand(type, each, location))
      : this.#operand(type, given, location);
    return { kind: "compare", column: (attribute.value as Stored).column, operator, operand };
  }

  #operand(type: AnyType, input: unknown, location: FilterLocation): unknown {
    this.#count(location);
    if (input === null) throw nullOperand(location);
    const operand = type.definition.parse(input, { text: this.isText });
    if (operand instanceof Mismatch) {
      const { expected, found } = operand.faults[0]!;
      const shown = typeof input === "string" && found === "a string" ? quote(input) : found;
      throw new RequestError(`${location.parameter}: expected ${expected}, found ${shown}.`, location);
    }
    if (typeof operand === "string" && operand.includes("\0")) {
      throw new RequestError(`${location.parameter} cannot hold a NUL character.`, location);
    }
    return operand;
  }

  #into(location: FilterLocation, name: string): FilterLocation {
    const { nesting } = this.execution.limits;
    if (location.nesting >= nesting)
      throw new LimitError("nesting", `The filter nests deeper than ${nesting}`, location);
    this.#count(location);
    const parameter = this.isText ? `${location.parameter}[${name}]` : `${location.parameter}.${name}`;
    return { ...location, parameter, nesting: location.nesting + 1 };
  }

  #count(location: FilterLocation): void {
    const { tokens } = this.execution.limits;
    if (++this.#values > tokens)
      throw new LimitError("tokens", `The filter has more than ${tokens} parts`, location);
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

function nullOperand(location: FilterLocation): RequestError {
  return new RequestError(`${location.parameter} cannot be null. Leave it out, or use isNull.`, location);
}
