import { upperFirst } from "../../../naming/case.js";
import {
  camelCase,
  Names,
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
export interface Surroundings {
  readonly resources: ReadonlyMap<Table, Resource>;
  /** Those between two resources. */
  readonly links: readonly Link[];
  readonly joinTables: readonly JoinTable[];
  readonly typeNames: TypeNames;
}

const KEY_WORDS = ["id", "uuid", "guid", "key", "fk", "code", "no", "number", "ref"];
const UNSPELLABLE = "?";

const withConnection = (name: string): string[] => [name, `${name}Connection`];

export function planFields(resource: Resource, around: Surroundings): PlannedSerializer {
  return new FieldPlanner(resource, around).plan();
}

class FieldPlanner {
  readonly #names = new Names(RESERVED_FIELDS);

  constructor(
    private readonly resource: Resource,
    private readonly around: Surroundings,
  ) {}

  /** Where names clash, a column keeps its own before an association, and that before a column that it reads. */
  plan(): PlannedSerializer {
    const { table, key, secrets } = this.resource;
    const outgoing = this.around.links.filter(({ from }) => from === table);
    const linkOf = ({ name }: Column): Link | undefined =>
      outgoing.find(({ columns }) => haveSameNames(columns, [name]));
    const isId = ({ name }: Column): boolean => haveSameNames(key, [name]);
    // Rows without a key are ordered and told apart by their attributes, so they keep all of them.
    const isNeedless = (column: Column): boolean => key.length > 0 && isOnlyPointer(column, linkOf(column));
    const shown = table.columns.filter(
      (column) => !secrets.includes(column.name) && !isId(column) && !isNeedless(column),
    );
    const names = new Map(
      shown.filter((each) => !linkOf(each)).map((each) => [each, this.#attributeName(each)]),
    );
    const belongsTo = outgoing.map((link) => this.#belongsTo(link));
    const attributes = [
      ...table.columns.filter(isId).map((column) => this.#attribute("id", column)),
      ...shown.map((each) =>
        this.#attribute(names.get(each) ?? this.#attributeName(each, linkOf(each)), each),
      ),
    ];
    const incoming = this.around.links.filter(({ to }) => to === table).map((link) => this.#reverse(link));
    const through = this.around.joinTables.flatMap((join) => this.#through(join));
    return { ...this.resource, attributes, associations: [...belongsTo, ...incoming, ...through] };
  }

  #attributeName(column: Column, link?: Link): string {
    const spelled = wordsOf(column.name, `column${this.resource.table.columns.indexOf(column) + 1}`);
    const words = /^\d/.test(spelled[0]!) ? ["column", ...spelled] : spelled;
    const name = camelCase(words);
    if (link) return this.#names.claim([name, name + pascalCase(wordsOf(link.targetColumns[0]!, "key"))]);
    return this.#names.claim([
      RESERVED_FIELDS.includes(name) ? camelCase([...this.resource.words, name]) : name,
    ]);
  }

  #attribute(name: string, column: Column): Attribute {
    const usual = this.resource.name + upperFirst(name);
    const enumName =
      enumValuesIn(column.type) && name !== "id" ? this.around.typeNames.forEnum(usual) : undefined;
    return { name, column, enumName, description: column.comment ?? foreignName(column.name) };
  }

  #belongsTo(link: Link): Association {
    const target = this.around.resources.get(link.to)!;
    const role = this.#roleOf(link);
    const wishes = [role, sameWords(role, target.words) ? [...role, "record"] : [...role, ...target.words]];
    const isReserved = RESERVED_FIELDS.includes(camelCase(role));
    const name = this.#names.claim((isReserved ? [target.words, ...wishes] : wishes).map(camelCase));
    return { name, kind: "belongsTo", target, ...keysOf(link) };
  }

  #reverse(link: Link): Association {
    const target = this.around.resources.get(link.from)!;
    const isOne = link.from.uniqueKeys.some((unique) => unique.every((name) => link.columns.includes(name)));
    const role = this.#roleOf(link);
    const plain = isOne ? target.words : plural(target.words);
    const hasRival = this.around.links.some(
      (each) => each !== link && each.from === link.from && each.to === link.to,
    );
    const isTree = link.from === link.to && role[0] === "parent";
    const wishes = [
      ...(isTree ? [[isOne ? "child" : "children"]] : []),
      // `invited_by_id` gives "invited users".
      ...(role.length > 1 && role.at(-1) === "by" ? [[...role.slice(0, -1), ...plain]] : []),
      ...(hasRival && !sameWords(role, this.resource.words) ? [] : [plain]),
      [...plain, "by", ...role],
    ];
    const name = this.#names.claim(wishes.map(camelCase), isOne ? undefined : withConnection);
    return { name, kind: isOne ? "hasOne" : "hasMany", target, ...keysOf(link) };
  }

  #through({ table, links }: JoinTable): Association[] {
    return [links, [links[1], links[0]] as const].flatMap(([near, far]) => {
      const target = this.around.resources.get(far.to);
      if (near.to !== this.resource.table || !target) return [];
      const role = this.#roleOf(far);
      const words = plural(near.to === far.to && role.join("").length > 1 ? singular(role) : target.words);
      const wishes = [words, [...words, "via", ...wordsOf(table.name, "link")]];
      const name = this.#names.claim(wishes.map(camelCase), withConnection);
      const otherKey = far.columns;
      const key = table.uniqueKeys[0] ?? [...new Set(links.flatMap(({ columns }) => columns))];
      return { name, kind: "hasMany", target, foreignKey: near.columns, through: { table, key, otherKey } };
    });
  }

  /** What the target is to the table that points at it: `support_rep_id` gives "support rep". */
  #roleOf({ columns, to, targetColumns }: Link): readonly string[] {
    const target = this.around.resources.get(to)!.words;
    // A column that is named like the one it points at, such as `isbn`, says nothing of a role.
    if (columns.length > 1 || columns[0] === targetColumns[0]) return target;
    const words = wordsOf(columns[0]!, UNSPELLABLE);
    if (KEY_WORDS.includes(words.at(-1)!)) words.pop();
    if (words[0] === "id" || words[0] === "fk") words.shift();
    const isTargetId = words.join("") === `${target.join("")}id`;
    return isTargetId || !/^[a-z]/.test(words[0] ?? "") || words.includes(UNSPELLABLE) ? target : words;
  }
}

/** A column that holds its target's id says no more than the association does. Any other needs its type declared. */
function isOnlyPointer(column: Column, link: Link | undefined): boolean {
  return link?.isToKey === true && column.suitsId && columnNamed(link.to, link.targetColumns[0]!)!.suitsId;
}

function keysOf({ columns, targetColumns, isToKey }: Link): Pick<Association, "foreignKey" | "primaryKey"> {
  return { foreignKey: columns, primaryKey: isToKey ? undefined : targetColumns };
}

function sameWords(left: readonly string[], right: readonly string[]): boolean {
  return left.join("") === right.join("");
}

/** A name in another script is kept for clients to read, since its field cannot be spelled that way. */
export function foreignName(name: string): string | undefined {
  return /(?!\p{Script=Latin})\p{L}/u.test(name) ? name : undefined;
}
