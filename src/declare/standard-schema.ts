import type { Awaitable } from "../util/promises.js";

// The part of https://standardschema.dev that Serigraph calls, so that no validator is a dependency.

export interface StandardIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

export type StandardResult<Output> =
  { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly StandardIssue[] };

/** A schema of zod, valibot, arktype or any other library that implements Standard Schema. */
export interface StandardSchema<Output = unknown> {
  readonly "~standard": {
    /** For the compiler only. It comes before `validate` because it gives the shorter error. */
    readonly types?: { readonly output: Output } | undefined;
    readonly version: 1;
    readonly vendor: string;
    readonly validate: (value: unknown) => Awaitable<StandardResult<Output>>;
  };
}
