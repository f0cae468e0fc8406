import { type FieldDefinitionNode, GraphQLError, GraphQLScalarType, Kind, parse } from "graphql";
import type { Row } from "./records.js";
import { errorFor } from "./scope.js";

const REPORTS = `
  echo(text: String = "plain", count: Int, mood: Mood! = GLAD, price: Money, span: Span = {}, ids: [ID!]): String
  trace(count: Int): String
  revision: Int`;

export const TYPE_DEFS = `
  scalar Money
  enum Mood { GLAD SAD }
  input Span { from: Int! = 1, moods: [Mood!], since: DateTime }

  interface Titled { title: String! }
  type Shelf implements Titled {
    title: String!, size(count: Int = 2): Int, price: Money, moods: [Mood!], next: Shelf
    pick: Post, stock: [Post!], keeper: User!, found: Found
  }
  extend type Post implements Titled

  interface Shape { sides: Int, maker: User }
  type Circle implements Shape { sides: Int, maker: User, radius: Float! }
  type Square implements Shape { sides: Int, maker: User, inner: Shape }

  union Found = Post | User | Shelf
  union Marked = Post | Tag | Shelf | Clip
  union Checked = Comment | Circle
  type Payload { ok: Boolean!, changed: Post, editors: [User!], root: Query }

  extend type Query {
    hello: String, total(count: Int): Int!, mood: Mood, zone: Zone, price: Money, prices: [Money], at: DateTime
    words: [String!], matrix: [[Int]], shelf: Shelf, shelves: [Shelf]!, circle: Circle, shapes: [Shape]
    featured(count: Int): Post, boss: User!, picks: [Post!], rows: [[Post]], medals: [Badge]
    found: [Found], marked: [Marked!], checked: [Checked], titled: [Titled], about: CommentSubject
    cover: Asset, media: [Asset!], stills: [Image], clip: Clip
    root: Query, ${REPORTS}
  }
  extend type Post {
    opening: String, price: Money, code: ID!, editor: User, related(count: Int): [Post!], shelf: Shelf
    root: Query, ${REPORTS}
  }
  extend type User { contact: String, mood: Mood!, drafts: [[Post!]], favourite: Titled, trace(count: Int): String }
  extend type Comment { found: Found, revision: Int }
  extend type Image { caption(count: Int): String, original: Asset }
  extend type Badge { flag: Boolean }
  extend type Place { shout: String }
  extend type PostConnection { trace(count: Int): String }

  extend type Mutation {
    bump(count: Int = 1): Int!, publish(mood: Mood): Payload, promote: Post, purge: [Post!], adopt: Found
    restart: Query, trace(count: Int): String
  }`;

/** The fields that `TYPE_DEFS` declares, by type. Those of an extension are the ones that need a resolver. */
export function declaredFields(
  kind: Kind.OBJECT_TYPE_DEFINITION | Kind.OBJECT_TYPE_EXTENSION,
): Map<string, FieldDefinitionNode[]> {
  const fields = new Map<string, FieldDefinitionNode[]>();
  for (const node of parse(TYPE_DEFS).definitions) {
    if (node.kind !== kind) continue;
    fields.set(node.name.value, [...(fields.get(node.name.value) ?? []), ...(node.fields ?? [])]);
  }
  return fields;
}

export const MEMBERS: Readonly<Record<string, readonly string[]>> = {
  Titled: ["Post", "Shelf"],
  Shape: ["Circle", "Square"],
  Found: ["Post", "User", "Shelf"],
  Marked: ["Post", "Tag", "Shelf", "Clip"],
  Checked: ["Comment", "Circle"],
  CommentSubject: ["Post", "User"],
};

/** The resolvers of types rather than fields. `Marked` has none, so its members need a `__typename`. */
export function typeResolvers(note: (kind: string) => void) {
  const resolveType = (value: Row) => {
    note("resolveType");
    if (value.is === "broken") throw errorFor("resolveType", Number(value.id));
    return (value.is ?? ("status" in value ? "Post" : "email" in value ? "User" : undefined)) as string;
  };
  const isTypeOf = (name: string) => (value: Row) => {
    note("isTypeOf");
    return value.is === name;
  };
  const serialize = (cents: unknown) => {
    if (cents === "none") return undefined;
    if (typeof cents === "number" && cents >= 0) {
      if (cents < 100) return `${cents}c`;
      note("serialize gives an object");
      return { cents, parts: [Math.floor(cents / 100), null], at: new Date(0), absent: undefined };
    }
    note("serialize throws");
    throw cents === -1
      ? new GraphQLError("A debt.", { extensions: { code: "DEBT" } })
      : new Error("No money.");
  };
  return {
    Money: new GraphQLScalarType({
      name: "Money",
      serialize,
      parseValue: (value) => ({ cents: Number(value) }),
    }),
    Mood: { GLAD: 1, SAD: "low" },
    Found: { __resolveType: resolveType },
    CommentSubject: { __resolveType: resolveType },
    Titled: { __resolveType: async (value: Row) => resolveType(value) },
    Circle: { __isTypeOf: isTypeOf("Circle") },
    Square: { __isTypeOf: async (value: Row) => isTypeOf("Square")(value) },
    Comment: { __isTypeOf: (value: Row) => "post_id" in value },
  };
}
