/** @import { TypeOutline } from "../protocol.js" */
/** @import { Choice } from "./choice.js" */

/**
 * The operation that asks for a choice, unless its resource is kept out of GraphQL.
 *
 * @param {Choice} choice
 */
export function graphqlDraft(choice) {
  const { entry, id, size, values } = choice;
  if (!entry.graphql) return undefined;
  const { one, many } = entry.graphql;
  const declared = values.map(({ argument }) => `$${argument.name}: ${argument.graphqlType}`);
  const passed = values.map(({ argument }) => `${argument.name}: $${argument.name}`);
  const variables = values.map(({ argument: { name, choices }, value }) => [
    name,
    choices?.find(([, each]) => String(each) === value)?.[0] ?? value,
  ]);
  const record = id === "" ? `${many}(limit: ${size})` : `${one}(id: ${JSON.stringify(id)})`;
  const hasValues = values.length > 0;
  const root = entry.kind === "resource" ? record : hasValues ? `${one}(${passed.join(", ")})` : one;
  const fields = block(root, selection(choice, choice.root, "", new Map()));
  return {
    operation: block(hasValues ? `query (${declared.join(", ")})` : "query", fields).join("\n"),
    variables: hasValues ? JSON.stringify(Object.fromEntries(variables)) : "",
  };
}

/**
 * @param {Choice} choice
 * @param {TypeOutline} type
 * @param {string} path
 * @param {Map<string, string | undefined>} taken The type behind each name so far, among the members of a union.
 * @returns {string[]}
 */
function selection(choice, type, path, taken) {
  return choice.checkedFields(type, path).flatMap((field) => {
    if (!taken.has(field.name)) taken.set(field.name, field.graphqlType);
    // https://spec.graphql.org/October2021/#sec-Field-Selection-Merging
    const clashes = taken.get(field.name) !== field.graphqlType;
    const head = clashes ? `${field.name}Of${type.graphqlName}: ${field.name}` : field.name;
    if (field.targets.length === 0) return field.selection ? `${head} ${field.selection}` : head;
    const shared = new Map();
    const members = choice.targetsOf(field).flatMap((target) => {
      const lines = selection(choice, target, `${path}${field.name}.`, shared);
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
  return [`${head} {`, ...(lines.length > 0 ? lines : ["__typename"]).map((line) => `  ${line}`), "}"];
}
