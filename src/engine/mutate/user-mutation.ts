import type { Awaitable } from "../../util/promises.js";
import { UNTRACKED_WRITE_STAMP } from "../cache/stamps.js";
import type { Execution } from "../request/execution.js";

/** Runs a mutation of the user's. Even one that fails may have changed data. */
export async function runUserMutation<T>(execution: Execution, work: () => Awaitable<T>): Promise<T> {
  const { mutations } = execution;
  mutations.isInUserMutation = true;
  execution.clearMemos();
  try {
    const result = await work();
    mutations.commits++;
    return result;
  } finally {
    mutations.isInUserMutation = false;
    execution.clearMemos();
    await execution.runtime.cache.invalidate(new Set([UNTRACKED_WRITE_STAMP]));
  }
}
