import { ErrorMasker } from "../../engine/request/error-masker.js";
import type { Execution } from "../../engine/request/execution.js";
import type { HttpResponse } from "../../http/message.js";

/**
 * The answer to a write that is committed. An error would say that nothing was written, and invite
 * the client to write again. So an answer that cannot be made is left out, and the log gets the cause.
 */
export async function answerCommitted(
  execution: Execution,
  headers: Record<string, string>,
  answer: () => Promise<HttpResponse>,
): Promise<HttpResponse> {
  try {
    return await execution.guard(answer);
  } catch (error) {
    logIfCommitted(execution, error);
    return { status: 204, headers };
  }
}

/** Throws an error that came before anything was written, and logs one that came after. */
export function logIfCommitted({ commits, runtime, caller }: Execution, error: unknown): void {
  if (commits === 0) throw error;
  new ErrorMasker(runtime.hooks, caller.scope).log(error);
}
