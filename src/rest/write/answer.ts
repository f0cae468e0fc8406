import { ErrorMasker } from "../../engine/request/error-masker.js";
import type { Execution } from "../../engine/request/execution.js";
import type { HttpResponse } from "../../http/message.js";

/**
 * Once a write is committed, an error would say that nothing was written, and invite the client to write
 * again. So if `respond` fails after that, the client gets `fallback`, and the log gets the cause.
 */
export async function failUnlessCommitted(
  { mutations, runtime, caller }: Execution,
  fallback: HttpResponse,
  respond: () => Promise<HttpResponse>,
): Promise<HttpResponse> {
  try {
    return await respond();
  } catch (error) {
    if (mutations.commits === 0 || mutations.hasFailed) throw error;
    new ErrorMasker(runtime.hooks, caller.scope).log(error);
    return fallback;
  }
}
