import { fileText, importLine, indent, literal, propertyName, WIDTH } from "../../project/code.js";
import { specifier } from "../../project/layout.js";
import { type PlannedField, type PlannedSerializer, targetsOf } from "../plan/plan.js";
import type { ImportPlan } from "../plan/plan-import.js";
import { comment, locationOf } from "./comments.js";
import { FieldEmitter } from "./field-code.js";
import { ownPartOf } from "./inheritance.js";

export function emitSerializerFile(
  planned: PlannedSerializer,
  plan: ImportPlan,
  databasePath: string,
): string {
  const { name, path, model } = planned;
  const { parent, options, fields, dropped, moved } = ownPartOf(planned, plan);
  const emitter = new FieldEmitter();
  const entries = fields.map((field) => emitter.lines(field));
  const usesBuilder = fields.some(({ name }, index) =>
    entries[index]!.at(-1)!.startsWith(`${propertyName(name)}: f.`),
  );
  const base = moved.length > 0 ? "attributes" : parent?.name;
  const hasShape = (test: (shape: PlannedField["shape"]) => unknown): boolean =>
    fields.some(({ shape }) => test(shape));
  const needsTable =
    (model && !parent) || hasShape((shape) => shape.kind === "association" && shape.link.through);
  const needsTypes = hasShape(({ kind }) => ["column", "code", "unknown"].includes(kind));
  const imported = new Set([...(parent ? [parent] : []), ...targetsOf({ ...planned, fields: [...fields] })]);
  imported.delete(planned);
  return fileText(
    [
      importLine(["serializer", ...(needsTypes ? ["t"] : [])], "serigraph"),
      ...(needsTable
        ? [importLine(["table"], "serigraph/sql"), importLine(["db"], specifier(path, databasePath))]
        : []),
      ...importLines([...imported], path),
    ],
    [...emitter.enums.values()],
    moved.length > 0
      ? [
          "// Rails shows every attribute before any association, so these are declared again below.",
          `// Repeat there any rule that you give them in ${parent!.name}.`,
          ...declaration(`const ${base}`, `${name}Attributes`, [
            `extends: ${parent!.name},`,
            ...fieldsOption(moved.map(nullLine), false),
          ]),
        ]
      : [],
    [
      ...introduction(planned, parent ? undefined : plan.parents.get(planned)),
      ...declaration(`export const ${name}`, name, [
        ...(base ? [`extends: ${base},`] : []),
        ...options,
        ...fieldsOption([...dropped.map(nullLine), ...entries.flat()], usesBuilder),
      ]),
    ],
  );
}

const nullLine = (name: string): string => `${propertyName(name)}: null,`;

function fieldsOption(lines: readonly string[], usesBuilder: boolean): string[] {
  return lines.length > 0 ? [`fields: (${usesBuilder ? "f" : ""}) => ({`, ...indent(lines), "}),"] : [];
}

function introduction({ ruby, model }: PlannedSerializer, copied: PlannedSerializer | undefined): string[] {
  if (!ruby)
    return [
      comment(
        `The rows of ${model!.name}, for the counts, ids and single values that other serializers show.`,
      ),
    ];
  return [
    comment(`From ${ruby.definition.name}, at ${locationOf(ruby.definition.place)}.`),
    ...(copied ? [`// It cannot extend ${copied.name}, so repeat here any rule that you add there.`] : []),
  ];
}

function declaration(constant: string, name: string, options: readonly string[]): string[] {
  const start = `${constant} = serializer(${literal(name)}, {`;
  if (options.length === 0) return [`${start}});`];
  return [...(start.length > WIDTH ? ["// prettier-ignore"] : []), start, ...indent(options), "});"];
}

export function importLines(serializers: readonly PlannedSerializer[], from: string): string[] {
  return serializers
    .toSorted((left, right) => (left.path < right.path ? -1 : 1))
    .map(({ name, path }) => `import { ${name} } from ${literal(specifier(from, path))};`);
}
