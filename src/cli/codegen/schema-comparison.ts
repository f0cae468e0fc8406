import type { OpenApiDocument } from "../../rest/openapi/objects.js";
import type { Schema } from "../../rest/openapi/schema.js";
import { ownMember } from "../../util/objects.js";
import { type Alternative, alternativesIn, covers, describe } from "./alternatives.js";
import type { Changes } from "./changes.js";
import { presentKeys } from "./read-openapi.js";

/**
 * Compares schemas by their structure, so that a component may be renamed freely. A request must
 * still take all that it took, and a response must give nothing that it did not, new members aside.
 */
export class SchemaComparison {
  readonly #seen = new Set<string>();
  /** Named objects wait their turn, since a chain of references can be longer than the stack. */
  readonly #waiting: [Alternative, Alternative][] = [];

  constructor(
    private readonly older: OpenApiDocument,
    private readonly newer: OpenApiDocument,
    private readonly side: "request" | "response",
    private readonly changes: Changes,
  ) {}

  /** Changes at `place` itself go to `found`. Those within a named schema are reported once, under its name. */
  compare(before: Schema, after: Schema, place: string, found = this.changes): void {
    this.#schemas(before, after, place, found);
    for (const [old, kept] of this.#waiting) this.#objects(old, kept, old.name!, this.changes);
    this.#waiting.length = 0;
  }

  #schemas(before: Schema, after: Schema, place: string, found: Changes): void {
    // Every JSON:API document refers to one union of what it may include, and that union can be long.
    if (this.side === "response" && before.$ref !== undefined && before.$ref === after.$ref) {
      if (this.#seen.has(before.$ref)) return;
      this.#seen.add(before.$ref);
    }
    const olds = alternativesIn(this.older, before);
    const news = alternativesIn(this.newer, after);
    const isRequest = this.side === "request";
    const [needed, offered] = isRequest ? [olds, news] : [news, olds];
    for (const one of needed) {
      const other = counterpart(one, needed, offered);
      if (other) this.#within(isRequest ? one : other, isRequest ? other : one, place, found);
      else if (isRequest) found.breaking.add(`${place} no longer takes ${describe(one)}.`);
      else if (isOneMore(one, olds, news))
        found.risky.add(`${place} can now also be ${(one.type === "object" && one.name) || describe(one)}.`);
      else found.breaking.add(`${place} can now be ${describe(one)}.`);
    }
  }

  #within(old: Alternative, kept: Alternative, place: string, found: Changes): void {
    if (old.type === "array" && kept.type === "array") {
      // In a URL, a list is spelled as its elements.
      this.#schemas(old.items ?? {}, kept.items ?? {}, this.side === "request" ? place : `${place}[]`, found);
    } else if (old.type !== "object" || kept.type !== "object") return;
    else if (old.name === undefined || kept.name === undefined)
      this.#objects(old, kept, old.name ?? place, found);
    else {
      const pair = JSON.stringify([old.name, old.required, kept.name, kept.required]);
      if (!this.#seen.has(pair)) this.#waiting.push([old, kept]);
      this.#seen.add(pair);
    }
  }

  #objects(old: Alternative, kept: Alternative, place: string, found: Changes): void {
    const [wasPresent, isPresent] = [presentKeys(old), presentKeys(kept)];
    for (const [key, before] of Object.entries(old.properties ?? {})) {
      const after = ownMember(kept.properties ?? {}, key);
      if (after === undefined) {
        found.breaking.add(`${place}.${key} was removed.`);
        continue;
      }
      if (this.side === "response" && wasPresent.includes(key) && !isPresent.includes(key))
        found.breaking.add(`${place}.${key} can now be absent.`);
      this.#schemas(before, after, `${place}.${key}`, found);
    }
    if (this.side === "request") {
      for (const key of isPresent.filter((each) => !wasPresent.includes(each)))
        found.breaking.add(`${place}.${key} is now required.`);
      if (old.additionalProperties === true && kept.additionalProperties === false)
        found.breaking.add(`${place} no longer takes undeclared keys.`);
    }
    const [before, after] = [old.additionalProperties, kept.additionalProperties];
    if (typeof before === "object" && typeof after === "object")
      this.#schemas(before, after, `${place}[…]`, found);
  }
}

/** The alternative on the other side that stands for this one. */
function counterpart(
  one: Alternative,
  siblings: readonly Alternative[],
  others: readonly Alternative[],
): Alternative | undefined {
  const candidates = others.filter((other) => covers(other, one));
  if (one.type !== "object") return candidates[0];
  const isAlone = siblings.filter(({ type }) => type === "object").length === 1;
  if (isAlone && candidates.length === 1) return candidates[0];
  const likeness: ((other: Alternative) => boolean)[] = [
    (other) =>
      other.name === one.name &&
      markOf(other) === markOf(one) &&
      String(other.required) === String(one.required),
    (other) => markOf(other) !== undefined && markOf(other) === markOf(one),
    (other) => other.name !== undefined && other.name === one.name,
    (other) => other.type === undefined,
  ];
  return likeness.flatMap((isLike) => candidates.find(isLike) ?? [])[0];
}

/** The constant by which a client tells the objects of a union apart. */
function markOf({ properties }: Alternative): unknown {
  return properties?.type?.const;
}

/** Whether it joins an enum or a union, as opposed to replacing what was there. */
function isOneMore(one: Alternative, olds: readonly Alternative[], news: readonly Alternative[]): boolean {
  if (one.type !== "object" && one.const === undefined) return false;
  return olds.some((old) => old.type === one.type && counterpart(old, olds, news) !== undefined);
}
