import { nodesIn } from "../engine/execute/result-node.js";
import { documentMeta, writeKey, writeMember } from "./envelope.js";
import type { Layout } from "./layout.js";
import { selectNested, unwrapValue } from "./nested.js";
import type { Selector } from "./selector.js";

/** The records alone, with their associations inside them. */
export const attributes: Layout = {
  name: "attributes",
  mediaType: "application/json",
  keyTransform: "unaltered",
  include: "*",
  select: (model, selector) => unwrapValue(selectNested(model, selector)),
  prepare: () => (steps, document) => steps.data(document.data),
};

/** The same under a root key, with meta beside it. */
export const json: Layout = {
  ...attributes,
  name: "json",
  prepare(_, selector) {
    const rename = selector.rename();
    const roots = jsonRoots(selector);
    return function* (steps, document) {
      const { out } = steps.writer;
      const { root, metaKey = "meta" } = document.options;
      if (root === false) return yield* steps.data(document.data);
      // As in Rails, a mixed collection is named for its first record. A subtype has the root of its base.
      const [first] = nodesIn(document.data);
      const start = out.position;
      writeKey(out, root === undefined ? (roots[first?.plan.index ?? 0] ?? roots[0]!) : rename(root));
      yield* steps.data(document.data);
      writeMember(out, rename(metaKey), documentMeta(document, rename));
      out.closeObject(start);
    };
  },
};

/** The root key for each primary model, unless `root` gives one. */
export function jsonRoots(selector: Selector): string[] {
  const { models, many } = selector.request;
  return models.map(({ type }) => selector.rename()(many ? selector.inflector.plural(type) : type));
}
