import { type Item, itemsIn } from "../../engine/execute/result-node.js";
import type { Step } from "../../engine/plan/plan.js";
import { HIDDEN } from "../../engine/request/outcome.js";
import type { ItemWriter } from "../../engine/serialize/result-serializer.js";
import { type Fragment, putFragment } from "../../json/fragment.js";
import type { JsonWriter } from "../../json/json-writer.js";
import { NUMBER_BYTES, putQuotedNumber } from "../../json/put-number.js";
import { type CanonicalKey, canonicalKey } from "../../sources/contract/key.js";
import { KeyMap } from "../../sources/contract/key-map.js";
import { isObject } from "../../util/objects.js";
import { writeMember } from "../envelope.js";
import type { Routes } from "../layout.js";
import { KEYS, type RelationshipForm, type ResourceForm } from "./forms.js";

/** Gathers a document's resources, each once, and writes them. */
export class ResourceWriter {
  readonly #out: JsonWriter;
  /** The first item of each type and id stands for the resource. */
  readonly #byType: KeyMap<Item>[] = [];
  /** The further items of a resource that several include paths or serializers reach. */
  #others: Map<Item, Item[]> | undefined;

  constructor(
    private readonly writer: ItemWriter,
    private readonly forms: readonly (ResourceForm | undefined)[],
    private readonly routes: Routes | undefined,
  ) {
    this.#out = writer.out;
  }

  /** Adds the resources that are new to `found`, and joins the other items to the resources that they repeat. */
  gather(items: readonly Item[], found: Item[]): void {
    for (const item of items) {
      const known = (this.#byType[this.#formOf(item).typeIndex] ??= new KeyMap<Item>(items.length));
      const id = this.#idOf(item);
      const first = known.get(id);
      if (first && first.node !== item.node) this.#join(first, item);
      if (first) continue;
      known.add(id, item);
      found.push(item);
    }
  }

  list(resources: readonly Item[]): void {
    const start = this.#out.position;
    for (const resource of resources) {
      this.#out.comma();
      this.resource(resource);
    }
    this.#out.closeArray(start);
  }

  resource(item: Item): void {
    const id = this.#idOf(item);
    const others = this.#others?.get(item);
    const form = this.#formOf(item);
    this.#identify(id, form.type);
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
          this.#relationship(id, item, relationship, item.at(relationship.main));
      this.#closeUnlessEmpty(KEYS.relationships, start);
    }
    if (others ?? form.links ?? form.meta) this.#annotations(others ? [item, ...others] : [item]);
    this.#out.byte(0x7d);
  }

  /** An identifier, a list of them, or null. */
  linkage(value: unknown): void {
    const out = this.#out;
    if (value === null) return out.null();
    if (!Array.isArray(value)) return this.#identifier(value as Item);
    const start = out.position;
    for (const item of value) {
      out.comma();
      this.#identifier(item as Item);
    }
    out.closeArray(start);
  }

  #identifier(item: Item): void {
    const form = this.#formOf(item);
    this.#identify(this.#idOf(item), form.closingType);
  }

  #join(first: Item, item: Item): void {
    const others = this.#others?.get(first) ?? [];
    if (!others.some(({ node }) => node === item.node))
      (this.#others ??= new Map<Item, Item[]>()).set(first, [...others, item]);
  }

  #formOf(item: Item): ResourceForm {
    return this.forms[item.node.index]!;
  }

  #idOf(item: Item): CanonicalKey {
    return (item.id ??= canonicalKey(this.writer.idOf(item, this.#formOf(item).id)));
  }

  #identify(id: CanonicalKey, type: Fragment): void {
    const out = this.#out;
    if (typeof id === "number") {
      const view = out.reserve(KEYS.id.length + NUMBER_BYTES + type.length);
      const at = putFragment(view, out.position, KEYS.id);
      out.position = putFragment(view, putQuotedNumber(view, at, id), type);
    } else {
      out.fragment(KEYS.id);
      out.string(id);
      out.fragment(type);
    }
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
    const start = out.position + form.prefix.length;
    out.fragment(form.linkagePrefix ?? form.prefix);
    if (form.hasLinkage) {
      this.linkage(linked);
      if (!form.links && !form.meta) return out.closeObject(start);
    }
    // A client that gets no linkage needs some way to the records.
    const owner =
      form.hasLinkage || form.links || !this.writer.showsId(item)
        ? undefined
        : this.routes?.urlOf(item.node.model!, String(id));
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
        (step) => !written.has(step.selected.key) && item.at(step) !== HIDDEN,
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
        const linked = item.at(form.main);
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
  const value = step && item.at(step);
  return isObject(value) && Object.keys(value).length > 0 ? value : undefined;
}
