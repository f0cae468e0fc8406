import { deepStrictEqual, ok, strictEqual } from "node:assert/strict";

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
 * report any, so those that the reference lacks are looked up in `everyError`.
 *
 * https://spec.graphql.org/October2021/#sec-Handling-Field-Errors
 */
export async function assertSameResult(
  text: string,
  reference: Result,
  everyError: () => Promise<readonly ResultError[]>,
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
  const isKnown = errors.every((error) => expected.some((other) => pathOf(other) === pathOf(error)));
  const possible = new Map(
    [...(isKnown ? [] : await everyError()), ...expected].map((each) => [pathOf(each), each]),
  );
  for (const error of errors) deepStrictEqual(withoutId(error), withoutId(possible.get(pathOf(error))));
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

/** A fault's id is random. */
function withoutId(error: ResultError | undefined): unknown {
  return error && { ...error, extensions: { ...error.extensions, id: typeof error.extensions?.id } };
}
