import { quote } from "../../errors/describe.js";
import { type InputFault, type InputPath, invalid } from "../../errors/input-error.js";
import { didYouMean } from "../../errors/suggest.js";
import type { Field, Model } from "../../model/model.js";
import { subtypeFor } from "../../model/subtypes.js";
import type { RenameKey } from "../../naming/case.js";

/** A record that input points at: by its id, or by the local id that an earlier operation gave it. */
export interface Reference {
  readonly id: string;
  readonly isLocal?: boolean;
  /** Which of an association's several targets it is. */
  readonly targetIndex?: number | undefined;
  /** The subtype that JSON:API says the record is of. */
  readonly subtype?: Model | undefined;
  readonly path: InputPath;
}

/** One field as a client sent it. For an association, the value is a list of references, or if it is nested, of changes. */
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
    this.faults.push({
      ...invalid(path, "", "UNKNOWN_FIELD"),
      // A hint takes long to find, and of a list's many faults only the first are shown.
      get message() {
        return `${model.name} has no field ${quote(key)}.${didYouMean(key, model.fields.keys())}`;
      },
    });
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
}

export function isOfNamedType({ subtype }: Reference, model: Model, record: object): boolean {
  return !subtype || subtypeFor(model, record) === subtype;
}
