import { Random } from "../graphql/differential/random.js";
import type { SortKey } from "./agreement-oracle.js";
import {
  COSTS,
  type ModelName,
  NAMES,
  RANKS,
  type Rules,
  SIZES,
  STAGES,
  STATUSES,
  TARGETS,
  TIMES,
} from "./agreement-tracker.js";

type Operands = Record<string, readonly unknown[]>;

const COUNTS = [0, 1, 2, 3];
const FLAGS = [true, false];
const STAGE_NAMES = Object.keys(STAGES);
const STATUS_NAMES = Object.keys(STATUSES);
const COMMON = { id: [1, 2, 3, 4, 5], name: NAMES, rank: RANKS, twice: [-2, 0, 4] };

const STORED: Record<ModelName, Operands> = {
  Project: { ...COMMON, stage: STAGE_NAMES },
  Issue: { ...COMMON, status: STATUS_NAMES, size: SIZES, cost: COSTS, at: TIMES, words: NAMES },
  Tag: COMMON,
};
const DERIVED: Record<ModelName, Operands> = {
  Project: {
    ...{ issueCount: COUNTS, openCount: COUNTS, tagCount: COUNTS, below: COUNTS, work: [0, 4, 6] },
    ...{ hasHeavy: FLAGS, hasParent: FLAGS, isTopOpen: FLAGS, mean: [0, 0.5, 1, 2], tagRanks: RANKS },
    ...{
      cost: [...COSTS, "0.30"],
      meanCost: [...COSTS, "0.15"],
      latest: TIMES,
      firstName: NAMES,
      topSize: SIZES,
    },
  },
  Issue: {
    ...{ tagCount: COUNTS, topRank: [0, 1, 2], projectStage: STAGE_NAMES, projectTwice: COMMON.twice },
    ...{ projectOpen: COUNTS, parentName: NAMES },
  },
  Tag: { uses: COUNTS },
};
const TO_ONE = ["parent", "top", "project"];

export const MODELS = ["Project", "Issue", "Tag"] as const;
export const attributesOf = (model: ModelName) => Object.keys({ ...STORED[model], ...DERIVED[model] });
export const listsOf = (model: ModelName) =>
  Object.keys(TARGETS[model]).filter((name) => !TO_ONE.includes(name));

/** Random rules, filters, sorts and groupings for the tracker. */
export class Cases extends Random {
  model(): ModelName {
    return this.pick(["Project", "Project", "Issue", "Issue", "Tag"]);
  }

  /** A rule may inherit only the rules made before it, so that there is no cycle. */
  rules(depth: number): Rules {
    const rules: Rules = { Project: true, Issue: true, Tag: true, Label: true };
    const [left, earlier] = [[...MODELS], [] as ModelName[]];
    while (left.length > 0) {
      const [model] = left.splice(this.below(left.length), 1) as [ModelName];
      // A rule that shows few records would leave little to compare.
      const loose = () => ({ or: [this.rule(model, depth, earlier), this.#comparison(STORED[model])] });
      if (this.chance(75)) rules[model] = this.chance(40) ? this.rule(model, depth, earlier) : loose();
      if (model === "Tag" && this.chance(50)) rules.Label = loose();
      earlier.push(model);
    }
    return rules;
  }

  rule(
    model: ModelName,
    depth: number,
    inheritable: readonly ModelName[] = MODELS,
    isRelated = false,
  ): unknown {
    if (isRelated && inheritable.includes(model) && this.chance(40)) return true;
    if (this.chance(2)) return false;
    if (depth === 0 || this.chance(15)) {
      if (model === "Project" && this.chance(10)) return { tag_ids: { has: 1 + this.below(6) } };
      return this.chance(15) ? { above: this.pick(RANKS) } : this.#comparison(STORED[model]);
    }
    if (this.chance(40)) return this.#logic(() => this.rule(model, depth - 1, inheritable, isRelated));
    if (model === "Issue" && this.chance(20)) {
      const mayInherit = inheritable.includes("Project") && inheritable.includes("Tag");
      return { subject: mayInherit && this.chance(60) ? true : this.#comparison(COMMON) };
    }
    const [name, target] = this.pick(Object.entries(TARGETS[model]));
    return { [name]: this.rule(target, depth - 1, inheritable, true) };
  }

  filter(model: ModelName, depth = 2): object {
    if (depth === 0 || this.chance(45)) {
      if (this.chance(12))
        return model === "Issue" && this.chance(50)
          ? { within: this.pick(NAMES) }
          : { above: this.pick(RANKS) };
      return this.#comparison(this.chance(65) ? DERIVED[model] : STORED[model]);
    }
    if (this.chance(55)) return this.#logic(() => this.filter(model, depth - 1));
    const [name, target] = this.pick(Object.entries(TARGETS[model]));
    return { [name]: this.chance(10) ? {} : this.filter(target, depth - 1) };
  }

  sort(model: ModelName, least = 1): SortKey[] {
    const pathIn = (owner: ModelName): string => {
      const [name, target] = this.pick(Object.entries(TARGETS[owner]));
      if (owner === model && TO_ONE.includes(name) && this.chance(35)) return `${name}.${pathIn(target)}`;
      return this.pick(attributesOf(owner).filter((each) => each !== "words"));
    };
    return this.several(least, 2, () => [pathIn(model), this.pick(["ASC", "DESC"] as const)]);
  }

  groupBy(model: ModelName): string[] {
    const others = {
      Project: ["parent", "latestMonth"],
      Issue: ["project", "project", "atDay", "atMonth"],
      Tag: [],
    };
    const keys = attributesOf(model).filter((name) => !["words", "at", "latest"].includes(name));
    return [...new Set(this.several(0, 2, () => this.pick([...keys, ...others[model]])))];
  }

  #logic(part: () => unknown): object {
    const name = this.pick(["not", "and", "or"]);
    return { [name]: name === "not" ? part() : [part(), part()] };
  }

  #comparison(operands: Operands): object {
    const [name, values] = this.pick(Object.entries(operands));
    const ranges = values === FLAGS || values === STATUS_NAMES ? [] : ["gt", "gte", "lt", "lte"];
    const operator = this.pick(
      name === "words" ? ["has", "has", "isNull"] : ["eq", "ne", "in", "notIn", "isNull", ...ranges],
    );
    const one = () => this.pick(operator === "isNull" ? FLAGS : values);
    return { [name]: { [operator]: ["in", "notIn"].includes(operator) ? this.several(0, 3, one) : one() } };
  }
}
