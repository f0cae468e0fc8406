import { embedRoots } from "../../adapters/embed.js";
import type { EmbedField } from "../../adapters/embed-select.js";
import { jsonRoots } from "../../adapters/plain.js";
import { optionsIn } from "../../engine/plan/selection.js";
import type { Model } from "../../model/model.js";
import { recordSchema, selectionSchema } from "./records.js";
import { always, ANY_OBJECT, anyOf, arrayOf, type Member, objectOf, orNull, type Schema } from "./schema.js";
import type { View } from "./view.js";

/** One primary record, which is also one line of an export. */
export function primaryRecord(view: View): Schema {
  return anyOf(view.subject.models.map((model) => recordSchema(view, view.survey(model), true)));
}

export function attributesDocument(view: View): Schema {
  const { many, isNullable } = view.subject;
  const one = primaryRecord(view);
  return many ? arrayOf(one) : isNullable ? orNull(one) : one;
}

export function jsonDocument(view: View): Schema {
  const { root, metaKey = "meta" } = view.options;
  const data = attributesDocument(view);
  if (root === false) return data;
  const rename = view.surveyor.rename();
  const keys = root === undefined ? jsonRoots(view.surveyor) : [rename(root)];
  return anyOf(
    keys.map((key) => objectOf([always(key, data), { key: rename(metaKey), schema: ANY_OBJECT }])),
  );
}

export function embedDocument(view: View): Schema {
  const { api, options, subject, surveyor } = view;
  const { root, metaKey = "meta" } = options;
  const data = attributesDocument(view);
  if (root === false) return data;
  const models = api.inOrder([...subject.models, ...view.includable()]);
  const sideLoads = api.once(["side-loads", view.spelling, api.identify(...models)], () =>
    sideLoadsOf(view, models),
  );
  const under = (rootKey: string): Schema => {
    const meta = { key: metaKey, schema: ANY_OBJECT };
    const joining = sideLoads.find(({ key }) => key === rootKey)?.schema;
    const others = sideLoads.filter(({ key }) => key !== rootKey);
    if (others.length === 0 || (joining && JSON.stringify(joining) !== JSON.stringify(data))) {
      // Side-loads under the root's own key join the primary list.
      const joined = joining?.items && data.items ? arrayOf(anyOf([data.items, joining.items])) : data;
      return objectOf([always(rootKey, joined), ...others, meta]);
    }
    // Documents that reach the same models share one list of side-loads, or the whole would grow as their square.
    const shared = view.refer(
      subject.models[0]!,
      { suffix: "SideLoads", key: api.identify(...models) },
      () => ({
        ...objectOf(sideLoads),
        additionalProperties: undefined,
      }),
    );
    const own = { ...objectOf([always(rootKey, data), meta]), additionalProperties: undefined };
    return { type: "object", allOf: [own, shared], unevaluatedProperties: false };
  };
  return anyOf((root === undefined ? embedRoots(surveyor) : [root]).map(surveyor.rename()).map(under));
}

/** The lists that these models may put beside the primary data, and the groups of such lists. */
function sideLoadsOf(view: View, models: readonly Model[]): Member[] {
  const groups = new Map<string | undefined, Map<string, Schema[]>>();
  const fields: EmbedField[] = models.flatMap((model) => view.survey(model).most());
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
