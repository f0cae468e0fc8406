import type { EmbedField } from "../../adapters/embed-select.js";
import { embedRoots } from "../../adapters/embed.js";
import { jsonRoots } from "../../adapters/plain.js";
import { optionsIn } from "../../engine/plan/selection.js";
import type { Model } from "../../model/model.js";
import { withSubtypes } from "../../model/subtypes.js";
import type { AdapterView } from "./adapter-view.js";
import { metaMember } from "./paging.js";
import { recordSchema, selectionSchema } from "./records.js";
import { anyOf, arrayOf, type Member, objectOf, orNull, requiredMember, type Schema } from "./schema.js";

/** One primary record, which is also one line of an export. */
export function primaryRecord(view: AdapterView): Schema {
  return anyOf(view.primary.models.map((model) => recordSchema(view, view.select(model), true)));
}

export function attributesDocument(view: AdapterView): Schema {
  const { many, isNullable } = view.primary;
  const one = primaryRecord(view);
  return many ? arrayOf(one) : isNullable ? orNull(one) : one;
}

export function jsonDocument(view: AdapterView): Schema {
  const { root, metaKey = "meta" } = view.options;
  const data = attributesDocument(view);
  if (root === false) return data;
  const rename = view.selector.rename();
  const keys = root === undefined ? jsonRoots(view.selector) : [rename(root)];
  return anyOf(
    keys.map((key) => objectOf([requiredMember(key, data), metaMember(rename(metaKey), view.page, rename)])),
  );
}

export function embedDocument(view: AdapterView): Schema {
  const { api, options, primary, selector } = view;
  const { root, metaKey = "meta" } = options;
  const data = attributesDocument(view);
  if (root === false) return data;
  const models = api.inOrder([...primary.models, ...view.includable()]);
  const sideLoads = api.memoize(["side-loads", view.keyFormat, api.keyOf(...models)], () =>
    sideLoadsOf(view, models),
  );
  const under = (rootKey: string): Schema => {
    const meta = metaMember(metaKey, view.page);
    const joining = sideLoads.find(({ key }) => key === rootKey)?.schema;
    const others = sideLoads.filter(({ key }) => key !== rootKey);
    if (others.length === 0 || (joining && JSON.stringify(joining) !== JSON.stringify(data))) {
      // Side-loads under the root's own key join the primary list.
      const joined = joining?.items && data.items ? arrayOf(anyOf([data.items, joining.items])) : data;
      return objectOf([requiredMember(rootKey, joined), ...others, meta]);
    }
    // Documents that reach the same models share one side-load schema, or the output would grow
    // quadratically.
    const shared = view.ref(primary.models[0]!, { suffix: "SideLoads", key: api.keyOf(...models) }, () => ({
      ...objectOf(sideLoads),
      additionalProperties: undefined,
    }));
    const own = { ...objectOf([requiredMember(rootKey, data), meta]), additionalProperties: undefined };
    return { type: "object", allOf: [own, shared], unevaluatedProperties: false };
  };
  return anyOf((root === undefined ? embedRoots(selector) : [root]).map(selector.rename()).map(under));
}

/** The lists that these models may put beside the primary data, and the groups of such lists. */
function sideLoadsOf(view: AdapterView, models: readonly Model[]): Member[] {
  const groups = new Map<string | undefined, Map<string, Schema[]>>();
  const fields: EmbedField[] = withSubtypes(models).flatMap((model) => view.select(model).maxFields());
  for (const { sideLoad, shape } of fields) {
    if (!sideLoad) continue;
    const { key, group } = sideLoad;
    const lists = groups.get(group) ?? new Map<string, Schema[]>();
    const records = optionsIn(shape).map((option) => selectionSchema(view, option));
    groups.set(group, lists.set(key, [...(lists.get(key) ?? []), ...records]));
  }
  return [...groups].flatMap(([group, lists]) => {
    const members = [...lists].map(([key, records]) => ({ key, schema: arrayOf(anyOf(records)) }));
    return group === undefined ? members : { key: group, schema: objectOf(members) };
  });
}
