import { kindOf } from "../../errors/describe.js";
import { SerigraphError } from "../../errors/errors.js";
import { isList, isObject, ownMember, toList } from "../../util/objects.js";
import type { Awaitable } from "../../util/promises.js";
import type { Context, Untyped } from "../contract/context.js";
import type { Batching, Source } from "../contract/source.js";
import { readByFetching } from "../evaluate/fetching-source.js";
import { functionMutator, type WriteFunctions } from "./function-mutator.js";

export type ColumnName<Row> = keyof Row & string;

export interface SourceOptions<Row> {
  /** The primary key: a column, an array of columns, or `[]` if there is none. Defaults to `"id"`. */
  readonly key?: NoInfer<ColumnName<Row> | readonly ColumnName<Row>[]>;
  /** DataLoader's settings for this source. They override the gateway's. */
  readonly batching?: Batching;
}

/** Returns the records for some keys, in any order. They are matched to the keys by value. */
type Find<Row> = (
  keys: readonly Untyped[],
  context: Context,
) => Awaitable<readonly (Row | null | undefined)[] | ReadonlyMap<unknown, Row | readonly Row[]>>;

export interface SourceFunctions<Row> extends SourceOptions<Row>, WriteFunctions<Row> {
  /**
   * The source's name in traces and errors. Defaults to `"functions"`. If you cache records, give each source
   * its own name, or they will invalidate each other's entries.
   */
  readonly name?: string;
  /** Returns every record. It is also called for any lookup that has no `load` or `loadBy` function. */
  readonly list?: (context: Context) => Awaitable<readonly Row[]>;
  /** Returns the records that have these primary keys, in any order. */
  readonly load?: Find<Row>;
  /**
   * For each column, a function that returns the records in which it holds one of these values, in any order.
   * Associations with that `foreignKey` call it.
   */
  readonly loadBy?: Readonly<Record<string, Find<Row>>>;
}

/**
 * Creates a source from your own functions, for an ORM or any other store. Serigraph filters, sorts and pages
 * the records that they return.
 *
 * **Warning:** such a source has no transactions, so a write cannot be rolled back.
 *
 * @example
 * const users = source({
 *   name: "users",
 *   list: () => db.selectFrom("users").selectAll().execute(),
 *   load: (ids) => db.selectFrom("users").selectAll().where("id", "in", ids).execute(),
 * });
 */
export function source<Row extends object>(functions: SourceFunctions<Row>): Source<Row> {
  const { name = "functions", list, load, loadBy = {}, batching } = functions;
  const key = toList<string>(functions.key ?? "id");
  const isKey = (columns: readonly string[]): boolean => columns.length > 0 && columns.join() === key.join();
  const finderFor = (columns: readonly string[]): Find<Row> | undefined =>
    (isKey(columns) ? load : undefined) ?? ownMember(loadBy, columns.join());
  return {
    name,
    key,
    batching,
    seesScope: true,
    mutator: functionMutator(name, functions),
    lacks(columns) {
      if (list ?? finderFor(columns)) return undefined;
      if (columns.length === 0) return "`list`";
      return isKey(columns) ? "`load`" : `\`loadBy: { ${columns.join()} }\``;
    },
    ...readByFetching(async ({ match }, context) => {
      const find = match && finderFor(match.join.columns.map((column) => column.name));
      return recordsIn(await (find ? find(match.keys, context) : list?.(context)), name);
    }),
  };
}

function recordsIn(result: unknown, name: string): object[] {
  const found: unknown = result instanceof Map ? [...result.values()] : result;
  if (!isList(found))
    throw new SerigraphError(`The source "${name}" must give an array, but gave ${kindOf(found)}.`);
  return found.flat().filter((record) => {
    if (record instanceof Error) throw record;
    if (record === null || record === undefined || isObject(record)) return isObject(record);
    throw new SerigraphError(`The source "${name}" must give records, but gave ${kindOf(record)}.`);
  });
}
