import {
  objectShape,
  type SelectedField,
  type Selection,
  selectWithSubtypes,
  SELF,
} from "../engine/plan/selection.js";
import type { Association, Attribute, Model } from "../model/model.js";
import { t } from "../types/t.js";
import { selectAttribute, typeConstant, wrapPolymorphic } from "./nested.js";
import type { DocumentPosition, Selector } from "./selector.js";

/** Where an association's records are side-loaded. */
export interface SideLoad {
  readonly key: string;
  readonly group: string | undefined;
}

export interface EmbedField extends SelectedField {
  readonly sideLoad?: SideLoad;
}

const unaltered = (key: string): string => key;

/** A record as ActiveModel::Serializers 0.9 shows it: each association as objects, or as ids. */
export function selectEmbedded(
  model: Model,
  selector: Selector,
  position: DocumentPosition = selector.root,
): Selection {
  return selectWithSubtypes(model, (each) => selectRecord(each, selector, position));
}

function selectRecord(model: Model, selector: Selector, position: DocumentPosition): Selection {
  const rename = selector.rename(model);
  return selector.selection("embed", model, position, (at) => {
    const fields: SelectedField[] = [];
    const namespaces = new Map<string, SelectedField[]>();
    const membersOf = (namespace: string): SelectedField[] => {
      if (!namespaces.has(namespace)) {
        namespaces.set(namespace, []);
        fields.push({
          key: rename(namespace),
          field: SELF,
          isGroup: true,
          shape: objectShape([{ fields: namespaces.get(namespace)! }]),
        });
      }
      return namespaces.get(namespace)!;
    };
    for (const field of selector.fieldsAt(model, at)) {
      if (field.kind === "attribute") {
        if (selector.isInFieldset(model, field)) fields.push(selectAttribute(field, selector, at, false));
        continue;
      }
      const { embedNamespace } = field.options;
      for (const selected of selectAssociation(field, selector, at)) {
        if (embedNamespace === undefined || selected.isInternal)
          fields.push({ ...selected, key: rename(selected.key) });
        else membersOf(embedNamespace).push(selected);
      }
    }
    return withoutRepeatedKeys(fields);
  });
}

/** A serializer may declare `author_id` beside the ids of `author`. As in Rails, the association is shown. */
function withoutRepeatedKeys(fields: readonly SelectedField[]): SelectedField[] {
  const taken = fields.filter(({ field, isInternal }) => field.kind !== "attribute" && !isInternal);
  return fields.filter(
    ({ field, key }) => field.kind !== "attribute" || !taken.some((other) => other.key === key),
  );
}

function selectAssociation(
  association: Association,
  selector: Selector,
  position: DocumentPosition,
): EmbedField[] {
  const { name, many, targets, options } = association;
  const { inflector } = selector;
  const below = selector.below(position, association);
  const records = (key: string): SelectedField => {
    const selections = targets.map((target) =>
      wrapPolymorphic(association, selectEmbedded(target, selector, below), unaltered),
    );
    return selector.association(association, key, selections, below);
  };
  const root = options.root ?? name;
  if (options.embed !== "ids") return below ? [records(root)] : [];
  if (!below && (options.includeByDefault === false || options.linkage === "never")) return [];

  const suffixed = many ? `${inflector.singular(name)}_ids` : `${name}_id`;
  const key = options.idsKey ?? (options.idSuffix === false ? name : suffixed);
  const references = targets.map((target) => selectReference(association, target, selector));
  const ids: SelectedField = {
    ...selector.association(association, key, references, below),
    want: options.embedKey === undefined ? "ids" : "references",
  };
  // An association that the caller names is side-loaded too, since that is all `include` can mean for ids.
  if (!below || !(options.include ?? !position.including.isDefault)) return [ids];
  const sideLoad: SideLoad = { key: many ? root : inflector.plural(root), group: options.embedInRootKey };
  return [ids, { ...records(root), isInternal: true, sideLoad }];
}

function selectReference({ options }: Association, target: Model, selector: Selector): Selection {
  const id = selector.value(
    options.embedKey === undefined ? ownIdOf(target) : embedKeyOf(target, options.embedKey),
    "id",
  );
  return options.polymorphic
    ? { model: target, fields: [id, typeConstant(target.modelName)] }
    : { model: target, fields: [id], isBare: true };
}

/** Nothing demands an id here, so one that is hidden is null. */
function ownIdOf({ identity }: Model): Attribute {
  return identity.opaqueId ? { ...identity, opaqueId: undefined } : identity;
}

/** As in Rails, it names a column. A field of that name gives it a type and its conditions. */
function embedKeyOf(target: Model, name: string): Attribute {
  const field = target.fields.get(name);
  if (field?.kind === "attribute" && (field.value.by !== "column" || field.value.column.name === name))
    return field;
  const column = target.column(name);
  if (target.identity.isConditional && target.idColumns.includes(column)) return ownIdOf(target);
  return {
    ...ownIdOf(target),
    isConditional: false,
    name,
    type: t.optional(column.type ?? t.json),
    value: { by: "column", column },
    needs: [column],
  };
}
