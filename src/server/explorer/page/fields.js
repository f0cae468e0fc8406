/** @import { ApiOutline, FieldOutline, TypeOutline, ValueOutline } from "../protocol.js" */
/** @import { Filter, Query } from "./state.js" */

/** @typedef {"filterable" | "sortable"} Use */

const DEFAULT_ATTRIBUTE_COUNT = 8;

/** @type {ValueOutline} */
const BOOLEAN = { name: "boolean", kind: "boolean", isNullable: false, sample: "true" };

/** @type {(api: ApiOutline, index: number) => TypeOutline} */
const typeAt = (api, index) => /** @type {TypeOutline} */ (api.types[index]);

/** @type {(query: Query) => TypeOutline} */
export const rootType = ({ api, entry }) => typeAt(api, entry.type);

/** @type {(query: Query, field: FieldOutline) => TypeOutline[]} */
export const targetsOf = ({ api }, field) => field.targets.map((index) => typeAt(api, index));

/** @type {(query: Query, type: TypeOutline) => TypeOutline[]} */
export const subtypesOf = ({ api }, type) => type.subtypes.map((index) => typeAt(api, index));

/** @type {(base: TypeOutline | undefined, field: FieldOutline) => boolean} */
export const isInherited = (base, field) => base?.fields.some(({ name }) => name === field.name) ?? false;

/** @type {(field: FieldOutline) => boolean} */
export const isAttribute = (field) => field.targets.length === 0;

/**
 * As in REST, attributes are chosen by type and associations by path.
 *
 * @param {Query} query
 * @param {TypeOutline} type
 * @param {string} prefix The associations that lead to the type, each followed by a dot.
 * @param {TypeOutline} [base] Where the type stands as a subtype of this, the fields that it inherits are left out.
 */
export function checkedFields({ attributes, includes }, type, prefix, base) {
  const names = attributes.get(type.name);
  /** @type {(field: FieldOutline, index: number) => boolean} */
  const isChecked = ({ name, args }, index) =>
    names?.includes(name) ?? (index < DEFAULT_ATTRIBUTE_COUNT && !args.some(({ isRequired }) => isRequired));
  return type.fields.filter(
    (field, index) =>
      !isInherited(base, field) &&
      (isAttribute(field) ? isChecked(field, index) : includes.has(prefix + field.name)),
  );
}

/**
 * Each type in the response with its ticked fields, once for each place that it has there.
 *
 * @param {Query} query
 * @returns {{ type: TypeOutline, prefix: string, fields: FieldOutline[], inherited: FieldOutline[] }[]}
 */
export function checkedTypes(query) {
  /** @type {(type: TypeOutline, prefix: string, base?: TypeOutline) => ReturnType<typeof checkedTypes>} */
  const visit = (type, prefix, base) => {
    const fields = checkedFields(query, type, prefix, base);
    return [
      { type, prefix, fields, inherited: base ? checkedFields(query, base, prefix) : [] },
      ...fields.flatMap((field) =>
        targetsOf(query, field).flatMap((target) => visit(target, `${prefix}${field.name}.`)),
      ),
      ...subtypesOf(query, type).flatMap((subtype) => visit(subtype, prefix, type)),
    ];
  };
  return query.entry.value || query.action.name === "delete" ? [] : visit(rootType(query), "");
}

/**
 * @param {Query} query
 * @param {TypeOutline} type
 * @param {string} prefix
 * @param {FieldOutline} field
 */
export function toggleField(query, type, prefix, field) {
  if (!isAttribute(field)) {
    if (!query.includes.delete(prefix + field.name)) query.includes.add(prefix + field.name);
    return;
  }
  const names = new Set(
    checkedFields(query, type, prefix).flatMap((each) => (isAttribute(each) ? each.name : [])),
  );
  if (!names.delete(field.name)) names.add(field.name);
  query.attributes.set(type.name, [...names]);
}

/**
 * The fields that can come next in a filter's or a sort's path. There are none after an attribute.
 *
 * @param {Query} query
 * @param {Use} use
 * @param {readonly string[]} path
 * @returns {FieldOutline[]}
 */
export function fieldsAfter(query, use, path) {
  const last = fieldAt(query, use, path);
  const type = path.length === 0 ? rootType(query) : last && targetsOf(query, last)[0];
  const canGoDeeper = path.length < query.api.maxDepth;
  const fields = type ? [...type.fields, ...type.filters] : [];
  return fields.filter((field) => field[use] && (canGoDeeper || isAttribute(field)));
}

/**
 * @param {Query} query
 * @param {Use} use
 * @param {readonly string[]} path
 * @returns {FieldOutline | undefined}
 */
export function fieldAt(query, use, path) {
  if (path.length === 0 || path.length > query.api.maxDepth + 1) return undefined;
  return fieldsAfter(query, use, path.slice(0, -1)).find(({ name }) => name === path.at(-1));
}

/**
 * The type of a filter's value, unless the filter lacks an attribute or an operator of that attribute.
 *
 * @param {Query} query
 * @param {Filter} filter
 * @returns {ValueOutline | undefined}
 */
export function operandType(query, { path, operator }) {
  const field = fieldAt(query, "filterable", path);
  const operand = field?.operators?.find(({ name }) => name === operator)?.operand;
  if (!operand || !field.value) return undefined;
  if (operand === "boolean") return BOOLEAN;
  const element = { ...field.value, isNullable: false };
  return operand === "value" ? element : { ...element, kind: "array", element };
}
