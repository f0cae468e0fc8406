import type { BatchEvent } from "../../engine/request/hooks.js";
import type { DetailedTrace } from "../../testing/trace-request.js";
import { messageOf } from "../terminal.js";
import { planLines } from "./plan-lines.js";

export function report(trace: DetailedTrace): string {
  const { plan, calls, status, bytes, startedAt, milliseconds } = trace;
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
    `Status ${status}, ${pluralize(bytes, "byte")}, ${pluralize(calls.length, "source call")}, ${pluralize(statements, "statement")}.`,
    `${formatTime(milliseconds)} in all, ${formatTime(timeInSources(calls))} of it in sources.`,
  ].join("\n");
}

function callLines(call: BatchEvent, number: string, requestStart: number): string[] {
  const { target, source, keys, statements, startedAt, milliseconds } = call;
  const keyCount = keys > 0 ? `, ${pluralize(keys, "key")}` : "";
  const details = [
    ...statements.map(abbreviatePlaceholders),
    ...("error" in call ? [`Failed: ${messageOf(call.error)}`] : []),
  ];
  return [
    `${number} ${target} (${source}${keyCount}): ${formatTime(milliseconds)}, starting at ${formatTime(startedAt - requestStart)}`,
    ...details.flatMap((text) => text.split("\n")).map((line) => " ".repeat(number.length + 1) + line),
  ];
}

/** A batch may bind thousands of keys. */
function abbreviatePlaceholders(statement: string): string {
  return statement.replace(/(\?|\$\d+)(?:, (?:\?|\$\d+)){9,}/g, (list, first: string) => {
    return `${first}, … ${list.split(",").length - 1} more`;
  });
}

/** Overlapping calls count once. `calls` must be sorted by start time. */
function timeInSources(calls: readonly BatchEvent[]): number {
  let total = 0;
  let latestEnd = 0;
  for (const { startedAt, milliseconds } of calls) {
    const end = startedAt + milliseconds;
    total += Math.max(0, end - Math.max(startedAt, latestEnd));
    latestEnd = Math.max(latestEnd, end);
  }
  return total;
}

const indent = (line: string): string => `  ${line}`;
const formatTime = (milliseconds: number): string => `${milliseconds.toFixed(1)} ms`;
const pluralize = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;
