import { type DocumentNode, type GraphQLResolveInfo, type GraphQLSchema, Kind } from "graphql";
import type { Result } from "./compare.js";
import { kindOfRepresentation, REPRESENTATION_KINDS } from "./entities.js";
import { RESOLVER_KINDS } from "./own-resolvers.js";
import type { WorldScope } from "./scope.js";
import { watchResolvers } from "./schemas.js";
import type { Store } from "./store.js";

/** These refuse an operation as a whole, before anything is loaded. */
const ARGUMENT_REFUSALS = ["BAD_REQUEST", "FORBIDDEN", "LIMIT_EXCEEDED"];

const WRITES = ["create", "update", "delete", "retitle"];

/** Fields that a plan treats in a way of its own. */
export const SPECIAL_FIELDS = [
  ...["postsAggregate", "commentsAggregate", "feed", "feedConnection", "galleryConnection", "nextAsset"],
  ...["motto", "totals", "userByName", "assets", "assetsConnection"],
];
const SPECIAL_BELOW = [
  "Image.url",
  "BaseAsset.url",
  "Clip.seconds",
  "Post.teaser",
  "Post.votes",
  "Post.authorName",
  "User.postCount",
  "User.reports",
];

/** What the cases with additions must include. */
const REQUIRED_KINDS = [
  ...RESOLVER_KINDS,
  ...REPRESENTATION_KINDS,
  ...SPECIAL_FIELDS.map((name) => `Query.${name}`),
  ...SPECIAL_BELOW,
  "Mutation.ping",
  ...["_service", "__type beside data", "__typename beside data", "non-null violation"],
  ...WRITES.map((action) => `successful ${action}`),
  ...["several mutations", "aliased mutation", "mutation in a fragment", "failed mutation"],
  ...["mutation after a failed one", "association below a mutation", "error that names a commit"],
];

export type Outcome = "whole" | "partial" | "withoutData" | "refused";

export function outcomeOf({ data, errors }: Result): Outcome {
  if (!errors) return "whole";
  const { code, argument } = errors[0]!.extensions ?? {};
  const isRefused = argument && argument !== "representations" && ARGUMENT_REFUSALS.includes(code as string);
  if (data === undefined || isRefused) return "refused";
  return data === null ? "withoutData" : "partial";
}

/** Counts the kinds of case that the reference has run, rather than those that a document merely spells. */
export class Coverage {
  readonly counts = new Map(REQUIRED_KINDS.map((kind) => [kind, 0]));
  #mutations: GraphQLResolveInfo[] = [];

  get missing(): string[] {
    return REQUIRED_KINDS.filter((kind) => this.counts.get(kind) === 0);
  }

  readonly note = (kind: string | undefined): void => {
    if (kind) this.counts.set(kind, (this.counts.get(kind) ?? 0) + 1);
  };

  /** Notes the calls of the reference's resolvers, apart from the user's own, which call `note` themselves. */
  watch(schema: GraphQLSchema, store: Store, isWatched: (type: string, field: string) => boolean): void {
    watchResolvers(schema, isWatched, (info, { representations = [] }, { scope }) => {
      const { fieldName, fieldNodes, parentType, operation } = info;
      if (parentType.name === "Mutation") this.#mutations.push(info);
      else if (operation.operation === "mutation" && fieldNodes[0]!.selectionSet)
        this.note("association below a mutation");
      if (this.counts.has(`${parentType.name}.${fieldName}`)) this.note(`${parentType.name}.${fieldName}`);
      if (fieldName === "_service") this.note("_service");
      for (const each of representations as unknown[])
        this.note(kindOfRepresentation(each, store, scope as WorldScope));
    });
  }

  noteResult(document: DocumentNode, { data, errors = [] }: Result): void {
    if (errors.some(({ message }) => message.startsWith("Cannot return null")))
      this.note("non-null violation");
    if (errors.some(({ extensions }) => extensions?.committed)) this.note("error that names a commit");
    const mutations = this.#mutations.splice(0);
    if (!data) return;
    this.#noteIntrospection(document, data);
    if (mutations.length > 1) this.note("several mutations");
    for (const [index, { fieldName, fieldNodes, operation, path }] of mutations.entries()) {
      if (path.key !== fieldName) this.note("aliased mutation");
      if (!operation.selectionSet.selections.includes(fieldNodes[0]!)) this.note("mutation in a fragment");
      if ((data as Record<string, unknown>)[path.key] !== null) {
        this.note(`successful ${WRITES.find((action) => fieldName.startsWith(action))}`);
      } else if (errors.some((error) => error.path?.join() === path.key)) {
        this.note("failed mutation");
        if (index < mutations.length - 1) this.note("mutation after a failed one");
      }
    }
  }

  #noteIntrospection({ definitions }: DocumentNode, data: object): void {
    const operation = definitions.findLast((node) => node.kind === Kind.OPERATION_DEFINITION)!;
    const names = operation.selectionSet.selections.flatMap((node) =>
      node.kind === Kind.FIELD && (node.alias ?? node.name).value in data ? [node.name.value] : [],
    );
    if (names.every((name) => name.startsWith("__"))) return;
    for (const name of ["__type", "__typename"]) if (names.includes(name)) this.note(`${name} beside data`);
  }
}
