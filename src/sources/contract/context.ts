/**
 * Augment this to give `scope` and `options` their types everywhere.
 *
 * @example
 * declare module "serigraph" {
 *   interface Register { scope: { userId?: number }; options: { locale?: string } }
 * }
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- filled by the user
export interface Register {}

/** What nobody gave a type: it reads like JavaScript until they do. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- see above
export type Untyped = any;

/** Who is asking. */
export type Scope = Register extends { scope: infer Declared } ? Declared : Untyped;

/** The caller's own options for a render. */
export type CallerOptions = Register extends { options: infer Declared } ? Declared : Untyped;

/** What every function of yours is told about the request that it serves. */
export interface Context {
  readonly scope: Scope;
  readonly options: CallerOptions;
  /** Aborts when the request runs out of time or its client leaves. */
  readonly signal: AbortSignal;
  /** Reads a header of the HTTP request, if there is one. */
  readonly header: (name: string) => string | undefined;
}
