import type { RenderOptions } from "../../declare/render-options.js";
import type { ChangeAction } from "../../engine/mutate/change.js";
import { quote } from "../../errors/describe.js";
import { InputError, malformed } from "../../errors/input-error.js";
import type { Association, Field, Model } from "../../model/model.js";
import { subtypesOf } from "../../model/subtypes.js";
import { holdsParentKey, isNested, ownColumns, takesAnyInput, takesInput } from "../../model/writable.js";
import { underscore } from "../../naming/case.js";
import { isComparable } from "../../types/type.js";
import { memoize } from "../../util/memo.js";
import type { Members } from "../../util/objects.js";
import { namespacesOf, wrapperIn } from "./root-keys.js";

/** The parts of a date that Rails' `date_select` sends, such as `born_on(1i)`. */
const DATE_PART = /\(\d[a-z]?\)$/;

/** What Rails' forms add to a record's fields. */
const FORM_KEYS = ["_method", "authenticity_token", "commit", "utf8"];

/** What is being written. `parent` is the association under which the record is nested. */
export interface Writing {
  readonly model: Model;
  readonly action: ChangeAction;
  readonly parent?: Association | undefined;
}

/** The field that a key gives, and whether it is its name, an alias such as `author_id`, or its column. */
export interface Meaning {
  readonly field: Field;
  readonly by: "name" | "alias" | "column";
}

/** Tells which keys of a lenient body count, and what they stand for. */
export class LenientKeys {
  constructor(
    /** The other keys that a model's associations may come under. */
    private readonly aliasesOf: (model: Model) => ReadonlyMap<string, Association>,
  ) {}

  /** The keys that give a field which the action takes. Of several for one field, those that Rails reads win. */
  taken(writing: Writing, members: Members): Map<string, Meaning> {
    const found = Object.keys(members).flatMap((key) => {
      const meaning = this.#meaningsOf(writing.model, key).find(({ field }) => takes(writing, field));
      return meaning ? [[key, meaning] as const] : [];
    });
    const isOutranked = (meaning: Meaning): boolean =>
      found.some(([, other]) => other.field === meaning.field && rankOf(other) < rankOf(meaning));
    return new Map(found.filter(([, meaning]) => !isOutranked(meaning)));
  }

  /** Rails would act on such a key, so to ignore it would lose a date or a subtype, or let a stale update through. */
  mustBeRefused(writing: Writing, key: string): boolean {
    const { model, action } = writing;
    if (action === "delete") return false;
    if (isVersionKey(model, key)) return action !== "create";
    if (DATE_PART.test(key)) return takes(writing, model.field(key.replace(DATE_PART, "")));
    const subtypes = subtypesOf(model);
    if (subtypes.length === 0) return false;
    if (underscore(key) === underscore(model.hierarchy!.column.name)) return action !== "update";
    const isTakenBy = (subtype: Model): boolean =>
      this.#meaningsOf(subtype, key).some(({ field }) => takes(writing, field));
    return this.#meaningsOf(model, key).length === 0 && subtypes.some(isTakenBy);
  }

  /** The key under which a document has its record, or nothing if it is the record itself. */
  rootOf(model: Model, document: Members, options: RenderOptions, isRooted: boolean): string | undefined {
    const root = wrapperIn(document, model, options);
    // Where a record has no root key, a field of that name is the likelier meaning.
    const field = root === undefined || isRooted ? undefined : model.field(root);
    const holdsObjects =
      field && takesAnyInput(field) && (field.kind !== "attribute" || !isComparable(field.type));
    if (root !== undefined && !holdsObjects) return root;
    const keys = Object.keys(document).filter((key) => key !== "id" && !FORM_KEYS.includes(key));
    const groups = namespacesOf(model);
    const isKnown = (key: string): boolean =>
      this.#meaningsOf(model, key.replace(DATE_PART, "")).length > 0 ||
      groups.includes(key) ||
      isVersionKey(model, key);
    if (keys.length === 0 || keys.some(isKnown)) return undefined;
    // To ignore all of it would be to report success for a write that changes nothing.
    const expected = quote(options.root || model.type);
    throw new InputError([
      malformed([], `The body has no field of ${model.name}, and no object under the key ${expected}.`),
    ]);
  }

  #meaningsOf(model: Model, key: string): Meaning[] {
    const named = model.field(key) ?? (key === "id" ? model.identity : undefined);
    const aliased = this.aliasesOf(model).get(key);
    const stored = key === "id" ? undefined : fieldsByColumn(model).get(key.replaceAll("-", "_"));
    const meanings: { field: Field | undefined; by: Meaning["by"] }[] = [
      { field: named === aliased ? undefined : named, by: "name" },
      { field: aliased, by: "alias" },
      { field: stored, by: "column" },
    ];
    return meanings.filter((meaning): meaning is Meaning => meaning.field !== undefined);
  }
}

/** A client that sends a whole record back has its `author` in it, beside the `author_id` that it has changed. */
function rankOf({ field, by }: Meaning): number {
  return (field.kind === "attribute" ? ["name", "column"] : ["alias", "column", "name"]).indexOf(by);
}

/** Rails' clients write to a model's attributes, whatever its serializer calls them. */
const fieldsByColumn = memoize((model: Model): ReadonlyMap<string, Field> => {
  const written = [...model.fields.values()].filter(
    (field) => takesAnyInput(field) && !isNested(field) && ownColumns(field).length === 1,
  );
  return new Map(written.map((field) => [ownColumns(field)[0]!.name, field]));
});

function takes({ action, parent }: Writing, field: Field | undefined): boolean {
  if (!field || action === "delete" || (parent && holdsParentKey(parent, field))) return false;
  return action === "upsert" ? takesAnyInput(field) : takesInput(field, action);
}

export function isVersionKey({ options }: Model, key: string): boolean {
  const column = options.writes?.versionColumn;
  return column !== undefined && underscore(key) === underscore(column);
}
