import type { Gateway } from "../../gateway/create-gateway.js";
import { INTERNALS } from "../../gateway/internals.js";
import type { Association, ByForeignKey, Field, Model } from "../../model/model.js";
import type { Column, Order, Source } from "../../sources/contract/source.js";
import type { TableSource } from "../../sources/sql/source/table-source.js";
import type { AnyType } from "../../types/type.js";

// What the declarations expect of each table. No I/O.

/** A column that a declaration reads. */
export interface ColumnUse {
  /** Such as `Post.title`. */
  readonly subject: string;
  readonly source: TableSource;
  readonly column: Column;
  /** The type of the attribute that shows it, if one does. */
  readonly shownAs?: AnyType | undefined;
  readonly isKey?: boolean;
  readonly hasOnMismatch?: boolean;
}

/** A way of finding rows that needs an index. */
export interface IndexUse {
  /** Such as `sort on Post.title`. */
  readonly subject: string;
  readonly source: TableSource;
  /** The rows are found by the values of these, */
  readonly match: readonly Column[];
  /** are wanted in this order, */
  readonly order?: readonly Pick<Order, "column" | "descending">[];
  /** and then in that of these. An index without them still serves, if less well. */
  readonly ties?: readonly Column[];
  /** A row rule may give further columns one value, and which ones cannot be known without a caller. */
  readonly hasRule: boolean;
  readonly isFilter?: boolean;
}

export interface DeclaredTable {
  /** Each `table()` that names it, with the first declaration that uses that. */
  readonly sources: Map<TableSource, string>;
  readonly columns: ColumnUse[];
  readonly indexes: IndexUse[];
}

/** The tables of every serializer that any version can reach, and their join tables. */
export function declaredTables(gateway: Gateway): DeclaredTable[] {
  const { versions, defaultApi } = gateway[INTERNALS];
  const collector = new Collector();
  for (const model of new Set([defaultApi, ...versions.values()].flatMap(({ catalog }) => catalog.models)))
    collector.addModel(model);
  return collector.tables;
}

/** Not by `instanceof`, since a compiled module that the config imports may have loaded its own copy of the class. */
function isTable(source: Source | undefined): source is TableSource {
  return (source as Partial<TableSource> | undefined)?.table?.dialect !== undefined;
}

function isSameTable({ table: left }: TableSource, { table: right }: TableSource): boolean {
  return (
    left.driver.database === right.driver.database &&
    left.name.schema === right.name.schema &&
    left.name.name === right.name.name
  );
}

class Collector {
  readonly tables: DeclaredTable[] = [];

  addModel(model: Model): void {
    const { name, source, key, idColumns, options } = model;
    if (isTable(source)) this.#tableOf(source, name);
    for (const field of model.fields.values()) if (!field.merged) this.#addField(field);
    const version = options.writes?.versionColumn;
    this.#reads(`${name}.id`, source, key);
    this.#reads(`${name}.writes`, source, version === undefined ? [] : [model.column(version)]);
    for (const match of [key, idColumns])
      if (match.length > 0) this.#finds(source, { subject: `${name}.id`, match, hasRule: hasRows(model) });
  }

  #addField(field: Field): void {
    const { owner, options } = field;
    const { source, key } = owner;
    const subject = `${owner.name}.${field.name}`;
    const needs = (options.needs ?? []).map((name) => owner.column(name));
    this.#reads(subject, source, needs);
    const origin = field.kind === "attribute" ? field.value : field.finder;
    if (origin.by === "load") this.#reads(subject, source, origin.key);
    if (origin.by === "foreignKey") this.#addAssociation(subject, field as Association, origin);
    if (origin.by !== "column" || field.kind !== "attribute" || !isTable(source)) return;

    const { column } = origin;
    this.#tableOf(source, subject).columns.push({
      subject,
      source,
      column,
      shownAs: field.type,
      isKey: source.key.includes(column.name),
      hasOnMismatch: owner.options.onMismatch !== undefined,
    });
    const hasRule = hasRows(owner);
    const order = [{ column, descending: false }];
    if (field.sortable)
      this.#finds(source, { subject: `sort on ${subject}`, match: [], order, ties: key, hasRule });
    if (field.filterable)
      this.#finds(source, { subject: `filter on ${subject}`, match: [column], hasRule, isFilter: true });
  }

  #addAssociation(subject: string, association: Association, finder: ByForeignKey): void {
    const { owner, relationship, order, filterable } = association;
    const { key, typeColumn } = finder;
    const filter = `filter on ${subject}`;
    this.#reads(subject, owner.source, key);
    if (typeColumn) this.#reads(subject, finder.joins[0]!.through?.source ?? owner.source, [typeColumn]);
    if (filterable) this.#finds(owner.source, { subject: filter, match: key, hasRule: hasRows(owner) });

    for (const [index, { source, columns, through }] of finder.joins.entries()) {
      const target = association.targets[index]!;
      const hasRule = hasRows(association) || hasRows(target) || typeColumn !== undefined;
      this.#reads(subject, source, [...columns, ...order.map(({ column }) => column)]);
      const sorted = relationship === "belongsTo" || through ? {} : { order, ties: target.key };
      this.#finds(source, { subject, match: columns, ...sorted, hasRule });
      if (!through) continue;
      const { parentKey, targetKey } = through;
      this.#reads(subject, through.source, [...parentKey, ...targetKey]);
      this.#finds(through.source, { subject, match: parentKey, ties: targetKey, hasRule });
      if (filterable)
        this.#finds(through.source, { subject: filter, match: targetKey, ties: parentKey, hasRule });
    }
  }

  #reads(subject: string, source: Source | undefined, columns: readonly Column[]): void {
    if (!isTable(source)) return;
    this.#tableOf(source, subject).columns.push(...columns.map((column) => ({ subject, source, column })));
  }

  #finds(source: Source | undefined, use: Omit<IndexUse, "source">): void {
    if (isTable(source)) this.#tableOf(source, use.subject).indexes.push({ ...use, source });
  }

  #tableOf(source: TableSource, subject: string): DeclaredTable {
    let table = this.tables.find(({ sources }) =>
      [...sources.keys()].some((each) => isSameTable(each, source)),
    );
    if (!table) this.tables.push((table = { sources: new Map(), columns: [], indexes: [] }));
    if (!table.sources.has(source)) table.sources.set(source, subject);
    return table;
  }
}

function hasRows({ options }: Model | Association): boolean {
  return options.rows !== undefined;
}
