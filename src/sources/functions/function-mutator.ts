import { kindOf } from "../../errors/describe.js";
import { SerigraphError } from "../../errors/errors.js";
import { isObject } from "../../util/objects.js";
import type { Awaitable } from "../../util/promises.js";
import type { Context, Untyped } from "../contract/context.js";
import { type Inserted, type Mutator, valuesByColumn } from "../contract/mutator.js";

/** Your own functions for a serializer's `writes`. `values` holds the columns that the request sets. */
export interface WriteFunctions<Row> {
  /**
   * Creates a record for the serializer's `writes`. `values` holds the columns that the request sets. Return
   * the new record, or at least its key.
   */
  readonly create?: (values: Partial<NoInfer<Row>>, context: Context) => Awaitable<Partial<NoInfer<Row>>>;
  /** Updates the record that has this key. `values` holds the columns that the request sets. */
  readonly update?: (key: Untyped, values: Partial<NoInfer<Row>>, context: Context) => unknown;
  /** Deletes the record that has this key. */
  readonly delete?: (key: Untyped, context: Context) => unknown;
}

/** Each function is a write of its own, so such a source takes part in no larger transaction. */
export function functionMutator<Row>(name: string, functions: WriteFunctions<Row>): Mutator {
  return {
    store: {},
    isolation: "none",
    lacks: (action) => functions[action] === undefined,
    transact: (work) => work(undefined),
    async insert({ rows, key }, context) {
      const inserted: Inserted[] = [];
      for (const row of rows) {
        const created: unknown = await functions.create!(valuesByColumn(row) as Partial<Row>, context);
        const parts = key.map((column) => (isObject(created) ? column.read(created) : undefined) ?? null);
        if (parts.includes(null)) {
          throw new SerigraphError(
            `The source "${name}" must give the new record with its key, but gave ${kindOf(created)}.`,
          );
        }
        inserted.push({ key: parts, count: 1 });
      }
      return inserted;
    },
    async insertAll(rows, context) {
      for (const row of rows) await functions.create!(valuesByColumn(row) as Partial<Row>, context);
      return rows.length;
    },
    async update({ keys }, rows, context) {
      for (const [index, key] of keys.entries())
        await functions.update!(key, valuesByColumn(rows[index]!) as Partial<Row>, context);
      return keys.length;
    },
    async delete({ keys }, context) {
      for (const key of keys) await functions.delete!(key, context);
      return keys.length;
    },
  };
}
