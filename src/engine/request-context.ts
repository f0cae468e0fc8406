import type { CallerOptions, Scope } from "../sources/context.js";
import type { SourceContext } from "../sources/source.js";
import type { Caller } from "./runtime.js";

const NOTHING = Object.freeze({});
const noHeader = (): undefined => undefined;
const ignore = (): void => undefined;

/** The `context` that users' functions get. Its signal is made only for those that ask, as that is slow. */
export class RequestContext implements SourceContext {
  readonly scope: Scope;
  readonly options: CallerOptions;
  readonly header: SourceContext["header"];
  readonly #request: { readonly signal: AbortSignal };

  constructor(
    caller: Caller,
    request: { readonly signal: AbortSignal },
    readonly report: SourceContext["report"] = ignore,
  ) {
    this.scope = (caller.scope ?? NOTHING) as unknown;
    this.options = (caller.options ?? NOTHING) as unknown;
    this.header = caller.header ?? noHeader;
    this.#request = request;
  }

  get signal(): AbortSignal {
    return this.#request.signal;
  }
}
