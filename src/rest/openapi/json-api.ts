import { type Part, type ResourceField, typeOf } from "../../adapters/json-api/select.js";
import type { SelectedField } from "../../engine/plan/selection.js";
import type { Association, Model } from "../../model/model.js";
import { withSubtypes } from "../../model/subtypes.js";
import type { AdapterView } from "./adapter-view.js";
import { metaMember } from "./paging.js";
import { associationSchema, membersOf, recordSchema } from "./records.js";
import {
  annotations,
  ANY_OBJECT,
  anyOf,
  arrayOf,
  type Member,
  objectOf,
  orNull,
  requiredMember,
  type Schema,
  STRING,
} from "./schema.js";

/** https://jsonapi.org/format/1.1/#document-top-level */
export function jsonApiDocument(view: AdapterView): Schema {
  const { models, many, isNullable } = view.primary;
  if (models[0]!.serializer.isComposite) return compositeDocument(view);
  const one = anyOf(withSubtypes(models).map((model) => resource(view, model, true)));
  return document(view, many ? arrayOf(one) : isNullable ? orNull(one) : one, view.includable());
}

/** The document of a relationship route, which includes the related records themselves. */
export function linkageDocument(view: AdapterView): Schema {
  const { models, many } = view.primary;
  const one = anyOf(models.map((model) => identifier(view, model)));
  return document(
    view,
    many ? arrayOf(one) : orNull(one),
    view.api.inOrder([...models, ...view.includable()]),
  );
}

function document(view: AdapterView, data: Schema, includable: readonly Model[]): Schema {
  const included =
    includable.length === 0
      ? ANY_OBJECT
      : view.ref(view.primary.models[0]!, { suffix: "Included", key: view.api.keyOf(...includable) }, () =>
          anyOf(withSubtypes(includable).map((model) => resource(view, model))),
        );
  return objectOf([
    requiredMember("data", data),
    { key: "included", schema: arrayOf(included) },
    view.page?.hasAllLinks ? pageLinks(view) : links(view),
    metaMember("meta", view.page, view.selector.rename()),
  ]);
}

/** https://jsonapi.org/format/1.1/#fetching-pagination */
function pageLinks({ api }: AdapterView): Member {
  const members = [
    ...["self", "first", "last"].map((key) => requiredMember(key, STRING)),
    ...["prev", "next"].map((key) => requiredMember(key, orNull(STRING))),
  ];
  const schema = api.components.ref("schemas", { name: "JsonApiPageLinks" }, () => objectOf(members, true));
  return requiredMember("links", schema);
}

function compositeDocument(view: AdapterView): Schema {
  const { models, many } = view.primary;
  const parts = recordSchema(view, view.select(models[0]!), true);
  const meta = many ? objectOf([requiredMember("items", arrayOf(parts))]) : anyOf([parts, objectOf([])]);
  return objectOf([requiredMember("meta", meta)]);
}

export function identifier(view: AdapterView, model: Model): Schema {
  const of = (each: Model): Schema =>
    view.ref(each, { suffix: "Identifier" }, () => objectOf(identifierMembers(view, each)));
  return anyOf(withSubtypes([model]).map(of));
}

export function identifierMembers({ selector }: AdapterView, model: Model): Member[] {
  return [
    requiredMember("id", STRING),
    requiredMember("type", { ...STRING, const: typeOf(model, selector) }),
  ];
}

function resource(view: AdapterView, model: Model, isPrimary = false): Schema {
  return view.ref(model, { suffix: "Resource", isPrimary }, () => {
    const selection = view.select(model);
    // A resource shows once, with the fields of every path that reaches it, whatever `only` and `except` say.
    const [maxFields, minFields] = [selection.maxFields(), selection.minFields(isPrimary)];
    const isShared = sharesType(view, model);
    const group = (key: string, members: readonly Member[]): Member[] => {
      const presence = members.find((member) => member.presence)?.presence;
      return members.length > 0 || isShared ? [{ key, schema: objectOf(members, isShared), presence }] : [];
    };
    const attributes = maxFields.filter(({ isInternal }) => !isInternal);
    return {
      ...annotations(model.options),
      ...objectOf([
        ...identifierMembers(view, model),
        ...(model.options.rewrite
          ? [{ key: "attributes", schema: ANY_OBJECT }]
          : group("attributes", membersOf(view, attributes, minFields, "unless sparse"))),
        ...group(
          "relationships",
          maxFields.filter(isLinkage).map((selected) => relationship(view, selected, minFields)),
        ),
        ...linksAndMeta(view).filter(({ key }) => isShared || model[key as "links" | "meta"]),
      ]),
    };
  });
}

function relationship(
  view: AdapterView,
  { key, field }: SelectedField,
  minFields: readonly SelectedField[],
): Member {
  const association = field as Association;
  const guaranteed = minFields.filter((selected) => selected.field === association);
  const linkage = associationSchema(
    association,
    anyOf(association.targets.map((each) => identifier(view, each))),
  );
  const data: Member = {
    key: "data",
    schema: linkage,
    presence: guaranteed.some(isLinkage) ? "always" : undefined,
  };
  return {
    key,
    schema: { ...objectOf([data, ...linksAndMeta(view)]), ...annotations(association.options) },
    presence: guaranteed.length > 0 && !association.isConditional ? "unless sparse" : undefined,
  };
}

/** Where two serializers have one type, a resource that both reach has the fields of both. */
function sharesType({ api, selector, keyFormat }: AdapterView, model: Model): boolean {
  const types = api.memoize(["types", keyFormat], () =>
    api.catalog.models.map((each) => typeOf(each, selector)),
  );
  const type = typeOf(model, selector);
  return types.indexOf(type) !== types.lastIndexOf(type);
}

function linksAndMeta(view: AdapterView): Member[] {
  return [links(view), { key: "meta", schema: ANY_OBJECT }];
}

function links({ api }: AdapterView): Member {
  const schema = api.components.ref("schemas", { name: "JsonApiLinks" }, () => ({
    type: "object",
    additionalProperties: orNull(anyOf([STRING, ANY_OBJECT])),
  }));
  return { key: "links", schema };
}

function partOf({ part }: ResourceField): Part | undefined {
  return part;
}

function isLinkage(selected: SelectedField): boolean {
  const part = partOf(selected);
  return part?.is === "relationship" && part.member === "data";
}
