import type { Runtime, Trace } from "../engine/request/runtime.js";
import type { HttpRequest, HttpResponse } from "../http/message.js";
import type { ServedApi } from "./api.js";
import type { GatewayOptions } from "./options.js";

/** The key under which the Node handler and the CLI reach into a gateway. It is not part of the public API. */
export const INTERNALS: unique symbol = Symbol.for("serigraph.internals");

export interface Internals {
  /**
   * Handles a request without the Fetch classes. `trace` is filled with the request's plan and source calls.
   */
  readonly handle: (request: HttpRequest, trace?: Trace) => Promise<HttpResponse>;
  /** Whether a request would go to the fallback. A form's `_method` can decide that, so it may read the body. */
  readonly forwards: (request: HttpRequest) => Promise<boolean>;
  readonly runtime: Runtime;
  readonly options: GatewayOptions;
  /** Empty for a gateway without `versions`. */
  readonly versions: ReadonlyMap<string, ServedApi>;
  readonly defaultApi: ServedApi;
}
