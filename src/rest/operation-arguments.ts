import { rootKeysOf, wrapperIn } from "../adapters/input/root-keys.js";
import type { PreparedDocument } from "../adapters/prepared-document.js";
import type { Selector } from "../adapters/selector.js";
import {
  checkNoNul,
  fromParameter,
  parseParameterArguments,
  spellingsOf,
} from "../engine/arguments/query-arguments.js";
import { quote } from "../errors/describe.js";
import { RequestError } from "../errors/errors.js";
import { InputError, invalid, malformed, throwIfFaults } from "../errors/input-error.js";
import type { Operation } from "../model/operations.js";
import { canonicalKey } from "../sources/contract/key.js";
import { cast, type Casting } from "../types/cast.js";
import type { MemberTypes } from "../types/object.js";
import { t } from "../types/t.js";
import { type AnyType, isComparable, kindOfType, Mismatch } from "../types/type.js";
import { isPlainObject, type Members, toList } from "../util/objects.js";
import type { Route } from "./route.js";

type QueryRoute = Extract<Route, { kind: "query" }>;

/** The arguments of a query, from its path and its query string. */
export function queryArguments(route: QueryRoute, own: Members, { selector }: PreparedDocument): Members {
  const { entry } = route;
  const inPath = pathArguments(route);
  const others = omit(entry.args, Object.keys(inPath));
  const given = entry.rest.lenientInput ? castParameters(others, own, castingOf(entry, selector)) : own;
  return { ...parseParameterArguments(others, given), ...inPath };
}

/** The arguments of a mutation, from its path, its query string and its body. The first that has one wins. */
export function mutationArguments(
  route: QueryRoute,
  query: Members,
  body: Members,
  prepared: PreparedDocument,
): Members {
  const { entry } = route;
  const { lenientInput: isLenient } = entry.rest;
  const casting = castingOf(entry, prepared.selector);
  // What the query string has under the root key has been merged into the body.
  const own = isLenient ? omit(query, toList(wrapperIn(query, entry.model, entry.options) ?? [])) : query;
  const inPath = pathArguments(route);
  const notInPath = omit(entry.args, Object.keys(inPath));
  const unsent = Object.keys(notInPath).filter(
    (name) => !spellingsOf(name).some((key) => Object.hasOwn(own, key)),
  );
  const sent = omit(notInPath, unsent);
  const inUrl = {
    ...parseParameterArguments(sent, isLenient ? castParameters(sent, own, casting) : own),
    ...inPath,
  };

  const type = t.object(omit(entry.args, Object.keys(inUrl)));
  const root = isLenient ? rootOf(entry, body, prepared) : undefined;
  const given = isLenient
    ? cast(type, asDeclared(entry, body, root), casting)
    : omitUrlArguments(entry, body, inUrl);
  const inBody = type.definition.parse(given, casting);
  if (!(inBody instanceof Mismatch)) return { ...(inBody as Members), ...inUrl };
  throw new InputError(
    inBody.faults.map(({ path, expected, found }) => {
      const at = root !== undefined && !Object.hasOwn(body, path[0]!) ? [root, ...path] : path;
      return invalid(at, `${path.join(".")}: expected ${expected}, found ${found}.`);
    }),
  );
}

/** A body with its arguments wrapped as they are declared, whether the client has wrapped them or not. */
function asDeclared({ args, model, options }: Operation, body: Members, root: string | undefined): Members {
  if (root !== undefined) return { ...omit(body, [root]), ...(body[root] as Members) };
  const isSent = (name: string): boolean => spellingsOf(name).some((key) => Object.hasOwn(body, key));
  const wrapper = rootKeysOf(model, options).find((key) => Object.hasOwn(args, key) && !isSent(key));
  const structure = wrapper === undefined ? undefined : args[wrapper]!.definition.structure;
  const members = structure?.kind === "object" ? Object.keys(structure.members) : [];
  if (members.some(isSent)) return { ...body, [wrapper!]: body };
  if (Object.keys(args).some(isSent)) return body;
  // If the arguments are there, under a key that is not the root, to ignore that key would lose them.
  const keys = [...Object.keys(args), ...members].flatMap(spellingsOf);
  const [stray] =
    Object.entries(body).find(
      ([, value]) => isPlainObject(value) && keys.some((key) => Object.hasOwn(value, key)),
    ) ?? [];
  if (stray === undefined) return body;
  const message = `The arguments can be wrapped in ${quote(options.root || model.type)}, but not in ${quote(stray)}.`;
  throw new InputError([malformed([stray], message)]);
}

/** A value that its type refuses names nothing, as with the id of a record. */
function pathArguments({ entry, values }: QueryRoute): Members {
  try {
    const types = Object.fromEntries(Object.keys(values).map((name) => [name, entry.args[name]!]));
    checkNoNul(values, "The path");
    return parseParameterArguments(types, values);
  } catch (error) {
    if (!(error instanceof RequestError)) throw error;
    throw new RequestError(`There is nothing at this path. ${error.message}`, { status: 404 });
  }
}

/** The key under which a body wraps the arguments, unless an argument has that name. */
function rootOf(
  { args, model }: Operation,
  body: Members,
  { options }: PreparedDocument,
): string | undefined {
  const root = wrapperIn(body, model, options);
  const holdsObject = ([name, type]: [string, AnyType]): boolean =>
    spellingsOf(name).includes(root!) && !isComparable(type);
  return root === undefined || Object.entries(args).some(holdsObject) ? undefined : root;
}

/** A client may repeat in the body what the URL says, but not contradict it. */
function omitUrlArguments({ args }: Operation, body: Members, inUrl: Members): Members {
  const repeats = Object.keys(inUrl).flatMap((name) =>
    spellingsOf(name).flatMap((key) => (Object.hasOwn(body, key) ? [{ name, key }] : [])),
  );
  const conflicts = repeats.filter(({ name, key }) => {
    const value = args[name]!.definition.parse(body[key], { text: true });
    return value instanceof Mismatch || canonicalKey(value) !== canonicalKey(inUrl[name]);
  });
  throwIfFaults(
    conflicts.map(({ key }) => invalid([key], `The body has another ${key} than the URL.`, "CONFLICT", 409)),
  );
  return omit(
    body,
    repeats.map(({ key }) => key),
  );
}

function castParameters(args: MemberTypes, parameters: Members, casting: Casting): Members {
  const castOne = (type: AnyType, text: unknown): unknown => {
    const given = fromParameter(type, text);
    // In a URL, "False" is false without `lenientInput`, and must not become true with it.
    const isFlag =
      kindOfType(type) === "boolean" && !(type.definition.parse(given, { text: true }) instanceof Mismatch);
    return isFlag ? given : cast(type, given, casting);
  };
  return Object.fromEntries(
    Object.entries(args).flatMap(([name, type]) =>
      spellingsOf(name)
        .filter((key) => Object.hasOwn(parameters, key))
        .map((key) => [key, castOne(type, parameters[key])]),
    ),
  );
}

function castingOf({ model }: Operation, selector: Selector): Casting {
  return { renameKey: selector.rename(), timeZone: selector.valueFormat(model).timeZone };
}

function omit<T>(
  members: Readonly<Record<string, T>>,
  names: readonly string[],
): Readonly<Record<string, T>> {
  if (names.length === 0) return members;
  return Object.fromEntries(Object.entries(members).filter(([name]) => !names.includes(name)));
}
