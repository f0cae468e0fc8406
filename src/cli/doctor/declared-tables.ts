import type { Gateway } from "../../gateway/create-gateway.js";
import { INTERNALS } from "../../gateway/internals.js";
import { offers } from "../../model/actions.js";
import type { Catalog } from "../../model/catalog.js";
import {
  type Aggregated,
  type Association,
  associationsOf,
  type Attribute,
  type ByForeignKey,
  type Field,
  hasRowRule,
  type Model,
  storedColumnOf,
} from "../../model/model.js";
import { readableFrom } from "../../model/reachable.js";
import type { Resource } from "../../model/resources.js";
import { withSubtypes } from "../../model/subtypes.js";
import { type Column, columnOf, type Source } from "../../sources/contract/source.js";
import type { TableSource } from "../../sources/sql/source/table-source.js";
import { optional } from "../../types/combinators.js";
import { columnType, hasStoredValues } from "../../types/enum-storage.js";
import { t } from "../../types/t.js";
import { type ColumnUse, type IndexUse, LONG_TEXT, type UniqueUse } from "./uses.js";

// What the declarations expect of each table. No I/O.

export interface DeclaredTable {
  /** Each `table()` that names it, with the first declaration that uses that. */
  readonly sources: Map<TableSource, string>;
  readonly columns: ColumnUse[];
  readonly indexes: IndexUse[];
  readonly uniqueKeys: UniqueUse[];
}

const DELETION_TIME = optional(t.timestamp);
const IDEMPOTENCY_COLUMNS = {
  id: optional(t.string),
  request: optional(t.string),
  response: LONG_TEXT,
  created_at: optional(t.timestamp),
};

/** The tables of every serializer that any version can reach, their join tables, and that of idempotency keys. */
export function declaredTables(gateway: Gateway): DeclaredTable[] {
  const { versions, defaultApi, options } = gateway[INTERNALS];
  const catalogs = [...new Set([defaultApi, ...versions.values()])].map(({ catalog }) => catalog);
  const collector = new Collector();
  const models = new Set(catalogs.flatMap((catalog) => catalog.models));
  for (const model of readableFrom(models)) collector.addModel(model);
  for (const catalog of catalogs) collector.addRoutes(catalog);
  collector.addIdempotency(options.idempotency?.source);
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

/** The attributes of `findBy` and `param`, unless `actions` leaves out all that would use them. */
function servedLookups({ lookups, param, options: { actions } }: Resource): (readonly Attribute[])[] {
  const namesRecords = actions?.some((action) => action !== "index" && action !== "create") ?? true;
  return [
    ...(actions?.includes("show") === false ? [] : lookups),
    ...(param && namesRecords ? [[param]] : []),
  ];
}

class Collector {
  readonly tables: DeclaredTable[] = [];

  addModel(model: Model): void {
    const { name, source, key, idColumns, hierarchy } = model;
    if (isTable(source)) this.#tableOf(source, name);
    for (const field of model.declaredFields.values()) this.#addField(`${name}.${field.name}`, field);
    this.#reads(`${name}.id`, source, key);
    this.#addWrites(model);
    if (hierarchy) this.#reads(`${hierarchy.base.name}.subtypes`, source, [hierarchy.column]);
    for (const match of [key, idColumns])
      if (match.length > 0) this.#finds(source, { subject: `${name}.id`, match, hasRule: hasRowRule(model) });
  }

  addRoutes({ resources, queries }: Catalog): void {
    for (const resource of resources) {
      const { model, rest } = resource;
      if (rest.paging.style === "id" && offers(resource, "related")) this.#addPagesById(model);
      for (const attributes of servedLookups(resource)) {
        const subject = `lookup by ${model.name}.${attributes.map(({ name }) => name).join(" and ")}`;
        const match = attributes.map((attribute) => storedColumnOf(attribute)!);
        this.#finds(model.source, { subject, match, hasRule: hasRowRule(model), isLookup: true });
      }
    }
    for (const { name, model, order } of queries.filter((query) => query.order.length > 0)) {
      const subject = `order of queries.${name}`;
      const columns = order.map(({ column }) => column);
      this.#reads(subject, model.source, columns);
      this.#finds(model.source, { subject, match: [], order, ties: model.key, hasRule: true });
    }
  }

  addIdempotency(source: Source | undefined): void {
    if (!isTable(source)) return;
    const subject = "idempotency.source";
    const advice = "Give `idempotency` a table of its own";
    const { columns, uniqueKeys } = this.#tableOf(source, subject);
    for (const [name, shownAs] of Object.entries(IDEMPOTENCY_COLUMNS)) {
      const column = columnOf(source, name, shownAs);
      columns.push({ subject, source, column, shownAs, advice, hasFixedName: true });
      if (name === "id")
        uniqueKeys.push({ subject, source, columns: [column], neededBy: "a safe retry", advice });
    }
  }

  /** Related lists are then in the order of their ids, whatever order their associations have. */
  #addPagesById(model: Model): void {
    for (const { owner, name, many, finder, targets, options } of withSubtypes([model]).flatMap(
      associationsOf,
    )) {
      if (!many || finder.by !== "foreignKey" || targets.length > 1) continue;
      const [target, { source, columns, through }] = [targets[0]!, finder.joins[0]!];
      if (through || target.idColumns.length !== 1) continue;
      this.#finds(source, {
        subject: `paging by id of ${owner.name}.${name}`,
        match: columns,
        order: [{ column: target.idColumns[0]!, descending: true }],
        hasRule: options.rows !== undefined || hasRowRule(target) || finder.typeColumn !== undefined,
      });
    }
  }

  #addWrites(model: Model): void {
    const { name, source, options, softDelete, upsertKey } = model;
    if (!isTable(source) || !options.writes) return;
    const version = options.writes.versionColumn;
    this.#reads(`${name}.writes`, source, version === undefined ? [] : [model.column(version)]);
    // The other serializers of the table have the column too, but do not name it.
    if (softDelete && options.writes.softDelete) {
      this.#shows(model, {
        subject: `${name}.softDelete`,
        column: columnOf(source, softDelete.name, DELETION_TIME),
        shownAs: DELETION_TIME,
        advice: "Give `softDelete` a column that holds times",
        marksDeleted: true,
      });
    }
    if (upsertKey.length > 0) {
      const subject = `${name}.upsertBy`;
      this.#reads(subject, source, upsertKey);
      this.#tableOf(source, subject).uniqueKeys.push({
        subject,
        source,
        columns: upsertKey,
        neededBy: "an upsert",
        advice: "Give `upsertBy` the columns of a unique index",
      });
    }
  }

  #addField(subject: string, field: Field): void {
    const { owner, options } = field;
    const needs = (options.needs ?? []).map((name) => owner.column(name));
    this.#reads(subject, owner.source, needs);
    if (field.kind === "association") this.#addAssociation(subject, field);
    else if (field.merged) this.#addThrough(subject, field);
    else this.#addAttribute(subject, field);
  }

  #addAttribute(subject: string, { owner, type, value, sortable, filterable }: Attribute): void {
    const { source, key } = owner;
    if (value.by === "load") this.#reads(subject, source, value.key);
    if (value.by === "aggregate") this.#addAggregate(subject, value);
    if (value.by !== "column") return;

    const { column } = value;
    const advice = hasStoredValues(type) ? "Correct the values in its `stored`" : undefined;
    this.#shows(owner, { subject, column, shownAs: columnType(type), advice });
    const hasRule = hasRowRule(owner);
    const order = [{ column, descending: false }];
    if (sortable)
      this.#finds(source, { subject: `sort on ${subject}`, match: [], order, ties: key, hasRule });
    if (filterable)
      this.#finds(source, { subject: `filter on ${subject}`, match: [column], hasRule, isFilter: true });
  }

  /** It may show a column for which the last serializer on its way has no field. */
  #addThrough(subject: string, attribute: Attribute): void {
    let shown = attribute;
    while (shown.merged) shown = shown.merged.field as Attribute;
    this.#addAttribute(subject, { ...shown, filterable: attribute.filterable, sortable: false });
  }

  #addAggregate(subject: string, { association, column }: Aggregated): void {
    const target = association.targets[0]!;
    if (!column) return;
    const isShown = [...target.declaredFields.values()].some(
      (field) => field.kind === "attribute" && storedColumnOf(field)?.name === column.name,
    );
    this.#shows(target, { subject, column, shownAs: isShown ? undefined : optional(column.type!) });
  }

  #addAssociation(subject: string, association: Association): void {
    const { owner, finder, targets } = association;
    if (finder.by === "foreignKey") return this.#addJoins(subject, association, finder);
    if (finder.by === "function") return;
    this.#reads(subject, owner.source, finder.key);
    if (finder.by === "load") return;

    const target = targets[0]!;
    const match = finder.by === "ids" ? finder.join.columns : finder.to;
    const ordered = association.order.map(({ column }) => column);
    this.#reads(subject, target.source, [...match, ...ordered, ...(finder.by === "tree" ? finder.from : [])]);
    this.#finds(target.source, { subject, match, hasRule: hasRowRule(target) });
    if (finder.by !== "ids") return;
    const column = finder.key[0]!;
    const advice = "Give `ids` a column that holds an array of keys";
    this.#shows(owner, { subject, column, shownAs: optional(column.type!), advice });
  }

  #addJoins(subject: string, association: Association, finder: ByForeignKey): void {
    const { owner, relationship, order, filterable, options } = association;
    const { key, typeColumn } = finder;
    // A database may start a filter or a rule from either end.
    const backward = options.internal ? `rules through ${subject}` : filterable && `filter on ${subject}`;
    this.#reads(subject, owner.source, key);
    if (typeColumn) this.#reads(subject, finder.joins[0]!.through?.source ?? owner.source, [typeColumn]);
    if (backward) this.#finds(owner.source, { subject: backward, match: key, hasRule: hasRowRule(owner) });

    for (const [index, { source, columns, through }] of finder.joins.entries()) {
      const target = association.targets[index]!;
      const hasRule = options.rows !== undefined || hasRowRule(target) || typeColumn !== undefined;
      this.#reads(subject, source, [...columns, ...order.map(({ column }) => column)]);
      // Nobody lists the records of an internal association, so only a `hasOne` needs them in order.
      const isSorted = relationship === "hasOne" || (relationship === "hasMany" && !options.internal);
      const sorted = isSorted && !through ? { order, ties: target.key } : {};
      this.#finds(source, { subject, match: columns, ...sorted, hasRule });
      if (!through) continue;
      const { parentKey, targetKey } = through;
      this.#reads(subject, through.source, [...parentKey, ...targetKey]);
      this.#finds(through.source, { subject, match: parentKey, ties: targetKey, hasRule });
      if (backward)
        this.#finds(through.source, { subject: backward, match: targetKey, ties: parentKey, hasRule });
    }
  }

  #shows({ source, hierarchy, options }: Model, use: Omit<ColumnUse, "source">): void {
    if (!isTable(source) || isComputed(source, use.column)) return;
    this.#tableOf(source, use.subject).columns.push({
      ...use,
      source,
      within: hierarchy?.values && { column: hierarchy.column, values: hierarchy.values },
      isKey: source.key.includes(use.column.name),
      hasOnMismatch: options.onMismatch !== undefined,
    });
  }

  #reads(subject: string, source: Source | undefined, columns: readonly Column[]): void {
    if (!isTable(source)) return;
    const stored = columns.filter((column) => !isComputed(source, column));
    this.#tableOf(source, subject).columns.push(...stored.map((column) => ({ subject, source, column })));
  }

  /** No index has a computed column, but one can still find the rows that are then sorted by it. */
  #finds(source: Source | undefined, use: Omit<IndexUse, "source">): void {
    if (!isTable(source) || use.match.some((column) => isComputed(source, column))) return;
    const unsorted = use.order?.some(({ column }) => isComputed(source, column)) && { order: [], ties: [] };
    if (unsorted && use.match.length === 0) return;
    this.#tableOf(source, use.subject).indexes.push({ ...use, ...unsorted, source });
  }

  #tableOf(source: TableSource, subject: string): DeclaredTable {
    let table = this.tables.find(({ sources }) =>
      [...sources.keys()].some((each) => isSameTable(each, source)),
    );
    if (!table) this.tables.push((table = { sources: new Map(), columns: [], indexes: [], uniqueKeys: [] }));
    if (!table.sources.has(source)) table.sources.set(source, subject);
    return table;
  }
}

function isComputed({ computed }: TableSource, { name }: Column): boolean {
  return computed.includes(name);
}
