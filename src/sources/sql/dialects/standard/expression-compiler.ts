import { t } from "../../../../types/t.js";
import { type AnyType, kindOfType } from "../../../../types/type.js";
import { type Comparison, type Condition, isTextOperator, lowerAscii } from "../../../contract/condition.js";
import { keyParts } from "../../../contract/key.js";
import {
  type Column,
  columnOf,
  type Join,
  type Order,
  type Position,
  type Relation,
  type Source,
} from "../../../contract/source.js";
import type { Bind, Dialect } from "../dialect.js";
import { combine, FALSE, whereClause } from "../../logic.js";
import { type CompareAs, ruleComparison } from "./rule-comparison.js";
import { compareShown, stored } from "./filter-comparison.js";
import type { SqlTable } from "../../drivers/kysely/names.js";

/** A table under its alias in one statement. */
export interface Aliased {
  readonly table: SqlTable;
  readonly alias: string;
}

/** The `from` clause for the records of a join, and the table and columns in it that hold the parent's key. */
export interface JoinedFrom {
  readonly sql: string;
  readonly target: Aliased;
  readonly holder: Aliased;
  readonly parentKey: readonly Column[];
}

export interface OrderKey {
  readonly sql: string;
  readonly type: AnyType | undefined;
  readonly descending: boolean;
  readonly isNullable: boolean;
  /** Cuts a value as `sql` is cut, where only the start of it is sorted. */
  readonly cut?: ((sql: string) => string) | undefined;
}

/** Without an index, each row is tried against every alternative in turn. */
const MAX_ALTERNATIVES = 16;

/** Writes the parts of one statement, and gathers its bound values. */
export class Expressions {
  readonly #values: unknown[] = [];
  #aliases = 0;

  constructor(
    readonly dialect: Dialect,
    private readonly widens = false,
  ) {}

  /** A part may be used twice, or not in the order of writing, so its values are only marked until `finish`. */
  readonly bind = (value: unknown): string => `\0${this.#values.push(value) - 1}\0`;

  finish(text: string): { sql: string; parameters: unknown[] } {
    const parameters: unknown[] = [];
    const marked = this.dialect.bindNames?.(text, this.bind) ?? text;
    const sql = marked.replace(/\0(\d+)\0/g, (_, index: string) => {
      const [placeholder, value] = this.dialect.parameter(this.#values[Number(index)], parameters.length + 1);
      parameters.push(value);
      return placeholder;
    });
    return { sql, parameters };
  }

  from({ source, columns, through }: Join): JoinedFrom {
    const target = this.#alias(source);
    const sql = `${target.table.names.table} ${target.alias}`;
    if (!through) return { sql, target, holder: target, parentKey: columns };
    const holder = this.#alias(through.source);
    const on = this.#equal(holder, through.targetKey, target, columns);
    return {
      sql: `${sql} join ${holder.table.names.table} ${holder.alias} on ${on}`,
      target,
      holder,
      parentKey: through.parentKey,
    };
  }

  column({ table, alias }: Aliased, name: string): string {
    return `${alias}.${table.names.column(name)}`;
  }

  condition(at: Aliased, condition: Condition): string {
    switch (condition.kind) {
      case "compare":
        return this.#comparison(at, condition);
      case "not":
        return `not (${this.condition(at, condition.condition)})`;
      case "some":
        return this.#exists(at, condition.relation, condition.condition);
      default:
        return combine(
          condition.kind,
          condition.conditions.map((part) => this.condition(at, part)),
        );
    }
  }

  /** Whether the columns hold one of the keys. */
  matches(at: Aliased, columns: readonly Column[], keys: readonly unknown[]): string {
    if (columns.length === 1) return this.#isAmong(at, columns[0]!, keys);
    if (keys.length > MAX_ALTERNATIVES) return this.#isAmongRows(at, columns, keys);
    const each = (key: unknown): string[] =>
      keyParts(key, columns.length).map((part, index) => this.#isAmong(at, columns[index]!, [part]));
    return combine(
      "or",
      keys.map((key) => combine("and", each(key))),
    );
  }

  orderKeys(at: Aliased, order: readonly Order[]): OrderKey[] {
    return order.map(({ path, column, descending }) => {
      const { type } = column;
      const sql = this.#along(at, path, column);
      const isNullable = path.length > 0 || !at.table.key.includes(column.name);
      const mayBeLong = isNullable && type && ["string", "bytes"].includes(kindOfType(type));
      const cut = mayBeLong ? this.dialect.longText?.start : undefined;
      return { sql: cut?.(sql) ?? sql, type, descending, isNullable, cut };
    });
  }

  orderBy(keys: readonly OrderKey[]): string {
    const terms = keys.map(({ sql, type, descending, isNullable }) => {
      if (isNullable) return this.dialect.orderNullable(sql, descending, type);
      return descending ? `${sql} desc` : sql;
    });
    return terms.length === 0 ? "" : ` order by ${terms.join(", ")}`;
  }

  /** Whether a row comes after a position, or with `reversed` before it. */
  beyond(at: Aliased, keys: readonly OrderKey[], position: Position, reversed: boolean): string {
    return keys.reduceRight((rest, { sql, type, descending, isNullable, cut }, index) => {
      const isDown = descending !== reversed;
      // Only a cursor from another kind of source holds a Date.
      const held = position[index];
      const exact = held instanceof Date ? this.#stored(at, held, typeFor({ type }, held)) : held;
      const whole = held === null ? null : this.dialect.operand(exact, type, this.bind);
      const value = whole !== null && cut ? cut(whole) : whole;
      const isNull = this.dialect.isNull(sql);
      let past = isDown ? `${sql} is not null` : FALSE;
      if (value !== null)
        past = isDown ? `${sql} < ${value}` : `${sql} > ${value}${isNullable ? ` or ${isNull}` : ""}`;
      const level = value === null ? isNull : `${sql} = ${value}`;
      return rest === FALSE ? `(${past})` : `(${past} or (${level} and ${rest}))`;
    }, FALSE);
  }

  /** A statement that gives, for each text in turn, the number of the first that the column holds equal to it. */
  firstEquals(source: Source, { name, type }: Column, texts: readonly string[]): string {
    const at = this.#alias(source);
    const bind = this.#bindAs(type);
    const from = `${at.table.names.table} ${at.alias}`;
    const numbered = this.dialect.textsLike(
      this.column(at, name),
      from,
      texts.map((text) => bind(text)),
    );
    return `select min(n) over (partition by v) as earliest from ${numbered} where n > 0 order by n`;
  }

  #alias(source: Source): Aliased {
    // The engine hands over only sources that `joins` accepted.
    return { table: source as Source & SqlTable, alias: `t${this.#aliases++}` };
  }

  #equal(left: Aliased, leftKey: readonly Column[], right: Aliased, rightKey: readonly Column[]): string {
    return leftKey
      .map(({ name }, index) => `${this.column(left, name)} = ${this.column(right, rightKey[index]!.name)}`)
      .join(" and ");
  }

  #correlate(parent: Aliased, relation: Relation): { from: JoinedFrom; where: string } {
    const from = this.from(relation.join!);
    const link = this.#equal(from.holder, from.parentKey, parent, relation.parentKey);
    return { from, where: combine("and", [link, this.condition(from.target, relation.where)]) };
  }

  #exists(at: Aliased, relation: Relation, condition: Condition): string {
    const { from, where } = this.#correlate(at, relation);
    const isFirst = (relation.takesFirst ? from.target.table.key : []).map(
      (name) =>
        `${this.column(from.target, name)} = ${this.#along(at, [relation], columnOf(undefined, name))}`,
    );
    return `exists (select 1 from ${from.sql}${whereClause([where, this.condition(from.target, condition), ...isFirst])})`;
  }

  #along(at: Aliased, [relation, ...rest]: readonly Relation[], column: Column): string {
    if (!relation) return this.dialect.comparable(this.column(at, column.name), column.type);
    const { from, where } = this.#correlate(at, relation);
    const order = this.orderBy(this.orderKeys(from.target, relation.order));
    return `(select ${this.#along(from.target, rest, column)} from ${from.sql} where ${where}${order} limit 1)`;
  }

  #comparison(at: Aliased, comparison: Comparison): string {
    const { dialect } = this;
    const { column, operator, operand, ruleOf } = comparison;
    const sql = this.column(at, column.name);
    if (operator === "isNull") return operand ? dialect.isNull(sql) : `${sql} is not null`;
    const as: CompareAs = (type) => ({ dialect, zone: at.table.zone, sql, type, bind: this.#bindAs(type) });
    if (ruleOf !== undefined) return ruleComparison(comparison, at.table.catalog.kindOf(column.name), as);
    return isTextOperator(operator)
      ? dialect.matchText(sql, operator, lowerAscii(operand as string), this.bind)
      : compareShown(as(column.type), operator, operand);
  }

  #isAmong(at: Aliased, column: Column, values: readonly unknown[]): string {
    if (values.length === 0) return FALSE;
    const type = typeFor(column, values[0]);
    const sql = this.dialect.comparable(this.column(at, column.name), type);
    return this.dialect.isAmong(
      sql,
      values.map((value) => this.#stored(at, value, type)),
      type,
      this.#bindAs(type),
    );
  }

  #isAmongRows(at: Aliased, columns: readonly Column[], keys: readonly unknown[]): string {
    const row = (parts: readonly string[]): string => `(${parts.join(", ")})`;
    const types = columns.map((column, index) => typeFor(column, keyParts(keys[0], columns.length)[index]));
    const compared = columns.map(({ name }, index) =>
      this.dialect.comparable(this.column(at, name), types[index]),
    );
    const rows = keys.map((key) =>
      row(
        keyParts(key, columns.length).map((part, index) => {
          const type = types[index];
          return this.dialect.operand(this.#stored(at, part, type), type, this.#bindAs(type));
        }),
      ),
    );
    const typed = row(
      compared.map((sql) => `(select ${sql} from ${at.table.names.table} ${at.alias} limit 0)`),
    );
    return `${row(compared)} in (${this.dialect.rowList(rows.join(", "), typed)})`;
  }

  #bindAs(type: AnyType | undefined): Bind {
    const { widen } = this.dialect;
    return this.widens && widen ? (value) => widen(this.bind(value), value, type ?? t.id) : this.bind;
  }

  #stored({ table }: Aliased, value: unknown, type: AnyType | undefined): unknown {
    return stored({ dialect: this.dialect, zone: table.zone, type }, value);
  }
}

/** A key or an order may have a column that no attribute declares. */
function typeFor({ type }: Pick<Column, "type">, operand: unknown): AnyType | undefined {
  if (operand instanceof Date) return type && kindOfType(type) === "date" ? type : t.timestamp;
  return type ?? (typeof operand === "boolean" ? t.boolean : undefined);
}
