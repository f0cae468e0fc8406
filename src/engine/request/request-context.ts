import type { CallerOptions, Scope } from "../../sources/contract/context.js";
import type { SourceContext } from "../../sources/contract/source.js";
import type { Caller } from "./runtime.js";

type Running = Pick<SourceContext, "signal" | "transaction">;

const NOTHING = Object.freeze({});
const noHeader = (): undefined => undefined;
const ignore = (): void => undefined;

/** The `context` that users' functions get. Its signal is made only for those that ask, as that is slow. */
export class RequestContext implements SourceContext {
  readonly scope: Scope;
  readonly options: CallerOptions;
  readonly header: SourceContext["header"];
  readonly #request: Running;

  constructor(
    caller: Caller,
    request: Running,
    readonly report: SourceContext["report"] = ignore,
  ) {
    this.scope = (caller.scope ?? NOTHING) as never;
    this.options = (caller.options ?? NOTHING) as never;
    this.header = caller.header ?? noHeader;
    this.#request = request;
  }

  get signal(): AbortSignal {
    return this.#request.signal;
  }

  get transaction(): SourceContext["transaction"] {
    return this.#request.transaction;
  }
}
