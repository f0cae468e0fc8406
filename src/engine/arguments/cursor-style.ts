import { keyFromId } from "../../model/identity.js";
import { attributesOf, type Model } from "../../model/model.js";
import { keyParts } from "../../sources/contract/key.js";
import type { Column, Order, Position } from "../../sources/contract/source.js";
import { isComparable, kindOfType } from "../../types/type.js";
import { isShownForAll } from "../authorize/field-rules.js";
import { showsEveryId } from "../authorize/hidden-ids.js";
import type { Execution } from "../request/execution.js";
import { decodeCursor, fingerprintOf, invalidCursor, isPosition, otherSort } from "./cursor.js";

// Anyone can read a cursor and make one up. So a cursor holds only what its caller may see, and a hidden
// value that comes in one is never compared with anything.

/** How the cursors of one list mark a place, for one caller. */
export interface CursorStyle {
  /** The record's values in the order; or if some are hidden, ids; or if those are too, its index. */
  readonly holds: "values" | "ids" | "offset";
  readonly fingerprint: string;
  /** Absent for a list that no key orders. */
  readonly model: Model | undefined;
  readonly order: readonly Order[];
}

/** A cursor that names its record, and perhaps that record's neighbours, by their values in `columns`. */
export interface Anchor {
  readonly columns: readonly Column[];
  readonly own: readonly unknown[];
  readonly previous?: readonly unknown[] | undefined;
  readonly next?: readonly unknown[] | undefined;
  readonly parameter: string;
}

export function cursorStyle(
  execution: Execution,
  model: Model | undefined,
  order: readonly Order[],
  areShown: boolean,
): CursorStyle {
  let holds: CursorStyle["holds"] = "offset";
  if (model && (!areShown || order.every((key) => isVisible(execution, model, key)))) holds = "values";
  else if (model && showsEveryId(execution, model)) holds = "ids";
  return { holds, fingerprint: fingerprintOf(order, holds === "offset"), model, order };
}

/** Only a client's sort passes through associations or sums them up, and that has been authorized. */
function isVisible(execution: Execution, model: Model, { path, column }: Order): boolean {
  const isColumn = ({ name }: Column): boolean => name === column.name;
  if (
    path.length > 0 ||
    column.aggregate ||
    (model.idColumns.some(isColumn) && showsEveryId(execution, model))
  )
    return true;
  return attributesOf(model).some((attribute) => {
    const { value, type } = attribute;
    const showsAll = value.by === "column" && isColumn(value.column) && isComparable(type);
    return showsAll && !type.definition.coerced && isShownForAll(execution, attribute);
  });
}

export function readCursor(cursor: string, parameter: string, style: CursorStyle): Position | Anchor {
  const { holds, model, order } = style;
  const { madeFor, place } = decodeCursor(cursor, parameter);
  if (holds === "offset" && madeFor === style.fingerprint) {
    const isIndex = isPosition(place) && place.length === 1 && Number.isSafeInteger(place[0]);
    if (isIndex && (place[0] as number) >= 0) return place;
    throw invalidCursor(parameter);
  }
  if (!model || madeFor !== fingerprintOf(order, false)) throw otherSort(parameter);

  if (!isPosition(place)) {
    const columns = model.idColumns;
    const [own, previous, next] = [place.id, place.previous, place.next].map((id) => {
      const key = id === null ? undefined : keyFromId(columns, id);
      return key === undefined ? undefined : keyParts(key, columns.length);
    });
    if (own) return { columns, own, previous, next, parameter };
  } else if (place.length === order.length) {
    if (holds === "values") return place;
    // It is of version 1 and holds hidden values, so only the key in it counts.
    const own = model.key.map(
      ({ name }) => place[order.findIndex(({ path, column }) => path.length === 0 && column.name === name)],
    );
    if (own.every((part, index) => mayBeKey(part, model.key[index]!)))
      return { columns: model.key, own, parameter };
  }
  throw invalidCursor(parameter);
}

function mayBeKey(part: unknown, { type }: Column): boolean {
  return part instanceof Date ? ["timestamp", "date"].includes(kindOfType(type!)) : part !== null;
}
