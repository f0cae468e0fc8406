import { type Fields, memory, serializer, type Serializer, type Source, t, type Type } from "serigraph";
import {
  type Annotated,
  type AssociationSpec,
  type AttributeSpec,
  type Case,
  named,
  type Row,
  type SerializerSpec,
  type Tables,
} from "./format.js";
import { conditionOf, expander } from "./templates.js";

const COLUMN_TYPES: Readonly<Record<string, Type<any, any, any>>> = {
  id: t.id,
  integer: t.integer,
  float: t.float,
  string: t.string,
  boolean: t.boolean,
  json: t.json,
  timestamp: t.timestamp,
};

const BUILDERS = {
  belongsTo: "belongsTo",
  polymorphic: "belongsTo",
  hasOne: "hasOne",
  hasMany: "hasMany",
  manyToMany: "hasMany",
  polymorphicMany: "hasMany",
} as const;

const LINKAGES = { true: "always", false: "never", if_sideloaded: "included" } as const;

/** Lists come in the order of the data, where Serigraph would order them by key. */
const POSITION = "#position";

/** A second name for a column, which no attribute can hide or replace. */
const unshadowed = (column: string) => `(${column})`;

/** The serializers of one case, declared as an application would declare them. */
export class Declarations {
  readonly #serializers: Record<string, Serializer> = {};
  readonly #rows = new Map<string, Row[]>();

  constructor(
    private readonly tables: Tables,
    private readonly testCase: Case,
  ) {
    for (const name of Object.keys(testCase.serializers)) this.#serializers[name] = this.#declare(name);
  }

  get all(): Serializer[] {
    return Object.values(this.#serializers);
  }

  serializer(name: string): Serializer {
    return named(this.#serializers, name, "serializer");
  }

  record(serializerName: string, id: unknown): Row {
    const table = this.#tableOf(serializerName)!;
    const row = this.#rowsOf(table).find((each) => each.id === id);
    if (!row) throw new Error(`The table "${table}" has no row ${JSON.stringify(id)}.`);
    return row;
  }

  #declare(name: string): Serializer {
    const lineage = this.#lineage(name);
    const spec = lineage.at(-1)!;
    const table = this.#tableOf(name);
    // The compiler cannot follow declarations that are made from data.
    const options: any = { type: spec.type, ...annotations(spec) };
    if (spec.extends !== undefined) options.extends = this.serializer(spec.extends);
    if (table === undefined) return serializer(name, options);

    // Inherited members name columns and relations, so they are declared anew for another table.
    const keepsTable = spec.extends !== undefined && this.#tableOf(spec.extends) === table;
    if (!keepsTable) {
      options.source = this.#source(table, "id");
      options.model = named(this.tables, table, "table").model;
      if (this.#isEmbed) options.collection = { root: table };
    }
    options.fields = (f: Fields<Row>) =>
      Object.fromEntries((keepsTable ? [spec] : lineage).flatMap((each) => this.#fields(f, table, each)));
    return serializer(name, options);
  }

  #fields(f: Fields<any>, table: string, spec: SerializerSpec): [string, unknown][] {
    return [
      ...attributesIn(spec).flatMap((attribute) =>
        this.#namesOf(attribute).map((name): [string, unknown] => [
          name,
          this.#attribute(f, table, attribute),
        ]),
      ),
      ...(spec.associations ?? []).map((association): [string, unknown] => [
        this.#isEmbed ? association.name : (association.key ?? association.name),
        this.#association(f, table, association),
      ]),
    ];
  }

  /** A JSON:API id comes from the attribute that is named `id`, whatever the keys are. */
  #namesOf({ name, key = name }: AttributeSpec): string[] {
    if (this.testCase.render.adapter !== "json_api") return [key];
    return [...(name === "id" ? ["id"] : []), ...(key === "id" ? [] : [key])];
  }

  #attribute(f: Fields<any>, table: string, attribute: AttributeSpec): unknown {
    const shown = { if: conditionOf(attribute) };
    if ("value" in attribute) return f.attribute(t.json, { ...shown, from: expander(attribute.value) });
    const column = named(this.tables[table]!.columns, attribute.name, `column of ${table}`);
    const type = named(COLUMN_TYPES, column.replace(/\?$/, ""), "column type");
    return f.attribute(column.endsWith("?") ? t.optional(type) : type, { ...shown, from: attribute.name });
  }

  #association(f: Fields<any>, table: string, association: AssociationSpec): unknown {
    const relation = named(this.tables[table]!.relations, association.name, `relation of ${table}`);
    const { kind, foreignKey, through, otherKey, typeColumn } = relation;
    const chosen = association.serializer;
    const byTable = typeof chosen === "string" ? { [this.#tableOf(chosen)!]: chosen } : chosen;
    const target = () => {
      if (!relation.tables) return this.serializer(chosen as string);
      const served = Object.entries(relation.tables).filter(([, each]) => Object.hasOwn(byTable, each));
      return Object.fromEntries(served.map(([type, each]) => [type, this.serializer(byTable[each]!)]));
    };
    return f[named(BUILDERS, kind, "kind of relation")](target, {
      foreignKey,
      otherKey,
      typeColumn,
      through: through === undefined ? undefined : this.#source(through, []),
      order: kind === "hasMany" || kind === "hasOne" ? { [POSITION]: "asc" } : undefined,
      if: conditionOf(association),
      polymorphic: association.polymorphic,
      linkage: LINKAGES[`${association.include_data ?? true}`],
      ...annotations(association),
      embed: association.embed,
      include: association.include,
      root: association.root,
      idsKey: association.key,
      embedKey: this.#embedKey(association, Object.values(byTable)),
      embedNamespace: association.embed_namespace,
      embedInRootKey: association.embed_in_root_key,
    });
  }

  /** Rails reads the column, where Serigraph prefers a field of that name, with its value and conditions. */
  #embedKey({ embed_key }: AssociationSpec, targets: readonly string[]): string | undefined {
    const column = embed_key ?? "id";
    const isShadowed = targets
      .flatMap((target) => this.#lineage(target).flatMap(attributesIn))
      .some((each) => (each.key ?? each.name) === column && Object.keys(each).length > 1);
    return isShadowed ? unshadowed(column) : embed_key;
  }

  get #isEmbed(): boolean {
    return this.testCase.render.adapter === "embed";
  }

  /** A serializer's ancestors, and then itself. */
  #lineage(name: string): SerializerSpec[] {
    const spec = named(this.testCase.serializers, name, "serializer");
    return spec.extends === undefined ? [spec] : [...this.#lineage(spec.extends), spec];
  }

  #tableOf(name: string): string | undefined {
    return this.#lineage(name).findLast(({ table }) => table !== undefined)?.table;
  }

  #source(table: string, key: string | []): Source<Row> {
    return memory(this.#rowsOf(table), { key });
  }

  #rowsOf(table: string): Row[] {
    const rows =
      this.#rows.get(table) ??
      named(this.tables, table, "table").rows.map((row, position) => ({
        ...row,
        ...Object.fromEntries(Object.entries(row).map(([column, value]) => [unshadowed(column), value])),
        [POSITION]: position,
      }));
    this.#rows.set(table, rows);
    return rows;
  }
}

function attributesIn({ attributes = [] }: SerializerSpec): AttributeSpec[] {
  return attributes.map((attribute) => (typeof attribute === "string" ? { name: attribute } : attribute));
}

function annotations({ links, meta }: Annotated) {
  return {
    links: links && Object.fromEntries(Object.entries(links).map(([name, link]) => [name, expander(link)])),
    meta: meta === undefined ? undefined : expander(meta),
  };
}
