import { nodesIn, type ResultNode } from "../engine/execute/result-node.js";
import type { SelectedField, Selection } from "../engine/plan/selection.js";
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
import type { Selector, DocumentPosition } from "./selector.js";

/** A record as an adapter gets it: loaded, authorized, checked, and with its keys transformed. */
export interface AdapterRecord {
  /** The serializer's `type`, or else its model's name: `blog_post`. */
  readonly type: string;
  readonly id: string | undefined;
  /** Its own route, over HTTP and if it has one. */
  readonly url: string | undefined;
  readonly attributes: JsonObject;
  /** The included ones. */
  readonly associations: Readonly<Record<string, AdapterData>>;
  readonly links: JsonObject;
  readonly meta: JsonObject;
}

export type AdapterData = AdapterRecord | AdapterRecord[] | null;

export interface AdapterDocument {
  readonly data: AdapterData;
  /** The key that `json` would put the data under. */
  readonly root: string | false;
  readonly meta: JsonObject;
  /** Over HTTP, also the links to a list's other pages. */
  readonly links: JsonObject;
}

export interface AdapterOptions {
  /** Clients can also choose the adapter by accepting this type. `application/json` unless given. */
  readonly mediaType?: string;
  /** The default key transform: `unaltered` unless given. */
  readonly keyTransform?: KeyTransform;
  /** What is included by default: `*` unless given. */
  readonly include?: string;
  /** Gives the document, as a value for `JSON.stringify`. */
  readonly render: (document: AdapterDocument, context: Context) => unknown;
}

/** A document layout. */
export interface Adapter {
  readonly name: string;
  readonly mediaType: string;
}

/**
 * Makes an adapter of your own. It only lays records out: batching, authorization and checks come before it.
 *
 * @example adapter("ids", { render: ({ data }) => [data].flat().map((record) => record?.id) })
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
    url: id === undefined || !writer.showsId(node) ? undefined : document.routes?.urlOf(model, id),
    attributes: JSON.parse(writer.popText(start)) as JsonObject,
    associations: {},
    links: (part("links") ?? {}) as JsonObject,
    meta: (part("meta") ?? {}) as JsonObject,
  };
}
