import type { Trace } from "../../src/engine/request/runtime.js";
import type { Gateway } from "../../src/gateway/create-gateway.js";
import { handleFetch } from "../../src/gateway/fetch-handler.js";
import { INTERNALS } from "../../src/gateway/internals.js";

/** Stands in for a gateway, and keeps the statements that its requests send. */
export function recordStatements(gateway: object) {
  const { handle } = (gateway as Gateway)[INTERNALS];
  const trace: Trace = { calls: [] };
  return {
    fetch: (request: Request) => handleFetch((each) => handle(each, trace), request),
    statements: () =>
      trace.calls
        .toSorted((first, second) => first.startedAt - second.startedAt)
        .flatMap(({ statements }) => statements.map(compact)),
  };
}

/** The statements of a block, each of which ends in `;`. */
export function parseStatements(text: string): string[] {
  return text.replace(/--.*/g, "").split(";").map(compact).filter(Boolean);
}

/** A page may break lines, and leave out the quotes around plain names. */
function compact(sql: string): string {
  return sql
    .replace(/"(\w+)"/g, "$1")
    .replace(/\s+/g, " ")
    .replace(/(?<=\() | (?=\))/g, "")
    .trim();
}
