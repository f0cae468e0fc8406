import type { FieldPlan, ObjectPlan, Plan } from "../../engine/plan/plan.js";
import { Fragment, memberFragment } from "../../json/fragment.js";
import type { Association } from "../../model/model.js";
import { groupBy } from "../../util/lists.js";
import type { Selector } from "../selector.js";
import { type Part, type ResourceField, typeOf } from "./select.js";

/** How the nodes of one object plan are written as resource objects. The plan's `members` are their attributes. */
export interface ResourceForm {
  /** Tells the types of one plan apart. */
  readonly typeIndex: number;
  /** The plan has other resources of this type, so one of them may have several nodes with different fields. */
  readonly sharesType: boolean;
  /** `,"type":"posts","attributes":` */
  readonly typeAndAttributes: Fragment;
  /** `,"type":"posts"}`, which ends an identifier. */
  readonly closingType: Fragment;
  readonly id: FieldPlan;
  /** Its nodes are only pointed at, and not included. */
  readonly isIdentifier: boolean;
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

/** The form of each object of a plan, by its index. Those inside attribute values have none. */
export function resourceForms(plan: Plan, selector: Selector): (ResourceForm | undefined)[] {
  const withIds = plan.objects.filter((object) => fieldsThatAre(object, "id").length > 0);
  const byType = groupBy(withIds, ({ model }) => typeOf(model!, selector));
  const types = [...byType.keys()];
  const shared = types.filter((type) => byType.get(type)!.filter(({ isBare }) => !isBare).length > 1);
  return plan.objects.map((object) => {
    const [id] = fieldsThatAre(object, "id");
    if (!id) return undefined;
    const type = typeOf(object.model!, selector);
    return {
      typeIndex: types.indexOf(type),
      sharesType: shared.includes(type),
      typeAndAttributes: memberFragment("type", `${JSON.stringify(type)},"attributes":`),
      closingType: memberFragment("type", `${JSON.stringify(type)}}`),
      id,
      isIdentifier: object.isBare,
      relationships: relationshipForms(fieldsThatAre(object, "relationship")),
      links: fieldsThatAre(object, "links")[0],
      meta: fieldsThatAre(object, "meta")[0],
    };
  });
}

function fieldsThatAre(object: ObjectPlan, is: Part["is"]): FieldPlan[] {
  return object.fields.filter(({ selected }: { selected: ResourceField }) => selected.part?.is === is);
}

type RelationshipPart = Extract<Part, { is: "relationship" }>;

function relationshipForms(fields: readonly FieldPlan[]): RelationshipForm[] {
  const partOf = ({ selected }: { selected: ResourceField }): RelationshipPart =>
    selected.part as RelationshipPart;
  return fields.flatMap((main) => {
    const { of, member } = partOf(main);
    if (member === "links" || member === "meta") return [];
    const beside = (name: string): FieldPlan | undefined =>
      fields.find((field) => partOf(field).of === of && partOf(field).member === name);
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
