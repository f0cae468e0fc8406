import { deepStrictEqual, match, ok, strictEqual } from "node:assert/strict";

export interface ResultError {
  readonly message: string;
  readonly path?: readonly (string | number)[];
  readonly locations?: unknown;
  readonly extensions?: Readonly<Record<string, unknown>>;
}

export interface Result {
  readonly data?: unknown;
  readonly errors?: readonly ResultError[];
}

/**
 * Holds a planned response to the reference, as far as the specification fixes it: the same data in
 * the same order, and an error for the same nulls. Of several errors under one null an executor may
 * report any, so those that the reference lacks are looked up in `lenientResult`, for which
 * every field may be null.
 *
 * https://spec.graphql.org/October2021/#sec-Handling-Field-Errors
 */
export async function assertSameResult(
  text: string,
  reference: Result,
  lenientResult: () => Promise<Result>,
): Promise<void> {
  const planned = JSON.parse(text) as Result;
  const [errors, expected] = [planned.errors ?? [], reference.errors ?? []];
  if (reference.data === undefined) {
    ok(!("data" in planned), "A request that cannot start has no data.");
    const located = ({ message, locations }: ResultError) => ({ message, locations });
    return deepStrictEqual(errors.map(located), expected.map(located));
  }
  const data = `{"data":${JSON.stringify(reference.data)}`;
  if (expected.length === 0) return strictEqual(text, `${data}}`);
  strictEqual(text.slice(0, data.length + 10), `${data},"errors":`);

  const nulls = (all: readonly ResultError[]) => new Set(all.map((error) => nullOf(reference.data, error)));
  deepStrictEqual(nulls(errors), nulls(expected));
  strictEqual(new Set(errors.map(pathOf)).size, errors.length, "A field has one error at most.");
  let lenient: Result | undefined;
  for (const error of errors) {
    const isAtPath = (other: ResultError) => pathOf(other) === pathOf(error);
    const known = expected.find(isAtPath) ?? (lenient ??= await lenientResult()).errors?.find(isAtPath);
    if (known) deepStrictEqual(comparable(error), comparable(known));
    else assertNullViolation(error, lenient!);
  }
  const named = committedIn(errors);
  for (const key of committedIn(expected)) {
    const isShown = ((reference.data as Record<string, unknown> | null)?.[key] ?? null) !== null;
    ok(isShown || named.includes(key), `No error says that ${key} was committed.`);
  }
}

/** The lenient schema has a plain null in place of this error. */
function assertNullViolation(error: ResultError, lenient: Result): void {
  match(error.message, /^Cannot return null for non-nullable field \w+\.\w+\.$/);
  strictEqual(nullOf(lenient.data, error), pathOf(error));
}

function committedIn(errors: readonly ResultError[]): string[] {
  return errors.flatMap(({ extensions }) => (extensions?.committed as string[] | undefined) ?? []);
}

function pathOf({ path = [] }: ResultError): string {
  return path.join(".");
}

/** The place in the data that an error made null. */
function nullOf(data: unknown, { path = [] }: ResultError): string {
  let value = data;
  let length = 0;
  while (value !== null && length < path.length) value = (value as Record<string, unknown>)[path[length++]!];
  strictEqual(value, null, `The error at ${path.join(".")} left no null.`);
  return path.slice(0, length).join(".");
}

/**
 * A fault's id is random. The gateway also adds `committed` to errors that graphql-js raises itself, which
 * the schema alone cannot do, so that list is checked for the response as a whole.
 */
function comparable(error: ResultError): unknown {
  return {
    ...error,
    extensions: { ...error.extensions, id: typeof error.extensions?.id, committed: undefined },
  };
}
