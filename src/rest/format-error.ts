import { rootKeysOf } from "../adapters/input/root-keys.js";
import { JSON_API } from "../adapters/json-api/json-api.js";
import type { RenderOptions } from "../declare/render-options.js";
import type { FieldFault, FormatError, FormattedError } from "../declare/rest-options.js";
import type { PublicError } from "../engine/request/error-masker.js";
import { quote } from "../errors/describe.js";
import { SerigraphError } from "../errors/errors.js";
import type { InputPath } from "../errors/input-error.js";
import { addVary, type HttpResponse } from "../http/message.js";
import { asHeaders, jsonResponse } from "../http/responses.js";
import { associationsOf, type Field, type Model, storedColumnOf } from "../model/model.js";
import { FRAMING_HEADERS } from "../model/route-settings.js";
import { isNested, writeOf } from "../model/writable.js";
import { underscore } from "../naming/case.js";
import { Inflector } from "../naming/inflector.js";
import type { Context } from "../sources/contract/context.js";
import { isHeaderName } from "../sources/http/options.js";
import { isPlainObject } from "../util/objects.js";
import { abandon } from "../util/promises.js";

/** The response that a `formatError` function makes of an error, if it makes one. The input is for one of `models`. */
export function formattedResponse(
  format: FormatError,
  { headers, faults = [], ...error }: PublicError,
  models: readonly Model[],
  options: RenderOptions,
  context: Context,
): HttpResponse | undefined {
  const singular = models.length === 1 && faults.length > 0 ? rootKeysOf(models[0]!, options) : [];
  const roots = [...singular, ...singular.map((key) => new Inflector(options.inflections).plural(key))];
  const isJsonApi = context.header("content-type")?.toLowerCase().includes(JSON_API) === true;
  const located = faults.map((fault) => ({ ...fault, ...fieldAt(fault.path, models, roots, isJsonApi) }));
  const given: unknown = format({ ...error, faults: located }, context);
  if (given === undefined || given === null) return undefined;
  abandon(given);
  if (!isPlainObject(given) || Object.keys(given).some((key) => !["status", "body", "headers"].includes(key)))
    throw new SerigraphError("`formatError` must give `{ status, body, headers }` or nothing, and at once.");
  const { status = error.status, body, headers: own } = given as FormattedError;
  if (!Number.isInteger(status) || status < 200 || status > 599)
    throw new SerigraphError(`\`formatError\` must give a status from 200 to 599, but gave ${status}.`);
  const all = asHeaders({ ...headers, ...own });
  const refused = Object.keys(own ?? {}).find(
    (name) => !isHeaderName(name) || FRAMING_HEADERS.includes(name.toLowerCase()),
  );
  if (refused !== undefined)
    throw new SerigraphError(`\`formatError\` cannot set the header ${quote(refused)}.`);
  addVary(all, "Accept");
  // To a cache it would look like a success.
  if (status < 400) all["cache-control"] ??= "no-store";
  if (body === undefined || [204, 205, 304].includes(status)) return { status, headers: all };
  return jsonResponse(status, all["content-type"] ?? "application/json; charset=utf-8", body, all);
}

/** Follows a path through a body of any layout. A key that names no field is an argument's, and stands for itself. */
function fieldAt(
  path: InputPath,
  models: readonly Model[],
  roots: readonly string[],
  isLabelledJsonApi: boolean,
): Pick<FieldFault, "field" | "isAssociation" | "column"> {
  const keys = path
    .slice(path[0] === "atomic:operations" ? 1 : 0)
    .map(String)
    .filter((key) => !/^\d+$/.test(key));
  const start = models.find((each) => each.field(keys[2] ?? "")) ?? models[0];
  const isJsonApi =
    keys[0] === "data" &&
    (isLabelledJsonApi || ["attributes", "relationships"].includes(keys[1]!) || !start?.field("data"));
  const isWrapped = roots.includes(keys[0]!) && (keys.length > 1 || !start?.field(keys[0]!));
  const names: string[] = [];
  let model = start;
  let field: Field | undefined;
  // In JSON:API, each name comes after `data` and then `attributes` or `relationships`.
  for (const key of isJsonApi ? keys.filter((_, index) => index % 3 === 2) : keys.slice(Number(isWrapped))) {
    field = model && fieldNamed(model, key);
    names.push(field?.name ?? key);

    if (field && !isNested(field)) break;
    model = field?.kind === "association" ? field.targets[0] : undefined;
  }
  const column = field?.kind === "attribute" ? storedColumnOf(field)?.name : undefined;
  return { field: names.join("."), isAssociation: field?.kind === "association", column };
}

function fieldNamed(model: Model, key: string): Field | undefined {
  const named = model.field(key);
  if (named && writeOf(named)) return named;
  const [, stem, suffix] = /^(.+)_(id|ids|attributes)$/.exec(underscore(key)) ?? [];
  const name = suffix === "ids" ? new Inflector().plural(stem!) : stem;
  return (
    associationsOf(model).find((each) => each.options.idsKey === key || underscore(each.name) === name) ??
    named
  );
}
