import type { Mark } from "../mark.js";
import {
  argumentsOf,
  type Call,
  isOwnCall,
  membersOf,
  type Node,
  type Options,
  type Place,
  scalarOf,
  textOf,
  textsOf,
  withoutSharedOptions,
} from "../ruby/syntax.js";
import type { RailsInflector } from "./inflections.js";

export interface Route {
  readonly method: string;
  /** Without a leading slash, and without optional parts. */
  readonly path: string;
  /** Such as `api/posts`. Undefined for a redirect or a Rack application. */
  readonly controller: string | undefined;
  readonly action: string | undefined;
  /** Whether a constraint or a condition decides if it applies. */
  readonly isConstrained: boolean;
  readonly place: Place;
}

export interface RouteFiles {
  readonly inflector: RailsInflector;
  /** Such an application has no `new` and `edit` pages. */
  readonly isApiOnly: boolean;
  /** The statements of `config/routes/NAME.rb`. */
  readonly drawn: (name: string) => readonly Node[] | undefined;
}

/** What the enclosing blocks give a route. */
interface Scope {
  readonly path: string;
  readonly shallowPath: string;
  readonly module: string;
  readonly controller?: string | undefined;
  readonly isShallow?: boolean;
  readonly isConstrained?: boolean;
  /** An enclosing `scope` may give resources their `only` and `except`. */
  readonly options: Options;
  /** Within `member`, `collection` or a singular `resource`, where `put :update` adds nothing to the path. */
  readonly isOnResource?: boolean;
  /** Directly within `resources`, the paths that `on:` chooses from. */
  readonly resource?: Readonly<Record<"collection" | "member" | "new", string>> | undefined;
}

const METHODS = ["get", "post", "put", "patch", "delete"];
const ACTIONS = [
  ["index", "get", "collection"],
  ["create", "post", "collection"],
  ["new", "get", "new"],
  ["edit", "get", "edit"],
  ["show", "get", "member"],
  ["update", "patch", "member"],
  ["update", "put", "member"],
  ["destroy", "delete", "member"],
] as const;
const NO_ROUTES = /^(require|require_relative|direct|resolve|default_url_options|options|head)$/;
/** The options whose values must be written out, since they decide paths or controllers. */
const NAMING_OPTIONS = [
  "path",
  "module",
  "controller",
  "action",
  "param",
  "only",
  "except",
  "shallow_path",
  "concerns",
  "via",
  "on",
];

const join = (...parts: (string | undefined)[]): string =>
  parts
    .join("/")
    .replace(/\/+/g, "/")
    .replaceAll("/(/", "(/")
    .replace(/^\/|\/$/g, "");

/** Reads `config/routes.rb`. `unread` has the statements that may add routes of their own. */
export function readRoutes(
  statements: readonly Node[],
  files: RouteFiles,
): { routes: Route[]; unread: Mark[] } {
  const reader = new RouteReader(files);
  reader.read(statements, { path: "", shallowPath: "", module: "", options: new Map() });
  // The first route that matches wins.
  const taken = new Set<string>();
  const routes = reader.routes.filter(({ method, path, isConstrained }) => {
    const shape = `${method} ${path.replace(/:\w+/g, ":")}`;
    return !taken.has(shape) && (isConstrained || taken.add(shape));
  });
  return { routes, unread: reader.unread };
}

class RouteReader {
  readonly routes: Route[] = [];
  readonly unread: Mark[] = [];
  readonly #concerns = new Map<string, readonly Node[]>();
  readonly #open = new Set<readonly Node[]>();

  constructor(private readonly files: RouteFiles) {}

  /** Returns false for statements that are missing, or that include themselves. */
  read(statements: readonly Node[] | undefined, scope: Scope): boolean {
    if (!statements || this.#open.has(statements)) return false;
    this.#open.add(statements);
    for (const node of withoutSharedOptions(statements)) {
      if (!this.#statement(node, scope))
        this.unread.push({ reason: "This may add routes, which are not listed here.", ruby: [node.place] });
    }
    return this.#open.delete(statements);
  }

  #statement(node: Node, scope: Scope): boolean {
    if (node.kind === "if")
      return this.read([...node.whenTrue, ...node.whenFalse], { ...scope, isConstrained: true });
    if (node.kind !== "call") return node.kind !== "other";
    if (!isOwnCall(node))
      return /^(draw|append|prepend)$/.test(node.name) &&
        /\bapplication\.routes$/i.test(node.receiver!.place.text())
        ? this.read(node.block?.body, scope)
        : node.name.endsWith("=");
    const { values, options } = argumentsOf(node);
    const isNamed = (name: string): boolean =>
      !options.has(name) || scalarOf(options.get(name)) === null || textsOf(options.get(name)) !== undefined;
    if (!NAMING_OPTIONS.every(isNamed)) return false;
    const inner = {
      ...scope,
      isConstrained: scope.isConstrained === true || constrains(options.get("constraints")),
    };
    const body = node.block?.body;
    if ([...METHODS, "match", "root"].includes(node.name)) return this.#match(node, inner);
    if (/^(constraints|authenticated?|unauthenticated|devise_scope)$/.test(node.name))
      return this.read(body, {
        ...scope,
        isConstrained: inner.isConstrained || constrains(node.args[0] ?? node),
      });
    const names = values.map(textsOf);
    if (!names.every((each) => each !== undefined)) return false;
    return this.#block(node, names.flat(), options, inner);
  }

  #block(call: Call, names: readonly string[], options: Options, scope: Scope): boolean {
    const body = call.block?.body;
    const [name = ""] = names;
    switch (call.name) {
      case "namespace":
      case "scope": {
        const path = options.has("path") ? textOf(options.get("path")) : names.join("/");
        const module = textOf(options.get("module")) ?? (call.name === "namespace" ? name : "");
        return this.read(body, {
          ...scope,
          path: join(scope.path, path),
          shallowPath: join(scope.shallowPath, textOf(options.get("shallow_path")) ?? path),
          module: join(scope.module, module),
          controller: textOf(options.get("controller")) ?? scope.controller,
          isShallow: scope.isShallow === true || scalarOf(options.get("shallow")) === true,
          options: options.has("only") || options.has("except") ? options : scope.options,
        });
      }
      case "resources":
      case "resource":
        return names.every((each) => this.#resource(call, each, options, scope));
      case "collection":
      case "member":
      case "new":
        return this.read(scope.resource && body, {
          ...scope,
          path: scope.resource?.[call.name] ?? "",
          resource: undefined,
          isOnResource: true,
        });
      case "controller":
        return this.read(body, { ...scope, controller: name });
      case "shallow":
        return this.read(body, { ...scope, isShallow: true });
      case "defaults":
      case "nested":
        return this.read(body, scope);
      case "concern":
        return body !== undefined && Boolean(this.#concerns.set(name, body));
      case "concerns":
        return names.every((each) => this.read(this.#concerns.get(each), scope));
      case "draw":
        return this.read(this.files.drawn(name), scope);
      default:
        return NO_ROUTES.test(call.name);
    }
  }

  #resource(call: Call, name: string, options: Options, outer: Scope): boolean {
    const { inflector, isApiOnly } = this.files;
    const isPlural = call.name === "resources";
    const segment = textOf(options.get("path")) ?? name;
    const param = textOf(options.get("param")) ?? "id";
    const isShallow = (scalarOf(options.get("shallow")) ?? outer.isShallow) === true;
    const collection = join(outer.path, segment);
    const base =
      isShallow && isPlural
        ? join(textOf(options.get("shallow_path")) ?? outer.shallowPath, segment)
        : collection;
    const member = isPlural ? join(base, `:${param}`) : collection;
    const paths = { collection, member, new: join(collection, "new"), edit: join(member, "edit") };
    const scope: Scope = {
      ...outer,
      path: isPlural ? join(base, `:${inflector.singular(name)}_${param}`) : collection,
      module: join(outer.module, textOf(options.get("module"))),
      controller: textOf(options.get("controller")) ?? (isPlural ? name : inflector.plural(name)),
      isShallow,
      resource: paths,
      isOnResource: !isPlural,
    };
    const concerns = textsOf(options.get("concerns")) ?? [];
    const isRead =
      this.read(call.block?.body ?? [], scope) &&
      concerns.every((each) => this.read(this.#concerns.get(each), scope));
    const limits = options.has("only") || options.has("except") ? options : outer.options;
    const [only, except] = [textsOf(limits.get("only")), textsOf(limits.get("except"))];
    const to = textOf(options.get("to"))?.split("#") ?? [];
    const [, create, ...rest] = ACTIONS;
    for (const [action, method, on] of isPlural ? ACTIONS : [...rest, create]) {
      const isUsual = !(isApiOnly && action === on);
      if ((only?.includes(action) ?? isUsual) && !except?.includes(action))
        this.#add(call, [method], paths[on], to[0] ?? scope.controller, to[1] ?? action, scope);
    }
    return isRead;
  }

  #match(call: Call, scope: Scope): boolean {
    const { values, options } = argumentsOf(call);
    const last = call.args.at(-1);
    // `get "ping" => "health#show"` has the path as a key that is not a symbol.
    const pair =
      last?.kind === "hash"
        ? last.entries.find(([key]) => key.kind === "literal" && !key.isSymbol)
        : undefined;
    const isRoot = call.name === "root";
    const paths = isRoot ? [""] : pair ? [textOf(pair[0])] : values.map(textOf);
    const target = pair?.[1] ?? options.get("to") ?? (isRoot ? values[0] : undefined);
    const via = call.name === "match" ? textsOf(options.get("via")) : [isRoot ? "get" : call.name];
    const on = textOf(options.get("on"));
    const start = on === undefined ? scope.path : scope.resource?.[on as "member"];
    if (!via || start === undefined || paths.length === 0 || paths.includes(undefined)) return false;
    const methods = METHODS.filter((method) => via.includes(method) || via.includes("all"));
    const hasPatterns = [...options].some(
      ([name, value]) => paths.join().includes(`:${name}`) && value.kind === "other",
    );
    const inner = {
      ...scope,
      module: join(scope.module, textOf(options.get("module"))),
      isConstrained: scope.isConstrained === true || hasPatterns,
    };
    const isStandard = (path: string): boolean =>
      (on !== undefined || scope.isOnResource === true) &&
      /^(index|create|new|show|update|destroy)$/.test(path) &&
      values.some((value) => value.kind === "literal" && value.isSymbol && value.value === path);
    for (const path of paths as string[]) {
      const words = join(path).replaceAll("-", "_");
      // `get "photos/search"` is short for `to: "photos#search"`.
      const shorthand =
        /^\w+(\/\w+)+$/.test(words) && !options.has("action") ? words.replace(/\/(\w+)$/, "#$1") : undefined;
      const to = target ? textOf(target) : (shorthand ?? textOf(options.get("action")) ?? words);
      const [action, named] = to?.split("#").reverse() ?? [];
      const controller =
        to === undefined ? undefined : named || (textOf(options.get("controller")) ?? scope.controller);
      this.#add(
        call,
        methods,
        join(start, textOf(options.get("path")) ?? (isStandard(path) ? "" : path)),
        controller,
        action,
        inner,
      );
    }
    return true;
  }

  #add(
    { place }: Call,
    methods: readonly string[],
    pattern: string,
    name: string | undefined,
    action: string | undefined,
    scope: Scope,
  ): void {
    const controller = name === undefined ? undefined : join(name.startsWith("/") ? "" : scope.module, name);
    for (const path of expandOptional(pattern.replace("(.:format)", "")))
      for (const method of methods)
        this.routes.push({
          method: method.toUpperCase(),
          path,
          controller,
          action,
          isConstrained: scope.isConstrained === true,
          place,
        });
  }
}

/** `posts(/:page)` is `posts` and `posts/:page`. */
function expandOptional(pattern: string): string[] {
  const group = /\(([^()]*)\)/;
  if (!group.test(pattern)) return [join(pattern)];
  return [...new Set([pattern.replace(group, ""), pattern.replace(group, "$1")].flatMap(expandOptional))];
}

function constrains(node: Node | undefined): boolean {
  const members = membersOf(node);
  return (
    node !== undefined && !(members?.size === 1 && /json/.test(members.get("format")?.place.text() ?? ""))
  );
}
