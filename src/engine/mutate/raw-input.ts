import { kindOf, quote } from "../../errors/describe.js";
import { type InputFault, type InputPath, invalid, MAX_FAULTS } from "../../errors/input-error.js";
import { didYouMean } from "../../errors/suggest.js";
import { type Association, associationsOf, type Field, type Model } from "../../model/model.js";
import { subtypeFor } from "../../model/subtypes.js";
import { writeOf } from "../../model/writable.js";
import type { RenameKey } from "../../naming/case.js";
import { isList, isObject, type Members, toList } from "../../util/objects.js";

/** A record that input points at: by its id, or by the local id that an earlier operation gave it. */
export interface Reference {
  readonly id: string;
  readonly isLocal?: boolean;
  /** The subtype that JSON:API says the record is of. */
  readonly subtype?: Model | undefined;
  readonly path: InputPath;
}

/** One field as a client sent it. For an association, the value is a list of references. */
export interface RawField {
  readonly field: Field;
  readonly value: unknown;
  readonly path: InputPath;
  /** Without it, the references replace those that the record has. */
  readonly mode?: "add" | "remove" | undefined;
  /** The format sends it as text, whatever its type. */
  readonly isText?: boolean;
}

/** How one protocol lays input out. */
export interface InputFormat {
  /** Where the record's members are. */
  readonly path: InputPath;
  /** Where a field would be, had it been sent. */
  readonly pathOf: (field: Field) => InputPath;
  /** The key transform, which the keys of a `t.object` may follow. */
  readonly renameKey?: RenameKey | undefined;
  /** GraphQL has run the parsers of custom types already. */
  readonly isCoerced?: boolean;
  /** JSON:API prescribes statuses of its own for some faults. */
  readonly isJsonApi?: boolean;
}

/** A field wins over an id key of its name, unless it is read-only and `idsKey` asks for that name. */
function hidesIdKey(field: Field | undefined, association: Association): boolean {
  if (!field) return false;
  const isReadOnly = field.kind === "attribute" && !writeOf(field);
  return !isReadOnly || association.options.idsKey === undefined;
}

/** What a client sent for one record, in the same form from GraphQL and REST. Its values are not checked yet. */
export class RawInput {
  readonly entries: RawField[] = [];
  readonly faults: InputFault[] = [];

  constructor(
    readonly model: Model,
    readonly format: InputFormat,
  ) {}

  /** One with no fields, whose faults all point at `path`. */
  static empty(model: Model, path: InputPath, isJsonApi = false): RawInput {
    return new RawInput(model, { path, pathOf: () => path, isJsonApi });
  }

  /** Finds the field that a key names, or notes that there is none. */
  fieldFor(key: string, path: InputPath): Field | undefined {
    const { model } = this;
    const field = model.field(key) ?? (key === "id" ? model.identity : undefined);
    if (field) return field;
    const hint = this.faults.length < MAX_FAULTS ? didYouMean(key, model.fields.keys()) : "";
    this.faults.push(invalid(path, `${model.name} has no field ${quote(key)}.${hint}`, "UNKNOWN_FIELD"));
    return undefined;
  }

  add(entry: RawField): void {
    if (!this.entries.some(({ field }) => field === entry.field)) this.entries.push(entry);
    else this.faults.push(invalid(entry.path, `${entry.field.name} is given twice, under two spellings.`));
  }

  /** Whether an entry could not be read whole, so that its value says nothing. */
  hasFaultIn({ path }: RawField): boolean {
    return this.faults.some((fault) => path.every((key, index) => fault.path[index] === key));
  }

  /** Reads an object of fields. `idKeysOf` gives other keys that an association's ids may come under. */
  addMembers(
    members: Members,
    idKeysOf: (association: Association) => readonly string[] = () => [],
    at: InputPath = this.format.path,
  ): this {
    const byIdKey = new Map(
      associationsOf(this.model).flatMap((each) => idKeysOf(each).map((key) => [key, each] as const)),
    );
    for (const [key, value] of Object.entries(members)) {
      const path = [...at, key];
      if (value === undefined) continue;
      const association = byIdKey.get(key);
      const field =
        association && !hidesIdKey(this.model.field(key), association)
          ? association
          : this.fieldFor(key, path);
      if (field)
        this.add({
          field,
          path,
          value: field.kind === "attribute" ? value : this.#references(field, value, path),
        });
    }
    return this;
  }

  #references({ name, many }: Association, value: unknown, path: InputPath): readonly Reference[] {
    if (!many) return value === null ? [] : toList(this.#reference(name, value, path) ?? []);
    if (isList(value))
      return value
        .map((each, index) => this.#reference(name, each, path.concat(index)))
        .filter((reference) => reference !== undefined);
    this.faults.push(invalid(path, `${name}: expected a list of ids, found ${kindOf(value)}.`));
    return [];
  }

  /** An id may come alone, or as a record that has nothing else. */
  #reference(name: string, value: unknown, path: InputPath): Reference | undefined {
    for (const key of isObject(value) ? Object.keys(value).filter((each) => each !== "id") : []) {
      this.faults.push(
        invalid(
          [...path, key],
          `${name} takes ids alone, so ${quote(key)} cannot be written here.`,
          "READ_ONLY",
        ),
      );
    }
    const id = isObject(value) ? value.id : value;
    if (typeof id === "string" || Number.isSafeInteger(id)) return { id: String(id), path };
    this.faults.push(invalid(path, `${name}: expected an id, found ${kindOf(id)}.`));
    return undefined;
  }
}

export function isOfNamedType({ subtype }: Reference, model: Model, record: object): boolean {
  return !subtype || subtypeFor(model, record) === subtype;
}
