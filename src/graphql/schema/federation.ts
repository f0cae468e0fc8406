import { mergeTypeDefs } from "@graphql-tools/merge";
import { type ConstDirectiveNode, type ObjectTypeDefinitionNode, parse, print, visit } from "graphql";
import type { EntityReferences } from "../../engine/execute/root-fields.js";
import { mapOutcomes } from "../../engine/request/outcome.js";
import { quote } from "../../errors/describe.js";
import { RequestError } from "../../errors/errors.js";
import type { Problems } from "../../errors/problems.js";
import { offers } from "../../model/actions.js";
import type { Catalog } from "../../model/catalog.js";
import type { Model } from "../../model/model.js";
import { canLookUp } from "../../model/routes.js";
import { subtypesOf } from "../../model/subtypes.js";
import { isObject, type Members, toList } from "../../util/objects.js";
import type { SchemaAdditions } from "./build.js";
import type { Definitions } from "./definitions.js";
import { typeNameOf } from "./names.js";

// https://www.apollographql.com/docs/graphos/schema-design/federated-schemas/reference/subgraph-spec

const LINK =
  'extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@shareable"])';

/** `@shareable` is declared for the user's own `typeDefs`. */
const SERVICE = `
  directive @shareable repeatable on OBJECT | FIELD_DEFINITION
  type _Service { sdl: String! }
  type Query { _service: _Service! }`;

const entitiesField = (names: readonly string[]): string => `
  scalar _Any
  union _Entity = ${names.join(" | ")}
  extend type Query { _entities(representations: [_Any!]!): [_Entity]! }`;

export interface Subgraph extends SchemaAdditions {
  /** What a composer reads. It is whole only once the schema is built, which adds the scalars that `typeDefs` use. */
  readonly sdl: () => string;
}

/** The user's additions to the schema, and beside them those that make it a subgraph. */
export function withFederation(
  definitions: Definitions,
  catalog: Catalog,
  own: SchemaAdditions,
  problems: Problems,
): Subgraph {
  const entities = entitiesOf(definitions, catalog, problems);
  const ownTypeDefs = toList(own.typeDefs ?? []);
  const hasEntities = entities.size > 0;
  let text: string | undefined;
  const sdl = (): string => (text ??= subgraphSdl(definitions, entities, ownTypeDefs));
  const Query = { ...own.resolvers?.Query, _service: () => ({ sdl: sdl() }) };
  if (hasEntities) {
    delete (Query as Members)._entities;
    definitions.bind("Query", "_entities", {
      field: { kind: "entities" },
      toArguments: ({ representations }): EntityReferences =>
        mapOutcomes(representations as unknown[], (each) => readRepresentation(entities, each)),
    });
  }
  return {
    sdl,
    typeDefs: [...ownTypeDefs, SERVICE, ...(hasEntities ? [entitiesField([...entities.keys()])] : [])],
    resolvers: { ...own.resolvers, Query },
  };
}

/** Every resource that can be found by id and is no interface, and every serializer that stands for another subgraph's entity. */
function entitiesOf(
  definitions: Definitions,
  { resources }: Catalog,
  problems: Problems,
): Map<string, Model> {
  const isServed = (model: Model): boolean =>
    resources.some((each) => each.model === model && each.options.graphql !== false && offers(each, "show"));
  const models = [...definitions.models.values()].filter(
    (model) =>
      canLookUp(model) && subtypesOf(model).length === 0 && (model.source!.isFederated ?? isServed(model)),
  );
  for (const { name, fields } of models) {
    if (fields.get("id")?.isConditional === false) continue;
    problems.add(
      { serializer: name, field: "id" },
      "An entity needs an id that every caller may see.",
      "Declare `id: t.id`, or give the resource `graphql: false`.",
    );
  }
  return new Map(models.map((model) => [typeNameOf(model), model]));
}

function readRepresentation(
  entities: ReadonlyMap<string, Model>,
  representation: unknown,
): { model: Model; id: string } {
  const { __typename: type, id }: Members = isObject(representation) ? representation : {};
  if (typeof type !== "string") throw badRepresentation("A representation must have a __typename.");
  const model = entities.get(type);
  if (!model) throw badRepresentation(`There is no entity ${quote(type)} here.`);
  if (typeof id !== "string" && typeof id !== "number")
    throw badRepresentation("A representation must have an id.");
  return { model, id: String(id) };
}

function badRepresentation(message: string): RequestError {
  return new RequestError(message, { parameter: "representations" });
}

/** Other subgraphs generate `PageInfo` and its like too, so whatever is generated and no entity may be shared. */
function subgraphSdl(
  definitions: Definitions,
  entities: ReadonlyMap<string, Model>,
  own: readonly NonNullable<Parameters<typeof mergeTypeDefs>[0]>[],
): string {
  const directiveFor = (name: string): string | undefined => {
    if (entities.has(name)) return '@key(fields: "id")';
    return definitions.has(name) && name !== "Query" && name !== "Mutation" ? "@shareable" : undefined;
  };
  const document = visit(mergeTypeDefs([definitions.sdl, ...own], { useSchemaDefinition: false }), {
    ObjectTypeDefinition: (node) => ({
      ...node,
      directives: [...(node.directives ?? []), ...parseDirectives(directiveFor(node.name.value) ?? "")],
    }),
  });
  return `${LINK}\n\n${print(document)}`;
}

function parseDirectives(text: string): readonly ConstDirectiveNode[] {
  return (
    (parse(`type T ${text}`, { noLocation: true }).definitions[0] as ObjectTypeDefinitionNode).directives ??
    []
  );
}
