import { columnNamed } from "../../init/schema.js";
import { excerpt, noTranslation, Untranslatable, within } from "../mark.js";
import type { Model } from "../rails/models.js";
import type { App } from "../rails/read-app.js";
import type { RubySerializer } from "../rails/serializers.js";
import type { Method } from "../ruby/methods.js";
import { type Block, type Call, type Node, type NodeOf, type Place, textOf } from "../ruby/syntax.js";
import { choose, type Code, combine, constant, interpolate, not, orElse } from "./code.js";
import { narrowed } from "./criteria.js";
import { linkOf } from "./links.js";
import { Operations, type Value, valueOf, type ValueOf } from "./values.js";

/** What `self` is: the serializer, a record, an association's block in 0.10, or something unknown. */
export type Self = "serializer" | "reflection" | "unknown" | ValueOf<"record">;

interface Frame {
  readonly self: Self;
  readonly variables: ReadonlyMap<string, Value>;
}

const MAX_DEPTH = 12;
const OF_EVERY_OBJECT = /^(class|itself|presence|dup|clone|as_json|to_\w+)$/;
const CALLER = /^(scope|params|instance_options|options|@options|current_\w+)$/;

/** Works out what Ruby gives for one serializer's record, or throws `Untranslatable`. It runs nothing. */
export class Evaluator {
  readonly record: ValueOf<"record" | "object">;
  readonly #operations: Operations;
  #depth = 0;

  constructor(
    private readonly app: App,
    private readonly serializer: RubySerializer,
    model: Model | undefined,
  ) {
    this.record = model ? { kind: "record", model, path: [] } : { kind: "object" };
    this.#operations = new Operations(app);
  }

  /** In jsonapi-serializer, a block receives the record. */
  block({ parameters, body }: Block, self: Self): Value {
    const variables = new Map(self === "unknown" ? [[parameters[0] ?? "", this.record]] : []);
    return this.#body(body, { self, variables });
  }

  method({ body, place }: Method, self: Self): Value {
    return within(place, () => {
      if (!body || this.#depth > MAX_DEPTH) throw noTranslation(place);
      this.#depth++;
      try {
        return this.#body(body, { self, variables: new Map() });
      } finally {
        this.#depth--;
      }
    });
  }

  test(value: Value, place: Place): Code {
    return this.#operations.isTruthy(value) ?? fail(place);
  }

  /** Calls a record's method. */
  member(record: ValueOf<"record" | "object">, name: string): Value {
    if (record.kind === "object") {
      if (/^\w+$/.test(name)) return { kind: "property", property: name };
      throw new Untranslatable(`\`${name}\` is a method of a record that is of no known model.`);
    }
    const { definitions, models } = this.app;
    const { model, path } = record;
    const method = definitions.findMethod(model.definition, name);
    for (const child of models.descendantsOf(model)) {
      const own = definitions.findMethod(child.definition, name);
      const placesIn = ({ associations, enums, alteredColumns }: Model): unknown[] => [
        associations.get(name)?.place,
        enums.get(name)?.place,
        alteredColumns.get(name),
      ];
      if (
        own?.place !== method?.place ||
        placesIn(child).some((place, index) => place !== placesIn(model)[index])
      )
        throw new Untranslatable(
          `The subclass ${child.name} has its own \`${name}\`.`,
          ...(own ? [own.place] : []),
        );
    }
    if (method) return this.method(method, record);
    if (model.associations.has(name)) {
      const link = linkOf(this.app, model, name);
      if (link.kind !== "hasMany" && !link.typeColumn)
        return { ...record, model: link.targets[0]!, path: [...path, link] };
      if (path.length > 0) throw new Untranslatable(`\`${name}\` is an association of another record.`);
      return { kind: "records", link };
    }
    const found =
      this.#column(record, name === "id" && model.key.length === 1 ? model.key[0]! : name) ??
      this.#predicate(record, name);
    if (!found)
      throw new Untranslatable(`${model.name} has no column, association or written method \`${name}\`.`);
    return found;
  }

  #column(record: ValueOf<"record">, name: string): ValueOf<"column"> | undefined {
    const { table, alteredColumns, enums } = record.model;
    const column = columnNamed(table, name);
    const named = enums.get(name);
    const altered = alteredColumns.get(name) ?? (named && !named.values ? named.place : undefined);
    if (column && altered) throw new Untranslatable(`The model may change what \`${name}\` shows.`, altered);
    return column && { ...record, kind: "column", column };
  }

  /** The methods that Rails makes for each value of an enum, and for each column. */
  #predicate(record: ValueOf<"record">, method: string): Value | undefined {
    if (!method.endsWith("?")) return undefined;
    const name = method.slice(0, -1);
    const named = [...record.model.enums.values()].find(({ methods }) => methods.has(name));
    const column = this.#column(record, named?.column ?? name);
    // Whether a predicate calls a reader that was replaced depends on the version of Rails.
    if (!column || this.app.definitions.findMethod(record.model.definition, column.column.name))
      return undefined;
    const isBoolean = !named && column.column.type.kind === "boolean";
    if (isBoolean && !column.column.isNullable) return column;
    const code = named
      ? this.#operations.equals(column, named.methods.get(name)!)
      : this.#operations.query(column);
    if (!code) throw new Untranslatable(`\`${method}\` has no exact translation.`);
    return valueOf(code);
  }

  #body([node, ...rest]: readonly Node[], frame: Frame): Value {
    if (!node) return valueOf(constant(null))!;
    const returned = (nodes: readonly Node[]): readonly Node[] | undefined => {
      const [only] = nodes;
      return nodes.length === 1 && only?.kind === "call" && only.name === "return" && only.args.length <= 1
        ? only.args
        : undefined;
    };
    if (rest.length === 0) return this.#value(returned([node])?.[0] ?? node, frame);
    // `return x if y` makes the remaining statements its other branch.
    if (node.kind === "if" && node.whenTrue.length + node.whenFalse.length === 1) {
      const [whenTrue, whenFalse] = [node.whenTrue, node.whenFalse].map((nodes) =>
        nodes.length > 0 ? returned(nodes) : rest,
      );
      if (whenTrue && whenFalse) return this.#choice({ ...node, whenTrue, whenFalse }, frame);
    }
    return fail(node.place);
  }

  #value(node: Node, frame: Frame): Value {
    const operations = this.#operations;
    const { place } = node;
    switch (node.kind) {
      case "literal":
        return valueOf(constant(node.value))!;
      case "constant": {
        const value = this.app.definitions.valueOf(node);
        return value.kind === "literal" ? this.#value(value, frame) : fail(place);
      }
      case "array":
        return node.items.length === 0
          ? { kind: "code", code: { text: "[]", type: "json", needs: [] } }
          : fail(place);
      case "template":
        return valueOf(
          interpolate(
            node.parts.map((part) => operations.part(this.#value(part, frame)) ?? fail(part.place)),
          ),
        )!;
      case "variable":
        if (node.name === "@object" && frame.self === "serializer") return this.record;
        return frame.variables.get(node.name) ?? unknownName(node.name, place);
      case "and":
      case "or":
        return this.#logic(node, frame);
      case "if":
        return this.#choice(node, frame);
      case "call":
        return this.#call(node, frame);
      default:
        return fail(place);
    }
  }

  #logic({ kind, left, right, place }: NodeOf<"and" | "or">, frame: Frame): Value {
    const operations = this.#operations;
    // `a.presence || b`
    if (
      kind === "or" &&
      left.kind === "call" &&
      left.name === "presence" &&
      left.receiver &&
      left.args.length === 0
    ) {
      const condition: Node = { ...left, name: "present?", isSafe: false };
      return this.#choice(
        { kind: "if", condition, whenTrue: [left.receiver], whenFalse: [right], place },
        frame,
        true,
      );
    }
    const values = [this.#value(left, frame), this.#value(right, frame)] as const;
    const [first, second] = values.map((value) => operations.code(value));
    const fallback =
      kind === "or" && first && second && first.type !== "boolean" ? orElse(first, second) : undefined;
    if (fallback) return valueOf(fallback)!;
    const code = combine(
      kind === "and" ? "&&" : "||",
      this.test(values[0], left.place),
      this.test(values[1], right.place),
    );
    const isBoolean = (each: Code | undefined): boolean => each?.type === "boolean" && !each.isNullable;
    return { kind: isBoolean(first) && isBoolean(second) ? "code" : "test", code };
  }

  /** With `isGuarded`, the condition rules out nil in the first branch. */
  #choice({ condition, whenTrue, whenFalse, place }: NodeOf<"if">, frame: Frame, isGuarded = false): Value {
    const test = this.test(this.#value(condition, frame), condition.place);
    if (test.constant) return this.#body(test.constant.value ? whenTrue : whenFalse, frame);
    const [first, second] = [whenTrue, whenFalse].map(
      (body) => this.#operations.code(this.#body(body, frame)) ?? fail(place),
    );
    const guarded =
      isGuarded && first!.isNullable && !first!.operator
        ? { ...first!, text: `${first!.text}!`, isNullable: false }
        : first!;
    return valueOf(choose(test, guarded, second!)) ?? fail(place);
  }

  #call(call: Call, frame: Frame): Value {
    const { self } = frame;
    const { name, args, place } = call;
    if (call.block) return fail(place);
    const receiver = call.receiver && this.app.definitions.valueOf(call.receiver);
    if (receiver?.kind === "constant") return fail(place);
    if (receiver?.kind === "array") return valueOf(this.#isAmong(receiver.items, call, frame)) ?? fail(place);
    if (receiver && receiver.kind !== "self") return this.#send(this.#value(receiver, frame), call, frame);
    if (typeof self === "object") return this.#send(self, call, frame);
    if (args.length > 0) return fail(place);
    const method =
      self === "serializer" ? this.app.definitions.findMethod(this.serializer.definition, name) : undefined;
    if (method) return this.method(method, self);
    if (name === "object" && self !== "unknown") return this.record;
    // Before 0.10, each declared field is a method too.
    const { library, attributes, associations } = this.serializer;
    const isGenerated =
      (library === "0.8" || library === "0.9") && (attributes.has(name) || associations.has(name));
    return isGenerated ? this.member(this.record, name) : unknownName(name, place);
  }

  #send(value: Value, call: Call, frame: Frame): Value {
    const { name, args, place, isSafe = false } = call;
    const tried = /^try!?$/.test(name) && args.length === 1 ? textOf(args[0]) : undefined;
    if (tried !== undefined)
      return this.#send(value, { ...call, name: tried, args: [], isSafe: true }, frame);
    if (value.kind === "records") return this.#ofRecords(value, call);
    if (value.kind === "object" && args.length === 0 && !OF_EVERY_OBJECT.test(name))
      return this.member(value, name);
    if (value.kind === "record") {
      const [link, further] = value.path;
      if (name === "present?" && link && !further && !isSafe) return { kind: "exists", link };
      const stored = /^(\[\]|read_attribute)$/.test(name) && args.length === 1 ? textOf(args[0]) : undefined;
      if (stored !== undefined) return this.#column(value, stored) ?? fail(place);
      if (args.length === 0 && !/^(nil\?|present\?|blank\?|!)$/.test(name)) {
        const result = this.member(
          { ...value, isOptional: value.isOptional === true || (isSafe && link !== undefined) },
          name,
        );
        // Only a column is null for a missing record, and a constant would not be.
        return link && result.kind !== "column" && result.kind !== "record" ? fail(place) : result;
      }
    }
    if (name === "to_s" && args.length === 0) return this.#operations.toText(value, isSafe) ?? fail(place);
    return (isSafe ? undefined : valueOf(this.#comparison(value, call, frame))) ?? fail(place);
  }

  /** `%w[a b].include?(x)` */
  #isAmong(items: readonly Node[], call: Call, frame: Frame): Code | undefined {
    if (call.name !== "include?" || call.args.length !== 1) return undefined;
    const value = this.#value(call.args[0]!, frame);
    const tests = items.map((item) => this.#comparison(value, { ...call, name: "==", args: [item] }, frame));
    return tests.every((test) => test !== undefined)
      ? tests.reduce((left, right) => combine("||", left, right), constant(false))
      : undefined;
  }

  #comparison(value: Value, { name, args }: Call, frame: Frame): Code | undefined {
    const operations = this.#operations;
    const negated = (code: Code | undefined): Code | undefined => code && not(code);
    const [other] = args;
    if (other && args.length === 1 && (name === "==" || name === "!=")) {
      const right = this.#value(other, frame);
      const written = this.app.definitions.valueOf(other);
      // A symbol equals no string.
      if (right.kind !== "code" || !right.code.constant || written.kind !== "literal" || written.isSymbol)
        return undefined;
      const code = operations.equals(value, right.code.constant.value);
      return name === "==" ? code : negated(code);
    }
    if (other) return undefined;
    if (name === "!") return negated(operations.isTruthy(value));
    if (name === "nil?") return operations.isNil(value);
    if (name === "present?") return operations.isPresent(value);
    return name === "blank?" ? negated(operations.isPresent(value)) : undefined;
  }

  #ofRecords({ link }: ValueOf<"records">, call: Call): Value {
    const { name, args, place } = call;
    if (link.typeColumn) return fail(place);
    if (args.length === 0 && (name === "size" || name === "any?") && link.mayBeCounted)
      throw new Untranslatable(`${excerpt(place)} may read a counter cache.`);
    if (args.length === 0 && ["count", "size", "length"].includes(name)) return { kind: "count", link };
    if (args.length === 0 && ["exists?", "any?", "present?"].includes(name)) return { kind: "exists", link };
    return {
      kind: "records",
      link: {
        ...link,
        ...narrowed(this.app, link.targets[0]!, call, { conditions: link.conditions, order: link.order }),
      },
    };
  }
}

function fail(place: Place): never {
  throw noTranslation(place);
}

function unknownName(name: string, place: Place): never {
  throw CALLER.test(name)
    ? new Untranslatable(`\`${name}\` comes from the controller.`)
    : noTranslation(place);
}
