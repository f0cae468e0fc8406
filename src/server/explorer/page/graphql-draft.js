/** @import { TypeOutline } from "../protocol.js" */
/** @import { Query } from "./state.js" */
import { checkedFields, rootType, targetsOf } from "./fields.js";
import { filterOf, nest, pageSizeOf, sortOf } from "./list-arguments.js";
import { isList, takesId } from "./state.js";
import { EnumValue, inputValues, writeValue } from "./values.js";

/** Longer argument lists get a line for each argument. */
const MAX_INLINE_LENGTH = 36;

const PAGE_INFO = block("pageInfo", ["hasPreviousPage startCursor", "hasNextPage endCursor"]);

/**
 * The operation and variables for what the controls say, unless the resource is kept out of GraphQL.
 *
 * @param {Query} query
 */
export function graphqlDraft(query) {
  const { graphqlField, method, name } = query.action;
  if (graphqlField === undefined) return undefined;
  const fields = selection(query, rootType(query), "", new Map());
  if (isList(query)) return { operation: block("query", listField(query, fields)).join("\n"), variables: "" };

  const variables = variablesOf(query);
  const root = withArguments(graphqlField, [
    ...(takesId(query) ? [`id: ${JSON.stringify(query.id)}`] : []),
    ...variables.map((each) => `${each.name}: $${each.name}`),
  ]);
  const declared = variables.map((each) => `$${each.name}: ${each.type}`);
  const head = withArguments(method === "GET" ? "query " : "mutation ", declared).trim();
  const values = Object.fromEntries(variables.map((each) => [each.name, each.value]));
  return {
    operation: block(head, name === "delete" ? root.split("\n") : block(root, fields)).join("\n"),
    variables: variables.length > 0 ? writeValue(values, "variables") : "",
  };
}

/**
 * @param {Query} query
 * @returns {{ name: string, type: string | undefined, value: unknown }[]}
 */
function variablesOf(query) {
  const given = inputValues(query).map(({ input, value }) => ({
    name: input.name,
    type: input.graphqlType,
    value,
  }));
  if (query.entry.kind !== "resource") return given;
  const type = query.action.graphqlInput;
  const value = Object.fromEntries(given.map((each) => [each.name, each.value]));
  return type === undefined ? [] : [{ name: "input", type, value }];
}

/**
 * Pages by cursor need the connection, and pages by number the plain list.
 *
 * @param {Query} query
 * @param {string[]} fields
 */
function listField(query, fields) {
  const { by, value } = query.page;
  const size = pageSizeOf(query) ?? 1;
  const sort = sortOf(query).map(({ path, descending }) => {
    const direction = descending ? "DESC" : "ASC";
    return nest(path, new EnumValue(direction, direction));
  });
  const page =
    by === "number"
      ? { limit: size, offset: (Number(value) - 1) * size || undefined }
      : { [by === "after" ? "first" : "last"]: size, [by]: value || undefined };
  const args = Object.entries({ filter: filterOf(query), sort: sort.length > 0 ? sort : undefined, ...page })
    .filter(([, each]) => each !== undefined)
    .map(([name, each]) => `${name}: ${writeValue(each, "literal")}`);
  const list = query.entry.graphqlList;
  if (by === "number") return block(withArguments(`${list}`, args), fields);
  return block(withArguments(`${list}Connection`, args), [...block("nodes", fields), ...PAGE_INFO]);
}

/**
 * @param {string} name
 * @param {string[]} args
 */
function withArguments(name, args) {
  if (args.length === 0) return name;
  const inline = args.join(", ");
  return inline.length <= MAX_INLINE_LENGTH ? `${name}(${inline})` : `${name}(\n  ${args.join("\n  ")}\n)`;
}

/**
 * @param {Query} query
 * @param {TypeOutline} type
 * @param {string} path
 * @param {Map<string, string | undefined>} taken The type behind each name so far, among the members of a union.
 * @returns {string[]}
 */
function selection(query, type, path, taken) {
  return checkedFields(query, type, path).flatMap((field) => {
    if (!taken.has(field.name)) taken.set(field.name, field.graphqlType);
    // https://spec.graphql.org/October2021/#sec-Field-Selection-Merging
    const clashes = taken.get(field.name) !== field.graphqlType;
    const head = clashes ? `${field.name}Of${type.graphqlName}: ${field.name}` : field.name;
    if (field.targets.length === 0) return field.selection ? `${head} ${field.selection}` : head;
    const shared = new Map();
    const members = targetsOf(query, field).flatMap((target) => {
      const lines = selection(query, target, `${path}${field.name}.`, shared);
      return field.isUnion ? block(`... on ${target.graphqlName}`, lines) : lines;
    });
    return block(head, members);
  });
}

/**
 * @param {string} head
 * @param {string[]} lines
 */
function block(head, lines) {
  return [
    ...`${head} {`.split("\n"),
    ...(lines.length > 0 ? lines : ["__typename"]).map((line) => `  ${line}`),
    "}",
  ];
}
