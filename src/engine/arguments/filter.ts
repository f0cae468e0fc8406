import type { NamedFilter } from "../../declare/filter-options.js";
import { quote } from "../../errors/describe.js";
import { LimitError, RequestError } from "../../errors/errors.js";
import { didYouMean } from "../../errors/suggest.js";
import { namedFiltersOf } from "../../model/check-fields.js";
import { type Attribute, attributesOf, hasThrough, type Model } from "../../model/model.js";
import { caseVariantsOf } from "../../naming/case.js";
import {
  allOf,
  ALWAYS,
  anyOf,
  type Condition,
  EQUALITY_OPERATORS,
  type Operator,
  RANGE_OPERATORS,
  SCALAR_OPERATORS,
  takesList,
} from "../../sources/contract/condition.js";
import type { Relation } from "../../sources/contract/source.js";
import { toStoredComparison } from "../../sources/evaluate/stored-comparison.js";
import { isOrderedEnum } from "../../types/enum-storage.js";
import { t } from "../../types/t.js";
import { type AnyType, elementTypeOf, expectation, kindOfType, Mismatch } from "../../types/type.js";
import { isList, isPlainObject, toList } from "../../util/objects.js";
import { attributeColumn } from "../authorize/attribute-column.js";
import { readRows } from "../authorize/row-rules.js";
import { ruleResult } from "../authorize/rule-result.js";
import type { Execution } from "../request/execution.js";
import { resolvePath } from "./field-path.js";
import { checkNoNul, fromParameter } from "./query-arguments.js";

export function operatorsFor(type: AnyType): readonly Operator[] {
  const kind = kindOfType(type);
  if (kind === "string") return SCALAR_OPERATORS;
  if (kind === "array") return ["has", "isNull"];
  const isUnordered = kind === "boolean" || kind === "bytes" || (kind === "enum" && !isOrderedEnum(type));
  return isUnordered ? EQUALITY_OPERATORS : [...EQUALITY_OPERATORS, ...RANGE_OPERATORS];
}

/** The type of one operand of an attribute's filter. */
export function operandTypeOf({ type }: Attribute): AnyType {
  return elementTypeOf(type) ?? type;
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
  hasNamedFilters = false;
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
    const named = findNamedFilter(model, name);
    if (named) return this.#named(model, named, value, location);
    const names = model.fields.has(name) ? [name] : name.split(".");
    const context = { ...location, use: "filter" } as const;
    // What follows an association is read as its target's entry, since it may be a named filter.
    const isDotted = names.length > 1 && model.field(names[0]!)?.kind === "association";
    const { relations, field } = resolvePath(this.execution, model, isDotted ? [names[0]!] : names, context);
    if (field.kind === "attribute") {
      const isThrough = relations.length > 0 && hasThrough(model.field(name)!);
      return this.#comparisons(field, value, location, relations, isThrough);
    }
    const below = { ...location, depth: location.depth + relations.length };
    const innermost = isDotted
      ? this.#entry(field.targets[0]!, names.slice(1).join("."), value, below)
      : this.#filter(field.targets[0]!, value, below);
    return innermost && along(relations, innermost);
  }

  #named(
    model: Model,
    [name, filter]: [string, NamedFilter],
    input: unknown,
    location: FilterLocation,
  ): Condition {
    const { execution, isText } = this;
    const owner = `${model.name}.${name}`;
    if (filter.allow && !ruleResult(filter.allow(execution.context), "allow", { name: owner }))
      throw new RequestError(`You may not filter on ${owner}.`, {
        status: 403,
        parameter: location.parameter,
      });
    this.hasNamedFilters = true;
    const given = isText ? fromParameter(filter.type, input) : input;
    this.#count(location, isList(given) ? given.length : 0);
    const value = this.#operand(filter.type, given, location);
    return readRows(execution, filter.rows(value, execution.context), model, `the filter ${owner}`);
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

  /** With `isThrough`, the attribute is also null where its relations lead to no record. */
  #comparisons(
    attribute: Attribute,
    value: unknown,
    location: FilterLocation,
    relations: readonly Relation[],
    isThrough: boolean,
  ): Condition | undefined {
    const operators = operatorsFor(attribute.type);
    const read = ([name, operand]: [string, unknown]): Condition => {
      const inner = this.#into(location, name);
      if (operators.includes(name as Operator))
        return this.#comparison(attribute, name as Operator, operand, inner);
      const hint = didYouMean(name, operators) || ` Use one of: ${operators.join(", ")}.`;
      throw new RequestError(`${quote(attribute.name)} has no operator ${quote(name)}.${hint}`, inner);
    };
    const comparisons = isPlainObject(value)
      ? Object.entries(value).map(read)
      : [this.#comparison(attribute, operators[0]!, value, location)];
    if (comparisons.length === 0) return undefined;
    const condition = allOf(comparisons);
    if (isThrough && condition.kind === "compare" && condition.operator === "isNull" && condition.operand)
      return { kind: "not", condition: along(relations, { ...condition, operand: false }) };
    return along(relations, condition);
  }

  #comparison(attribute: Attribute, operator: Operator, given: unknown, location: FilterLocation): Condition {
    const type = operator === "isNull" ? t.boolean : operandTypeOf(attribute);
    const list = this.isText && typeof given === "string" ? given.split(",") : toList(given);
    if (this.isText && isList(given) && !takesList(operator)) {
      const several = operator === "has" ? "[or] or [and]" : "[in]";
      throw new RequestError(
        `${location.parameter} takes one value. To match any of several, use ${several}.`,
        location,
      );
    }
    const operand = takesList(operator)
      ? list.map((each) => this.#operand(type, each, location))
      : this.#operand(type, given, location);
    const column = attributeColumn(this.execution, attribute);
    return toStoredComparison({ kind: "compare", column, operator, operand })!;
  }

  #operand(type: AnyType, input: unknown, location: FilterLocation): unknown {
    this.#count(location);
    if (input === null) throw nullOperand(location);
    const operand = type.definition.parse(input, { text: this.isText });
    if (operand instanceof Mismatch) {
      const fault = operand.faults[0]!;
      const [expected, found] = [expectation(fault), fault.found];
      const shown = typeof input === "string" && found === "a string" ? quote(input) : found;
      throw new RequestError(`${location.parameter}: expected ${expected}, found ${shown}.`, location);
    }
    checkNoNul(operand, location.parameter);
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

  #count(location: FilterLocation, values = 1): void {
    const { tokens } = this.execution.limits;
    if ((this.#values += values) > tokens)
      throw new LimitError("tokens", `The filter has more than ${tokens} parts`, location);
  }
}

function findNamedFilter(model: Model, alias: string): [string, NamedFilter] | undefined {
  if (!model.options.filters || model.fields.get(alias)?.filterable) return undefined;
  const filters = namedFiltersOf(model);
  return (
    filters.find(([name]) => name === alias) ?? filters.find(([name]) => caseVariantsOf(name).includes(alias))
  );
}

/** A condition on the last record of a path, as a condition on the record that it starts from. */
function along(relations: readonly Relation[], innermost: Condition): Condition {
  return relations.reduceRight<Condition>(
    (condition, relation) => ({ kind: "some", relation, condition }),
    innermost,
  );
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
