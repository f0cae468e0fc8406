/** Cache entries are dropped when a commit is answered, so a slow one gets more milliseconds than other commands. */
export const COMMIT_GRACE = 5000;

export interface Ending {
  commit(): Promise<unknown>;
  rollback(): Promise<unknown>;
}

/** Commits if `work` succeeds, and otherwise rolls back. */
export async function endAfter(work: () => Promise<unknown>, transaction: Ending): Promise<void> {
  try {
    await work();
    await transaction.commit();
  } catch (error) {
    try {
      await transaction.rollback();
    } catch {
      // The database has rolled back already, or is gone. The first error says more.
    }
    throw error;
  }
}
