import type { Action, ResourceOptions } from "../declare/route.js";
import type { Place, Problems } from "../errors/problems.js";
import { didYouMean } from "../errors/suggest.js";
import { camelLower, underscore } from "../naming/case.js";
import { Inflector } from "../naming/inflector.js";
import { kindOfType } from "../types/type.js";
import { isObject, toList } from "../util/objects.js";
import { resolveActions } from "./actions.js";
import { type Aggregation, resolveAggregation } from "./aggregation.js";
import { hasRecordRule } from "./field-common.js";
import { type Attribute, type Model, storedColumnOf } from "./model.js";
import type { ModelRegistry } from "./models.js";
import { type RouteSettings, settingsOf } from "./route-settings.js";
import { canList, canLookUp, checkRoute, checkStatus, type RouteDefaults, trimSlashes } from "./routes.js";

export interface Resource {
  readonly kind: "resource";
  readonly model: Model;
  /** The REST path, without its leading slash. */
  readonly path: string;
  readonly options: ResourceOptions;
  readonly rest: RouteSettings;
  readonly actions: ReadonlySet<Action>;
  /** The names of its GraphQL root fields. */
  readonly singular: string;
  readonly plural: string;
  /** The sets of attributes that `findBy` names. */
  readonly lookups: readonly (readonly Attribute[])[];
  /** What its routes take in place of the id. */
  readonly param: Attribute | undefined;
  readonly aggregation: Aggregation | undefined;
}

const RESOURCE_OPTIONS = ["serializer", "actions", "status", "export", "findBy", "param", "aggregate"];

/** The types whose values are equal only if their texts are. */
const LOOKUP_KINDS = ["id", "uuid", "string", "integer", "bigint", "enum"];

export function resolveResource(
  options: ResourceOptions,
  models: ModelRegistry,
  { inflections, pathOf, rest }: RouteDefaults,
  problems: Problems,
): Resource {
  const model = models.of(options.serializer);
  const place = { serializer: model.name };
  checkRoute(place, options, RESOURCE_OPTIONS, problems);
  checkStatuses(place, options.status ?? {}, problems);
  if (!model.source) {
    problems.add(place, "A resource needs a source.", "Give it a `source`, or serve it from a `query`.");
  } else if (!canList(model) && !canLookUp(model)) {
    problems.add(
      place,
      "Its source can neither list records nor find one by id.",
      `Give it ${model.source.lacks?.([])}.`,
    );
  } else if (options.aggregate && !canList(model)) {
    problems.add(
      place,
      "`aggregate` needs a source that can list records.",
      `Give it ${model.source.lacks?.([])}.`,
    );
  }
  const inflector = new Inflector(inflections, model.options.inflections, options.inflections);
  const pluralName = inflector.plural(underscore(model.name));
  const [singular, several] = [model.name, pluralName].map((name) =>
    camelLower(name.replaceAll("/", "_").replaceAll("::", "_")),
  ) as [string, string];
  const plural = several === singular ? `${singular}List` : several;
  const lookupBy = (option: string, names: string | readonly string[]): Attribute[][] =>
    resolveLookup(model, option, toList(names), problems);
  return {
    kind: "resource",
    model,
    options,
    path: trimSlashes(options.path ?? pathOf(pluralName)),
    rest: settingsOf(options, rest),
    actions: resolveActions(model, options.actions, place, problems),
    singular,
    plural,
    lookups: toList(options.findBy ?? []).flatMap((names) => lookupBy("findBy", names)),
    param: options.param === undefined ? undefined : lookupBy("param", [options.param])[0]?.[0],
    aggregation: options.aggregate ? resolveAggregation(model, `${plural}Aggregate`, models) : undefined,
  };
}

function checkStatuses(place: Place, statuses: unknown, problems: Problems): void {
  if (!isObject(statuses))
    return problems.add(
      place,
      "A resource has a `status` for each action.",
      "Write `status: { create: 200 }`.",
    );
  problems.checkOptions({ ...place, field: "status" }, statuses, ["create", "update", "destroy"]);
  for (const status of Object.values(statuses)) checkStatus(place, status, problems);
}

/** The attributes as the only element, or none if any cannot identify a record. */
function resolveLookup(
  model: Model,
  option: string,
  names: readonly string[],
  problems: Problems,
): Attribute[][] {
  const refuse = (field: string, reason: string, fix: string): [] => {
    problems.add({ serializer: model.name, field }, `\`${option}\` cannot use it, because ${reason}.`, fix);
    return [];
  };
  const attributes = names.flatMap((name) => {
    const field = model.fields.get(name);
    if (model.declaredFields.get(name)?.options.internal)
      return refuse(name, "it is `internal`", "Use `allow`.");
    if (field?.kind !== "attribute")
      return refuse(
        name,
        "it is no attribute",
        didYouMean(String(name), model.fields.keys()).trim() || "Declare it.",
      );
    if (!storedColumnOf(field)?.type)
      return refuse(name, "it is computed", "Name an attribute that reads a column.");
    if (hasRecordRule(model, field.options))
      return refuse(name, "`if` or `pick` hides it per record", "Use `allow`.");
    if (option === "param" && field.isConditional)
      return refuse(name, "URLs would show it to everyone", "Remove `allow`.");
    if (LOOKUP_KINDS.includes(kindOfType(field.type))) return field;
    return refuse(name, `it is ${field.type.definition.name}`, "Name an id, a text, an integer or an enum.");
  });
  if (names.length === 0) return refuse(option, "it names no attribute", "Remove the empty array.");
  if (attributes.length < names.length) return [];
  const missing = model.source?.lacks?.(attributes.map((each) => storedColumnOf(each)!.name));
  return missing
    ? refuse(names.join(), "the source cannot find records by it", `Give it ${missing}.`)
    : [attributes];
}
