import { sourceCode } from "../../init/emit/source-code.js";
import type { PlannedField, PlannedSerializer } from "../plan/plan.js";
import type { ImportPlan } from "../plan/plan-import.js";
import { markLines } from "./comments.js";
import { FieldEmitter, rowsOption } from "./field-code.js";

/** What a serializer's own file has to say. */
export interface OwnPart {
  /** What it extends. */
  readonly parent: PlannedSerializer | undefined;
  /** The lines of every option but `extends` and `fields`. */
  readonly options: readonly string[];
  readonly fields: readonly PlannedField[];
  /** The parent's fields that it does not show. */
  readonly dropped: readonly string[];
}

/** A child cannot take these back. */
const BINDING_OPTIONS = ["rows", "pick"];

/** A serializer is planned with all that it inherits. This takes away what `extends` gives it. */
export function ownPartOf(planned: PlannedSerializer, plan: ImportPlan): OwnPart {
  const superclass = plan.parents.get(planned);
  const parent = superclass && canExtend(planned, superclass) ? superclass : undefined;
  const inherited = new Map(
    parent?.fields
      .filter(({ shape }) => shape.kind !== "impossible")
      .map((field) => [field.name, textOf(field)]),
  );
  const inheritedOptions = parent && optionsOf(parent);
  return {
    parent,
    options: [...optionsOf(planned)].flatMap(([name, lines]) =>
      inheritedOptions?.get(name)?.join() === lines.join() ? [] : lines,
    ),
    fields: planned.fields.filter((field) => inherited.get(field.name) !== textOf(field)),
    dropped: [...inherited.keys()].filter((name) => !planned.fields.some((field) => field.name === name)),
  };
}

function textOf(field: PlannedField): string {
  const emitter = new FieldEmitter();
  return [...emitter.lines(field), ...emitter.enums.values()].join("\n");
}

function canExtend(planned: PlannedSerializer, parent: PlannedSerializer): boolean {
  const own = optionsOf(planned);
  return [...optionsOf(parent)].every(([name, lines]) =>
    BINDING_OPTIONS.includes(name)
      ? lines.every((line) => own.get(name)?.includes(line))
      : own.has(name) || name === "marks",
  );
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
