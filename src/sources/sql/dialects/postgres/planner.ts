import type { PlannerTraits } from "../../query/planner-traits.js";
import { isPlainText } from "../../query/table-facts.js";
import { isTextEnum } from "../standard/syntax.js";

export const postgresPlanner: PlannerTraits = {
  sortsAsStored: ({ type, facts }) => !isTextEnum(type) || isPlainText(facts),
  seeksBy: "rowComparison",
  sortsIncrementally: true,
  maxParentKeys: 1000,
  readsNullsLast: true,
};
