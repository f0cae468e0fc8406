import { t } from "../../../../types/t.js";
import { type AnyType, kindOfType } from "../../../../types/type.js";
import { toList } from "../../../../util/objects.js";
import { isTextOperator } from "../../../contract/condition.js";
import type { Context } from "../../../contract/context.js";
import type { SqlTable } from "../../query/sql-table.js";
import { holdsTimes } from "../../query/table-facts.js";
import {
  and,
  type ColumnRef,
  conjuncts,
  type Expression,
  isKeyColumn,
  keyset,
  type OrderKey,
  type Output,
  type Predicate,
  type Select,
  type TableRef,
} from "../../query/tree.js";
import { type Conversion, WrittenAs } from "../codec.js";
import { bind, combine, EMPTY, joinSql, raw, type Sql, sql, whereClause } from "../sql.js";
import { aggregateCall, rankOf } from "./aggregate.js";
import { elementForms, equatable, filterComparison } from "./filter-comparison.js";
import { keyMatch } from "./key-match.js";
import { type CompiledKey, isAtValue, keysetPredicate } from "./keyset.js";
import { boundOperand, operandType } from "./operand.js";
import { type CompareAs, impliedKind, ruleComparison } from "./rule-comparison.js";
import { type Bind, type ComparedColumn, type Syntax, tableName } from "./syntax.js";
import { UserSqlCompiler } from "./user-sql.js";
import { walkedColumn, walkSubquery } from "./walk.js";

/** Compiles the expressions, predicates and subqueries of one statement. */
export class ExpressionCompiler {
  #userSql: UserSqlCompiler | undefined;

  constructor(
    protected readonly syntax: Syntax,
    private readonly context: Context,
    private readonly castsOperands = false,
  ) {}

  protected expression(expression: Expression): Sql {
    const { syntax } = this;
    switch (expression.kind) {
      case "column":
        if (expression.definition) return this.expression(expression.definition);
        return sql`${this.#qualifier(expression.from)}${syntax.identifier(expression.name)}`;
      case "allColumns":
        return sql`${this.#qualifier(expression.from)}*`;
      case "value":
        return expression.value instanceof WrittenAs ? expression.value.sql : bind(expression.value);
      case "comparable": {
        const { compared, position } = this.#conversion(expression.of, expression.type) ?? {};
        const stored = this.expression(expression.of);
        return syntax.comparable((compared ?? position?.read)?.(stored) ?? stored, expression.type);
      }
      case "shadow": {
        const { of, type } = expression;
        return (this.#conversion(of, type)?.shadow ?? syntax.codec.shadow(type)!).sql(this.expression(of));
      }
      case "position":
        return this.#position(expression.of);
      case "hasUnusualSettings":
        return sql`(select ${syntax.codec.hasUnusualSettings!})`;
      case "label":
        return syntax.label!(bind(expression.label), expression.of.facts!);
      case "lateralKey":
        return raw(`keys.k${expression.index}`);
      case "first": {
        const { select } = expression;
        return sql`(select ${this.selectBody(select)}${this.orderBy(this.orderKeys(select))} limit 1)`;
      }
      case "scalar":
        return sql`(select ${this.selectBody(expression.select)})`;
      case "userSql":
        this.#userSql ??= new UserSqlCompiler(syntax, this.context, (column) => this.expression(column));
        return this.#userSql.compile(expression);
      case "truth":
        return sql`(${this.predicate(expression.of)})`;
      case "when":
        return sql`case when ${this.predicate(expression.predicate)} then ${this.expression(expression.of)} end`;
      case "coalesce": {
        const column = this.#compared(expression.of, expression.of.type);
        return sql`coalesce(${column.sql}, ${boundOperand(column, expression.fallback)})`;
      }
      case "rank":
        return rankOf(syntax, this.expression(expression.of), expression.order);
      case "period": {
        const { of, period } = expression;
        const text = (): Sql => this.expression({ kind: "shadow", of, type: of.type! });
        const day = syntax.aggregates.day(this.expression(of), of, text);
        return period === "day" ? day : syntax.aggregates.month(day);
      }
      case "aggregate":
        return aggregateCall(syntax, expression, this.expression(expression.of));
      case "exact":
        return syntax.position(this.expression(expression.of), undefined);
      case "walked":
        return walkedColumn(expression.part, expression.index);
      case "choice": {
        const cases = expression.cases.map(
          ([predicate, value]) => sql`when ${this.predicate(predicate)} then ${this.expression(value)}`,
        );
        const typing = syntax.infersParameterTypes ? sql` else ${this.expression(expression.of)}` : EMPTY;
        return sql`case ${joinSql(cases, " ")}${typing} end`;
      }
      case "default":
        return sql`default`;
      case "count":
        return sql`count(*)`;
      case "one":
        return sql`1`;
    }
  }

  protected predicate(predicate: Predicate): Sql {
    switch (predicate.kind) {
      case "and":
      case "or":
        return combine(
          predicate.kind,
          predicate.predicates.map((each) => this.predicate(each)),
        );
      case "not":
        return sql`not (${this.predicate(predicate.predicate)})`;
      case "filter":
      case "rule":
        return this.#comparison(predicate);
      case "equal": {
        const { left, right } = predicate;
        return joinSql(
          left.map((each, index) => sql`${this.expression(each)} = ${this.expression(right[index]!)}`),
          " and ",
        );
      }
      case "keyIn":
        return keyMatch(predicate, {
          keyColumn: (column, values) => this.keyColumn(column, values),
          table: (table) => this.tableRef(table),
        });
      case "keyset":
        return keysetPredicate(
          this.syntax,
          predicate.order.map((key) => this.orderKey(key)),
          predicate,
        );
      case "atValue":
        return isAtValue(this.syntax, this.orderKey(predicate.key), predicate.value, predicate.zone);
      case "notNull":
        return sql`${this.expression(predicate.of)} is not null`;
      case "isTrue":
        return this.expression(predicate.of);
      case "element": {
        const { key, of } = predicate;
        return this.syntax.arrays.hasKey(this.expression(of), of.facts, this.expression(key), key.facts);
      }
      case "walk":
        return this.isAmong(
          predicate.key.map((column) => this.expression(column)),
          walkSubquery(predicate, {
            expression: (each) => this.expression(each),
            predicate: (each) => this.predicate(each),
            table: (each) => this.tableRef(each),
          }),
        );
      case "exists":
        return sql`exists (select ${this.selectBody(predicate.select)})`;
    }
  }

  /** Whether the columns hold a row of a subquery. */
  protected isAmong(columns: readonly Sql[], subquery: Sql): Sql {
    return sql`(${joinSql(columns)}) in (${subquery})`;
  }

  /** What follows `select`, up to the order. `more` are further outputs. */
  protected selectBody(query: Select, more: readonly Sql[] = []): Sql {
    const { outputs, from, match, where, after, order = [], groupBy = [] } = query;
    const list = joinSql([...outputs.map((output) => this.output(output)), ...more]);
    const joins = (from.joins ?? []).map(
      ({ table, on, outerTo }) =>
        sql`${raw(outerTo ? " left" : "")} join ${this.tableRef(table)} on ${this.predicate(on)}`,
    );
    const conditions = [match, ...conjuncts(where), after && keyset(from.table, order, "after", after)];
    const condition = this.predicate(and(...conditions.filter((each) => each !== undefined)));
    const ordinals = groupBy.map((output) => raw(outputs.indexOf(output) + 1));
    const grouping = ordinals.length > 0 ? sql` group by ${joinSql(ordinals)}` : EMPTY;
    return sql`${list} from ${this.tableRef(from.table)}${joinSql(joins, "")}${whereClause(condition)}${grouping}`;
  }

  protected output({ expression, name }: Output): Sql {
    const compiled = this.expression(expression);
    return name === undefined ? compiled : sql`${compiled} as ${this.syntax.identifier(name)}`;
  }

  protected table({ name }: SqlTable): Sql {
    return tableName(this.syntax.identifier, name);
  }

  protected tableRef({ table, alias, rows }: TableRef): Sql {
    if (rows) return sql`(select ${this.selectBody(rows)}) ${raw(alias!)}`;
    return alias === undefined ? this.table(table) : sql`${this.table(table)} ${raw(alias)}`;
  }

  protected orderKeys({ order = [] }: Select): CompiledKey[] {
    return order.map((key) => this.orderKey(key));
  }

  protected orderKey({ expression, ...key }: OrderKey): CompiledKey {
    const { sortPrefix, exactTime } = this.syntax;
    if (expression.kind === "rank")
      return { ...key, sql: this.expression(expression), isStored: false, ranks: expression.order };
    const { compared, position } = this.#conversion(expression, key.type) ?? {};
    const whole = compared?.(this.expression(expression)) ?? this.expression(expression);
    if (expression.kind === "column") return { ...key, sql: whole, isStored: true, convert: position?.bind };
    // No later key breaks a tie between two times of a primary key.
    if (exactTime && expression.kind === "comparable" && isTimeInKey(expression.of))
      return { ...key, sql: exactTime(this.expression(expression.of)), isStored: false, convert: exactTime };
    const convert = mayBeLong(key.type) ? sortPrefix : undefined;
    return { ...key, sql: convert?.(whole) ?? whole, isStored: false, convert };
  }

  protected orderBy(keys: readonly CompiledKey[]): Sql {
    const terms = keys.map(({ sql: key, descending, isNullable }) => {
      if (isNullable) return this.syntax.orderNullable(key, descending);
      return descending ? sql`${key} desc` : key;
    });
    return terms.length === 0 ? EMPTY : sql` order by ${joinSql(terms)}`;
  }

  protected bindAs(type: AnyType | undefined): Bind {
    const { castOperand } = this.syntax;
    return this.castsOperands && castOperand
      ? (value) => castOperand(bind(value), value, type ?? t.id)
      : bind;
  }

  #conversion(
    of: Expression,
    type: AnyType | undefined,
    operands?: readonly unknown[],
  ): Conversion | undefined {
    if (of.kind !== "column" || !of.facts) return undefined;
    return this.syntax.codec.conversion({ type, facts: of.facts, zone: of.from.table.zone }, operands);
  }

  #position(key: OrderKey): Sql {
    const { expression: of, type } = key;
    // A cursor holds the value itself, as one from any other source does.
    if (of.kind === "rank") return this.syntax.position(this.expression(of.of), type);
    const { sql: value } = this.orderKey(key);
    const { position, shadow } = this.#conversion(of, type) ?? {};
    // Only a table that is written has no alias. A time in its new key is looked up next, so it must be readable.
    const isNewTime = of.kind === "column" && of.from.alias === undefined && holdsTimes(of.facts);
    const readable = isNewTime ? (this.syntax.isoTime ?? shadow?.sql) : undefined;
    return readable?.(value) ?? this.syntax.position(position?.read(value) ?? value, type);
  }

  #qualifier({ table, alias, isQualified }: TableRef): Sql {
    if (alias !== undefined) return raw(`${alias}.`);
    return isQualified ? sql`${this.table(table)}.` : EMPTY;
  }

  #comparison({ kind, column, comparison }: Extract<Predicate, { kind: "filter" | "rule" }>): Sql {
    const { operator, operand } = comparison;
    if (operator === "has")
      return this.syntax.arrays.has(
        this.expression(column),
        column.facts,
        elementForms(comparison),
        this.castsOperands,
      );
    // A rule's operands are made to suit the column, and a text match reads only its text.
    const operands =
      kind === "rule" || operator === "isNull" || isTextOperator(operator) ? [] : toList(operand);
    const as: CompareAs = (type) => this.#compared(column, type, operands);
    return kind === "rule"
      ? ruleComparison(comparison, column.definition ? impliedKind(comparison) : column.facts?.kind, as)
      : filterComparison(as(column.type), operator, operand);
  }

  #compared(column: ColumnRef, type: AnyType | undefined, operands?: readonly unknown[]): ComparedColumn {
    const { zone, timeFormat } = column.from.table;
    const { compared, operand } = this.#conversion(column, type, operands) ?? {};
    return {
      syntax: this.syntax,
      zone,
      sql: compared?.(this.expression(column)) ?? this.expression(column),
      type,
      bind: operand ? (value) => operand(bind(value), value) : this.bindAs(type),
      facts: compared ? undefined : column.facts,
      // The promise is about the stored columns that are declared as times.
      timeFormat:
        !column.definition && column.type && type && kindOfType(column.type) === kindOfType(type)
          ? timeFormat
          : undefined,
    };
  }

  /** A column of a key, in the form that is compared with these values. */
  protected keyColumn(column: ColumnRef, values: readonly unknown[]): ComparedColumn {
    const compared = this.#compared(column, operandType(column.type, values[0]));
    const isTime = compared.type !== undefined && kindOfType(compared.type) === "timestamp";
    const exact = isTime ? this.syntax.exactTime?.(compared.sql) : undefined;
    return { ...compared, sql: exact ?? equatable(compared, values) };
  }
}

export function mayBeLong(type: AnyType | undefined): boolean {
  return type !== undefined && ["string", "bytes"].includes(kindOfType(type));
}

function isTimeInKey(expression: Expression): boolean {
  return (
    isKeyColumn(expression) && expression.type !== undefined && kindOfType(expression.type) === "timestamp"
  );
}
