import type { Members } from "../../../util/objects.js";
import type { Column, CountRequest, Join, ReadRequest, Source } from "../../contract/source.js";
import { decoderFor } from "../dialects/standard/decode.js";
import type { Companion, Dialect } from "../dialects/dialect.js";
import {
  type Aliased,
  Expressions,
  type JoinedFrom,
  type OrderKey,
} from "../dialects/standard/expression-compiler.js";
import { whereClause } from "../logic.js";

/** A companion in a statement's rows, and the property that it stands beside. */
export interface SelectedCompanion {
  readonly kind: Companion["kind"];
  readonly name: string;
  readonly beside: string;
}

export interface Statement {
  readonly sql: string;
  readonly parameters: readonly unknown[];
  readonly companions: readonly SelectedCompanion[];
  /** Reads, from a row, the parent's key that it matched. */
  readonly parentKey: readonly Column[];
}

/** A request as a table makes it. With `widens`, it is a second try after the database refused an operand. */
export type Attempt<Request> = Request & { readonly widens?: boolean };

export const COUNT = "sg:count";
export const positionName = (index: number): string => `sg:position${index}`;
const orderName = (index: number): string => `sg:order${index}`;
const ROW_NUMBER = "sg:row";

/** Builds one statement for one request. */
class StatementBuilder {
  readonly expressions: Expressions;
  readonly from: JoinedFrom;
  readonly selected = new Map<string, string>();
  readonly #companions: SelectedCompanion[] = [];

  /** `needless` names the companions that have turned out to say nothing. */
  constructor(
    private readonly dialect: Dialect,
    source: Source,
    private readonly request: Attempt<CountRequest>,
    private readonly needless: ReadonlySet<string>,
  ) {
    this.expressions = new Expressions(dialect, request.widens);
    this.from = this.expressions.from(request.match?.join ?? { source, columns: [] });
  }

  get partition(): string {
    const { holder, parentKey } = this.from;
    return parentKey.map(({ name }) => this.expressions.column(holder, name)).join(", ");
  }

  add(name: string, sql: string): void {
    this.selected.set(name, `${sql} as ${this.dialect.quote(name)}`);
  }

  addCompanion(at: Aliased, { name, type }: Column, beside = name): void {
    const companion = type && this.dialect.companion(type);
    if (!companion) return;
    const alias = at.table.names.companion(beside, companion);
    if (this.selected.has(alias) || this.needless.has(alias)) return;
    this.add(alias, companion.sql(this.expressions.column(at, name)));
    this.#companions.push({ kind: companion.kind, name: alias, beside });
  }

  /** Selects the parent's key under names of our own, and gives the columns that read it back. */
  addParentKey(): Column[] {
    const { holder, parentKey } = this.from;
    return parentKey.map((column, index) => {
      const name = `sgKey${index}`;
      const { type } = column;
      this.add(name, this.expressions.column(holder, column.name));
      const companion = type && this.dialect.companion(type);
      // Matching goes by value, so it does not matter whether an integer arrives as text.
      if (companion?.kind !== "wide") this.addCompanion(holder, column, name);
      const decode = type && decoderFor(type, this.dialect, holder.table.zone);
      const beside = companion ? holder.table.names.companion(name, companion) : name;
      const read = (row: object): unknown =>
        decode?.((row as Members)[name], (row as Members)[beside]) ?? (row as Members)[name];
      return { name, type, read };
    });
  }

  select(more: readonly string[] = []): string {
    const { match, where } = this.request;
    const { sql, target, holder, parentKey } = this.from;
    const matches = match ? [this.expressions.matches(holder, parentKey, match.keys)] : [];
    const conditions = [...matches, this.expressions.condition(target, where), ...more];
    return `select ${[...this.selected.values()].join(", ")} from ${sql}${whereClause(conditions)}`;
  }

  /** For a list that is wanted whole. One that reaches `most` is refused, so it does not matter which rows are cut. */
  cutThenSorted(
    bounds: readonly string[],
    { order, everyColumn, maxRecords }: ReadRequest,
    keys: readonly OrderKey[],
  ): string {
    const { expressions, from } = this;
    const selected = everyColumn
      ? order.map(({ column }) => expressions.column(from.target, column.name))
      : [...this.selected.values()];
    const outer = keys.map((key, index) => {
      if (selected.includes(key.sql)) return key;
      this.add(orderName(index), key.sql);
      return { ...key, sql: this.dialect.quote(orderName(index)) };
    });
    const cut = `${this.select(bounds)} limit ${expressions.bind(maxRecords)}`;
    return `select * from (${cut}) ${from.target.alias}${expressions.orderBy(outer)}`;
  }

  finish(text: string, parentKey: readonly Column[]): Statement {
    const { sql, parameters } = this.expressions.finish(text);
    return { sql, parameters, companions: this.#companions, parentKey };
  }
}

export function readStatement(
  dialect: Dialect,
  source: Source,
  request: Attempt<ReadRequest>,
  needless: ReadonlySet<string>,
): Statement {
  const { match, after, before, offset = 0, limit, maxRecords } = request;
  const builder = new StatementBuilder(dialect, source, request, needless);
  const { expressions, from } = builder;
  const { bind } = expressions;
  const isThrough = from.holder !== from.target;

  if (request.everyColumn) builder.selected.set("*", `${from.target.alias}.*`);
  for (const column of [...request.columns, ...(isThrough ? [] : from.parentKey)]) {
    if (!request.everyColumn) builder.selected.set(column.name, expressions.column(from.target, column.name));
    builder.addCompanion(from.target, column);
  }
  if (builder.selected.size === 0) builder.add(ROW_NUMBER, "1");
  const parentKey = isThrough ? builder.addParentKey() : from.parentKey;

  const keys =
    request.order.length === 0 && isThrough
      ? joinTableOrder(expressions, from)
      : expressions.orderKeys(from.target, request.order);
  if (request.positions)
    keys.forEach(({ sql, type }, index) => builder.add(positionName(index), dialect.position(sql, type)));
  const bounds = [
    after && expressions.beyond(from.target, keys, after, false),
    before && expressions.beyond(from.target, keys, before, true),
  ].filter((bound) => bound !== undefined);
  const order = expressions.orderBy(keys);
  const long = keys.filter(({ cut }) => cut).length;
  const finish = (text: string): Statement =>
    builder.finish(long > 0 ? dialect.longText!.allow(text, long) : text, parentKey);

  if (limit === undefined && offset === 0 && keys.length > 0 && dialect.sortsAfterBudget)
    return finish(builder.cutThenSorted(bounds, request, keys));
  if (!match || match.keys.length === 1 || (limit === undefined && offset === 0)) {
    const window = ` limit ${bind(Math.min(limit ?? maxRecords, maxRecords))}${offset > 0 ? ` offset ${bind(offset)}` : ""}`;
    return finish(builder.select(bounds) + order + window);
  }
  builder.add(ROW_NUMBER, `row_number() over (partition by ${builder.partition}${order})`);
  const row = dialect.quote(ROW_NUMBER);
  const window = whereClause([
    `${row} > ${bind(offset)}`,
    ...(limit === undefined ? [] : [`${row} <= ${bind(offset + limit)}`]),
  ]);
  return finish(
    `select * from (${builder.select(bounds)}) numbered${window} order by ${row} limit ${bind(maxRecords)}`,
  );
}

export function countStatement(dialect: Dialect, source: Source, request: Attempt<CountRequest>): Statement {
  const builder = new StatementBuilder(dialect, source, request, new Set());
  const parentKey = builder.addParentKey();
  const groups = Array.from(builder.selected.keys(), (_, index) => index + 1).join(", ");
  builder.add(COUNT, "count(*)");
  return builder.finish(builder.select() + (request.match ? ` group by ${groups}` : ""), parentKey);
}

/** Asks which texts are equal in one of the columns that hold a join's key. It reads no rows. */
export function equalityStatement(
  dialect: Dialect,
  { source, columns, through }: Join,
  index: number,
  texts: readonly string[],
  widens: boolean | undefined,
): Statement {
  const expressions = new Expressions(dialect, widens);
  const text = expressions.firstEquals(
    through?.source ?? source,
    (through?.parentKey ?? columns)[index]!,
    texts,
  );
  return { ...expressions.finish(text), companions: [], parentKey: [] };
}

/** Without an order of its own, a list follows its join table's key, and then its own. */
function joinTableOrder(expressions: Expressions, { holder, target }: JoinedFrom): OrderKey[] {
  return [holder, target].flatMap((at) =>
    at.table.key.map((name) => ({
      sql: expressions.column(at, name),
      type: undefined,
      descending: false,
      isNullable: false,
    })),
  );
}
