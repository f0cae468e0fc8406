import { upperFirst } from "../../../naming/case.js";
import {
  camelCase,
  NameAllocator,
  pascalCase,
  plural,
  RESERVED_FIELDS,
  singular,
  wordsOf,
} from "../../project/words.js";
import { type Column, columnNamed, enumValuesIn, haveSameNames, type Table } from "../schema.js";
import type { JoinTable, Link } from "./links.js";
import type { Association, Attribute, PlannedSerializer, Resource } from "./plan.js";
import type { TypeNames } from "./type-names.js";

/** What is known of the whole database when one serializer's fields are planned. */
export interface PlanningContext {
  readonly resources: ReadonlyMap<Table, Resource>;
  /** Only the links whose two ends are both resources. */
  readonly links: readonly Link[];
  readonly joinTables: readonly JoinTable[];
  readonly typeNames: TypeNames;
}

const KEY_SUFFIXES = ["id", "uuid", "guid", "key", "fk", "code", "no", "number", "ref"];
const NO_TRANSLITERATION = "?";

const withConnection = (name: string): string[] => [name, `${name}Connection`];

export function planFields(resource: Resource, context: PlanningContext): PlannedSerializer {
  return new FieldPlanner(resource, context).plan();
}

class FieldPlanner {
  readonly #names = new NameAllocator(RESERVED_FIELDS);

  constructor(
    private readonly resource: Resource,
    private readonly context: PlanningContext,
  ) {}

  /** When names clash, the priority is: plain columns, then associations, then foreign key columns. */
  plan(): PlannedSerializer {
    const { table, key, secrets } = this.resource;
    const outgoing = this.context.links.filter(({ from }) => from === table);
    const linkOf = ({ name }: Column): Link | undefined =>
      outgoing.find(({ columns }) => haveSameNames(columns, [name]));
    const isId = ({ name }: Column): boolean => haveSameNames(key, [name]);
    // Rows without a key are sorted and distinguished by their attributes, so they keep all of them.
    const isRedundant = (column: Column): boolean =>
      key.length > 0 && isPlainForeignKey(column, linkOf(column));
    const exposed = table.columns.filter(
      (column) => !secrets.includes(column.name) && !isId(column) && !isRedundant(column),
    );
    const names = new Map(
      exposed.filter((each) => !linkOf(each)).map((each) => [each, this.#attributeName(each)]),
    );
    const belongsTo = outgoing.map((link) => this.#belongsTo(link));
    const attributes = [
      ...table.columns.filter(isId).map((column) => this.#attribute("id", column)),
      ...exposed.map((each) =>
        this.#attribute(names.get(each) ?? this.#attributeName(each, linkOf(each)), each),
      ),
    ];
    const incoming = this.context.links.filter(({ to }) => to === table).map((link) => this.#reverse(link));
    const through = this.context.joinTables.flatMap((join) => this.#through(join));
    return { ...this.resource, attributes, associations: [...belongsTo, ...incoming, ...through] };
  }

  #attributeName(column: Column, link?: Link): string {
    const transliterated = wordsOf(column.name, `column${this.resource.table.columns.indexOf(column) + 1}`);
    const words = /^\d/.test(transliterated[0]!) ? ["column", ...transliterated] : transliterated;
    const name = camelCase(words);
    if (link) return this.#names.allocate([name, name + pascalCase(wordsOf(link.targetColumns[0]!, "key"))]);
    return this.#names.allocate([
      RESERVED_FIELDS.includes(name) ? camelCase([...this.resource.words, name]) : name,
    ]);
  }

  #attribute(name: string, column: Column): Attribute {
    const defaultName = this.resource.name + upperFirst(name);
    const enumName =
      enumValuesIn(column.type) && name !== "id" ? this.context.typeNames.forEnum(defaultName) : undefined;
    return { name, column, enumName, description: column.comment ?? nonLatinName(column.name) };
  }

  #belongsTo(link: Link): Association {
    const target = this.context.resources.get(link.to)!;
    const role = this.#roleOf(link);
    const candidates = [
      role,
      sameWords(role, target.words) ? [...role, "record"] : [...role, ...target.words],
    ];
    const isReserved = RESERVED_FIELDS.includes(camelCase(role));
    const name = this.#names.allocate(
      (isReserved ? [target.words, ...candidates] : candidates).map(camelCase),
    );
    return { name, kind: "belongsTo", target, ...keysOf(link) };
  }

  #reverse(link: Link): Association {
    const target = this.context.resources.get(link.from)!;
    const isOne = link.from.uniqueKeys.some((unique) => unique.every((name) => link.columns.includes(name)));
    const role = this.#roleOf(link);
    const plain = isOne ? target.words : plural(target.words);
    const isAmbiguous = this.context.links.some(
      (each) => each !== link && each.from === link.from && each.to === link.to,
    );
    const isTree = link.from === link.to && role[0] === "parent";
    const candidates = [
      ...(isTree ? [[isOne ? "child" : "children"]] : []),
      // `invited_by_id` gives "invited users".
      ...(role.length > 1 && role.at(-1) === "by" ? [[...role.slice(0, -1), ...plain]] : []),
      ...(isAmbiguous && !sameWords(role, this.resource.words) ? [] : [plain]),
      [...plain, "by", ...role],
    ];
    const name = this.#names.allocate(candidates.map(camelCase), isOne ? undefined : withConnection);
    return { name, kind: isOne ? "hasOne" : "hasMany", target, ...keysOf(link) };
  }

  #through({ table, links }: JoinTable): Association[] {
    return [links, [links[1], links[0]] as const].flatMap(([near, far]) => {
      const target = this.context.resources.get(far.to);
      if (near.to !== this.resource.table || !target) return [];
      const role = this.#roleOf(far);
      const words = plural(near.to === far.to && role.join("").length > 1 ? singular(role) : target.words);
      const candidates = [words, [...words, "via", ...wordsOf(table.name, "link")]];
      const name = this.#names.allocate(candidates.map(camelCase), withConnection);
      const otherKey = far.columns;
      const key = table.uniqueKeys[0] ?? [...new Set(links.flatMap(({ columns }) => columns))];
      return { name, kind: "hasMany", target, foreignKey: near.columns, through: { table, key, otherKey } };
    });
  }

  /** The role that a foreign key's name implies: `support_rep_id` becomes "support rep". */
  #roleOf({ columns, to, targetColumns }: Link): readonly string[] {
    const target = this.context.resources.get(to)!.words;
    // A column named like the one it references, such as `isbn`, implies no role.
    if (columns.length > 1 || columns[0] === targetColumns[0]) return target;
    const words = wordsOf(columns[0]!, NO_TRANSLITERATION);
    if (KEY_SUFFIXES.includes(words.at(-1)!)) words.pop();
    if (words[0] === "id" || words[0] === "fk") words.shift();
    const isTargetId = words.join("") === `${target.join("")}id`;
    return isTargetId || !/^[a-z]/.test(words[0] ?? "") || words.includes(NO_TRANSLITERATION)
      ? target
      : words;
  }
}

/**
 * A column that only holds its target's id duplicates the association. Any other must be declared with its
 * type.
 */
function isPlainForeignKey(column: Column, link: Link | undefined): boolean {
  return (
    link?.isToKey === true &&
    column.isIdCompatible &&
    columnNamed(link.to, link.targetColumns[0]!)!.isIdCompatible
  );
}

function keysOf({ columns, targetColumns, isToKey }: Link): Pick<Association, "foreignKey" | "primaryKey"> {
  return { foreignKey: columns, primaryKey: isToKey ? undefined : targetColumns };
}

function sameWords(left: readonly string[], right: readonly string[]): boolean {
  return left.join("") === right.join("");
}

/** A non-Latin name is kept as the description, since the field itself cannot use it. */
export function nonLatinName(name: string): string | undefined {
  return /(?!\p{Script=Latin})\p{L}/u.test(name) ? name : undefined;
}
