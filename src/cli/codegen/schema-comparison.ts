import type { OpenApiDocument } from "../../rest/openapi/objects.js";
import type { Schema } from "../../rest/openapi/schema.js";
import { ownMember } from "../../util/objects.js";
import { type Alternative, alternativesIn, covers, describe } from "./alternatives.js";
import type { Changes } from "./changes.js";
import { presentKeys } from "./read-openapi.js";

/**
 * Compares schemas structurally, so that renaming a component is not a change. A request must accept
 * everything it accepted before, and a response must return nothing new except additional members.
 */
export class SchemaComparison {
  readonly #seen = new Set<string>();
  /**
   * Named objects are queued, because recursing through a long chain of references could overflow the stack.
   */
  readonly #queue: [Alternative, Alternative][] = [];

  constructor(
    private readonly older: OpenApiDocument,
    private readonly newer: OpenApiDocument,
    private readonly side: "request" | "response",
    private readonly changes: Changes,
  ) {}

  /**
   * Changes at `location` itself go to `found`. Those within a named schema are reported once, under its
   * name.
   */
  compare(before: Schema, after: Schema, location: string, found = this.changes): void {
    this.#compareSchemas(before, after, location, found);
    for (const [old, updated] of this.#queue) this.#compareObjects(old, updated, old.name!, this.changes);
    this.#queue.length = 0;
  }

  #compareSchemas(before: Schema, after: Schema, location: string, found: Changes): void {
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
      const other = counterpart(one, needed, offered) ?? (isRequest ? withEveryKey(one, offered) : undefined);
      const named = (one.type === "object" && one.name) || describe(one);
      if (other) this.#compareContents(isRequest ? one : other, isRequest ? other : one, location, found);
      else if (isRequest) found.breaking.add(`${location} no longer takes ${named}.`);
      else if (extendsUnion(one, olds, news)) found.risky.add(`${location} can now also be ${named}.`);
      else found.breaking.add(`${location} can now be ${describe(one)}.`);
    }
  }

  #compareContents(old: Alternative, updated: Alternative, location: string, found: Changes): void {
    if (old.type === "array" && updated.type === "array") {
      // In a URL, a list is written as its elements, so the location gets no `[]`.
      this.#compareSchemas(
        old.items ?? {},
        updated.items ?? {},
        this.side === "request" ? location : `${location}[]`,
        found,
      );
    } else if (old.type !== "object" || updated.type !== "object") return;
    else if (old.name === undefined || updated.name === undefined)
      this.#compareObjects(old, updated, old.name ?? location, found);
    else {
      const pair = JSON.stringify([old.name, old.required, updated.name, updated.required]);
      if (!this.#seen.has(pair)) this.#queue.push([old, updated]);
      this.#seen.add(pair);
    }
  }

  #compareObjects(old: Alternative, updated: Alternative, location: string, found: Changes): void {
    const [wasPresent, isPresent] = [presentKeys(old), presentKeys(updated)];
    for (const [key, before] of Object.entries(old.properties ?? {})) {
      const after = ownMember(updated.properties ?? {}, key);
      if (after === undefined) {
        found.breaking.add(`${location}.${key} was removed.`);
        continue;
      }
      if (this.side === "response" && wasPresent.includes(key) && !isPresent.includes(key))
        found.breaking.add(`${location}.${key} can now be absent.`);
      this.#compareSchemas(before, after, `${location}.${key}`, found);
    }
    if (this.side === "request") {
      for (const key of isPresent.filter((each) => !wasPresent.includes(each)))
        found.breaking.add(`${location}.${key} is now required.`);
      if (old.additionalProperties === true && updated.additionalProperties === false)
        found.breaking.add(`${location} no longer takes undeclared keys.`);
    }
    const [before, after] = [old.additionalProperties, updated.additionalProperties];
    if (typeof before === "object" && typeof after === "object")
      this.#compareSchemas(before, after, `${location}[…]`, found);
  }
}

/** The matching alternative in the other schema. */
function counterpart(
  one: Alternative,
  siblings: readonly Alternative[],
  others: readonly Alternative[],
): Alternative | undefined {
  const candidates = others.filter((other) => covers(other, one));
  if (one.type !== "object") return candidates[0];
  const isAlone = siblings.filter(({ type }) => type === "object").length === 1;
  if (isAlone && candidates.length === 1) return candidates[0];
  const matchers: ((other: Alternative) => boolean)[] = [
    (other) =>
      other.name === one.name &&
      discriminatorOf(other) === discriminatorOf(one) &&
      String(other.required) === String(one.required),
    (other) => discriminatorOf(other) !== undefined && discriminatorOf(other) === discriminatorOf(one),
    (other) => other.name !== undefined && other.name === one.name,
    (other) => other.properties === undefined,
  ];
  return matchers.flatMap((matches) => candidates.find(matches) ?? [])[0];
}

/** Finds a request's object among the forms that `lenientInput` adds, whatever it is named there. */
function withEveryKey(one: Alternative, others: readonly Alternative[]): Alternative | undefined {
  const keys = Object.keys(one.properties ?? {});
  const hasKeys = ({ properties = {} }: Alternative): boolean =>
    keys.every((key) => Object.hasOwn(properties, key));
  return others.find((other) => other.additionalProperties === true && covers(other, one) && hasKeys(other));
}

/** The constant that distinguishes the objects of a union. */
function discriminatorOf({ properties }: Alternative): unknown {
  return properties?.type?.const;
}

/** Whether the alternative is added to an enum or a union, instead of replacing the old type. */
function extendsUnion(one: Alternative, olds: readonly Alternative[], news: readonly Alternative[]): boolean {
  if (one.type !== "object" && one.const === undefined) return false;
  return olds.some((old) => old.type === one.type && counterpart(old, olds, news) !== undefined);
}
