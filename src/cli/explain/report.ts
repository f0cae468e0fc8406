import type { BatchEvent } from "../../engine/request/hooks.js";
import type { Observation } from "../../testing/trace-request.js";
import { messageOf } from "../terminal.js";
import { planLines } from "./plan-lines.js";

export function report(observation: Observation): string {
  const { plan, calls, status, bytes, startedAt, milliseconds } = observation;
  const statements = calls.reduce((sum, call) => sum + call.statements.length, 0);
  const planned = plan ? planLines(plan) : ["None."];
  const called = calls.flatMap((call, index) => callLines(call, `${index + 1}.`, startedAt));
  return [
    "Plan",
    ...planned.map(indent),
    "",
    "Source calls",
    ...(called.length > 0 ? called : ["None."]).map(indent),
    "",
    `Status ${status}, ${counted(bytes, "byte")}, ${counted(calls.length, "source call")}, ${counted(statements, "statement")}.`,
    `${time(milliseconds)} in all, ${time(timeInSources(calls))} of it in sources.`,
  ].join("\n");
}

function callLines(call: BatchEvent, number: string, requestStart: number): string[] {
  const { target, source, keys, statements, startedAt, milliseconds } = call;
  const given = keys > 0 ? `, ${counted(keys, "key")}` : "";
  const details = [
    ...statements.map(shortened),
    ...("error" in call ? [`Failed: ${messageOf(call.error)}`] : []),
  ];
  return [
    `${number} ${target} (${source}${given}): ${time(milliseconds)}, starting at ${time(startedAt - requestStart)}`,
    ...details.flatMap((text) => text.split("\n")).map((line) => " ".repeat(number.length + 1) + line),
  ];
}

/** A batch may bind thousands of keys. */
function shortened(statement: string): string {
  return statement.replace(/(\?|\$\d+)(?:, (?:\?|\$\d+)){9,}/g, (list, first: string) => {
    return `${first}, … ${list.split(",").length - 1} more`;
  });
}

/** Calls that run together count once. They come in the order in which they began. */
function timeInSources(calls: readonly BatchEvent[]): number {
  let total = 0;
  let reached = 0;
  for (const { startedAt, milliseconds } of calls) {
    const end = startedAt + milliseconds;
    total += Math.max(0, end - Math.max(startedAt, reached));
    reached = Math.max(reached, end);
  }
  return total;
}

const indent = (line: string): string => `  ${line}`;
const time = (milliseconds: number): string => `${milliseconds.toFixed(1)} ms`;
const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;
