import { kindOfType } from "../../../../types/type.js";
import type { PlannerTraits } from "../../query/planner-traits.js";
import { isPlainText } from "../../query/table-facts.js";
import { isTextEnum } from "../standard/syntax.js";
import { SORTED_CHARACTERS } from "./syntax.js";

export const mysqlPlanner: PlannerTraits = {
  sortsAsStored({ type, facts, isKey }) {
    if (isTextEnum(type)) return isPlainText(facts);
    if (isKey || !type || !["string", "bytes"].includes(kindOfType(type))) return true;
    // Anything else that is shown as a string, such as an ENUM, is sorted by the start of its text.
    const length = /^(?:var)?(?:char|binary)\((\d+)\)/.exec(facts?.type ?? "")?.[1];
    return Number(length) <= SORTED_CHARACTERS || /^time\b/.test(facts?.type ?? "");
  },
  seeksBy: "alternatives",
  sortsIncrementally: false,
  maxParentKeys: 1000,
  readsNullsLast: false,
};
