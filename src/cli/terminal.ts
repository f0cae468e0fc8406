import { SerigraphError } from "../errors/errors.js";
import type { Progress } from "./progress.js";

/** A command's working directory and output. Each call prints one or more whole lines. */
export interface Terminal {
  readonly cwd: string;
  readonly print: (text: string) => void;
  readonly warn: (text: string) => void;
  readonly progress?: Progress;
}

/** Ends a command with its message, no stack trace and the exit code 1. */
export class CommandError extends SerigraphError {
  override name = "CommandError";

  constructor(message: string, options?: ErrorOptions) {
    super(message, "COMMAND_FAILED", options);
  }
}

/** A connection that was tried at several addresses fails with no message of its own. */
export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && error.message === "") return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

export function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | null | undefined)?.code;
}

/** Joins the first `max` items, and counts the rest. */
export function listUpTo(items: readonly string[], max: number): string {
  return items.slice(0, max).join(", ") + (items.length > max ? ` and ${items.length - max} more` : "");
}

/** Gathers the values of an option that may be repeated. */
export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}
