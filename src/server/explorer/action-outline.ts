import type { GraphQLSchema } from "graphql";
import type { DocumentRenderer } from "../../adapters/document-renderer.js";
import { embed } from "../../adapters/embed.js";
import { JSON_API } from "../../adapters/json-api/json-api.js";
import { typeOf } from "../../adapters/json-api/select.js";
import { json } from "../../adapters/plain.js";
import { nearestOptions } from "../../declare/render-options.js";
import type { Limits } from "../../engine/request/limits.js";
import { offers } from "../../model/actions.js";
import type { Aggregation } from "../../model/aggregation.js";
import type { Association, Field } from "../../model/model.js";
import type { Operation } from "../../model/operations.js";
import type { Resource } from "../../model/resources.js";
import { parametersOf, type RoutePattern } from "../../model/route-pattern.js";
import { canLookUp } from "../../model/routes.js";
import { inputFields, isNested, isRequired, nestedFields, WRITE_ACTIONS } from "../../model/writable.js";
import { upperFirst } from "../../naming/case.js";
import { SchemaSelector } from "../../rest/openapi/schema-selector.js";
import type { WriteAction } from "../../sources/contract/mutator.js";
import { t } from "../../types/t.js";
import { inputOutline } from "./input-outline.js";
import type { ActionOutline, BodyOutline, MemberOutline } from "./protocol.js";
import { argumentOutlines } from "./value-outline.js";

const METHODS = { create: "POST", update: "PATCH", delete: "DELETE" } as const;

/** What can be done with a resource. `schema` is absent if it is not in GraphQL. */
export function resourceActions(resource: Resource, schema: GraphQLSchema | undefined): ActionOutline[] {
  const read = {
    name: "read",
    method: "GET",
    graphqlField: schema && resource.singular,
    inputs: [],
  } as const;
  const writes = WRITE_ACTIONS.filter(
    (action) => offers(resource, action) && (action === "create" || canLookUp(resource.model)),
  );
  return [
    ...(offers(resource, "index") || offers(resource, "show") ? [read] : []),
    ...writes.map((action) => writeOutline(resource, action, schema)),
  ];
}

export function operationAction(
  { name, args, isMutation }: Operation,
  route: RoutePattern,
  schema: GraphQLSchema | undefined,
): ActionOutline {
  const field = (isMutation ? schema?.getMutationType() : schema?.getQueryType())?.getFields()[name];
  const inPath = parametersOf(route);
  return {
    name: isMutation ? "mutate" : "read",
    method: route.method as ActionOutline["method"],
    graphqlField: field?.name,
    inputs: argumentOutlines(args).map((input) => ({
      ...input,
      ...(inPath.includes(input.name) && { isInPath: true, isRequired: true }),
      graphqlType: field?.args.find((each) => each.name === input.name)?.type.toString(),
    })),
  };
}

/** Its inputs are lists of names: the keys to group by, and the attributes for each function. */
export function aggregateAction(
  { name, keys, measures }: Aggregation,
  schema: GraphQLSchema | undefined,
): ActionOutline {
  const args = Object.entries({ groupBy: keys, ...measures })
    .filter(([, fields]) => fields.length > 0)
    .map(
      ([input, fields]) => [input, t.optional(t.array(t.enum(fields.map((field) => field.name))))] as const,
    );
  return {
    name: "read",
    method: "GET",
    graphqlField: schema && name,
    inputs: argumentOutlines(Object.fromEntries(args)),
  };
}

function writeOutline(
  { model, singular }: Resource,
  action: WriteAction,
  schema: GraphQLSchema | undefined,
): ActionOutline {
  const root = schema?.getMutationType()?.getFields()[action + upperFirst(singular)];
  return {
    name: action,
    method: METHODS[action],
    graphqlField: root?.name,
    graphqlInput: root?.args.find(({ name }) => name === "input")?.type.toString(),
    inputs: (action === "delete" ? [] : inputFields(model, action)).map((field) => ({
      name: field.name,
      type: inputOutline(field),
      isRequired: action === "create" && isRequired(field),
    })),
  };
}

/** The shape that each adapter reads a body in, with the keys spelled as its responses spell them. */
export function bodyOutlines(
  entry: Resource | Operation,
  actions: readonly ActionOutline[],
  documents: DocumentRenderer,
  limits: Limits,
): BodyOutline[] {
  const writes = actions.filter(({ name }) => name !== "read" && name !== "delete");
  if (writes.length === 0) return [];
  const names = [...new Set(writes.flatMap(({ inputs }) => inputs.map(({ name }) => name)))];
  const { model } = entry;
  const levels = documents.levels(model, [entry.options]);
  const options = nearestOptions(levels, false);
  const request = { models: [model], known: [], many: false, options, levels };
  return documents.adapters.layouts.map((layout) => {
    const selector = new SchemaSelector(request, layout, limits);
    const rename = selector.rename(entry.kind === "resource" ? model : undefined);
    const members = names.map((name) => ({ name, key: rename(name) }));
    const plain = { adapter: layout.name, isDefault: layout === documents.layoutFor(options), members };
    if (entry.kind === "query") return plain;
    if (layout.mediaType !== JSON_API) {
      const isRooted = (layout === json || layout === embed) && options.root !== false;
      return isRooted ? { ...plain, root: selector.rename()(options.root || model.type) } : plain;
    }
    const fields = names.map((name) => model.fields.get(name)!);
    return { ...plain, resourceType: typeOf(model, selector), ...resourceMembers(fields, selector) };
  });
}

function resourceMembers(
  fields: readonly Field[],
  selector: SchemaSelector,
): Pick<BodyOutline, "members" | "nested"> {
  const associations: Association[] = [];
  const memberOf = (field: Field): MemberOutline => {
    const member = { name: field.name, key: selector.rename(field.owner)(field.name) };
    if (field.kind === "attribute") return member;
    const types = field.targets.map((target) => typeOf(target, selector));
    if (isNested(field) && !associations.includes(field)) associations.push(field);
    return {
      ...member,
      linksTo: types[0],
      types: field.isUnion ? field.targetNames.map((name, index) => [name, types[index]!]) : undefined,
      nested: isNested(field) ? associations.indexOf(field) : undefined,
    };
  };
  const members = fields.map(memberOf);
  const nested: MemberOutline[][] = [];
  // Describing an association adds those that it leads to, and this loop then visits them too.
  for (const association of associations) nested.push(nestedFields(association).map(memberOf));
  return { members, nested };
}
