import { namespaceOf } from "../rails/inflections.js";
import type { Model } from "../rails/models.js";
import type { App } from "../rails/read-app.js";
import type { Route } from "../rails/routes.js";
import type { RubySerializer } from "../rails/serializers.js";
import { adapterNamed } from "../rails/settings.js";
import type { Definition } from "../ruby/definitions.js";
import {
  argumentsOf,
  type Call,
  callsIn,
  isOwnCall,
  type Node,
  scalarOf,
  textOf,
  walk,
} from "../ruby/syntax.js";
import { attempt, Untranslatable } from "../mark.js";
import { linkOf } from "./links.js";
import type { Lookup } from "./lookup.js";

/** The one response of a controller's action that is not an error. */
export interface Render {
  readonly serializer: RubySerializer;
  readonly model: Model | undefined;
  /** What else it says about the document, such as `include` or `meta`. */
  readonly options: readonly string[];
  /** The other formats of its `respond_to`. */
  readonly formats: readonly string[];
}

const RENDERING = ["render", "paginate", "respond_with"];
const USUAL_OPTIONS = /^(json|serializer|each_serializer|status|location)$/;
const SUCCESS = /^(2\d\d|ok|created|accepted)$/;
/** Methods that give other records, or no records. */
const NOT_RECORDS =
  /^(map|flat_map|collect|pluck|ids|count|size|sum|group_by|index_by|errors|attributes|slice|as_json|to_json|to_h|\w+\?)$/;
const MAX_DEPTH = 8;

/** Finds the serializer that a route's action renders. What the action checks or queries is not read. */
export class Renders {
  constructor(
    private readonly app: App,
    private readonly lookup: Lookup,
  ) {}

  of({ controller: path, action }: Route): Render | undefined {
    const { definitions, inflector } = this.app;
    const controller = definitions.named(`${inflector.camelize(path ?? "")}Controller`);
    const body = controller && definitions.findMethod(controller, action ?? "")?.body;
    if (!body) return undefined;
    const calls = callsIn(body).filter(
      (call) => isOwnCall(call) && RENDERING.includes(call.name) && isJsonSuccess(call),
    );
    const renders = calls.map((call) => this.#render(call, controller, body));
    const [first] = renders;
    const isSame = renders.every((each) => each?.serializer === first?.serializer);
    return first && isSame
      ? { ...first, options: [...new Set(renders.flatMap((each) => each!.options))] }
      : undefined;
  }

  /** Each serializer that a controller names beside records that have all its bare names, with their model. */
  pairs(): [RubySerializer, Model][] {
    const { app, lookup } = this;
    const controllers = app.definitions.classes.filter(({ name }) => name.endsWith("Controller"));
    return controllers.flatMap((controller) =>
      [...app.definitions.methodsOf(controller).values()].flatMap(({ body = [] }) =>
        callsIn(body).flatMap((call): [RubySerializer, Model][] => {
          const { values, options } = argumentsOf(call);
          const given = options.get("each_serializer") ?? options.get("serializer");
          const serializer = lookup.at(given ?? (call.name === "new" ? call.receiver : undefined));
          const model = serializer && this.#modelOf(options.get("json") ?? values[0], controller, body, 0);
          return model && lookup.fits(serializer, model) ? [[serializer, model]] : [];
        }),
      ),
    );
  }

  #render(call: Call, controller: Definition, action: readonly Node[]): Render | undefined {
    const { lookup } = this;
    const { values, options } = argumentsOf(call);
    const data = (options.get("json") ?? values[0])!;
    // `PostSerializer.new(post, options).serializable_hash.to_json`
    let built = data;
    while (
      built.kind === "call" &&
      built.receiver &&
      /^(to_json|as_json|serializable_hash|serialized_json)$/.test(built.name)
    )
      built = built.receiver;
    const creation =
      built.kind === "call" && built.name === "new" && lookup.at(built.receiver) ? built : undefined;
    const given = creation?.receiver ?? options.get("each_serializer") ?? options.get("serializer");
    const model = this.#modelOf(creation ? creation.args[0] : data, controller, action, 0);
    const serializer = given
      ? lookup.at(given)
      : model && lookup.forModel(model, this.app.amsVersion ?? "0.10", namespaceOf(controller.name));
    if (!serializer) return undefined;
    const isByHand = creation !== undefined && (creation.args.length > 1 || serializer.library !== "jsonapi");
    const hasDefaults =
      this.app.definitions.findMethod(controller, "default_serializer_options") !== undefined;
    return {
      serializer,
      model: given ? (lookup.modelOf(serializer) ?? model) : model,
      options: [
        ...[...options.keys()].filter((name) => !USUAL_OPTIONS.test(name)),
        ...(callsIn(action).some((each) => isOwnCall(each) && each.name === "paginate") ? ["paginate"] : []),
        ...(isByHand ? ["Serializer.new"] : []),
        ...(hasDefaults ? ["default_serializer_options"] : []),
        ...(options.has("serializer") && options.has("each_serializer") ? ["serializer"] : []),
      ],
      formats: callsIn(action)
        .flatMap(({ name, block }) => (name === "respond_to" ? (block?.body ?? []) : []))
        .flatMap((node) =>
          node.kind === "call" && /^(?!json$|any$|all$)\w+$/.test(node.name) ? node.name : [],
        ),
    };
  }

  /** The model of an expression such as `Post.recent`, `@user.posts` or `@post`. */
  #modelOf(
    node: Node | undefined,
    controller: Definition,
    action: readonly Node[],
    depth: number,
  ): Model | undefined {
    const { app } = this;
    const { definitions, models, inflector } = app;
    const from = (other: Node | undefined): Model | undefined =>
      this.#modelOf(other, controller, action, depth + 1);
    const named = (name: string): Model | undefined =>
      models.named(inflector.classify(name.replace(/^(@|current_)/, "")));
    if (!node || depth > MAX_DEPTH) return undefined;
    if (node.kind === "constant") return models.of(definitions.resolve(node));
    if (node.kind === "if") {
      const results = [node.whenTrue.at(-1), node.whenFalse.at(-1)];
      const found = new Set(
        results.filter((each) => each?.kind !== "array" || each.items.length > 0).map(from),
      );
      return found.size === 1 ? [...found][0] : undefined;
    }
    if (node.kind === "variable") {
      const elsewhere = node.name.startsWith("@") ? definitions.statementsOf(controller) : [];
      const assignment = [...walk([...action, ...elsewhere])].find(
        (each) => each.kind === "assignment" && each.name === node.name,
      );
      const value = assignment?.kind === "assignment" ? assignment.value : undefined;
      const isOtherData = value?.kind === "hash" || (value?.kind === "call" && NOT_RECORDS.test(value.name));
      return isOtherData ? undefined : (from(value) ?? named(node.name));
    }
    if (node.kind !== "call" || NOT_RECORDS.test(node.name)) return undefined;
    if (!node.receiver)
      return node.name === "paginate"
        ? from(node.args[0])
        : (from(definitions.findMethod(controller, node.name)?.body?.at(-1)) ?? named(node.name));
    const owner = from(node.receiver);
    if (!owner) return named(node.name);
    if (!owner.associations.has(node.name))
      return definitions.findMethod(owner.definition, node.name) ? undefined : owner;
    const link = attempt(() => linkOf(app, owner, node.name));
    return link instanceof Untranslatable ? named(node.name) : link.typeColumn ? undefined : link.targets[0];
  }
}

/** The adapters that controllers name, in any action, helper or concern. Only AMS 0.10 has them. */
export function renderedAdapters({ definitions, amsVersion }: App): string[] {
  if ((amsVersion ?? "0.10") !== "0.10") return [];
  return definitions.classes
    .filter(({ name }) => name.endsWith("Controller"))
    .flatMap((controller) => callsIn(definitions.statementsOf(controller)))
    .filter((call) => isOwnCall(call) && RENDERING.includes(call.name))
    .flatMap((call) => adapterNamed(argumentsOf(call).options.get("adapter")) ?? []);
}

function isJsonSuccess(call: Call): boolean {
  const { values, options } = argumentsOf(call);
  const data = call.name === "respond_with" ? values[0] : options.get("json");
  const status = scalarOf(options.get("status"));
  const isError = data?.kind === "hash" && data.entries.some(([key]) => /^errors?$/.test(textOf(key) ?? ""));
  return data !== undefined && !isError && (status === undefined || SUCCESS.test(String(status)));
}
