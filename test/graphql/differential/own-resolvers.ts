import { type GraphQLResolveInfo, Kind, parseType, type TypeNode } from "graphql";
import type { ResolverContext } from "serigraph";
import { declaredFields, TYPE_DEFS, typeResolvers } from "./own-types.js";
import { OwnValue, type Setting, VALUE_KINDS } from "./own-values.js";
import type { Row } from "./records.js";
import type { Additions } from "./world.js";

type Resolver = (
  parent: Row | undefined,
  args: Row,
  context: ResolverContext,
  info: GraphQLResolveInfo,
) => unknown;

/** Generated fields that get a resolver of the user's. Some have an `allow` or an `if`, which must still hold. */
const REPLACED = [
  ["attribute", "User", "email", "String"],
  ["attribute", "User", "salary", "Decimal"],
  ["attribute", "Post", "score", "Float!"],
  ["attribute", "Post", "views", "Int"],
  ["attribute", "Post", "assetCount", "Int!"],
  ["association", "Comment", "author", "User"],
  ["association", "User", "comments", "[Comment!]"],
  ["root query", "Query", "comment", "Comment"],
  ["root query", "Query", "me", "User"],
  ["root query", "Query", "comments", "[Comment!]!"],
  ["mutation", "Mutation", "deleteComment", "ID"],
] as const;

const EXTENSIONS = declaredFields(Kind.OBJECT_TYPE_EXTENSION);
const OWN_OBJECTS = declaredFields(Kind.OBJECT_TYPE_DEFINITION);

export const RESOLVER_KINDS = [
  ...VALUE_KINDS,
  ...["resolver on Query", "resolver on Post", "resolver on User", "resolver on Image", "own mutation"],
  ...["arguments", "default argument", "argument from a variable", "info", "unselected column", "late read"],
  ...["resolveType", "isTypeOf", "serialize throws", "serialize gives an object"],
  ...new Set(REPLACED.map(([kind]) => `replaced ${kind}`)),
];

/** Whether the user declares or resolves this field. */
export function isOwnField(type: string, field: string): boolean {
  return (
    OWN_OBJECTS.has(type) ||
    EXTENSIONS.get(type)?.some(({ name }) => name.value === field) === true ||
    REPLACED.some(([, owner, name]) => owner === type && name === field)
  );
}

function describeInfo(info: GraphQLResolveInfo): object {
  const { fieldName, parentType, returnType, fieldNodes, variableValues, operation, fragments } = info;
  const path = [];
  for (let at: typeof info.path | undefined = info.path; at; at = at.prev) path.push([at.key, at.typename]);
  return {
    field: `${parentType.name}.${fieldName}: ${String(returnType)}`,
    path,
    fieldNodes: fieldNodes.map(({ alias, loc }) => [alias?.value, loc?.start]),
    variableValues,
    operation: [operation.operation, operation.name?.value, operation.loc?.start],
    fragments: Object.keys(fragments),
    rootValue: typeof info.rootValue,
    isOfSchema: info.schema.getType(parentType.name) === parentType,
  };
}

/** The resolvers that report what they were given, by field name. All others give a random value. */
function reportingResolvers({ store, note }: Setting): Readonly<Record<string, Resolver>> {
  return {
    echo: (_, args) => {
      note(args.text === "plain" ? "default argument" : "arguments");
      return JSON.stringify(args);
    },
    trace: (parent, _, { scope }, info) => {
      note("info");
      return JSON.stringify({ ...describeInfo(info), scope, parent: typeof parent });
    },
    // It shows whether the next mutation started before this one's selection was complete.
    revision: async () => {
      await new Promise(setImmediate);
      note("late read");
      return store.journal.length + store.nextId("posts") + store.nextId("comments");
    },
    // No field shows these columns as they are. A read of a copy cannot be intercepted.
    opening: (post) => {
      note("unselected column");
      return typeof post!.body === "string" ? post!.body : null;
    },
    contact: (user) => {
      note("unselected column");
      const { email, manager_id } = { ...user };
      return typeof email === "string" ? `${email} ${String(manager_id)}` : null;
    },
    shout: (place) => String(place!.city).toUpperCase(),
  };
}

/** The user's own types and resolvers, on a gateway that is also a subgraph. */
export function ownAdditions(setting: Setting): Additions {
  const { store, note } = setting;
  const reporting = reportingResolvers(setting);
  const resolvers: Record<string, object> = typeResolvers(note);

  const add = (owner: string, name: string, type: TypeNode, kind: string) => {
    const resolve: Resolver = (parent, args, context, info) => {
      note(kind);
      if (info.fieldNodes[0]!.arguments?.some(({ value }) => value.kind === Kind.VARIABLE))
        note("argument from a variable");
      const call = JSON.stringify([owner, name, parent?.id, args]);
      if (owner === "Mutation") write(call);
      if (reporting[name]) return reporting[name](parent, args, context, info);
      return new OwnValue(setting, context, call).answer(type);
    };
    resolvers[owner] = { ...resolvers[owner], [name]: resolve };
  };
  const write = (call: string) => {
    const count = store.journal.push(call);
    store.update("posts", 1 + (count % 3), { title: `edit ${count}`, author_id: count });
    store.update("users", 1 + (count % 2), { name: `edit ${count}` });
  };

  for (const [owner, fields] of EXTENSIONS) {
    const kind = owner === "Mutation" ? "own mutation" : `resolver on ${owner}`;
    for (const { name, type } of fields) add(owner, name.value, type, kind);
  }
  for (const [kind, owner, name, type] of REPLACED) add(owner, name, parseType(type), `replaced ${kind}`);
  return { typeDefs: TYPE_DEFS, resolvers, federation: true };
}
