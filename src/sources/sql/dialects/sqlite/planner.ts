import { kindOfType } from "../../../../types/type.js";
import type { PlannerTraits } from "../../query/planner-traits.js";

export const sqlitePlanner: PlannerTraits = {
  sortsAsStored({ type, hasTimeFormat }) {
    const kind = type && kindOfType(type);
    return kind === "timestamp" || kind === "date" ? hasTimeFormat : kind !== "boolean" && kind !== "decimal";
  },
  // It compares rows too, but leaves the rowid out when it seeks by one.
  seeksBy: "singleRange",
  sortsIncrementally: true,
  // Given more, it would sort all their rows, where the join lets it walk the index of the order.
  maxParentKeys: 32,
  readsNullsLast: true,
  lacksTimeTypes: true,
  lacksDecimals: true,
};
