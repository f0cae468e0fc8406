import { type Item, itemsIn } from "../../engine/item.js";
import { HIDDEN } from "../../engine/outcome.js";
import type { Step } from "../../engine/plan.js";
import type { ItemWriter } from "../../engine/write.js";
import type { Fragment } from "../../json/fragment.js";
import type { JsonWriter } from "../../json/json-writer.js";
import { isObject } from "../../json/json-value.js";
import { type CanonicalKey, canonicalKey } from "../../sources/key.js";
import { writeMember } from "../envelope.js";
import type { Routes } from "../layout.js";
import { KEYS, type RelationshipForm, type ResourceForm } from "./forms.js";

/** One type and id. It has `others` when several include paths or serializers reach it. */
export interface Resource {
  readonly id: CanonicalKey;
  readonly item: Item;
  others: Item[] | undefined;
}

/** Gathers a document's resources, each once, and writes them. */
export class ResourceWriter {
  readonly #out: JsonWriter;
  readonly #byType: Map<CanonicalKey, Resource>[] = [];

  constructor(
    private readonly writer: ItemWriter,
    private readonly forms: readonly (ResourceForm | undefined)[],
    private readonly routes: Routes | undefined,
  ) {
    this.#out = writer.out;
  }

  /** Adds the resources that are new to `found`, and joins the other items to the resources that they repeat. */
  gather(items: readonly Item[], found: Resource[]): void {
    for (const item of items) {
      const known = (this.#byType[this.#formOf(item).typeIndex] ??= new Map<CanonicalKey, Resource>());
      const id = this.#idOf(item);
      const resource = known.get(id);
      if (!resource) known.set(id, found[found.push({ id, item, others: undefined }) - 1]!);
      else if (resource.item.node !== item.node && !resource.others?.some(({ node }) => node === item.node)) {
        (resource.others ??= []).push(item);
      }
    }
  }

  list(resources: readonly Resource[]): void {
    const start = this.#out.position;
    for (const resource of resources) {
      this.#out.comma();
      this.resource(resource);
    }
    this.#out.closeArray(start);
  }

  resource(resource: Resource): void {
    const { id, item, others } = resource;
    const form = this.#formOf(item);
    this.#identify(id, form);
    let start = this.#open(KEYS.attributes);
    if (others) this.#mergedAttributes([item, ...others]);
    else this.writer.members(item, form.attributes);
    if (item.node.selection.isRewritten) this.#rewriteAttributes(item, start);
    else this.#closeUnlessEmpty(KEYS.attributes, start);
    if (others ?? form.relationships.length > 0) {
      start = this.#open(KEYS.relationships);
      if (others) this.#mergedRelationships(id, [item, ...others]);
      else
        for (const relationship of form.relationships)
          this.#relationship(id, item, relationship, item.slots[relationship.main.slot]);
      this.#closeUnlessEmpty(KEYS.relationships, start);
    }
    if (others ?? form.links ?? form.meta) this.#annotations(others ? [item, ...others] : [item]);
    this.#out.byte(0x7d);
  }

  /** An identifier, a list of them, or null. */
  linkage(value: unknown): void {
    const out = this.#out;
    if (value === null) return out.null();
    if (!Array.isArray(value)) {
      this.#identify(this.#idOf(value as Item), this.#formOf(value as Item));
      return out.byte(0x7d);
    }
    const start = out.position;
    for (const item of value) {
      out.comma();
      this.linkage(item);
    }
    out.closeArray(start);
  }

  #formOf(item: Item): ResourceForm {
    return this.forms[item.node.index]!;
  }

  #idOf(item: Item): CanonicalKey {
    return (item.id ??= canonicalKey(this.writer.idOf(item, this.#formOf(item).id)));
  }

  #identify(id: CanonicalKey, form: ResourceForm): void {
    this.#out.fragment(KEYS.id);
    if (typeof id === "number") this.#out.quotedNumber(id);
    else this.#out.string(id);
    this.#out.fragment(form.type);
  }

  #open(key: Fragment): number {
    this.#out.fragment(key);
    return this.#out.position;
  }

  #closeUnlessEmpty(key: Fragment, start: number): void {
    if (this.#out.position === start) this.#out.position -= key.length;
    else this.#out.closeObject(start);
  }

  #rewriteAttributes(item: Item, start: number): void {
    this.#out.closeObject(start);
    if (Object.keys(this.writer.rewrite(item, start)).length === 0)
      this.#out.position = start - KEYS.attributes.length;
  }

  #relationship(id: CanonicalKey, item: Item, form: RelationshipForm, linked: unknown): void {
    const out = this.#out;
    if (linked === HIDDEN) return;
    const start = this.#open(form.prefix);
    if (form.hasLinkage) {
      out.fragment(KEYS.data);
      this.linkage(linked);
    }
    // A client that gets no linkage needs some way to the records.
    const owner =
      form.hasLinkage || form.links ? undefined : this.routes?.urlOf(item.node.model!, String(id));
    writeMember(
      out,
      "links",
      owner === undefined
        ? annotationOf(item, form.links)
        : { related: `${owner}/${encodeURIComponent(form.key)}` },
    );
    writeMember(out, "meta", annotationOf(item, form.meta));
    // A relationship must have one of its three members.
    if (out.position === start) writeMember(out, "meta", {});
    out.closeObject(start);
  }

  #annotations(items: readonly Item[]): void {
    for (const name of ["links", "meta"] as const) {
      const parts = items.flatMap((item) => annotationOf(item, this.#formOf(item)[name]) ?? []);
      if (parts.length > 0)
        writeMember(
          this.#out,
          name,
          parts.reduceRight((merged, part) => ({ ...merged, ...part })),
        );
    }
  }

  #mergedAttributes(items: readonly Item[]): void {
    const written = new Set<string>();
    for (const item of items) {
      const steps = this.#formOf(item).attributes.filter(
        ({ selected, slot }) => !written.has(selected.key) && item.slots[slot] !== HIDDEN,
      );
      for (const { selected } of steps) written.add(selected.key);
      this.writer.members(item, steps);
    }
  }

  /** Every path's linkage counts, or an included resource could be left with nothing that points at it. */
  #mergedRelationships(id: CanonicalKey, items: readonly Item[]): void {
    const merged = new Map<string, [Item, RelationshipForm, unknown]>();
    for (const item of items) {
      for (const form of this.#formOf(item).relationships) {
        const linked = item.slots[form.main.slot];
        const earlier = merged.get(form.key);
        if (linked === HIDDEN) continue;
        if (!earlier || (form.hasLinkage && !earlier[1].hasLinkage))
          merged.set(form.key, [item, form, linked]);
        else if (Array.isArray(earlier[2])) earlier[2] = this.#union(itemsIn(earlier[2]), itemsIn(linked));
      }
    }
    for (const [item, form, linked] of merged.values()) this.#relationship(id, item, form, linked);
  }

  #union(first: readonly Item[], second: readonly Item[]): Item[] {
    const keyOf = (item: Item): string => `${this.#formOf(item).typeIndex} ${this.#idOf(item)}`;
    const known = new Set(first.map(keyOf));
    return [...first, ...second.filter((item) => !known.has(keyOf(item)))];
  }
}

function annotationOf(item: Item, step: Step | undefined): object | undefined {
  const value = step && item.slots[step.slot];
  return isObject(value) && Object.keys(value).length > 0 ? value : undefined;
}
