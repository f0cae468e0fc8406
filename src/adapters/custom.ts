import { nodesIn, type ResultNode } from "../engine/execute/result-node.js";
import { type SelectedField, type Selection, selectWithSubtypes } from "../engine/plan/selection.js";
import { HIDDEN } from "../engine/request/outcome.js";
import type { ResultWriter } from "../engine/serialize/result-writer.js";
import type { StepwiseWriter } from "../engine/serialize/stepwise-writer.js";
import { kindOf } from "../errors/describe.js";
import { SerigraphError } from "../errors/errors.js";
import { Problems } from "../errors/problems.js";
import type { JsonObject } from "../json/json-value.js";
import type { Model } from "../model/model.js";
import { checkRenderOptions } from "../model/models.js";
import type { KeyTransform } from "../naming/case.js";
import type { Context } from "../sources/contract/context.js";
import { setMember } from "../util/objects.js";
import type { Steps } from "../util/steps.js";
import { documentMeta, documentPart, renameWithin } from "./envelope.js";
import type { Layout, LoadedDocument } from "./layout.js";
import { selectAttribute } from "./nested.js";
import type { DocumentPosition, Selector } from "./selector.js";

/**
 * One record, as your adapter's `render` function receives it. It is already loaded, authorized and checked,
 * and its keys are transformed.
 *
 * @example
 * const label = ({ type, id }: AdapterRecord) => `${type}/${id}`;
 * const labels = adapter("labels", { render: ({ data }) => [data ?? []].flat().map(label) });
 * console.log(await gateway.serialize(Post, post, { adapter: labels }));
 * // => ["post/1"]
 */
export interface AdapterRecord {
  /** The serializer's `type`, or else its model name, such as `blog_post`. */
  readonly type: string;
  /** The record's id as a string, if it has one. */
  readonly id: string | undefined;
  /** The URL of the record's own route, if it has one and the document is served over HTTP. */
  readonly url: string | undefined;
  /** The attributes that the caller may see, as JSON. */
  readonly attributes: JsonObject;
  /** The included associations, by key. With `include: "**"`, records may form a cycle. */
  readonly associations: Readonly<Record<string, AdapterData>>;
  /** The links from the serializer's `links` option. */
  readonly links: JsonObject;
  /** The meta from the serializer's `meta` option. */
  readonly meta: JsonObject;
}

/**
 * The primary data of a document, or the value of an association, as your adapter receives it.
 *
 * @example
 * const count = (data: AdapterData) => [data ?? []].flat().length;
 * adapter("count", { render: ({ data }) => ({ count: count(data) }) });
 */
export type AdapterData = AdapterRecord | AdapterRecord[] | null;

/**
 * The document that your adapter's `render` function receives.
 *
 * @example
 * const render = ({ root, meta }: AdapterDocument) => ({ kind: root, ...meta });
 * console.log(await gateway.serialize(Post, [post], { adapter: adapter("kind", { render }) }));
 * // => { "kind": "posts" }
 */
export interface AdapterDocument {
  /** The primary data: one record, a list of records or null. */
  readonly data: AdapterData;
  /** The key that the `json` adapter would put the data under, or `false` for none. */
  readonly root: string | false;
  /** The meta from the render option `meta`. */
  readonly meta: JsonObject;
  /** The links from the render option `links`. Over HTTP, a list also has links to its other pages. */
  readonly links: JsonObject;
}

export interface AdapterOptions {
  /**
   * The `Content-Type` of responses. Clients can choose the adapter by sending it in `Accept`. Defaults to
   * `application/json`.
   */
  readonly mediaType?: string;
  /** The key transform to use when no render option sets one. Defaults to `"unaltered"`. */
  readonly keyTransform?: KeyTransform;
  /** What to include when nothing else sets `include`. Defaults to `"*"`, which is one level. */
  readonly include?: string;
  /** Returns the document, as a value that `JSON.stringify` accepts. It cannot be async. */
  readonly render: (document: AdapterDocument, context: Context) => unknown;
}

/**
 * A format for REST and rendered documents, such as `json_api`. `adapter()` creates one, and
 * `gateway.adapters` looks one up.
 *
 * @example
 * const jsonApi: Adapter = gateway.adapters.get("json_api");
 * console.log(jsonApi.mediaType);
 * // => application/vnd.api+json
 */
export interface Adapter {
  /** The name by which clients and the `adapter` option choose it. */
  readonly name: string;
  /** The `Content-Type` of its responses. */
  readonly mediaType: string;
}

/**
 * Creates an adapter for a document format of your own. It only lays out the records, which are already
 * loaded, authorized and checked. To let clients choose it, list it in the gateway's `adapters`.
 *
 * @example
 * const items = adapter("items", {
 *   render: ({ data }) => ({ items: [data ?? []].flat().map((record) => record.attributes) }),
 * });
 * console.log(await gateway.serialize(Post, post, { adapter: items }));
 * // => { "items": [{ "id": 1, "title": "One stencil, many prints" }] }
 */
export function adapter(name: string, options: AdapterOptions): Adapter {
  const { mediaType = "application/json", keyTransform = "unaltered", include = "*", render } = options;
  const problems = new Problems();
  const place = { serializer: `adapter("${name}")` };
  problems.checkOptions(place, options, ["mediaType", "keyTransform", "include", "render"]);
  checkRenderOptions(place, { keyTransform }, problems);
  if (typeof render !== "function")
    problems.add(place, "It has no `render` function.", "Add one that gives the document.");
  problems.throwIfAny();
  const layout: Layout = {
    name,
    mediaType,
    keyTransform,
    include,
    select: (model, selector) => select(model, selector, selector.root),
    prepare: (_, selector) =>
      function* (steps, document) {
        const rename = selector.rename();
        const { models, many } = selector.request;
        const { type } = models[0]!;
        const root = document.options.root ?? (many ? selector.inflector.plural(type) : type);
        const given = {
          data: yield* view(steps, document, document.data, new Map()),
          root: root && rename(root),
          meta: (documentMeta(document, rename) ?? {}) as JsonObject,
          links: (documentPart(document, "links", rename, document.routes?.links) ?? {}) as JsonObject,
        };
        yield;
        const rendered = render(given, document.execution.context);
        if (rendered === undefined || rendered instanceof Promise) {
          throw new SerigraphError(
            `The adapter "${name}" must give its document at once, but gave ${kindOf(rendered)}.`,
          );
        }
        yield;
        steps.writer.out.value(rendered);
      },
  };
  return Object.freeze(layout);
}

/** Roughly, the memory of an `AdapterRecord` without its attributes. */
const RECORD_BYTES = 400;

/** A field that an `AdapterRecord` holds outside its attributes. */
interface CustomField extends SelectedField {
  /** `association`, `id`, `links` or `meta`. */
  readonly role?: string;
}

function roleOf({ role }: CustomField): string | undefined {
  return role;
}

function select(model: Model, selector: Selector, position: DocumentPosition): Selection {
  return selectWithSubtypes(model, (each) => selectRecord(each, selector, position));
}

function selectRecord(model: Model, selector: Selector, position: DocumentPosition): Selection {
  const rename = selector.rename(model);
  const internal = (selected: SelectedField, role: string): CustomField => ({
    ...selected,
    isInternal: true,
    role,
  });
  const hasId = model.fields.has("id") || model.key.length > 0;
  return selector.selection("custom", model, position, (at) => [
    ...selector.fieldsAt(model, at).flatMap((field) => {
      if (field.kind === "attribute")
        return selector.isInFieldset(model, field) ? selectAttribute(field, selector, at) : [];
      const below = selector.below(at, field);
      if (!below) return [];
      const options = field.targets.map((target) => select(target, selector, below));
      return internal(selector.association(field, rename(field.name), options, below), "association");
    }),
    ...[hasId ? model.identity : undefined, model.links, model.meta].flatMap((part) =>
      part
        ? internal(
            selector.value(part, part.name, { renameJsonKey: renameWithin(part.name, rename) }),
            part.name,
          )
        : [],
    ),
  ]);
}

function* view(
  steps: StepwiseWriter,
  document: LoadedDocument,
  value: unknown,
  seen: Map<ResultNode, AdapterRecord>,
): Steps<AdapterData> {
  const records: AdapterRecord[] = [];
  for (const node of nodesIn(value)) {
    let record = seen.get(node);
    if (!record) {
      // Under `**` the records may form a cycle, and so then do their views.
      seen.set(node, (record = recordOf(steps.writer, document, node)));
      for (const field of node.plan.loaded) {
        const { selected } = field;
        if (roleOf(selected) !== "association" || node.at(field) === HIDDEN) continue;
        setMember(record.associations, selected.key, yield* view(steps, document, node.at(field), seen));
      }
      if (steps.isLarge) yield;
    }
    records.push(record);
  }
  return Array.isArray(value) ? records : (records[0] ?? null);
}

/** A record without its associations. */
function recordOf(writer: ResultWriter, document: LoadedDocument, node: ResultNode): AdapterRecord {
  const model = node.plan.model!;
  const part = (role: string): unknown => {
    const field = node.plan.fields.find(({ selected }) => roleOf(selected) === role);
    return field && writer.valueOf(node, field);
  };
  const start = writer.out.position;
  writer.node(node);
  // The attributes are kept as an object, and then once more in the adapter's document.
  document.execution.memory.count(RECORD_BYTES + 2 * (writer.out.position - start));
  const id = (part("id") as string | number | undefined)?.toString();
  return {
    type: model.type,
    id,
    url:
      id === undefined || !writer.showsId(node) ? undefined : document.routes?.urlOf(model, id, node.record),
    attributes: JSON.parse(writer.popText(start)) as JsonObject,
    associations: {},
    links: (part("links") ?? {}) as JsonObject,
    meta: (part("meta") ?? {}) as JsonObject,
  };
}
