import { camelLower } from "../../../naming/case.js";
import { sourceCode } from "../../init/emit/source-code.js";
import { emitType } from "../../init/emit/type-code.js";
import type { Column, ValueType } from "../../init/schema.js";
import { bracket, fieldLine, literal, literals, propertyName, WIDTH } from "../../project/code.js";
import { NameAllocator, snakeCase } from "../../project/words.js";
import { type Code, scalarCode } from "../plan/code.js";
import type { Condition, FieldShape, PlannedField } from "../plan/plan.js";
import { isInteger } from "../plan/values.js";
import type { Enum } from "../rails/enums.js";
import type { Model } from "../rails/models.js";
import { markLines } from "./comments.js";

type ShapeOf<Kind> = FieldShape & { readonly kind: Kind };

/** The depth of a field's options. */
const OPTION_DEPTH = 3;

/** Emits the fields of one file, and gathers the enums that they need. */
export class FieldEmitter {
  readonly enums = new Map<string, string>();
  readonly #constants = new Map<Enum, string>();
  readonly #names = new NameAllocator([]);

  lines({ name, shape, marks, condition, isInternal }: PlannedField): string[] {
    if (shape.kind === "impossible") return markLines(marks);
    const [call, first, own] = this.#parts(name, shape);
    const options = [
      ...own,
      ...(condition ? [functionOption("if", condition)] : []),
      ...(isInternal ? ["internal: true"] : []),
      ...(marks.length > 0 ? ["allow: () => false"] : []),
    ];
    const line = fieldLine(propertyName(name), call, first, options);
    // Prettier would break such a line in a way of its own.
    const isLong = line.split("\n").some((each) => each.length + 4 > WIDTH);
    return [...markLines(marks), ...(isLong ? ["// prettier-ignore"] : []), line];
  }

  #parts(
    name: string,
    shape: Exclude<FieldShape, { kind: "impossible" }>,
  ): [call: string, first: string, options: string[]] {
    switch (shape.kind) {
      case "unknown":
        return [
          "attribute",
          name === "id" ? "t.id" : "t.json",
          [`from: () => ${name === "id" ? '""' : "null"}`],
        ];
      case "property":
        return ["attribute", name === "id" ? "t.id" : "t.json", fromOption(name, shape.property)];
      case "nested":
        return [
          shape.isMany ? "hasMany" : "hasOne",
          `() => ${shape.targets[0]!.name}`,
          shape.property ? fromOption(name, shape.property) : [`from: () => ${shape.isMany ? "[]" : "null"}`],
        ];
      case "code": {
        const { type, isNullable = false, needs } = shape.code;
        const options = [
          functionOption("from", shape.code),
          ...(needs.length > 0 ? [`needs: ${literals(needs)}`] : []),
        ];
        return ["attribute", emitType({ kind: type }, isNullable, ""), options];
      }
      case "count":
      case "exists":
        return [shape.kind, literal(shape.over), []];
      case "column": {
        const { column, through, model } = shape;
        const isImplied =
          column.name === name && (name !== "id" || through !== undefined || model.key.join() === "id");
        const options = [
          ...(through ? [`through: ${literal(through)}`] : []),
          ...(isImplied ? [] : [`from: ${literal(column.name)}`]),
        ];
        return ["attribute", this.#type(shape), options];
      }
      case "association":
        return [shape.link.kind, `() => ${targetCode(shape)}`, this.#associationOptions(name, shape)];
    }
  }

  #type({ model, column, isText }: ShapeOf<"column">): string {
    const named = model.enums.get(column.name);
    const optional = (code: string): string => (column.isNullable ? `t.optional(${code})` : code);
    if (named) return optional(this.#enum(named));
    if (isText) return optional("t.bigint");
    if (isInteger(column) && isKey(model, column)) return optional("t.id");
    // The driver returns large integers as text, and Rails writes them as numbers.
    if (isInteger(column))
      return optional(column.tsType === "string" ? "t.integer.coerce(Number)" : "t.integer");
    return emitType(withoutEnums(column.type), column.isNullable, "");
  }

  #enum(named: Enum): string {
    const known = this.#constants.get(named);
    if (known) return known;
    const name = this.#names.allocate([`${camelLower(snakeCase(named.column)).replace(/^(?=\d)/, "_")}Enum`]);
    // Rails sorts by what is stored.
    const values = [...named.values!].sort(([, left], [, right]) => (left < right ? -1 : 1));
    const start = `const ${name} = t`;
    const [names, stored] = [
      values.map(([each]) => literal(each)),
      values.map(([each, value]) => `${propertyName(each)}: ${scalarCode(value)}`),
    ];
    const chain = [bracket(".enum(", names, ")", 1), bracket(".stored({", stored, "})", 1), ".ordered();"];
    const line = start + chain.join("");
    this.enums.set(
      name,
      line.length <= WIDTH && !line.includes("\n")
        ? line
        : [start, ...chain].join("\n").replaceAll("\n", "\n  "),
    );
    this.#constants.set(named, name);
    return name;
  }

  #associationOptions(name: string, { link, layout }: ShapeOf<"association">): string[] {
    const { through, foreignKey, primaryKey, typeColumn, conditions, order } = link;
    const isUsual = (option: string, value: unknown): boolean =>
      (option === "root" && value === name) ||
      (option === "idsKey" && link.kind !== "hasMany" && value === `${name}_id`);
    return [
      ...(through ? [`through: ${sourceCode(through.table, through.key)}`] : []),
      `foreignKey: ${literal(foreignKey)}`,
      ...(through ? [`otherKey: ${literal(through.otherKey)}`] : []),
      ...(primaryKey ? [`primaryKey: ${literal(primaryKey)}`] : []),
      ...(typeColumn ? [`typeColumn: ${literal(typeColumn)}`] : []),
      ...(conditions.length > 0 ? [rowsOption(conditions, OPTION_DEPTH)] : []),
      ...(order.length > 0
        ? [
            bracket(
              "order: {",
              order.map(([column, way]) => `${propertyName(column)}: ${literal(way)}`),
              "}",
              OPTION_DEPTH + 1,
            ),
          ]
        : []),
      ...Object.entries(layout).flatMap(([option, value]) =>
        isUsual(option, value) ? [] : `${option}: ${scalarCode(value)}`,
      ),
    ];
  }
}

function fromOption(name: string, property: string): string[] {
  return name === property ? [] : [`from: ${literal(property)}`];
}

/** `t.id` reads a key of any size without loss. */
function isKey({ key }: Model, { name, isIdCompatible }: Column): boolean {
  return isIdCompatible && (key.includes(name) || name.endsWith("_id"));
}

/** Rails reads a database's own enum as text. */
function withoutEnums(type: ValueType): ValueType {
  if (type.kind === "array") return { ...type, element: withoutEnums(type.element) };
  return type.kind === "enum" ? { kind: "string" } : type;
}

function targetCode({ link, targets }: ShapeOf<"association">): string {
  if (!link.typeColumn) return targets[0]!.name;
  const members = targets.map(({ name, model }) =>
    model!.name === name ? name : `${propertyName(model!.name)}: ${name}`,
  );
  return `({ ${members.join(", ")} })`;
}

function functionOption(name: string, { text, needs, operator }: Code): string {
  const start = `${name}: (${needs.length > 0 ? "row" : ""}) =>`;
  const line = `${start} ${operator === "?:" ? `(${text})` : text}`;
  return OPTION_DEPTH * 2 + line.length < WIDTH || text.startsWith("`") ? line : `${start}\n  ${text}`;
}

export function rowsOption(conditions: readonly Condition[], depth: number): string {
  const tests = conditions.map(({ column, values, isNegated }) => {
    const [value = null] = values;
    const test =
      values.length > 1
        ? `in: [${values.map(scalarCode).join(", ")}]`
        : value === null
          ? `isNull: ${!isNegated}`
          : `eq: ${scalarCode(value)}`;
    return `${propertyName(column)}: { ${test} }`;
  });
  return bracket("rows: () => ({", tests, "})", depth + 1);
}
