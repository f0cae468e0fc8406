import { bracket, fieldLine, fileText, importLine, indent, literal } from "../../project/code.js";
import { serializerPath, specifier } from "../../project/layout.js";
import { type Attribute, isPlainId, type PlannedSerializer } from "../plan/plan.js";
import { nonLatinName } from "../plan/plan-fields.js";
import { columnNamed, enumValuesIn, UNLINKED_REASONS, type ValueType } from "../schema.js";
import { associationLines, targetsOf } from "./association-code.js";
import type { Sources } from "./source-code.js";
import { emitEnum, emitType } from "./type-code.js";
import { secretComment, validatorLines, writeComment, writeOption, writesLines } from "./writable.js";

const UNORDERED: readonly ValueType["kind"][] = ["json", "array", "mixed", "opaque"];
/** The elements that `has` can find in an array. */
const SEARCHABLE: readonly ValueType["kind"][] = ["string", "uuid", "integer", "bigint", "enum"];

export function emitSerializerFile(planned: PlannedSerializer, sources: Sources): string {
  const { name, table, key, restName, attributes, associations } = planned;
  const path = serializerPath([name]);
  const targets = [...new Set(associations.flatMap(targetsOf).map((target) => target.name))]
    .filter((each) => each !== name)
    .sort();
  const description = table.comment ?? nonLatinName(table.name);
  const fields = [
    ...(key.length > 1 ? compositeId(planned) : []),
    ...attributes.flatMap((each) => [
      ...unlinkedComment(each),
      ...writeComment(each, planned),
      attributeLine(each, planned),
    ]),
    ...planned.secrets.flatMap((secret) => [
      `// ${literal(secret)} is left out, because it looks like a secret.`,
      ...secretComment(secret, planned),
    ]),
    ...(table.orm?.untypedColumns ?? []).map(
      (column) =>
        `// ${literal(column.name)} is left out, because the schema does not say what its values are.`,
    ),
    ...associations.flatMap((each) => associationLines(each, planned, sources)),
  ];
  const options = [
    ...(key.length === 0 ? ["// It has no key, so it has lists and pages, but no lookup by id."] : []),
    `source: ${sources.code(table, key)},`,
    ...(restName
      ? [`// The name ${restName.model} is taken in code or GraphQL, but REST can go by it.`]
      : []),
    ...(restName ? [`model: ${literal(restName.model)},`] : []),
    ...(description === undefined ? [] : [`description: ${literal(description)},`]),
    ...writesLines(planned),
    `fields: (${fields.some((line) => /^\w+: f\./.test(line)) ? "f" : ""}) => ({`,
    ...indent(fields),
    "}),",
    ...mismatchHandler(attributes),
  ];
  return fileText(
    [
      importLine(["serializer", ...(attributes.length > 0 || key.length > 1 ? ["t"] : [])], "serigraph"),
      ...sources.imports(path, [table, ...associations.flatMap(({ through }) => through?.table ?? [])]),
      ...targets.map((target) => importLine([target], specifier(path, serializerPath([target])))),
    ],
    attributes
      .filter((attribute) => !isPlainId(attribute) && enumValuesIn(attribute.column.type))
      .map((attribute) => emitEnum(enumConstant(attribute), attribute.column.type, attribute.enumName)),
    validatorLines(planned),
    [`export const ${name} = serializer(${literal(name)}, {`, ...indent(options), "});"],
  );
}

const enumConstant = ({ name }: Attribute): string => `${name}Enum`;

function unlinkedComment({ name, column: { unlinkedReason } }: Attribute): string[] {
  if (!unlinkedReason || name === "id") return [];
  return [
    `// ${unlinkedReason === "someTypes" ? "Partly" : "Not"} linked. ${UNLINKED_REASONS[unlinkedReason]}`,
  ];
}

function compositeId({ table }: PlannedSerializer): string[] {
  const idColumn = columnNamed(table, "id");
  if (!idColumn || (idColumn.isIdCompatible && !idColumn.isNullable)) return ["id: t.id,"];
  return ['// The whole key, and not the column "id".', "id: f.attribute(t.id, { from: undefined }),"];
}

function attributeLine(attribute: Attribute, planned: PlannedSerializer): string {
  const { key, table } = planned;
  const { name, column, description } = attribute;
  // Without a key, pages are ordered by every field whose type has an order, and `t.any` has none.
  const type: ValueType =
    column.type.kind === "opaque" && key.length === 0 ? { kind: "mixed", members: ["string"] } : column.type;
  const isNullable = column.isNullable || column.invalidValues !== undefined;
  const isImplied = column.name === name || (name === "id" && !columnNamed(table, "id"));
  return fieldLine(
    name,
    "attribute",
    isPlainId(attribute)
      ? column.isNullable
        ? "t.optional(t.id)"
        : "t.id"
      : emitType(type, isNullable, enumConstant(attribute)),
    [
      ...(isImplied ? [] : [`from: ${literal(column.name)}`]),
      ...(isPlainId(attribute) || !UNORDERED.includes(type.kind) ? ["filter: true", "sort: true"] : []),
      ...(type.kind === "array" && !type.isOpaque && SEARCHABLE.includes(type.element.kind)
        ? ["filter: true"]
        : []),
      ...writeOption(attribute, planned),
      ...(description === undefined ? [] : [`description: ${literal(description)}`]),
    ],
  );
}

function mismatchHandler(attributes: readonly Attribute[]): string[] {
  const affected = attributes.filter((attribute) => attribute.column.invalidValues && !isPlainId(attribute));
  if (affected.length === 0) return [];
  const invalidValues = [...new Set(affected.map(({ column }) => column.invalidValues))].join(", ");
  const names = affected.map(({ name }) => literal(name));
  const test =
    names.length === 1
      ? `if (field === ${names[0]}) return null;`
      : bracket("if ([", names, "].includes(field)) return null;", 2);
  return [
    `// Clients get null in place of ${invalidValues}.`,
    "onMismatch: ({ field, error }) => {",
    ...indent([test, "throw error;"]),
    "},",
  ];
}
