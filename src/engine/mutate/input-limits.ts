import { LimitError } from "../../errors/errors.js";
import { isNested } from "../../model/writable.js";
import type { Limits } from "../request/limits.js";
import type { Change, ChangeSet } from "./change.js";

/** Refuses input that is too large or too deep, before any of it is looked at. */
export function checkInputLimits({ tokens, depth, records }: Limits, { changes, isBulk }: ChangeSet): void {
  let written = isBulk ? changes.length : 0;
  let linked = 0;
  const visit = ({ input }: Change, level: number): void => {
    if (level > depth) throw new LimitError("depth", `The input nests records deeper than ${depth}`);
    for (const { field, value } of input.entries) {
      if (field.kind !== "association") continue;
      const items = value as readonly Change[];
      if (isNested(field)) written += items.length;
      else if (items.length > tokens)
        throw new LimitError("tokens", `${field.name} is given more than ${tokens} ids`);
      else linked += items.length;
      if (written > tokens) return;
      if (isNested(field)) for (const item of items) visit(item, level + 1);
    }
  };
  for (const change of changes) visit(change, 0);
  if (written > tokens) throw new LimitError("tokens", `The input has more than ${tokens} records`);
  // One input for many records multiplies its ids.
  if (isBulk && linked > records)
    throw new LimitError("records", `The input links more than ${records} records`);
}
