import { GraphQLError } from "graphql";
import { type Context, RequestError, SourceError } from "serigraph";
import type { Random } from "./random.js";

export interface WorldScope {
  readonly userId: number;
  readonly admin: boolean;
  /** What fails for this caller. It never depends on how calls are batched, which the two paths may do differently. */
  readonly failing: readonly string[];
}

const FAILURES = [
  ...["users", "posts", "comments", "tags", "post_tags", "profiles", "assets", "counts"],
  ...["rule", "allow", "if", "excerpt", "slug", "likes", "friends", "search", "teaser", "url"],
];

export function generateScope(random: Random): WorldScope {
  const failing = random.chance(40) ? random.several(1, 3, () => random.pick(FAILURES)) : [];
  return { userId: 1 + random.below(4), admin: random.chance(50), failing };
}

export const scopeOf = ({ scope }: Context) => scope as WorldScope;

/** One of each kind of error that a user's function may throw. */
export function errorFor(name: string, id = 0): Error {
  const kinds = [
    () => new Error(`${name} broke`),
    () => new RequestError(`${name} is closed.`, { status: 403 }),
    () => new SourceError(`${name} is down`, 503),
    () => new GraphQLError(`${name} says no.`, { extensions: { code: "NO", name } }),
  ];
  return kinds[(name.length + id) % kinds.length]!();
}

/** Gives the value, unless `name` fails for this caller: always, or for records with an odd `id`. */
export function unlessFailing<T>(name: string, context: Context, value: T, id = 1): T {
  if (id % 2 === 1 && scopeOf(context).failing.includes(name)) throw errorFor(name, id);
  return value;
}
