import { columnNamed } from "../../init/schema.js";
import { Untranslatable } from "../mark.js";
import { demodulize, namespaceOf } from "../rails/inflections.js";
import type { Model } from "../rails/models.js";
import type { App } from "../rails/read-app.js";
import type { Library, RubySerializer } from "../rails/serializers.js";
import type { Definition } from "../ruby/definitions.js";
import { type Node, textOf } from "../ruby/syntax.js";

/** Words that tell one view of a record from another, as in `PostPreview` or `BasicPost`. */
const VIEW =
  "(Base|Basic|Brief|Compact|Detail(s|ed)?|Full|Index|List|Lite|Mini(mal)?|Preview|Short|Show|Simple|Summary|Thin)";
const AFFIX = new RegExp(`(?<=^|::)${VIEW}(?=[A-Z]\\w*$)|(?<=\\w)${VIEW}$`);

/** How each library finds a record's serializer, and the conventions that give a serializer's model. */
export class Lookup {
  readonly #byDefinition: ReadonlyMap<Definition | undefined, RubySerializer>;
  readonly #controllerNamespaces: ReadonlySet<string>;

  constructor(private readonly app: App) {
    this.#byDefinition = new Map(app.serializers.map((each) => [each.definition, each]));
    const controllers = app.definitions.classes.filter(({ name }) => name.endsWith("Controller"));
    this.#controllerNamespaces = new Set(controllers.map(({ name }) => namespaceOf(name)));
  }

  named(name: string): RubySerializer | undefined {
    return this.#byDefinition.get(this.app.definitions.named(name));
  }

  /** The serializer that a constant or a string names. */
  at(node: Node | undefined): RubySerializer | undefined {
    return this.#byDefinition.get(this.app.definitions.resolve(node)) ?? this.named(textOf(node) ?? "");
  }

  parentOf({ definition }: RubySerializer): RubySerializer | undefined {
    return this.#byDefinition.get(this.app.definitions.lineageOf(definition)[1]);
  }

  /** `Api::PostSerializer` shows `Api::Post` or `Post`. Any other shows what its parent does. */
  modelOf(serializer: RubySerializer): Model | undefined {
    const names = this.app.definitions
      .lineageOf(serializer.definition)
      .map(({ name }) => name.replace(/Serializer$/, ""));
    return (
      names.map((name) => this.#modelNamed(name)).find(Boolean) ??
      names
        .map((name) => this.#modelNamed(name.replace(AFFIX, "")))
        .find((model) => model && this.fits(serializer, model))
    );
  }

  #modelNamed(name: string): Model | undefined {
    const { models } = this.app;
    const parts = name.split("::");
    const alike = models.all.filter((model) => demodulize(model.name) === parts.at(-1));
    const found = parts.map((_, index) => models.named(parts.slice(index).join("::"))).find(Boolean);
    return found ?? (alike.length === 1 ? alike[0] : undefined);
  }

  /** Whether each of the serializer's bare names is a column, association or method of the model, and one is a column. */
  fits({ definition, attributes, associations }: RubySerializer, model: Model): boolean {
    const { definitions } = this.app;
    const bare = [...attributes.values(), ...associations.values()].filter(
      ({ name, block }) => !block && !definitions.findMethod(definition, name),
    );
    const isColumn = (name: string): boolean => name === "id" || columnNamed(model.table, name) !== undefined;
    return (
      bare.some(({ name }) => isColumn(name)) &&
      bare.every(
        ({ name }) =>
          isColumn(name) || model.associations.has(name) || definitions.findMethod(model.definition, name),
      )
    );
  }

  /** The serializer that `render json:` uses in a controller of this namespace. */
  forModel(
    model: Model,
    library: Library,
    namespace: string,
    owner?: RubySerializer,
  ): RubySerializer | undefined {
    const { definitions } = this.app;
    const method = definitions.findMethod(
      model.definition,
      library === "0.8" ? "active_model_serializer" : "serializer_class",
    );
    if (method) return method.body?.length === 1 ? this.at(method.body[0]) : undefined;
    const full = `${model.name}Serializer`;
    const own = demodulize(full);
    const names =
      library === "0.10"
        ? [`${owner?.definition.name}::${own}`, `${namespace}::${own}`, full, own]
        : [library === "0.9" ? `${namespace}::${full}` : full];
    const found = names.map((name) => this.named(name)).find((each) => each?.library === library);
    return (
      found ??
      (library === "0.10" && model.parent
        ? this.forModel(model.parent, library, namespace, owner)
        : undefined)
    );
  }

  /** The serializer of an association that names none. */
  forAssociation(model: Model, owner: RubySerializer): RubySerializer {
    const own = namespaceOf(owner.definition.name);
    // 0.10 looks in the controller's namespace, which is taken to be the serializer's if there is such a controller.
    const namespaces =
      owner.library !== "0.10" || (own !== "" && this.#controllerNamespaces.has(own))
        ? [own]
        : [...this.#controllerNamespaces];
    const found = new Set(
      (namespaces.length > 0 ? namespaces : [own]).map((each) =>
        this.forModel(model, owner.library, each, owner),
      ),
    );
    const [first] = found;
    if (found.size > 1)
      throw new Untranslatable(`The serializer of ${model.name} depends on the controller's namespace.`);
    if (!first) throw new Untranslatable(`${model.name} has no serializer, so Rails shows its \`as_json\`.`);
    return first;
  }
}
