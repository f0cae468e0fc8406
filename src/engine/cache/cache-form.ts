import type { Model } from "../../model/model.js";
import type { Rows } from "../../sources/contract/source.js";

type Convert = (rows: Rows) => object[];

/** Turns lists of a model's records into the plain data that the cache takes, and back. */
export function cacheFormOf({ source }: Model): { readonly store: Convert; readonly restore: Convert } {
  const form = source?.cacheForm;
  return {
    store: (rows) => rows.map((record) => form?.store(record) ?? record),
    restore: (rows) => rows.map((record) => form?.restore(record) ?? record),
  };
}
