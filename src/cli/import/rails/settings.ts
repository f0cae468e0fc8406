import { KEY_TRANSFORMS, type KeyTransform } from "../../../naming/case.js";
import { ianaName } from "../../../rails/time-zones.js";
import { isZoneName } from "../../../types/time-zone.js";
import type { Mark } from "../mark.js";
import { type Call, callsIn, childrenOf, type Node, type Scalar, scalarOf, textsOf } from "../ruby/syntax.js";

export const AMS_VERSIONS = ["0.8", "0.9", "0.10"] as const;
export type AmsVersion = (typeof AMS_VERSIONS)[number];

const ADAPTERS = ["attributes", "json", "json_api"] as const;

/** What the application's configuration says about its JSON. */
export interface Settings {
  timeZone?: string;
  adapter: (typeof ADAPTERS)[number];
  keyTransform?: KeyTransform;
  defaultIncludes?: string;
  hasSingularTypes?: boolean;
  namespaceSeparator: string;
  /** In 0.8 and 0.9: whether one record, and a list, have a root key. */
  hasRoot: boolean;
  hasListRoot: boolean;
  embed?: string;
  embedInRoot?: boolean;
  /** Kaminari's. */
  pageSize?: number;
  maxPageSize?: number;
  /** Those of the api-pagination gem, which change only the routes that use it. */
  readonly pagingMarks: readonly Mark[];
  /** Settings that change responses, and have no translation. */
  readonly marks: Mark[];
}

const AMS = /^(::)?(ActiveModelSerializers|ActiveModel::(Array)?Serializer)\b/;
const WITHOUT_EFFECT = /^(perform_caching|cache_store|cache|logger|schema_path|jsonapi_version)$/;

/** Rails' own settings that change responses, each with its default. */
const RAILS_DEFAULTS = new Map<string, Scalar>([
  ["default_timezone", "utc"],
  ["time_precision", 3],
  ["use_standard_json_time_format", true],
  ["time_zone_aware_attributes", true],
  ["pluralize_table_names", true],
  ["table_name_prefix", ""],
  ["table_name_suffix", ""],
]);

/** Reads the assignments in `config/`, in the order in which Rails runs them. */
export function readSettings(config: readonly Node[]): Settings {
  const settings: Settings = {
    adapter: "attributes",
    namespaceSeparator: "-",
    hasRoot: true,
    hasListRoot: true,
    pagingMarks: apiPaginationMarks(config),
    marks: [],
  };
  const mark = ({ place }: Node): void => {
    settings.marks.push({ reason: "This setting changes responses, and is not translated.", ruby: [place] });
  };
  // `owner` is the class that an enclosing block configures.
  const read = (node: Node, owner: string, isConditional: boolean): void => {
    if (node.kind !== "call") {
      for (const child of childrenOf(node)) read(child, owner, isConditional || node.kind === "if");
      return;
    }
    const receiver = node.receiver?.place.text() ?? "";
    const subject = AMS.test(receiver) ? receiver : owner;
    const name = node.name.replace(/=$/, "");
    const value = scalarOf(node.args[0]);
    if (node.block) {
      const isHook = node.name === "on_load" && scalarOf(node.args[0]) === "active_model_serializers";
      for (const child of node.block.body)
        read(child, isHook ? "ActiveModel::Serializer" : subject, isConditional);
    } else if (subject !== "" && (/^\w+=$/.test(node.name) || ["root", "embed"].includes(name))) {
      if (!WITHOUT_EFFECT.test(name) && (isConditional || !applyAmsSetting(settings, subject, name, node)))
        mark(node);
    } else if (/^(default|max)_per_page=$/.test(node.name)) {
      if (typeof value === "number" && value > 0)
        settings[name === "max_per_page" ? "maxPageSize" : "pageSize"] = value;
    } else if (node.name === "time_zone=" && /\bconfig$/.test(receiver)) {
      if (typeof value === "string" && isZoneName(ianaName(value)) && !isConditional)
        settings.timeZone = value;
      else mark(node);
    } else if (name !== node.name && RAILS_DEFAULTS.has(name) && /active_?(record|support)/i.test(receiver)) {
      if (value !== RAILS_DEFAULTS.get(name)) mark(node);
    }
  };
  for (const node of config) read(node, "", false);
  return settings;
}

function apiPaginationMarks(config: readonly Node[]): Mark[] {
  const ruby = callsIn(config)
    .filter(({ receiver }) => /^(::)?ApiPagination(\.config)?$/.test(receiver?.place.text() ?? ""))
    .filter(({ name }) => name !== "config")
    .map(({ place }) => place);
  const reason =
    "Give the lists that use `paginate` these names in `paging.headers` and `paging.parameters`.";
  return ruby.length > 0 ? [{ reason, ruby }] : [];
}

/** The built-in adapter that `:json`, `"json"` or `Adapter::Json` names. */
export function adapterNamed(node: Node | undefined): Settings["adapter"] | undefined {
  const name = node?.kind === "constant" ? node.name.split("::").at(-1) : scalarOf(node);
  return ADAPTERS.find((adapter) => adapter === KEY_TRANSFORMS.underscore(String(name)));
}

/** Returns whether the setting is understood. */
function applyAmsSetting(settings: Settings, subject: string, name: string, { args }: Call): boolean {
  const [given] = args;
  const value = scalarOf(given);
  const set = (values: Partial<Settings>): true => (Object.assign(settings, values), true);
  switch (name) {
    case "adapter": {
      const adapter = adapterNamed(given);
      return adapter !== undefined && set({ adapter });
    }
    case "key_transform":
      return Object.hasOwn(KEY_TRANSFORMS, String(value)) && set({ keyTransform: value as KeyTransform });
    case "key_format":
      return value === "lower_camel" && set({ keyTransform: "camel_lower" });
    case "default_includes": {
      // A list of names would have to exist on every serializer.
      const include = textsOf(given)?.join(",");
      return include !== undefined && /^[*.]*$/.test(include) && set({ defaultIncludes: include });
    }
    case "jsonapi_resource_type":
      return typeof value === "string" && set({ hasSingularTypes: value === "singular" });
    case "jsonapi_namespace_separator":
      return typeof value === "string" && set({ namespaceSeparator: value });
    case "root":
      return (
        value === false &&
        set(subject.includes("ArraySerializer") ? { hasListRoot: false } : { hasRoot: false })
      );
    case "embed": {
      const options = args[1]?.place.text();
      const isKnown = options === undefined || /^(include:|:include =>) true$/.test(options);
      return (
        typeof value === "string" && isKnown && set({ embed: value, ...(options && { embedInRoot: true }) })
      );
    }
    case "embed_in_root":
    case "include":
      return typeof value === "boolean" && set({ embedInRoot: value });
    default:
      return false;
  }
}

/** The version of a gem in Gemfile.lock, or else the one that the Gemfile asks for. */
export function gemVersion(gem: string, lock: string, gemfile: string): string | undefined {
  return (
    new RegExp(`^ {4}${gem} \\((\\d[^)]*)\\)`, "m").exec(lock)?.[1] ??
    new RegExp(`^\\s*gem\\W+${gem}["'],\\s*["'](?:~>|=)?\\s*(\\d+\\.\\d+\\.\\d+)`, "m").exec(gemfile)?.[1]
  );
}
