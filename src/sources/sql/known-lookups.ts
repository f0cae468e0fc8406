import { ALWAYS } from "../contract/condition.js";
import type { Column, ReadRequest } from "../contract/source.js";
import type { Attempt, Statement } from "./query/select-query.js";

interface Known {
  readonly by: Column;
  readonly everyColumn: boolean;
  readonly statement: Statement;
}

/** The statements that find a record by an integer. One differs from the next only in its values, so it is built once. */
export class KnownLookups {
  /** By the columns that are read, which a plan keeps as one list. */
  #known = new WeakMap<readonly Column[], Known>();

  constructor(private readonly build: (request: Attempt<ReadRequest>) => Statement) {}

  statementFor(request: Attempt<ReadRequest>): Statement {
    if (!isPlainLookup(request)) return this.build(request);
    const { columns, everyColumn, match, maxRecords } = request;
    const by = match!.join.columns[0]!;
    const key = match!.keys[0];
    const known = this.#known.get(columns);
    if (known?.by === by && known.everyColumn === everyColumn) {
      const { sql, companions, parentKey } = known.statement;
      return { sql, parameters: [key, maxRecords], companions, parentKey };
    }
    const statement = this.build(request);
    // Some dialects bind a key in another form, or more than once.
    const { parameters } = statement;
    if (parameters.length === 2 && parameters[0] === key && parameters[1] === maxRecords)
      this.#known.set(columns, { by, everyColumn, statement });
    return statement;
  }

  forget(): void {
    this.#known = new WeakMap();
  }
}

function isPlainLookup(request: Attempt<ReadRequest>): boolean {
  const { match, where, order, after, before, offset, limit, positions, locks, widens } = request;
  return (
    match?.keys.length === 1 &&
    Number.isSafeInteger(match.keys[0]) &&
    !match.join.through &&
    where === ALWAYS &&
    order.length === 0 &&
    (after ?? before ?? offset ?? limit ?? positions ?? locks ?? widens) === undefined
  );
}
