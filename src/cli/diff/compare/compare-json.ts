import { LongNumber } from "../../../json/long-number.js";
import { decimalText } from "../../../types/decimal.js";
import { isList, isPlainObject, type Members, ownMember } from "../../../util/objects.js";
import { counted } from "../../doctor/finding.js";
import { isUuid, namesCredential } from "../redact.js";
import { withoutRecentTime } from "./clock.js";
import type { Differences } from "./differences.js";
import { formatPath, ITEM, type JsonPath, matchesAny, type PathPattern } from "./json-path.js";
import { countOf, firstSwap, matchByKeys, type Matches, shiftOf } from "./match-items.js";
import { withoutOrigin } from "./urls.js";

export interface JsonRules {
  readonly ignored: readonly PathPattern[];
  /** The arrays whose order does not matter. */
  readonly unordered: readonly PathPattern[];
  /** When the run began, if it sends writes. */
  readonly writesSince?: number | undefined;
}

type Pair<Value> = readonly [old: Value, current: Value];

interface Matching {
  readonly matches: Matches;
  /** The member that told the items apart. Without one, only equal items are matched. */
  readonly key?: string;
}

/** Finds the differences between two parsed bodies. */
export class JsonComparison {
  constructor(
    private readonly rules: JsonRules,
    private readonly origins: Pair<string>,
    private readonly found: Differences,
  ) {}

  compare(old: unknown, current: unknown, path: JsonPath = []): void {
    if (old === current || matchesAny(this.rules.ignored, path)) return;
    if (isList(old) && isList(current)) return this.#compareLists([old, current], path);
    if (isPlainObject(old) && isPlainObject(current)) {
      for (const key of new Set([...Object.keys(old), ...Object.keys(current)]))
        this.compare(ownMember(old, key), ownMember(current, key), [...path, key]);
    } else if (
      this.#normalForm(old, path, this.origins[0]) !== this.#normalForm(current, path, this.origins[1])
    )
      this.found.addValues(this.#field(path), old, current, isSecret(path));
  }

  /** Compares each item with its counterpart, so that a list in another order is one difference. */
  #compareLists(lists: Pair<readonly unknown[]>, path: JsonPath): void {
    const [old, current] = lists;
    const itemPath = [...path, ITEM] as const;
    if (matchesAny(this.rules.ignored, itemPath)) return;
    const { matches, key } = this.#match(lists, itemPath);
    const taken = new Set(matches);
    let missing = [...old.keys()].filter((index) => matches[index] === undefined);
    let added = [...current.keys()].filter((index) => !taken.has(index));
    const isOrdered = !matchesAny(this.rules.unordered, path);
    const shift = isOrdered ? shiftOf(matches, current.length) : 0;
    const swap = isOrdered ? firstSwap(matches) : undefined;
    const pairs = [...matches.entries()];

    // Items that nothing identifies have changed if they are in the same places, or in any if order is ignored.
    const haveChanged = isOrdered ? missing.join() === added.join() : missing.length === added.length;
    if (key === undefined && haveChanged) {
      for (const [position, index] of missing.entries()) pairs[index] = [index, added[position]];
      missing = added = [];
    }

    const nameOf = (list: readonly unknown[], index: number): string => {
      const item = list[index];
      if (key !== undefined)
        return `${this.found.redact(key)} ${this.found.show((item as Members)[key], isSecret([...path, key]))}`;
      return isPlainObject(item) || isList(item)
        ? `item ${index + 1}`
        : this.found.show(item, isSecret(path));
    };
    const some = (list: readonly unknown[], indexes: readonly number[], state: string): string[] =>
      indexes.length === 0
        ? []
        : [`${indexes.length} ${state} (${nameOf(list, indexes[0]!)}${indexes.length > 1 ? ", …" : ""})`];

    if (shift !== 0) {
      const distance = `${counted(Math.abs(shift), "item")} ${shift > 0 ? "later" : "earlier"}`;
      this.found.add(`${this.#field(path)} (shifted)`, `the new list starts ${distance}`);
    } else if (missing.length + added.length > 0) {
      const changes = [...some(old, missing, "missing"), ...some(current, added, "added")];
      this.found.add(
        `${this.#field(path)} (items)`,
        `${old.length} → ${current.length} items: ${changes.join(", ")}`,
      );
    }
    if (swap)
      this.found.add(
        `${this.#field(path)} (order)`,
        `${nameOf(old, swap[1])} now comes before ${nameOf(old, swap[0])}`,
      );
    for (const [index, match] of pairs)
      if (match !== undefined) this.compare(old[index], current[match], itemPath);
  }

  /** The choice only affects how a difference is described, since every item is compared or reported. */
  #match(lists: Pair<readonly unknown[]>, itemPath: JsonPath): Matching {
    const byId = this.#matchBy("id", lists, itemPath);
    if (byId) return byId;
    const [old, current] = lists.map((list, side) =>
      list.map((item) => this.#normalForm(item, itemPath, this.origins[side]!)),
    );
    let best: Matching = { matches: matchByKeys(old!, current!) };
    const [first] = lists[0];
    for (const key of isPlainObject(first) && countOf(best.matches) < old!.length ? Object.keys(first) : []) {
      const matching = this.#matchBy(key, lists, itemPath);
      if (matching && countOf(matching.matches) > Math.max(countOf(best.matches), old!.length / 2))
        best = matching;
    }
    return best;
  }

  /** Matches by a member, if each item has another value for it. */
  #matchBy(key: string, lists: Pair<readonly unknown[]>, itemPath: JsonPath): Matching | undefined {
    if (matchesAny(this.rules.ignored, [...itemPath, key])) return undefined;
    // JSON:API's ids are unique only within a type.
    const tries =
      key === "id" && !matchesAny(this.rules.ignored, [...itemPath, "type"])
        ? [[key], [key, "type"]]
        : [[key]];
    for (const keys of tries) {
      const [old, current] = lists.map((list) => identitiesOf(list, keys));
      if (old && current) return { key, matches: matchByKeys(old, current) };
    }
    return undefined;
  }

  /** The same text for values that count as equal. */
  #normalForm(value: unknown, path: JsonPath, origin: string): string {
    if (matchesAny(this.rules.ignored, path)) return "";
    if (value === undefined) return "missing";
    if (typeof value === "string")
      return JSON.stringify(withoutOrigin(withoutRecentTime(value, this.rules.writesSince), origin));
    if (value instanceof LongNumber)
      return (decimalText(value.text) ?? value.text).replace(/\.0+$|(\.\d*[1-9])0+$/, "$1");
    if (isList(value)) {
      const items = value.map((item) => this.#normalForm(item, [...path, ITEM], origin)).filter(Boolean);
      return `[${(matchesAny(this.rules.unordered, path) ? items.sort() : items).join()}]`;
    }
    if (!isPlainObject(value)) return JSON.stringify(value);
    const members = Object.entries(value).flatMap(([key, member]) => {
      const text = this.#normalForm(member, [...path, key], origin);
      return text === "" ? [] : `${JSON.stringify(key)}:${text}`;
    });
    return `{${members.sort().join()}}`;
  }

  #field(path: JsonPath): string {
    return formatPath(path, (key) => /^\d[\d-]*$/.test(key) || isUuid(key) || this.found.redact(key) !== key);
  }
}

/** As text, so that the ids 1 and "1" are one record with a difference in its id. */
function identitiesOf(list: readonly unknown[], keys: readonly string[]): string[] | undefined {
  const identities = new Set<string>();
  for (const item of list) {
    const values = keys.map((key) => (isPlainObject(item) ? ownMember(item, key) : undefined));
    if (!values.every(isIdentifier)) return undefined;
    identities.add(JSON.stringify(values.map(String)));
  }
  return identities.size === list.length ? [...identities] : undefined;
}

function isIdentifier(value: unknown): boolean {
  return typeof value === "string" || typeof value === "number" || value instanceof LongNumber;
}

function isSecret(path: JsonPath): boolean {
  return path.some((key) => key !== ITEM && namesCredential(key));
}
