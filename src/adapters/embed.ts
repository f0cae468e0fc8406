import { nodesIn, ResultNode } from "../engine/execute/result-node.js";
import { HIDDEN } from "../engine/request/outcome.js";
import type { StepwiseWriter } from "../engine/serialize/stepwise-writer.js";
import { SerigraphError } from "../errors/errors.js";
import { underscore } from "../naming/case.js";
import { isObject } from "../util/objects.js";
import type { Steps } from "../util/steps.js";
import { type EmbedField, selectEmbedded } from "./embed-select.js";
import { documentMeta, writeKey, writeMember } from "./envelope.js";
import type { Layout, LoadedDocument } from "./layout.js";
import { unwrapValue } from "./nested.js";
import type { Selector } from "./selector.js";

/** Side-loaded records as text, since equal entries appear once whichever record they came from. */
interface SideLoadList {
  readonly texts: Set<string>;
  /** Two serializers may write the same members in another order. */
  readonly plans: Set<unknown>;
}

type SideLoads = Map<string, SideLoadList>;

/** Roughly, what a text takes in memory besides its characters, with its places in a set and a map. */
const ENTRY_BYTES = 100;
const TEXTS_PER_STEP = 100;

/** The shapes of ActiveModel::Serializers 0.9. */
export const embed: Layout = {
  name: "embed",
  mediaType: "application/json",
  keyTransform: "unaltered",
  include: "**",
  select: (model, selector) => unwrapValue(selectEmbedded(model, selector)),
  prepare(_, selector) {
    const roots = embedRoots(selector);
    const rename = selector.rename();
    return function* (steps, document) {
      const { root, metaKey = "meta" } = document.options;
      if (root === false) return yield* steps.data(document.data);
      const { out } = steps.writer;
      const rootKey = rename(root ?? roots[nodesIn(document.data)[0]?.plan.index ?? 0] ?? roots[0]!);
      const groups = yield* collectSideLoads(steps, document);
      const topLevel = groups.get(undefined) ?? new Map<string, SideLoadList>();
      const start = out.position;
      writeKey(out, rootKey);
      yield* writePrimary(steps, document, rootKey, topLevel.get(rootKey)?.texts);
      topLevel.delete(rootKey);
      yield* writeLists(steps, topLevel);
      for (const [group, lists] of groups) {
        if (group === undefined) continue;
        writeKey(out, group);
        const groupStart = out.position;
        yield* writeLists(steps, lists);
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

function* collectSideLoads(
  steps: StepwiseWriter,
  { batches, data, execution }: LoadedDocument,
): Steps<Map<string | undefined, SideLoads>> {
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
          let text = written.get(node);
          if (text === undefined) {
            written.set(node, (text = steps.isLarge ? yield* textInSteps(steps, node) : textOf(steps, node)));
            execution.memory.count(ENTRY_BYTES + text.length);
          }
          list.texts.add(text);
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

function textOf({ writer }: StepwiseWriter, node: ResultNode): string {
  const start = writer.out.position;
  writer.node(node);
  return writer.popText(start);
}

function* textInSteps(steps: StepwiseWriter, node: ResultNode): Steps<string> {
  const start = steps.writer.out.position;
  yield* steps.node(node);
  const text = steps.writer.popText(start);
  yield;
  return text;
}

/** Side-loads under the root's own key join the primary list. */
function* writePrimary(
  steps: StepwiseWriter,
  { data }: LoadedDocument,
  rootKey: string,
  sideLoaded: Set<string> | undefined,
): Steps {
  if (!sideLoaded) return yield* steps.data(data);
  if (!Array.isArray(data)) {
    throw new SerigraphError(
      `Side-loads under "${rootKey}" would replace the primary record. Give one of them another \`root\`.`,
    );
  }
  const primary: string[] = [];
  for (const node of nodesIn(data)) primary.push(yield* textInSteps(steps, node));
  for (const text of primary) sideLoaded.delete(text);
  yield* writeTexts(steps, [...primary, ...sideLoaded]);
}

function* writeLists(steps: StepwiseWriter, lists: SideLoads): Steps {
  for (const [key, { texts, plans }] of lists) {
    const distinct = plans.size > 1 ? yield* distinctTexts(texts) : texts;
    writeKey(steps.writer.out, key);
    yield* writeTexts(steps, [...distinct]);
  }
}

function* writeTexts({ writer: { out } }: StepwiseWriter, texts: readonly string[]): Steps {
  const start = out.position;
  for (let from = 0; from < texts.length; from += TEXTS_PER_STEP) {
    out.comma();
    out.raw(texts.slice(from, from + TEXTS_PER_STEP).join(","));
    yield;
  }
  out.closeArray(start);
}

function* distinctTexts(texts: ReadonlySet<string>): Steps<Iterable<string>> {
  const bySorted = new Map<string, string>();
  for (const text of texts) {
    bySorted.set(sortedText(text), text);
    yield;
  }
  return bySorted.values();
}

function sortedText(text: string): string {
  return JSON.stringify(JSON.parse(text), (_, value: unknown) =>
    isObject(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value,
  );
}
