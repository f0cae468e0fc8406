import type { Change } from "../../engine/mutate/change.js";
import { type RawField, RawInput, type Reference } from "../../engine/mutate/raw-input.js";
import { nestedChange } from "../../engine/mutate/read-members.js";
import { kindOf, quote } from "../../errors/describe.js";
import {
  InputError,
  type InputFault,
  type InputPath,
  invalid,
  malformed,
  readEach,
} from "../../errors/input-error.js";
import type { Association, Field, Model } from "../../model/model.js";
import { subtypesOf } from "../../model/subtypes.js";
import { type InputAction, isNested } from "../../model/writable.js";
import { caseVariantsOf } from "../../naming/case.js";
import { Memo } from "../../util/memo.js";
import { isList, isObject, type Members } from "../../util/objects.js";
import { typeOf } from "../json-api/select.js";
import type { Selector } from "../selector.js";

// https://jsonapi.org/format/1.1/#crud

const RESOURCE_MEMBERS = ["type", "id", "lid", "attributes", "relationships", "links", "meta"];
const IDENTIFIER_MEMBERS = ["type", "id", "lid", "meta"];
const MEMBER_NAME = /^[a-z\d\u0080-\u{10ffff}]([\w \u0080-\u{10ffff}-]*[a-z\d\u0080-\u{10ffff}])?$/iu;

/** Reads the resource objects and linkage of JSON:API requests. */
export class ResourceReader {
  readonly #typeNames = new Memo<Model, readonly unknown[]>();

  constructor(private readonly selector: Selector) {}

  isTypeOf(model: Model, type: unknown): boolean {
    return this.#typeNames.get(model, () => caseVariantsOf(typeOf(model, this.selector))).includes(type);
  }

  /** A stored record may be named by the type that it is shown with. A new one is made by its own serializer. */
  subtypeNamed(model: Model, type: unknown): Model | undefined {
    return this.isTypeOf(model, type)
      ? undefined
      : subtypesOf(model).find((each) => this.isTypeOf(each, type));
  }

  /** An empty input, whose faults point into the resource object at `path`. */
  begin(model: Model, path: InputPath): RawInput {
    const renameKey = this.selector.rename(model);
    const pathOf = ({ kind, name }: Field): InputPath =>
      name === "id"
        ? [...path, "id"]
        : [...path, kind === "attribute" ? "attributes" : "relationships", renameKey(name)];
    return new RawInput(model, { path, pathOf, renameKey, isJsonApi: true });
  }

  /** The fields of a resource object. Its `id` and `lid` are left to the caller. */
  resource(model: Model, data: unknown, path: InputPath, action: InputAction): RawInput {
    const input = this.begin(model, path);
    const { faults } = input;
    if (!isObject(data))
      throw new InputError([malformed(path, `data must be one resource object, not ${kindOf(data)}.`)]);
    this.#checkHeading(model, data, path, RESOURCE_MEMBERS, faults, action === "create");
    if (faults.length > 0) throw new InputError(faults);
    for (const [group, kind] of [
      ["attributes", "attribute"],
      ["relationships", "association"],
    ] as const) {
      for (const [key, value] of membersOf(data[group], [...path, group], faults)) {
        const at = [...path, group, key];
        const field = this.#fieldFor(input, key, at);
        if (field?.kind === kind)
          input.add(
            field.kind === "attribute"
              ? { field, value, path: at }
              : this.relationship(field, value, at, faults),
          );
        else if (field) faults.push(invalid(at, `${key} does not belong under ${group}.`));
      }
    }
    return input;
  }

  /** A relationship object, or the document of a relationship route. */
  relationship(field: Association, relationship: unknown, path: InputPath, faults: InputFault[]): RawField {
    const data = isObject(relationship) ? relationship.data : undefined;
    const at = [...path, "data"];
    const fits = field.many ? isList(data) : data === null || isObject(data);
    if (!fits) {
      const expected = field.many ? "an array of resource identifiers" : "a resource identifier or null";
      faults.push(malformed(data === undefined ? path : at, `${field.name} must have data: ${expected}.`));
    }
    const identifiers: readonly (readonly [unknown, InputPath])[] =
      !fits || data === null
        ? []
        : isList(data)
          ? data.map((each, index) => [each, [...at, index]] as const)
          : [[data, at] as const];
    if (!isNested(field))
      return {
        field,
        path,
        value: identifiers.flatMap(([each, where]) => this.#identifier(field, each, where, faults)),
      };
    if (data === null) faults.push(invalid(at, `${field.name}: expected a resource object, found null.`));
    return {
      field,
      path,
      value: readEach(identifiers, ([each, where]) => this.#nested(field.targets[0]!, each, where)),
    };
  }

  /** JSON:API has no nested writes, so this takes the form that its clients use: whole resource objects as linkage. */
  #nested(model: Model, data: unknown, path: InputPath): Change {
    const { id, lid, type, meta, attributes, relationships } = isObject(data) ? data : ({} as Members);
    const target = referenceIn({ id }, path);
    const input = this.resource(model, data, path, target ? "update" : "create");
    if (!target && lid !== undefined && (attributes ?? relationships) === undefined)
      input.faults.push(malformed([...path, "lid"], "A nested record cannot be named by a lid."));
    const named = target && { ...target, subtype: this.subtypeNamed(model, type) };
    return nestedChange(input, named, isObject(meta) ? meta._destroy : undefined, [
      ...path,
      "meta",
      "_destroy",
    ]);
  }

  #fieldFor(input: RawInput, key: string, path: InputPath): Field | undefined {
    const { model } = input;
    const isReserved = key === "id" || (key === "type" && !this.selector.option("typeAttribute", model));
    const isLegal = !isReserved && (model.field(key) !== undefined || MEMBER_NAME.test(key));
    if (isLegal) return input.fieldFor(key, path);
    return void input.faults.push(malformed(path, `JSON:API does not allow a field named ${quote(key)}.`));
  }

  #identifier(
    { targets }: Association,
    identifier: unknown,
    path: InputPath,
    faults: InputFault[],
  ): Reference[] {
    const reference = isObject(identifier) ? referenceIn(identifier, path) : undefined;
    if (!reference) {
      faults.push(malformed(path, "A resource identifier must have a type and an id."));
      return [];
    }
    const { type } = identifier as Members;
    const targetIndex = targets.findIndex(
      (each) => this.isTypeOf(each, type) || this.subtypeNamed(each, type),
    );
    if (targetIndex < 0 && targets.length > 1 && typeof type === "string") {
      faults.push(this.#wrongType(targets, type, path));
      return [];
    }
    const model = targets[targetIndex] ?? targets[0]!;
    this.#checkHeading(model, identifier as Members, path, IDENTIFIER_MEMBERS, faults);
    return [{ ...reference, targetIndex: Math.max(targetIndex, 0), subtype: this.subtypeNamed(model, type) }];
  }

  #wrongType(models: readonly Model[], type: string, path: InputPath): InputFault {
    const expected = models.map((model) => quote(typeOf(model, this.selector))).join(" or ");
    return invalid([...path, "type"], `The type must be ${expected}, not ${quote(type)}.`, "CONFLICT", 409);
  }

  #checkHeading(
    model: Model,
    object: Members,
    path: InputPath,
    known: readonly string[],
    faults: InputFault[],
    isNew = false,
  ): void {
    const { type } = object;
    if (typeof type !== "string") faults.push(malformed(path, "type is missing, or is not a string."));
    else if (!this.isTypeOf(model, type) && (isNew || !this.subtypeNamed(model, type)))
      faults.push(this.#wrongType([model], type, path));
    // Whatever else stands here was meant to be written, and must not be dropped in silence.
    for (const [key] of membersOf(object, path, faults).filter(([name]) => !known.includes(name))) {
      faults.push(
        malformed([...path, key], `${quote(key)} cannot stand here. Only ${known.join(", ")} can.`),
      );
    }
  }
}

/** The `id` of a resource object, an identifier or a `ref`, or else its `lid`. */
export function referenceIn(object: Members, path: InputPath): Reference | undefined {
  const name = (["id", "lid"] as const).find((each) => object[each] !== undefined && object[each] !== null);
  if (name === undefined) return undefined;
  const id = object[name];
  if (typeof id === "string" || Number.isSafeInteger(id))
    return { id: String(id), isLocal: name === "lid", path: [...path, name] };
  throw new InputError([malformed([...path, name], `${name} must be a string, not ${kindOf(id)}.`)]);
}

/** https://jsonapi.org/format/1.1/#document-member-names-at-members are for others to read. */
function membersOf(object: unknown, path: InputPath, faults: InputFault[]): [string, unknown][] {
  if (isObject(object)) return Object.entries(object).filter(([key]) => !key.startsWith("@"));
  if (object !== undefined)
    faults.push(malformed(path, `${path.at(-1)} must be an object, not ${kindOf(object)}.`));
  return [];
}
