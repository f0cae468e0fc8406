import { type Awaitable, isPromiseLike } from "../../util/promises.js";

// Fields are resolved for many records at once, and each record has an outcome of its own:
// a value, HIDDEN, or a Failure. One record's failure never takes the others with it.

/** The caller may not see this field of this record. It is absent in REST, and null in GraphQL. */
export const HIDDEN: unique symbol = Symbol("hidden");

export class Failure {
  constructor(readonly error: unknown) {}
}

export type Outcome<T = unknown> = T | Failure;

export function failAll(count: number, error: unknown): Failure[] {
  return new Array<Failure>(count).fill(new Failure(error));
}

/** What `resolve` gives, or if it throws or rejects, that failure `count` times. */
export function orFailAll(count: number, resolve: () => Awaitable<Outcome[]>): Awaitable<Outcome[]> {
  try {
    const outcomes = resolve();
    return isPromiseLike(outcomes) ? outcomes.then(undefined, (error) => failAll(count, error)) : outcomes;
  } catch (error) {
    return failAll(count, error);
  }
}

/** Converts each value, passes failures on, and turns what is thrown into a failure. */
export function mapOutcomes<T, U>(
  outcomes: readonly Outcome<T>[],
  convert: (value: T, index: number) => U,
): Outcome<U>[] {
  const converted = new Array<Outcome<U>>(outcomes.length);
  for (let index = 0; index < outcomes.length; index++) {
    const outcome = outcomes[index]!;
    try {
      converted[index] = outcome instanceof Failure ? outcome : convert(outcome, index);
    } catch (error) {
      converted[index] = new Failure(error);
    }
  }
  return converted;
}

/** Waits for those outcomes that are promises, if any are. */
export function settle<T>(outcomes: Outcome<Awaitable<T>>[]): Awaitable<Outcome<T>[]> {
  if (!outcomes.some(isPromiseLike)) return outcomes as Outcome<T>[];
  // A root field has one parent.
  if (outcomes.length === 1)
    return Promise.resolve(outcomes[0]!).then(
      (value) => [value],
      (error) => failAll(1, error),
    );
  const toFailure = (error: unknown): Failure => new Failure(error);
  return Promise.all(outcomes.map((outcome) => Promise.resolve(outcome).catch(toFailure)));
}

/** Converts the elements of all the lists in one call, and gives each list its own results. */
export async function mapFlattened<T, U>(
  lists: readonly Outcome<readonly T[]>[],
  convert: (elements: T[]) => Awaitable<readonly U[]>,
): Promise<Outcome<U[]>[]> {
  const converted = await convert(lists.flatMap((list) => (list instanceof Failure ? [] : list)));
  let end = 0;
  return mapOutcomes(lists, ({ length }) => converted.slice(end, (end += length)));
}

export function valueOf<T>(outcome: Outcome<T>): T {
  if (outcome instanceof Failure) throw outcome.error;
  return outcome;
}
