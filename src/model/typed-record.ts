import type { Execution } from "../engine/request/execution.js";
import { SerigraphError } from "../errors/errors.js";
import { type Association, type Model, modelByClass } from "./model.js";

// Which of an association's several targets a record belongs to.

const notesOf = (execution: Execution, association: Association): Map<object, number> =>
  execution.once(association.targetNames, () => new Map<object, number>());

/** A row does not say which table it came from, so that is noted when it is fetched. */
export function noteTarget(
  execution: Execution,
  association: Association,
  record: object,
  index: number,
): void {
  notesOf(execution, association).set(record, index);
}

export function targetIndex(execution: Execution, association: Association, record: object): number {
  if (!association.isUnion) return 0;
  const { finder, options, targets } = association;
  if (finder.by === "foreignKey") return notesOf(execution, association).get(record)!;
  if (options.typeOf) return targetNamed(association, options.typeOf(record));
  return targets.indexOf(modelFor(targets, record, `${association.owner.name}.${association.name}`));
}

export function targetNamed({ owner, name, targetNames }: Association, type: unknown): number {
  const index = targetNames.indexOf(String(type));
  if (index >= 0) return index;
  throw new SerigraphError(
    `${owner.name}.${name} has no serializer for the type "${String(type)}". It has: ${targetNames.join(", ")}.`,
  );
}

export function modelFor(models: readonly Model[], record: object, holder: string): Model {
  const model = modelByClass(models, record);
  if (model) return model;
  const className = (record.constructor as { name?: string } | undefined)?.name ?? "Object";
  throw new SerigraphError(
    `${holder} has no serializer for a record of class ${className}. Give one that \`class\`.`,
  );
}
