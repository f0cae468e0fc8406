import { ignore } from "../../util/promises.js";
import type { Execution } from "../request/execution.js";

/** Tells each database's `afterWrite`. The response waits, so that the caller's next request is already pinned. */
export function announceWrite(execution: Execution): Promise<unknown> | undefined {
  const { runtime, context, cancellation, sessions } = execution;
  const running = [...runtime.models.routings].flatMap(({ afterWrite }) =>
    afterWrite
      ? new Promise((resolve) => resolve(afterWrite(context))).catch((error) => sessions.log(error))
      : [],
  );
  return running.length > 0 ? cancellation.guard(() => Promise.all(running)).catch(ignore) : undefined;
}
