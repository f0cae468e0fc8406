import { type Column, columnOf, type ReadRequest, type Source } from "../../contract/source.js";
import type { ShadowColumn } from "./sql-table.js";
import { columnRef, type ColumnRef, type Expression, type Output, type TableRef } from "./tree.js";

type Audience = Pick<ReadRequest, "everyColumn" | "isEngineOnly">;

/** A select list that has each property of a row once. */
export class Outputs {
  readonly all: Output[] = [];
  readonly shadows: ShadowColumn[] = [];
  readonly #properties = new Set<string>();

  /** With `everyColumn`, the table's other columns come too. */
  addColumns(at: TableRef, columns: readonly Column[], { everyColumn, isEngineOnly }: Audience): void {
    const { table } = at;
    const listed = everyColumn ? table.schemaColumns : undefined;
    const readable = everyColumn && !listed ? table.readableColumns : undefined;
    const selectsAll = everyColumn && !listed && !readable;
    if (selectsAll) this.#add("*", { expression: { kind: "allColumns", from: at } });
    const computed = everyColumn ? [...table.computed.keys()].map((name) => ({ name, type: undefined })) : [];
    for (const column of [...columns, ...computed, ...(listed ?? [])]) {
      const expression = columnRef(at, column);
      const shadow = expression.type && table.shadowOf(column.name, expression.type);
      const isReplaced = isEngineOnly && shadow?.replacesColumn && !hasOtherUse(column, columns);
      const name = table.outputName(column.name);
      if (expression.definition) this.#add(column.name, { expression, name });
      else if (!selectsAll && !isReplaced)
        this.#add(column.name, name === expression.name ? { expression } : { expression, name });
      this.#addShadow(expression, shadow);
    }
    for (const name of readable ?? []) {
      if (!columns.some((column) => table.columnFacts(column.name)?.name === name))
        this.#add(name, { expression: { kind: "column", from: at, name, type: undefined } });
    }
  }

  addNamed(name: string, expression: Expression): void {
    this.#add(name, { name, expression });
  }

  /** Selects a value of `source` under a name of our own, and gives the column that reads it back. */
  addReadable(name: string, value: ColumnRef, source: Source, property: string): Column {
    const { type } = value;
    this.addNamed(name, value);
    const shadow = type && value.from.table.shadowOf(name, type, property);
    // Keys are matched by value, so it does not matter whether an integer arrives as text.
    if (shadow?.kind !== "wide") this.#addShadow(value, shadow);
    return columnOf(source, name, type);
  }

  #add(property: string, output: Output): void {
    if (!this.#properties.has(property)) this.all.push(output);
    this.#properties.add(property);
  }

  #addShadow(of: ColumnRef, shadow: ShadowColumn | undefined): void {
    if (!shadow || this.#properties.has(shadow.name)) return;
    this.addNamed(shadow.name, { kind: "shadow", of, type: of.type! });
    this.shadows.push(shadow);
  }
}

/** Whether the property is also read as another type, or as the driver gives it. */
function hasOtherUse({ name, type }: Pick<Column, "name" | "type">, columns: readonly Column[]): boolean {
  return columns.some((other) => other.name === name && (other.type !== type || !other.decoder));
}
