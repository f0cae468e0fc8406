import type { AttributeDeclaration, FieldDeclaration } from "../declare/fields.js";
import type { RenderOptions } from "../declare/render-options.js";
import type { Serializer, SerializerOptions } from "../declare/serializer.js";
import { caseVariantsOf } from "../naming/case.js";
import { type Column, columnOf, type Source } from "../sources/contract/source.js";
import { columnType } from "../types/enum-storage.js";
import { t } from "../types/t.js";
import { type AnyType, Type } from "../types/type.js";
import { isList } from "../util/objects.js";
import type { Flattened } from "./inheritance.js";
import type { Attribute, Field, Hierarchy, Model } from "./model.js";

/**
 * A model while its fields are being resolved. Its columns are known from the start, so that models
 * which refer to each other can be resolved in any order.
 */
export class DraftModel implements Model {
  readonly name: string;
  readonly modelName: string;
  readonly type: string;
  readonly renderOptions: RenderOptions;
  readonly source: Source | undefined;
  readonly key: readonly Column[];
  readonly idColumns: readonly Column[];
  readonly declarations: Flattened["fields"];
  fields = new Map<string, Field>();
  readonly declaredFields = new Map<string, Field>();
  hierarchy: Hierarchy | undefined;
  identity!: Attribute;
  links: Attribute | undefined;
  meta: Attribute | undefined;
  version: Attribute | undefined;
  softDelete: Column | undefined;
  readonly #columns = new Map<string, Column>();
  readonly #typed: Column[] = [];
  #fieldsByAlias: ReadonlyMap<string, Field> | undefined;

  constructor(
    readonly serializer: Serializer,
    readonly options: SerializerOptions,
    { fields, modelName }: Flattened,
  ) {
    this.name = serializer.name;
    this.modelName = modelName;
    this.type = options.type ?? modelName;
    this.source = options.source;
    this.declarations = fields;
    this.renderOptions = {
      ...options,
      fields: undefined,
      meta: undefined,
      links: undefined,
      ...options.document,
    };
    for (const [name, declaration] of fields) {
      const attribute = asAttribute(declaration);
      const column = attribute && this.storedIn(name, attribute);
      if (column !== undefined && !attribute!.type.definition.coerced)
        this.typedColumn(column, attribute!.type);
    }
    const id = asAttribute(fields.get("id"));
    const idColumn = id && this.storedIn("id", id);
    const keyNames = this.source?.key ?? (idColumn === undefined ? [] : [idColumn]);
    this.key = keyNames.map((name) => this.keyColumn(name));
    this.idColumns = idColumn === undefined ? this.key : [this.keyColumn(idColumn)];
  }

  get columns(): readonly Column[] {
    return this.#typed;
  }

  get upsertKey(): readonly Column[] {
    const names: unknown = this.options.writes?.upsertBy;
    return isList(names) ? names.map((name) => this.column(String(name))) : [];
  }

  column(name: string): Column {
    return this.#columns.get(name) ?? columnOf(this.source, name);
  }

  field(alias: string): Field | undefined {
    this.#fieldsByAlias ??= new Map(
      [...this.fields].flatMap(([name, field]) =>
        caseVariantsOf(name).map((other) => [other, field] as const),
      ),
    );
    return this.fields.get(alias) ?? this.#fieldsByAlias.get(alias);
  }

  /** A key column is read as an id, which loses no precision, unless it is declared with another type. */
  keyColumn(name: string, type: AnyType = t.id): Column {
    return this.#columns.get(name) ?? this.typedColumn(name, type);
  }

  typedColumn(name: string, declared: AnyType): Column {
    const type = columnType(declared);
    const known = this.#typed.find((column) => column.name === name && column.type === type);
    if (known) return known;
    const column = columnOf(this.source, name, type);
    this.#typed.push(column);
    if (!this.#columns.has(name)) this.#columns.set(name, column);
    return column;
  }

  /** Records that are read whole get these columns too, for a subtype to show. */
  addColumns(columns: readonly Column[]): void {
    const isKnown = ({ name, type }: Column): boolean =>
      this.#typed.some((column) => column.name === name && column.type === type);
    this.#typed.push(...columns.filter((column) => !isKnown(column)));
  }

  /** Shows clients the fields that have been resolved so far, in the order of their declaration. */
  publishFields(): void {
    const fields = [...this.declarations.keys()].flatMap((name) => this.declaredFields.get(name) ?? []);
    this.fields = new Map(
      fields.filter(({ options }) => !options.internal).map((field) => [field.name, field]),
    );
  }

  /** The one column that an attribute shows, if it shows one. `id` shows the source's key. */
  storedIn(name: string, declaration: AttributeDeclaration): string | undefined {
    const { options } = declaration;
    if (readsAssociation(declaration) || options.load !== undefined || typeof options.from === "function")
      return undefined;
    if (options.from !== undefined) return options.from;
    const key = name === "id" ? (this.source?.key ?? []) : [];
    return key.length > 1 ? undefined : (key[0] ?? name);
  }
}

/** Whether an attribute takes its value from related records. */
export function readsAssociation({ summary, options }: AttributeDeclaration): boolean {
  return summary !== undefined || options.through !== undefined;
}

export function asAttribute(declaration: FieldDeclaration | undefined): AttributeDeclaration | undefined {
  if (declaration instanceof Type) return { kind: "attribute", type: declaration, options: {} };
  const attribute = declaration as Partial<AttributeDeclaration> | undefined;
  return attribute?.kind === "attribute" && attribute.type instanceof Type
    ? (attribute as AttributeDeclaration)
    : undefined;
}
