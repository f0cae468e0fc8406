import { SerigraphError } from "../errors/errors.js";
import { type Association, type Model, modelByClass } from "./model.js";

/** A record with its model, for a place that may hold records of several: a row does not say where it came from. */
export class TypedRecord<Type = Model> {
  constructor(
    readonly model: Type,
    readonly record: object,
  ) {}
}

export function untyped(value: object): object {
  return value instanceof TypedRecord ? value.record : value;
}

/** Finds the model of a record that a function of the user's gave for an association with several targets. */
export function withTargetModel(association: Association, record: object): TypedRecord {
  const { owner, name, options, targets } = association;
  return options.typeOf
    ? new TypedRecord(targets[targetNamed(association, options.typeOf(record))]!, record)
    : withModelByClass(targets, record, `${owner.name}.${name}`);
}

/** The index of the target that `typeColumn` or `typeOf` names. */
export function targetNamed({ owner, name, targetNames }: Association, type: unknown): number {
  const index = targetNames.indexOf(String(type));
  if (index >= 0) return index;
  throw new SerigraphError(
    `${owner.name}.${name} has no serializer for the type "${String(type)}". It has: ${targetNames.join(", ")}.`,
  );
}

/** `place` says where the record is, for the error. */
export function withModelByClass(models: readonly Model[], record: object, place: string): TypedRecord {
  const model = modelByClass(models, record);
  if (model) return new TypedRecord(model, record);
  const className = (record.constructor as { name?: string } | undefined)?.name ?? "Object";
  throw new SerigraphError(
    `${place} has no serializer for a record of class ${className}. Give one that \`class\`.`,
  );
}
