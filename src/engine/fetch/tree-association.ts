import { LimitError } from "../../errors/errors.js";
import type { ByTree, Model } from "../../model/model.js";
import { type Condition, NEVER } from "../../sources/contract/condition.js";
import { type CanonicalKey, canonicalKey, readKey } from "../../sources/contract/key.js";
import { type Column, type Join, NO_ROWS, type Rows } from "../../sources/contract/source.js";
import { Memo } from "../../util/memo.js";
import { naturalOrder, STORED_RECORDS } from "../arguments/criteria.js";
import { associationRule, existing, rowRule } from "../authorize/row-rules.js";
import { avoidStaleRecords } from "../cache/cached-fields.js";
import { createLoader, keysOf, loadEach } from "../request/loader.js";
import { mapOutcomes, type Outcome, valueOf } from "../request/outcome.js";
import { readSource } from "../request/source-calls.js";
import { filterLists } from "./apply-in-memory.js";
import type { AssociationRead } from "./association-read.js";
import { batchingFor, loadByKey } from "./model-loaders.js";
import { splitCondition } from "./pushdown.js";

/** MySQL and MariaDB give up on a recursive query after 1,000 steps. */
const MAX_DEPTH = 998;

/**
 * Each parent's ancestors or descendants, nearest first. A walk passes only through records that the caller may see,
 * unless a rule follows it, and meets each record once.
 */
export async function treeRecords(
  read: AssociationRead,
  finder: ByTree,
  parents: Rows,
): Promise<Outcome<Rows>[]> {
  const { execution, association, loader, relation } = read;
  const target = association.targets[0]!;
  const rule = relation?.ruleOf ? existing(target) : rowRule(execution, target);
  const walker = new TreeWalker(read, finder, rule);
  const batches = execution.memos.treeLoaders.get(finder, rule, () =>
    createLoader(execution.reads, batchingFor(execution, { join: walker.join }), (keys) => walker.walk(keys)),
  );
  const reached = await loadEach(batches, keysOf(finder.key, parents), NO_ROWS);
  // On a cycle, a walk comes back to where it began.
  const others = mapOutcomes(reached, (records, index) => {
    const own = keyIn(association.owner.key, parents[index]!);
    return records.filter((record) => keyIn(target.key, record) !== own);
  });
  return filterLists(loader, target, others, associationRule(execution, association, target));
}

/** The records that each key leads to in one step. */
type Links = ReadonlyMap<CanonicalKey | null, Rows>;

class TreeWalker {
  readonly join: Join;
  readonly #model: Model;
  readonly #depthLimit: number;
  /** One level beyond the limit shows whether the tree exceeds it. */
  readonly #maxDepth: number;

  constructor(
    private readonly read: AssociationRead,
    private readonly finder: ByTree,
    private readonly rule: Condition,
  ) {
    this.#model = read.association.targets[0]!;
    this.join = { source: this.#model.source!, columns: finder.to };
    this.#depthLimit = Math.min(read.execution.limits.nesting, MAX_DEPTH);
    this.#maxDepth = Math.min(finder.maxDepth ?? Infinity, this.#depthLimit + 1);
  }

  /** The records that each key leads to. A source gives them once for all keys, and they are put in order here. */
  async walk(keys: readonly unknown[]): Promise<Outcome<Rows>[]> {
    const { source } = this.join;
    const atOnce = source.joins?.(source) ? this.#link(keys, await this.#readAtOnce(keys)) : undefined;
    const byKey = atOnce ?? (await this.#readByLevel(keys));
    let total = 0;
    return mapOutcomes(keys, (key) => {
      const reached = this.#reachedFrom(canonicalKey(key), byKey);
      this.read.execution.budget.checkRecords((total += reached.length));
      return reached;
    });
  }

  /** Gives nothing if two keys are so alike that only the database knows whether they are equal. */
  #link(keys: readonly unknown[], records: Rows): Links | undefined {
    const { from, to } = this.finder;
    const byKey = new Map<CanonicalKey | null, object[]>();
    for (const record of records) {
      const key = keyIn(to, record);
      if (key !== null && !byKey.get(key)?.push(record)) byKey.set(key, [record]);
    }
    const all = new Set([
      ...keys.map(canonicalKey),
      ...byKey.keys(),
      ...records.map((record) => keyIn(from, record)),
    ]);
    const texts = [...all].filter((key) => typeof key === "string");
    return new Set(texts.map(withoutCaseAndAccents)).size === texts.length ? byKey : undefined;
  }

  #reachedFrom(start: CanonicalKey, byKey: Links): Rows {
    const reached = new Set<object>();
    let level = byKey.get(start) ?? NO_ROWS;
    for (let depth = 1; level.length > 0 && depth <= this.#maxDepth; depth++) {
      if (depth > this.#depthLimit)
        throw new LimitError("nesting", `${this.read.name} has more than ${this.#depthLimit} levels`);
      for (const record of level) reached.add(record);
      level = level
        .flatMap((record) => byKey.get(keyIn(this.finder.from, record)) ?? [])
        .filter((record) => !reached.has(record));
    }
    return [...reached];
  }

  async #readAtOnce(keys: readonly unknown[]): Promise<Rows> {
    const { execution, loader, name } = this.read;
    const model = this.#model;
    const { from, to } = this.finder;
    const { pushed, rest } = splitCondition(this.join.source, this.rule);
    if (this.rule === NEVER) return NO_ROWS;
    avoidStaleRecords(execution, model);
    const lists = await readSource(execution, this.join.source, {
      target: name,
      walk: { keys, from, to, maxDepth: this.#maxDepth },
      where: pushed,
      order: naturalOrder(model),
      columns: model.columns,
      everyColumn: true,
      isExemptFromBudget: true,
    });
    return valueOf((await filterLists(loader, model, lists, rest))[0]!);
  }

  async #readByLevel(keys: readonly unknown[]): Promise<Links> {
    const { execution, loader, name } = this.read;
    const { rule, join } = this;
    const query = { model: this.#model, target: name, rule, criteria: STORED_RECORDS, loader };
    const lookup = { join, owner: rule === rowRule(execution, this.#model) ? undefined : join };
    const asked = new Set(keys.map(canonicalKey));
    const isNew = (key: unknown): boolean => key !== null && asked.size < asked.add(canonicalKey(key)).size;
    const byKey = new Map<CanonicalKey, Rows>();
    // Two spellings of a key may each find the same record.
    const known = new Memo<CanonicalKey | null, object>();
    const once = (record: object): object => known.get(keyIn(this.#model.key, record), () => record);
    for (let depth = 1, total = 0; keys.length > 0 && depth <= this.#maxDepth; depth++) {
      const lists = (await loadByKey(execution, query, lookup, keys)).map((rows) => valueOf(rows).map(once));
      for (const [index, key] of keys.entries()) byKey.set(canonicalKey(key), lists[index]!);
      const level = lists.flat();
      execution.budget.checkRecords((total += level.length));
      keys = level.map((record) => readKey(this.finder.from, record)).filter(isNew);
    }
    return byKey;
  }
}

function withoutCaseAndAccents(text: string): string {
  return text
    .normalize("NFKD")
    .replace(/\p{M}| +(?="|$)/gu, "")
    .toUpperCase();
}

function keyIn(columns: readonly Column[], record: object): CanonicalKey | null {
  const key = readKey(columns, record);
  return key === null ? null : canonicalKey(key);
}
