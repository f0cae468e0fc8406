import type { Plan } from "../../engine/plan/plan.js";
import { type SelectedField, type Selection, selectWithSubtypes } from "../../engine/plan/selection.js";
import type { Problems } from "../../errors/problems.js";
import type { Association, Attribute, Model } from "../../model/model.js";
import { underscore } from "../../naming/case.js";
import { renameWithin } from "../envelope.js";
import { selectAttribute, selectNested } from "../nested.js";
import type { DocumentPosition, Selector } from "../selector.js";

/** What a selected field is to its resource object. One without a part is an attribute, or is loaded only to be included. */
export type Part =
  | { readonly is: "id" | "links" | "meta" }
  | {
      readonly is: "relationship";
      readonly of: Association;
      readonly member: "data" | "links" | "meta" | "presence";
    };

export interface ResourceField extends SelectedField {
  readonly part?: Part;
}

export function typeOf(model: Model, selector: Selector): string {
  return selector.rename(model)(model.options.type ?? selector.inflector.plural(underscore(model.modelName)));
}

export function selectDocument(model: Model, selector: Selector): Selection {
  return model.serializer.isComposite
    ? selectNested(model, selector)
    : selectResource(model, selector, selector.root);
}

function selectResource(model: Model, selector: Selector, position: DocumentPosition): Selection {
  return selectWithSubtypes(model, (each) => selectRecord(each, selector, position));
}

function selectRecord(model: Model, selector: Selector, position: DocumentPosition): Selection {
  return selector.selection("resource", model, position, (at) => [
    selectId(model, selector),
    ...selector.fieldsAt(model, at).flatMap((field): ResourceField | ResourceField[] => {
      if (field.kind === "association") return selectRelationship(field, selector, at);
      if (field.name === "id" || !selector.isInFieldset(model, field)) return [];
      return selectAttribute(field, selector, at);
    }),
    ...selectAnnotation(model.links, selector, { is: "links" }),
    ...selectAnnotation(model.meta, selector, { is: "meta" }),
  ]);
}

function selectId(model: Model, selector: Selector): ResourceField {
  return { ...selector.value(model.identity, "id"), isInternal: true, part: { is: "id" } };
}

/** Only a resource identifier. */
export function selectIdentifier(model: Model, selector: Selector): Selection {
  return selectWithSubtypes(model, (each) => ({
    model: each,
    fields: [selectId(each, selector)],
    isBare: true,
  }));
}

function selectAnnotation(
  annotation: Attribute | undefined,
  selector: Selector,
  part: Part,
): ResourceField[] {
  if (!annotation) return [];
  const encoding = { renameJsonKey: renameWithin(annotation.name, selector.rename(annotation.owner)) };
  return [{ ...selector.value(annotation, annotation.name, encoding), isInternal: true, part }];
}

function selectRelationship(
  association: Association,
  selector: Selector,
  position: DocumentPosition,
): ResourceField[] {
  const below = selector.below(position, association);
  const key = selector.rename(association.owner)(association.name);
  const partFor = (member: "data" | "links" | "meta" | "presence"): Part => ({
    is: "relationship",
    of: association,
    member,
  });
  const select = (target: Model): Selection =>
    below ? selectResource(target, selector, below) : selectIdentifier(target, selector);
  const records = (): ResourceField => ({
    ...selector.association(association, key, association.targets.map(select), below),
    isInternal: true,
  });
  if (!selector.isInFieldset(association.owner, association)) return below ? [records()] : [];

  const hasLinkage = below !== undefined || (association.options.linkage ?? "always") === "always";
  const main: ResourceField = hasLinkage
    ? { ...records(), want: below ? undefined : "ids", part: partFor("data") }
    : {
        key,
        field: association,
        shape: { kind: "value", nullable: true },
        want: "presence",
        isInternal: true,
        part: partFor("presence"),
      };
  return [
    main,
    ...selectAnnotation(association.links, selector, partFor("links")),
    ...selectAnnotation(association.meta, selector, partFor("meta")),
  ];
}

/** Linkage is loaded without being asked for, so a refusal that it causes says how to turn it off. */
export function adviseOnLinkage({ objects }: Plan, from: object | string): string | undefined {
  for (const { selected } of objects.flatMap(({ loaded }) => loaded)) {
    const { field, want } = selected;
    if (want !== "ids" || field.kind !== "association" || !field.many) continue;
    const name = `${field.owner.name}.${field.name}`;
    if (from === field || from === name)
      return `JSON:API lists the id of every record of ${name}. Declare it with \`linkage: "included"\`, or leave it out with \`fields\``;
  }
  return undefined;
}

/** https://jsonapi.org/format/1.1/#document-resource-object-fields */
export function checkNames(models: readonly Model[], selector: Selector, problems: Problems): void {
  for (const model of models.filter(({ serializer }) => !serializer.isComposite)) {
    for (const field of model.fields.values()) {
      const key = selector.rename(model)(field.name);
      const isAllowed = key === "id" ? field.name === "id" : selector.option("typeAttribute", model);
      if ((key !== "type" && key !== "id") || (isAllowed && field.kind === "attribute")) continue;
      const other =
        key === "type" && field.kind === "attribute" ? " To show it anyway, set `typeAttribute: true`." : "";
      const fix = `Declare it under another name, with \`from: "${field.name}"\`, or leave json_api out of \`adapters\`.${other}`;
      problems.add(
        { serializer: model.name, field: field.name },
        `JSON:API forbids a field named "${key}".`,
        fix,
      );
    }
  }
}
