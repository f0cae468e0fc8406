import { posix } from "node:path";
import { bracket, fieldLine, fileText, importLine, indent, literal, propertyName } from "../project/code.js";
import { specifier } from "../project/layout.js";
import type { AssociationField, AttributeField } from "./arguments.js";
import type { ExportedSerializer } from "./find-serializers.js";

export interface LinkedField extends AssociationField {
  readonly serializer: ExportedSerializer;
  /** The target is generated in the same run, so it is known to have only an id. */
  readonly isNew: boolean;
}

export interface NewSerializer extends ExportedSerializer {
  /** Such as `Admin::Account`. */
  readonly name: string;
  readonly parent: ExportedSerializer | undefined;
  readonly fields: readonly (AttributeField | LinkedField)[];
}

export type TestRunner = "vitest" | "node";

export function emitSerializerFile({ name, constant, path, parent, fields }: NewSerializer): string {
  const others = [parent, ...fields.map((field) => ("kind" in field ? field.serializer : undefined))];
  const imports = others.flatMap((other) =>
    other && other.path !== path ? importLine([other.constant], specifier(path, other.path)) : [],
  );
  const lines = fields.map((field) => {
    const options = field.name === field.property ? [] : [`from: ${literal(field.property)}`];
    if ("kind" in field)
      return fieldLine(field.name, field.kind, `() => ${field.serializer.constant}`, options);
    return fieldLine(
      field.name,
      "attribute",
      field.isOptional ? `t.optional(${field.type})` : field.type,
      options,
    );
  });
  const members = fields.map((field) => {
    const type = "kind" in field ? (field.kind === "hasMany" ? "object[]" : "object | null") : field.tsType;
    return `${propertyName(field.property)}: ${type}${"isOptional" in field && field.isOptional ? " | null" : ""};`;
  });
  const f = lines.some((line) => /^\w+: f\./.test(line)) ? "f" : "_f";
  return fileText(
    [
      importLine(
        ["type Fields", "serializer", ...(fields.some((field) => "type" in field) ? ["t"] : [])],
        "serigraph",
      ),
      ...[...new Set(imports)].sort(),
    ],
    [`export interface ${constant}Record {`, ...indent(members), "}"],
    [
      `export const ${constant} = serializer(${literal(name)}, {`,
      ...indent([
        ...(parent ? [`extends: ${parent.constant},`] : []),
        `fields: (${f}: Fields<${constant}Record>) => ({`,
        ...indent(lines),
        "}),",
      ]),
      "});",
    ],
  );
}

export function testPath({ path }: ExportedSerializer): string {
  return posix.join("test", path.replace(/\.ts$/, ".test.ts"));
}

export function emitTestFile(serializer: NewSerializer, runner: TestRunner): string {
  const { constant, path, parent, fields } = serializer;
  const samples = fields.map((field) => `${propertyName(field.property)}: ${sampleOf(field)}`);
  const expected = fields.map(
    (field) => `${field.name}: ${("serializedSample" in field && field.serializedSample) || sampleOf(field)}`,
  );
  const serialize = `const shown = await createGateway().serialize(${constant}, record`;
  const only = bracket(
    "only: [",
    fields.map(({ name }) => literal(name)),
    "]",
    2,
  );
  const compare = runner === "vitest" ? "expect(shown).toEqual({" : "assert.deepEqual(shown, {";
  return fileText(
    [
      ...(runner === "node"
        ? ['import assert from "node:assert/strict";', importLine(["test"], "node:test")]
        : []),
      importLine(["createGateway"], "serigraph"),
      ...(runner === "vitest" ? [importLine(["expect", "test"], "vitest")] : []),
      importLine([constant, `type ${constant}Record`], specifier(testPath(serializer), path)),
    ],
    [
      `test(${literal(`${constant} shows its fields`)}, async () => {`,
      ...indent([
        bracket(`const record: ${constant}Record = {`, samples, "};", 1),
        "",
        ...(parent
          ? [
              `// Whatever ${parent.constant} adds or sets is left to its own test.`,
              bracket(
                `${serialize}, {`,
                [only, 'adapter: "attributes"', 'keyTransform: "unaltered"'],
                "});",
                1,
              ),
            ]
          : [`${serialize});`]),
        "",
        bracket(compare, expected, "});", 1),
      ]),
      "});",
    ],
  );
}

function sampleOf(field: AttributeField | LinkedField): string {
  if (!("kind" in field)) return field.sample;
  if (field.kind === "hasMany") return field.isNew ? "[{ id: 2 }]" : "[]";
  return field.isNew ? "{ id: 2 }" : "null";
}
