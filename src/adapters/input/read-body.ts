import type { Change, ChangeAction } from "../../engine/mutate/change.js";
import type { RawInput, Reference } from "../../engine/mutate/raw-input.js";
import { addMembers, readMembers, type Spelling } from "../../engine/mutate/read-members.js";
import type { Limits } from "../../engine/request/limits.js";
import { kindOf, quote } from "../../errors/describe.js";
import { LimitError } from "../../errors/errors.js";
import { InputError, type InputPath, invalid, malformed } from "../../errors/input-error.js";
import { type Association, associationsOf, type Model } from "../../model/model.js";
import { type InputAction, isNested } from "../../model/writable.js";
import { caseVariantsOf } from "../../naming/case.js";
import { memoize } from "../../util/memo.js";
import { isList, isObject, type Members, nestsDeeperThan, toList } from "../../util/objects.js";
import { embed } from "../embed.js";
import { JSON_API } from "../json-api/json-api.js";
import { json } from "../plain.js";
import type { PreparedDocument } from "../prepared-document.js";
import { LenientKeys } from "./lenient-keys.js";
import { LenientReader, splitVersion } from "./lenient.js";
import { referenceIn, ResourceReader } from "./resource-object.js";
import { namespacesOf } from "./root-keys.js";

/** One record as a body has it. */
export interface Body {
  readonly input: RawInput;
  /** On update, the id that the body names. On create, its local id. */
  readonly target: Reference | undefined;
  /** What a lenient body says that the record's `versionColumn` holds. */
  readonly version?: number | undefined;
}

export function asDocument(body: unknown, limits: Limits): Members {
  if (!isObject(body))
    throw new InputError([malformed([], `The body must be a JSON object, not ${kindOf(body)}.`)]);
  checkNesting(body, limits);
  return body;
}

export function checkNesting(body: unknown, { nesting }: Limits): void {
  if (nestsDeeperThan(body, nesting))
    throw new LimitError("nesting", `The body nests deeper than ${nesting}`);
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
  isLenient: boolean,
): Body {
  const { input, target, version } = (isLenient ? readLeniently : readRecord)(
    model,
    prepared,
    document,
    action,
  );
  if (action === "update" && id !== undefined && target && (target.isLocal || target.id !== id)) {
    const message = `The body has the ${target.path.at(-1)} ${quote(target.id)}, but is sent for the id ${quote(id)}.`;
    input.faults.push(invalid(target.path, message, "CONFLICT", 409));
  }
  refuseLocalIds(input);
  return { input, target, version };
}

export function refuseLocalIds({ entries, faults }: RawInput): void {
  for (const { field, value } of entries) {
    if (field.kind === "attribute") continue;
    if (isNested(field)) for (const { input } of value as Change[]) refuseLocalIds(input);
    const local = (value as Partial<Reference>[]).find(({ isLocal }) => isLocal);
    if (local) faults.push(malformed(local.path!, "Only an atomic operation can refer to a lid."));
  }
}

function readRecord(model: Model, prepared: PreparedDocument, document: Members, action: InputAction): Body {
  if (prepared.layout.mediaType === JSON_API)
    return readResource(model, new ResourceReader(prepared.selector), dataOf(document), ["data"], action);
  if (!isRooted(prepared)) return plainReader(model, prepared)(document, [], action);
  const root = rootIn(document, [prepared.options.root || model.type, model.name], prepared, "record");
  return plainReader(model, prepared)(document[root] as Members, [root], action);
}

function readLeniently(
  model: Model,
  prepared: PreparedDocument,
  document: Members,
  action: InputAction,
): Body {
  const keys = new LenientKeys(aliasesFor(prepared));
  if (prepared.layout.mediaType === JSON_API && document.data !== undefined) {
    const given = dataOf(document);
    const [attributes, version] = splitVersion(model, isObject(given) ? given.attributes : undefined);
    const data = new LenientReader(prepared.selector, keys).resource(
      { model, action },
      version === undefined ? given : { ...(given as Members), attributes },
    );
    return { ...readResource(model, new ResourceReader(prepared.selector), data, ["data"], action), version };
  }
  const root = keys.rootOf(model, document, prepared.options, isRooted(prepared));
  const [record, version] = splitVersion(model, root === undefined ? document : document[root]);
  return { ...plainReader(model, prepared, action)(record as Members, toList(root ?? []), action), version };
}

/** The primary data of a JSON:API document. */
export function dataOf({ data, included }: Members): unknown {
  if (data === undefined) throw new InputError([malformed([], "The document must have data.")]);
  if (included === undefined) return data;
  const message = "Included resources are not written. Send each by itself, or use /operations.";
  throw new InputError([invalid(["included"], message, "READ_ONLY", 403)]);
}

export function isRooted({ layout, options }: PreparedDocument): boolean {
  return (layout === json || layout === embed) && options.root !== false;
}

/**
 * Gives the function that reads one record of a body that is not JSON:API. With `lenientAction`, it casts values
 * and ignores the keys which that action does not take.
 */
export function plainReader(
  model: Model,
  prepared: PreparedDocument,
  lenientAction?: ChangeAction,
): (record: Members, path: InputPath, action: InputAction) => Body {
  const { layout, selector } = prepared;
  const aliases = aliasesFor(prepared);
  const spelling: Spelling = { rename: memoize((each: Model) => selector.rename(each)), aliases };
  const namespaces = layout === embed ? new Set(namespacesOf(model)) : [];
  const lenient = new LenientReader(selector, new LenientKeys(aliases));
  const taken = (members: Members): Members =>
    lenientAction ? lenient.record({ model, action: lenientAction }, members) : members;
  return (record, path, action) => {
    const { id, ...others } = taken(record);
    const input = readMembers(model, {}, path, spelling);
    for (const key of namespaces) {
      const group = record[key];
      if (!isObject(group)) continue;
      addMembers(input, taken(group), [...path, key], spelling);
      delete others[key];
    }
    // Clients that save a whole model send `id: null` for a new one.
    if (action === "create" && id !== undefined && id !== null) addMembers(input, { id }, path, spelling);
    addMembers(input, others, path, spelling);
    return { input, target: action === "update" ? referenceIn({ id }, path) : undefined };
  };
}

/** Gives the other keys that a model's associations may come under, such as `author_id`. */
export function aliasesFor({ layout, selector }: PreparedDocument): NonNullable<Spelling["aliases"]> {
  const aliasesOf = (association: Association): string[] => {
    const { name, many, options } = association;
    if (isNested(association)) return caseVariantsOf(`${name}_attributes`);
    // What stands under an `embedKey` is not an id, and must not be taken for one.
    if (layout === embed && options.embedKey !== undefined) return [];
    return caseVariantsOf(
      options.idsKey ?? (many ? `${selector.inflector.singular(name)}_ids` : `${name}_id`),
    );
  };
  return memoize(
    (model: Model) =>
      new Map(associationsOf(model).flatMap((field) => aliasesOf(field).map((key) => [key, field]))),
  );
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

/** The only key of a document, which is one of `names` in any spelling. */
export function rootIn(
  document: Members,
  names: readonly string[],
  { selector }: PreparedDocument,
  holds: "record" | "list",
): string {
  const variants = names.flatMap(caseVariantsOf);
  const key = Object.keys(document).find((each) => variants.includes(each));
  if (key === undefined || !(holds === "list" ? isList : isObject)(document[key])) {
    const expected = holds === "list" ? "The records must be a list" : "The record must be an object";
    throw new InputError([
      malformed([], `${expected} under the key ${quote(selector.rename()(names[0]!))}.`),
    ]);
  }
  const strays = Object.keys(document).filter((each) => each !== key);
  if (strays.length === 0) return key;
  throw new InputError(
    strays.map((stray) => malformed([stray], `${quote(stray)} cannot stand beside ${quote(key)}.`)),
  );
}
