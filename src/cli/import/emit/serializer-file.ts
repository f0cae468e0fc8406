import { groupBy } from "../../../util/lists.js";
import { fileText, importLine, indent, literal, propertyName, WIDTH } from "../../project/code.js";
import { specifier } from "../../project/layout.js";
import type { PlannedSerializer } from "../plan/plan.js";
import type { ImportPlan } from "../plan/plan-import.js";
import { comment, locationOf } from "./comments.js";
import { FieldEmitter } from "./field-code.js";
import { ownPartOf } from "./inheritance.js";

/** A file has one serializer, and any subclasses that its associations lead back to. */
export function emitSerializerFile(path: string, plan: ImportPlan, databasePath: string): string {
  const depthOf = (each: PlannedSerializer | undefined): number =>
    each ? depthOf(plan.parents.get(each)) + 1 : 0;
  const parts = plan.serializers
    .filter((each) => each.path === path)
    .sort((left, right) => depthOf(left) - depthOf(right))
    .map((planned) => ({ planned, ...ownPartOf(planned, plan) }));
  const emitter = new FieldEmitter();
  const declarations = parts.map(({ planned, parent, options, fields, dropped }) => {
    const entries = fields.map((field) => emitter.lines(field));
    const usesBuilder = fields.some(({ name }, index) =>
      entries[index]!.at(-1)!.startsWith(`${propertyName(name)}: f.`),
    );
    const lines = [...dropped.map((name) => `${propertyName(name)}: null,`), ...entries.flat()];
    return [
      ...introduction(planned, parent ? undefined : plan.parents.get(planned)),
      ...declaration(planned.name, [
        ...(parent ? [`extends: ${parent.name},`] : []),
        ...options,
        ...fieldsOption(lines, usesBuilder),
      ]),
    ];
  });
  const shapes = parts.flatMap(({ fields }) => fields.map(({ shape }) => shape));
  const needsTable =
    parts.some(({ planned, parent }) => planned.model !== parent?.model) ||
    shapes.some((shape) => shape.kind === "association" && shape.link.through);
  const needsTypes = shapes.some(({ kind }) => ["column", "property", "code", "unknown"].includes(kind));
  const imported = [
    ...parts.flatMap(({ parent }) => parent ?? []),
    ...shapes.flatMap((shape) => ("targets" in shape ? shape.targets : [])),
  ].filter((each) => each.path !== path);
  return fileText(
    [
      importLine(["serializer", ...(needsTypes ? ["t"] : [])], "serigraph"),
      ...(needsTable
        ? [importLine(["table"], "serigraph/sql"), importLine(["db"], specifier(path, databasePath))]
        : []),
      ...importLines([...new Set(imported)], path),
    ],
    [...emitter.enums.values()],
    ...declarations,
  );
}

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

function declaration(name: string, options: readonly string[]): string[] {
  const start = `export const ${name} = serializer(${literal(name)}, {`;
  if (options.length === 0) return [`${start}});`];
  return [...(start.length > WIDTH ? ["// prettier-ignore"] : []), start, ...indent(options), "});"];
}

export function importLines(serializers: readonly PlannedSerializer[], from: string): string[] {
  return [...groupBy(serializers, ({ path }) => path)]
    .sort(([left], [right]) => (left < right ? -1 : 1))
    .map(([path, own]) => {
      const [names, module] = [own.map(({ name }) => name), specifier(from, path)];
      // Prettier keeps a single name on one line, however long.
      return names.length > 1 ? importLine(names, module) : `import { ${names[0]} } from ${literal(module)};`;
    });
}
