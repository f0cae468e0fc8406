import type { RenderOptions } from "../../declare/render-options.js";
import type { ChangeAction } from "../../engine/mutate/change.js";
import { kindOf, quote } from "../../errors/describe.js";
import { InputError, invalid, malformed } from "../../errors/input-error.js";
import { omitUndefined } from "../../model/inheritance.js";
import {
  type Association,
  associationsOf,
  type Attribute,
  type Field,
  type Model,
} from "../../model/model.js";
import { subtypesOf } from "../../model/subtypes.js";
import {
  holdsParentKey,
  type InputAction,
  isNested,
  takesAnyInput,
  takesInput,
} from "../../model/writable.js";
import { caseVariantsOf, underscore } from "../../naming/case.js";
import { cast, castBoolean, isBlank, itemsOf } from "../../types/cast.js";
import { t } from "../../types/t.js";
import { isComparable } from "../../types/type.js";
import { isList, isObject, isPlainObject, type Members, ownMember, setMember } from "../../util/objects.js";
import { typeOf } from "../json-api/select.js";
import type { Selector } from "../selector.js";

// Rewrites a record as Rails would read it, so that the strict reader finds only what it takes. Keys keep their
// spelling, so that faults still point into the body.

/** The parts of a date that Rails' `date_select` sends, such as `born_on(1i)`. */
const DATE_PART = /\(\d[a-z]?\)$/;

/** What Rails' forms add to a record's fields. */
const FORM_KEYS = ["_method", "authenticity_token", "commit", "utf8"];

/** The keys under which a body may wrap a record. */
export function rootKeysOf({ type, name, modelName }: Model, { root }: RenderOptions): string[] {
  return [...new Set([root || type, type, name, modelName].flatMap(caseVariantsOf))];
}

/** The key under which a document wraps its record, if it does. */
export function wrapperIn(document: Members, model: Model, options: RenderOptions): string | undefined {
  return rootKeysOf(model, options).find((key) => isPlainObject(ownMember(document, key)));
}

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

function isVersionKey({ options }: Model, key: string): boolean {
  const column = options.writes?.versionColumn;
  return column !== undefined && underscore(key) === underscore(column);
}

export class LenientReader {
  constructor(
    private readonly selector: Selector,
    /** The other keys that a model's associations may come under. */
    private readonly aliasesOf: (model: Model) => ReadonlyMap<string, Association>,
  ) {}

  /** The key under which a document has its record, or nothing if it is the record itself. */
  rootOf(model: Model, document: Members, options: RenderOptions, isRooted: boolean): string | undefined {
    const root = wrapperIn(document, model, options);
    // Where a record has no root key, a field of that name is the likelier meaning.
    const field = root === undefined || isRooted ? undefined : model.field(root);
    const holdsObjects =
      field && takesAnyInput(field) && (field.kind !== "attribute" || !isComparable(field.type));
    if (root !== undefined && !holdsObjects) return root;
    const keys = Object.keys(document).filter((key) => key !== "id" && !FORM_KEYS.includes(key));
    const aliases = this.aliasesOf(model);
    const groups = associationsOf(model)
      .flatMap(({ options }) => options.embedNamespace ?? [])
      .flatMap(caseVariantsOf);
    const isKnown = (key: string): boolean =>
      model.field(key.replace(DATE_PART, "")) !== undefined ||
      aliases.has(key) ||
      groups.includes(key) ||
      isVersionKey(model, key);
    if (keys.length === 0 || keys.some(isKnown)) return undefined;
    // To ignore all of it would be to report success for a write that changes nothing.
    const expected = quote(this.selector.rename()(options.root || model.type));
    throw new InputError([
      malformed([], `The body has no field of ${model.name}, and no object under the key ${expected}.`),
    ]);
  }

  /** A record of plain JSON. `parent` is the association under which it is nested. */
  record(model: Model, members: Members, action: ChangeAction, parent?: Association): Members {
    const aliases = this.aliasesOf(model);
    const isTaken = (field: Field | undefined): field is Field => takes(field, action, parent);
    const aliased = new Set(Object.keys(members).map((key) => aliases.get(key)));
    const read: Members = {};
    for (const [key, value] of Object.entries(members)) {
      const [named, alias] = [
        model.field(key) ?? (key === "id" ? model.identity : undefined),
        aliases.get(key),
      ];
      if (key === "id" && (action === "update" || action === "delete" || parent)) {
        if (!isBlank(value)) read.id = value;
      } else if (isTaken(named)) {
        // A client that sends a whole record back has its `author` in it, beside the `author_id` that it has changed.
        if (named.kind === "attribute") setMember(read, key, this.#cast(named, value));
        else if (alias === named || !aliased.has(named))
          setMember(read, key, this.#association(named, value));
      } else if (isTaken(alias)) {
        const given = alias.isUnion && !alias.many ? withType(alias, value, members) : value;
        // The strict reader would take the key for the read-only attribute of that name.
        setMember(read, named ? alias.name : key, this.#association(alias, given));
      } else if (this.#mustBeRefused(model, key, action)) setMember(read, key, value);
    }
    return read;
  }

  /** A resource object of JSON:API. */
  resource(model: Model, data: unknown, action: ChangeAction, parent?: Association): unknown {
    if (!isObject(data)) return data;
    const readGroup = (group: unknown, read: (field: Field, value: unknown) => unknown): unknown =>
      isObject(group)
        ? Object.fromEntries(
            Object.entries(group).flatMap(([key, value]) => {
              const field = key === "id" ? undefined : model.field(key);
              if (takes(field, action, parent)) return [[key, read(field!, value)]];
              return this.#mustBeRefused(model, key, action) ? [[key, value]] : [];
            }),
          )
        : group;
    const attributes = readGroup(data.attributes, (field, value) =>
      field.kind === "attribute" ? this.#cast(field, value) : value,
    );
    const relationships = readGroup(this.#relationshipsOf(model, data, action, parent), (field, value) => {
      if (field.kind === "attribute" || !isNested(field) || !isObject(value)) return value;
      const readItem = (item: unknown): unknown =>
        this.resource(field.targets[0]!, item, actionOf(isObject(item) ? item.id : undefined), field);
      return { ...value, data: isList(value.data) ? value.data.map(readItem) : readItem(value.data) };
    });
    return { ...data, ...omitUndefined({ attributes, relationships }) };
  }

  /** The relationships of a resource object, with those that it has only as foreign keys among its attributes. */
  #relationshipsOf(
    model: Model,
    { attributes, relationships }: Members,
    action: ChangeAction,
    parent?: Association,
  ): unknown {
    if (!isObject(attributes) || !isObject(relationships ?? {})) return relationships;
    const all = { ...(relationships as Members | undefined) };
    for (const [key, value] of Object.entries(attributes)) {
      const field = this.aliasesOf(model).get(key);
      if (!field || isNested(field) || field.isUnion || takes(model.field(key), action, parent)) continue;
      if (Object.keys(all).some((name) => model.field(name) === field)) continue;
      const identify = (id: unknown): unknown =>
        id === null ? null : { type: typeOf(field.targets[0]!, this.selector), id };
      const ids = this.#association(field, value);
      all[field.name] = { data: isList(ids) ? ids.map(identify) : identify(ids) };
    }
    return all;
  }

  /** Rails would act on such a key, so to ignore it would lose a date or a subtype, or let a stale update through. */
  #mustBeRefused(model: Model, key: string, action: ChangeAction): boolean {
    if (action === "delete") return false;
    if (action !== "create" && isVersionKey(model, key)) return true;
    const subtypes = subtypesOf(model);
    const isOwn = model.field(key) !== undefined || this.aliasesOf(model).has(key);
    const isOfSubtype = (subtype: Model): boolean =>
      takes(subtype.field(key) ?? this.aliasesOf(subtype).get(key), action, undefined);
    if (!isOwn && subtypes.some(isOfSubtype)) return true;
    if (
      subtypes.length > 0 &&
      action !== "update" &&
      underscore(key) === underscore(model.hierarchy!.column.name)
    )
      return true;
    return DATE_PART.test(key) && takes(model.field(key.replace(DATE_PART, "")), action, undefined);
  }

  #cast({ type, owner }: Attribute, value: unknown): unknown {
    const { selector } = this;
    return cast(type, value, {
      renameKey: selector.rename(owner),
      timeZone: selector.valueFormat(owner).timeZone,
    });
  }

  #association(field: Association, value: unknown): unknown {
    if (isNested(field)) return this.#nested(field, value);
    const reference = (each: unknown): unknown =>
      isObject(each) ? omitUndefined({ id: each.id, type: field.isUnion ? each.type : undefined }) : each;
    if (!field.many) return isBlank(value) ? null : reference(value);
    // A form sends an empty id, so that it can clear the list.
    const ids = isBlank(value) || value === null ? [] : itemsOf(value);
    return ids?.filter((each) => !isBlank(each)).map(reference) ?? value;
  }

  #nested(field: Association, value: unknown): unknown {
    // Nothing stands for an item that was added to a form and removed again before it was saved.
    const readItem = (item: unknown): unknown => {
      if (!isPlainObject(item)) return item;
      const { _destroy: flag = null } = item;
      const isDeleted = flag !== null && !isBlank(flag) && castBoolean(flag) === true;
      const action = actionOf(item.id);
      if (isDeleted) return action === "create" ? undefined : { id: item.id, _destroy: true };
      return this.record(field.targets[0]!, item, action, field);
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

function takes(field: Field | undefined, action: ChangeAction, parent: Association | undefined): boolean {
  if (!field || action === "delete" || (parent && holdsParentKey(parent, field))) return false;
  return action === "upsert" ? takesAnyInput(field) : takesInput(field, action);
}

function actionOf(id: unknown): InputAction {
  return id === undefined || id === null || isBlank(id) ? "create" : "update";
}

/** Rails sends the type of a polymorphic `belongsTo` as `subject_type`, beside `subject_id`. */
function withType({ name }: Association, id: unknown, members: Members): unknown {
  if (id === null || isObject(id) || isBlank(id)) return id;
  const key = caseVariantsOf(`${name}_type`).find((each) => Object.hasOwn(members, each));
  return { id, type: key && members[key] };
}
