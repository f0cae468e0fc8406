import { fieldBuilder, type FieldDeclaration } from "../declare/fields.js";
import { Serializer, type SerializerOptions } from "../declare/serializer.js";
import type { Problems } from "../errors/problems.js";
import { didYouMean } from "../errors/suggest.js";
import { underscore } from "../naming/case.js";
import { memoize } from "../util/memo.js";
import { isObject } from "../util/objects.js";
import { namedSerializers, resolveReference } from "./field-common.js";

/** A serializer's declaration with everything that it inherits. */
export interface Flattened {
  readonly options: SerializerOptions;
  readonly fields: ReadonlyMap<string, NonNullable<FieldDeclaration>>;
  readonly modelName: string;
}

export function flatten(serializer: Serializer, problems: Problems): Flattened {
  const { name, declared } = serializer;
  const parent = parentOf(serializer, problems);
  const fields = new Map(parent?.fields);
  for (const [field, declaration] of ownFields(serializer, problems)) {
    if (declaration !== null) fields.set(field, declaration);
    else if (!fields.delete(field)) {
      const fix = didYouMean(field, fields.keys()).trim() || "Remove it.";
      problems.add({ serializer: name, field }, "`null` drops an inherited field, but there is none.", fix);
    }
  }
  const inherited = parent?.options ?? {};
  // A child can only narrow the parent's row rules, and does not inherit `writes` or `subtypes`.
  const { rows, writes, subtypes, typeColumn } = declared;
  const options = {
    ...inherited,
    ...omitUndefined(declared),
    writes,
    subtypes,
    typeColumn,
    rows: combineRowRules(inherited.rows, rows),
  };
  for (const merged of ["links", "associations", "document", "filters"] as const) {
    if (isObject(inherited[merged]) && isObject(declared[merged])) {
      Object.assign(options, { [merged]: { ...inherited[merged], ...declared[merged] } });
    }
  }
  const isSubtype = lineageOf(serializer).some((base) =>
    declaredSubtypes(base, problems).some(([, subtype]) => subtype === serializer),
  );
  const modelName =
    parent && sharesModel(declared, inherited) && !isSubtype
      ? parent.modelName
      : underscore(declared.model ?? name);
  return { options, fields, modelName };
}

/** A serializer, its parent, and so on. */
export function lineageOf(serializer: Serializer): Serializer[] {
  const parent = serializer.declared.extends;
  return parent instanceof Serializer ? [serializer, ...lineageOf(parent)] : [serializer];
}

/** A serializer's own `subtypes`, each with its value of the type column. */
export function declaredSubtypes({ name, declared }: Serializer, problems: Problems): [string, Serializer][] {
  if (declared.subtypes === undefined) return [];
  const place = { serializer: name, field: "subtypes" };
  const given = resolveReference({ place, problems }, declared.subtypes);
  return (given !== undefined && namedSerializers({ place, problems }, given)) || [];
}

function combineRowRules(
  inherited: SerializerOptions["rows"],
  own: SerializerOptions["rows"],
): SerializerOptions["rows"] {
  if (typeof inherited !== "function" || typeof own !== "function") return own ?? inherited;
  return (context) => ({ and: [inherited(context), own(context)] }) as never;
}

/** A parent with no source, class or model is an application-wide base, whose name means nothing to clients. */
function sharesModel(own: SerializerOptions, inherited: SerializerOptions): boolean {
  const keeps = (option: "source" | "class"): boolean => [undefined, inherited[option]].includes(own[option]);
  const hasModel = (inherited.source ?? inherited.class ?? inherited.model) !== undefined;
  return hasModel && own.model === undefined && keeps("source") && keeps("class");
}

function parentOf({ name, declared }: Serializer, problems: Problems): Flattened | undefined {
  if (!("extends" in declared)) return undefined;
  if (declared.extends instanceof Serializer) return flatten(declared.extends, problems);
  problems.add(
    { serializer: name },
    "`extends` is not a serializer.",
    "Declare the parent before its children.",
  );
  return undefined;
}

/** A parent and its children share one set of types, which is how GraphQL knows that they are the same. */
const declareFields = memoize(({ declared }: Serializer): unknown =>
  typeof declared.fields === "function" ? declared.fields(fieldBuilder) : undefined,
);

function ownFields(serializer: Serializer, problems: Problems): [string, FieldDeclaration][] {
  const { name, declared } = serializer;
  if (declared.fields === undefined) return [];
  const fields = declareFields(serializer);
  if (isObject(fields)) return Object.entries(fields) as [string, FieldDeclaration][];
  const fix = "Write `fields: (f) => ({ id: t.id })`.";
  problems.add({ serializer: name }, "`fields` must be a function that returns an object.", fix);
  return [];
}

export function omitUndefined<T extends object>(options: T | undefined): Partial<T> {
  return Object.fromEntries(
    Object.entries(options ?? {}).filter(([, value]) => value !== undefined),
  ) as Partial<T>;
}
