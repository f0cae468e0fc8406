import type { Execution } from "../../engine/execution.js";
import { Faults } from "../../engine/faults.js";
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
    new Faults(execution.runtime.hooks, execution.caller.scope).log(error);
    return { status: 204, headers };
  }
}
