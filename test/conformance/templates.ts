import type { Context } from "serigraph";
import { type Member, named, type Row } from "./format.js";

const REFERENCE = /\{([^{}]+)\}/g;
const LONE_REFERENCE = /^\{([^{}]+)\}$/;

function lookUp(reference: string, record: Row, { scope }: Context): unknown {
  if (!reference.startsWith("scope.")) return named(record, reference, "column");
  const member = reference.slice("scope.".length);
  return scope && Object.hasOwn(scope, member) ? scope[member] : null;
}

/** A template, as a function of the record. */
export function expander(template: unknown): (record: Row, context: Context) => any {
  return (record, context) => {
    const expand = (part: unknown): unknown => {
      if (Array.isArray(part)) return part.map(expand);
      if (typeof part === "object" && part !== null)
        return Object.fromEntries(Object.entries(part).map(([key, value]) => [key, expand(value)]));
      if (typeof part !== "string") return part;
      const lone = LONE_REFERENCE.exec(part);
      if (lone) return lookUp(lone[1]!, record, context);
      return part.replace(REFERENCE, (_, reference) => String(lookUp(reference, record, context) ?? ""));
    };
    return expand(template);
  };
}

/** A member's `if` and `unless`, as one condition. */
export function conditionOf(member: Member): ((record: Row, context: Context) => boolean) | undefined {
  if ((member.if ?? member.unless) === undefined) return undefined;
  return (record, context) =>
    (member.if === undefined || Boolean(lookUp(member.if, record, context))) &&
    (member.unless === undefined || !lookUp(member.unless, record, context));
}
