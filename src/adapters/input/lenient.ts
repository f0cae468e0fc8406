import type { RenderOptions } from "../../declare/render-options.js";
import type { ChangeAction } from "../../engine/mutate/change.js";
import { omitUndefined } from "../../model/inheritance.js";
import type { Association, Attribute, Field, Model } from "../../model/model.js";
import {
  holdsParentKey,
  type InputAction,
  isNested,
  takesAnyInput,
  takesInput,
} from "../../model/writable.js";
import { caseVariantsOf } from "../../naming/case.js";
import { cast, castBoolean, isBlank, itemsOf } from "../../types/cast.js";
import { isList, isObject, isPlainObject, type Members, ownMember, setMember } from "../../util/objects.js";
import type { Selector } from "../selector.js";

// Rewrites a record as Rails would read it, so that the strict reader finds only what it takes. Keys keep their
// spelling, so that faults still point into the body.

/** The parts of a date that Rails' `date_select` sends, such as `born_on(1i)`. */
const DATE_PART = /\(\d[a-z]?\)$/;

/** The keys under which a body may wrap a record. */
export function rootKeysOf({ type, name, modelName }: Model, { root }: RenderOptions): string[] {
  return [...new Set([root || type, type, name, modelName].flatMap(caseVariantsOf))];
}

/** The key under which a document wraps its record, if it does. */
export function wrapperIn(document: Members, model: Model, options: RenderOptions): string | undefined {
  return rootKeysOf(model, options).find((key) => isPlainObject(ownMember(document, key)));
}

export class LenientReader {
  constructor(
    private readonly selector: Selector,
    /** The other keys that a model's associations may come under. */
    private readonly aliasesOf: (model: Model) => ReadonlyMap<string, Association> = () => new Map(),
  ) {}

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
      } else if (DATE_PART.test(key) && isTaken(model.field(key.replace(DATE_PART, "")))) {
        // It is left to be refused, or the date would be lost without a word.
        setMember(read, key, value);
      }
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
              return takes(field, action, parent) ? [[key, read(field!, value)]] : [];
            }),
          )
        : group;
    const attributes = readGroup(data.attributes, (field, value) =>
      field.kind === "attribute" ? this.#cast(field, value) : value,
    );
    const relationships = readGroup(data.relationships, (field, value) => {
      if (field.kind === "attribute" || !isNested(field) || !isObject(value)) return value;
      const readItem = (item: unknown): unknown =>
        this.resource(field.targets[0]!, item, actionOf(isObject(item) ? item.id : undefined), field);
      return { ...value, data: isList(value.data) ? value.data.map(readItem) : readItem(value.data) };
    });
    return { ...data, ...omitUndefined({ attributes, relationships }) };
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
      if (!isObject(item)) return item;
      const { _destroy: flag = null } = item;
      const isDeleted = flag !== null && !isBlank(flag) && castBoolean(flag) === true;
      const action = actionOf(item.id);
      if (isDeleted) return action === "create" ? undefined : { id: item.id, _destroy: true };
      return this.record(field.targets[0]!, item, action, field);
    };
    if (!field.many) return readItem(value);
    if (isList(value)) return value.map(readItem).filter((item) => item !== undefined);
    if (!isObject(value)) return value;
    // Rails takes one item in place of a list, and lets a form give its items any keys.
    const items = Object.hasOwn(value, "id") ? [value] : Object.values(value);
    return items.every(isObject) ? this.#nested(field, items) : value;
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
