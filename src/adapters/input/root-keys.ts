import type { RenderOptions } from "../../declare/render-options.js";
import { associationsOf, type Model } from "../../model/model.js";
import { caseVariantsOf } from "../../naming/case.js";
import { isPlainObject, type Members, ownMember } from "../../util/objects.js";

/** The keys under which a body may wrap a record. */
export function rootKeysOf({ type, name, modelName }: Model, { root }: RenderOptions): string[] {
  return [...new Set([root || type, type, name, modelName].flatMap(caseVariantsOf))];
}

/** The key under which a document wraps its record, if it does. */
export function wrapperIn(document: Members, model: Model, options: RenderOptions): string | undefined {
  return rootKeysOf(model, options).find((key) => isPlainObject(ownMember(document, key)));
}

/** The keys under which the `embed` adapter groups a record's associations. */
export function namespacesOf(model: Model): string[] {
  return associationsOf(model).flatMap(({ options }) =>
    options.embedNamespace === undefined ? [] : caseVariantsOf(options.embedNamespace),
  );
}
