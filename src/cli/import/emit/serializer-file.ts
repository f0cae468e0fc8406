import { sourceCode } from "../../init/emit/source-code.js";
import { fileText, importLine, indent, literal, propertyName, WIDTH } from "../../project/code.js";
import { specifier } from "../../project/layout.js";
import { type PlannedField, type PlannedSerializer, reachableFrom, targetsOf } from "../plan/plan.js";
import type { ImportPlan } from "../plan/plan-import.js";
import { comment, locationOf, markLines } from "./comments.js";
import { FieldEmitter, rowsOption } from "./field-code.js";

/** Options that a child cannot take back, and that it need not repeat. */
const INHERITED = ["rows", "pick", "marks"];

export function emitSerializerFile(
  planned: PlannedSerializer,
  plan: ImportPlan,
  databasePath: string,
): string {
  const { name, path, ruby, model } = planned;
  const parent = parentOf(planned, plan);
  const inherited = new Map(parent?.fields.map((field) => [field.name, textOf(field)]));
  const own = planned.fields.filter((field) => inherited.get(field.name) !== textOf(field));
  const dropped = [...inherited.keys()].filter(
    (each) => !planned.fields.some((field) => field.name === each),
  );
  const emitter = new FieldEmitter();
  const fields = [
    ...dropped.map((each) => `${propertyName(each)}: null,`),
    ...own.flatMap((field) => emitter.lines(field)),
  ];
  const parentOptions = parent && optionsOf(parent);
  const options = [
    ...(parent ? [`extends: ${parent.name},`] : []),
    ...[...optionsOf(planned)].flatMap(([option, lines]) =>
      parentOptions?.get(option)?.join() === lines.join() ? [] : lines,
    ),
    ...(fields.length > 0
      ? [`fields: (${own.some(usesBuilder) ? "f" : ""}) => ({`, ...indent(fields), "}),"]
      : []),
  ];
  const needsTable =
    (model && !parent) || own.some(({ shape }) => shape.kind === "association" && shape.link.through);
  const needsTypes =
    emitter.enums.size > 0 || own.some(({ shape }) => ["column", "code", "unknown"].includes(shape.kind));
  const imported = [
    ...new Set([...(parent ? [parent] : []), ...targetsOf({ ...planned, fields: own })]),
  ].filter((each) => each !== planned);
  return fileText(
    [
      importLine(["serializer", ...(needsTypes ? ["t"] : [])], "serigraph"),
      ...(needsTable
        ? [importLine(["table"], "serigraph/sql"), importLine(["db"], specifier(path, databasePath))]
        : []),
      ...importLines(imported, path),
    ],
    [...emitter.enums.values()],
    [
      comment(
        ruby
          ? `From ${ruby.definition.name}, at ${locationOf(ruby.definition.place)}.`
          : `The rows of ${model!.name}, for the counts, ids and single values that other serializers show.`,
      ),
      ...declaration(name, options),
    ],
  );

  function usesBuilder(field: PlannedField): boolean {
    return (
      field.shape.kind !== "impossible" &&
      emitter
        .lines(field)
        .at(-1)!
        .startsWith(`${propertyName(field.name)}: f.`)
    );
  }
}

function declaration(name: string, options: readonly string[]): string[] {
  const start = `export const ${name} = serializer(${literal(name)}, {`;
  if (options.length === 0) return [`${start}});`];
  return [...(start.length > WIDTH ? ["// prettier-ignore"] : []), start, ...indent(options), "});"];
}

export function importLines(serializers: readonly PlannedSerializer[], from: string): string[] {
  return serializers
    .toSorted((left, right) => (left.path < right.path ? -1 : 1))
    .map(({ name, path }) => `import { ${name} } from ${literal(specifier(from, path))};`);
}

function textOf(field: PlannedField): string {
  return new FieldEmitter().lines(field).join("\n");
}

/** The lines of each option but `fields`. */
function optionsOf({
  model,
  options,
  rows,
  hidingMarks,
  otherMarks,
}: PlannedSerializer): Map<string, string[]> {
  const entries: [string, string[]][] = [
    ["source", model ? [`source: ${sourceCode(model.table, model.key)},`] : []],
    ...Array.from(options, ([name, code]): [string, string[]] => [name, [`${name}: ${code},`]]),
    [
      "rows",
      "reason" in rows
        ? [...markLines([rows]), "rows: () => false,"]
        : rows.length > 0
          ? [`${rowsOption(rows, 1)},`]
          : [],
    ],
    [
      "pick",
      hidingMarks.length > 0 ? [...hidingMarks.flatMap((mark) => markLines([mark])), "pick: () => [],"] : [],
    ],
    ["marks", otherMarks.flatMap((mark) => markLines([mark]))],
  ];
  return new Map(entries.filter(([, lines]) => lines.length > 0));
}

/** The superclass's serializer, if `extends` gives exactly the fields and options that were planned. */
function parentOf(planned: PlannedSerializer, plan: ImportPlan): PlannedSerializer | undefined {
  const parent = plan.parents.get(planned);
  if (!parent || [...parent.fields, ...planned.fields].some(({ shape }) => shape.kind === "impossible"))
    return undefined;
  // A file that its parent's file imports could run first, and would find no parent yet.
  const importsOf = (each: PlannedSerializer): PlannedSerializer[] => [
    ...targetsOf(each),
    ...[plan.parents.get(each) ?? []].flat(),
  ];
  if (reachableFrom(parent, importsOf).has(planned)) return undefined;
  const own = optionsOf(planned);
  const keepsOptions = [...optionsOf(parent)].every(([name, lines]) =>
    name === "model"
      ? true
      : INHERITED.includes(name)
        ? own.get(name)?.join() === lines.join()
        : own.has(name),
  );
  // A child's new fields come last, where Rails has every attribute before any association.
  const shown = ({ fields }: PlannedSerializer): string[] =>
    fields.filter(({ isInternal }) => !isInternal).map(({ name }) => name);
  const names = shown(planned);
  const keepsOrder = shown(parent)
    .filter((name) => names.includes(name))
    .every((name, index) => names[index] === name);
  const sharesNames = parent.fields.some(({ name, isInternal }) => isInternal && names.includes(name));
  return keepsOptions && keepsOrder && !sharesNames ? parent : undefined;
}
