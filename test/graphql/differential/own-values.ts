import { Kind, type TypeNode } from "graphql";
import type { ResolverContext } from "serigraph";
import { declaredFields, MEMBERS } from "./own-types.js";
import { Random } from "./random.js";
import { DECIMALS, type Row, TEXTS } from "./records.js";
import { errorFor, scopeOf } from "./scope.js";
import type { Store, TableName } from "./store.js";
import { isHiddenPost, type Serializers } from "./world.js";

export interface Setting {
  readonly store: Store;
  readonly serializers: Serializers;
  /** The percentage of values that are errors, or do not fit their type. */
  readonly flawed: number;
  /** Records that a kind of case has come up. */
  readonly note: (kind: string) => void;
}

export const VALUE_KINDS = [
  ...["sync", "async", "thrown error", "Error value", "rejected promise", "null", "wrong scalar"],
  ...["scalar", "enum", "custom scalar", "Query type", "__typename member"],
  ...["plain property", "function property", "promise property"],
  ...["nested list", "iterable", "non-iterable"],
  ...["promise", "rejected promise", "Error value", "null"].map((kind) => `${kind} in a list`),
  ...["single", "listed", "nested", "member"].flatMap((place) => [
    `visible ${place} record`,
    `hidden ${place} record`,
  ]),
  ...["record from find", "record in an iterable"],
];

const OWN_OBJECTS = declaredFields(Kind.OBJECT_TYPE_DEFINITION);
const TABLES: Readonly<Record<string, TableName>> = {
  Post: "posts",
  User: "users",
  Comment: "comments",
  Tag: "tags",
  Asset: "assets",
  Image: "assets",
  Clip: "assets",
};

const LEAVES: Readonly<Record<string, readonly [kind: string, values: readonly unknown[]]>> = {
  String: ["scalar", [...TEXTS, 5, true]],
  Int: ["scalar", [0, -7, 2 ** 31 - 1, "3"]],
  Float: ["scalar", [0.1, 1e21, "2.5"]],
  Boolean: ["scalar", [true, false, 0]],
  ID: ["scalar", [1, "x"]],
  DateTime: ["scalar", [new Date(0)]],
  Decimal: ["scalar", DECIMALS],
  Mood: ["enum", [1, "low"]],
  Zone: ["enum", ["pt-BR", 24]],
  Money: ["custom scalar", [0, 99, 100, 1250, -1, "none"]],
};
const WRONG_LEAVES = ["GLAD", 1.5, 2 ** 31, NaN, { a: 1 }, [1]];

interface Position {
  /** The number of lists around the value. */
  readonly lists: number;
  readonly isInIterable?: boolean;
}

/**
 * The answer to one call of a resolver, in any of the forms that graphql-js accepts or refuses.
 * It follows from `call`, the scope and the stored records, and never from the order of calls.
 */
export class OwnValue {
  readonly #random: Random;
  /** One kind for the whole value, since a list of records fails with whichever error comes first. */
  readonly #errorKind: number;

  constructor(
    private readonly setting: Setting,
    private readonly context: ResolverContext,
    call: string,
  ) {
    this.#random = new Random(hash(call + JSON.stringify(context.scope)));
    this.#errorKind = this.#random.below(4);
  }

  /** Returns or throws, at once or later. */
  answer(type: TypeNode): unknown {
    const give = () => {
      if (!this.#isFlawed()) return this.#value(type, { lists: 0 });
      this.setting.note("thrown error");
      throw this.#error();
    };
    const isAsync = this.#random.chance(40);
    this.setting.note(isAsync ? "async" : "sync");
    if (!isAsync) return give();
    return (this.#random.chance(20) ? new Promise(setImmediate) : Promise.resolve()).then(give);
  }

  #isFlawed(): boolean {
    return this.#random.chance(this.setting.flawed);
  }

  #error(): Error {
    return errorFor("resolver", this.#errorKind);
  }

  #noted<T>(kind: string, value: T): T {
    this.setting.note(kind);
    return value;
  }

  #value(type: TypeNode, position: Position): unknown {
    const random = this.#random;
    const where = position.lists > 0 ? " in a list" : "";
    if (this.#isFlawed()) {
      return random.chance(50)
        ? this.#noted(`Error value${where}`, this.#error())
        : this.#noted(`rejected promise${where}`, handled(Promise.reject(this.#error())));
    }
    if (type.kind === Kind.NON_NULL_TYPE ? this.#isFlawed() : random.chance(8))
      return this.#noted(`null${where}`, random.pick([null, undefined]));
    const nullable = type.kind === Kind.NON_NULL_TYPE ? type.type : type;
    const value =
      nullable.kind === Kind.LIST_TYPE
        ? this.#list(nullable.type, position)
        : this.#named(nullable.name.value, position);
    return where && random.chance(25)
      ? this.#noted("promise in a list", handled(Promise.resolve(value)))
      : value;
  }

  #list(element: TypeNode, { lists }: Position): unknown {
    const random = this.#random;
    if (this.#isFlawed()) return this.#noted("non-iterable", random.pick([7, { length: 1 }]));
    if (lists > 0) this.setting.note("nested list");
    const isInIterable = random.chance(25);
    const elements = random.several(0, 3, () => this.#value(element, { lists: lists + 1, isInIterable }));
    if (!isInIterable) return elements;
    // An iterator can be read only once.
    return this.#noted("iterable", random.chance(50) ? new Set(elements) : elements.values());
  }

  #named(name: string, position: Position): unknown {
    const random = this.#random;
    const leaf = LEAVES[name];
    if (leaf && this.#isFlawed()) return this.#noted("wrong scalar", random.pick(WRONG_LEAVES));
    if (leaf) return this.#noted(leaf[0], random.pick(leaf[1]));
    if (name === "Query") return this.#noted("Query type", { id: random.below(3) });
    if (name === "Badge") return { id: 1 + random.below(6), label: "own", secret: random.chance(40) };
    if (name === "Circle" && this.#isFlawed()) return { is: "Square" };
    if (OWN_OBJECTS.has(name)) return this.#object(name);
    if (MEMBERS[name]) return this.#member(name);
    if (position.isInIterable) this.setting.note("record in an iterable");
    return this.#record(name, ["single", "listed", "nested"][position.lists]!);
  }

  #member(abstract: string): unknown {
    const random = this.#random;
    if (this.#isFlawed()) {
      const is = random.pick([undefined, "broken", "Nowhere", "Mood", "Payload", 7]);
      return { id: random.below(4), is, __typename: is };
    }
    const name = random.pick(MEMBERS[abstract]!);
    const value = OWN_OBJECTS.has(name)
      ? this.#object(name)
      : this.#record(name, "member", abstract !== "Marked");
    if (abstract !== "Marked" || !value) return value;
    return this.#noted(
      "__typename member",
      Object.assign(TABLES[name] ? { ...value } : value, { __typename: name }),
    );
  }

  #record(name: string, place: string, mayFind = true): object | undefined {
    const { store, serializers, note } = this.setting;
    const random = this.#random;
    if (mayFind && random.chance(30)) {
      const found = this.context.find(serializers[name as keyof Serializers], 1 + random.below(6));
      return this.#noted("record from find", handled(found));
    }
    const rows = store.rows(TABLES[name]!);
    const hidden = name === "Post" ? rows.filter((row) => isHiddenPost(row, scopeOf(this.context))) : [];
    const row = random.pick<Row | undefined>(hidden.length > 0 && random.chance(40) ? hidden : rows);
    if (row && name === "Post") note(`${hidden.includes(row) ? "hidden" : "visible"} ${place} record`);
    return row;
  }

  /** An object for the default resolver. Its properties are getters, since the types are recursive. */
  #object(name: string): object {
    const { setting } = this;
    const object = { is: name, id: this.#random.below(1000) };
    for (const { name: field, type } of OWN_OBJECTS.get(name)!) {
      const call = `${name}.${field.value} ${object.id}`;
      const form = this.#random.pick(["plain", "plain", "function", "promise"]);
      const get = () => {
        setting.note(`${form} property`);
        if (form === "function") {
          return function (this: Row, args: Row, context: ResolverContext, { fieldName }: Row) {
            return new OwnValue(setting, context, JSON.stringify([this.id, fieldName, args])).answer(type);
          };
        }
        const value = new OwnValue(setting, this.context, call).#value(type, { lists: 0 });
        return form === "promise" ? handled(Promise.resolve(value)) : value;
      };
      Object.defineProperty(object, field.value, { get });
    }
    return object;
  }
}

/** An executor may drop a value unread after another error, and its rejection must not fail the test run. */
function handled<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => undefined);
  return promise;
}

function hash(text: string): number {
  let result = 0;
  for (let index = 0; index < text.length; index++)
    result = (Math.imul(result, 31) + text.charCodeAt(index)) | 0;
  return result;
}
