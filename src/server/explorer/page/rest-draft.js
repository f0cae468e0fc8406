/** @import { BodyOutline, MemberOutline } from "../protocol.js" */
/** @import { Query } from "./state.js" */
import { checkedTypes, isAttribute } from "./fields.js";
import { filterOf, sortOf } from "./list-arguments.js";
import { pageParameters } from "./paging.js";
import { escapeId, escapeText } from "./path.js";
import { hasBody, isList, pathIdOf, takesFilters, takesId } from "./state.js";
import { inputValues, isGroup, writeValue } from "./values.js";

/**
 * The path for what the controls say, with one parameter to a line.
 *
 * @param {Query} query
 * @param {string} adapter
 */
export function restPath(query, adapter) {
  const { entry, action } = query;
  const args = action.method === "GET" ? valuesOutsidePath(query) : [];
  /** @type {(given: string[]) => string[]} */
  const unlessMissing = (given) =>
    given.filter((pair) => !entry.missing.includes(pair.replace(/[[=].*/s, "")));
  const parameters = [
    ...unlessMissing([`adapter=${escapeText(adapter)}`]),
    ...args.flatMap(({ input, value }) => flatten(escapeText(input.name), value)),
    ...unlessMissing([
      ...(takesFilters(query) ? flatten("filter", filterOf(query) ?? null) : []),
      ...(isList(query) ? listParameters(query) : []),
      ...selectionParameters(query),
    ]),
  ];
  const record = takesId(query) && !isList(query) ? `/${escapeId(pathIdOf(query))}` : "";
  return `/${ownSegments(query).join("/")}${record}${parameters.length > 0 ? "\n?" : ""}${parameters.join("\n&")}`;
}

/**
 * The entry's own path, with the arguments that it holds.
 *
 * @param {Query} query
 */
function ownSegments({ entry, action, values }) {
  if (!entry.segments) return entry.path.split("/").map(escapeText);
  return entry.segments.map(({ prefix, parameter, suffix }, index, all) => {
    const input = action.inputs.find(({ name }) => name === parameter);
    if (!input) return escapeText(prefix);
    const text = prefix + (values.get(input) || `:${parameter}`) + suffix;
    return (index === all.length - 1 ? escapeId : escapeText)(text).replace("%3A", ":");
  });
}

/** @param {Query} query */
const valuesOutsidePath = (query) => inputValues(query).filter(({ input }) => !input.isInPath);

/**
 * The body of a create, an update or a mutation, in the adapter's shape. Other actions have none.
 *
 * @param {Query} query
 * @param {string} adapter
 */
export function restBody(query, adapter) {
  const { entry, action } = query;
  const shape = entry.bodies.find((each) => each.adapter === adapter);
  if (!shape || !hasBody(action)) return "";
  const values = Object.fromEntries(valuesOutsidePath(query).map(({ input, value }) => [input.name, value]));
  if (shape.resourceType === undefined) {
    const record = Object.fromEntries(sent(shape.members, values).map(({ key, value }) => [key, value]));
    return writeValue(shape.root === undefined ? record : { [shape.root]: record }, "body");
  }
  const id = action.name === "update" ? query.id : values.id;
  const data = resourceObject(shape, shape.resourceType, shape.members, { ...values, id });
  return writeValue({ data }, "body");
}

/**
 * A name that is no member's stays as it was typed, for the server to judge.
 *
 * @param {readonly MemberOutline[]} members
 * @param {Record<string, unknown>} values By field name.
 * @returns {(MemberOutline & { value: unknown })[]}
 */
function sent(members, values) {
  return Object.entries(values).map(([name, value]) => ({
    ...(members.find((member) => member.name === name) ?? { name, key: name }),
    value,
  }));
}

/**
 * https://jsonapi.org/format/1.1/#crud
 *
 * @param {BodyOutline} shape
 * @param {string} type
 * @param {readonly MemberOutline[]} members
 * @param {Record<string, unknown>} record
 */
function resourceObject(shape, type, members, { id, _destroy, ...values }) {
  const fields = sent(members, values);
  const attributes = fields.filter(({ linksTo }) => linksTo === undefined);
  const relationships = fields.flatMap((field) =>
    field.linksTo === undefined ? [] : [[field.key, { data: linkage(shape, field, field.value) }]],
  );
  return {
    type,
    ...(id !== undefined && { id: String(id) }),
    attributes: Object.fromEntries(attributes.map(({ key, value }) => [key, value])),
    ...(relationships.length > 0 && { relationships: Object.fromEntries(relationships) }),
    ...(_destroy !== undefined && { meta: { _destroy } }),
  };
}

/** @type {(shape: BodyOutline, member: MemberOutline, value: unknown) => unknown} */
function linkage(shape, member, value) {
  const { linksTo: type = "", types, nested } = member;
  if (Array.isArray(value)) return value.map((each) => linkage(shape, member, each));
  if (!isGroup(value)) return value === null ? null : { type, id: String(value) };
  if (nested !== undefined) return resourceObject(shape, type, shape.nested?.[nested] ?? [], value);
  const named = types ? (new Map(types).get(String(value.type)) ?? value.type) : type;
  return { ...value, type: named, ...(value.id !== undefined && { id: String(value.id) }) };
}

/** @param {Query} query */
function listParameters(query) {
  const sort = sortOf(query).map(({ path, descending }) => (descending ? "-" : "") + path.join("."));
  return [...(sort.length > 0 ? [`sort=${joinNames(sort)}`] : []), ...pageParameters(query)];
}

/** @param {Query} query */
function selectionParameters(query) {
  const types = checkedTypes(query);
  if (types.length === 0) return [];
  const paths = types.flatMap(({ prefix, fields }) =>
    fields.flatMap((field) => (isAttribute(field) ? [] : prefix + field.name)),
  );
  const ends = paths.filter((path) => !paths.some((other) => other.startsWith(`${path}.`)));
  /** @type {Map<string, string[]>} */
  const fieldsets = new Map();
  for (const { type, fields, inherited } of types) {
    const names = [...inherited, ...fields].map(({ name }) => name);
    fieldsets.set(type.fieldset, [...(fieldsets.get(type.fieldset) ?? []), ...names]);
  }
  const args = types.flatMap(({ type, fields }) =>
    fields.flatMap((field) =>
      inputValues(query, field.args).flatMap(({ input, value }) =>
        flatten(
          `fieldArgs[${escapeText(`${type.fieldset}.${field.name}`)}][${escapeText(input.name)}]`,
          value,
        ),
      ),
    ),
  );
  return [
    `include=${joinNames(ends)}`,
    ...[...fieldsets].map(([type, names]) => `fields[${escapeText(type)}]=${joinNames(names)}`),
    ...new Set(args),
  ];
}

/**
 * A value as parameters: `range[from]=1`. Each element of an array gets its own, so it may hold a comma.
 *
 * @param {string} name
 * @param {unknown} value
 * @returns {string[]}
 */
function flatten(name, value) {
  if (value === null) return [];
  if (!isGroup(value)) return [`${name}=${escapeText(String(value))}`];
  if (Array.isArray(value) && value.length === 0) return [`${name}=`];
  const isFlatArray = Array.isArray(value) && !value.some(isGroup);
  return Object.entries(value).flatMap(([key, member]) =>
    flatten(`${name}[${isFlatArray ? "" : escapeText(key)}]`, member),
  );
}

/** @param {string[]} names */
const joinNames = (names) => [...new Set(names)].map(escapeText).join(",");
