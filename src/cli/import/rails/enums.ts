import type { Definitions } from "../ruby/definitions.js";
import { argumentsOf, type Call, type Node, type Place, scalarOf, textOf } from "../ruby/syntax.js";

export interface Enum {
  readonly column: string;
  readonly place: Place;
  /** What is stored for each name. Undefined if the values are not written out. */
  readonly values: ReadonlyMap<string, string | number> | undefined;
  /** The name that each scope and predicate stands for, as `draft` for `status_draft?`. */
  readonly methods: ReadonlyMap<string, string>;
}

const OPTION = /^_?(prefix|suffix|default|scopes|instance_methods|validate)$/;

/** Reads `enum status: […], _prefix: true` and `enum :status, […], prefix: true`. */
export function readEnums(call: Call, definitions: Definitions): Enum[] {
  const { values: positional, options } = argumentsOf(call);
  const name = textOf(positional[0]);
  const inline = [...options].filter(([key]) => !OPTION.test(key));
  const declared: [string, Node | undefined][] =
    name === undefined ? inline : [[name, positional[1] ?? call.args[1]]];
  const isInline = name !== undefined && positional.length === 1;
  return declared.map(([column, node]) => {
    const values = node && valuesOf(definitions.valueOf(node), (key) => !isInline || !OPTION.test(key));
    const affix = (option: string): string[] => {
      const value = scalarOf(options.get(option) ?? options.get(`_${option}`));
      return value ? [value === true ? column : String(value)] : [];
    };
    const methods = Array.from(values?.keys() ?? [], (value): [string, string] => [
      [...affix("prefix"), value, ...affix("suffix")].join("_"),
      value,
    ]);
    return { column, place: call.place, values, methods: new Map(methods) };
  });
}

function valuesOf(node: Node, isValue: (key: string) => boolean): Enum["values"] {
  const pairs =
    node.kind === "array"
      ? node.items.map((item, index) => [textOf(item), index] as const)
      : node.kind === "hash"
        ? node.entries.map(([key, value]) => [textOf(key), scalarOf(value)] as const)
        : [];
  const values = new Map<string, string | number>();
  for (const [name, stored] of pairs.filter(([key]) => key === undefined || isValue(key))) {
    if (
      name === undefined ||
      name === "__proto__" ||
      (typeof stored !== "string" && typeof stored !== "number")
    )
      return undefined;
    values.set(name, stored);
  }
  return values.size > 0 && new Set(values.values()).size === values.size ? values : undefined;
}
