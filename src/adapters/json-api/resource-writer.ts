import { nodesIn, type ResultNode } from "../../engine/execute/result-node.js";
import type { FieldPlan } from "../../engine/plan/plan.js";
import { HIDDEN } from "../../engine/request/outcome.js";
import type { ResultWriter } from "../../engine/serialize/result-writer.js";
import type { StepwiseWriter } from "../../engine/serialize/stepwise-writer.js";
import { type Fragment, putFragment } from "../../json/fragment.js";
import type { JsonWriter } from "../../json/json-writer.js";
import { MAX_NUMBER_BYTES, putQuotedNumber } from "../../json/put-number.js";
import { type CanonicalKey, canonicalKey } from "../../sources/contract/key.js";
import { isObject } from "../../util/objects.js";
import type { Steps } from "../../util/steps.js";
import { writeMember } from "../envelope.js";
import type { Routes } from "../layout.js";
import { KEYS, type RelationshipForm, type ResourceForm } from "./forms.js";

const COLLECTED_PER_STEP = 1000;

/** Collects a document's resources, each once, and writes them. */
export class ResourceWriter {
  private readonly writer: ResultWriter;
  readonly #out: JsonWriter;
  /** The first node of each type and id stands for the resource. */
  readonly #byType: Map<CanonicalKey, ResultNode>[] = [];
  readonly #idsByType: Set<CanonicalKey>[] = [];
  /** The further nodes of a resource that several include paths or serializers reach. */
  #others: Map<ResultNode, ResultNode[]> | undefined;

  constructor(
    private readonly steps: StepwiseWriter,
    private readonly forms: readonly (ResourceForm | undefined)[],
    private readonly routes: Routes | undefined,
  ) {
    this.writer = steps.writer;
    this.#out = steps.writer.out;
  }

  /** Adds the resources that are new to `found`, and joins the other nodes to the resources that they repeat. */
  *collect(nodes: readonly ResultNode[], found: ResultNode[]): Steps {
    for (let from = 0; from < nodes.length; from += COLLECTED_PER_STEP) {
      if (from > 0) yield;
      this.#collect(nodes, from, Math.min(from + COLLECTED_PER_STEP, nodes.length), found);
    }
  }

  #collect(nodes: readonly ResultNode[], from: number, to: number, found: ResultNode[]): void {
    for (let index = from; index < to; index++) {
      const node = nodes[index]!;
      const { typeIndex, sharesType } = this.#formOf(node);
      const id = this.#idOf(node);
      if (sharesType ? this.#isFirstOrJoined(typeIndex, id, node) : this.#isFirst(typeIndex, id))
        found.push(node);
    }
  }

  /** One lookup in a set is enough where a repeat can have nothing to add. */
  #isFirst(typeIndex: number, id: CanonicalKey): boolean {
    const ids = (this.#idsByType[typeIndex] ??= new Set());
    const { size } = ids;
    return ids.add(id).size > size;
  }

  #isFirstOrJoined(typeIndex: number, id: CanonicalKey, node: ResultNode): boolean {
    const known = (this.#byType[typeIndex] ??= new Map());
    const first = known.get(id);
    if (!first) known.set(id, node);
    else if (first.plan !== node.plan) this.#join(first, node);
    return !first;
  }

  *list(resources: readonly ResultNode[]): Steps {
    const start = this.#out.position;
    for (let index = 0; index < resources.length; index++) {
      this.#out.comma();
      this.resource(resources[index]!);
      if (this.steps.isStepOver()) yield;
    }
    this.#out.closeArray(start);
  }

  resource(node: ResultNode): void {
    const id = this.#idOf(node);
    const others = this.#others?.get(node);
    const form = this.#formOf(node);
    this.#identify(id, form.typeAndAttributes);
    let start = this.#out.position;
    if (others) this.#mergedAttributes([node, ...others]);
    else this.writer.members(node);
    if (node.plan.isRewritten) this.#rewriteAttributes(node, start);
    else this.#closeUnlessEmpty(KEYS.attributes, start);
    if (others ?? form.relationships.length > 0) {
      start = this.#open(KEYS.relationships);
      if (others) this.#mergedRelationships(id, [node, ...others]);
      else
        for (const relationship of form.relationships)
          this.#relationship(id, node, relationship, node.at(relationship.main));
      this.#closeUnlessEmpty(KEYS.relationships, start);
    }
    if (others ?? form.links ?? form.meta) this.#annotations(others ? [node, ...others] : [node]);
    this.#out.byte(0x7d);
  }

  /** An identifier, a list of them, or null. */
  linkage(value: unknown): void {
    const out = this.#out;
    if (value === null) return out.null();
    if (!Array.isArray(value)) return this.#identifier(value as ResultNode);
    const start = out.position;
    for (const node of value) {
      out.comma();
      this.#identifier(node as ResultNode);
    }
    out.closeArray(start);
  }

  #identifier(node: ResultNode): void {
    const form = this.#formOf(node);
    this.#identify(this.#idOf(node), form.closingType);
  }

  #join(first: ResultNode, node: ResultNode): void {
    const others = this.#others?.get(first) ?? [];
    if (!others.some(({ plan }) => plan === node.plan))
      (this.#others ??= new Map<ResultNode, ResultNode[]>()).set(first, [...others, node]);
  }

  #formOf(node: ResultNode): ResourceForm {
    return this.forms[node.plan.index]!;
  }

  #idOf(node: ResultNode): CanonicalKey {
    return (node.id ??= canonicalKey(this.writer.idOf(node, this.#formOf(node).id)));
  }

  #identify(id: CanonicalKey, type: Fragment): void {
    const out = this.#out;
    if (typeof id === "number") {
      const view = out.reserve(KEYS.id.length + MAX_NUMBER_BYTES + type.length);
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

  #rewriteAttributes(node: ResultNode, start: number): void {
    this.#out.closeObject(start);
    if (Object.keys(this.writer.rewrite(node, start)).length === 0)
      this.#out.position = start - KEYS.attributes.length;
  }

  #relationship(id: CanonicalKey, node: ResultNode, form: RelationshipForm, linked: unknown): void {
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
      form.hasLinkage || form.links || !this.writer.showsId(node)
        ? undefined
        : this.routes?.urlOf(node.plan.model!, String(id), node.record, "related");
    writeMember(
      out,
      "links",
      owner === undefined
        ? annotationOf(node, form.links)
        : { related: `${owner}/${encodeURIComponent(form.key)}` },
    );
    writeMember(out, "meta", annotationOf(node, form.meta));
    // A relationship must have one of its three members.
    if (out.position === start) writeMember(out, "meta", {});
    out.closeObject(start);
  }

  #annotations(nodes: readonly ResultNode[]): void {
    for (const name of ["links", "meta"] as const) {
      const parts = nodes.flatMap((node) => annotationOf(node, this.#formOf(node)[name]) ?? []);
      if (parts.length > 0)
        writeMember(
          this.#out,
          name,
          parts.reduceRight((merged, part) => ({ ...merged, ...part })),
        );
    }
  }

  #mergedAttributes(nodes: readonly ResultNode[]): void {
    const written = new Set<string>();
    for (const node of nodes) {
      const fields = node.plan.members.filter(
        (field) => !written.has(field.key) && node.at(field) !== HIDDEN,
      );
      for (const { key } of fields) written.add(key);
      this.writer.someMembers(node, fields);
    }
  }

  /** Every path's linkage counts, or an included resource could be left with nothing that points at it. */
  #mergedRelationships(id: CanonicalKey, nodes: readonly ResultNode[]): void {
    const merged = new Map<string, [ResultNode, RelationshipForm, unknown]>();
    for (const node of nodes) {
      for (const form of this.#formOf(node).relationships) {
        const linked = node.at(form.main);
        const earlier = merged.get(form.key);
        if (linked === HIDDEN) continue;
        if (!earlier || (form.hasLinkage && !earlier[1].hasLinkage))
          merged.set(form.key, [node, form, linked]);
        else if (Array.isArray(earlier[2])) earlier[2] = this.#union(nodesIn(earlier[2]), nodesIn(linked));
      }
    }
    for (const [node, form, linked] of merged.values()) this.#relationship(id, node, form, linked);
  }

  #union(first: readonly ResultNode[], second: readonly ResultNode[]): ResultNode[] {
    const keyOf = (node: ResultNode): string => `${this.#formOf(node).typeIndex} ${this.#idOf(node)}`;
    const known = new Set(first.map(keyOf));
    return [...first, ...second.filter((node) => !known.has(keyOf(node)))];
  }
}

function annotationOf(node: ResultNode, field: FieldPlan | undefined): object | undefined {
  const value = field && node.at(field);
  return isObject(value) && Object.keys(value).length > 0 ? value : undefined;
}
