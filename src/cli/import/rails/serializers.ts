import { excerpt, type Mark } from "../mark.js";
import { type Definition, type Definitions, MIXIN_MACROS } from "../ruby/definitions.js";
import { METHOD_MACROS } from "../ruby/methods.js";
import {
  argumentsOf,
  type Block,
  type Call,
  isOwnCall,
  membersOf,
  type Node,
  type Options,
  type Place,
  procOf,
  scalarOf,
  textOf,
  walk,
} from "../ruby/syntax.js";
import { demodulize, type RailsInflector } from "./inflections.js";
import type { AmsVersion } from "./settings.js";

/** A version of ActiveModel::Serializers, or jsonapi-serializer and fast_jsonapi. */
export type Library = AmsVersion | "jsonapi";

export interface Declaration {
  readonly macro: "attribute" | "belongs_to" | "has_one" | "has_many";
  /** The method that gives the value. */
  readonly name: string;
  readonly key: string;
  readonly options: Options;
  readonly block: Block | undefined;
  readonly place: Place;
}

/** A serializer class, with all that it inherits. */
export interface RubySerializer {
  readonly definition: Definition;
  readonly library: Library;
  /** By key, in Rails' order. */
  readonly attributes: Map<string, Declaration>;
  readonly associations: Map<string, Declaration>;
  /** What may change or hide any of its fields. */
  readonly unread: Mark[];
  /** JSON:API's links and meta. */
  readonly annotations: Mark[];
  type?: string | undefined;
  root?: string | false | undefined;
  id?: Declaration;
  embed?: string;
  embedInRoot?: boolean;
  /** With `format_keys` of 0.9. */
  hasCamelKeys?: boolean;
}

const JSONAPI_MODULES = /^(::)?(JSONAPI::Serializer|FastJsonapi::ObjectSerializer)$/;
/** Modules that only add methods for other methods to call. */
const HELPERS = /Helpers?\b|\.url_helpers$|^(::)?ERB::Util$/;
const WITHOUT_EFFECT =
  /^(cache|cached|cache_options|require|require_relative|require_dependency|private_constant|class_attribute)$/;
/** The methods through which the libraries build a record's JSON. */
const FRAMEWORK_METHODS = [
  ...[
    "attributes",
    "associations",
    "filter",
    "include?",
    "include_associations!",
    "object",
    "json_key",
    "root_name",
  ],
  ...[
    "as_json",
    "to_json",
    "serializable_hash",
    "serializable_object",
    "_serializable_hash",
    "attributes_hash",
  ],
  ...["read_attribute_for_serialization", "hash_for_one_record", "hash_for_collection", "method_missing"],
];
const FRAMEWORK_CLASS_METHODS =
  /^(attributes?|has_one|has_many|belongs_to|serializer_for|inherited|new|record_hash|\w+_hash|_\w+)$/;

export function readSerializers(
  definitions: Definitions,
  version: AmsVersion,
  inflector: RailsInflector,
): RubySerializer[] {
  return definitions.classes.flatMap((definition) => {
    const isJsonapi = definitions
      .inheritedStatementsOf(definition)
      .some((node) => isOwnCall(node) && node.name === "include" && node.args.some(isJsonapiModule));
    if (!isJsonapi && !definitions.descendsFrom(definition, "ActiveModel::Serializer")) return [];
    return new SerializerReader(definition, isJsonapi ? "jsonapi" : version, definitions, inflector).read();
  });
}

function isJsonapiModule(node: Node): boolean {
  return node.kind === "constant" && JSONAPI_MODULES.test(node.name);
}

/** Replays the statements of a class and its ancestors. */
class SerializerReader {
  readonly #result: RubySerializer;
  #transform = (key: string): string => key;

  constructor(
    definition: Definition,
    library: Library,
    private readonly definitions: Definitions,
    private readonly inflector: RailsInflector,
  ) {
    this.#result = {
      definition,
      library,
      attributes: new Map(),
      associations: new Map(),
      unread: [],
      annotations: [],
    };
  }

  read(): RubySerializer {
    const { definitions } = this;
    const result = this.#result;
    for (const each of definitions.lineageOf(result.definition).toReversed()) {
      // Neither of these is inherited.
      result.hasCamelKeys = false;
      if (result.library === "jsonapi")
        result.type = this.#transform(
          this.inflector.underscore(demodulize(each.name).replace(/Serializer$/, "")),
        );
      for (const node of definitions.statementsOf(each)) {
        if (!this.#isUnderstood(node))
          result.unread.push({
            reason: `${excerpt(node.place)} may change or hide any field.`,
            ruby: [node.place],
          });
      }
    }
    for (const name of FRAMEWORK_METHODS) {
      const method = definitions.findMethod(result.definition, name);
      if (method)
        result.unread.push({ reason: `\`${name}\` may change or hide any field.`, ruby: [method.place] });
    }
    return result;
  }

  #isUnderstood(node: Node): boolean {
    if (node.kind === "def")
      return node.isStatic
        ? !FRAMEWORK_CLASS_METHODS.test(node.name)
        : node.name !== "initialize" || keepsObject(node);
    if (["class", "module", "assignment", "constant"].includes(node.kind)) return true;
    if (!isOwnCall(node)) return false;
    if (MIXIN_MACROS.includes(node.name))
      return node.args.every(
        (arg) => isJsonapiModule(arg) || HELPERS.test(arg.place.text()) || this.definitions.resolve(arg),
      );
    if (node.name === "define_method") return textOf(node.args[0]) !== undefined;
    if (node.name === "delegate")
      return argumentsOf(node).values.every((value) => textOf(value) !== undefined);
    if (WITHOUT_EFFECT.test(node.name) || METHOD_MACROS.includes(node.name)) return true;
    return this.#declare(node) || this.#configure(node);
  }

  #declare(call: Call): boolean {
    const { library, attributes, associations } = this.#result;
    const macro = call.name === "attributes" ? "attribute" : call.name;
    if (macro !== "attribute" && macro !== "has_one" && macro !== "has_many" && macro !== "belongs_to")
      return false;
    const { values, options } = argumentsOf(call);
    const proc = library === "jsonapi" ? procOf(values.at(-1)) : undefined;
    const names = this.definitions.spread(proc ? values.slice(0, -1) : values);
    if (names.some((node) => textOf(node) === undefined)) return false;
    // In 0.8, `attributes :id, title: :headline` renames.
    const isRenaming =
      library === "0.8" && macro === "attribute" && (call.name === "attributes" || names.length === 0);
    if (call.name === "attributes" && options.size > 0 && !isRenaming && library !== "jsonapi") return false;
    const declared = [
      ...names.map((node) => [textOf(node)!, node, isRenaming ? undefined : options.get("key")] as const),
      ...(isRenaming ? Array.from(options, ([name, key]) => [name, key, key] as const) : []),
    ];
    if (declared.some(([, , key]) => key && textOf(key) === undefined)) return false;
    for (const [name, node, given] of declared) {
      const key = this.#keyOf(macro, name, textOf(given));
      const isAlone = names.length <= 1 || call.block !== undefined || options.size > 0;
      const place = isAlone
        ? call.place
        : { ...call.place, line: node.place.line, text: () => `${call.name} :${name}` };
      const list = macro === "attribute" ? attributes : associations;
      // 0.8 knows a field by its name, so a second key replaces the first.
      const slot = library === "0.8" || library === "0.9" ? name : key;
      list.set(slot, {
        macro,
        name,
        key,
        options: isRenaming ? new Map() : options,
        block: call.block ?? proc,
        place,
      });
    }
    return true;
  }

  #keyOf(macro: Declaration["macro"], name: string, given: string | undefined): string {
    const { library } = this.#result;
    if (library === "jsonapi") return (macro === "attribute" ? undefined : given) ?? this.#transform(name);
    return given ?? (library === "0.10" ? name : name.replace(/\?$/, ""));
  }

  #configure(call: Call): boolean {
    const result = this.#result;
    const [first, second] = call.args;
    const value = scalarOf(first);
    const set = (values: Partial<RubySerializer>): true => (Object.assign(result, values), true);
    switch (`${result.library} ${call.name}`) {
      case "0.10 type":
        return typeof value === "string" && set({ type: value });
      case "jsonapi set_type":
        return typeof value === "string" && set({ type: this.#transform(value) });
      case "jsonapi set_id": {
        const { block, place } = call;
        const id: Declaration = {
          macro: "attribute",
          name: textOf(first) ?? "id",
          key: "id",
          options: new Map(),
          block,
          place,
        };
        return (block !== undefined || typeof value === "string") && set({ id });
      }
      case "jsonapi set_key_transform": {
        const transform = this.inflector.keyTransform(value);
        if (!transform) return false;
        this.#transform = transform;
        return set({ type: transform(result.type!) });
      }
      case "0.10 link":
      case "0.10 meta":
      case "jsonapi link":
      case "jsonapi meta":
        result.annotations.push({
          reason: `Translate this with \`${call.name.replace("link", "links")}\`.`,
          ruby: [call.place],
        });
        return true;
      case "0.8 root":
      case "0.8 root=":
      case "0.9 root":
      case "0.9 root=":
        return (
          value !== undefined &&
          set({ root: typeof value === "string" || value === false ? value : undefined })
        );
      case "0.8 embed":
      case "0.9 embed": {
        const options = [...(membersOf(second) ?? [])];
        if (
          typeof value !== "string" ||
          options.some(([name]) => name !== "include" && name !== "embed_in_root")
        )
          return false;
        return set({
          embed: value,
          ...(options.some(([, each]) => scalarOf(each)) && { embedInRoot: true }),
        });
      }
      case "0.9 format_keys":
        return value === "lower_camel" && set({ hasCamelKeys: true });
      default:
        return false;
    }
  }
}

/** Whether an `initialize` hands its record to the library unchanged. */
function keepsObject({ body, parameters: [record] }: Block): boolean {
  const nodes = [...walk(body)];
  const isReassigned = nodes.some(
    (node) =>
      (node.kind === "assignment" && [record, "@object", "@resource"].includes(node.name)) ||
      (node.kind === "call" && node.name === "object="),
  );
  const supers = nodes
    .filter(({ kind }) => kind === "other")
    .map(({ place }) => place.text())
    .filter((text) => /^super\b/.test(text));
  return (
    !isReassigned &&
    supers.length > 0 &&
    supers.every((text) => text === "super" || /^super[( ]\s*(\w+)\s*(,|\)|$)/.exec(text)?.[1] === record)
  );
}
