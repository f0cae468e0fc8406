import type { ObjectPlan, Plan, FieldPlan } from "../../engine/plan/plan.js";
import { Fragment, memberFragment } from "../../json/fragment.js";
import type { Association } from "../../model/model.js";
import type { Selector } from "../selector.js";
import { type Part, typeOf } from "./select.js";

/** How the items of one plan node are written as resource objects. */
export interface ResourceForm {
  /** Tells the types of one plan apart. */
  readonly typeIndex: number;
  /** `,"type":"posts"` */
  readonly type: Fragment;
  /** The same with the brace that ends an identifier. */
  readonly closingType: Fragment;
  readonly id: FieldPlan;
  /** Its items are only pointed at, and not included. */
  readonly isIdentifier: boolean;
  readonly attributes: readonly FieldPlan[];
  readonly relationships: readonly RelationshipForm[];
  readonly links: FieldPlan | undefined;
  readonly meta: FieldPlan | undefined;
}

export interface RelationshipForm {
  readonly key: string;
  readonly prefix: Fragment;
  /** The same with `,"data":` behind it, where there is linkage. */
  readonly linkagePrefix: Fragment | undefined;
  readonly association: Association;
  /** Holds the linkage, or without any, says only whether the relationship shows. */
  readonly main: FieldPlan;
  readonly hasLinkage: boolean;
  readonly links: FieldPlan | undefined;
  readonly meta: FieldPlan | undefined;
}

/** The form of each node of a plan, by its index. The nodes inside attribute values have none. */
export function resourceForms(plan: Plan, selector: Selector): (ResourceForm | undefined)[] {
  const types: string[] = [];
  return plan.objects.map((node) => {
    const [id] = stepsThatAre(node, "id");
    if (!id) return undefined;
    const type = typeOf(node.model!, selector);
    if (!types.includes(type)) types.push(type);
    return {
      typeIndex: types.indexOf(type),
      type: memberFragment("type", JSON.stringify(type)),
      closingType: memberFragment("type", `${JSON.stringify(type)}}`),
      id,
      isIdentifier: node.selection.isBare === true,
      attributes: stepsThatAre(node, "attribute"),
      relationships: relationshipForms(stepsThatAre(node, "relationship")),
      links: stepsThatAre(node, "links")[0],
      meta: stepsThatAre(node, "meta")[0],
    };
  });
}

function stepsThatAre(node: ObjectPlan, is: Part["is"]): FieldPlan[] {
  return node.fields.filter(({ selected }) => (selected.note as Part | undefined)?.is === is);
}

function relationshipForms(steps: readonly FieldPlan[]): RelationshipForm[] {
  const partOf = (step: FieldPlan): Extract<Part, { is: "relationship" }> => step.selected.note as never;
  return steps.flatMap((main) => {
    const { of, member } = partOf(main);
    if (member === "links" || member === "meta") return [];
    const beside = (name: string): FieldPlan | undefined =>
      steps.find((step) => partOf(step).of === of && partOf(step).member === name);
    const { key } = main.selected;
    return {
      key,
      prefix: memberFragment(key),
      linkagePrefix: member === "data" ? memberFragment(key, ',"data":') : undefined,
      association: of,
      main,
      hasLinkage: member === "data",
      links: beside("links"),
      meta: beside("meta"),
    };
  });
}

export const KEYS = {
  id: new Fragment('{"id":'),
  data: memberFragment("data"),
  attributes: memberFragment("attributes"),
  relationships: memberFragment("relationships"),
  included: memberFragment("included"),
};
