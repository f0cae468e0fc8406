import { Memo } from "../../../util/memo.js";
import { columnNamed, type Table } from "../../init/schema.js";
import type { Definition, Definitions } from "../ruby/definitions.js";
import { METHOD_MACROS } from "../ruby/methods.js";
import {
  type Call,
  callsIn,
  isOwnCall,
  type Node,
  type Place,
  scalarOf,
  textOf,
  textsOf,
  walk,
} from "../ruby/syntax.js";
import { type Enum, readEnums } from "./enums.js";
import { demodulize, namespaceOf, type RailsInflector } from "./inflections.js";

/** An Active Record class whose table is in the schema. */
export interface Model {
  readonly name: string;
  readonly definition: Definition;
  readonly table: Table;
  readonly key: readonly string[];
  /** Under single-table inheritance, the model that it inherits from. */
  readonly parent: Model | undefined;
  /** The column that names each row's class, if the table has one. */
  readonly typeColumn: string | undefined;
  readonly associations: ReadonlyMap<string, Call>;
  readonly scopes: ReadonlyMap<string, Call>;
  /** The statements that narrow or order every query of the model. */
  readonly defaultScopes: readonly Node[];
  /** The column that the Discard gem's `kept` tests. */
  readonly discardColumn: string | undefined;
  readonly enums: ReadonlyMap<string, Enum>;
  /** For each column whose reader may not return what is stored, the statement that changes it. */
  readonly alteredColumns: ReadonlyMap<string, Place>;
}

export const ASSOCIATION_MACROS = ["belongs_to", "has_one", "has_many", "has_and_belongs_to_many"];

/** Macros that name columns and leave their readers alone. Any other that names one may replace its reader. */
const HARMLESS =
  /^(validates?(_\w+)?!?|(before|after|around)_\w+|scope|default_scope|enum|normalizes|attr_(readonly|accessible|protected)|accepts_nested_attributes_for|has_secure_(token|password)|generates_token_for|friendly_id|has_paper_trail|audited|acts_as_list|pg_search_scope|ransacker|searchable_\w+|strip_attributes|counter_culture|update_index|(primary_key|table_name|inheritance_column|implicit_order_column|locking_column|discard_column|filter_attributes)=)$/;

/** Macros of gems that add a default scope. */
const SCOPING = /^(default_scope|acts_as_paranoid|acts_as_tenant|multi_tenant|acts_as_archival)$/;

export class Models {
  readonly #models = new Memo<Definition, { model: Model | undefined }>();
  /** The modules of engines, whose tables have their name as a prefix. */
  readonly #isolated: readonly (string | undefined)[];
  readonly all: readonly Model[];

  constructor(
    private readonly definitions: Definitions,
    private readonly tables: readonly Table[],
    private readonly inflector: RailsInflector,
  ) {
    this.#isolated = definitions.classes
      .flatMap(({ body }) => body.filter(isOwnCall))
      .filter(({ name }) => name === "isolate_namespace")
      .map(({ args }) => definitions.resolve(args[0])?.name);
    this.all = definitions.classes.flatMap((definition) => this.of(definition) ?? []);
  }

  named(name: string): Model | undefined {
    return this.of(this.definitions.named(name));
  }

  /** Looks in the model's own namespaces first, as Active Record does for `class_name`. */
  relativeTo({ name: owner }: Model, name: string): Model | undefined {
    const parts = name.startsWith("::") ? [] : owner.split("::");
    const candidates = parts.map((_, index) => [...parts.slice(0, parts.length - index), name].join("::"));
    return this.of([...candidates, name].map((each) => this.definitions.named(each)).find(Boolean));
  }

  /** The models that inherit from one, at any depth. */
  descendantsOf(model: Model): Model[] {
    return this.all
      .filter(({ parent }) => parent === model)
      .flatMap((child) => [child, ...this.descendantsOf(child)]);
  }

  tableNamed(name: string): Table | undefined {
    return this.tables.find(({ reference }) => reference === name.replace(/^public\./, ""));
  }

  of(definition: Definition | undefined): Model | undefined {
    return definition && this.#models.get(definition, () => ({ model: this.#read(definition) })).model;
  }

  #read(definition: Definition): Model | undefined {
    const { definitions } = this;
    const isRecord = ["ActiveRecord::Base", "ApplicationRecord"].some((base) =>
      definitions.descendsFrom(definition, base),
    );
    const own = definitions.statementsOf(definition);
    const isAbstract =
      scalarOf(settingOf(own, "abstract_class")) === true ||
      own.some((node) => isOwnCall(node) && node.name === "primary_abstract_class");
    const [, superclass, ...rest] = definitions.lineageOf(definition);
    if (!isRecord || isAbstract || rest.includes(definition)) return undefined;
    const inherited = this.of(superclass);
    const statements = definitions.inheritedStatementsOf(definition);
    const given = settingOf(statements, "table_name");
    const table = given
      ? this.tableNamed(textOf(given) ?? "")
      : (inherited?.table ?? this.tableNamed(this.#defaultTableName(definition)));
    if (!table) return undefined;
    const key = textsOf(settingOf(statements, "primary_key")) ?? table.uniqueKeys[0] ?? [];
    const typeSetting = settingOf(statements, "inheritance_column");
    const typeColumn = columnNamed(table, typeSetting ? (textOf(typeSetting) ?? "") : "type")?.name;
    const calls = statements.filter(isOwnCall);
    const byName = (macros: readonly string[]): Map<string, Call> =>
      new Map(
        calls.filter(({ name }) => macros.includes(name)).map((call) => [textOf(call.args[0]) ?? "", call]),
      );
    const enums = calls.filter(({ name }) => name === "enum").flatMap((call) => readEnums(call, definitions));
    return {
      name: definition.name,
      definition,
      table,
      key: key.every((name) => columnNamed(table, name)) ? key : [],
      parent: inherited?.table === table && typeColumn !== undefined ? inherited : undefined,
      typeColumn,
      associations: byName(ASSOCIATION_MACROS),
      scopes: byName(["scope"]),
      defaultScopes: statements.filter(isDefaultScope),
      discardColumn: discardColumnOf(statements, table),
      enums: new Map(enums.map((each) => [each.column, each])),
      alteredColumns: new Map(
        statements.flatMap((node) =>
          this.#namesAlteredBy(node, definition).map((name) => [name, node.place]),
        ),
      ),
    };
  }

  #defaultTableName({ name }: Definition): string {
    const { inflector } = this;
    const own = inflector.plural(inflector.underscore(demodulize(name)));
    const outer = this.named(namespaceOf(name));
    if (outer) return `${inflector.singular(outer.table.name)}_${own}`;
    for (let module = namespaceOf(name); module !== ""; module = namespaceOf(module)) {
      const prefix = settingOf(this.definitions.named(module)?.body ?? [], "table_name_prefix");
      if (prefix) return `${textOf(prefix)}${own}`;
      if (this.#isolated.includes(module))
        return `${inflector.underscore(module).replaceAll("/", "_")}_${own}`;
    }
    return own;
  }

  /** The names that a statement may give other readers or values. */
  #namesAlteredBy(node: Node, model: Definition): string[] {
    const { definitions } = this;
    const namesIn = (nodes: readonly Node[]): string[] =>
      definitions.spread([...walk(nodes)]).flatMap((each) => textOf(each) ?? []);
    if (["def", "class", "module", "assignment"].includes(node.kind)) return [];
    if (node.kind === "if")
      return [...node.whenTrue, ...node.whenFalse].flatMap((each) => this.#namesAlteredBy(each, model));
    if (!isOwnCall(node)) return namesIn([node]);
    if (/^after_(find|initialize)$/.test(node.name)) {
      const methods = node.args.flatMap((arg) => definitions.findMethod(model, textOf(arg) ?? "") ?? []);
      const code = [node, ...methods].map(({ place }) => place.text()).join("\n");
      return code.includes("new_record?") ? [] : (code.match(/(?<=self\.)\w+(?=\s*(\|\|)?=[^=])/g) ?? []);
    }
    if (leavesReadersAlone(node)) return [];
    // The options of these name other things.
    if (/^(attribute|serialize|store|store_accessor)$/.test(node.name)) return namesIn(node.args.slice(0, 1));
    const definesMethods = callsIn([node]).some(({ name }) =>
      /^(define_method|class_eval|concerning|included)$/.test(name),
    );
    return namesIn(definesMethods ? [node] : node.args);
  }
}

function leavesReadersAlone(call: Call): boolean {
  const { name, args } = call;
  // `attribute :rank, default: 0` keeps the column's type, and `enum` in a loop is not read.
  if (name === "attribute") return args.slice(1).every(({ kind }) => kind === "hash");
  if (name === "enum") return textOf(args[0]) !== undefined || args[0]?.kind === "hash";
  return HARMLESS.test(name) || ASSOCIATION_MACROS.includes(name) || METHOD_MACROS.includes(name);
}

function isDefaultScope(node: Node): boolean {
  if (node.kind === "def") return node.isStatic && node.name === "default_scope";
  if (node.kind === "class" || node.kind === "module") return false;
  return callsIn([node]).some((call) => isOwnCall(call) && SCOPING.test(call.name));
}

function discardColumnOf(statements: readonly Node[], table: Table): string | undefined {
  const texts = statements.map(({ place }) => place.text());
  const isUsual =
    texts.some((text) => /^include (::)?Discard::Model$/.test(text)) &&
    !texts.some((text) => /\b(scope\W+|def (self\.)?)(kept|undiscarded)\b/.test(text));
  const given = settingOf(statements, "discard_column");
  return isUsual ? columnNamed(table, given ? (textOf(given) ?? "") : "discarded_at")?.name : undefined;
}

/** The last value that `self.name = …` or `def self.name` gives. */
function settingOf(statements: readonly Node[], name: string): Node | undefined {
  return statements
    .map((node) => {
      if (isOwnCall(node) && node.name === `${name}=`) return node.args[0];
      if (node.kind !== "def" || !node.isStatic || node.name !== name) return undefined;
      return node.body.length === 1 ? node.body[0] : node;
    })
    .findLast(Boolean);
}

/** The name that Rails stores for a model's records in a polymorphic association. */
export function baseNameOf(model: Model): string {
  return model.parent ? baseNameOf(model.parent) : model.name;
}
