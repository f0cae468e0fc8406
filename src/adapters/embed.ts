import { nodesIn, ResultNode } from "../engine/execute/result-node.js";
import { HIDDEN } from "../engine/request/outcome.js";
import type { ResultWriter } from "../engine/serialize/result-writer.js";
import { SerigraphError } from "../errors/errors.js";
import { underscore } from "../naming/case.js";
import { isObject } from "../util/objects.js";
import { type EmbedField, selectEmbedded } from "./embed-select.js";
import { documentMeta, writeKey, writeMember } from "./envelope.js";
import type { Layout, LoadedDocument } from "./layout.js";
import type { Selector } from "./selector.js";

/** Side-loaded records as text, since equal entries appear once whichever record they came from. */
interface SideLoadList {
  readonly texts: Set<string>;
  /** Two serializers may write the same members in another order. */
  readonly plans: Set<unknown>;
}

type SideLoads = Map<string, SideLoadList>;

/** The shapes of ActiveModel::Serializers 0.9. */
export const embed: Layout = {
  name: "embed",
  mediaType: "application/json",
  keyTransform: "unaltered",
  include: "**",
  select: (model, selector) => selectEmbedded(model, selector),
  prepare(_, selector) {
    const roots = embedRoots(selector);
    const rename = selector.rename();
    return (writer, document) => {
      const { root, metaKey = "meta" } = document.options;
      if (root === false) return writer.data(document.data);
      const { out } = writer;
      const rootKey = rename(root ?? roots[nodesIn(document.data)[0]?.plan.index ?? 0]!);
      const groups = collectSideLoads(writer, document);
      const topLevel = groups.get(undefined) ?? new Map<string, SideLoadList>();
      const start = out.position;
      writeKey(out, rootKey);
      writePrimary(writer, document, rootKey, topLevel.get(rootKey)?.texts);
      topLevel.delete(rootKey);
      writeLists(writer, topLevel);
      for (const [group, lists] of groups) {
        if (group === undefined) continue;
        writeKey(out, group);
        const groupStart = out.position;
        writeLists(writer, lists);
        out.closeObject(groupStart);
      }
      // Unlike 0.10, Rails 0.9 keeps a meta that is empty.
      const emptyMeta = isObject(document.options.meta) ? {} : undefined;
      writeMember(out, metaKey, documentMeta(document) ?? emptyMeta);
      out.closeObject(start);
    };
  },
};

/** The root key for each primary model, before the key transform and unless `root` gives one. */
export function embedRoots({ request: { models, many }, inflector }: Selector): string[] {
  return models.map(({ name, modelName }) => (many ? inflector.plural(modelName) : underscore(name)));
}

function collectSideLoads(
  writer: ResultWriter,
  { batches, data }: LoadedDocument,
): Map<string | undefined, SideLoads> {
  const groups = new Map<string | undefined, SideLoads>();
  const keepsEmpty = reachedThroughToOne(data);
  const written = new Map<ResultNode, string>();
  for (const { plan, nodes } of batches) {
    for (const field of plan.loaded) {
      const { sideLoad }: EmbedField = field.selected;
      if (!sideLoad) continue;
      const { key, group } = sideLoad;
      for (const owner of nodes.filter((node) => node.at(field) !== HIDDEN)) {
        const found = nodesIn(owner.at(field));
        if (found.length === 0 && group === undefined && !keepsEmpty.has(owner)) continue;
        const lists: SideLoads = groups.get(group) ?? new Map<string, SideLoadList>();
        const list = lists.get(key) ?? { texts: new Set(), plans: new Set() };
        groups.set(group, lists.set(key, list));
        for (const node of found) {
          list.texts.add(written.get(node) ?? written.set(node, textOf(writer, node)).get(node)!);
          list.plans.add(node.plan);
        }
      }
    }
  }
  return groups;
}

/** Rails drops empty side-loads wherever it passes through a list. */
function reachedThroughToOne(data: LoadedDocument["data"]): Set<ResultNode> {
  const reached = new Set(Array.isArray(data) ? [] : nodesIn(data));
  for (const owner of reached) {
    for (const value of owner.plan.loaded.map((field) => owner.at(field)))
      if (value instanceof ResultNode) reached.add(value);
  }
  return reached;
}

function textOf(writer: ResultWriter, node: ResultNode): string {
  const start = writer.out.position;
  writer.node(node);
  return writer.popText(start);
}

/** Side-loads under the root's own key join the primary list. */
function writePrimary(
  writer: ResultWriter,
  { data }: LoadedDocument,
  rootKey: string,
  sideLoaded: Set<string> | undefined,
): void {
  if (!sideLoaded) return writer.data(data);
  if (!Array.isArray(data)) {
    throw new SerigraphError(
      `Side-loads under "${rootKey}" would replace the primary record. Give one of them another \`root\`.`,
    );
  }
  const primary = nodesIn(data).map((node) => textOf(writer, node));
  for (const text of primary) sideLoaded.delete(text);
  writer.out.raw(`[${[...primary, ...sideLoaded].join(",")}]`);
}

function writeLists({ out }: ResultWriter, lists: SideLoads): void {
  for (const [key, { texts, plans }] of lists) {
    const distinct = plans.size > 1 ? new Map([...texts].map((text) => [sortedText(text), text])) : texts;
    writeKey(out, key);
    out.raw(`[${[...distinct.values()].join(",")}]`);
  }
}

function sortedText(text: string): string {
  return JSON.stringify(JSON.parse(text), (_, value: unknown) =>
    isObject(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value,
  );
}
