import { upperFirst } from "../../../naming/case.js";
import { groupBy } from "../../../util/lists.js";
import { literal } from "../../project/code.js";
import {
  camelCase,
  NameAllocator,
  pascalCase,
  plural,
  RESERVED_FIELDS,
  singular,
  snakeCase,
  wordsOf,
} from "../../project/words.js";
import {
  type Column,
  columnNamed,
  enumValuesIn,
  haveSameNames,
  type ImplicitRelation,
  isWholeNumber,
  type Table,
} from "../schema.js";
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
  /** Takes a note for each thing that is left out. */
  readonly notes: string[];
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
    const exposed = table.columns.filter((column) => !secrets.includes(column.name) && !isId(column));
    const names = new Map(
      exposed.filter((each) => !linkOf(each)).map((each) => [each, this.#attributeName(each)]),
    );
    const belongsTo = Array.from(
      groupBy(outgoing, (link) => (link.typeMatch ? link.columns[0] : link)).values(),
      (links) => this.#belongsTo(links),
    );
    const attributes = [
      ...table.columns.filter(isId).map((column) => this.#attribute("id", column, false)),
      ...exposed.map((each) =>
        this.#attribute(
          names.get(each) ?? this.#attributeName(each, linkOf(each)),
          each,
          isReference(each, linkOf(each)),
        ),
      ),
    ];
    const implicit = table.orm?.implicitRelations.flatMap((relation) => this.#implicit(relation)) ?? [];
    const incoming = this.context.links.filter(({ to }) => to === table).map((link) => this.#reverse(link));
    const through = this.context.joinTables.flatMap((join) => this.#through(join));
    const idLists = exposed.flatMap((column) => this.#idList(column));
    return {
      ...this.resource,
      attributes,
      associations: [...belongsTo, ...incoming, ...implicit, ...through, ...idLists],
    };
  }

  #attributeName(column: Column, link?: Link): string {
    const transliterated = wordsOf(column.name, `column${this.resource.table.columns.indexOf(column) + 1}`);
    const words = /^\d/.test(transliterated[0]!) ? ["column", ...transliterated] : transliterated;
    const name = camelCase(words);
    if (link) {
      const suffix = link.isToKey ? "Id" : pascalCase(wordsOf(link.targetColumns[0]!, "key"));
      return this.#names.allocate([name, name + suffix]);
    }
    return this.#names.allocate([
      RESERVED_FIELDS.includes(name) ? camelCase([...this.resource.words, name]) : name,
    ]);
  }

  #attribute(name: string, column: Column, isReference: boolean): Attribute {
    const defaultName = this.resource.name + upperFirst(name);
    const isEnum = enumValuesIn(column.type) && name !== "id" && !isReference;
    const enumName = isEnum ? this.context.typeNames.forEnum(defaultName) : undefined;
    return { name, column, isReference, enumName, description: column.comment ?? nonLatinName(column.name) };
  }

  /** A polymorphic key has one link for each type. */
  #belongsTo(links: readonly Link[]): Association {
    const link = links[0]!;
    const target = this.context.resources.get(link.to)!;
    const role = this.#roleOf(link);
    const candidates = [
      role,
      sameWords(role, target.words) ? [...role, "record"] : [...role, ...target.words],
    ];
    const isReserved = RESERVED_FIELDS.includes(camelCase(role));
    const choices = (isReserved ? [target.words, ...candidates] : candidates).map(camelCase);
    if (!link.typeMatch) {
      const declared = link.relationNames?.own;
      const name = this.#names.allocate([...declaredNames(declared), ...choices]);
      return { name, kind: "belongsTo", target, ...keysOf(link), isNamedAsDeclared: name === declared };
    }

    // GraphQL names the union after the serializer and the field, and a table may have that name.
    const { typeNames, resources } = this.context;
    const unionOf = (field: string): string => this.resource.name + upperFirst(field);
    const name = this.#names.allocate(
      [[], ["record"], ["target"], ["polymorphic"]]
        .map((suffix) => camelCase([...role, ...suffix]))
        .filter((field) => typeNames.isFree(unionOf(field))),
    );
    typeNames.reserve(unionOf(name));
    const targets = new Map(links.map(({ typeMatch, to }) => [typeMatch!.value, resources.get(to)!]));
    const polymorphic = { typeColumn: link.typeMatch.column, targets };
    return { name, kind: "belongsTo", target, ...keysOf(link), polymorphic };
  }

  #reverse(link: Link): Association {
    const target = this.context.resources.get(link.from)!;
    const matched = [...link.columns, link.typeMatch?.column];
    const isOne =
      link.relationNames?.isReverseOne ??
      link.from.uniqueKeys.some((unique) => unique.every((name) => matched.includes(name)));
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
    const declared = link.relationNames?.reverse;
    const name = this.#names.allocate(
      [...declaredNames(declared), ...candidates.map(camelCase)],
      isOne ? undefined : withConnection,
    );
    const kind = isOne ? "hasOne" : "hasMany";
    return {
      name,
      kind,
      target,
      ...keysOf(link),
      typeMatch: link.typeMatch,
      isNamedAsDeclared: name === declared,
    };
  }

  /** It has no keys to be found by, so it keeps its exact name unless it is the only link between its tables. */
  #implicit({ name: declared, target: reference, isOnlyLink }: ImplicitRelation): Association[] {
    const target = this.#resourceAt(reference);
    if (!target) return [];
    const isUsable =
      /^[A-Za-z]\w*$/.test(declared) && !withConnection(declared).some((each) => this.#names.has(each));
    if (!isOnlyLink && !isUsable) {
      const label = literal(`${this.resource.table.reference}.${declared}`);
      this.context.notes.push(`The relation ${label} is left out, since no field can have its name.`);
      return [];
    }
    const candidates = isOnlyLink
      ? [...declaredNames(declared), camelCase(plural(target.words))]
      : [declared];
    return [
      { name: this.#names.allocate(candidates, withConnection), kind: "hasMany", target, foreignKey: [] },
    ];
  }

  #resourceAt(reference: string): Resource | undefined {
    return [...this.context.resources.values()].find(({ table }) => table.reference === reference);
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
      const inferredFrom = near.inferredFrom ?? far.inferredFrom;
      const through = { table, key, otherKey };
      return { name, kind: "hasMany", target, foreignKey: near.columns, through, inferredFrom };
    });
  }

  #idList({ name: column, idsOf }: Column): Association[] {
    const target = idsOf && this.#resourceAt(idsOf.target);
    if (!target || !haveSameNames(target.key, [idsOf.key])) return [];
    const role = wordsOf(column, NO_TRANSLITERATION).slice(0, -1);
    const words = plural(/^[a-z]/.test(role[0]!) && !role.includes(NO_TRANSLITERATION) ? role : target.words);
    const name = this.#names.allocate([words, [...words, "by", "ids"]].map(camelCase), withConnection);
    return [{ name, kind: "hasMany", target, foreignKey: [column], isIdList: true, inferredFrom: "sample" }];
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

/** A `bigint` key is shown as `1`, so a column that holds one must not be shown as `"1"`, linked or not. */
function isReference(column: Column, link: Link | undefined): boolean {
  // An untyped SQLite column with no values may yet hold bytes.
  if (!column.isIdCompatible || column.tsType.includes("Uint8Array")) return false;
  if (link?.isToKey) return columnNamed(link.to, link.targetColumns[0]!)!.isIdCompatible;
  return isWholeNumber(column) && !column.invalidValues && /(^|_)id$/.test(snakeCase(column.name));
}

/** The name of an ORM's relation, spelled as the other fields are. */
function declaredNames(declared: string | undefined): string[] {
  const name = camelCase(wordsOf(declared ?? "", NO_TRANSLITERATION));
  return /^[a-z]\w*$/.test(name) ? [name] : [];
}

function keysOf(link: Link): Pick<Association, "foreignKey" | "primaryKey" | "inferredFrom"> {
  const { columns, targetColumns, isToKey, inferredFrom } = link;
  return { foreignKey: columns, primaryKey: isToKey ? undefined : targetColumns, inferredFrom };
}

function sameWords(left: readonly string[], right: readonly string[]): boolean {
  return left.join("") === right.join("");
}

/** A non-Latin name is kept as the description, since the field itself cannot use it. */
export function nonLatinName(name: string): string | undefined {
  return /(?!\p{Script=Latin})\p{L}/u.test(name) ? name : undefined;
}
