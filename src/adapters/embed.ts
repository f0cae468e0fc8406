import { type Item, itemsIn } from "../engine/item.js";
import { HIDDEN } from "../engine/outcome.js";
import type { ItemWriter } from "../engine/write.js";
import { SerigraphError } from "../errors/errors.js";
import { underscore } from "../naming/case.js";
import { selectEmbedded, type SideLoad } from "./embed-select.js";
import { documentMeta, writeKey, writeMember } from "./envelope.js";
import type { Layout, Loaded } from "./layout.js";

/** Side-loaded records by key, as text, since equal entries appear once whichever record they came from. */
type SideLoads = Map<string, Set<string>>;

/** The shapes of ActiveModel::Serializers 0.9. */
export const embed: Layout = {
  name: "embed",
  mediaType: "application/json",
  keyTransform: "unaltered",
  include: "**",
  select: (model, selector) => selectEmbedded(model, selector),
  prepare(_, selector) {
    const { models, many } = selector.request;
    const roots = models.map(({ name, modelName }) =>
      many ? selector.inflector.plural(modelName) : underscore(name),
    );
    const rename = selector.rename();
    return (writer, document) => {
      const { root, metaKey = "meta" } = document.options;
      if (root === false) return writer.data(document.data);
      const { out } = writer;
      const rootKey = rename(root ?? roots[itemsIn(document.data)[0]?.node.index ?? 0]!);
      const groups = gatherSideLoads(writer, document);
      const topLevel = groups.get(undefined) ?? new Map<string, Set<string>>();
      const start = out.position;
      writeKey(out, rootKey);
      writePrimary(writer, document, rootKey, topLevel.get(rootKey));
      topLevel.delete(rootKey);
      writeLists(writer, topLevel);
      for (const [group, lists] of groups) {
        if (group === undefined) continue;
        writeKey(out, group);
        const groupStart = out.position;
        writeLists(writer, lists);
        out.closeObject(groupStart);
      }
      writeMember(out, metaKey, documentMeta(document));
      out.closeObject(start);
    };
  },
};

function gatherSideLoads(writer: ItemWriter, { batches, data }: Loaded): Map<string | undefined, SideLoads> {
  const groups = new Map<string | undefined, SideLoads>();
  const keepsEmpty = reachedThroughToOne(data);
  const written = new Map<Item, string>();
  for (const { node, items } of batches) {
    for (const { selected, slot } of node.loaded.filter((step) => step.selected.isSilent)) {
      const { key, group } = selected.note as SideLoad;
      for (const owner of items.filter(({ slots }) => slots[slot] !== HIDDEN)) {
        const found = itemsIn(owner.slots[slot]);
        if (found.length === 0 && group === undefined && !keepsEmpty.has(owner)) continue;
        const lists: SideLoads = groups.get(group) ?? new Map<string, Set<string>>();
        const list = lists.get(key) ?? new Set();
        groups.set(group, lists.set(key, list));
        for (const item of found)
          list.add(written.get(item) ?? written.set(item, textOf(writer, item)).get(item)!);
      }
    }
  }
  return groups;
}

/** Rails drops empty side-loads wherever it passes through a list. */
function reachedThroughToOne(data: Loaded["data"]): Set<Item> {
  const reached = new Set(Array.isArray(data) ? [] : itemsIn(data));
  for (const { slots } of reached) {
    for (const slot of slots) if (!Array.isArray(slot)) for (const item of itemsIn(slot)) reached.add(item);
  }
  return reached;
}

function textOf(writer: ItemWriter, item: Item): string {
  const start = writer.out.position;
  writer.item(item);
  return writer.takeBack(start);
}

/** Side-loads under the root's own key join the primary list. */
function writePrimary(
  writer: ItemWriter,
  { data }: Loaded,
  rootKey: string,
  sideLoaded: Set<string> | undefined,
): void {
  if (!sideLoaded) return writer.data(data);
  if (!Array.isArray(data)) {
    throw new SerigraphError(
      `Side-loads under "${rootKey}" would replace the primary record. Give one of them another \`root\`.`,
    );
  }
  const primary = itemsIn(data).map((item) => textOf(writer, item));
  for (const text of primary) sideLoaded.delete(text);
  writer.out.raw(`[${[...primary, ...sideLoaded].join(",")}]`);
}

function writeLists({ out }: ItemWriter, lists: SideLoads): void {
  for (const [key, list] of lists) {
    writeKey(out, key);
    out.raw(`[${[...list].join(",")}]`);
  }
}
