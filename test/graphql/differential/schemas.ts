import {
  type DocumentNode,
  execute,
  getNullableType,
  GraphQLList,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  isIntrospectionType,
  isListType,
  isObjectType,
  parse,
} from "graphql";
import type { Result } from "./compare.js";
import type { Row } from "./records.js";

function fieldsOf(schema: GraphQLSchema) {
  return Object.values(schema.getTypeMap())
    .filter(isObjectType)
    .filter((type) => !isIntrospectionType(type))
    .flatMap((type) => Object.values(type.getFields()).map((field) => ({ type, field })));
}

/** Reports each call of the schema's resolver for the chosen fields. */
export function watchResolvers(
  schema: GraphQLSchema,
  isWatched: (type: string, field: string) => boolean,
  onCall: (info: GraphQLResolveInfo, args: Row, context: Row) => void,
): void {
  for (const { type, field } of fieldsOf(schema)) {
    if (!isWatched(type.name, field.name)) continue;
    const resolve = field.resolve!;
    field.resolve = (parent, args, context, info) => {
      onCall(info, args, context);
      return resolve(parent, args, context, info);
    };
  }
}

/** Where everything may be null no error hides another, so graphql-js reports them all. */
export function allowNulls(schema: GraphQLSchema): void {
  const loosen = (type: GraphQLOutputType): GraphQLOutputType => {
    const nullable = getNullableType(type);
    return isListType(nullable) ? new GraphQLList(loosen(nullable.ofType)) : nullable;
  };
  for (const { field } of fieldsOf(schema)) field.type = loosen(field.type);
}

export async function run(schema: GraphQLSchema, document: DocumentNode, call: object): Promise<Result> {
  const { data, errors } = await execute({ schema, document, ...call });
  return { data, errors: errors && (JSON.parse(JSON.stringify(errors)) as Result["errors"]) };
}

export async function cursorsOf(schema: GraphQLSchema): Promise<Map<string, string[]>> {
  const edges = "{ edges { cursor } }";
  const document = parse(
    `{ PostConnection: postsConnection ${edges} CommentConnection: commentsConnection ${edges} }`,
  );
  const { data } = await run(schema, document, { contextValue: { scope: { admin: true, failing: [] } } });
  const pages = Object.entries(data as Record<string, { edges: { cursor: string }[] }>);
  return new Map(pages.map(([type, page]) => [type, page.edges.map(({ cursor }) => cursor)]));
}
