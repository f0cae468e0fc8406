import { KEY_TRANSFORMS } from "../../../naming/case.js";
import { columnNamed } from "../../init/schema.js";
import { attempt, noTranslation, Untranslatable, within } from "../mark.js";
import type { Declaration, RubySerializer } from "../rails/serializers.js";
import { isOwnCall, type Node, procOf, textOf } from "../ruby/syntax.js";
import { type Code, not } from "./code.js";
import { Evaluator } from "./evaluator.js";
import type { FieldShape, Link, PlannedField, PlannedSerializer } from "./plan.js";
import { associationName, knownAssociation, planAssociation, type Planning } from "./plan-association.js";
import { adapterOf, keyTransformOf, spellingMarks } from "./plan-options.js";
import { checkShown, type Value } from "./values.js";

/** Every serializer has these methods, so an attribute of such a name does not reach the record. */
const BUILT_IN =
  /^(object|scope|root|attributes|associations|config|class|hash|method|send|object_id|cache_key|json_key|presence|present\?|blank\?|nil\?|success\?|to_\w+)$/;
const BUILT_IN_BEFORE_0_10 = /^(options|meta_key|context)$/;
const OF_HELPERS =
  /^(tag|label|excerpt|highlight|truncate|cycle|concat|capture|raw|debug|locale|params|headers|session|cache)$/;

/** Plans the fields of one serializer over one model. */
export class FieldPlanner {
  readonly #evaluator: Evaluator;
  /** The internal associations, which go after the fields that Rails shows. */
  readonly #internal: PlannedField[] = [];

  constructor(
    private readonly planning: Planning,
    private readonly planned: PlannedSerializer,
    private readonly ruby: RubySerializer,
  ) {
    this.#evaluator = new Evaluator(planning.app, ruby, planned.model);
  }

  plan(): PlannedField[] {
    const { ruby } = this;
    const { app } = this.planning;
    const isJsonApi = adapterOf(app, ruby) === "json_api";
    const declared = [...ruby.attributes.values(), ...ruby.associations.values()];
    const hasId = ruby.library !== "jsonapi" && ruby.attributes.has("id");
    const id: Declaration = ruby.id ?? {
      macro: "attribute",
      name: "id",
      key: "id",
      options: new Map(),
      block: undefined,
      place: ruby.definition.place,
    };
    const implied = isJsonApi && !hasId ? [{ ...this.#field(id)!, isImplied: true }] : [];
    const byKey = new Map<string, PlannedField>();
    const transform = KEY_TRANSFORMS[keyTransformOf(app, ruby)];
    for (const declaration of declared) {
      const field = this.#field(declaration);
      if (!field) continue;
      const { name, shape } = field;
      const isAttribute = declaration.macro === "attribute";
      const key = transform(String((shape.kind === "association" && shape.layout.idsKey) || name));
      const isReserved =
        isJsonApi &&
        (isAttribute ? key === "id" && (!hasId || name !== "id") : key === "id" || key === "type");
      const clashes =
        byKey.has(key) && (isJsonApi || byKey.get(key)!.name !== name || field.condition !== undefined);
      const isImpossible = isReserved || clashes || /^(__proto__|\d*)$/.test(name);
      const reason = `Serigraph cannot show ${clashes ? "a second" : "this"} field as "${key}".`;
      byKey.set(
        isImpossible ? `${byKey.size} ${key}` : key,
        isImpossible
          ? { name, shape: { kind: "impossible" }, marks: [{ reason, ruby: [declaration.place] }] }
          : field,
      );
    }
    return [...implied, ...distinct([...byKey.values()]), ...this.#internal];
  }

  /** Undefined for a field that Rails never shows. */
  #field(declaration: Declaration): PlannedField | undefined {
    const { planning, ruby } = this;
    const { macro, key, place } = declaration;
    const name = macro === "attribute" ? key : associationName(ruby, declaration);
    const evaluator = this.#evaluator;
    const condition = attempt(() => within(place, () => this.#condition(evaluator, declaration)));
    if (!(condition instanceof Untranslatable) && condition?.constant?.value === false) return undefined;
    const shape = attempt(() =>
      within(place, () => {
        const value = this.#value(evaluator, declaration);
        return macro === "attribute"
          ? this.#attribute(value, declaration)
          : planAssociation(planning, ruby, declaration, value);
      }),
    );
    return {
      name,
      shape: shape instanceof Untranslatable ? this.#known(declaration) : shape,
      condition: condition instanceof Untranslatable || condition?.constant ? undefined : condition,
      marks: [
        ...spellingMarks(planning.app, ruby, name, place),
        ...(shape instanceof Untranslatable
          ? [{ reason: `Its value: ${shape.reason}`, ruby: shape.ruby }]
          : []),
        ...(condition instanceof Untranslatable
          ? [{ reason: `Its condition: ${condition.reason}`, ruby: condition.ruby }]
          : []),
      ],
    };
  }

  /** What is left of a field whose value is marked: the model's column or association of its name. */
  #known(declaration: Declaration): FieldShape {
    const { macro, name, key } = declaration;
    const { model } = this.planned;
    if (macro !== "attribute") return knownAssociation(this.planning, this.ruby, model, declaration);
    // JSON:API shows an id whatever its `allow` says.
    const column = model && key !== "id" ? columnNamed(model.table, name) : undefined;
    const named = model?.enums.get(name);
    if (!column || (named && !named.values)) return { kind: "unknown" };
    return { kind: "column", model: model!, column };
  }

  #value(evaluator: Evaluator, { macro, name, block, options, place }: Declaration): Value {
    const { library, definition } = this.ruby;
    const { definitions } = this.planning.app;
    if (library === "jsonapi")
      return block
        ? evaluator.block(block, "unknown")
        : evaluator.member(evaluator.record, textOf(options.get("object_method_name")) ?? name);
    if (library === "0.10" && block)
      return evaluator.block(block, macro === "attribute" ? "serializer" : "reflection");
    const method = definitions.findMethod(definition, name);
    if (method && library === "0.10" && !method.isPrivate) return evaluator.method(method, "serializer");
    if (method && library !== "0.10") {
      // The declaration itself defines a method, unless the class has a public one by then.
      const { includedAt, isPrivate } = method;
      const isLater = (other = method.place): boolean => other.file === place.file && other.line > place.line;
      if ((includedAt && (isPrivate || isLater(includedAt))) || (isPrivate && !isLater()))
        throw new Untranslatable(
          "Whether Rails calls this method depends on the order of definitions.",
          method.place,
        );
      return evaluator.method(method, "serializer");
    }
    const hasHelpers = (): boolean =>
      definitions
        .inheritedStatementsOf(definition)
        .some(
          (node) => isOwnCall(node) && node.name === "include" && node.place.text().includes("ActionView"),
        );
    const isBuiltIn = BUILT_IN.test(name) || (library !== "0.10" && BUILT_IN_BEFORE_0_10.test(name));
    if (isBuiltIn || (OF_HELPERS.test(name) && hasHelpers()))
      throw new Untranslatable(`The serializer has a \`${name}\` of its own.`);
    return evaluator.member(evaluator.record, name);
  }

  #condition(evaluator: Evaluator, { name, options }: Declaration): Code | undefined {
    const { library, definition } = this.ruby;
    const { definitions, amsVersion } = this.planning.app;
    const include = definitions.findMethod(definition, `include_${name}?`);
    if (include && library === "0.8")
      return within(include.place, () =>
        evaluator.test(evaluator.method(include, "serializer"), include.place),
      );
    if (include && library === "0.10" && !amsVersion && options.size === 0)
      throw new Untranslatable("Only 0.8 calls this method, and the version is not known.", include.place);
    const node = options.get("if") ?? options.get("unless");
    if (!node) return undefined;
    const isHonoured = library === "0.10" || (library === "jsonapi" && options.has("if"));
    if (!isHonoured)
      throw new Untranslatable("This library ignores the condition, which cannot be what was meant.");
    const test = evaluator.test(this.#conditionValue(evaluator, node), node.place);
    return options.has("if") ? test : not(test);
  }

  #conditionValue(evaluator: Evaluator, node: Node): Value {
    const { library, definition } = this.ruby;
    const proc = procOf(node);
    if (proc) return evaluator.block(proc, library === "jsonapi" ? "unknown" : "serializer");
    const isMethod = library === "0.10" && /^\w+\??$/.test(textOf(node) ?? "");
    const method = isMethod ? this.planning.app.definitions.findMethod(definition, textOf(node)!) : undefined;
    if (!method) throw noTranslation(node.place);
    return evaluator.method(method, "serializer");
  }

  #attribute(value: Value, { options }: Declaration): FieldShape {
    const unknown = [...options.keys()].find((name) => !["key", "if", "unless"].includes(name));
    if (unknown) throw new Untranslatable(`The option \`${unknown}\` has no exact translation.`);
    switch (value.kind) {
      case "column": {
        checkShown(value);
        const { model, column, isText, path } = value;
        return {
          kind: "column",
          model,
          column,
          isText,
          through: path.length > 0 ? this.#pathOf(path) : undefined,
        };
      }
      case "count":
      case "exists":
        return { kind: value.kind, over: this.#pathOf([value.link]) };
      case "code":
      case "property":
        return value;
      case "test":
        throw new Untranslatable("Ruby's `&&` and `||` give one of their operands.");
      default:
        throw new Untranslatable("Rails shows the `as_json` of whole records here.");
    }
  }

  /** Declares an internal association for each link, and returns their names. */
  #pathOf(path: readonly Link[]): string {
    const { app, registry } = this.planning;
    // A subclass inherits the internal association, so it must not show a field of that name either.
    const rootOf = ({ definition }: RubySerializer): unknown => app.definitions.lineageOf(definition).at(-1);
    let taken = app.serializers
      .filter((ruby) => rootOf(ruby) === rootOf(this.ruby))
      .flatMap((ruby) =>
        [...ruby.attributes.values(), ...ruby.associations.values()].flatMap((each) => [
          each.name,
          each.key,
          associationName(ruby, each),
        ]),
      );
    let fields = this.#internal;
    const names = path.map((link) => {
      const target = registry.of(undefined, link.targets[0]);
      const describe = ({ name, conditions, order }: Link): string =>
        JSON.stringify([name, conditions, order]);
      let field = fields.find(
        ({ shape }) => shape.kind === "association" && describe(shape.link) === describe(link),
      );
      if (!field) {
        const name = freeName(link.name, "_rows", [...taken, ...fields.map((each) => each.name)]);
        field = {
          name,
          shape: { kind: "association", link, targets: [target], layout: {} },
          marks: [],
          isInternal: true,
        };
        fields.push(field);
      }
      [fields, taken] = [target.fields, target.model!.table.columns.map(({ name }) => name)];
      return field.name;
    });
    return names.join(".");
  }
}

export function freeName(name: string, suffix: string, taken: readonly string[]): string {
  let free = name;
  for (let number = 1; taken.includes(free); number++)
    free = `${name}${suffix}${number > 1 ? `_${number}` : ""}`;
  return free;
}

/** An association that is shown as ids has another key, so it may share its name with an attribute. */
function distinct(fields: readonly PlannedField[]): PlannedField[] {
  const hasIds = ({ shape }: PlannedField): boolean =>
    shape.kind === "association" && shape.layout.embed === "ids";
  const taken = fields.filter((field) => !hasIds(field)).map(({ name }) => name);
  return fields.map((field) =>
    hasIds(field)
      ? { ...field, name: taken[taken.push(freeName(field.name, "_records", taken)) - 1]! }
      : field,
  );
}
