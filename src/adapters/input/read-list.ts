import type { Change, ChangeAction } from "../../engine/mutate/change.js";
import { RawInput } from "../../engine/mutate/raw-input.js";
import { kindOf } from "../../errors/describe.js";
import { InputError, type InputPath, malformed, readEach } from "../../errors/input-error.js";
import type { Model } from "../../model/model.js";
import { caseVariantsOf } from "../../naming/case.js";
import { itemsOf } from "../../types/cast.js";
import { isList, isObject, ownMember } from "../../util/objects.js";
import { JSON_API } from "../json-api/json-api.js";
import type { PreparedDocument } from "../prepared-document.js";
import { LenientKeys } from "./lenient-keys.js";
import { LenientReader } from "./lenient.js";
import {
  aliasesFor,
  type Body,
  dataOf,
  isRooted,
  plainReader,
  readResource,
  refuseLocalIds,
  rootIn,
} from "./read-body.js";
import { ResourceReader } from "./resource-object.js";

// Reads the body of a bulk write, in the shape in which `prepared` would show the list.

/** Whether a body has a list where it might have had one record. */
export function holdsList(
  model: Model,
  prepared: PreparedDocument,
  body: unknown,
  isLenient: boolean,
): boolean {
  if (!isObject(body)) return isList(body);
  if (isLenient && lenientListIn(model, prepared, body)) return true;
  if (prepared.layout.mediaType === JSON_API) return isList(body.data);
  // A lenient record may come without its root key, and have lists among its fields.
  return !isLenient && isRooted(prepared) && Object.values(body).some(isList);
}

export function readList(
  model: Model,
  prepared: PreparedDocument,
  body: unknown,
  action: ChangeAction,
  isLenient: boolean,
): Change[] {
  const plainList = isLenient ? lenientListIn(model, prepared, body) : undefined;
  const isJsonApi = prepared.layout.mediaType === JSON_API && !plainList;
  const [items, at] = plainList ?? listIn(model, prepared, body);
  const resources = new ResourceReader(prepared.selector);
  const readPlain = plainReader(model, prepared, isLenient ? action : undefined);
  const lenient = isLenient
    ? new LenientReader(prepared.selector, new LenientKeys(aliasesFor(prepared)))
    : undefined;
  const hasTarget = action === "update" || action === "delete";
  const readItem = (item: unknown, path: InputPath): Body => {
    if (isJsonApi)
      return readResource(
        model,
        resources,
        lenient?.resource({ model, action }, item) ?? item,
        path,
        hasTarget ? "update" : "create",
      );
    if (!isObject(item) && action !== "delete")
      throw new InputError([malformed(path, `Each record must be an object, not ${kindOf(item)}.`)]);
    return readPlain(isObject(item) ? item : { id: item }, path, hasTarget ? "update" : "create");
  };
  return readEach(items, (item, index) => {
    const path = [...at, index];
    const { input, target } = readItem(item, path);
    if (hasTarget && (!target || target.isLocal))
      throw new InputError([malformed(path, "Each record must have an id.")]);
    refuseLocalIds(input);
    // A client may send back the whole records that it wants deleted.
    if (action === "delete") return { action, model, target, input: RawInput.empty(model, path, isJsonApi) };
    return { action, model, target: hasTarget ? target : undefined, input };
  });
}

function listRootOf({ type }: Model, { options, selector }: PreparedDocument): string {
  return options.root || selector.inflector.plural(type);
}

/** A list of plain records, wrapped or not, whatever stands beside it. */
function lenientListIn(
  model: Model,
  prepared: PreparedDocument,
  body: unknown,
): [readonly unknown[], InputPath] | undefined {
  if (!isObject(body)) return isList(body) ? [body, []] : undefined;
  const root = caseVariantsOf(listRootOf(model, prepared)).find((key) => itemsOf(ownMember(body, key)));
  if (root === undefined || (!isRooted(prepared) && model.field(root))) return undefined;
  return [itemsOf(body[root])!, [root]];
}

function listIn(model: Model, prepared: PreparedDocument, body: unknown): [readonly unknown[], InputPath] {
  if (prepared.layout.mediaType === JSON_API) {
    const data = dataOf(isObject(body) ? body : {});
    if (isList(data)) return [data, ["data"]];
    throw new InputError([malformed(["data"], `data must be a list, not ${kindOf(data)}.`)]);
  }
  if (isRooted(prepared)) {
    const document = isObject(body) ? body : {};
    const root = rootIn(document, [listRootOf(model, prepared)], prepared, "list");
    return [document[root] as unknown[], [root]];
  }
  if (isList(body)) return [body, []];
  throw new InputError([malformed([], `The body must be a list, not ${kindOf(body)}.`)]);
}
