import { KEY_TRANSFORMS, type KeyTransform, underscore } from "../../../naming/case.js";
import { literal } from "../../project/code.js";
import type { Mark } from "../mark.js";
import { demodulize } from "../rails/inflections.js";
import type { App } from "../rails/read-app.js";
import type { RubySerializer } from "../rails/serializers.js";
import type { Place } from "../ruby/syntax.js";
import { scalarCode } from "./code.js";
import type { PlannedSerializer } from "./plan.js";

// The options that decide a document's layout, root keys and types.

export function adapterOf({ settings }: App, { library }: RubySerializer): string {
  return library === "jsonapi" ? "json_api" : library === "0.10" ? settings.adapter : "embed";
}

/** The keys of jsonapi-serializer are declared as they are shown. */
export function keyTransformOf(app: App, ruby: RubySerializer): KeyTransform {
  if (ruby.library === "jsonapi") return "unaltered";
  return (
    (ruby.hasCamelKeys ? "camel_lower" : app.settings.keyTransform) ?? defaultTransform(adapterOf(app, ruby))
  );
}

/** A mark if Rails' key transform spells a key in another way than Serigraph's does. */
export function spellingMarks(app: App, ruby: RubySerializer, key: string, place: Place): Mark[] {
  const name = keyTransformOf(app, ruby);
  const inRails = app.inflector.keyTransform(name)?.(app.inflector.underscore(key)) ?? key;
  const own = KEY_TRANSFORMS[name](key);
  return inRails === own
    ? []
    : [{ reason: `Rails writes the key "${inRails}", and Serigraph "${own}".`, ruby: [place] }];
}

const defaultTransform = (adapter: string): KeyTransform => (adapter === "json_api" ? "dash" : "unaltered");

/** The serializer whose library most of them use. Its settings go on the gateway. */
export function typicalSerializer({ serializers }: App): RubySerializer {
  const jsonapi = serializers.filter(({ library }) => library === "jsonapi");
  const typical =
    jsonapi.length * 2 > serializers.length
      ? jsonapi[0]!
      : serializers.find(({ library }) => library !== "jsonapi")!;
  return { ...typical, hasCamelKeys: false };
}

/** A library's render options, as code. */
function renderOptions(app: App, ruby: RubySerializer): Map<string, string> {
  const adapter = adapterOf(app, ruby);
  const include =
    adapter === "json_api" ? "" : adapter === "embed" ? "**" : (app.settings.defaultIncludes ?? "*");
  return new Map([
    ["adapter", literal(adapter)],
    ["keyTransform", literal(keyTransformOf(app, ruby))],
    ["include", literal(include)],
  ]);
}

/** The gateway's render options, without those that are Serigraph's defaults. */
export function gatewayOptions(app: App): Map<string, string> {
  const typical = typicalSerializer(app);
  const adapter = adapterOf(app, typical);
  const options = renderOptions(app, typical);
  if (adapter === "attributes") options.delete("adapter");
  if (keyTransformOf(app, typical) === defaultTransform(adapter)) options.delete("keyTransform");
  if (["json_api", "embed"].includes(adapter) || [undefined, "*"].includes(app.settings.defaultIncludes))
    options.delete("include");
  return options;
}

export function planOptions(app: App, planned: PlannedSerializer): void {
  const { ruby, model, name, options } = planned;
  const { inflector, settings } = app;
  const own = ruby && inflector.underscore(demodulize(ruby.definition.name)).replace(/_serializer$/, "");
  const modelName = model ? inflector.underscore(model.name) : own!;
  if (!ruby) return void options.set("model", literal(modelName));
  const adapter = adapterOf(app, ruby);
  const usual = gatewayOptions(app);
  const isOtherLibrary = ruby.library !== typicalSerializer(app).library;
  if (modelName !== underscore(name) || isOtherLibrary) options.set("model", literal(modelName));
  if (isOtherLibrary) {
    for (const [option, code] of renderOptions(app, ruby))
      if (option !== "include" || usual.has(option)) options.set(option, code);
    if (!usual.has("include") && adapter !== "json_api" && settings.defaultIncludes !== undefined)
      options.set("include", literal(settings.defaultIncludes));
  } else if (ruby.hasCamelKeys) options.set("keyTransform", literal("camel_lower"));
  const isUnusual = adapter === "json_api" && (settings.hasSingularTypes === true || modelName.includes("/"));
  const inflected = settings.hasSingularTypes ? inflector.singular(modelName) : inflector.plural(modelName);
  const type = ruby.type ?? (isUnusual ? inflected.replaceAll("/", settings.namespaceSeparator) : undefined);
  if (type !== undefined) options.set("type", literal(type));
  if (adapter === "json" || (adapter === "json_api" && ruby.library !== "jsonapi"))
    planned.otherMarks.push(...spellingMarks(app, ruby, type ?? modelName, ruby.definition.place));
  if (adapter !== "embed") return;
  // 0.9 leaves the keys within a value alone.
  if (keyTransformOf(app, ruby) !== "unaltered") options.set("transformJson", "false");
  // A list has the name of its controller, which a resource sets where it is not the model's.
  const root = ruby.root ?? (settings.hasRoot && own!);
  if (root === underscore(name) && settings.hasListRoot) return;
  options.set("root", scalarCode(root));
  if (root !== false || settings.hasListRoot)
    options.set("collection", `{ root: ${scalarCode(settings.hasListRoot && inflector.plural(modelName))} }`);
}
