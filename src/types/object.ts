import { isObject, type Members, setMember } from "../util/objects.js";
import { copyJson } from "./json.js";
import {
  type AnyType,
  type Encoding,
  type TypeIssue,
  type InputOf,
  type JsonOf,
  Mismatch,
  type Parsing,
  Type,
  type ValueOf,
} from "./type.js";

export type MemberTypes = Readonly<Record<string, AnyType>>;

export interface ObjectOptions {
  /** The name of the GraphQL type. By default it is named after its field, as in `UserAddress`. */
  readonly name?: string;
  /** Lets undeclared keys through in REST. GraphQL shows only the declared keys. Defaults to `false`. */
  readonly open?: boolean;
}

type WithOptionals<T> = { [K in keyof T as undefined extends T[K] ? never : K]: T[K] } & {
  [K in keyof T as undefined extends T[K] ? K : never]?: T[K];
};

// A user's declaration file inlines a private alias, but would have to import an exported one.
type Inputs<M extends MemberTypes> = WithOptionals<{ -readonly [K in keyof M]: InputOf<M[K]> }>;

export type InputsOf<M extends MemberTypes> = Inputs<M>;

type ObjectType<M extends MemberTypes> = Type<
  WithOptionals<{ [K in keyof M]: ValueOf<M[K]> }>,
  { [K in keyof M]: JsonOf<M[K]> },
  Inputs<M>
>;

/**
 * An object with the keys that you declare. Other keys are left out of responses and rejected in input,
 * unless the object is `open`.
 *
 * @example t.object({ city: t.string, floor: t.optional(t.integer) });
 */
export function object<M extends MemberTypes>(members: M, options: ObjectOptions = {}): ObjectType<M> {
  const open = options.open ?? false;
  return new Type({
    name: "object",
    structure: { kind: "object", name: options.name, members, open },
    encode: (value, encoding) =>
      isObject(value) ? encodeMembers(members, open, value, encoding) : Mismatch.of("object", value),
    parse: (input, parsing) =>
      isObject(input) && !(input instanceof Uint8Array)
        ? parseMembers(members, open, input, parsing)
        : Mismatch.of("object", input),
  });
}

/** An object that shows only the members that its value has, for a response whose parts the client chooses. */
export function partialObject(members: MemberTypes, omissible = Object.keys(members)): AnyType {
  const { definition } = object(members);
  return new Type({
    ...definition,
    structure: { kind: "object", name: undefined, members, open: false, omissible },
    encode(value, encoding) {
      const present = Object.entries(members).filter(([key]) => Object.hasOwn(value as Members, key));
      return encodeMembers(Object.fromEntries(present), false, value as Members, encoding);
    },
  });
}

function encodeMembers(members: MemberTypes, open: boolean, value: Members, encoding: Encoding): unknown {
  const encoded: Members = {};
  const others =
    open && !encoding.graphql ? Object.keys(value).filter((key) => !Object.hasOwn(members, key)) : [];
  for (const key of [...Object.keys(members), ...others]) {
    const isDeclared = Object.hasOwn(members, key);
    const outputKey = encoding.renameKey?.(key) ?? key;
    if (!isDeclared && (value[key] === undefined || Object.hasOwn(encoded, outputKey))) continue;
    const member = isDeclared
      ? members[key]!.definition.encode(value[key], encoding)
      : copyJson(value[key], encoding.renameJsonKey);
    if (member instanceof Mismatch) return new Mismatch(member.under(key));
    setMember(encoded, outputKey, member);
  }
  return encoded;
}

function parseMembers(members: MemberTypes, open: boolean, input: Members, parsing: Parsing): unknown {
  const parsed: Members = {};
  const faults: TypeIssue[] = [];
  const unread = new Set(Object.keys(input));
  for (const [key, { definition }] of Object.entries(members)) {
    const outputKey = parsing.renameKey?.(key) ?? key;
    const inputKey = [outputKey, key].find((candidate) => unread.delete(candidate));
    if (inputKey === undefined) {
      if (!definition.nullable)
        faults.push({ path: [outputKey], expected: definition.name, found: "nothing" });
      continue;
    }
    const member = definition.parse(input[inputKey], parsing);
    if (member instanceof Mismatch) faults.push(...member.under(inputKey));
    else setMember(parsed, key, member);
  }
  for (const key of unread) {
    if (open && !Object.hasOwn(members, key)) setMember(parsed, key, input[key]);
    else faults.push({ path: [key], expected: "a declared key", found: "an unknown one" });
  }
  return faults.length > 0 ? new Mismatch(faults) : parsed;
}
