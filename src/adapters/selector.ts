import type { RenderOptions } from "../declare/render-options.js";
import type { ListArguments } from "../engine/arguments/criteria.js";
import {
  listShape,
  objectShape,
  type SelectedField,
  type Selection,
  type Shape,
  VALUE,
} from "../engine/plan/selection.js";
import type { Limits } from "../engine/request/limits.js";
import { quote } from "../errors/describe.js";
import { LimitError, RequestError } from "../errors/errors.js";
import {
  type Association,
  type Attribute,
  attributesOf,
  type Field,
  type Model,
  valueAttributeOf,
} from "../model/model.js";
import { reachableFrom } from "../model/reachable.js";
import { withSubtypes } from "../model/subtypes.js";
import { KEY_TRANSFORMS, type KeyTransform, type RenameKey } from "../naming/case.js";
import { Inflector } from "../naming/inflector.js";
import { isZoneName, zoneNamed } from "../types/time-zone.js";
import type { Encoding } from "../types/type.js";
import { FieldArguments } from "./field-arguments.js";
import { primaryFilter, resolveFieldsets } from "./fieldsets.js";
import { checkInclude, IncludeScope, parseInclude } from "./include-tree.js";

/** What decides the selection of a document. */
export interface DocumentRequest {
  /** The serializers of the primary data: several for a mixed collection. */
  readonly models: readonly Model[];
  readonly many: boolean;
  /** The options in force, after the nearest has won. */
  readonly options: RenderOptions;
  /** The options of each level, from the gateway's to the call's. The second is the serializer's. */
  readonly levels: readonly RenderOptions[];
  /** The gateway's models. `fields` may name their types even where the document cannot hold them. */
  readonly known: readonly Model[];
  /** Arguments for included lists, by their dotted path. */
  readonly listArguments?: ReadonlyMap<string, ListArguments> | undefined;
}

/** A place in a document. */
export interface DocumentPosition {
  readonly including: IncludeScope;
  /** The associations that lead here. It is not kept under `**`. */
  readonly path: readonly Association[] | undefined;
}

/** What the adapters share in turning render options into a selection: includes, fieldsets, names. */
export class Selector {
  readonly inflector: Inflector;
  readonly root: DocumentPosition;
  readonly #fieldsets: ReadonlyMap<Model, ReadonlySet<Field>> | undefined;
  readonly #primaryFilter: ((field: Field) => boolean) | undefined;
  readonly #fieldArguments: FieldArguments;
  readonly #shared = new Map<string, Map<Model, Selection>>();
  readonly #unusedArguments: Set<string>;
  #size = 0;

  constructor(
    readonly request: DocumentRequest,
    private readonly defaults: { readonly keyTransform: KeyTransform; readonly include: string },
    private readonly limits: Limits,
  ) {
    const { models, options, levels } = request;
    const reachable = reachableFrom(models);
    // A type keeps its name in the documents of other serializers, so their inflections count too.
    this.inflector = new Inflector(
      ...levels
        .toSpliced(1, 0, ...reachable.map((model) => model.renderOptions))
        .map((level) => level.inflections),
    );
    // What the gateway or adapter sets for all serializers may name fields that only some of them have.
    const isGeneral = (name: keyof RenderOptions): boolean =>
      levels.findLastIndex((level) => level[name] !== undefined) <= 0;
    this.root = this.positionFor(models, options.include, defaults.include, isGeneral("include"));
    const known = [...new Set([...reachable, ...request.known])];
    this.#fieldsets =
      options.fields && resolveFieldsets(options.fields, models, known, this.inflector, isGeneral("fields"));
    this.#primaryFilter = primaryFilter(options, withSubtypes(models), isGeneral);
    this.#fieldArguments = new FieldArguments(
      options.fieldArgs,
      known,
      this.inflector,
      isGeneral("fieldArgs"),
    );
    this.#unusedArguments = new Set(request.listArguments?.keys());
  }

  positionFor(
    models: readonly Model[],
    include: RenderOptions["include"],
    fallback: string,
    isLenient = false,
  ): DocumentPosition {
    const tree = parseInclude(include ?? fallback, this.limits.depth);
    if (!isLenient) checkInclude(tree, models);
    return { including: IncludeScope.at([tree], false, include === undefined), path: [] };
  }

  /** The key transform for a model's own keys, or without one, for the document's. */
  rename(model?: Model): RenameKey {
    return KEY_TRANSFORMS[this.option("keyTransform", model) ?? this.defaults.keyTransform];
  }

  /** A nested serializer's own setting is nearer than the primary one's, and farther than a route's or call's. */
  option<Name extends "keyTransform" | "transformJson" | "timeZone" | "decimals" | "typeAttribute">(
    name: Name,
    model: Model | undefined,
  ): RenderOptions[Name] {
    const { levels, options } = this.request;
    return (
      levels.slice(2).findLast((level) => level[name] !== undefined)?.[name] ??
      model?.renderOptions[name] ??
      options[name]
    );
  }

  /** How a model's times and decimals are spelled. */
  valueFormat(model: Model): Pick<Encoding, "timeZone" | "trimsDecimals"> {
    const name = this.option("timeZone", model);
    return {
      // A zone that does not exist has been reported.
      timeZone: isZoneName(name) ? zoneNamed(name) : undefined,
      trimsDecimals: this.option("decimals", model) === "trimmed",
    };
  }

  /** A model's fields, less those that `only` and `except` drop from the primary records. */
  fieldsAt(model: Model, position: DocumentPosition): Field[] {
    if (valueAttributeOf(model)) return attributesOf(model);
    const fields = [...model.fields.values()].filter((field) => !this.lacksArguments(model, field));
    this.#size += fields.length;
    if (this.#size > this.limits.tokens) {
      throw new LimitError("tokens", `The request selects more than ${this.limits.tokens} fields`, {
        parameter: "include",
      });
    }
    return position === this.root && this.#primaryFilter ? fields.filter(this.#primaryFilter) : fields;
  }

  /** Such a field is left out. One that is asked for by name stays, so that the error says what it needs. */
  protected lacksArguments(model: Model, field: Field): boolean {
    return this.#fieldArguments.areMissing(field) && !this.#fieldsets?.get(model)?.has(field);
  }

  isInFieldset(model: Model, field: Field): boolean {
    return (this.#fieldsets?.get(model)?.has(field) ?? true) || valueAttributeOf(model) === field;
  }

  /** The place below an association, if it is included. */
  below(position: DocumentPosition, association: Association): DocumentPosition | undefined {
    const including = position.including.into(association);
    return including && { including, path: position.path && [...position.path, association] };
  }

  /**
   * A model's selection at a place. Under `**` one selection serves every such place, which is what
   * lets a plan be finite where the serializers form a cycle.
   */
  selection(
    kind: string,
    model: Model,
    position: DocumentPosition,
    fill: (position: DocumentPosition) => SelectedField[],
    isShared = false,
  ): Selection {
    const { including } = position;
    const hasOwnFields =
      position === this.root && (this.#primaryFilter ?? this.request.listArguments) !== undefined;
    const isRewritten = model.options.rewrite !== undefined;
    if (!isShared && (!including.isRecursive || !including.isUniform || hasOwnFields)) {
      return { model, fields: fill(position), isRewritten };
    }
    const variant = `${kind} ${including.isDefault}`;
    const shared = this.#shared.get(variant) ?? new Map<Model, Selection>();
    this.#shared.set(variant, shared);
    if (!shared.has(model)) {
      const selection: Selection = { model, fields: [], isRecursive: true, isRewritten };
      shared.set(model, selection);
      selection.fields.push(...fill({ including, path: undefined }));
    }
    return shared.get(model)!;
  }

  /** An association whose records take these selections, one for each target. */
  association(
    association: Association,
    key: string,
    options: readonly Selection[],
    below?: DocumentPosition,
  ): SelectedField {
    const one = objectShape(options, association.isUnion ? association.targets : undefined);
    const shape: Shape = association.many ? listShape(one) : one;
    const args = association.many && below?.path ? this.#argumentsAt(below.path) : undefined;
    return { key, field: association, shape, arguments: args && (() => args) };
  }

  /** An attribute that is written as it is encoded. */
  value(attribute: Attribute, key: string, encoding: Encoding = {}): SelectedField {
    const { owner } = attribute;
    return {
      key,
      field: attribute,
      shape: VALUE,
      // An id names its record in URLs, so it has one spelling.
      encoding:
        attribute === owner.identity || attribute.name === "id"
          ? encoding
          : { ...this.valueFormat(owner), ...encoding },
      arguments: this.#fieldArguments.readerFor(attribute),
    };
  }

  checkArgumentsUsed(): void {
    for (const path of this.#unusedArguments) {
      const { parameters = {}, ...given } = this.request.listArguments!.get(path)!;
      const parameter = parameters[Object.keys(given)[0] as keyof typeof parameters];
      throw new RequestError(`${quote(path)} is not an included list. Name it in include too.`, {
        parameter,
      });
    }
  }

  #argumentsAt(path: readonly Association[]): ListArguments | undefined {
    let found: ListArguments | undefined;
    for (const [dotted, args] of this.request.listArguments ?? []) {
      const names = dotted.split(".");
      if (
        names.length !== path.length ||
        !path.every((association, index) => association.owner.field(names[index]!) === association)
      )
        continue;
      this.#unusedArguments.delete(dotted);
      found = { ...found, ...args };
    }
    return found;
  }
}
