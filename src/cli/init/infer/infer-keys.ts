import type { Sampler } from "../introspect/sampler.js";
import { isSecretIn } from "../plan/private-tables.js";
import type { Column, ForeignKey, Table, UnlinkedReason } from "../schema.js";
import { type Candidate, candidatesFor, stemOf, typeColumnFor } from "./candidates.js";
import { isConvincing, isPlausible, type Match, matchesOf, sampledTypes } from "./evidence.js";
import { type KeyPart, referencedKey } from "./referenced-key.js";
import { TableIndex } from "./table-index.js";

/** What was decided for one column. It has both where its keys give no association, or not for every row. */
interface Verdict {
  readonly keys?: readonly ForeignKey[];
  readonly reason?: UnlinkedReason | undefined;
}

interface CheckedCandidate extends Candidate {
  readonly parts: readonly KeyPart[];
  /** Undefined if the sample holds no keys. */
  readonly match: Match | undefined;
}

/** Adds the foreign keys that a database does not declare, so that they are planned like those that it does. */
export class KeyInferrer {
  readonly #index: TableIndex;

  constructor(
    tables: readonly Table[],
    private readonly isOmitted: (table: Table) => boolean,
    private readonly sampler: Sampler,
  ) {
    this.#index = new TableIndex(tables);
  }

  async withInferredKeys(table: Table): Promise<Table> {
    const foreignKeys = [...table.foreignKeys];
    const columns: Column[] = [];
    for (const column of table.columns) {
      const { keys = [], reason } = isUndecided(column, table) ? await this.#decide(column, table) : {};
      foreignKeys.push(...keys);
      const idsOf = await this.#idsOf(column, table);
      columns.push({ ...column, ...(reason && { unlinkedReason: reason }), ...(idsOf && { idsOf }) });
    }
    return { ...table, columns, foreignKeys };
  }

  /** An array such as `tag_ids` is judged as a `tag_id` would be, but never by its name alone. */
  async #idsOf(column: Column, table: Table): Promise<Column["idsOf"]> {
    const { name, type } = column;
    if (type.kind !== "array" || !/ids$/i.test(name) || isSecretIn(table, column)) return undefined;
    const element = { ...column, type: type.element, isIdCompatible: type.element.kind !== "decimal" };
    const singular = { ...element, name: name.slice(0, -1) };
    if (!stemOf(singular)) return undefined;
    const checked: CheckedCandidate[] = [];
    for (const candidate of candidatesFor(singular, table, this.#index)) {
      const [part, other] = referencedKey(singular, table, candidate.table) ?? [];
      if (!part || other) continue;
      const parts = [{ column: element, key: part.key }];
      const matches = await matchesOf(this.sampler, { table, target: candidate.table, parts, isArray: true });
      if (matches?.has("")) checked.push({ ...candidate, parts, match: matches.get("") });
    }
    const chosen = choose(checked);
    return typeof chosen === "string"
      ? undefined
      : { target: chosen.table.reference, key: chosen.parts[0]!.key.name };
  }

  async #decide(column: Column, table: Table): Promise<Verdict> {
    const candidates = candidatesFor(column, table, this.#index);
    const typeColumn = typeColumnFor(stemOf(column)!, table);
    if (!typeColumn) return this.#plainKey(column, table, candidates);
    const named = candidates.filter(({ strength }) => strength === "named");
    if (!["string", "enum"].includes(typeColumn.type.kind) || isSecretIn(table, typeColumn))
      return named.length > 0 ? this.#plainKey(column, table, named) : { reason: "noTypes" };

    const sampled = await sampledTypes(this.sampler, table, typeColumn);
    const types = sampled.length === 0 && typeColumn.type.kind === "enum" ? typeColumn.type.values : sampled;
    // An `account_type` of "premium" describes the account. One of "Admin" may name a class.
    const isDescriptive =
      types.length > 0 &&
      types.every((type) => !/^[A-Z].*[a-z]/.test(type) && !this.#index.findForClass(type, table));
    return isDescriptive && named.length > 0
      ? this.#plainKey(column, table, named)
      : this.#polymorphicKeys(column, typeColumn, table, types);
  }

  async #plainKey(column: Column, table: Table, candidates: readonly Candidate[]): Promise<Verdict> {
    if (candidates.length === 0) {
      const isOwn = this.#index.find(stemOf(column)!, table)?.reference === table.reference;
      return { reason: isOwn ? "ownId" : "noTable" };
    }
    const checked: CheckedCandidate[] = [];
    for (const candidate of candidates) {
      const parts = referencedKey(column, table, candidate.table);
      const matches = parts && (await matchesOf(this.sampler, { table, target: candidate.table, parts }));
      if (matches) checked.push({ ...candidate, parts, match: matches.get("") });
    }
    const chosen = choose(checked);
    if (typeof chosen === "string") return { reason: chosen };
    // A key to a table that is left out gives no association, but its column may hold that table's secrets.
    return {
      keys: [foreignKey(chosen.table, chosen.parts, chosen.match ? "sample" : "name")],
      reason: this.isOmitted(chosen.table) ? "leftOut" : undefined,
    };
  }

  async #polymorphicKeys(
    column: Column,
    typeColumn: Column,
    table: Table,
    types: readonly string[],
  ): Promise<Verdict> {
    const keys: ForeignKey[] = [];
    for (const value of types) {
      const target = this.#index.findForClass(value, table);
      const parts = target && referencedKey(column, table, target);
      if (parts?.length !== 1 || !target || this.isOmitted(target)) continue;
      if (keys.some((each) => each.target === target.reference)) continue;
      const matches = await matchesOf(this.sampler, { table, target, parts, typeColumn });
      const match = matches?.get(value);
      if (!matches || (match && !isPlausible(match))) continue;
      keys.push({
        ...foreignKey(target, parts, match ? "sample" : "name"),
        typeMatch: { column: typeColumn.name, value },
      });
    }
    if (keys.length === 0) return { reason: "noTypes" };
    return { keys, reason: keys.length < types.length ? "someTypes" : undefined };
  }
}

/** A column that is named like a key, and of which no constraint speaks. */
function isUndecided(column: Column, table: Table): boolean {
  return (
    stemOf(column) !== undefined &&
    !isSecretIn(table, column) &&
    !table.foreignKeys.some(({ columns }) => columns.includes(column.name))
  );
}

function choose(checked: readonly CheckedCandidate[]): CheckedCandidate | UnlinkedReason {
  if (checked.length === 0) return "otherType";
  const convincing = checked.filter(({ match }) => match && isConvincing(match));
  if (convincing.filter(({ strength }) => strength === "person").length > 1) return "ambiguous";
  const named = checked.find(({ strength, match }) => strength === "named" && (!match || isPlausible(match)));
  return convincing[0] ?? named ?? (checked.some(({ match }) => match) ? "otherValues" : "noValues");
}

function foreignKey(target: Table, parts: readonly KeyPart[], inferredFrom: "name" | "sample"): ForeignKey {
  return {
    columns: parts.map(({ column }) => column.name),
    target: target.reference,
    targetColumns: parts.map(({ key }) => key.name),
    inferredFrom,
  };
}
