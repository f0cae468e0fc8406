/** Cache entries are dropped when a commit is answered, so a slow one gets more milliseconds than other commands. */
export const COMMIT_GRACE = 5000;

export interface Ending {
  commit(): Promise<unknown>;
  rollback(): Promise<unknown>;
}

/** Commits if `work` succeeds, and otherwise rolls back. */
export async function endAfter<T>(work: () => Promise<T>, transaction: Ending): Promise<T> {
  try {
    const result = await work();
    await transaction.commit();
    return result;
  } catch (error) {
    try {
      await transaction.rollback();
    } catch {
      // The database has rolled back already, or is gone. The first error says more.
    }
    throw error;
  }
}
