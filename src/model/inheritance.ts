import { fieldBuilder, type FieldDeclaration } from "../declare/fields.js";
import { Serializer, type SerializerOptions } from "../declare/serializer.js";
import type { Problems } from "../errors/problems.js";
import { didYouMean } from "../errors/suggest.js";
import { underscore } from "../naming/case.js";
import { isObject } from "../util/objects.js";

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
  // A child can only narrow the parent's row rules, and does not inherit `writes`.
  const { rows, writes } = declared;
  const options = {
    ...inherited,
    ...omitUndefined(declared),
    writes,
    rows: combineRowRules(inherited.rows, rows),
  };
  for (const merged of ["links", "associations", "document"] as const) {
    if (isObject(inherited[merged]) && isObject(declared[merged])) {
      Object.assign(options, { [merged]: { ...inherited[merged], ...declared[merged] } });
    }
  }
  const modelName =
    parent && sharesModel(declared, inherited) ? parent.modelName : underscore(declared.model ?? name);
  return { options, fields, modelName };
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

function ownFields({ name, declared }: Serializer, problems: Problems): [string, FieldDeclaration][] {
  if (declared.fields === undefined) return [];
  const fields: unknown = typeof declared.fields === "function" ? declared.fields(fieldBuilder) : undefined;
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
