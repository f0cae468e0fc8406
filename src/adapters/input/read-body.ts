import { RawInput, type Reference } from "../../engine/mutate/raw-input.js";
import type { Limits } from "../../engine/request/limits.js";
import { kindOf, quote } from "../../errors/describe.js";
import { LimitError } from "../../errors/errors.js";
import { InputError, type InputPath, invalid, malformed } from "../../errors/input-error.js";
import { type Association, associationsOf, type Model } from "../../model/model.js";
import type { InputAction } from "../../model/writable.js";
import { caseVariantsOf } from "../../naming/case.js";
import { isObject, type Members, nestsDeeperThan } from "../../util/objects.js";
import { embed } from "../embed.js";
import { JSON_API } from "../json-api/json-api.js";
import { json } from "../plain.js";
import type { PreparedDocument } from "../prepared-document.js";
import { referenceIn, ResourceReader } from "./resource-object.js";

/** One record as a body has it. */
export interface Body {
  readonly input: RawInput;
  /** On update, the id that the body names. On create, its local id. */
  readonly target: Reference | undefined;
}

export function asDocument(body: unknown, { nesting }: Limits): Members {
  if (!isObject(body))
    throw new InputError([malformed([], `The body must be a JSON object, not ${kindOf(body)}.`)]);
  if (nestsDeeperThan(body, nesting))
    throw new LimitError("nesting", `The body nests deeper than ${nesting}`);
  return body;
}

/**
 * Reads a document in the shape in which `prepared` would show the record. Your own adapters take that of
 * `attributes`. An update's body may name no other record than `id`.
 */
export function readBody(
  model: Model,
  prepared: PreparedDocument,
  document: Members,
  action: InputAction,
  id: string | undefined,
): Body {
  const { input, target } = readRecord(model, prepared, document, action);
  if (action === "update" && id !== undefined && target && (target.isLocal || target.id !== id)) {
    const message = `The body has the ${target.path.at(-1)} ${quote(target.id)}, but is sent for the id ${quote(id)}.`;
    input.faults.push(invalid(target.path, message, "CONFLICT", 409));
  }
  for (const { field, value } of input.entries) {
    const local = field.kind === "association" && (value as Reference[]).find(({ isLocal }) => isLocal);
    if (local) input.faults.push(malformed(local.path, "Only an atomic operation can refer to a lid."));
  }
  return { input, target };
}

function readRecord(model: Model, prepared: PreparedDocument, document: Members, action: InputAction): Body {
  const { layout, selector } = prepared;
  if (layout.mediaType === JSON_API) {
    if (document.data === undefined) throw new InputError([malformed([], "The document must have data.")]);
    if (document.included !== undefined)
      throw new InputError([
        invalid(
          ["included"],
          "Included resources are not written. Send each by itself, or use /operations.",
          "READ_ONLY",
          403,
        ),
      ]);
    return readResource(model, new ResourceReader(selector), document.data, ["data"], action);
  }
  const isRooted = (layout === json || layout === embed) && prepared.options.root !== false;
  const path = isRooted ? [rootIn(document, model, prepared)] : [];
  const { id, ...others } = (isRooted ? document[path[0]!] : document) as Members;
  const renameKey = selector.rename(model);
  // What stands under an `embedKey` is not an id, and must not be taken for one.
  const idKeysOf = ({ name, many, options }: Association): string[] =>
    layout === embed && options.embedKey !== undefined
      ? []
      : caseVariantsOf(options.idsKey ?? (many ? `${selector.inflector.singular(name)}_ids` : `${name}_id`));
  const input = new RawInput(model, {
    path,
    renameKey,
    pathOf: ({ name }) => [...path, renameKey(name)],
  });
  for (const key of layout === embed ? namespacesOf(model) : []) {
    const group = others[key];
    if (!isObject(group)) continue;
    input.addMembers(group, idKeysOf, [...path, key]);
    delete others[key];
  }
  // Clients that save a whole model send `id: null` for a new one.
  input.addMembers(action === "create" ? { id: id ?? undefined, ...others } : others, idKeysOf);
  return { input, target: action === "update" ? referenceIn({ id }, path) : undefined };
}

export function readResource(
  model: Model,
  reader: ResourceReader,
  data: unknown,
  path: InputPath,
  action: InputAction,
): Body {
  const input = reader.resource(model, data, path, action);
  const { id, lid, type } = data as Members;
  if (action === "update") {
    const target = referenceIn({ id, lid }, path);
    if (!target) throw new InputError([malformed(path, "The resource object must have an id.")]);
    return { input, target: { ...target, subtype: reader.subtypeNamed(model, type) } };
  }
  const given = referenceIn({ id }, path);
  if (given)
    input.add({
      field: model.fields.get("id") ?? model.identity,
      value: given.id,
      path: given.path,
      isText: true,
    });
  return { input, target: referenceIn({ lid }, path) };
}

function namespacesOf(model: Model): string[] {
  return associationsOf(model).flatMap(({ options }) =>
    options.embedNamespace === undefined ? [] : caseVariantsOf(options.embedNamespace),
  );
}

function rootIn(document: Members, model: Model, { options, selector }: PreparedDocument): string {
  const root = options.root || model.type;
  const variants = [root, model.name].flatMap(caseVariantsOf);
  const key = Object.keys(document).find((each) => variants.includes(each));
  if (key === undefined || !isObject(document[key])) {
    throw new InputError([
      malformed([], `The record must be an object under the key ${quote(selector.rename()(root))}.`),
    ]);
  }
  const strays = Object.keys(document).filter((each) => each !== key);
  if (strays.length === 0) return key;
  throw new InputError(
    strays.map((stray) => malformed([stray], `${quote(stray)} cannot stand beside ${quote(key)}.`)),
  );
}
