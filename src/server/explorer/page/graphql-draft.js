/** @import { TypeOutline } from "../protocol.js" */
/** @import { Query } from "./state.js" */
import { checkedFields, rootType, subtypesOf, targetsOf } from "./fields.js";
import { filterOf, nest, pageSizeOf, sortOf } from "./list-arguments.js";
import { firstPage, isList, takesId } from "./state.js";
import { EnumValue, inputValues, readValue, writeValue } from "./values.js";

/** Longer argument lists get a line for each argument. */
const MAX_INLINE_LENGTH = 36;

const PAGE_INFO = block("pageInfo", ["hasPreviousPage startCursor", "hasNextPage endCursor"]);

/**
 * The operation and variables for what the controls say, unless the resource is kept out of GraphQL.
 *
 * @param {Query} query
 */
export function graphqlDraft(query) {
  const { graphqlField, method } = query.action;
  if (graphqlField === undefined) return undefined;
  if (query.entry.kind === "aggregate")
    return { operation: block("query", aggregateField(query, graphqlField)).join("\n"), variables: "" };

  const variables = variablesOf(query);
  const args = variables.map((each) => `${each.name}: $${each.name}`);
  const declared = variables.map((each) => `$${each.name}: ${each.type}`);
  const head = withArguments(method === "GET" ? "query " : "mutation ", declared).trim();
  const values = Object.fromEntries(variables.map((each) => [each.name, each.value]));
  const root = isList(query) ? listField(query, args) : singleField(query, graphqlField, args);
  return {
    operation: block(head, root).join("\n"),
    variables: variables.length > 0 ? writeValue(values, "variables") : "",
  };
}

/**
 * The root field that finds the record by the resource's `param`, if the request is to use it.
 *
 * @param {Query} query
 */
export function paramLookup({ entry, action, id, param }) {
  return action.name === "read" && id === "" && param !== "" ? entry.param?.graphqlField : undefined;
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
 * @param {Query} query
 * @param {string} name
 * @param {string[]} own The arguments that are variables.
 */
function singleField(query, name, own) {
  const { entry, action } = query;
  const lookup = paramLookup(query);
  const target =
    lookup && entry.param
      ? { [entry.param.name]: readValue(entry.param.type, query.param) }
      : { id: query.id };
  const root = withArguments(lookup ?? name, [...(takesId(query) ? literals(target) : []), ...own]);
  if (entry.value || action.name === "delete")
    return `${root} ${entry.value?.selection ?? ""}`.trim().split("\n");
  return block(root, selection(query, rootType(query), "", new Map()));
}

/**
 * What REST takes as parameters, GraphQL takes from the selection.
 *
 * @param {Query} query
 * @param {string} name
 */
function aggregateField(query, name) {
  const { groupBy, ...measures } = Object.fromEntries(
    inputValues(query).map(({ input, value }) => [input.name, value]),
  );
  /** @type {(part: string, names: unknown) => string[]} */
  const part = (head, names) =>
    Array.isArray(names)
      ? block(
          head,
          names.flatMap((each) => (each instanceof EnumValue ? each.name : [])),
        )
      : [];
  return block(withArguments(name, literals({ filter: filterOf(query), groupBy })), [
    ...part("key", groupBy),
    "count",
    ...Object.entries(measures).flatMap(([head, names]) => part(head, names)),
  ]);
}

/**
 * Pages by cursor need the connection, and pages by number the plain list.
 *
 * @param {Query} query
 * @param {string[]} own The arguments that are variables.
 */
function listField(query, own) {
  const fields = selection(query, rootType(query), "", new Map());
  // Only REST pages by id.
  const { by, value } = query.page.by.endsWith("_id") ? firstPage(false) : query.page;
  const size = pageSizeOf(query) ?? 1;
  const sort = sortOf(query).map(({ path, descending }) => {
    const direction = descending ? "DESC" : "ASC";
    return nest(path, new EnumValue(direction, direction));
  });
  const page =
    by === "number"
      ? { limit: size, offset: (Number(value) - 1) * size || undefined }
      : { [by === "after" ? "first" : "last"]: size, [by]: value || undefined };
  const args = [
    ...own,
    ...literals({ filter: filterOf(query), sort: sort.length > 0 ? sort : undefined, ...page }),
  ];
  const list = query.entry.graphqlList;
  if (by === "number") return block(withArguments(`${list}`, args), fields);
  return block(withArguments(`${list}Connection`, args), [...block("nodes", fields), ...PAGE_INFO]);
}

/** @param {Record<string, unknown>} args */
function literals(args) {
  return Object.entries(args)
    .filter(([, each]) => each !== undefined)
    .map(([name, each]) => `${name}: ${writeValue(each, "literal")}`);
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
 * @param {Map<string, string>} taken What each name stands for so far, among the members of a union.
 * @param {TypeOutline} [base]
 * @returns {string[]}
 */
function selection(query, type, path, taken, base) {
  const own = checkedFields(query, type, path, base).flatMap((field) => {
    const args = inputValues(query, field.args).map(
      ({ input, value }) => /** @type {const} */ ([input.name, value]),
    );
    const call =
      args.length > 0 ? `${field.name}(${literals(Object.fromEntries(args)).join(", ")})` : field.name;
    const meaning = `${call}: ${field.graphqlType}`;
    if (!taken.has(field.name)) taken.set(field.name, meaning);
    // https://spec.graphql.org/October2021/#sec-Field-Selection-Merging
    const clashes = taken.get(field.name) !== meaning;
    const head = clashes ? `${field.name}Of${type.graphqlName}: ${call}` : call;
    if (field.targets.length === 0) return field.selection ? `${head} ${field.selection}` : head;
    const shared = new Map();
    const members = targetsOf(query, field).flatMap((target) => {
      const lines = selection(query, target, `${path}${field.name}.`, shared);
      return field.isUnion ? block(`... on ${target.graphqlName}`, lines) : lines;
    });
    return block(head, members);
  });
  const fragments = subtypesOf(query, type).flatMap((subtype) => {
    const lines = selection(query, subtype, path, taken, type);
    return lines.length > 0 ? block(`... on ${subtype.graphqlName}`, lines) : [];
  });
  return type.subtypes.length > 0 ? ["__typename", ...own, ...fragments] : own;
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
