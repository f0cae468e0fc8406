import { makeExecutableSchema } from "@graphql-tools/schema";
import {
  assertValidSchema,
  type DocumentNode,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  print,
} from "graphql";
import type { ResolverContext } from "../../declare/query.js";
import { withSubtypes } from "../../model/subtypes.js";
import type { Untyped } from "../../sources/contract/context.js";
import { type Members, toList } from "../../util/objects.js";
import type { Resolutions } from "../resolvers/resolution.js";
import { attachResolvers } from "../resolvers/schema-resolvers.js";
import type { Definitions } from "./definitions.js";
import { objectNameOf } from "./names.js";
import { OWN_SCALARS, scalarFor } from "./scalars.js";
import { useScalar } from "./value-types.js";

type OwnResolver = (
  parent: Untyped,
  args: Untyped,
  context: ResolverContext,
  info: GraphQLResolveInfo,
) => unknown;

/** Your own additions to the generated schema. They may return and extend its types. */
export interface SchemaAdditions {
  /**
   * Your own GraphQL type definitions, which are added to the generated schema. They can use and extend its
   * types.
   */
  readonly typeDefs?: string | DocumentNode | readonly (string | DocumentNode)[];
  /**
   * Your own GraphQL resolvers, by type and field. Each receives the parent, the arguments, a
   * `ResolverContext` and the resolve info. The serializers' rules apply to the records that they return.
   */
  readonly resolvers?: Readonly<
    Record<string, Readonly<Record<string, OwnResolver | object | string | number>> | object>
  >;
}

/** The user's definitions as SDL. Blank ones, as from an empty file, count as none. */
export function readTypeDefs(typeDefs: SchemaAdditions["typeDefs"]): string[] {
  return toList(typeDefs ?? [])
    .map((each) => (typeof each === "string" ? each : print(each)))
    .filter((text) => text.trim() !== "");
}

export function buildSchema(
  definitions: Definitions,
  additions: SchemaAdditions,
  resolutions: Resolutions,
): GraphQLSchema {
  const own = readTypeDefs(additions.typeDefs);
  const scalars = [...OWN_SCALARS].filter(
    ([name]) => definitions.has(name) || own.some((text) => text.split(/\W+/).includes(name)),
  );
  const usable = scalars.filter(([name]) => !definitions.models.has(name));
  for (const [name] of usable) useScalar(definitions, name, { serializer: "typeDefs" });
  const generated = {
    ...Object.fromEntries(
      usable.map(([name, [type, description]]) => [name, scalarFor(name, type, description)]),
    ),
    ...Object.fromEntries(definitions.enums),
  };
  const schema = makeExecutableSchema({
    typeDefs: [...readTypeDefs(definitions.sdl), ...own],
    resolvers: [generated, inheritedResolvers(definitions, additions), additions.resolvers ?? {}] as never,
  });
  attachResolvers(schema, definitions, resolutions);
  assertValidSchema(schema);
  return schema;
}

/** graphql-js never calls an interface's resolvers, so those for a serializer with subtypes go to each of its types. */
function inheritedResolvers({ models }: Definitions, { resolvers = {} }: SchemaAdditions): object {
  return Object.fromEntries(
    Object.entries(resolvers).flatMap(([name, fields]) => {
      const model = models.get(name);
      if (!model || objectNameOf(model) === name) return [];
      const { __resolveType, ...inherited } = fields as Members;
      return withSubtypes([model]).map((each) => [objectNameOf(each), inherited]);
    }),
  );
}
