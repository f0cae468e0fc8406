import { kindOf } from "../../../errors/describe.js";
import { SerigraphError } from "../../../errors/errors.js";
import { isList, isPlainObject, withBigints } from "../../../util/objects.js";
import { abandon } from "../../../util/promises.js";
import type { Setting } from "../dialects/dialect.js";

/** What the user's `settings` returned, as texts in the order of their names. */
export function readSettings(given: unknown): Setting[] {
  abandon(given);
  if (!isPlainObject(given))
    throw new SerigraphError(`\`settings\` must return an object, but gave ${kindOf(given)}.`);
  return Object.keys(given)
    .sort()
    .map((name) => [name, textOf(name, given[name])]);
}

/** What is missing from the scope must not leave a request with the pool's own role, or pass for a default. */
function textOf(name: string, value: unknown): string | null {
  if (name.toLowerCase() === "role" && typeof value !== "string")
    throw new SerigraphError(
      `\`settings\` gave ${kindOf(value)} for "${name}". Name a role, or give "none" for the pool's own.`,
    );
  if (value === null || typeof value === "string") return value;
  if (typeof value === "bigint" || typeof value === "boolean" || Number.isFinite(value))
    return `${value as number}`;
  if (value instanceof Date) return value.toISOString();
  if (isPlainObject(value) || isList(value)) return JSON.stringify(value, withBigints);
  throw new SerigraphError(
    value === undefined
      ? `\`settings\` gave undefined for "${name}". Give null if you mean the server's default.`
      : `\`settings\` gave ${kindOf(value)} for "${name}". Give text, a number, a boolean or plain JSON.`,
  );
}
