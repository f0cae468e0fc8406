import { SerigraphError } from "../../../errors/errors.js";
import type { Dialect, Setting } from "../dialects/dialect.js";
import { render } from "../dialects/sql.js";
import type { HeldConnection, StatementContext } from "../table/driver.js";

/** Makes a request's settings those of a transaction. */
export type ApplySettings = (held: HeldConnection, context: StatementContext) => Promise<void>;

/** Gives nothing where there is nothing to set. */
export function settingsApplier(
  dialect: Dialect,
  settings: readonly Setting[],
  schema: string | undefined,
): ApplySettings | undefined {
  if (settings.length === 0 && schema === undefined) return undefined;
  const statement = render(dialect.localSettings!.set(settings, schema), dialect.placeholder);
  const { isUnavailable, isTimeout } = dialect.errors;
  return async (held, context) => {
    // A failure must not pass for that of the next statement, which may be blamed on the client's input.
    const { rows } = await held.execute(statement, context).catch((cause: Error) => {
      if (
        cause instanceof SerigraphError ||
        context.stopSignal.stopped ||
        isUnavailable(cause) ||
        isTimeout(cause)
      )
        throw cause;
      throw new SerigraphError(
        `The database refused the request's \`settings\`: ${cause.message}`,
        undefined,
        { cause },
      );
    });
    // The server would pass over it, and look for tables in the next.
    if (schema !== undefined && rows[0]!.schema !== schema)
      throw new SerigraphError(
        `The schema "${schema}" from \`choose\` does not exist, or the request's role may not use it.`,
      );
  };
}
