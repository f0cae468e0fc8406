import type { CallerOptions, Scope } from "../../sources/contract/context.js";
import type { SourceContext } from "../../sources/contract/source.js";
import { ignore } from "../../util/promises.js";
import type { RequestMemory } from "./request-memory.js";
import type { Caller } from "./runtime.js";

/** The parts of an `Execution` that a context shows. */
interface RequestState {
  readonly caller: Caller;
  readonly cancellation: Pick<SourceContext, "signal"> & SourceContext["stopSignal"];
  readonly memory: Pick<RequestMemory, "countReceived">;
  readonly sessions: SourceContext["sessions"];
  readonly mutations: { readonly transaction: SourceContext["openTransaction"] };
}

const NOTHING = Object.freeze({});
const noHeader = (): undefined => undefined;

/** The `context` that users' functions and sources get. */
export class RequestContext implements SourceContext {
  readonly scope: Scope;
  readonly options: CallerOptions;
  readonly header: SourceContext["header"];
  readonly #request: RequestState;
  #countBytes: SourceContext["countBytes"] | undefined;

  constructor(
    request: RequestState,
    readonly report: SourceContext["report"] = ignore,
  ) {
    const { caller } = request;
    this.scope = (caller.scope ?? NOTHING) as never;
    this.options = (caller.options ?? NOTHING) as never;
    this.header = caller.header ?? noHeader;
    this.#request = request;
  }

  get signal(): AbortSignal {
    return this.#request.cancellation.signal;
  }

  get stopSignal(): SourceContext["stopSignal"] {
    return this.#request.cancellation;
  }

  get countBytes(): SourceContext["countBytes"] {
    return (this.#countBytes ??= (bytes) => this.#request.memory.countReceived(bytes));
  }

  get openTransaction(): SourceContext["openTransaction"] {
    return this.#request.mutations.transaction;
  }

  get sessions(): SourceContext["sessions"] {
    return this.#request.sessions;
  }
}
