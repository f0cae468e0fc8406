import { type Part, type ResourceField, typeOf } from "../../adapters/json-api/select.js";
import type { SelectedField } from "../../engine/plan/selection.js";
import type { Association, Model } from "../../model/model.js";
import { associated, membersOf, recordSchema } from "./records.js";
import {
  always,
  annotations,
  ANY_OBJECT,
  anyOf,
  arrayOf,
  type Member,
  objectOf,
  orNull,
  type Schema,
  STRING,
} from "./schema.js";
import type { View } from "./view.js";

/** https://jsonapi.org/format/1.1/#document-top-level */
export function jsonApiDocument(view: View): Schema {
  const { models, many, isNullable } = view.subject;
  if (models[0]!.serializer.isComposite) return compositeDocument(view);
  const one = anyOf(models.map((model) => resource(view, model, true)));
  return document(view, many ? arrayOf(one) : isNullable ? orNull(one) : one, view.includable());
}

/** The document of a relationship route, which includes the related records themselves. */
export function linkageDocument(view: View): Schema {
  const { models, many } = view.subject;
  const one = anyOf(models.map((model) => identifier(view, model)));
  return document(
    view,
    many ? arrayOf(one) : orNull(one),
    view.api.inOrder([...models, ...view.includable()]),
  );
}

function document(view: View, data: Schema, includable: readonly Model[]): Schema {
  const included =
    includable.length === 0
      ? ANY_OBJECT
      : view.refer(
          view.subject.models[0]!,
          { suffix: "Included", key: view.api.identify(...includable) },
          () => anyOf(includable.map((model) => resource(view, model))),
        );
  return objectOf([
    always("data", data),
    { key: "included", schema: arrayOf(included) },
    ...linksAndMeta(view),
  ]);
}

function compositeDocument(view: View): Schema {
  const { models, many } = view.subject;
  const parts = recordSchema(view, view.survey(models[0]!), true);
  const meta = many ? objectOf([always("items", arrayOf(parts))]) : anyOf([parts, objectOf([])]);
  return objectOf([always("meta", meta)]);
}

export function identifier(view: View, model: Model): Schema {
  return view.refer(model, { suffix: "Identifier" }, () => objectOf(identification(view, model)));
}

export function identification({ surveyor }: View, model: Model): Member[] {
  return [always("id", STRING), always("type", { ...STRING, const: typeOf(model, surveyor) })];
}

function resource(view: View, model: Model, isPrimary = false): Schema {
  return view.refer(model, { suffix: "Resource", isPrimary }, () => {
    const survey = view.survey(model);
    // A resource shows once, with the fields of every path that reaches it, whatever `only` and `except` say.
    const [most, least] = [survey.most(), survey.least(isPrimary)];
    const isShared = sharesType(view, model);
    const group = (key: string, members: readonly Member[]): Member[] => {
      const presence = members.find((member) => member.presence)?.presence;
      return members.length > 0 || isShared ? [{ key, schema: objectOf(members, isShared), presence }] : [];
    };
    const attributes = most.filter((selected) => partOf(selected)?.is === "attribute");
    return {
      ...annotations(model.options),
      ...objectOf([
        ...identification(view, model),
        ...(model.options.rewrite
          ? [{ key: "attributes", schema: ANY_OBJECT }]
          : group("attributes", membersOf(view, attributes, least, "unless sparse"))),
        ...group(
          "relationships",
          most.filter(isLinkage).map((selected) => relationship(view, selected, least)),
        ),
        ...linksAndMeta(view).filter(({ key }) => isShared || model[key as "links" | "meta"]),
      ]),
    };
  });
}

function relationship(view: View, { key, field }: SelectedField, least: readonly SelectedField[]): Member {
  const association = field as Association;
  const atLeast = least.filter((selected) => selected.field === association);
  const linkage = associated(association, anyOf(association.targets.map((each) => identifier(view, each))));
  const data: Member = {
    key: "data",
    schema: linkage,
    presence: atLeast.some(isLinkage) ? "always" : undefined,
  };
  return {
    key,
    schema: { ...objectOf([data, ...linksAndMeta(view)]), ...annotations(association.options) },
    presence: atLeast.length > 0 && !association.isConditional ? "unless sparse" : undefined,
  };
}

/** Where two serializers have one type, a resource that both reach has the fields of both. */
function sharesType({ api, surveyor, spelling }: View, model: Model): boolean {
  const types = api.once(["types", spelling], () => api.catalog.models.map((each) => typeOf(each, surveyor)));
  const type = typeOf(model, surveyor);
  return types.indexOf(type) !== types.lastIndexOf(type);
}

function linksAndMeta({ api }: View): Member[] {
  const links = api.components.refer("schemas", { name: "JsonApiLinks" }, () => ({
    type: "object",
    additionalProperties: orNull(anyOf([STRING, ANY_OBJECT])),
  }));
  return [
    { key: "links", schema: links },
    { key: "meta", schema: ANY_OBJECT },
  ];
}

function partOf({ part }: ResourceField): Part | undefined {
  return part;
}

function isLinkage(selected: SelectedField): boolean {
  const part = partOf(selected);
  return part?.is === "relationship" && part.member === "data";
}
