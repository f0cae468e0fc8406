import { kindOf } from "../../errors/describe.js";
import { InputError, invalid } from "../../errors/input-error.js";
import { omitUndefined } from "../../model/inheritance.js";
import type { Association, Field, Model } from "../../model/model.js";
import { isNested } from "../../model/writable.js";
import { caseVariantsOf } from "../../naming/case.js";
import { cast, castBoolean, isBlank, itemsOf } from "../../types/cast.js";
import { t } from "../../types/t.js";
import { isList, isObject, isPlainObject, type Members, setMember } from "../../util/objects.js";
import { typeOf } from "../json-api/select.js";
import type { Selector } from "../selector.js";
import { isVersionKey, type LenientKeys, type Writing } from "./lenient-keys.js";

// Rewrites a record as Rails would read it, so that the strict reader finds only what it takes. Keys keep their
// spelling, so that faults still point into the body.

/** Takes `lock_version`, or whichever key names the `versionColumn`, out of a record. */
export function splitVersion(model: Model, record: unknown): [rest: unknown, version: number | undefined] {
  const key = isObject(record) ? Object.keys(record).find((each) => isVersionKey(model, each)) : undefined;
  if (key === undefined) return [record, undefined];
  const { [key]: given, ...rest } = record as Members;
  const version = cast(t.integer, given, { timeZone: undefined });
  if (version === null || Number.isSafeInteger(version))
    return [rest, (version as number | null) ?? undefined];
  throw new InputError([invalid([key], `${key}: expected integer, found ${kindOf(given)}.`)]);
}

export class LenientReader {
  constructor(
    private readonly selector: Selector,
    private readonly keys: LenientKeys,
  ) {}

  /** A record of plain JSON. */
  record(writing: Writing, members: Members): Members {
    const { model, action, parent } = writing;
    const hasTarget = action === "update" || action === "delete" || parent !== undefined;
    const taken = this.keys.taken(writing, members);
    const read: Members = {};
    for (const [key, value] of Object.entries(members)) {
      const { field, by } = taken.get(key) ?? {};
      if (key === "id" && hasTarget) {
        if (!isBlank(value)) read.id = value;
      } else if (field) {
        // The strict reader knows no columns, and takes `author_id` for a read-only attribute of that name.
        const isMisread = by === "column" || (by === "alias" && model.field(key) !== undefined);
        const given =
          by === "alias" && field.kind === "association" ? withType(field, value, members) : value;
        setMember(read, isMisread ? field.name : key, this.#value(field, given));
      } else if (this.keys.mustBeRefused(writing, key)) setMember(read, key, value);
    }
    return read;
  }

  /** A resource object of JSON:API. */
  resource(writing: Writing, data: unknown): unknown {
    if (!isObject(data)) return data;
    const { attributes = {}, relationships = {} } = data;
    if (!isObject(attributes) || !isObject(relationships)) return data;
    const read = { attributes: {} as Members, relationships: {} as Members };
    const linked = this.keys.taken(writing, relationships);
    for (const [key, value] of Object.entries(relationships)) {
      const field = linked.get(key)?.field;
      if (field || this.keys.mustBeRefused(writing, key))
        setMember(read.relationships, key, field ? this.#relationship(field, value) : value);
    }
    const taken = this.keys.taken(writing, attributes);
    for (const [key, value] of Object.entries(attributes).filter(([name]) => name !== "id")) {
      const { field, by } = taken.get(key) ?? {};
      if (field?.kind === "attribute")
        setMember(read.attributes, by === "name" ? key : field.name, this.#value(field, value));
      else if (!field || by === "name") {
        if (field || this.keys.mustBeRefused(writing, key)) setMember(read.attributes, key, value);
      } else if (![...linked.values()].some((each) => each.field === field)) {
        // Only a link to one type can be made from a foreign key. Any other is left to be refused.
        if (isNested(field) || field.isUnion) setMember(read.attributes, key, value);
        else if (references(field, value) !== undefined)
          read.relationships[field.name] = { data: this.#linkage(field, value) };
      }
    }
    return { ...data, ...read };
  }

  #relationship(field: Field, value: unknown): unknown {
    if (field.kind === "attribute" || !isNested(field) || !isObject(value)) return value;
    const readItem = (item: unknown): unknown =>
      this.resource(nestedIn(field, isObject(item) ? item.id : undefined), item);
    return { ...value, data: isList(value.data) ? value.data.map(readItem) : readItem(value.data) };
  }

  #linkage(field: Association, value: unknown): unknown {
    const identify = (id: unknown): unknown =>
      id === null ? null : { type: typeOf(field.targets[0]!, this.selector), id };
    const ids = references(field, value);
    return isList(ids) ? ids.map(identify) : identify(ids);
  }

  #value(field: Field, value: unknown): unknown {
    if (field.kind === "association")
      return isNested(field) ? this.#nested(field, value) : references(field, value);
    const { selector } = this;
    const { type, owner } = field;
    return cast(type, value, {
      renameKey: selector.rename(owner),
      timeZone: selector.valueFormat(owner).timeZone,
    });
  }

  #nested(field: Association, value: unknown): unknown {
    // Nothing stands for an item that was added to a form and removed again before it was saved.
    const readItem = (item: unknown): unknown => {
      if (!isPlainObject(item)) return item;
      const { _destroy: flag = null } = item;
      const isDeleted = flag !== null && !isBlank(flag) && castBoolean(flag) === true;
      const writing = nestedIn(field, item.id);
      if (isDeleted) return writing.action === "create" ? undefined : { id: item.id, _destroy: true };
      return this.record(writing, item);
    };
    if (value === null || isBlank(value)) return undefined;
    if (!field.many) return readItem(value);
    if (!isList(value) && !isPlainObject(value)) return value;
    // Rails takes one item in place of a list, and lets a form give its items any keys.
    const given = Object.hasOwn(value, "id") ? [value] : value;
    if (!isList(given) && !Object.values(given).every(isPlainObject)) return value;
    const isNumbered = itemsOf(given) !== undefined;
    const items = Object.entries(given).map(([key, item], index) => [
      isNumbered ? key : index,
      readItem(item),
    ]);
    return Object.fromEntries(items.filter(([, item]) => item !== undefined)) as Members;
  }
}

function nestedIn(parent: Association, id: unknown): Writing {
  const isNew = id === undefined || id === null || isBlank(id);
  return { model: parent.targets[0]!, action: isNew ? "create" : "update", parent };
}

function references(field: Association, value: unknown): unknown {
  const reference = (each: unknown): unknown =>
    isObject(each) ? omitUndefined({ id: each.id, type: field.isUnion ? each.type : undefined }) : each;
  if (!field.many) return isBlank(value) ? null : reference(value);
  if (value === null || isBlank(value)) return undefined;
  // A form sends an empty id, so that it can clear the list.
  return (
    itemsOf(value)
      ?.filter((each) => !isBlank(each))
      .map(reference) ?? value
  );
}

/** Rails sends the type of a polymorphic `belongsTo` as `subject_type`, beside `subject_id`. */
function withType({ name, isUnion, many }: Association, id: unknown, members: Members): unknown {
  if (!isUnion || many || id === null || isObject(id) || isBlank(id)) return id;
  const key = caseVariantsOf(`${name}_type`).find((each) => Object.hasOwn(members, each));
  return { id, type: key && members[key] };
}
